import base64
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image
from support import TRIANGLE

import purcell_fast as pf
from purcell_fast.swimmers.traces.totals import frames_of


def legend_of(axes):
    return [text.get_text() for text in axes[0].figure.legends[0].get_texts()]


def test_the_animation_is_a_path_that_jupyter_shows():
    path = pf.animate_stroke(pf.trace(1 / 3, 1), "new/s.gif", cycles=1)
    assert isinstance(path, Path)
    assert path == Path("new/s.gif") == pickle.loads(pickle.dumps(path))
    assert base64.b64encode(path.read_bytes()).decode() in path._repr_html_()
    assert path.parent._repr_html_() is path.with_name("other.gif")._repr_html_() is None
    with Image.open(path) as gif:
        assert (gif.size, gif.n_frames) == ((960, 440), 40)
        dots = []
        for frame in (0, 10, 20):
            gif.seek(frame)
            plane = np.asarray(gif.convert("RGB"), dtype=int)[:380, 640:]
            dots.append(np.argwhere(np.abs(plane - (0, 158, 115)).max(axis=2) < 40).mean(axis=0))
    # The dot goes down the square's right side, and then left along its bottom.
    assert np.sign(np.round(np.diff(dots, axis=0), -1)).tolist() == [[1, 0], [0, -1]]


def test_cycles_of_a_turning_gait_follow_on():
    third = frames_of(pf.trace(0.3, 2, TRIANGLE), 40, 3).loc[80]
    (twice,) = pf.evaluate(0.3, 2, pf.Gait.polygon([(0, 0), (0, 1), (1, 0)] * 2)).itertuples()
    assert_allclose(third[["x", "y", "theta"]], [twice.displacement, twice.drift, twice.rotation], atol=1e-6)


def test_a_sprung_stroke_shows_the_commanded_and_the_real_path():
    axes = pf.plot_stroke(pf.trace(1 / 3, 1, "flap", stiffness=0.03, springs=1))
    commanded, real = (line.get_xydata() for line in axes[0].lines[:2])
    assert legend_of(axes)[:2] == ["commanded", "real"]
    assert np.ptp(commanded, axis=0) == pytest.approx([0, 2], abs=1e-4)
    assert np.ptp(real[:, 0]) > 0.5
    assert axes[0].get_title().replace("\n", " ") == "flap, η = 0.3333, ε = 1, κ = 0.03, spring at joint 1"


def test_a_robots_stroke_has_si_axes():
    trace = pf.trace(1 / 3, 1, robot=pf.Robot(2e-3, 2e-5, 1, max_torque=4e-9))
    _, path, torques = axes = pf.plot_stroke(trace)
    assert (path.get_xlabel(), torques.get_xlabel(), torques.get_ylabel()) == ("x (µm)", "time (ms)", "torque (nN m)")
    assert path.lines[0].get_xdata()[-1] == pytest.approx(0.0601875 * 2000, rel=1e-5)
    assert np.abs(torques.lines[0].get_ydata()).max() == pytest.approx(4, rel=1e-3)
    assert ("torque limit" in legend_of(axes), torques.lines[2].get_ydata()[0]) == (True, pytest.approx(4))


def test_commanded_torques_are_not_drawn_as_angles():
    axes = pf.plot_stroke(pf.trace(1 / 3, 0.02, "circle", drive="torque"))
    assert "commanded" not in legend_of(axes)
    assert "commanded at joint 1" in legend_of(axes)
    assert_allclose(axes[2].lines[2].get_ydata(), axes[2].lines[0].get_ydata(), atol=1e-6)


def test_a_users_own_angle_is_no_further_joint():
    assert len(pf.plot_stroke(pf.trace(0.3, 1).assign(phi3=0))[2].lines) == 2
