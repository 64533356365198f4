"""`stroke` for a real swimmer, for turning gaits and on springs."""

import json

import numpy as np
import pandas as pd
import pytest
import slow_solver
from numpy.testing import assert_allclose
from support import TRIANGLE, random_gait

import purcell_fast as pf
from purcell_fast.gaits.gait import data_of

BODY = {"length": 2e-3, "radius": 2e-5, "viscosity": 1.0}
ROBOT = "--length 2mm --radius 20um --viscosity 1000cP"
SQUARE = f"stroke --eta 1/3 --eps 1 {ROBOT}"
RESISTANCE = 2 * np.pi / np.log(100) * 2e-3**3

pytestmark = pytest.mark.filterwarnings("default:.*goes round in circles")


def test_si_columns_are_a_real_motion():
    trace = pf.trace(0.3, 1.2, "circle", "power", robot=pf.Robot(**BODY, frequency=4))
    assert trace["time_s"].iloc[-1] == pytest.approx(0.25)
    assert trace["x_m"].iloc[-1] * 4 == pytest.approx(trace.attrs["speed_m_s"])
    early = trace[:200]
    assert_allclose(np.gradient(early["phi1"], early["time_s"], edge_order=2), early["phi1_rate_rad_s"], atol=0.01)
    row = trace.iloc[77]
    rates, metric = row[["phi1_rate_rad_s", "phi2_rate_rad_s"]], slow_solver.connection_and_metric(0.3, *row[1:3])[1]
    assert_allclose(row[["torque1_N_m", "torque2_N_m"]], RESISTANCE * metric @ rates)
    assert row["power_W"] == pytest.approx(RESISTANCE * rates @ metric @ rates, rel=1e-9, abs=0)


def test_the_reynolds_number_is_that_of_the_fastest_point():
    trace = pf.trace(0.3, 1.2, random_gait(1)[0], robot=pf.Robot(**BODY, density=1260, frequency=4))
    ends = []
    for row in trace.itertuples():
        links = slow_solver.links(0.3, row.phi1, row.phi2)
        body = np.array([root + share * length * along for root, along, length, _ in links for share in (0, 0.5, 1)])
        ends.append(2e-3 * (row.x + 1j * row.y + body @ [1, 1j] * np.exp(1j * row.theta)))
    waits = np.diff(trace["time_s"])
    fastest = (np.abs(np.diff(ends, axis=0))[waits > 0] / waits[waits > 0, None]).max()
    assert trace.attrs["reynolds"] == pytest.approx(1260 * fastest * 2e-3, rel=1e-3)
    with pytest.warns(UserWarning, match="inertia"):
        pf.trace(0.3, 1.2, robot=pf.Robot("2mm", "20um", "1cP", frequency=4))


def test_each_limit_alone_gives_the_closed_form():
    def frequency(**limit):
        return pf.trace("1/3", 1, robot=pf.Robot(**BODY, **limit)).attrs["frequency_Hz"]

    assert frequency(max_rate=30) == pytest.approx(30 / 8)
    assert frequency(max_power=1e-7) == pytest.approx(np.sqrt(1e-7 / RESISTANCE) / 0.7066804999, rel=1e-5)
    assert frequency(max_torque=4e-9) == pytest.approx(4e-9 / RESISTANCE / 0.0629121348, rel=1e-5)


def test_a_torque_limit_holds_at_the_resting_joint():
    trace = pf.trace(0.1, 2.5, robot=pf.Robot(**BODY, max_torque=4e-9))
    resting = np.where(trace["phi1_rate"] == 0, trace["torque1_N_m"], trace["torque2_N_m"])
    assert np.abs(resting).max() == pytest.approx(4e-9, rel=1e-9, abs=0)
    assert_allclose(trace[["torque1_N_m", "torque2_N_m"]].abs().max(axis=1), 4e-9)


def test_limits_replace_a_gaits_own_times_and_its_pauses():
    robot = pf.Robot(**BODY, max_rate=30, max_torque=2e-9)
    paused = pf.Gait.polygon([(0, 0), (0, 0), (0, 1), (0, 1), (1, 0)], times=[0, 1, 2, 7, 8])
    timed, plain = (pf.trace(0.3, 1, gait, robot=robot) for gait in (paused, TRIANGLE))
    assert timed.attrs["frequency_Hz"] == pytest.approx(plain.attrs["frequency_Hz"], rel=1e-6)
    at_rate = np.isclose(plain[["phi1_rate_rad_s", "phi2_rate_rad_s"]].abs().max(axis=1), 30)
    assert 0.1 < plain.attrs["rate_limit_share"] == pytest.approx(np.trapezoid(1.0 * at_rate, plain["time"]))
    assert np.isfinite(pf.trace(0.3, 1, "flap", robot=robot)).all(axis=None)


def test_local_drag_is_set_beside_real_rods(cli):
    (real,) = cli.records(f"{SQUARE} --frequency 5Hz --slenderness auto")
    assert real["slenderness"] == 100
    assert real["speed_m_s"] == pytest.approx(0.04263 * 2e-3 * 5, rel=1e-3)
    (cheapest,) = cli.records(f"{SQUARE} --frequency 5Hz --slenderness auto --pace power")
    assert cheapest["mean_power_W"] == pytest.approx(1.6898 * 2e-3**3 * (0.8076 * 5) ** 2, rel=2e-3, abs=0)
    (line,) = cli(f"{SQUARE} --frequency 5Hz").stderr.splitlines()
    assert f"{real['speed_m_s']:.4g} m/s and {real['mean_power_W']:.4g} W: add --slenderness auto" in line
    assert (
        "10 radii long" in cli("stroke --eta 0.3 --eps 1 --length 1 --radius 0.1 --viscosity 1e6 --frequency 1").stderr
    )


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("", "need --frequency, or a limit"),
        ("--frequency 5 --max-rate 30", "--frequency excludes --max-rate"),
        ("--max-rate 30 --pace power", "the limits set the pace"),
        ("--max-rate 30 --stiffness 0.1", "a change of pace changes the path"),
        ("--max-torque 1e-9 --drive torque", "a change of pace changes the path"),
        ("--frequency 5 --slenderness 50", "100 radii long"),
        ("--frequency 5 --slenderness auto --drag-ratio 2", "excludes --drag-ratio"),
        ("--max-power 3mm", "--max-power 3mm: this must be a power"),
    ],
)
def test_a_robot_that_makes_no_sense_is_refused(cli, more, said):
    assert said in cli.refusal(f"{SQUARE} {more}")


def test_other_refusals(cli):
    assert "--length over --radius" in cli.refusal("stroke --eta 0.3 --eps 1 --slenderness auto")
    assert "meets no limit" in cli.refusal(f"stroke --eta 0.3 --eps 0 {ROBOT} --max-rate 30")
    assert "10deg" in cli.refusal("stroke --eta 0.3 --eps 10 --degrees")
    with pytest.raises(ValueError, match=r"robot: expected a purcell_fast\.Robot"):
        pf.trace(0.3, 1, robot=BODY)


def test_springs_in_si_units(cli):
    line = f"stroke --gait flap --springs 1 --stiffness 0.03 --eta 1/3 --eps 1 {ROBOT} --frequency 2 --out t.csv"
    (found,), trace = cli.records(line), pd.read_csv("t.csv")
    assert found["speed_m_s"] == pytest.approx(np.hypot(0.016070892, 0.001461550) * 2e-3 * 2, rel=1e-5)
    assert found["mean_power_W"] == pytest.approx(0.107443660 * RESISTANCE * 4, rel=1e-4, abs=0)
    assert_allclose(trace["torque1_N_m"], -found["stiffness_N_m_rad"] * trace["phi1"], rtol=0, atol=1e-14)


@pytest.mark.parametrize("suffix", [".csv", ".json", ".parquet"])
def test_every_kind_of_trace_may_be_replaced(cli, suffix):
    robot = f"{ROBOT} --frequency 2 --slenderness auto"
    for more in (robot, f"{robot} --stiffness 0.1", "--stiffness 0.1", "", ""):
        cli(f"stroke --eta 0.3 --eps 1 --steps 64 {more} --out t{suffix}")


def test_peak_angle_direction_and_how_a_file_was_read(cli, scratch):
    (found,) = cli.records("stroke --gait circle --eta 0.3 --eps 45deg --aspect 1.5")
    assert found["peak_angle"] == pytest.approx(np.pi / 4 * np.sqrt((1 + 1.5**2) / 2))
    assert (found["direction"], "turn_radius" in found) == ("forward", False)
    # From this corner the middle link points so far round that the stroke moves along its +x.
    (scratch / "large.csv").write_text("a,b,c\n0,170,-170\n0,-170,-170\n0,-170,170\n0,170,170\n")
    (found,) = cli.records("stroke --gait large.csv --columns b,c --degrees --eta 0.1 --eps 1")
    assert found["displacement"] > 0
    assert found["direction"] == "reverse"
    assert "b, c" in found["read_as"]


def test_a_turning_gait_says_so_and_its_radius_is_that_of_the_circle_it_keeps_to(cli):
    corners = [(-20, -20), (-20, 110), (110, 110), (110, -20)]
    gait = pf.Gait.polygon(corners, degrees=True)
    result = cli("stroke --eta 0.34 --eps 1 --format json --gait", gait.write("turn.csv"))
    assert result.stderr.count("goes round in circles") == 1
    # The centre is as far from each point of a cycle as from the same point of the next.
    trace = pf.trace(0.34, 1, gait)
    first = (trace["x"] + 1j * trace["y"]).to_numpy()
    second = first[-1] + first * np.exp(1j * trace["theta"].iloc[-1])
    moves = np.column_stack([(second - first).real, (second - first).imag])
    centre = np.linalg.lstsq(2 * moves, np.abs(second) ** 2 - np.abs(first) ** 2)[0] @ [1, 1j]
    expected = np.trapezoid(np.abs(first - centre), trace["time"])
    assert json.loads(result.stdout)[0]["turn_radius"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_neither_the_start_nor_the_sampling_changes_a_turn(cli, seed):
    random, gait = np.random.default_rng(seed), random_gait(seed)[0]
    corners = data_of(gait)["points"] if seed % 2 == 0 else gait.points(1000)
    added = corners[0] + np.sort(random.uniform(size=(40, 1)), axis=0) * (corners[1] - corners[0])
    points = np.roll(np.vstack([corners[:1], added, corners[1:]]), random.integers(len(corners) + 40), axis=0)
    other = pf.Gait.polygon(points, times=np.cumsum(random.uniform(1, 9, len(points))))
    one, two = (cli.records("stroke --eta 0.3 --eps 1 --gait", each.write("g.csv"))[0] for each in (gait, other))
    # A polygon of 1,000 points is a smooth gait only to this accuracy.
    tolerance = 5e-4 if seed % 2 else 1e-5
    assert [two["rotation"], two["turn_radius"]] == pytest.approx([one["rotation"], one["turn_radius"]], rel=tolerance)
    assert one["direction"] == two["direction"]


@pytest.mark.parametrize("body", [{"eta": 1}, {"eta": 0.99, "slenderness": 100}])
def test_with_no_side_links_only_the_gait_or_a_rate_can_set_the_pace(body):
    for pacing in ({"pace": "power"}, {"robot": pf.Robot(**BODY, max_torque=1e-9)}):
        with pytest.raises(ValueError, match="bends nothing"):
            pf.trace(eps=1, **body, **pacing)
