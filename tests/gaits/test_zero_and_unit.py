"""Files in a servo's own readings."""

from pathlib import Path

import numpy as np
import pint
import pytest
from gait_files import KITE, circle, is_kite, log_of, told
from numpy.testing import assert_allclose

import purcell_fast as pf
from purcell_fast.gaits.gait import data_of, how_read

TICKS = log_of(512 + np.rint(circle(48) / 0.29326), names="pos1,pos2")
STROKE = "stroke --eta 1/3 --eps 1 --gait g.csv"


def test_encoder_ticks(cli):
    Path("g.csv").write_text(TICKS)
    refusal = cli.refusal(STROKE)
    assert "ticks" in refusal and "--zero" in refusal and "--unit" in refusal and "--degrees" not in refusal
    assert "far from straight" in told(TICKS, degrees=True)[1]
    assert "suggests ticks" in told(TICKS, degrees=True, zero=512)[1]
    (record,) = cli.records(STROKE, "--zero", 512, "--unit", "0.29326deg")
    assert (record["displacement"], record["efficiency"]) == pytest.approx((0.04131, 0.00850), rel=3e-3)


@pytest.mark.parametrize(
    "command",
    [
        "grid --eta 0.3 --eps 1 --out r.parquet --gait",
        "series --eta 0.3 --order 2 --gait",
        "curvature --eta 0.3 --out c.png --gait",
        "optimize --objective displacement --harmonics 1 --eta 0.3 --start",
    ],
)
def test_every_command_that_reads_a_gait_takes_them(cli, command):
    Path("g.csv").write_text(TICKS)
    cli(f"{command} g.csv --zero mean --unit 0.29deg")
    assert "no gait here is a file" in cli.refusal(f"{command} circle --zero 90")


def test_in_a_sweep_file(cli):
    Path("g.csv").write_text(TICKS)
    Path("s.toml").write_text('eta = "1/3"\neps = 1\ngait = "g.csv"\nzero = [512, 512]\nunit = "0.29326deg"\nout = "r"')
    cli("run s.toml")
    assert pf.load("r")["displacement"][0] == pytest.approx(0.04131, rel=3e-3)


@pytest.mark.parametrize(
    ("values", "names", "options"),
    [
        (np.degrees(KITE) + 90, "servo1,servo2", {"zero": 90, "degrees": True}),
        (np.add(np.degrees(KITE), (90, 85)), "q1_deg,q2_deg", {"zero": "90, 85"}),
        (np.degrees(KITE) * (1, -1) + 90, "q1_deg,q2_deg", {"zero": (90, 90), "unit": "deg,-1deg"}),
        (KITE * 1000, "q1 (mrad),q2 (mrad)", {"unit": "1mrad"}),
        (KITE * 1000, "q1,q2", {"unit": 0.001}),
        (KITE * 1000, "q1,q2", {"unit": 1 * pint.UnitRegistry().mrad}),
        (KITE * 2048 / np.pi + 2048, "q1_ticks,q2_ticks", {"unit": "360/4096deg", "zero": np.int64(2048)}),
        (KITE * -2048 / np.pi, "q1,q2", {"unit": "-pi/2048"}),
        (KITE + np.array([0, 3]), "q1_rad,q2_rad", {"zero": "0,mean"}),
    ],
)
def test_forms(read, values, names, options):
    assert is_kite(read(log_of(values, names=names), **options))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"zero": "90deg"}, "file's own unit"),
        ({"zero": "1,2,3"}, "two joints"),
        ({"zero": float("nan")}, "zero nan"),
        ({"unit": "0deg"}, "unit 0deg"),
        ({"unit": "3 mm"}, "such as 0.088deg"),
        ({"unit": "1,-1"}, "a plain number is in radians"),
    ],
)
def test_wrong_values(read, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(log_of(circle(12)), **options)


def test_what_was_taken_is_said(read):
    gait = read(TICKS, zero="mean", unit="0.29deg")
    assert how_read(gait) == "columns pos1, pos2, in units of 0.29 deg, straight at 512"
    assert "says degrees, but is read in units of 2 deg" in told(log_of(circle(12)), unit="2deg")[1]
    assert told(log_of(circle(12, 20) + 90), zero=0)[1] == ""


def test_an_optimised_gait_is_not_taken_for_a_damaged_log():
    assert told("# purcell-fast optimize: rotation\n" + log_of(circle(12, 20) + 90))[1] == ""
    assert "round 2 times" in told("# purcell-fast optimize: rotation\n" + log_of(np.tile(circle(12), (2, 1))))[1]


def test_fourier_coefficients(read):
    gait = read("n,cos1,cos2,sin1,sin2\n0,90,100,0,0\n1,10,0,0,20", zero=90, unit="1deg,-1deg")
    assert_allclose(
        np.degrees([data_of(gait)[kind] for kind in ("cos", "sin")]), [[[0, -10], [10, 0]], [[0, 0], [0, -20]]]
    )
