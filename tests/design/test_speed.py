"""The fastest stroke within a motor's limits, checked from its saved file."""

from functools import cache

import loops
import numpy as np
import pandas as pd
import pytest
import slow_rods
import slow_solver
from manual import run_page
from support import ROOT

import purcell_fast as pf

BODY = {"length": 2e-3, "radius": 2e-5, "viscosity": 1.0}
DRAG_ALONG = 2 * np.pi / np.log(100)


def options(values):
    return " ".join(f"--{name.replace('_', '-')} {value}" for name, value in values.items())


def loads(path, metric, every=1):
    """What a servo meets that moves evenly from row to row: by limit, the values at both ends of each edge."""
    table = pd.read_csv(path, comment="#")
    angles = table[["phi1", "phi2"]].to_numpy()
    rates = (np.diff(angles, axis=0) / np.diff(table["time"])[:, None])[::every]
    torques = np.array([[metric(*shape) for shape in ends[::every]] for ends in (angles[:-1], angles[1:])])
    torques = np.einsum("knij,nj->kni", torques, rates) * BODY["length"] ** 3
    found = {"max_rate": np.abs(rates).max(axis=1), "max_torque": np.abs(torques).max(axis=(0, 2))}
    return found | {"max_power": (torques * rates).sum(axis=2).max(axis=0)}


def test_under_a_power_limit_the_speed_is_what_the_best_efficiency_implies():
    found = pf.optimize_gait("speed", robot=pf.Robot(**BODY, max_power="0.1uW"))
    assert found.value == pytest.approx(np.sqrt(0.0130685 * 1e-7 / (DRAG_ALONG * BODY["length"])), rel=2e-5)
    assert found.eta == pytest.approx(0.27228, abs=1e-5)
    assert found.si["mean_power_W"] == pytest.approx(1e-7)


@pytest.mark.parametrize(
    "limits", [{"max_rate": 30}, {"max_torque": 4e-9}, {"max_rate": 30, "max_torque": 4e-9, "max_power": 1.2e-7}]
)
def test_the_saved_file_keeps_the_limits_and_beats_the_square_and_the_circle(cli, monkeypatch, limits):
    monkeypatch.setattr("purcell_fast.swimmers.traces.advice.comparison_with_rods", lambda *given: None)
    robot = options(BODY | limits)
    (found,) = cli.records(f"optimize --objective speed {robot} --max-angle 85deg --out servo.csv")
    eta, table = found["eta"], pd.read_csv("servo.csv", comment="#")
    met = loads("servo.csv", lambda *shape: DRAG_ALONG * slow_solver.connection_and_metric(eta, *shape)[1], every=3)
    used = np.array([met[name] / most for name, most in limits.items()])
    assert 0.99 < used.max(axis=0).min() < used.max() < 1.005
    assert sum(value for name, value in found.items() if name.endswith("_share")) == pytest.approx(1)
    assert table["time"].iloc[-1] == pytest.approx(1 / found["frequency_Hz"], rel=1e-4)
    assert table[["phi1", "phi2"]].abs().max(axis=None) <= np.radians(85)
    assert loops.windings(table[["phi1", "phi2"]].to_numpy()) == {-1, 0}

    (again,) = cli.records(f"stroke --gait servo.csv --eps 1 --eta {eta} {robot}")
    assert again["speed_m_s"] == pytest.approx(found["value"], rel=1e-9)
    assert found["value"] == pytest.approx(again["displacement"] * BODY["length"] / table["time"].iloc[-1], rel=1e-4)
    for shape in ("square", "circle"):
        tried = [
            pf.trace(eta, eps, shape, steps=128, robot=pf.Robot(**BODY, **limits)).attrs["speed_m_s"]
            for eta in (0.23, 0.3, 0.37)
            for eps in (1.0, 1.25, 1.48)
        ]
        rival = found["value"] / (1 + found[f"gain_over_{shape}"])
        assert 0.95 * rival < max(tried) < 1.001 * rival < found["value"]


def test_with_only_a_rate_limit_both_joints_always_move_at_it():
    robot = pf.Robot(**BODY, max_rate=30)
    found = pf.optimize_gait("speed", robot=robot)
    slower = pf.trace(found.eta, 1, found.gait, robot=robot)[["phi1_rate_rad_s", "phi2_rate_rad_s"]].abs().min(axis=1)
    assert slower.median() > 0.98 * 30


def test_the_manuals_robot_of_real_rods(cli, monkeypatch):
    # The page runs the same long search, which is then done only once.
    monkeypatch.setattr("purcell_fast.design.search.optimize_gait", cache(pf.optimize_gait))
    run_page(cli, page := ROOT / "docs" / "robots.md")
    lines = [line.split(" ", 1)[1] for line in page.read_text().splitlines() if line.startswith("purcell-fast ")]
    found, again, _, lagging, replayed = (cli.records(line.split(" --plot")[0])[0] for line in lines[:5])
    speeds = [found["value"], again["speed_m_s"], lagging["speed_m_s"], 0.15 * replayed["measured_speed"]]
    assert speeds == pytest.approx([7.5e-3, 7.5e-3, 7.3e-3, 7.4e-3], abs=5e-5)
    assert found["link_lengths_m"] == pytest.approx([0.055, 0.041, 0.055], abs=5e-4)
    assert found["on_limit"] == "max_angle, motor, max_reynolds"
    assert min(found["gain_over_square"], found["gain_over_circle"]) > 0.02
    assert replayed["drag_ratio"] == pytest.approx(again["drag_ratio"], rel=0.05)
    assert replayed["drag_ratio"] == pytest.approx(1.5, abs=0.05)

    angles = np.radians(pd.read_csv("servo.csv", comment="#")[["phi1", "phi2"]].to_numpy() - 90)
    rates = 50 * np.diff(angles, axis=0)
    metrics = np.array([slow_rods.connection_and_metric(found["eta"], 37.5, *row, drag=1)[1] for row in angles[:24]])
    torques = 29.1 * 0.15**3 * np.einsum("knij,nj->kni", np.array([metrics[:-1], metrics[1:]]), rates[:23])
    assert 0.97 < (np.abs(torques) / 0.21575 + np.abs(rates[:23]) / 8.7266).max() < 1.002


@pytest.mark.parametrize("more", ["", options(BODY), options(BODY) + " --frequency 5", "--max-angle 60deg"])
def test_with_no_limit_there_is_no_fastest_stroke(cli, more):
    assert "no answer without a limit" in cli.refusal(f"optimize --objective speed {more}")


def test_progress_is_shown_unless_quiet(cli, monkeypatch):
    monkeypatch.setattr("purcell_fast.runner.progress._PlainLines.due", 0)
    assert "optimize: 1 of 4 climbs" in cli("optimize --objective efficiency").stderr
    assert "climbs" not in cli("optimize --objective efficiency --quiet").stderr
