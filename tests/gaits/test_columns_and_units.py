"""Which columns of a table are taken, in which unit, and when the reader must ask."""

import re

import numpy as np
import pytest
from gait_files import KITE, PICK, is_kite, lines, table
from numpy.testing import assert_allclose

import purcell_fast as pf
from purcell_fast.gaits.gait import data_of, from_bytes, how_read


@pytest.mark.parametrize(
    ("text", "displacement"),
    [
        ("q1,q2,omega1,omega2,alpha1,alpha2\n1,0,0,-1,-2,0\n0,-1,-1,0,0,2\n-1,0,0,1,2,0\n0,1,1,0,0,-2", 0.0341876),
        ("walk\ninDegrees=yes\nendheader\nq1\tq2\n2.5\t2.5\n2.5\t-2.5\n-2.5\t-2.5\n-2.5\t2.5", 0.00015661),
        ("joint1_angle,joint1_vel,joint2_angle,joint2_vel\n1,0,1,0\n1,0,-1,0\n-1,0,-1,0\n-1,0,1,0", 0.0601875),
        ("q1: 45° q2: 45°\nq1: 45° q2: -45°\nq1: -45° q2: -45°\nq1: -45° q2: 45°", 0.0422027),
        ("phi1_deg,phi2_deg\n-,-\n45,45\n45,-45\n-45,-45\n-45,45", 0.0422027),
        ("pi/4,π/4\n0.25*pi,-45deg\n-pi/4,-2pi/8\n-45°,pi / 4", 0.0422027),
    ],
)
def test_right_values(read, text, displacement):
    assert pf.evaluate(1 / 3, 1, read(text))["displacement"][0] == pytest.approx(displacement, abs=1e-7)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("t,theta1,omega1,alpha1,theta2,omega2,alpha2", "taxxbyy"),
        ("alpha1,alpha2,omega1,omega2", "abxy"),
        ("phi1,phi2,omega1,omega2,alpha1,alpha2", "abxyxy"),
        ("q1,q2,qd1,qd2,qdd1,qdd2,tau1,tau2", "abxyxyxy"),
        ("theta1,theta2,alpha1 (rad/s^2),alpha2 (rad/s²)", "abxy"),
        ("theta1,theta2,alpha1,alpha2\nrad,rad,rad/s2,rad/s2", "abxy"),
        ("joint1 (deg/s),joint2 (deg/s),joint1 (deg),joint2 (deg)", "xyAB"),
        ("joint1 (Nm),joint2 (Nm),Joint 1 Angle [deg],Joint 2 Angle [deg]", "xyAB"),
        ("joint1Vel,joint2Vel,joint1Pos,joint2Pos", "xyab"),
        ("phi1_rad_s,phi2_rad_s,phi1Deg,phi2Deg", "xyAB"),
        ("/jointset/j1/q1/value,/jointset/j1/q1/speed,/jointset/j2/q2/value,/jointset/j2/q2/speed", "axby"),
        ("position[1],position[0],velocity[1],velocity[0]", "bayx"),
        ("phi1 (measured),phi2 (measured)", "ab"),
        ("phi1,phi2,theta1,theta2", "abxy"),
        ("alpha1,alpha2,theta1,theta2,theta3", "abxyx"),
        ("theta1,theta2,servo1_us,servo2_us", "abnn"),
        ("phi1 [-],alpha2 [-]", "ab"),
    ],
)
def test_the_angles_among_other_columns(read, header, cells):
    assert is_kite(read(table(header, cells)))


@pytest.mark.parametrize(
    ("header", "cells", "cause", "columns"),
    [
        ("theta1,theta2,alpha1,alpha2", "abxy", "may be alpha1, alpha2 or theta1, theta2", "theta1,theta2"),
        ("alpha1,alpha2,omega1,omega2,x1,x2", "xyxyab", "may be alpha1, alpha2 or x1, x2", ["X1", "X2"]),
        ("hip,knee,omega1,omega2,alpha1,alpha2", "abxyxy", "accelerations", "hip, knee"),
        ("phi1_cmd,phi2_cmd,phi1_meas,phi2_meas", "xyab", "may be phi1_cmd", (3, 4)),
        ("phi1_cmd,phi2_cmd,enc1,enc2", "xyab", "may be phi1_cmd", "enc1,4"),
        ("t,phi1_cmd,phi2_meas", "tab", "cannot tell", "2,3"),
        ("t,theta1,theta2,theta3", "txab", "has two joints", "theta2,theta3"),
        ("q0,q1,q2", "bax", "has two joints", "q1,q0"),
        ("joint1_angle,joint2_angle,joint3_angle", "abx", "has two joints", "1,2"),
        ("theta1,theta2,joint3", "abx", "has two joints", "1,2"),
        ("a1,a2,a3", "tab", "cannot tell", "2,3"),
        ("t,torque1,torque2", "tab", "no angle", "torque1,torque2"),
        ("hip,knee,phi1',phi2'", "abxy", "among 4 columns", "hip,knee"),
        ("# joint torques in N m\njoint1,joint2", "ab", "no angle", "1,2"),
        ("φ̇1,φ̇2", "ab", "no angle", "1,2"),
        ("t,hip (deg),knee (deg),load", "tABx", "t, hip .deg., knee .deg., load", "hip,knee"),
        ("t,hip,knee,load\ns,deg,deg,N", "tABx", "among 4 columns", "2,3"),
        ("# t hip_deg knee_deg load", "tABx", "among 4 columns", "2,3"),
        ("front (A),rear (B),x,y", "abxy", "among 4 columns", "front,rear"),
        ("", "xyab", "among 4 columns", np.array([3, 4])),
    ],
)
def test_an_uncertain_choice_is_refused_until_it_is_made(read, header, cells, cause, columns):
    with pytest.raises(ValueError, match=f"{cause}.*{PICK}"):
        read(table(header, cells))
    assert is_kite(read(table(header, cells), columns=columns))


@pytest.mark.parametrize("other", ["phi1_cmd,phi2_cmd", "target1,target2", "pos1,pos2"])
def test_a_plain_pair_is_taken_beside_another_with_a_warning(read, other):
    with pytest.warns(UserWarning, match=f"theta1, theta2 are read as the angles, not .*{PICK}'{other}'"):
        assert is_kite(read(table(f"{other},theta1,theta2", "xyab")))


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("a", "names one column"),
        ("1,2,3", "give two names"),
        ("0,1", "count from 1"),
        ((True, 2), "give two names"),
        (2, "give two names"),
        ("a,", "give two names"),
        ("a,1", "one column twice"),
        ("a,z", "no column z. It holds a, b, 3, 4"),
        ("1,5", "no column 5"),
        ("a,c", "2 columns are named c"),
    ],
)
def test_wrong_columns(read, columns, cause):
    with pytest.raises(ValueError, match=cause):
        read(table("a,b,c,c", "abxy"), columns=columns)


def test_fourier_coefficients_are_never_taken_for_points(read):
    with pytest.warns(UserWarning, match="no columns are picked"):
        assert "cos" in data_of(read("n,cos1,cos2,sin1,sin2\n1,1,0,0,1\n2,0,1,0,0\n3,1,1,0,0", columns="2,3"))


def test_a_third_joint_among_fourier_coefficients(read):
    with pytest.raises(ValueError, match="phi3_cos belongs to a third joint"):
        read("harmonic,phi1_cos,phi2_cos,phi3_cos,phi1_sin,phi2_sin,phi3_sin\n1,1,0,1,0,1,0")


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


@pytest.mark.parametrize("joint", [1, 2])
@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("count", [6, 200])
def test_a_sorted_loop(read, joint, sense, count):
    turn = np.linspace(0.1, 0.1 + 2 * np.pi, count, endpoint=False)
    loop = np.column_stack([np.cos(turn), np.sin(turn)])
    for start in range(0, count, count // 6):
        read("\n".join(f"{a},{b}" for a, b in np.roll(loop, start, axis=0)))
    with pytest.warns(UserWarning, match=f"sorted by phi{joint}"):
        read("\n".join(f"{a},{b}" for a, b in loop[np.argsort(sense * loop[:, joint - 1])]))


@pytest.mark.parametrize(
    ("form", "times"),
    [
        ("Angle1:{a},Angle2:{b}", None),
        ("Angle 2: {B}° | Angle 1: {A}° | Vbat: 7.4V", None),
        ("Angle1 {a} Angle2 {b}", None),
        (">phi1:{a}\n>phi2:{b}", None),
        ("Angles (deg): {A}, {B}", None),
        ("<{a},{b}>", None),
        ('{{"t": {t}, "q1": {a}, "q2": {b}, "vel1": {x}, "vel2": {y}}}', 1),
        ("12:00:0{t}.123 -> Angle1: {a} Angle2: {b}", 1),
        ("12:00:0{t}.123 -> {a},{b}\n12:00:0{t}.200 -> step done", 1),
        ("12:00:0{t}.123 -> {n} {a} {b}", 100),
        ("12:00:0{t}.123 > phi1 = {A} deg, phi2 = {B} deg", 1),
        ("[2024-05-01 12:00:0{t}.123] {a}\t{b}", 1),
        ("[  {t}.000] {a} {b}", 1),
        ("12:00:0{t}.123 {a},{b}", 1),
        ("{n}: {a}, {b}", 100),
        ("time=12:00:0{t} q1={a} q2={b}", 1),
        ("00:0{t}.5 -> {a} {b}", 1),
        ("\x1b[0;32mI ({n}) servo: angle1={a} angle2={b}\x1b[0m", 100),
        ("[INFO] [170000000{t}.5] [node]: q1: {a}, q2: {b}", 1),
        ("{n} ms: Angle1: {a} Angle2: {b}", 100),
        ("Time: {n} ms, Servo 1 angle: {A} degrees, Servo 2 angle: {B} degrees", 100),
        ("2024-05-01 12:00:0{t},500 INFO phi1={a} phi2={b}", 1),
        ("2024-05-01T12:00:0{t}.5Z,{a},{b}", 1),
        ("2024-05-01 12:00:0{t}.5 {a} {b}", 1),
    ],
)
def test_serial_logs(read, form, times):
    gait = read(lines("Booting v1.2 at 115200 baud", form))
    assert is_kite(gait)
    assert_allclose(np.diff(data_of(gait).get("times", [0, 0])), times or 0)


@pytest.mark.parametrize(
    ("head", "form", "cause"),
    [
        ("", "cmd: q1={x} q2={y}\nmeas: q1={a} q2={b}", "may be cmd q1, cmd q2 or meas q1"),
        ("", "cmd: {x} {y}\nmeas: {a} {b}", "mixes lines of cmd, meas"),
        ("", "Angle1: {a} Angle2: {b} Angle3: {x}", "has two joints"),
        ("", "Angle1: {a} mrad Angle2: {b} mrad", "unit 'mrad'"),
        ("", "vel1: {x} vel2: {y}", "no angle"),
        ("", "a: {a} b: {b} c: {x}", "It holds a, b, c"),
        ("q1: 0 q2: 0\nq2: 1", "q1: {a} q2: {b}", "line 2: the value of phi1 is missing"),
        ("q1: 0 q2: 0\nq1: ovf q2: 1", "q1: {a} q2: {b}", "line 2: phi1 is 'ovf'"),
        ("q1: 0 q2: 0\nq1: 0 1 q2: 1", "q1: {a} q2: {b}", "line 2: .* number with no label"),
        ("pos: 0, 0\npos: nan, 1", "pos: {a}, {b}", "line 2: "),
        ("q2: 1", "q1: {a}\nq2: {b}", "pair up wrongly"),
    ],
)
def test_logs_that_cannot_be_trusted(read, head, form, cause):
    with pytest.raises(ValueError, match=cause):
        read(lines(head, form))


def test_a_log_that_is_cut_short_or_passes_midnight(read):
    with pytest.warns(UserWarning, match="cut short"):
        assert is_kite(read(lines("gle1: 3 Angle2: 4", "Angle1: {a} Angle2: {b}") + "\nAngle1: 3"))
    with pytest.warns(UserWarning, match="lines like 'home: .* are left out"):
        assert is_kite(read(lines("home: q1=0 q2=0", "now: q1={a} q2={b}")))
    late = read("23:59:59.5 -> 0 0\n00:00:00.5 -> 1 0\n00:00:02.5 -> 0 1")
    assert data_of(late)["times"].tolist() == [0, 1, 3]
    assert is_kite(read(lines("", "12:00:0{t} -> c: {x} b: {b} a: {a}"), columns="a,b"))


def test_tables_that_look_a_little_like_logs(read):
    assert is_kite(read(table("[-2, 2]\nphi1,phi2", "ab")))
    with pytest.warns(UserWarning, match="clock has gaps or goes back"):
        assert "times" not in data_of(read("time,phi1,phi2\n12:59:58,0,0\n12:59:59,1,0\n01:00:00,0,1"))
    assert is_kite(read(lines("phi1,phi2,note", "{a},{b},gain=3 k=2")))
    assert is_kite(read(lines("rows=4\ncolumns=2\nrate=100\nversion=1\nphi1 phi2", "{a} {b}")))
    with pytest.warns(UserWarning, match="goes round 2 times"):
        assert len(data_of(read("phase phi1 phi2\n" + "up 0 1\ndown 1 0\nup 1 1\ndown 0 0\n" * 2))["points"]) == 8


def test_bytes_are_read_as_a_file_is_and_the_gait_says_how(read):
    text = table("t,hip,knee,load", "tABx")
    gait = from_bytes(text.encode(), "nowhere/g.csv", degrees=True, columns="hip,knee")
    assert gait == read(text, degrees=True, columns=(2, 3))
    assert how_read(gait) == "columns hip, knee, in degrees; time from column t"
    assert how_read(read(table("", "ab"))) == "columns 1, 2, in radians (the file states no unit)"
    assert how_read(pf.Gait.polygon(KITE)) is None
