"""Sprung strokes against check values, a slow twin, and their own limits."""

import numpy as np
import pytest
import slow_solver
import slow_springs
from numpy.testing import assert_allclose
from springs_support import RESULTS, assert_honest, one, timed_gait
from support import MOTION, SQUARE_POINTS, TRIANGLE

import purcell_fast as pf

# Displacement, drift and mean power at eta 1/3. They are no published figures: the next test makes them with SciPy.
check_values = pytest.mark.parametrize(
    ("gait", "drive", "eps", "stiffness", "springs", "expected"),
    [
        ("flap", "angle", 1, 0.03, 1, [0.016070892, 0.001461550, 0.107443660]),
        ("circle", "angle", 1, 0.1, "both", [0.035012180, 0.001925216, 0.190387175]),
        ("circle", "angle", 1, 0.05, 2, [0.011819488, -0.001337828, 0.199548103]),
        ("circle", "torque", 0.02, None, "both", [0.014397999, 0.006799192, 0.095008647]),
    ],
)


@check_values
def test_the_slow_twin_gives_the_check_values(gait, drive, eps, stiffness, springs, expected):
    path, inputs = getattr(slow_springs, gait.upper()), {"springs": str(springs), "drive": drive, "tolerance": 1e-11}
    found = slow_springs.Swimmer(path, 1 / 3, eps, stiffness or 0, **inputs).cycle(mirrored=True)
    assert_allclose([found["displacement"], found["drift"], found["period"] ** 2], expected, rtol=0, atol=1e-9)


@check_values
def test_check_values(gait, drive, eps, stiffness, springs, expected):
    for steps, tolerance in ((None, 2e-7), (1024, 1e-9)):
        row = one(gait, 1 / 3, eps, stiffness, springs=springs, drive=drive, steps=steps)
        assert_allclose([row["displacement"], row["drift"], row["period"] ** 2], expected, rtol=0, atol=tolerance)
    assert row["efficiency"] == pytest.approx((expected[0] ** 2 + expected[1] ** 2) / expected[2], rel=1e-6)
    assert row["settled"] and not row["collides"] and np.isnan(row["torque_period"])


def test_check_multipliers():
    slow = slow_springs.Swimmer(slow_springs.CIRCLE, 1 / 3, 1, 0.1).cycle(multiplier=True)["multiplier"]
    assert [one("circle", 1 / 3, 1, 0.1)["multiplier"], slow] == pytest.approx([3.69e-4] * 2, abs=5e-7)
    # With no spring, small torques move the joints alike about any mean angle, so nothing undoes a shift of it.
    assert one("circle", 1 / 3, 0.02, drive="torque")["multiplier"] == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("seed", range(14))
def test_against_the_slow_twin(seed):
    eta = (0.02, 0.98, 0.3, 0.02, 0.6, 0.98, 0.1)[seed // 2]
    stiffness = (1e-3, 1e-3, 1e3, 1e3, 0.03, 1, 0.3)[seed // 2]
    springs, drive = ("both", "1", "both", "2", "both")[seed % 5], "torque" if seed % 3 == 2 else "angle"
    # A torque must stay small beside a soft spring, and eps below 4π.
    eps = 1.2 if drive == "angle" else min(stiffness, 1.2)
    inputs = {"springs": springs, "drive": drive, "drag_ratio": 1.5 + seed / 10, "aspect": 0.7 + seed / 20}
    gait, path = timed_gait(seed)
    exact = slow_springs.Swimmer(path, eta, eps, stiffness, **inputs).cycle(multiplier=stiffness < 0.1)
    row = one(gait, eta, eps, stiffness, **inputs)
    assert_honest(row, exact)
    assert row["multiplier"] == pytest.approx(exact.get("multiplier", 0), abs=1e-4)


@pytest.mark.parametrize("stiffness", [0.5, 30])
def test_the_layers_after_corners_of_a_mirrored_gait(stiffness):
    assert_honest(
        one("square", 0.3, 1.3, stiffness),
        slow_springs.Swimmer(slow_springs.SQUARE, 0.3, 1.3, stiffness).cycle(mirrored=True),
    )


@pytest.mark.parametrize("gait", ["square", "circle", TRIANGLE])
@pytest.mark.parametrize("springs", ["both", 2])
def test_stiff_springs_give_the_prescribed_stroke(gait, springs):
    eta, eps = np.array([[0], [0.02], [1 / 3], [0.9], [1]]), np.array([0, 0.5, 1.4, 2.4, 3])
    sprung, prescribed = pf.evaluate(eta, eps, gait, stiffness=1e6, springs=springs), pf.evaluate(eta, eps, gait)
    assert_allclose(sprung[MOTION[:3]], prescribed[MOTION[:3]], rtol=0, atol=1e-6)
    assert (sprung["collides"] == prescribed["collides"]).all() and sprung["collides"].any() == (gait != TRIANGLE)
    assert_allclose(sprung["peak_angle"], sprung["eps"], atol=1e-4)
    assert (sprung["multiplier"] < 1e-12).all()


def test_the_first_grid_settles_and_its_estimates_cover_its_errors():
    table = pf.sweep("0:1:200", 1, "flap", stiffness="1e-3:1:300:log", springs=1)
    assert table["settled"].all()
    assert (table.loc[table["eta"].isin([0, 1]), ["displacement", "efficiency"]] == 0).all(axis=None)
    some = table.sample(1500, random_state=0)
    exact = pf.evaluate(some["eta"], 1, "flap", stiffness=some["stiffness"], springs=1, steps=512).set_axis(some.index)
    gaps = some[MOTION] - exact[MOTION]
    assert (np.hypot(gaps["displacement"], gaps["drift"]) <= some["displacement_error"]).all()
    assert (gaps["period"].abs() <= some["period_error"]).all()
    assert table["displacement_error"].max() <= 1e-6
    assert (table["period_error"] <= 1.01e-5 * table["period"]).all()


@pytest.mark.filterwarnings("ignore:steps")
@pytest.mark.parametrize(("stiffness", "order"), [(0.01, 4), (0.3, 5)])
def test_soft_springs_converge_as_rk4_and_stiff_ones_as_radau(stiffness, order):
    rough, fine, exact = (one("circle", 0.3, 1.5, stiffness, springs=1, steps=steps) for steps in (32, 64, 4096))
    ratio = (rough["period"] - exact["period"]) / (fine["period"] - exact["period"])
    assert np.log2(ratio) == pytest.approx(order, abs=0.3)


@pytest.mark.parametrize(("gait", "drive"), [("circle", "torque"), (timed_gait(0)[0], "angle")])
def test_a_row_does_not_depend_on_its_neighbours(gait, drive):
    random = np.random.default_rng(0)
    eta, stiffness = random.uniform(0.2, 0.5, 60), 10 ** random.uniform(-2, -1, 60)
    eps = random.uniform(0, 3 if drive == "angle" else 0.08, 60)
    together = pf.evaluate(eta, eps, gait, stiffness=stiffness, drive=drive)
    for rows in (random.permutation(60)[:37], [5], [59]):
        apart = pf.evaluate(eta[rows], eps[rows], gait, stiffness=stiffness[rows], drive=drive)
        assert np.array_equal(apart[[*RESULTS, "collides"]], together.loc[rows, [*RESULTS, "collides"]])


def test_collisions_come_from_the_shapes_reached():
    assert pf.evaluate(0.2, 2.9, "circle")["collides"][0]
    found = []
    for stiffness in (0.03, 0.15, 0.25, 1):
        shapes = slow_springs.Swimmer(slow_springs.CIRCLE, 0.2, 2.9, stiffness, tolerance=1e-6).cycle(mirrored=True)[
            "shapes"
        ]
        found.append(any(slow_solver.shape_collides(0.2, *shape) for shape in shapes[::3]))
        assert one("circle", 0.2, 2.9, stiffness)["collides"] == found[-1]
    assert found[-1] and not found[0]


def test_the_time_column_counts():
    even = pf.Gait.polygon(SQUARE_POINTS, times=[0, 1, 2, 3])
    hurried = pf.Gait.polygon(SQUARE_POINTS, times=[0, 0.2, 2, 3])
    square, same, other = (one(gait, 0.3, 1, 0.1)["displacement"] for gait in ("square", even, hurried))
    assert same == pytest.approx(square, abs=1e-12) and abs(other - square) > 1e-3


def test_a_finely_sampled_circle_is_the_circle():
    sampled = pf.Gait.polygon(pf.Gait.fourier([[0.5**0.5] * 2], [[0.5**0.5, -(0.5**0.5)]]).points(5000))
    for stiffness in (0.05, 1e4):
        assert_allclose(
            *(one(gait, 0.3, 1, stiffness)[MOTION].astype(float) for gait in (sampled, "circle")), atol=1e-6
        )


def test_with_no_middle_link_the_cycle_is_the_limit_of_short_ones():
    for gait in ("square", "circle"):
        table = pf.evaluate([0, 1e-7], 1.5, gait, stiffness=0.02)
        assert_allclose(*table[[*MOTION, "peak_angle", "multiplier"]].to_numpy(), atol=3e-6)


@pytest.mark.parametrize(("gait", "springs"), [("flap", 1), ("square", "both"), (timed_gait(1)[0], 2)])
def test_with_no_middle_link_it_is_a_scallop(gait, springs):
    """At eta 0 a table's motion is set to zero. So the kernel is asked just beside it, and a trace right there."""
    beside = one(gait, 1e-12, 1, 0.03, springs=springs)
    assert 0 < np.hypot(beside["displacement"], beside["drift"]) <= beside["displacement_error"] <= 1e-6
    trace = pf.trace(0, 1, gait, stiffness=0.03, springs=springs)[["x", "y", "theta"]]
    assert (trace[["y", "theta"]].abs().max() > 1e-3).all()
    assert list(trace.iloc[-1]) == pytest.approx([0, 0, 0], abs=1e-9)
