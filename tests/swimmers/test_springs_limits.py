"""Sprung strokes that are unstable, have several cycles or none, or swim in the fluid of real rods."""

import numpy as np
import pytest
import slow_springs
from numpy.testing import assert_allclose
from support import MOTION, SQUARE_POINTS, TRIANGLE

import purcell_fast as pf

OFF_CENTRE = pf.Gait.fourier([[0.7, 0.7]], [[0.7, -0.7]], mean=(0.3, 0.1))
NULLS = [*MOTION, "efficiency", "displacement_error", "period_error", "peak_angle", "multiplier"]


def test_of_several_cycles_it_gives_the_one_that_grows_from_small_strokes_even_if_unstable():
    table = pf.evaluate(0.6, [0.03, 0.045], "circle", stiffness=1e-3, drive="torque")
    twin = slow_springs.Swimmer(slow_springs.CIRCLE, 0.6, 0.045, 1e-3, drive="torque", tolerance=1e-9)
    with pytest.warns(UserWarning, match="unstable.* by 1.81"):
        first = pf.trace(0.6, 0.045, "circle", stiffness=1e-3, drive="torque").loc[0, ["phi1", "phi2"]].to_numpy()
    mirrored = twin.cycle(first.round(1), mirrored=True, multiplier=True)
    assert table["multiplier"][0] < 1 < table["multiplier"][1]
    assert table["multiplier"][1] == pytest.approx(mirrored["multiplier"], rel=1e-4)
    assert_allclose(table.loc[1, MOTION].astype(float), [mirrored[name] for name in MOTION], atol=1e-6)
    # Pushed aside, the swimmer leaves it.
    lags = first - twin.held * twin.scale @ slow_springs.CIRCLE[0][2](0)[0]
    pushed = lags + np.array([1e-3, 0])
    for _ in range(8):
        pushed = twin.swim(pushed)[0][4:]
    assert np.abs(pushed - lags).max() > 1e-2


def test_a_branch_that_turns_back_ends_where_its_multiplier_reaches_one():
    eps = np.linspace(0.014, 0.015, 9)
    for _ in range(3):
        table = pf.evaluate(0.6, eps, OFF_CENTRE, stiffness=1e-3, drive="torque")
        last = table["settled"].sum() - 1
        assert table["settled"][: last + 1].all() and last < 8
        eps = np.linspace(eps[last], eps[last + 1], 9)
    assert table["multiplier"][last] == pytest.approx(1, abs=0.02)
    assert table.loc[last + 1 :, NULLS].isna().all(axis=None)


@pytest.mark.parametrize(
    ("gait", "eta", "eps", "springs", "reason"),
    [
        ("circle", 0, 0.01, "both", "link of no length"),
        ("circle", 1, 0.01, "both", "link of no length"),
        ("circle", 1, 0.01, 1, "link of no length"),
        (TRIANGLE, 0.3, 0.01, "both", "mirrors itself"),
        (pf.Gait.polygon(SQUARE_POINTS, times=[0, 1, 3, 4]), 0.3, 0.01, "both", "mirrors itself"),
        ("circle", 0.3, 3, "both", "wind a joint"),
    ],
)
def test_a_torque_with_no_answer_is_unsettled_and_says_why(gait, eta, eps, springs, reason):
    row = pf.evaluate(eta, eps, gait, drive="torque", springs=springs)
    assert not row["settled"][0] and row[NULLS].isna().all(axis=None)
    with pytest.raises(ValueError, match=reason):
        pf.trace(eta, eps, gait, drive="torque", springs=springs)


def test_a_very_soft_spring_keeps_its_accuracy_and_a_huge_stroke_is_not_sought():
    soft = pf.evaluate(0.3, 1e-3, TRIANGLE, stiffness=[1e-8, 2e-8])
    assert soft["period"][1] == pytest.approx(2 * soft["period"][0], rel=1e-5)
    assert (soft["period_error"] < 1e-5 * soft["period"]).all()
    assert not pf.evaluate(0.3, 1, aspect=1e6, stiffness=0.1)["settled"][0]


def test_answers_at_the_edges():
    # One free joint has drag even with no middle link, and a spring holds a link of no length.
    assert pf.evaluate(0, 0.01, "circle", drive="torque", springs=1)["settled"][0]
    held = pf.evaluate(1, 0.02, "circle", drive="torque", stiffness=0.04).iloc[0]
    assert held["peak_angle"] == pytest.approx(0.5, abs=1e-5) and held["period"] == held["efficiency"] == 0
    still = pf.evaluate(0.3, 0, "square", stiffness=[1e-3, 1e3])
    assert (still[[*MOTION, "efficiency", "peak_angle"]] == 0).all(axis=None)
    # A free joint that is given no torque needs no large drag to stay put.
    assert pf.evaluate(0.999, 1, "flap", drive="torque", springs=1)["peak_angle"][0] == pytest.approx(1)


@pytest.mark.parametrize(
    ("gait", "inputs"),
    [
        ("circle", {"drive": "torque", "eps": 0.02}),
        ("square", {"stiffness": 2, "eps": 1.2, "aspect": 0.8}),
        (
            pf.Gait.polygon([(0, 0), (0, 1), (0, 1), (1, 0)], times=[0, 1, 3, 4]),
            {"stiffness": 0.05, "eps": 1, "springs": 1},
        ),
    ],
)
def test_a_trace_obeys_the_equations_and_ends_at_the_row(gait, inputs):
    trace, row = pf.trace(0.3, gait=gait, **inputs), pf.evaluate(0.3, gait=gait, **inputs).iloc[0]
    first, last, stiffness = trace.iloc[0], trace.iloc[-1], inputs.get("stiffness", 0)
    assert first["time"] == 0 and last["time"] == pytest.approx(1) and (np.diff(trace["time"]) >= -1e-15).all()
    assert_allclose(last[["x", "y", "theta"]], row[MOTION[:3]].astype(float), atol=1e-6)
    assert_allclose(first[["phi1", "phi2"]], last[["phi1", "phi2"]], atol=1e-9)
    assert np.trapezoid(trace["power"], trace["time"]) == pytest.approx(row["period"] ** 2, rel=1e-3)
    for joint in (1, 2):
        angle, command = trace[f"phi{joint}"], trace[f"command{joint}"]
        assert np.trapezoid(trace[f"phi{joint}_rate"].abs(), trace["time"]) == pytest.approx(
            angle.diff().abs().sum(), rel=1e-3
        )
        if inputs.get("springs", joint) == joint:
            assert_allclose(trace[f"torque{joint}"], (stiffness or 1) * command - stiffness * angle, atol=1e-4)
        else:
            assert_allclose(angle, command, atol=1e-14)


@pytest.mark.parametrize("pace", ["power", "torque"])
def test_other_paces_are_refused(pace):
    with pytest.raises(ValueError, match="depends on the pace"):
        pf.trace(0.3, 1, "square", pace, stiffness=0.1)


def test_real_rods():
    def fluid(angles):
        return pf.connection(0.3, *angles, slenderness=100), pf.metric(0.3, *angles, slenderness=100)

    row = pf.evaluate(0.3, 1.2, "flap", stiffness=0.05, springs=1, slenderness=100).iloc[0]
    twin = slow_springs.Swimmer(slow_springs.FLAP, 0.3, 1.2, 0.05, "1", fluid=fluid, tolerance=1e-6)
    exact = twin.cycle(mirrored=True)
    assert abs(row["displacement"] - exact["displacement"]) <= row["displacement_error"] < 1e-4
    assert abs(row["period"] - exact["period"]) <= row["period_error"] < 1e-3

    eta, eps = np.array([[0], [0.3], [0.99]]), np.array([1, 1.9, 2.1])
    stiff, prescribed = (pf.evaluate(eta, eps, slenderness=100, stiffness=given) for given in (1e6, None))
    assert (abs(stiff["displacement"] - prescribed["displacement"]) <= stiff["displacement_error"]).all()
    assert stiff[["drag_ratio", "collides"]].equals(prescribed[["drag_ratio", "collides"]]) and stiff["collides"].any()
