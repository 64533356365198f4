"""Input that is valid, but is easily meant otherwise."""

import re
import warnings

import numpy as np
import pint
import pytest
from support import SQUARE_POINTS

import purcell_fast as pf

pytestmark = pytest.mark.filterwarnings("always::UserWarning")
ROBOT = "--length 2e-3 --radius 2e-5 --viscosity 1 --frequency 2"
TAIL = f"stroke --gait flap --springs 1 --eta 0.2 --eps 1 {ROBOT}"


@pytest.mark.parametrize(
    ("line", "field"),
    [
        (f"{TAIL} --stiffness 0.065", "stiffness_N_m_rad"),
        (f"stroke --gait circle --drive torque --eta 0.3 --eps 0.02 {ROBOT}", "eps_N_m"),
    ],
)
def test_real_rods_are_compared_with_the_same_spring_or_motor(cli, line, field):
    speed, options = re.search(r"flow, give (\S+) m/s.*add (.*)\.", cli(line).stderr).groups()
    (local,), (rods,) = cli.records(line), cli.records(f"{line} {options}")
    assert (rods[field], rods["speed_m_s"]) == pytest.approx((local[field], float(speed)), rel=1e-3, abs=0)


def test_a_spring_typed_in_si_units(cli):
    (meant,) = re.findall(r"For 1.4e-09 N m/rad, give (\S+)\.\n", cli(f"{TAIL} --stiffness 1.4e-9").stderr)
    assert cli.records(f"{TAIL} --stiffness {meant}")[0]["stiffness_N_m_rad"] == pytest.approx(1.4e-9, rel=1e-5, abs=0)


def test_a_robot_whose_links_collide(cli):
    said = cli(f"stroke --eta 1/3 --eps 2.5 {ROBOT}").stderr
    assert "The links collide" in said
    assert "Real rods" not in said


def test_degrees_of_eps_on_a_gait_that_has_its_own_size(cli):
    pf.Gait.polygon(np.radians(60) * np.array(SQUARE_POINTS)).write("sized.csv")
    pf.Gait.polygon(SQUARE_POINTS).write("unit.csv")
    assert "reach 60 deg as written" in cli("stroke --eta 0.3 --eps 60deg --gait sized.csv").stderr
    assert "as written" not in cli("stroke --eta 0.3 --eps 60deg --gait unit.csv").stderr


@pytest.mark.parametrize("command", ["stroke", "grid"])
def test_a_flap_with_no_spring(cli, command):
    assert "--springs 1 --stiffness" in cli(f"{command} --gait flap --eta 0.2 --eps 1").stderr


def test_quantities_keep_their_digits_and_decibels_are_refused():
    units = pint.UnitRegistry()
    units.formatter.default_format, units.separate_format_defaults = ".1f~P", True
    assert pf.Robot(length=1.26 * units.mm, radius=1e-5, viscosity=1, frequency=1).length == pytest.approx(1.26e-3)
    with pytest.raises(ValueError, match="dBm"):
        pf.Robot(length=1e-3, radius=1e-5, viscosity=1, max_power="10dBm")


def test_a_filter_may_hold_an_iterator():
    path = pf.write_sweep("r.parquet", "0.2,0.3", "1,2,3")
    assert len(pf.load(path, filters=[("eps", "in", iter([1, 2]))])) == 8


def test_reading_a_gait_file_never_swaps_the_warning_filters(monkeypatch):
    """Two threads that did so at once could leave every warning silenced."""
    np.save("g.npy", SQUARE_POINTS)
    pf.Gait.read("g.npy")
    with monkeypatch.context() as patch:
        patch.setattr(warnings, "catch_warnings", None)
        assert pf.Gait.read("g.npy").name == "g"
