"""Rods in sweeps: every row is finite, flagged, smooth, and independent of the others."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from support import TRIANGLE

import purcell_fast as pf
from purcell_fast.inputs.stroke import Settings
from purcell_fast.kernels.rods.table import sheets_of
from purcell_fast.swimmers.drives import model_for
from purcell_fast.swimmers.rows import block_of

RODS = model_for(["eta", "eps", "aspect", "slenderness"], Settings())
ETAS = np.r_[0, 1e-12, 1e-3, np.linspace(0.005, 0.96, 20), 0.975, 0.98 - 1e-12, 0.98, 0.99, 1]
EPS = np.linspace(0, 3, 31)
RESULTS = ["displacement", "drift", "rotation", "period", "displacement_error", "period_error", "collides"]


@pytest.fixture(scope="module")
def grid():
    return pf.sweep(ETAS, EPS, slenderness=100)


def test_every_row_is_finite(grid):
    assert np.isfinite(grid.drop(columns=["gait", "torque_period"]).to_numpy(float)).all()
    assert (grid["torque_period"].isna() == (grid["gait"] == "circle")).all()
    assert (grid.query("eta == 0 or eps == 0 or eta >= 0.98")[["displacement", "efficiency"]] == 0).all(axis=None)
    assert (grid.query("eps == 0 or eta >= 0.98")["period"] == 0).all()
    assert grid["displacement"].abs().max() < 1


def test_wild_strokes_are_finite_and_flagged():
    table = pf.sweep([0, 0.1, 0.6], [4, 4 * np.pi], ["square", TRIANGLE], slenderness=100, aspect=[1, 3])
    assert np.isfinite(table[RESULTS].to_numpy(float)).all() and table["collides"].all()


def test_thickness_only_adds_collisions(grid):
    thin = pf.sweep(ETAS, EPS)["collides"]
    assert (grid["collides"] >= thin).all() and grid["collides"].sum() > thin.sum()
    assert not grid.query("eps <= 1.4")["collides"].any()
    block = block_of(RODS, {"eta": ETAS, "eps": EPS[:, None], "aspect": 1, "slenderness": 100})
    RODS.solver({}).collisions(pf.Gait.polygon([(1, 1), (1, -1), (-1, -1), (-1, 1)]), block)
    assert (block["collides"] == grid.query("gait == 'square'")["collides"]).all()


def test_clear_strokes_state_errors_within_the_promise(grid):
    clear = grid.query("eps <= 1.3 and 0.05 < eta < 0.85")
    assert (clear["displacement_error"] <= 1e-3 * clear["displacement"].abs() + 2e-5).all()
    assert (clear["period_error"] <= 2e-3 * clear["period"]).all()


def test_a_row_does_not_depend_on_the_others(grid):
    some = grid.query("gait == 'circle'").sample(12, random_state=0)

    def alone(row):
        return pd.DataFrame(pf.evaluate(row.eta, row.eps, "circle", slenderness=100))[RESULTS]

    sheets_of.cache_clear()
    with ThreadPoolExecutor(2) as pool:
        again = pd.concat(pool.map(alone, some.itertuples()))
    assert (again.to_numpy() == some[RESULTS].to_numpy()).all()


def test_chunks_and_several_slendernesses_change_no_digit(small_chunks):
    axes = {"eta": "0.2:0.4:30", "eps": "0.5:1:10", "gait": "square"}
    pf.write_sweep("rods.parquet", **axes, slenderness=[30, 100])
    apart = pd.concat([pf.sweep(**axes, slenderness=value) for value in (30, 100)], ignore_index=True)
    pd.testing.assert_frame_equal(pf.load("rods.parquet"), apart, check_exact=True)


def test_values_are_smooth_in_eta():
    """Interpolation leaves kinks, which must be too small to move an optimum by 1e-4."""
    eta, step = np.linspace(0.15, 0.45, 601, retstep=True)
    table = pf.evaluate(eta, 1.4, slenderness=100, steps=128)
    distance, period = table["displacement"].to_numpy(), table["period"].to_numpy()
    # A jump J in the slope moves a maximum by at most J / |f″|, and makes a fourth difference of at least J · step / 2.
    curvature = np.median(np.abs(np.diff(distance, 2))) / step**2
    assert 2 * np.abs(np.diff(distance, 4)).max() / step < 1e-4 * curvature
    assert np.abs(np.diff(period, 4)).max() < 2e-7 * period.mean()


def test_too_few_steps_are_reported():
    with pytest.warns(UserWarning, match="too low"):
        pf.sweep(0.5, 2.2, "square", slenderness=100, steps=8)


def test_a_trace_ends_where_the_stroke_does():
    found = pf.evaluate(0.3, 1.2, slenderness=50)
    last = pf.trace(0.3, 1.2, pace="torque", slenderness=50, steps=128).iloc[-1]
    assert last["x"] == pytest.approx(found["displacement"][0], abs=found["displacement_error"][0])
    assert last["time"] == pytest.approx(found["torque_period"][0], rel=1e-4)


@pytest.mark.parametrize(
    ("options", "reason"),
    [("--slenderness 100 --drag-ratio 2", "--drag-ratio"), ("--slenderness 19", "20"), ("--slenderness 1e5", "20")],
)
def test_refusals(cli, options, reason):
    assert reason in cli.refusal(f"grid --eta 0.3 --eps 1 {options}")
