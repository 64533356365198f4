"""The kernels against check values, an independent solver, and facts of the model."""

import numpy as np
import pytest
import slow_solver
from numpy.testing import assert_allclose
from support import MOTION, SQUARE_POINTS, TRIANGLE, random_gait

import purcell_fast as pf


def test_connection_and_metric_at_the_check_point():
    expected = [[-0.0021605211, 0.0251690768], [-0.0518741451, -0.0505932354], [0.2652994845, -0.2429617915]]
    assert_allclose(pf.connection(1 / 3, 0.4, 0.7), expected, rtol=0, atol=1e-10)
    expected = [[0.0082133350, 0.0060544954], [0.0060544954, 0.0091499189]]
    assert_allclose(pf.metric(1 / 3, 0.4, 0.7), expected, rtol=0, atol=1e-10)


def test_connection_and_metric_match_drag_integrated_along_the_links():
    points = np.random.default_rng(0).uniform([0, -7, -7, 0.2], [1, 7, 7, 9], (60, 4))
    connections, metrics = zip(*(slow_solver.connection_and_metric(*point) for point in points), strict=True)
    assert_allclose(pf.connection(*points.T), connections, rtol=0, atol=1e-12)
    assert_allclose(pf.metric(*points.T), metrics, rtol=0, atol=1e-12)


def test_connection_broadcasts():
    assert pf.connection([[0.2], [0.3]], [0, 1, 2], 0.5).shape == (2, 3, 3, 2)
    assert pf.metric(0.3, 0, 0, [1, 2]).shape == (2, 2, 2)


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ((1 / 3, 1, "square"), (0.0601875211, 0, 0, 0.7066804999, 0.0629121348)),
        ((1 / 3, 3, "square"), (-0.2760996501, 0, 0, 2.2546587128, 0.2221326179)),
        ((0, 1.2, "square"), (0, 0, 0, 1.2814064111, 0.1776280306)),
        ((0.3, 1.2, "square", 1.5), (0.0413584479, 0, 0, 0.7899865458, 0.0659694120)),
        ((1 / 3, 1, "circle"), (0.0512808243, 0, 0, 0.5122354070, np.nan)),
        ((0.6, 2.5, "circle"), (-0.0146243553, 0, 0, 0.8280542820, np.nan)),
        ((0.3, 1.2, "circle", 2, 0.5), (0.0465760700, 0, 0, 0.6147425642, np.nan)),
        ((0.3, 1, TRIANGLE), (0.0102862845, 0.0000717296, 0.0139464214, 0.2579528352, np.nan)),
    ],
)
def test_check_values(inputs, expected):
    for steps, tolerance in ((None, 1e-7), (4096, 1e-10)):
        row = pf.evaluate(*inputs, steps=steps)
        assert_allclose(row[[*MOTION, "torque_period"]].iloc[0], expected, rtol=0, atol=tolerance)
        assert_allclose(row["efficiency"], (row["displacement"] ** 2 + row["drift"] ** 2) / row["period"] ** 2)


@pytest.mark.parametrize("seed", range(10))
def test_any_stroke_matches_the_slow_solver(seed):
    gait, path = (
        [("square", slow_solver.SQUARE), ("circle", slow_solver.CIRCLE)][seed] if seed < 2 else random_gait(seed)
    )
    eta, eps, drag_ratio, aspect = np.random.default_rng(seed).uniform([0.1, 0.2, 0.5, 0.5], [0.9, 3, 4, 1.5])
    expected = slow_solver.stroke(path, eta, eps, drag_ratio, aspect)
    # One stroke alone, and among others that share its joints' terms.
    alone = pf.evaluate(eta, eps, gait, drag_ratio, aspect)
    among = pf.sweep([eta, *np.linspace(0, 1, 12)], eps, gait, drag_ratio, aspect)
    for table in (alone, among):
        assert_allclose(table[MOTION].iloc[0], [expected[name] for name in MOTION], rtol=0, atol=1e-7)


def test_torque_period_of_an_off_centre_staircase():
    points = [(0, 0), (0, 1), (0.5, 1), (0.5, 0.3), (1.2, 0.3), (1.2, 0)]
    expected = slow_solver.stroke(slow_solver.polygon(points), 0.4, 1.3)["torque_period"]
    table = pf.sweep(0.4, 1.3, pf.Gait.polygon(points), aspect=[1, 0.9])
    assert_allclose(table["torque_period"], [expected, np.nan], rtol=0, atol=1e-8)


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_a_retraced_path_moves_nothing(seed):
    out = np.random.default_rng(seed).uniform(-2, 2, (4, 2))
    table = pf.sweep("0:1:9", "0:1.5:7", pf.Gait.polygon([*out, *out[-2:0:-1]]))
    assert table[MOTION[:3]].abs().max(axis=None) < 1e-7
    assert pf.optima(table).empty


def test_running_a_gait_backward_inverts_its_motion():
    points = np.random.default_rng(1).uniform(-1.5, 1.5, (5, 2))
    there, back = (
        pf.evaluate(0.3, 1, pf.Gait.polygon(p), steps=2048).iloc[0] for p in (points, points[[0, 4, 3, 2, 1]])
    )
    returned = (
        there.displacement + 1j * there.drift + np.exp(1j * there.rotation) * (back.displacement + 1j * back.drift)
    )
    assert abs(there.rotation) > 1e-3
    assert_allclose([abs(returned), there.rotation + back.rotation, there.period - back.period], 0, atol=1e-11)


def test_drag_ratio_one_moves_nothing_and_less_moves_backward():
    assert pf.sweep("0:1:11", "0:3:11", drag_ratio=1)["displacement"].abs().max() < 1e-7
    assert (pf.sweep("0.1:0.9:9", 0.5, drag_ratio=0.5)["displacement"] < 0).all()


def test_the_grids_edges_are_zero_and_not_nan(everyday):
    assert not everyday.drop(columns="torque_period").isna().any(axis=None)
    assert everyday["torque_period"].isna().equals(everyday["gait"] == "circle")
    edges = everyday[everyday["eta"].isin([0, 1]) | (everyday["eps"] == 0)]
    assert not edges[["displacement", "efficiency"]].any(axis=None)
    assert pf.sweep(1e-9, "0:3:9")["displacement"].abs().max() < 1e-7


def test_the_slow_solver_agrees_that_a_scallop_returns():
    moved = slow_solver.stroke(random_gait(2)[1], 0, 2)
    assert_allclose([moved[name] for name in MOTION[:3]], 0, atol=1e-10)


@pytest.mark.parametrize("eta", [0.05, 0.2, 1 / 3, 0.49])
def test_a_u_first_touches_at_the_known_angle(eta):
    touching = np.arccos(-eta / (1 - eta))
    assert pf.evaluate(eta, touching + np.array([-1e-9, 0, 1e-9]))["collides"].tolist() == [False, True, True]


def test_a_joint_at_pi_collides():
    for gait in ("square", "circle"):
        assert pf.evaluate(0.8, [np.pi - 1e-9, np.pi, 7], gait)["collides"].tolist() == [False, True, True]


@pytest.mark.parametrize("seed", range(4))
def test_collisions_match_intersecting_the_links(seed):
    gait, path = random_gait(seed)
    shapes = np.array([piece(t)[0] for piece in path for t in np.linspace(0, 1, 150 // len(path) + 2)])
    grid = pf.sweep("0.02:0.6:7", "1:3.5:8", gait)
    assert grid["collides"].equals(pf.evaluate(grid["eta"], grid["eps"], gait)["collides"])
    assert 0 < grid["collides"].sum() < len(grid)
    for eta, eps, collides in grid[["eta", "eps", "collides"]].itertuples(index=False):
        # The samples here may just miss a grazing touch, so a stroke said to collide is made a little larger.
        assert (
            any(slow_solver.shape_collides(eta, *shape) for shape in eps * (1.01 if collides else 1) * shapes)
            == collides
        )


@pytest.mark.parametrize("centre", [(0, 0), (0.9, -0.3), (-2, 1.4)])
def test_curvature_is_what_a_small_loop_moves(centre):
    side = 1e-4
    loop = pf.Gait.polygon(np.add(centre, side * np.array([(0, 0), (0, 1), (1, 1), (1, 0)])))
    moved = pf.evaluate(0.3, 1, loop)[MOTION[:3]].iloc[0] / side**2
    assert_allclose(pf.curvature(0.3, *centre, frame="middle"), moved, rtol=0, atol=3e-5)


def test_enclosed_curvature_in_the_mean_frame_explains_the_reversal():
    for eps in (1, 1.5, 2.5):
        angles = eps * np.linspace(-0.99, 0.99, 100)
        enclosed = pf.curvature(1 / 3, angles, angles[:, None])[..., 0].mean() * (2 * eps) ** 2
        assert enclosed == pytest.approx(
            pf.evaluate(1 / 3, eps, pf.Gait.polygon(SQUARE_POINTS))["displacement"][0], rel=0.15
        )
