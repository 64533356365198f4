import numpy as np
import pandas as pd
import pytest
import slow_solver
from numpy.testing import assert_allclose
from PIL import Image
from support import TRIANGLE, random_gait

import purcell_fast as pf


@pytest.mark.parametrize("gait", ["square", "circle", TRIANGLE, random_gait(3)[0]])
def test_a_trace_ends_where_the_kernel_does(gait):
    trace, kernel = pf.trace(0.3, 1.7, gait, "power", 1.5, 0.8), pf.evaluate(0.3, 1.7, gait, 1.5, 0.8, steps=2**14)
    expected = kernel[["displacement", "drift", "rotation", "period"]].iloc[0]
    assert_allclose(trace[["x", "y", "theta", "time"]].iloc[-1], expected, rtol=0, atol=1e-9)
    assert_allclose(trace["power"], 1)
    assert not trace[["time", "x", "y", "theta"]].iloc[0].any()


@pytest.mark.parametrize("pace", ["gait", "power", "torque"])
def test_joint_power_equals_the_power_lost_to_the_fluid(pace):
    """The body's velocity comes from differences of the traced pose, and the drag from the slow solver."""
    trace = pf.trace(0.3, 1.4, "square", pace)
    for row in range(5, len(trace) - 1, 97):
        before, here, after = (trace.iloc[row + offset] for offset in (-1, 0, 1))
        rate = (after - before) / (after.time - before.time)
        body = (rate.x + 1j * rate.y) * np.exp(-1j * here.theta)
        velocity = np.array([body.real, body.imag, rate.theta, rate.phi1, rate.phi2])
        forces = slow_solver.resistance(0.3, here.phi1, here.phi2, 2) @ velocity
        assert_allclose([here.phi1_rate, here.phi2_rate], velocity[3:], rtol=1e-4, atol=1e-9)
        assert_allclose([here.torque1, here.torque2], forces[3:], rtol=1e-3)
        assert here.torque1 * here.phi1_rate + here.torque2 * here.phi2_rate == pytest.approx(
            velocity @ forces, rel=1e-4
        )
        assert here.power == pytest.approx(velocity @ forces, rel=1e-4)


def test_constant_torque():
    trace = pf.trace("1/3", 1, pace="torque")
    assert trace["time"].iloc[-1] == pytest.approx(0.0629121348, abs=1e-10)
    assert_allclose(np.abs(np.where(trace["phi1_rate"] != 0, trace["torque1"], trace["torque2"])), 1)
    for options in ({"gait": "circle"}, {"aspect": 0.5}):
        with pytest.raises(ValueError, match="one joint at a time"):
            pf.trace(0.3, 1, pace="torque", **options)


def test_a_gaits_own_times_set_its_pace_pauses_included():
    points = [(0, 0), (0, 0), (0, 1), (0, 1), (1, 0), (0, 0), (0, 0)]
    times = np.array([5, 6, 7, 9, 13, 14, 15])
    trace = pf.trace(0.3, 1, pf.Gait.polygon(points, times=times))
    assert trace["time"].diff().min() > -1e-12
    assert trace["time"].iloc[[0, -1]].tolist() == pytest.approx([0, 1])
    for joint, angles in enumerate(np.transpose(points), start=1):
        assert_allclose(trace[f"phi{joint}"], np.interp(trace["time"], (times - 5) / 10, angles), atol=1e-12)
    assert np.trapezoid(trace["phi2_rate"].abs(), trace["time"]) == pytest.approx(2)


@pytest.mark.parametrize(("eta", "eps"), [(0, 1), (1, 1), (0.3, 0)])
def test_the_grids_edges_trace_without_nan(eta, eps):
    assert np.isfinite(pf.trace(eta, eps, "circle")).all(axis=None)


def test_si_units(cli):
    length, radius, viscosity, frequency = 2e-3, 1e-5, 0.5, 3
    line = (
        f"stroke --eta 1/3 --eps 1 --length {length} --radius {radius} --viscosity {viscosity} --frequency {frequency}"
    )
    (gait_paced,), (power_paced,) = cli.records(line), cli.records(line, "--pace", "power")
    resistance = 2 * np.pi * viscosity / np.log(length / radius) * length**3
    assert gait_paced["speed_m_s"] == pytest.approx(0.0601875211 * length * frequency)
    assert power_paced["mean_power_W"] == pytest.approx(resistance * (0.7066804999 * frequency) ** 2)
    # Along the first edge joint 2 turns by 2 rad in a quarter of the cycle.
    metrics = [slow_solver.connection_and_metric(1 / 3, 1, phi2)[1] for phi2 in np.linspace(1, -1, 201)]
    assert gait_paced["peak_torque_N_m"] == pytest.approx(
        resistance * np.abs(metrics)[:, 1].max() * 8 * frequency, rel=1e-4
    )
    assert "--viscosity, --frequency" in cli.refusal("stroke --eta 0.3 --eps 1 --length 1 --radius 0.01")


def test_the_stroke_command_writes_its_files(cli, scratch):
    cli("stroke --eta 0.3 --eps 60deg --out t.csv --plot s.pdf --animate s.gif")
    pd.testing.assert_frame_equal(pd.read_csv("t.csv"), pf.trace(0.3, np.pi / 3))
    assert (scratch / "s.pdf").read_bytes().startswith(b"%PDF")
    with Image.open("s.gif") as animation:
        assert animation.n_frames > 100
    for path in ("t.csv", "t.json", "t.json", "t.parquet", "t.parquet"):
        cli("stroke --eta 0.3 --eps 1 --out", path)
    pd.read_csv("t.csv").assign(current=1).to_csv("log.csv", index=False)
    for path in ("log.csv", TRIANGLE.write("mine.csv"), pf.write_sweep("r.parquet", 0.3, 1)):
        assert "--overwrite" in cli.refusal("stroke --eta 0.3 --eps 1 --out", path)
    assert ".gif" in cli.refusal("stroke --eta 0.3 --eps 1 --out new.csv --animate s.mp4")
    assert not (scratch / "new.csv").exists()


def test_a_motion_that_meets_no_drag_leaves_no_rounding_for_the_pace_to_magnify():
    with pytest.warns(UserWarning, match="no bound"):
        power = pf.trace(0, 1, "circle", "power")["power"]
    assert power[power != 0].to_numpy() == pytest.approx(1, abs=1e-6) and (power == 0).sum() < 8
    # Both joints then always give the limit, while their sum swings to and fro between ±√2.
    totals = pf.trace(0, 1, "circle", robot=pf.Robot(0.1, 0.001, 1, max_torque=1e-9)).attrs
    assert totals["mean_power_W"] == pytest.approx(1e-9 * 4 * np.sqrt(2) * totals["frequency_Hz"], rel=0.01)
