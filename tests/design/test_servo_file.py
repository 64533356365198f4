"""The servo file at a sample rate and in a servo's own units, held against the slow twin."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import slow_chain
from numpy.testing import assert_allclose

import purcell_fast as pf
from purcell_fast.gaits.gait import data_of

ROBOT = "--length 15cm --radius 4mm --viscosity 100 --density 970"
MOTOR = "--stall-torque 0.18 --no-load-rate 10"
QUICK = f"optimize --objective efficiency --harmonics 1 --eta 0.3 {ROBOT}"
RESISTANCE = 2 * np.pi * 100 / np.log(37.5) * 0.15**3


@pytest.fixture(autouse=True)
def without_rods(monkeypatch):
    monkeypatch.setattr("purcell_fast.swimmers.traces.advice.comparison_with_rods", lambda *given: None)


def played(table, lengths, payload):
    """Move evenly from row to row. Return the speed, and the peaks of motor load, power and any point's speed."""
    angles, waits = table.drop(columns="time").to_numpy(), np.diff(table["time"])
    place, heading, peaks, units = 0j, 0.0, [], np.eye(angles.shape[1])
    for start, move, wait in zip(angles, np.diff(angles, axis=0), waits, strict=False):
        rates, velocities = move / wait, []
        for shape in start + np.array([[0], [0.5], [1]]) * move:
            (vx, vy, omega), power = slow_chain.motion(lengths, payload, 2, shape, rates)
            # The power is a quadratic form in the rates, and half its gradient is the torques.
            more, less = (
                [slow_chain.motion(lengths, payload, 2, shape, rates + u)[1] for u in s] for s in (units, -units)
            )
            load = np.abs(RESISTANCE * np.subtract(more, less) / 4) / 0.18 + np.abs(rates) / 10
            points, own = slow_chain.ends(lengths, shape, rates)
            peaks.append((load.max(), RESISTANCE * power, np.abs(vx + 1j * vy + 1j * omega * points + own).max()))
            velocities.append((vx + 1j * vy, omega))
        shifts, turns = wait * np.transpose(velocities)
        headings = heading + np.array([[0, 0, 0], [5, 8, -1], [4, 16, 4]]) @ turns.real / 24
        place, heading = place + (shifts * np.exp(1j * headings)) @ [1, 4, 1] / 6, headings[-1]
    return 0.15 * abs(place) / waits.sum(), *np.max(peaks, axis=0)


@pytest.mark.parametrize(
    ("body", "search", "zero", "unit"),
    [
        ("", "", [90, 85], "1deg,-1deg"),
        ("--links 5 --payload 8mm", "--harmonics 3", [2048] * 4, "1rev/4096"),
    ],
)
def test_the_file_gives_the_promised_speed_and_keeps_every_limit(cli, body, search, zero, unit):
    robot = f"{ROBOT} {MOTOR} --max-power 0.6 --max-reynolds 0.35 {body}"
    servo = f"--zero {','.join(map(str, zero))} --unit {unit}"
    line = f"optimize --objective speed {robot} {search} --max-angle 80deg --sample-rate 50 {servo} --out servo.csv"
    (found,), table = cli.records(line), pd.read_csv("servo.csv", comment="#")
    assert_allclose(table["time"], np.arange(len(table)) / 50)
    table.iloc[:, 1:] = (table.iloc[:, 1:] - zero) * np.radians(360 / 4096 if body else [1, -1])
    assert table.iloc[:, 1:].abs().max(axis=None) <= np.radians(80) + 1e-12
    payload = 3 * 8 / 150 * np.log(37.5) if body else 0
    speed, load, power, fastest = played(table, np.array(found["link_lengths_m"]) / 0.15, payload)
    assert speed == pytest.approx(found["value"], rel=1e-4)
    used = [load, power / 0.6, 970 * 0.15**2 * fastest / 100 / 0.35]
    assert 0.9 < min(used) <= max(used) <= 1
    assert 0 < found["sampling_loss"] < 0.06

    back = f"stroke --gait servo.csv --eps 1 --eta {found['eta']}"
    for options in (f"{robot} {servo}", robot, f"{ROBOT} {body}"):
        (again,) = cli.records(f"{back} {options}")
        assert (again["speed_m_s"], again["rotation"]) == pytest.approx((found["value"], 0), rel=1e-6, abs=1e-12)
    with pytest.warns(UserWarning, match="faster than the limits allow"):
        pf.trace(
            *(found["eta"], 1, "servo.csv"),
            links=len(zero) + 1,
            robot=pf.Robot(0.15, 0.004, 100, max_rate=0.9 * found["peak_rate_rad_s"]),
        )


def test_the_best_gait_for_a_motor_beats_that_for_its_box():
    body = {"length": 0.15, "radius": 0.004, "viscosity": 100}
    motor = pf.Robot(**body, stall_torque=0.06, no_load_rate=10)
    box, line = (
        pf.optimize_gait("speed", max_angle="80deg", robot=robot)
        for robot in (pf.Robot(**body, max_torque=0.06, max_rate=10), motor)
    )
    assert 1.01 * pf.trace(box.eta, 1, box.gait, robot=motor).attrs["speed_m_s"] < line.value < 0.7 * box.value
    assert line.on_limit == ("max_angle", "motor")
    assert pf.trace(line.eta, 1, line.gait, robot=pf.Robot(**body)).attrs["speed_m_s"] == pytest.approx(
        line.value, 1e-3
    )


def test_any_objective_can_be_sampled_and_saved_from_python():
    robot = pf.Robot(0.15, 0.004, 100, max_rate=10)
    smooth, found = (pf.optimize_gait("efficiency", 0.3, 1, robot=robot, sample_rate=rate) for rate in (None, "0.1kHz"))
    points = data_of(found.gait)["points"]
    assert 9.7 < 100 * np.abs(np.diff(points, axis=0)).max() <= 10
    assert found.value == pytest.approx(pf.evaluate(0.3, 1, found.gait)["efficiency"][0], rel=1e-6)
    assert found.value == pytest.approx(smooth.value * (1 - found.si["sampling_loss"]))
    again = pf.trace(0.3, 1, found.gait.write("g.csv"), robot=robot).attrs
    assert (again["pace"], again["frequency_Hz"]) == ("gait", pytest.approx(100 / (len(points) - 1)))


@pytest.mark.filterwarnings("always::UserWarning")
def test_a_frequency_gets_whole_rows(cli):
    done = cli(f"{QUICK} --frequency 1.3 --sample-rate 50 --zero 90 --degrees --out s.csv --format json")
    assert "38 rows, so it runs at 1.316 Hz, and not 1.3" in done.stderr
    (found,), (again,) = json.loads(done.stdout), cli.records(f"stroke --gait s.csv --eta 0.3 --eps 1 {ROBOT}")
    assert (again["frequency_Hz"], again["speed_m_s"]) == pytest.approx((50 / 38, found["speed_m_s"]))
    assert pd.read_csv("s.csv", comment="#")["phi1"][:-1].mean() == pytest.approx(90)
    assert cli.records(f"{QUICK} --frequency 2 --sample-rate 50")[0]["frequency_Hz"] == 2
    assert cli.records(f"{QUICK} --frequency 0.7 --sample-rate 50")[0]["frequency_Hz"] == pytest.approx(50 / 72)
    assert "which costs" in cli(f"{QUICK} --frequency 1 --sample-rate 4").stderr


def test_the_files_own_zero_and_unit_count_until_they_are_overruled(cli):
    line = f"{QUICK} --frequency 1 --sample-rate 50"
    cli(f"{line} --out plain.csv")
    # The start is in radians, whatever the servo file is to be in.
    cli(f"{line} --start plain.csv --zero 1500 --unit 0.09deg --out pulses.csv")
    plain, pulses = (data_of(pf.Gait.read(name))["points"] for name in ("plain.csv", "pulses.csv"))
    assert_allclose(pulses, plain, atol=1e-4)
    assert "straight at 1500" in cli("replay pulses.csv").stdout
    for name, options in (("pulses.csv", {"zero": 1400}), ("plain.csv", {"unit": "1deg"})):
        with pytest.warns(UserWarning, match="read otherwise, as asked"):
            pf.Gait.read(name, **options)


def test_an_edited_file_is_checked_like_any_log(cli):
    cli(f"{QUICK} --frequency 1 --sample-rate 50 --zero 90 --unit 1deg --out s.csv")
    lines, whole = Path("s.csv").read_text().splitlines(), pf.Gait.read("s.csv")
    edits = {
        "far from the first": lines[:36],
        "a spike": [*lines[:15], "0.24,170,10", *lines[16:]],
        "but the comment says 25 rows": [line.replace("Play 50", "Play 25") for line in lines],
    }
    for said, edited in edits.items():
        Path("s.csv").write_text("\n".join(edited))
        with pytest.warns(UserWarning, match=said):
            pf.Gait.read("s.csv")
    Path("s.csv").write_text("\n".join(["My robot", "", *lines]).replace("reads 90.", "reads 90, 90."))
    assert pf.Gait.read("s.csv") == whole
    Path("s.csv").write_text("\n".join(lines[2:]))
    assert "--zero 90" in cli.refusal("stroke --gait s.csv --eta 0.3 --eps 1")


def test_four_rows_fall_on_the_corners():
    """Under a limit on the rate both joints always move, so the best path is a diamond. It starts within an edge."""
    diamond = pf.evaluate(0.3, 0.5, pf.Gait.polygon([(1, 0), (0, -1), (-1, 0), (0, 1)]))
    robot = pf.Robot(0.15, 0.004, 1e4, max_rate=100)
    with pytest.warns(UserWarning, match="4 rows, which costs"):
        fastest = pf.optimize_gait("speed", 0.3, max_angle=0.5, robot=robot, sample_rate=10)
    assert fastest.value == pytest.approx(
        0.15 * np.hypot(*diamond.loc[0, ["displacement", "drift"]]) * 10 / 4, rel=0.02
    )
    assert fastest.on_limit == ("max_angle",)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("optimize --objective efficiency --sample-rate 50", "Describe the robot"),
        (f"{QUICK} --frequency 1 --sample-rate 0", "must be positive"),
        (f"{QUICK} --frequency 30 --sample-rate 50 --out s.csv", "would have 2 rows"),
        (f"{QUICK} {MOTOR} --sample-rate 1MHz --out s.csv", "from 4 to 199,999"),
        (f"{QUICK} {MOTOR} --zero 90 --unit 1deg --out s.csv", "Add --sample-rate"),
        (f"{QUICK} {MOTOR} --sample-rate 50 --unit 1deg", "Add --out"),
        (f"{QUICK} {MOTOR} --sample-rate 50 --zero 90 --out s.csv", "as in --unit 1deg"),
        (f"{QUICK} {MOTOR} --sample-rate 50 --zero mean --unit 1deg --out s.csv", "needs the number"),
        (f"{QUICK} {MOTOR} --sample-rate 50 --zero 1,2,3 --unit 1deg --out s.csv", "3 values"),
    ],
)
def test_refusals(cli, line, said):
    assert said in cli.refusal(line)
    assert not Path("s.csv").exists()
