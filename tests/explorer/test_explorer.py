"""The explorer's parts that need no browser."""

import queue
import shlex
import socket
import threading
import warnings

import numpy as np
import pandas as pd
import pytest
from support import python

import purcell_fast as pf
from purcell_fast.cli.explore import commands_for
from purcell_fast.errors import InputError, named
from purcell_fast.explorer import corners, jobs
from purcell_fast.explorer.layers import Layers
from purcell_fast.explorer.motion import FRAMES_A_CYCLE, Motion
from purcell_fast.explorer.view import Scene, View

pytestmark = pytest.mark.filterwarnings("ignore:.*goes round in circles")

KITE = np.array([(1.2, 1.0), (1.5, -0.4), (-0.8, -1.0), (-0.5, 0.9)])
LOCAL = {"aspect": 1.0, "drag_ratio": 2.0}


def view_of(gait, **physics):
    return View(gait, "0.1:0.9:18", "0:90deg:5", physics or LOCAL)


def test_a_busy_port_and_a_bad_one_get_a_message(cli):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        said = cli("explore --no-browser --port", port, code=1).stderr
    assert f"port {port}: it is in use" in said
    assert "--port 0" in said
    assert cli.refusal("explore --port 70000").startswith("Error: --port")


def test_without_the_extra_the_command_says_what_to_install():
    done = python("import sys; sys.modules['bokeh'] = None; from purcell_fast.cli import main; main()", "explore")
    assert done.returncode == 1
    assert 'pip install ".[explore]"' in done.stderr


def test_a_lane_gives_up_a_stale_job_and_starts_only_the_newest():
    delivered, started, go_on = queue.Queue(), threading.Event(), threading.Event()
    worker = jobs.JobQueue(lambda update: delivered.put(update()), lambda messages: "ended")

    def job(number):
        started.set()
        go_on.wait(60)
        yield lambda: f"image {number}"
        yield lambda: f"details {number}"

    worker.submit(job(0))
    assert started.wait(60)
    for number in (1, 2, 3):
        worker.submit(job(number))
    go_on.set()
    assert [delivered.get(timeout=60) for _ in range(4)] == ["image 0", "image 3", "details 3", "ended"]


def test_a_lane_reports_warnings_and_errors_in_the_words_of_the_page():
    delivered = queue.Queue()
    worker = jobs.JobQueue(lambda update: delivered.put(update()), list)

    def job(error):
        yield None
        warnings.warn(f"{named('drag_ratio', 3)} is odd", stacklevel=1)
        raise error

    with warnings.catch_warnings():
        jobs.route_warnings()
        for error, text in ((ZeroDivisionError("a fault"), "a fault"), (InputError("Bad."), "Bad.")):
            worker.submit(job(error))
            warned, failed = delivered.get(timeout=60)
            assert warned == ("warning", "drag ratio 3 is odd")
            assert failed.kind == "error"
            assert text in failed.text


def test_the_sign_of_the_map_does_not_depend_on_the_first_corner():
    views = [View(pf.Gait.polygon(np.roll(KITE, n, axis=0)), "0.1:0.9:9", "0.2:3:15", LOCAL) for n in range(4)]
    tables = [view.table() for view in views]
    signs = [np.sign(Layers.of(v, table, "displacement").values) for v, table in zip(views, tables, strict=True)]
    assert all((each == signs[0]).all() for each in signs)
    assert len({np.sign(table["displacement"]).to_numpy().tobytes() for table in tables}) > 1


@pytest.mark.parametrize(("column", "ratio"), [("rotation", 2.0), ("displacement", 1.0), ("efficiency", 1.0)])
def test_the_integrators_error_is_not_drawn(column, ratio):
    view = view_of(pf.Gait.polygon([(1, -1), (-1, -1), (-1, 1), (1, 1)]), aspect=1.0, drag_ratio=ratio)
    layers = Layers.of(view, view.table(), column)
    assert layers.is_blank
    assert not layers.values.any()


def test_strips_join_to_the_whole_table():
    view = view_of(pf.Gait.polygon(KITE))
    strips, shares = zip(*view.strips(), strict=True)
    assert shares == (8 / 18, 16 / 18, 1)
    pd.testing.assert_frame_equal(view.joined(list(strips)), view.table(), rtol=1e-12, atol=1e-15)


def test_corners_lie_on_the_stroke_and_give_the_gait_back():
    scene = Scene(view_of(pf.Gait.polygon(KITE), aspect=0.6, drag_ratio=2.0), "displacement", 0.3, 1.4)
    placed = corners.corners_of(scene)
    path = pf.trace(0.3, 1.4, scene.view.gait, aspect=0.6)[["phi1", "phi2"]].to_numpy()
    assert np.abs(placed[:, None] - path).max(axis=2).min(axis=1).max() < 1e-12
    assert corners.drawn_gait(scene, placed) == pf.Gait.polygon(KITE, name="drawn")


def test_later_cycles_start_where_a_longer_stroke_has_got_to():
    frames = Motion.of(Scene(view_of(pf.Gait.polygon(KITE)), "displacement", 0.3, 1.0)).frames
    thrice = pf.evaluate(0.3, 1, pf.Gait.polygon(np.tile(KITE, (3, 1)))).iloc[0]
    first, second = (complex(*(frames[f"{axis}{end}"][3 * FRAMES_A_CYCLE] for axis in "xy")) for end in (1, 2))
    assert (first + second) / 2 == pytest.approx(thrice["displacement"] + 1j * thrice["drift"], abs=1e-6)
    assert np.angle(second - first) == pytest.approx(thrice["rotation"], abs=1e-6)


@pytest.mark.parametrize(
    "physics",
    [
        {"aspect": 1.15, "slenderness": 110.0},
        {"aspect": 1.0, "drag_ratio": 1.5, "stiffness": 0.032, "springs": "1", "drive": "angle"},
    ],
)
@pytest.mark.filterwarnings("ignore:.*is turned into radians")
def test_the_command_remakes_the_table_of_each_model(cli, physics):
    view = View(pf.Gait.polygon(KITE, name="--my 'own'; gait"), "0.2 : 0.4 : 2", "0:60deg:3", physics)
    view.gait.write(view.gait_file)
    cli("", *shlex.split(commands_for(Scene(view, "efficiency", 0.3, 1.0)).splitlines()[0])[1:])
    remade = pf.load(f"{view.stem}.parquet")
    pd.testing.assert_frame_equal(remade.drop(columns="gait"), view.table().drop(columns="gait"), check_exact=True)
