"""The interacting model's physics: against known values, dense beads, and its symmetries."""

import numpy as np
import pytest
import slow_rods
import slow_solver
from support import TRIANGLE, random_gait

import purcell_fast as pf
from purcell_fast.inputs.stroke import Settings
from purcell_fast.kernels.rods.contact import depth_of_contact
from purcell_fast.kernels.rods.direct import straight_drags
from purcell_fast.kernels.rods.lattice import POINTS, SCRATCH_SHAPE, look_up
from purcell_fast.kernels.rods.launch import whole_tables
from purcell_fast.kernels.simd import splat
from purcell_fast.swimmers import collisions
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.drives import model_for

RODS = model_for(["eta", "slenderness"], Settings())


def one(eta, eps, gait, slenderness, **more):
    table = pf.evaluate(eta, eps, gait, slenderness=slenderness, **more)
    return {name: table[name][0] for name in table}


def random_shapes(seed, count, widest=np.pi):
    random = np.random.default_rng(seed)
    slenderness = np.exp(random.uniform(np.log(20), np.log(1e4), count))
    return random.uniform(0, 1, count), *random.uniform(-widest, widest, (2, count)), slenderness


# These known values come from dense beads, and are good to about 2e-4 of themselves.
@pytest.mark.parametrize(("slenderness", "drags"), [(50, (2.0682, 3.1051, 0.38717)), (100, (1.6898, 2.6528, 0.31050))])
def test_straight_rod(slenderness, drags):
    assert straight_drags(slenderness) == pytest.approx(drags, rel=2e-4)
    assert one(0.3, 1, "square", slenderness)["drag_ratio"] == pytest.approx(drags[1] / drags[0], rel=2e-4)
    assert RODS.fluid.unit_of_drag(2e-3, 2e-3 / slenderness, 0.05) == pytest.approx(0.05 * drags[0], rel=2e-4)


def test_known_connection_and_metric():
    connection = [[-0.00404, 0.02655], [-0.05840, -0.05636], [0.27388, -0.25429]]
    assert pf.connection(1 / 3, 0.4, 0.7, slenderness=100) == pytest.approx(np.array(connection), abs=1e-5)
    metric = [[0.010569, 0.007678], [0.007678, 0.011785]]
    assert pf.metric(1 / 3, 0.4, 0.7, slenderness=100) == pytest.approx(np.array(metric), rel=2e-4)


@pytest.mark.parametrize(
    ("gait", "eta", "eps", "slenderness", "displacement", "period"),
    [
        ("square", 1 / 3, 1, 30, 0.03128, 0.8653),
        ("square", 1 / 3, 1, 100, 0.04263, 0.8076),
        ("square", 1 / 3, 1, 300, 0.04766, 0.7822),
        ("square", 1 / 2, 2.5, 100, -0.04360, 1.7833),
        ("circle", 1 / 3, 1, 100, 0.03589, 0.5867),
        ("circle", 0.05, 1.2, 100, 0.01979, 0.8615),
    ],
)
def test_known_strokes(gait, eta, eps, slenderness, displacement, period):
    found = one(eta, eps, gait, slenderness)
    assert found["displacement"] == pytest.approx(displacement, rel=4e-4)
    assert found["period"] == pytest.approx(period, rel=3e-4)
    assert not found["collides"]


def test_known_optima():
    found = pf.optima(pf.sweep("0.15:0.4:6", "1:1.9:7", slenderness=100)).query("~on_edge")
    known = {
        ("square", "displacement"): (0.240, 1.469, 0.06626),
        ("circle", "displacement"): (0.231, 1.755, 0.07224),
        ("square", "efficiency"): (0.297, 1.183, 0.003020),
        ("circle", "efficiency"): (0.276, 1.441, 0.005049),
    }
    assert len(found) == len(known) and found["polished"].all()
    for row in found.itertuples():
        eta, eps, value = known[row.gait, row.objective]
        assert (row.eta, row.eps) == pytest.approx((eta, eps), abs=1e-3)
        assert row.value == pytest.approx(value, rel=4e-4)


@pytest.mark.parametrize("seed", range(12))
def test_shapes_against_beads(seed):
    random = np.random.default_rng(seed)
    slenderness, eta, angles = random.uniform(20, 70), random.uniform(0, 0.7), random.uniform(-1.3, 1.3, 2)
    connection, metric = slow_rods.connection_and_metric(eta, slenderness, *angles, density=2)
    assert pf.connection(eta, *angles, slenderness=slenderness) == pytest.approx(connection, abs=5e-5)
    assert pf.metric(eta, *angles, slenderness=slenderness) == pytest.approx(metric, abs=5e-4 * metric.max())


def assert_agrees(found, slow, promised=True):
    distance = np.hypot(found["displacement"] - slow["displacement"], found["drift"] - slow["drift"])
    assert not found["collides"]
    assert distance <= found["displacement_error"]
    assert abs(found["period"] - slow["period"]) <= found["period_error"]
    if promised:
        assert distance <= 1e-3 * np.hypot(slow["displacement"], slow["drift"]) + 2e-5
        assert found["period"] == pytest.approx(slow["period"], rel=2e-3)
        assert found["rotation"] == pytest.approx(slow["rotation"], abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_gaits_against_beads(seed):
    (gait, path), random = random_gait(seed), np.random.default_rng(seed)
    slenderness, eta = random.uniform(20, 35), random.uniform(0.05, 0.6)
    slow = slow_rods.stroke(slow_rods.cut(path, 1 if len(path) > 1 else 10), eta, 1, slenderness, density=2)
    assert_agrees(one(eta, 1, gait, slenderness), slow)


@pytest.mark.parametrize(
    ("eta", "eps", "promised"),
    [(0.004, 1.2, True), (0.117, 1.13, True), (0.8, 1.2, True), (0.4, 2, True), (0.88, 1.4, False)],
    ids=["middle link shorter than a radius", "at a kink in eta", "short side links", "tips near", "stubs"],
)
def test_hard_strokes_against_beads(eta, eps, promised):
    slow = slow_rods.stroke(slow_rods.cut(slow_solver.SQUARE, 2), eta, eps, 20, nodes=8, density=2)
    assert_agrees(one(eta, eps, "square", 20), slow, promised)


def test_nearly_touching_strokes_match_direct_solves():
    """Here the table alone is too coarse. A trace solves every shape."""
    for eta, eps, gait in ((0.3, 1.9, "square"), (0.03, 2.15, "circle"), (0.4, 2.2, "square")):
        found, last = one(eta, eps, gait, 300), pf.trace(eta, eps, gait, "power", slenderness=300, steps=256).iloc[-1]
        assert not found["collides"]
        assert found["displacement"] == pytest.approx(last["x"], abs=5e-4 * abs(last["x"]) + 1e-5)
        assert found["period"] == pytest.approx(last["time"], rel=1e-3)


def test_metric_is_positive_semi_definite():
    eta, phi1, phi2, slenderness = random_shapes(0, 300)
    eta[:60] = np.repeat([0, 1e-9, 1e-4, 0.9, 1 - 1e-9, 1], 10)
    eta[60:70] = 1 - 2 / slenderness[60:70] - np.logspace(-14, -5, 10)
    low, high = np.linalg.eigvalsh(pf.metric(eta, phi1, phi2, slenderness=slenderness)).T
    assert (low >= -1e-12 * high).all()
    assert np.isfinite(pf.connection(eta, phi1, phi2, slenderness=slenderness)).all()


def test_both_symmetries():
    """One of four mirror images is solved. So the beads must agree with each, and a diagonal with itself."""
    for phi1, phi2 in ((1.1, 0.4), (-1.1, -0.4), (0.4, 1.1), (-0.4, -1.1)):
        connection, metric = slow_rods.connection_and_metric(0.3, 20, phi1, phi2, density=2)
        assert pf.connection(0.3, phi1, phi2, slenderness=20) == pytest.approx(connection, abs=5e-5)
        assert pf.metric(0.3, phi1, phi2, slenderness=20) == pytest.approx(metric, rel=5e-4)
    eta, phi, _, slenderness = random_shapes(1, 20, widest=1.3)
    for sign, mirror in ((1, [[-1], [1], [-1]]), (-1, [[1], [1], [-1]])):
        connection = pf.connection(eta, phi, sign * phi, slenderness=slenderness)
        assert connection[..., ::-1] * mirror == pytest.approx(connection, abs=1e-9)


def test_scallop_theorem():
    there_and_back = pf.Gait.polygon([(0, 0), (1.2, 0.3), (0.4, 1), (1.2, 0.3)])
    found = one(0.3, 1, there_and_back, 100, steps=512)
    assert found["period"] > 0.1
    assert [found[name] for name in ("displacement", "drift", "rotation")] == pytest.approx([0, 0, 0], abs=1e-11)


@pytest.mark.parametrize("gait", ["square", "circle", TRIANGLE])
def test_with_no_middle_link_it_is_a_scallop(gait):
    """At eta 0 a table's motion is set to zero. So the kernel is asked just beside it, and a trace right there."""
    beside, there = one(1e-12, 1.2, gait, 100), one(0, 1.2, gait, 100)
    assert 0 < np.hypot(beside["displacement"], beside["drift"]) <= min(beside["displacement_error"], 2e-5)
    assert there["period"] == pytest.approx(beside["period"], rel=1e-6)
    trace = pf.trace(0, 1.2, gait, slenderness=100, steps=128)[["x", "y", "theta"]]
    assert (trace[["y", "theta"]].abs().max() > 0.01).all()
    assert list(trace.iloc[-1]) == pytest.approx([0, 0, 0], abs=1e-6)


def test_approach_to_local_drag():
    """What is missing falls with the rod's drag, as 1 / ln(slenderness). So a cubic in it leads to local drag.

    The ends add terms in 1 / slenderness, which no such cubic holds. From 300 on they are well below the tolerance.
    """
    slenderness = np.geomspace(300, 10000, 9)
    rods, local = pf.evaluate(1 / 3, 1, slenderness=slenderness), pf.evaluate(1 / 3, 1)
    drag = straight_drags(slenderness)[:, 0]
    for name in ("displacement", "period", "drag_ratio"):
        assert (np.diff(np.abs(rods[name] - local[name][0])) < 0).all()
        assert np.polyfit(drag, rods[name], 3)[-1] == pytest.approx(local[name][0], rel=0.01)


def test_curvature_gives_a_small_loops_motion():
    loop = one(0.3, 0.02, TRIANGLE, 100)
    curvature = pf.curvature(0.3, 0.02 / 3, 0.02 / 3, slenderness=100, frame="middle")
    assert loop["displacement"] == pytest.approx(curvature[0] * 0.02**2 / 2, rel=1e-3)


def test_whole_tables_match_direct_solves():
    etas, slenderness = np.array([0.02, 0.3, 0.7]), 100
    tables, lanes = whole_tables(etas, slenderness), len(splat(0))
    which, (phi1, phi2) = np.arange(lanes) % 3, np.random.default_rng(0).uniform(-1.1, 1.1, (2, lanes))
    terms = np.transpose(look_up(tables, 1.0 * POINTS * which, phi1 + 2 * np.pi, phi2, np.zeros(SCRATCH_SHAPE)))
    connection = pf.connection(etas[which], phi1, phi2, slenderness=slenderness)
    assert terms[:, :6] == pytest.approx(connection.reshape(-1, 6), abs=2e-5)
    metric = pf.metric(etas[which], phi1, phi2, slenderness=slenderness)
    assert terms[:, 6:] == pytest.approx(metric.reshape(-1, 4)[:, [0, 1, 3]], rel=2e-4)


def test_collisions_against_the_rule():
    eta, phi1, phi2, _ = random_shapes(2, 200, widest=3.2)
    # Half of the shapes are near a U, where the side links meet.
    phi2[::2] = phi1[::2] + 0.2 * phi2[::2]
    found = collisions.collides(Body.of({"eta": eta, "slenderness": 40}, Settings()), np.column_stack([phi1, phi2]))
    assert list(found) == [slow_rods.shape_collides(e, 40, a, b) for e, a, b in zip(eta, phi1, phi2, strict=True)]
    assert 30 < found.sum() < 170
    clear = depth_of_contact(eta, 40, phi1, phi2) < 0
    assert (clear != found)[np.maximum(abs(phi1), abs(phi2)) < np.pi].all()


def test_a_u_closes_when_its_tips_are_two_radii_apart():
    eta, radius = 0.3, 0.01
    closed = np.arccos((2 * radius - eta) / (1 - eta - 2 * radius))
    assert list(pf.evaluate(eta, closed + np.array([-1e-9, 1e-9]), slenderness=100)["collides"]) == [False, True]
