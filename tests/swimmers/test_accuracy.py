"""Convergence, default steps and the error columns."""

import pickle

import numpy as np
import pandas as pd
import pytest
import slow_solver
from numpy.testing import assert_allclose
from support import MOTION, SQUARE_POINTS, TRIANGLE, random_gait

import purcell_fast as pf
from purcell_fast.gaits.gait import curve_of
from purcell_fast.gaits.lookup import as_gait
from purcell_fast.kernels import workers
from purcell_fast.kernels.trig import cos_sin
from purcell_fast.spans import FULL_CYCLE
from purcell_fast.swimmers.purcell import local

few_steps = pytest.mark.filterwarnings("ignore:steps")


def errors(table, converged):
    moved = np.hypot(table["displacement"] - converged["displacement"], table["drift"] - converged["drift"])
    return moved, (table["period"] - converged["period"]).abs()


def assert_promised_accuracy(table, converged):
    moved, period = errors(table, converged)
    assert moved.max() <= 1e-7
    assert period.max() <= 1e-5
    assert period[table["eta"] >= 0.1].max() <= 1e-7


def overstatements(table, converged):
    """Assert that the estimates of displacement and period cover the errors, and return by how many times."""
    found = list(zip(errors(table, converged), (table["displacement_error"], table["period_error"]), strict=True))
    assert all((error <= estimate + 1e-12).mean() >= 0.999 for error, estimate in found)
    return [(estimate / error)[error > 1e-12] for error, estimate in found]


@pytest.mark.parametrize("gait", ["square", "circle"])
def test_default_steps_on_the_everyday_grid(everyday, gait):
    table = everyday[everyday["gait"] == gait].reset_index()
    # Twice the steps change the motion by less than 1e-13, and the period by less than 1e-11.
    converged = pf.sweep("0:1:200", "0:3:300", gait, steps=8192)
    assert_promised_accuracy(table, converged)
    assert all(5 < ratios.median() < 100 for ratios in overstatements(table, converged))


@pytest.mark.parametrize("seed", range(16))
def test_default_steps_hold_for_any_gait(seed):
    gait = random_gait(seed)[0]
    # On these polygons, four times the steps change no value by as much as 1e-13.
    many = 32768 if curve_of(gait).harmonic else 8192
    table, converged = (pf.sweep("0:1:41", "0:3:31", gait, steps=steps) for steps in (None, many))
    assert_promised_accuracy(table, converged)
    of_motion, of_period = overstatements(table, converged)
    assert 5 < of_motion.median() < 100 and of_period.median() > 5
    if curve_of(gait).harmonic:
        # The estimate is about the error at twice the step. Round a smooth loop Simpson's rule converges faster than
        # any power, so halving the step has no fixed gain that would bound the ratio. The estimate itself is bounded.
        assert table.query("eta >= 0.1")["period_error"].max() <= 1e-7
    else:
        assert of_period.median() < 100


@pytest.mark.parametrize("drag_ratio", [1, 1.3, 1.7, 2])
def test_default_steps_hold_where_they_have_no_margin(drag_ratio):
    arguments = "0:1:101", "0:pi:131", None, drag_ratio
    assert_promised_accuracy(pf.sweep(*arguments), pf.sweep(*arguments, steps=4096))


def test_a_row_does_not_depend_on_the_kernel_that_computes_it(monkeypatch):
    grid = pf.sweep("0:1:23", "0:3.5:17", "circle")
    for few_steps in (0, 2**30):
        monkeypatch.setattr(local, "_FEW_STEPS", few_steps)
        again = pf.evaluate(grid["eta"], grid["eps"], pickle.loads(pickle.dumps(as_gait("circle"))))
        pd.testing.assert_frame_equal(again, grid, rtol=0, atol=1e-14)


@pytest.mark.parametrize(("drag_ratio", "aspect"), [(2, 1), (0.1, 1), (30, 1), (2, 0.05), (2, 4)])
def test_default_steps_hold_for_large_and_unusual_strokes(drag_ratio, aspect):
    arguments = "0:1:41", "0:4pi:41", None, drag_ratio, aspect
    # Four times the steps change no value by as much as a thousandth of its bound.
    assert_promised_accuracy(pf.sweep(*arguments), pf.sweep(*arguments, steps=16384))


def test_ten_thousand_samples_keep_the_accuracy():
    t = np.linspace(0, 2 * np.pi, 10_000, endpoint=False)
    gait = pf.Gait.polygon(np.column_stack([np.cos(t) + 0.2, 0.3 * np.sin(3 * t) - np.sin(t)]))
    assert_promised_accuracy(pf.sweep("0:1:9", "0:3:7", gait), pf.sweep("0:1:9", "0:3:7", gait, steps=160_000))


@few_steps
@pytest.mark.parametrize(
    ("gait", "path"), [("square", slow_solver.SQUARE), ("circle", slow_solver.CIRCLE), random_gait(2)]
)
def test_fourth_order_convergence(gait, path):
    exact, steps = slow_solver.stroke(path, 0.3, 2), np.array([96, 192, 384])
    tables = pd.concat([pf.evaluate(0.3, 2, gait, steps=int(count)) for count in steps])
    slope = np.polyfit(np.log(steps), np.log(errors(tables, exact)[0]), 1)[0]
    assert slope == pytest.approx(-4, abs=0.3)


@few_steps
@pytest.mark.parametrize(("steps", "eps"), [(8, 1), (8, 3), (8, 12), (16, 6), (64, 1)])
def test_few_steps_are_still_classical_rk4(steps, eps):
    def field(t, pose):
        vx, vy, omega = slow_solver.connection_and_metric(0.2, eps, eps * (1 - 2 * t))[0] @ (0, -2 * eps)
        return np.array([vx * np.cos(pose[1]) - vy * np.sin(pose[1]), omega])

    pose, h = np.zeros(2), 4 / steps
    for t in np.arange(0, 1, h):
        k1 = field(t, pose)
        k2 = field(t + h / 2, pose + h / 2 * k1)
        k3 = field(t + h / 2, pose + h / 2 * k2)
        pose = pose + h / 6 * (k1 + 2 * k2 + 2 * k3 + field(t + h, pose + h * k3))
    assert pf.evaluate(0.2, eps, steps=steps)["displacement"][0] == pytest.approx(4 * pose[0], rel=1e-7)


def test_too_few_steps_are_warned_of():
    with pytest.warns(UserWarning, match="steps=16 is too low"):
        pf.sweep("0:1:9", "0:3:9", steps=16)


def test_an_overflowing_stroke_is_refused():
    with pytest.raises(ValueError, match="overflows"):
        pf.evaluate(0.3, 1, drag_ratio=1e300, steps=8)


@pytest.mark.parametrize("gait", ["square", "circle", pf.Gait.polygon(np.roll(SQUARE_POINTS, 1, axis=0))])
def test_the_quarter_cycle_equals_the_full_one(gait):
    eta, eps, drag_ratio, aspect = np.random.default_rng(0).uniform([0.1, 0, 0.5, 0.5], [1, 3, 4, 1.5], (50, 4)).T
    quarter, whole = as_gait(gait), pf.Gait.read(as_gait(gait).write("same.csv"))
    assert curve_of(quarter).span != FULL_CYCLE
    curve_of(whole).span = FULL_CYCLE
    found = [pf.evaluate(eta, eps, each, drag_ratio, aspect, 8192)[MOTION] for each in (quarter, whole)]
    assert found[1]["drift"].any()
    assert_allclose(*found, rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    "points",
    [
        [(1, 1), (1, -1), (-1, -1), (-1, 1 + 1e-6)],
        [(1, 1), (1, -0.5), (-1, -1), (-1, 0.5)],
        [(1, 1), (1, -1), (-0.5, -0.5), (-1, 1)],
        [(1, 1), (-1, -1), (1, -1), (-1, 1)],
        [(1, 0), (1, -1), (-1, -1), (-1, 1), (1, 1)],
        [*SQUARE_POINTS, *SQUARE_POINTS],
        [*SQUARE_POINTS, *SQUARE_POINTS, *SQUARE_POINTS],
    ],
)
def test_near_symmetry_gives_no_wrong_shortcut(points):
    expected = slow_solver.stroke(slow_solver.polygon(points), 0.3, 1.5)
    found = pf.evaluate(0.3, 1.5, pf.Gait.polygon(points), steps=8192)[MOTION].iloc[0]
    assert_allclose(found, [expected[name] for name in MOTION], rtol=0, atol=1e-9)


def test_polynomial_cosine_and_sine_are_good_to_rounding():
    angles = np.random.default_rng(0).uniform(-200, 200, 20_000)
    assert_allclose(cos_sin(angles), [np.cos(angles), np.sin(angles)], rtol=0, atol=5e-16)


def test_any_thread_count_gives_the_same_table(monkeypatch):
    monkeypatch.setattr(workers, "_WARM_UP_WORK", 0)
    one, *others = (pf.sweep("0:1:67", "0:3:91", ["circle", TRIANGLE], threads=count) for count in (1, 2, 64))
    for other in others:
        pd.testing.assert_frame_equal(one, other, check_exact=True)
