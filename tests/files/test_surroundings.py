"""What stands above, beside and below a table, and the bytes that it is written in."""

import csv
import io
import re

import numpy as np
import pytest
from gait_files import KITE, PICK, edited, is_kite, lines, rows, table, told, workbook
from numpy.testing import assert_allclose

from purcell_fast.gaits.gait import data_of, from_bytes, how_read


def as_csv(grid, delimiter=","):
    text, width = io.StringIO(), max(map(len, grid))
    csv.writer(text, delimiter=delimiter).writerows([*row, *[None] * (width - len(row))] for row in grid)
    return text.getvalue().encode()


@pytest.fixture(params=["xlsx", "csv", "tsv"])
def read_grid(request):
    def read(grid, merged=(), **options):
        delimiter = {"csv": ",", "tsv": "\t"}.get(request.param)
        return from_bytes(as_csv(grid, delimiter) if delimiter else workbook(merged, Run=grid), "g", **options)

    return read


HEAD = ["Step", "phi1 (deg)", "phi2 (deg)"]
BODY = rows("tAB")


@pytest.mark.parametrize(
    "footer",
    [
        [[], ["Mean", 0, 0], ["SD", 46.2, 46.2]],
        [["Average:", 7, 0], ["Std. dev.", 46.2, 46.2], ["Spread", 1, 2]],
        [["Min", -57, -57], ["Max", 43, 72], ["Mean", 1, 1], ["Median", 1, 1], ["Range", 3, 4], ["N", 4, 4]],
        [[], [None, 7, 0, "mean"]],
        [["Recorded on Monday"]],
        [[], ["Summary"], ["Mean", 7, 0]],
        [[], ["Servo", "MG90S"], ["Voltage", 5]],
    ],
)
def test_what_stands_below_a_table_is_no_point(read_grid, footer):
    assert is_kite(read_grid([HEAD, *BODY, *footer]))


def test_a_last_row_that_may_be_either_is_named(read_grid):
    with pytest.warns(UserWarning, match=r"line 5: .*end.* is read as a row"):
        assert is_kite(read_grid([HEAD, *BODY[:3], ["end", *BODY[3][1:]]]))
    with pytest.warns(UserWarning, match=r"line 7: .*Streuung.* left out"):
        assert is_kite(read_grid([HEAD, *BODY, [], ["Streuung", 46.2, 46.2]]))
    labelled = [[name, *row[1:]] for name, row in zip(["start", "up", "min", "max"], BODY, strict=True)]
    assert is_kite(read_grid([HEAD, *labelled]))
    with pytest.warns(UserWarning, match=r"line 8: .* another table.* left out"):
        assert is_kite(read_grid([HEAD, *BODY, [], ["Second run"], *rows("txy")]))


def test_a_formula_over_its_own_column_is_no_point():
    book = workbook(a=[HEAD[1:], *rows("AB"), ["=AVERAGE(A2:A5)", "=AVERAGE(B2:B5)"]])
    assert is_kite(
        from_bytes(edited(book, "sheet1.xml", lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>7</v>", xml)), "g")
    )


@pytest.mark.parametrize("result", [b"<v/>", b"<v>0</v>"])
def test_formulas_that_were_never_calculated(result):
    book = workbook(a=[HEAD, *([*row[:2], f"=2*B{at + 2}"] for at, row in enumerate(BODY))])
    with pytest.raises(ValueError, match=r"line 2: .*not calculated.*spreadsheet program"):
        from_bytes(edited(book, "sheet1.xml", lambda xml: re.sub(rb"<v ?/>|<v></v>", result, xml)), "g")


@pytest.mark.parametrize(
    "side",
    [
        [[], ["amplitude", 50]],
        [["amplitude", 50], ["rate", 2]],
        [["phi1", "phi2"], [7, 0]],
        [["gain", "offset"], *([n, 2 * n] for n in range(9))],
        [[]] * 7 + [["checked"]],
    ],
)
@pytest.mark.parametrize("is_left", [False, True])
def test_what_stands_beside_a_table_is_not_part_of_it(read_grid, side, is_left):
    grid = [HEAD, *BODY] + [[None] * 3] * 5
    pairs = [(row, [*beside, None, None][:2]) for row, beside in zip(grid, side + [[]] * 10, strict=False)]
    assert is_kite(read_grid([[*beside, None, *row] if is_left else [*row, None, *beside] for row, beside in pairs]))


def test_a_note_beside_a_table_may_give_its_unit(read_grid):
    assert is_kite(read_grid([["q1", "q2"], [*rows("AB")[0], None, "angles in degrees"], *rows("AB")[1:]]))
    assert is_kite(read_grid([["t", None, "phi1", None, "phi2"], *rows("t-a-b")]))
    assert is_kite(read_grid([[*rows("ab")[0], "start"], *rows("ab")[1:]]))


@pytest.mark.parametrize(
    ("head", "cells"),
    [
        (
            [["Time", "Joint 1", None, "Joint 2", None], ["s", "Angle (deg)", "Torque (Nm)", "Angle (deg)", "Nm"]],
            "tAxBy",
        ),
        ([["Time", "Joint 2", None, "Joint 1", None], [None, "Rate", "Position", "Rate", "Position"]], "tybxa"),
        ([["Time", "Velocity (rad/s)", None, "Angle (deg)", None], [None, *["Joint 1", "Joint 2"] * 2]], "txyAB"),
        ([[None, "Torque", None, "Angle", None], ["t", *["q1", "q2"] * 2], ["s", "Nm", "Nm", "deg", "deg"]], "txyAB"),
    ],
)
def test_merged_headings(read_grid, head, cells):
    gait = read_grid([*head, *rows(cells)], ["B1:C1", "D1:E1"])
    assert is_kite(gait)
    assert data_of(gait)["times"].tolist() == [0, 1, 2, 3]


def test_a_heading_can_speak_against_its_columns(read_grid):
    grid = [["Time (s)", "Angle (deg)", None, "Velocity (rad/s)", None], [None, "Hip", "Knee", "Joint 1", "Joint 2"]]
    with pytest.raises(ValueError, match=f"Hip, Knee, Joint 1, Joint 2.*{PICK}"):
        read_grid(grid + rows("tABxy"), ["B1:C1", "D1:E1"])
    assert is_kite(read_grid(grid + rows("tABxy"), ["B1:C1", "D1:E1"], columns="hip,knee"))
    both = [[None, "Commanded", None, "Measured", None], ["t", "q1", "q2", "q1", "q2"], *rows("txyab")]
    with pytest.raises(ValueError, match=r"Commanded.q1, Commanded.q2 or Measured.q1"):
        read_grid(both, ["B1:C1", "D1:E1"])
    assert is_kite(read_grid(both, ["B1:C1", "D1:E1"], columns="Measured.q1,Measured.q2"))
    with pytest.raises(ValueError, match="no angle"):
        read_grid([["Joint torques"], ["t", "joint1", "joint2"], *rows("txy")])


def test_the_name_of_a_sheet():
    joints, ends = [["Time", "Joint 1", "Joint 2"]], [["Time", "Front", "Rear"]]
    small = from_bytes(workbook(**{"Angles (deg)": joints + rows("tab")}), "g")
    assert_allclose(data_of(small)["points"], np.radians(KITE))
    for title in ("45 deg", "amp30deg", "Speed test"):
        assert is_kite(from_bytes(workbook(**{title: [["phi1", "phi2"], *rows("ab")]}), "g"))
    assert is_kite(from_bytes(workbook(Velocities=joints + rows("txy"), Run=joints + rows("tab")), "g"))
    gait, said = told(workbook(Angles=ends + rows("tab"), Torques=joints + rows("txy")))
    assert is_kite(gait) and "in that order" in said
    with pytest.raises(ValueError, match=r"Angles!Front, Angles!Rear.*Sheet2!Joint 1"):
        from_bytes(workbook(Angles=ends + rows("tab"), Sheet2=joints + rows("txy")), "g")
    with pytest.raises(ValueError, match="no angle"):
        from_bytes(workbook(Torques=joints + rows("txy")), "g")


LABVIEW = "LabVIEW Measurement\t\nSeparator\tTab\nTime\t10:00:00.5\n***End_of_Header***\t\n\t\nSamples\t4\t4\t\n"
LABVIEW += "Y_Unit_Label\tDegrees\tDegrees\t\nX0\t0.0E+0\t0.0E+0\t\nDelta_X\t1.0\t1.0\t\n***End_of_Header***\t\t\t\n"


def test_long_preambles():
    named = lines(f"{LABVIEW}X_Value\tAngle 1\tAngle 2\tComment", "{t}\t{a}\t{b}")
    gait = from_bytes(named.encode(), "g")
    assert_allclose(data_of(gait)["points"], np.radians(KITE))
    assert how_read(gait) == "columns Angle 1, Angle 2, in degrees; time from column X_Value"
    unnamed = lines(f"{LABVIEW}X_Value\tUntitled\tUntitled 1\tComment", "{t}\t{A}\t{B}")
    assert is_kite(from_bytes(unnamed.encode(), "g", columns="2,3"))
    settings = "".join(f"setting {n} = {n} to {n + 1}\n" for n in range(1500))
    assert is_kite(from_bytes(table(f"{settings}Channels,phi1,phi2\nGain,1,1\nt,phi1,phi2", "tab").encode(), "g"))


def test_a_header_behind_a_comment_sign():
    head = "%time,field.header.seq,field.header.frame_id,field.name0,field.name1,field.position0,field.position1"
    form = "170000000{t}000000000,{t},,joint1,joint2,{a},{b},{x},{y}"
    assert is_kite(from_bytes(lines(f"{head},field.velocity0,field.velocity1", form).encode(), "g"))
    assert is_kite(from_bytes(workbook(a=[["#", "phi2", "phi1"], *rows("tba")]), "g"))


def test_columns_of_names_say_which_joint_is_which():
    head = "time,name0,name1,position0,position1"
    assert is_kite(from_bytes(lines(head, "{t},joint2,joint1,{b},{a}").encode(), "g"))
    assert is_kite(from_bytes(lines(head, "{t},arm1/j2_rev1,arm1/j1_rev2,{b},{a}").encode(), "g"))
    assert is_kite(from_bytes(lines("Time,name,position_0,position_1", "{t},\"['j2', 'j1']\",{b},{a}").encode(), "g"))
    assert is_kite(from_bytes(lines(head.upper(), "{t},joint2,joint1,{b},{a}").encode(), "g"))
    assert "phi1 is read from rear. Check the order" in told(lines(head, "{t},rear,front,{a},{b}"))[1]
    with pytest.raises(ValueError, match="line 2: phi1 is 'nan'"):
        from_bytes(lines(f"{head}\n0,joint1,joint2,nan,1", "{n},joint1,joint2,{a},{b}").encode(), "g")
    with pytest.raises(ValueError, match="name0 changes from row to row"):
        from_bytes((lines(head, "{t},j2,j1,{b},{a}") + "\n9,j1,j2,0,0").encode(), "g")


def test_line_breaks_between_quotes(read_grid):
    notes = ["ok", "first try:\n1,2,3\n4,5,6", None, 'said "fine"\n']
    body = [[*row, note] for row, note in zip(BODY, notes, strict=True)]
    assert is_kite(read_grid([["Step", "phi1\n(deg)", "phi2\n(deg)", "note"], *body]))
    with pytest.raises(ValueError, match="line 5: phi2 is 'x'"):
        from_bytes(b'phi1,phi2,note\n0,0,"a\nb"\n1,0,"\n1,x,"\n0,1,"', "g")


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        (encoding, "t,phi1 (°),phi2 (°)")
        for encoding in ("cp932", "gbk", "cp949", "cp950", "euc-jp", "cp1252", "cp1251", "cp850")
    ]
    + [
        ("cp932", "時間,角度1（度）,角度2（度）"),
        ("gbk", "时间,关节1(°),关节2(°)"),
        ("cp949", "시간,각도1(도),각도2(도)"),
    ],
)
def test_code_pages(encoding, header):
    gait = from_bytes(table(header, "tab").encode(encoding), "g")
    assert_allclose(data_of(gait)["points"], np.radians(KITE))
    assert len(data_of(gait)["times"]) == 4


@pytest.mark.parametrize("noise", [b"\xff\xe0boot\r\n", b"\xff\xfe\r\n", b"\0\0\xf8", b"\x81"])
@pytest.mark.parametrize("form", ["Angle1: {a}° Angle2: {b}°", "{a}°,{b}°"])
def test_noise_before_a_log_does_not_cost_its_unit(noise, form):
    gait, _ = told(noise + b"\n" + lines("", form).encode())
    assert_allclose(data_of(gait)["points"], np.radians(KITE))


@pytest.mark.parametrize(
    ("head", "form"), [("phi1 (°),phi2 (°)", "{A},{B}"), ("boot", "q1: {A}° q2: {B}°"), ("", "{a} {b}")]
)
@pytest.mark.parametrize("byte", [b"\xff", b"\0", b"\x9a"])
def test_one_bad_byte_spoils_one_line(head, form, byte):
    whole = lines(head, form).encode().split(b"\n")
    for row in range(bool(head), len(whole) + 1):
        spoilt = whole[-1][:7] + byte + whole[-1][8:]
        gait, said = told(b"\n".join([*whole[:row], spoilt, *whole[row:]]))
        assert is_kite(gait)
        assert re.fullmatch(f"g, line {row + 1}: .* bad byte.*left out.*", said)
