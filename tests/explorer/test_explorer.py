"""The explorer's parts that need no browser."""

import queue
import shlex
import socket
import threading
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import python

import purcell_fast as pf
from purcell_fast.cli.explore import commands_for
from purcell_fast.errors import InputError, named
from purcell_fast.explorer import jobs
from purcell_fast.explorer.choices.address import scene_at
from purcell_fast.explorer.choices.shelf import Entry, Shelf
from purcell_fast.explorer.choices.view import Scene, View
from purcell_fast.explorer.content import corners
from purcell_fast.explorer.content.layers import Layers
from purcell_fast.explorer.content.motion import FRAMES_A_CYCLE, CycleResult, Motion
from purcell_fast.explorer.content.tables import draft_of, joined, strips, whole_table
from purcell_fast.explorer.panels.swimmer_panel import sentence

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


class Heard:
    """Stands for the page: it makes each update at once, and keeps what that returns."""

    def __init__(self):
        self.queue = queue.Queue()

    def deliver(self, update):
        self.queue.put(update())

    def finish(self, messages):
        return messages


def test_a_queue_gives_up_a_stale_job_and_starts_only_the_newest():
    page, started, go_on = Heard(), threading.Event(), threading.Event()
    worker = jobs.JobQueue(page.deliver, page, is_patient=True)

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
    assert worker.idle.wait(60)
    assert [each for each in page.queue.queue if each is not True] == ["image 0", "image 3", "details 3", []]


def test_a_cancelled_job_stops_inside_the_library():
    page, reached = Heard(), []
    worker = jobs.JobQueue(page.deliver, page)

    def job():
        worker.cancel()
        reached.append("before")
        pf.optimize_gait("efficiency")
        reached.append("after")
        yield None

    worker.submit(job())
    assert worker.idle.wait(60)
    assert reached == ["before"]
    assert page.queue.empty()


def test_a_queue_reports_warnings_and_errors_in_the_words_of_the_page():
    page = Heard()
    worker = jobs.JobQueue(page.deliver, page)

    def job(error):
        yield None
        warnings.warn(f"{named('drag_ratio', 3)} is odd", stacklevel=1)
        raise error

    with warnings.catch_warnings():
        jobs.route_warnings()
        for error, text in ((ZeroDivisionError("a fault"), "a fault"), (InputError("Bad."), "Bad.")):
            worker.submit(job(error))
            warned, failed = page.queue.get(timeout=60)
            assert warned == ("warning", "drag ratio 3 is odd")
            assert failed.kind == "error"
            assert text in failed.text


def test_the_sign_of_the_map_does_not_depend_on_the_first_corner():
    views = [View(pf.Gait.polygon(np.roll(KITE, n, axis=0)), "0.1:0.9:9", "0.2:3:15", LOCAL) for n in range(4)]
    tables = [whole_table(view) for view in views]
    signs = [np.sign(Layers.of(v, table, "displacement").values) for v, table in zip(views, tables, strict=True)]
    assert all((each == signs[0]).all() for each in signs)
    assert len({np.sign(table["displacement"]).to_numpy().tobytes() for table in tables}) > 1


@pytest.mark.parametrize(("column", "ratio"), [("rotation", 2.0), ("displacement", 1.0), ("efficiency", 1.0)])
def test_the_integrators_error_is_not_drawn(column, ratio):
    view = view_of(pf.Gait.polygon([(1, -1), (-1, -1), (-1, 1), (1, 1)]), aspect=1.0, drag_ratio=ratio)
    layers = Layers.of(view, whole_table(view), column)
    assert layers.is_blank
    assert not layers.values.any()


def test_strips_join_to_the_whole_table():
    view = View(pf.Gait.polygon(KITE), "0.1:0.9:120", "0:1:3", LOCAL)
    pieces, shares = zip(*strips(view), strict=True)
    assert shares == (50 / 120, 100 / 120, 1)
    pd.testing.assert_frame_equal(joined(view, list(pieces)), whole_table(view), rtol=1e-12, atol=1e-15)


@pytest.mark.filterwarnings("ignore:steps=.* is too low")
@pytest.mark.parametrize("column", ["displacement", "efficiency"])
@pytest.mark.parametrize("query", [{"gait": "circle", "payload": "1"}, {"skew": "0.5"}])
def test_a_draft_with_few_steps_has_the_colours_of_the_table(query, column):
    view = scene_at({name: [text.encode()] for name, text in query.items()}).view
    # A tenth of the values along each axis.
    view = replace(view, across_values=view.across_values[:-1], eps_values=view.eps_values[:-1])
    table, steps = draft_of(view, column)
    draft, final = Layers.of(view, table, column, steps), Layers.of(view, whole_table(view), column)
    assert 0 < np.abs(draft.values - final.values).max() < final.top / 255


@pytest.mark.filterwarnings("ignore:steps=.* is too low")
def test_a_draft_that_is_mostly_error_is_not_shown():
    assert draft_of(view_of(pf.Gait.polygon(KITE), drag_ratio=2.0, skew=0.2), "displacement")
    assert not draft_of(view_of(pf.Gait.polygon(8 * KITE), drag_ratio=2.0, skew=0.2), "displacement")


@pytest.mark.parametrize("more", [{}, {"payload": "1", "aspect": "1.5"}, {"stiffness": "0.1"}])
def test_the_wave_has_a_map_and_commands_on_three_links(cli, more):
    query = {"gait": "wave", "waves_values": "0.5:1:3", "eps_values": "0.5:1:2"} | more
    scene = scene_at({name: [text.encode()] for name, text in query.items()})
    table = whole_table(scene.view)
    assert table["eta"].to_numpy() == pytest.approx(1 / 3)
    assert Layers.of(scene.view, table, "displacement").values.shape == (2, 3)
    cli("", *shlex.split(commands_for(scene).splitlines()[0])[1:])
    pd.testing.assert_frame_equal(pf.load(f"{scene.view.stem}.parquet"), table)


def test_a_new_drawing_takes_no_earlier_ones_place():
    shelf, names = Shelf(), []
    for edited in ("square", "drawn", "drawn, reversed", "circle", "drawn 2"):
        names.append(shelf.name_for_drawing(pf.Gait.polygon(KITE, name=edited)))
        shelf.put(Entry(pf.Gait.polygon(KITE, name=names[-1])))
    assert names == ["drawn", "drawn", "drawn 2", "drawn 3", "drawn 2"]


def test_corners_lie_on_the_stroke_and_give_the_gait_back():
    scene = Scene(view_of(pf.Gait.polygon(KITE), aspect=0.6, drag_ratio=2.0), "displacement", "0.3", "1.4")
    placed = corners.corners_of(scene)
    path = pf.trace(0.3, 1.4, scene.view.gait, aspect=0.6)[["phi1", "phi2"]].to_numpy()
    assert np.abs(placed[:, None] - path).max(axis=2).min(axis=1).max() < 1e-12
    assert corners.drawn_gait(scene, placed, "drawn") == pf.Gait.polygon(KITE, name="drawn")


def test_later_cycles_start_where_a_longer_stroke_has_got_to():
    frames = Motion.of(view_of(pf.Gait.polygon(KITE)).stroke(0.3, 1)).frames
    thrice = pf.evaluate(0.3, 1, pf.Gait.polygon(np.tile(KITE, (3, 1)))).iloc[0]
    first, second = (frames["ends_x"] + 1j * frames["ends_y"])[3 * FRAMES_A_CYCLE, 1:3]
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
    cli("", *shlex.split(commands_for(Scene(view, "efficiency", "0.3", "1")).splitlines()[0])[1:])
    remade = pf.load(f"{view.stem}.parquet")
    pd.testing.assert_frame_equal(remade.drop(columns="gait"), whole_table(view).drop(columns="gait"), check_exact=True)


@pytest.mark.filterwarnings("ignore:.*unreliable strokes")
def test_rods_near_contact_neither_set_the_scale_nor_pass_for_results():
    view = View(
        pf.Gait.polygon([(1, 1), (2, -1), (-1, -1), (-1, 2)]), "0.02:0.26:25", "1:1.6:31", {"slenderness": 25.0}
    )
    table = whole_table(view)
    free = table[~table["collides"]]
    assert np.hypot(free["displacement"], free["drift"]).max() > 0.2
    with pytest.warns(UserWarning, match="includes unreliable strokes: at eta 0.0"):
        pf.optima(table, "displacement")
    layers = Layers.of(view, table, "displacement")
    assert layers.top < 0.06
    assert pf.plot(table, "displacement")[0, 0].collections[0].norm.vmax == pytest.approx(layers.top)
    marks = layers.optima()
    assert marks["across"][np.array(marks["marker"]) == "star"] == pytest.approx([0.216], abs=0.002)
    worst = free.loc[free["displacement_error"].idxmax()]
    assert "none of this can be trusted" in sentence(CycleResult.of(view.stroke(worst["eta"], worst["eps"])))
