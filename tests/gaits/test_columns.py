"""Which columns of a table are taken, and when the reader must ask."""

import numpy as np
import pytest
from gait_files import KITE, PICK, is_kite, table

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
    with pytest.raises(ValueError, match=r"end at phi3, but this swimmer has two joints.*links=4"):
        read("harmonic,phi1_cos,phi2_cos,phi3_cos,phi1_sin,phi2_sin,phi3_sin\n1,1,0,1,0,1,0")


def test_bytes_are_read_as_a_file_is_and_the_gait_says_how(read):
    text = table("t,hip,knee,load", "tABx")
    gait = from_bytes(text.encode(), "nowhere/g.csv", degrees=True, columns="hip,knee")
    assert gait == read(text, degrees=True, columns=(2, 3))
    assert how_read(gait) == "columns hip, knee, in degrees; time from column t"
    assert how_read(read(table("", "ab"))) == "columns 1, 2, in radians (the file states no unit)"
    assert how_read(pf.Gait.polygon(KITE)) is None
