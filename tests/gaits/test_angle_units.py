"""In which unit a file's angles are taken, and who has the last word on it."""

import re

import numpy as np
import pytest
from gait_files import KITE, is_kite, lines, table
from numpy.testing import assert_allclose

from purcell_fast.gaits.gait import data_of

SETTINGS = [
    "inDegrees=yes",
    "inDegrees = true",
    "in_degrees: 1",
    "# INDEGREES=YES",
    "radians=false",
    "<inDegrees>true</inDegrees>",
]
SENTENCES = ["# units: deg", "Units,degrees", "AngleUnits=Degrees", "# all angles are degrees", "# Winkel in Grad"]
SENTENCES += ["# angles in degrees, rates in rad/s", "# converted from radians to degrees", "# units: s, deg"]


@pytest.mark.parametrize("note", SETTINGS + SENTENCES)
def test_notes_that_say_degrees(read, note, recwarn):
    assert is_kite(read(table(f"{note}\nphi1,phi2", "AB")))
    small = read(table(f"{note}\nphi1,phi2", "ab"))
    assert_allclose(data_of(small)["points"], np.radians(KITE))
    assert len(recwarn) == (note in SENTENCES)


@pytest.mark.parametrize(
    "note",
    [
        "inDegrees=no\nRotations are in degrees (yes) or radians (no).",
        "version=1 inDegrees=no rows=4",
        "# degree: 1",
        "# rates in deg/s",
        "# two degrees of freedom, amplitude 45 degrees",
        "# in radians, not degrees",
        "# in steps of 0.1 s, 3 cycles",
    ],
)
def test_notes_that_do_not(read, note):
    assert is_kite(read(table(f"{note}\nphi1,phi2", "ab")))


@pytest.mark.parametrize(
    ("head", "form"),
    [
        ("t,phi1,phi2\n[s],[deg],[deg]\n-,-,-", "{t},{A},{B}"),
        ("t,phi1,phi2\n# s,deg,deg", "{t},{A},{B}"),
        ("s,deg,deg\nt,phi1,phi2", "{t},{A},{B}"),
        ("t,phi1,phi2\ns,-,-", "{t},{a},{b}"),
        ("```csv\nphi1,phi2,note\n-,-,text", "{a},{b},ok"),
        ("| phi1 | phi2 |\n|---|---|", "| {a} | {b} |"),
        ("phi1,phi2,unit", "{A},{B},deg"),
        ("phi1,phi2,temp,unit", "{a},{b},25,deg"),
        ("note,phi1,phi2", "run #1,{a},{b}"),
        ("phi1 phi2", "{A} deg {B} deg"),
        ("phi1,phi2", "{A} degrees,{b}rad"),
    ],
)
def test_units_beside_the_header_and_in_the_cells(read, head, form):
    assert is_kite(read(lines(head, form)))


@pytest.mark.parametrize(
    "head", ["# units: mrad\nq1,q2", "# angles in revolutions", "q1_ticks,q2_ticks", "q1,q2\nmrad,mrad", "x/pi,y/pi"]
)
@pytest.mark.filterwarnings("ignore:.*names no angle")
def test_other_units_are_not_taken_for_radians(read, head):
    with pytest.raises(ValueError, match="is not known"):
        read(table(head, "ab"))


def test_who_has_the_last_word_on_the_unit(read):
    with pytest.warns(UserWarning, match="states its own unit"):
        assert is_kite(read(table("inDegrees=no\nq1,q2", "ab"), degrees=True))
    with pytest.warns(UserWarning, match="says degrees, but the angles are read as radians"):
        assert is_kite(read(table("# in degrees\nq1,q2", "ab"), degrees=False))
    with pytest.warns(UserWarning, match="mentions degrees"):
        assert is_kite(read(table("# the servo takes degrees\nq1,q2", "ab")))
    with pytest.raises(ValueError, match="another line radians"):
        read(table("# in radians\n# tilt in degrees\nq1,q2", "ab"))
    mixed = "pi/2,0\n45,pi\n0,1"
    assert_allclose(data_of(read(mixed, degrees=True))["points"], np.radians([(90, 0), (45, 180), (0, 1)]))
    with pytest.raises(ValueError, match="line 3: 2 has no unit"):
        read("pi/2,0\n45deg,1\n2,0.5")


def test_the_question_for_a_unit_fits_its_reader(read, cli):
    with pytest.raises(ValueError, match=re.escape("Gait.read(path, degrees=True); for radians, with degrees=False.")):
        read(table("q1,q2", "AB"))
    assert cli.refusal("stroke --eta 0.3 --eps 1 --gait g.csv").endswith("--degrees; for radians, with --radians.\n")
