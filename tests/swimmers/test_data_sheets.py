"""A hobby robot's numbers as they are printed: a motor's line, a bound on inertia, springs, a payload and a clock."""

import json
import pickle
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pint
import pytest
import scipy.io
from numpy.testing import assert_allclose
from support import SQUARE_POINTS

import purcell_fast as pf

BODY = {"length": 0.15, "radius": 0.004, "viscosity": 100}
ROBOT = "--length 15cm --radius 4mm --viscosity 100"
SQUARE = f"stroke --eta 1/3 --eps 1 {ROBOT}"
TAIL = f"stroke --gait flap --springs 1 --eta 0.2 --eps 1 {ROBOT} --frequency 2"
CIRCLE = f"stroke --gait circle --drive torque --eta 0.3 {ROBOT} --frequency 2"
DRAG_ALONG = 2 * np.pi * 100 / np.log(37.5)
RATES, TORQUES = ["phi1_rate_rad_s", "phi2_rate_rad_s"], ["torque1_N_m", "torque2_N_m"]


def test_the_square_on_a_motors_line(cli):
    (found,) = cli.records(f"{SQUARE} --stall-torque 0.18 --no-load-rate 10 --out t.csv")
    assert 1 / found["frequency_Hz"] == pytest.approx(1.004497, abs=1e-6)
    assert found["speed_m_s"] == pytest.approx(8.98771e-3, abs=1e-8)
    # The moving joint is always the tighter, so the times at its torque and at its rate add up.
    assert 1 / found["frequency_Hz"] == pytest.approx(0.0629121348 * DRAG_ALONG * 0.15**3 / 0.18 + 8 / 10, rel=1e-6)
    trace = pd.read_csv("t.csv")
    assert_allclose((np.abs(trace[TORQUES].to_numpy()) / 0.18 + np.abs(trace[RATES].to_numpy()) / 10).max(axis=1), 1)
    assert (found["peak_motor_load"], found["motor_limit_share"]) == pytest.approx((1, 1))


def test_each_value_is_echoed_in_si_units(cli):
    sheet = "--viscosity 100000cSt --density 0.97g/cm3 --stall-torque 2.2kg·cm --no-load-rate 0.12s/60°"
    (found,) = cli.records(f"stroke --link-lengths 2,1,3 --eps 1 --length 6in --radius 4mm {sheet} --max-power 200mW")
    said = {"length_m": 0.1524, "radius_m": 0.004, "viscosity_Pa_s": 97, "density_kg_m3": 970, "max_power_W": 0.2}
    said |= {"stall_torque_N_m": 0.2157463, "no_load_rate_rad_s": 8.726646}
    assert {name: found[name] for name in said} == pytest.approx(said)
    assert found["link_lengths_m"] == pytest.approx([0.0508, 0.0254, 0.0762])


def test_a_box_that_no_motor_fills_points_to_the_line(cli):
    said = cli(f"{SQUARE} --max-torque 0.05 --max-rate 10").stderr
    (speed,) = re.findall(r"--stall-torque and --no-load-rate.* (\S+) m/s", said)
    (real,) = cli.records(f"{SQUARE} --stall-torque 0.05 --no-load-rate 10")
    assert float(speed) == pytest.approx(real["speed_m_s"], rel=1e-3)
    for one_far_off in ("--max-torque 0.05 --max-rate 1000", "--max-torque 5 --max-rate 10"):
        assert "--stall-torque" not in cli(f"{SQUARE} {one_far_off}").stderr


def test_the_reynolds_number_sets_the_pace(cli):
    robot = pf.Robot(0.15, 0.004, 5, density=970, max_reynolds=1)
    trace = pf.trace(eps=0.8, links=4, robot=robot)
    lengths, places = np.full(4, 0.15 / 4), (trace["x_m"] + 1j * trace["y_m"]).to_numpy()
    tilts = np.cumsum([0 * places.real, trace["phi1"], trace["phi2"], trace["phi3"]], axis=0).T
    tilts += (trace["theta"].to_numpy() - tilts[:, 1:3].mean(axis=1))[:, None]
    points = np.cumsum(np.column_stack([0 * places, lengths * np.exp(1j * tilts)]), axis=1)
    moves, waits = np.abs(np.diff(points + (places - points[:, 2])[:, None], axis=0)), np.diff(trace["time_s"])
    assert_allclose(970 * 0.15 / 5 * moves[waits > 0].max(axis=1) / waits[waits > 0], 1, rtol=1e-2)
    assert (trace.attrs["reynolds"], trace.attrs["reynolds_limit_share"]) == pytest.approx((1, 1))
    assert "water's density" in cli(f"{SQUARE} --max-reynolds 0.1").stderr
    with pytest.warns(UserWarning, match="max_reynolds=1 sets the pace"):
        pf.trace(0.3, 1, robot=pf.Robot(**BODY, max_reynolds=3))


@pytest.mark.parametrize(
    ("line", "name", "value", "field", "in_si", "size"),
    [
        (TAIL, "stiffness", "5mN*m/rad", "stiffness_N_m_rad", 0.005, 2 * DRAG_ALONG * 0.15**3),
        (TAIL, "stiffness", "1N·mm/deg", "stiffness_N_m_rad", 0.18 / np.pi, 2 * DRAG_ALONG * 0.15**3),
        (CIRCLE, "eps", "20mN*m", "eps_N_m", 0.02, 2 * DRAG_ALONG * 0.15**3),
        (f"{SQUARE} --max-rate 5", "payload", "8mm", "payload_radius_m", 0.008, 0.15 / 3 / np.log(37.5)),
    ],
)
def test_springs_torques_and_payloads_in_si_units(cli, line, name, value, field, in_si, size):
    done = cli(f"{line} --{name} {value} --format json")
    (found,), pure = json.loads(done.stdout), cli(f"{line} --{name} {in_si / size} --format json")
    assert (found[name], found[field]) == pytest.approx((in_si / size, in_si))
    assert json.loads(pure.stdout)[0]["speed_m_s"] == pytest.approx(found["speed_m_s"])
    assert "not in SI units" not in done.stderr
    assert re.search(rf"--{name} is not in SI units: .* {in_si:.3g} .* here", pure.stderr)
    # Real rods have another unit of drag, and still the same spring or sphere.
    (rods,) = cli.records(f"{line} --{name} {value} --slenderness auto")
    assert rods[field] == pytest.approx(in_si)
    assert (
        f"give {rods['speed_m_s']:.4g} m/s and {rods['mean_power_W']:.4g} W: add --slenderness auto.\n" in done.stderr
    )


def test_quantities_are_converted_for_a_robot_too():
    units, robot = pint.UnitRegistry(), pf.Robot(**BODY, frequency=1)
    given = {"stiffness": units("50 mN*m/rad"), "payload": units("8 mm"), "drive": "torque"}
    found = pf.trace(0.3, units("10 mN*m"), "circle", robot=robot, **given).attrs
    assert [found[name] for name in ("stiffness_N_m_rad", "payload_radius_m", "eps_N_m")] == pytest.approx(
        [0.05, 0.008, 0.01]
    )
    assert pf.trace(0.3, "60deg", robot=robot, payload=50 * units.percent).attrs["payload"] == 0.5
    assert pf.trace(0.3, 1, robot=robot, payload="0mm").attrs["payload"] == 0


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (f"{SQUARE} --stall-torque 0.18", "--stall-torque needs --no-load-rate"),
        (f"{SQUARE} --no-load-rate 10", "--no-load-rate needs --stall-torque"),
        (f"{SQUARE} --max-reynolds 1 --frequency 1", "--frequency excludes --max-reynolds"),
        (f"{SQUARE} --max-rate 5 --stiffness 5mN*m/rad", "a change of pace changes the path"),
        (f"{SQUARE} --frequency 1 --viscosity 5000cSt", "--density"),
        (f"{SQUARE} --frequency 1 --payload 20g", "a sphere's radius"),
        (f"{SQUARE} --frequency 1 --payload 100m", "go up to 1e+03, or 13.8 m"),
        (f"{SQUARE} --frequency 1 --payload 0,8cm", "write 0.8cm"),
        (f"{TAIL} --stiffness 5mN*m", "has no angle in it"),
        (f"{CIRCLE} --eps 2mN*m --springs 1", "eps is an angle there"),
        (f"{CIRCLE} --eps 60deg", "a torque, not an angle"),
        ("stroke --eta 0.3 --eps 1 --stiffness 5mN*m/rad", "given its --length"),
        ("grid --eta 0.3 --eps 1 --payload 8mm", "given its --length"),
        ("grid --eta 0.3 --eps 2mN*m --drive torque", "given its --length"),
    ],
)
def test_refusals(cli, line, said):
    assert said in cli.refusal(line)


def square_file(header, times):
    rows = [f"{time},{one},{two}" for time, (one, two) in zip(times, SQUARE_POINTS * 2, strict=False)]
    Path("g.csv").write_text("\n".join([f"{header},phi1,phi2", *rows]))
    return f"{SQUARE} --gait g.csv"


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("time_s", [0, 0.5, 1, 1.5, 2]),
        ("t (s)", [7, 7.5, 8, 8.5]),
        ("millis", [0, 200, 1000, 1200, 2000]),
        ("# A log. Time in ms.\ntime", [0, 500, 1000, 1500]),
        ("time", ["12:00:01.0", "12:00:01.5", "12:00:02.0", "12:00:02.5"]),
    ],
)
def test_times_with_a_unit_need_no_frequency(cli, header, times):
    (found,) = cli.records(square_file(header, times))
    assert (found["frequency_Hz"], found["speed_m_s"]) == pytest.approx((0.5, 0.5 * 0.15 * found["distance"]))


@pytest.mark.parametrize("header", ["time", "t (ticks)", "# settling time in s: 3\ntime"])
def test_the_unit_of_time_is_not_guessed(cli, header):
    assert "time_s or time_ms has" in cli.refusal(square_file(header, [0, 0.25, 0.5, 0.75]))


@pytest.mark.filterwarnings("always::UserWarning")
def test_another_pace_than_the_files_is_pointed_out(cli):
    line = square_file("time_s", [0, 0.5, 1, 1.5])
    done = cli(f"{line} --frequency 1 --format json")
    assert "give 0.5 Hz, or 2 s a cycle, but it is run at 1 Hz" in done.stderr
    assert json.loads(done.stdout)[0]["frequency_Hz"] == 1
    assert "Hz" not in cli(f"{line} --frequency 30rpm").stderr
    assert "The limits set the pace, and not the times of g, which give 0.5 Hz" in cli(f"{line} --max-rate 10").stderr
    assert "not the times of g." in cli(f"{square_file('time', [0, 1, 2, 3])} --max-rate 10").stderr


def test_times_that_are_quantities_need_no_frequency():
    robot, ticks = pf.Robot(**BODY), np.arange(4) * 500
    for times in (pint.Quantity(ticks, "ms"), ticks.astype("m8[ms]")):
        assert pf.trace(0.3, 1, pf.Gait.polygon(SQUARE_POINTS, times=times), robot=robot).attrs["frequency_Hz"] == 0.5
    for times in (ticks, pint.Quantity(ticks, "percent")):
        with pytest.raises(ValueError, match="if they had a unit"):
            pf.trace(0.3, 1, pf.Gait.polygon(SQUARE_POINTS, times=times), robot=robot)


def test_a_large_sphere_is_no_point(cli):
    assert "taken as a point" in cli(f"{SQUARE} --frequency 1 --payload 3cm").stderr


def test_a_trace_for_matlab_and_excel(cli):
    for suffix in (".parquet", ".mat", ".xlsx") * 2:
        cli(f"{SQUARE} --frequency 0.7 --slenderness auto --out t{suffix}")
    trace, arrays = pd.read_parquet("t.parquet"), scipy.io.loadmat("t.mat")
    pd.testing.assert_frame_equal(pd.read_excel("t.xlsx", sheet_name="trace", dtype=float), trace, check_exact=True)
    assert np.array_equal(np.hstack([arrays[name] for name in trace]), trace)
    assert json.loads(arrays["provenance"][0]) == trace.attrs
    assert cli.records(f"{SQUARE} --gait t.xlsx")[0]["frequency_Hz"] == pytest.approx(0.7)


def test_a_users_own_workbook_or_variables_are_kept(cli):
    cli(f"{SQUARE} --frequency 1 --out t.xlsx")
    book = openpyxl.load_workbook("t.xlsx")
    book.create_sheet("my chart")
    book.save("t.xlsx")
    scipy.io.savemat("t.mat", {"time": [1.0, 2]})
    for name in ("junk.mat", "junk.xlsx"):
        Path(name).write_text("mine")
    for name in ("t.xlsx", "t.mat", "junk.mat", "junk.xlsx"):
        assert "--overwrite" in cli.refusal(f"stroke --eta 0.3 --eps 1 --out {name}")


def test_a_trace_too_long_for_a_sheet_leaves_no_file(cli, monkeypatch):
    monkeypatch.setattr("purcell_fast.store.export_sheets.SHEET_ROWS", 10)
    assert "Save it as .csv" in cli.refusal("stroke --eta 0.3 --eps 1 --out t.xlsx")
    assert list(Path().iterdir()) == []


def test_a_robot_that_was_pickled_without_the_newer_limits():
    robot = pf.Robot(**BODY, max_rate=5)
    for name in ("stall_torque", "no_load_rate", "max_reynolds"):
        del vars(robot)[name]
    assert pickle.loads(pickle.dumps(robot)) == pf.Robot(**BODY, max_rate=5)
