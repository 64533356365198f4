"""Figures of bodies other than Purcell's."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D
from numpy.testing import assert_allclose
from PIL import Image

import purcell_fast as pf
from purcell_fast.figures.body import BodyDrawing
from purcell_fast.figures.trends import plot_optima
from purcell_fast.swimmers.body import Body


@pytest.mark.parametrize(
    ("inputs", "at", "x", "title"),
    [
        ({"links": 10, "waves": "1,2"}, {}, "wavelengths", "wave, 10 links"),
        ({"link_lengths": "2,4,5", "gait": "circle", "payload": "0,1"}, {}, "amplitude", "circle, lengths 1:2:2.5"),
        ({"links": "4,5", "skew": "-0.5,0"}, {"links": 5}, "skew", "wave, waves = 1, 5 links"),
        (
            {"eta": "0.3,0.4", "gait": "circle", "skew": "-0.5,-0.2"},
            {"skew": -0.5},
            "link ratio",
            "circle, skew = -0.5",
        ),
    ],
)
def test_a_map_shows_what_varies_and_states_the_rest(inputs, at, x, title):
    ax = pf.plot(pf.sweep(eps="0.5,1", **inputs), "period", at=at)[0, 0]
    assert ax.get_xlabel().startswith(x)
    assert ax.get_title() == title


def test_nothing_is_drawn_between_counts_of_links():
    ax = pf.plot(pf.sweep(links="3:10", eps="0:2.4:9"), "displacement", x="links", ridge=True)[0, 0]
    assert {"direction reverses", "ridge: best ε for each number of links"} < {line.get_gid() for line in ax.lines}
    assert {line.get_linestyle() for line in ax.lines} == {"None"}
    assert {x for line in ax.lines for x in line.get_xdata()} == set(ax.get_xticks()) == set(range(3, 11))
    assert (ax.get_xlim(), len(ax.texts)) == ((2.5, 10.5), 0)


def test_lines_and_trends_have_whole_ticks():
    table = pf.sweep(links="3:5", eps=1)
    for ax in (pf.plot(table, "efficiency")[0, 0], plot_optima(pf.optima(table, "efficiency"))[0, 0]):
        assert ax.get_xticks().tolist() == ax.lines[0].get_xdata().tolist() == [3, 4, 5]


def test_kymographs_hold_every_joint_in_real_time():
    trace = pf.trace(eps=1, links=6, payload=1, robot=pf.Robot(2e-3, 2e-5, 1, max_torque=4e-9))
    angles, path, torques = pf.plot_stroke(trace)
    for ax, names, unit in ((angles, r"^phi\d$", 1), (torques, r"^torque\d_N_m$", 1e9)):
        (image,), wanted = ax.images, unit * trace.filter(regex=names).to_numpy()
        start, end, *joints = image.get_extent()
        assert (ax.get_xlabel(), joints, image.origin) == ("time (ms)", [0.5, 5.5], "lower")
        columns = (1e3 * trace["time_s"].to_numpy()[:-1] - start) / (end - start) * image.get_array().shape[1]
        assert np.median(np.abs(image.get_array().data[:, columns.astype(int)].T - wanted[:-1])) < 0.01 * wanted.max()
        assert image.get_clim() == pytest.approx(np.abs(wanted).max() * np.array([-1, 1]))
    assert (path.get_title(), torques.get_title()) == ("path of the middle joint", "joint torques, limited to ±4")


def test_a_few_torques_are_lines_on_a_callers_axes():
    trace, axes = pf.trace(eps=1, links=4), Figure().subplots(1, 3)
    assert pf.plot_stroke(trace, ax=axes) is axes
    assert_allclose([line.get_ydata() for line in axes[2].lines], trace.filter(regex=r"^torque\d$").T)


def test_a_line_crosses_the_kymograph_in_each_cycle():
    with Image.open(pf.animate_stroke(pf.trace(eps=1, links=5), "s.gif", cycles=1)) as gif:
        places = []
        for frame in (5, 15, 35):
            gif.seek(frame)
            row = np.asarray(gif.convert("RGB"), dtype=int)[200, 560:]
            places.append(np.flatnonzero(np.abs(row - (0, 158, 115)).max(axis=1) < 20).mean())
    first, second = np.diff(places)
    assert first > 40
    assert second == pytest.approx(2 * first, abs=3)


def test_the_marks_of_an_uneven_body_lie_on_its_links():
    body, angles = Body(np.array([0.1, 0.3, 0.6]), payload=1), np.array([0.7, -1.1])
    drawing = BodyDrawing(Figure().subplots(), body, Affine2D())
    drawing.move(angles, 1j, 0.3)
    _, back, front, links, payload = (line.get_xydata() @ [1, 1j] for line in drawing.artists[:5])
    assert payload == links[-1]
    for arc, joint, tip in ((back, links[1], links[0]), (front, links[2], links[3])):
        assert abs(arc[-1] - joint) + abs(tip - arc[-1]) == pytest.approx(abs(tip - joint))
