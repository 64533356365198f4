"""Gaits in MATLAB, NumPy and Excel files."""

import datetime
import io
import struct
import subprocess
import sys
import warnings
import zlib
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from gait_files import KITE, ONE, TIME, TWO, edited, is_kite, saved, version_7_3, workbook
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.io import savemat

import purcell_fast as pf
from purcell_fast.errors import InputError
from purcell_fast.gaits.gait import data_of, from_bytes, how_read

ROWS = [["t", "phi1", "phi2"], *np.column_stack([TIME, KITE]).tolist()]
FORMATS = {
    "v5": lambda variables: saved(savemat, variables),
    "v7": lambda variables: saved(savemat, variables, do_compression=True, oned_as="column"),
    "v7.3": version_7_3,
    "npz": lambda variables: saved(np.savez_compressed, **variables),
}


@pytest.fixture(params=FORMATS)
def read_variables(request, matlab_in_process):
    return lambda variables, **options: from_bytes(FORMATS[request.param](variables), "g", **options)


@pytest.mark.parametrize(
    ("variables", "columns", "is_timed"),
    [
        ({"alpha1": ONE, "alpha2": TWO, "t": TIME, "alpha3": 0.5, "q": -KITE, "note": "kite"}, None, True),
        ({"theta1_deg": np.degrees(ONE), "theta2_deg": np.degrees(TWO)}, None, False),
        ({"q1": np.degrees(ONE), "q2": np.degrees(TWO), "units": "deg"}, None, False),
        ({"gait": np.degrees(KITE), "inDegrees": 1}, None, False),
        ({"gait": KITE, "time": TIME, "vel": -KITE}, None, True),
        ({"gait": KITE.T}, None, False),
        ({"phi": KITE, "drag": np.eye(3)}, None, False),
        ({"data": np.column_stack([TIME, KITE])}, None, True),
        ({"data": np.column_stack([TIME, ONE * 2, TWO, ONE, TIME])}, "4,3", True),
        ({"hip": ONE, "knee": TWO, "alpha1": TWO, "alpha2": ONE}, "hip,knee", False),
        ({"cmd": -KITE, "meas": KITE}, "meas", False),
        ({"cmd": -KITE, "meas": KITE[:, ::-1]}, "meas(:,2),meas(1)", False),
    ],
)
def test_vectors_and_matrices(read_variables, variables, columns, is_timed):
    gait = read_variables(variables, columns=columns)
    assert is_kite(gait)
    assert list(data_of(gait).get("times", [])) == list(TIME) * is_timed


@pytest.mark.parametrize(
    ("variables", "columns", "cause"),
    [
        ({f"alpha{joint}": ONE * joint for joint in (1, 2, 3, 4)}, None, "this swimmer has two joints.*columns="),
        ({"alpha": np.column_stack([TIME, KITE])}, None, "this swimmer has two joints.*columns="),
        ({"data": np.column_stack([KITE, ONE])}, None, "this swimmer has two joints.*columns="),
        ({"alpha1": ONE, "alpha2": TWO, "theta1": TWO, "theta2": ONE}, None, "may be.*columns="),
        ({"cmd": -KITE, "meas": KITE}, None, "holds cmd .4×2., meas .4×2.*columns="),
        ({"hip": ONE, "knee": TWO, "xy": KITE}, None, "holds hip .*, knee .*, xy"),
        ({"torque": KITE}, None, "no angle"),
        ({"gait": KITE, "units": "mrad"}, None, "unit 'mrad'"),
        ({"hip": ONE, "knee": TWO}, "1,2", "a position needs one matrix"),
        ({"hip": ONE, "knee": TWO}, "hip,ankle", "no variable ankle"),
        ({"hip": ONE, "knee": TWO}, "hip", "names one column"),
        ({"gait": KITE}, "1,3", "no column 3"),
        ({"gait": KITE}, "1,gait(1)", "one column twice"),
        ({"gait": np.zeros((200_001, 2))}, None, "limit of 200,000 points"),
    ],
)
def test_what_is_refused(read_variables, variables, columns, cause):
    with pytest.raises(ValueError, match=cause):
        read_variables(variables, columns=columns)


def element(code, content):
    return struct.pack("<II", code, len(content)) + content + bytes(-len(content) % 8)


@pytest.mark.parametrize("compress", [False, True])
def test_a_matlab_string_or_table_beside_the_vectors(compress, matlab_in_process):
    reference = saved(savemat, {"x": np.uint32([0xDD000000, 2, 1, 1, 1, 1])})[128:]
    names = b"".join(element(1, name) for name in (b"remark", b"MCOS", b"table"))
    table = element(14, element(6, struct.pack("<II", 17, 0)) + names + reference)
    table = struct.pack("<II", 15, len(zlib.compress(table))) + zlib.compress(table) if compress else table
    whole = saved(savemat, {"alpha1": ONE, "alpha2": TWO})
    assert is_kite(from_bytes(whole[:128] + table + whole[128:] + table, "g.mat"))
    with pytest.raises(ValueError, match=r"holds remark \(an object\)\. Tables"):
        from_bytes(whole[:128] + table, "g.mat")


def test_the_reader_of_matlab_files_runs_apart(read):
    gait = read(version_7_3({"gait": KITE, "t": TIME}), "g.mat", degrees=False)
    assert is_kite(gait)
    assert how_read(gait) == "variables gait(:,1), gait(:,2), in radians; time from t"


def test_matlab_version_4(matlab_in_process):
    assert is_kite(from_bytes(saved(savemat, {"alpha1": ONE, "alpha2": TWO}, format="4"), "g.mat"))


def test_a_matlab_file_leads_to_no_other_file(matlab_in_process):
    Path("other.mat").write_bytes(version_7_3({"gait": KITE}))
    KITE.tofile("other.bin")
    with h5py.File("g.mat", "w") as root:
        root["linked"] = h5py.ExternalLink("other.mat", "gait")
        root.create_dataset("outside", (4, 2), float, external=[("other.bin", 0, 64)])
    with pytest.raises(ValueError, match=r"holds outside \(an object\)"):
        pf.Gait.read("g.mat")


def test_npy_files(read):
    assert is_kite(read(saved(np.save, np.asfortranarray(KITE).astype(">f4")), "g.npy"))
    records = pd.DataFrame({"phi2": TWO, "t": TIME, "phi1": ONE}).to_records()
    assert how_read(read(saved(np.save, records), "g.npy")).startswith("variables phi1, phi2")


def test_damaged_text_beside_the_points(read):
    note = np.uint32([ord("a"), 0x7F000061]).view("<U2")
    assert is_kite(read(saved(np.savez, gait=np.degrees(KITE), note=note, unit=np.array("deg", ">U5")), "g.npz"))


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("sprung"),)


def test_nothing_is_unpickled(read):
    trap = np.array([Trap(), Trap()])
    with pytest.raises(ValueError, match="pickled objects"):
        read(saved(np.save, trap), "g.npy")
    assert is_kite(read(saved(np.savez, gait=KITE, settings=trap), "g.npz"))
    assert not Path("sprung").exists()


def test_the_limit_holds_for_the_unpacked_size(read, matlab_in_process):
    large = np.zeros((100_000, 45))
    promise = saved(
        np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": (10**12, 2)}
    )
    padded = edited(workbook(gait=ROWS), "sheet1.xml", lambda xml: xml + b" " * 2**25)
    for content in (*(FORMATS[form]({"gait": large}) for form in ("v7", "v7.3", "npz")), promise, padded):
        assert len(content) < 2**20
        with pytest.raises(ValueError, match="unpacked, it is larger than the limit of 32 MiB"):
            read(content, columns="1,2")
    # What is not needed stays packed.
    assert is_kite(read(FORMATS["v7"]({"field": large, "alpha1": ONE, "alpha2": TWO})))


def test_workbooks(read):
    assert is_kite(read(saved(pd.DataFrame(KITE, columns=["phi1", "phi2"]).to_excel), "g.xlsx"))
    assert is_kite(read(workbook(a=[["My gait"], [], *([None, *row] for row in KITE.tolist())], b=[])))
    assert is_kite(read(workbook(a=[[f"{one}, {two}"] for one, two in KITE])))
    gait = read(workbook(about=[["Angles in degrees"]], fit=[[1, 2]], run=[["q1", "q2"], *np.degrees(KITE).tolist()]))
    assert is_kite(gait)
    assert how_read(gait) == "sheet run, columns q1, q2, in degrees"
    clock = [ROWS[0], *([datetime.time(12, 0, int(t)), one, two] for t, one, two in ROWS[1:])]
    assert data_of(read(workbook(a=clock)))["times"].tolist() == TIME.tolist()
    assert is_kite(read(edited(workbook(a=ROWS), "sheet1.xml", lambda xml: xml.replace(b'"A1:C5"', b'"A1:C4"'))))


def test_a_degree_sign_in_a_cells_format(read):
    book = openpyxl.load_workbook(io.BytesIO(workbook(a=KITE.tolist())))
    for cell in (cell for row in book["a"] for cell in row):
        cell.number_format = '0.00"°"'
    assert_allclose(data_of(read(saved(book.save)))["points"], np.radians(KITE))


def test_workbooks_that_need_a_word(read):
    two = workbook(first=[ROWS[0], *ROWS[:0:-1]], second=ROWS)
    with pytest.raises(ValueError, match=r"first!phi1, .*second!phi2.*columns="):
        read(two)
    assert is_kite(read(two, columns="second!phi1,Second!3"))
    with pytest.raises(ValueError, match=r"sheet a, line 6: .*not calculated"):
        read(workbook(a=[*ROWS, ["=A5+1", "=B5/2", "=C5/2"]]))
    with pytest.raises(ValueError, match="XML entities"):
        read(edited(workbook(a=ROWS), "sheet1.xml", lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml))
    with pytest.raises(ValueError, match=r"old \.xls"):
        read(b"\xd0\xcf\x11\xe0" + bytes(600))


def test_a_text_file_needs_none_of_their_libraries():
    Path("g.csv").write_text("0,0\n1,0\n0,1")
    script = (
        "import sys, purcell_fast as pf; pf.Gait.read('g.csv'); print({'h5py', 'openpyxl', 'scipy'} & {*sys.modules})"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


@settings(max_examples=150, suppress_health_check=list(HealthCheck))
@given(st.integers(0, 2), st.floats(0, 1), st.integers(0, 9), st.binary(max_size=4))
def test_no_damage_ends_in_a_traceback(kind, share, cut, new):
    def damage(data):
        return data[: int(share * len(data))] + new + data[int(share * len(data)) + cut :]

    content = [
        lambda: damage(saved(np.save, KITE)),
        lambda: damage(saved(np.savez, gait=KITE, t=TIME)),
        lambda: edited(workbook(a=ROWS), "sheet1.xml", damage),
    ][kind]()
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            assert np.isfinite(from_bytes(content, "damaged").points()).all()
        except InputError as error:
            assert str(error).startswith("damaged")
