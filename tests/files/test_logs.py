"""Logs of a serial monitor."""

import numpy as np
import pytest
from gait_files import is_kite, lines, table
from numpy.testing import assert_allclose

from purcell_fast.gaits.gait import data_of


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
