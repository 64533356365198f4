"""Exported files, read back by other libraries."""

import json
import shutil
import struct
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import loadmat, whosmat
from support import ROOT, SQUARE_POINTS

import purcell_fast as pf
from purcell_fast.store import export, export_matlab, export_sheets, resources
from purcell_fast.store.stored import Stored

SAMPLES = sorted((ROOT / "tests" / "data").glob("format*/*.parquet"))
NAMES = ["=1+1", 'a "b", <c> & d', "größe φ", "007", "#N_A", "@x"]


@pytest.fixture(params=SAMPLES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def sample(request, monkeypatch):
    monkeypatch.setattr(export_sheets, "_BATCH_ROWS", 7)
    return request.param


def plain(path):
    return pf.load(path).astype({"gait": str})


def test_csv_reads_back_equal(cli, sample):
    (said,) = cli.records("export --out t.csv", sample)
    table = pd.read_csv("t.csv", engine="pyarrow")
    pd.testing.assert_frame_equal(table, plain(sample), check_exact=True)
    assert said == {"rows": len(table), "bytes": Path("t.csv").stat().st_size, "path": "t.csv"}


def test_a_workbook_reads_back_equal(cli, sample):
    cli("export --out t.XLSX", sample)
    table = plain(sample)
    pd.testing.assert_frame_equal(pd.read_excel("t.XLSX"), table, check_exact=True, check_dtype=False)
    book = openpyxl.load_workbook("t.XLSX", read_only=True)
    header, *rows = book.active.values
    assert (book.active.max_row, list(header)) == (len(table) + 1, list(table))
    book.close()
    expected = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    assert [[(type(cell), cell) for cell in row] for row in rows] == [[(type(c), c) for c in row] for row in expected]


def test_arrays_read_back_equal_and_are_shaped_by_the_axes(cli, sample):
    cli("export --out t.mat", sample)
    table, arrays = plain(sample), loadmat("t.mat")
    dimensions = [cell.item() for cell in arrays["dimensions"][:, 0]]
    assert (dimensions[0], [name for name in dimensions if name != "eta"][-1]) == ("gait", "eps")
    assert [cell.item() for cell in arrays["gait"][:, 0]] == list(table["gait"].unique())
    for name in table.columns[1:]:
        assert arrays[name].shape == tuple(table[dimensions].nunique())
        np.testing.assert_array_equal(arrays[name].ravel(), table[name])
    assert {name: kind for name, _, kind in whosmat("t.mat")}["collides"] == "logical"
    assert json.loads(arrays["provenance"].item()) == table.attrs


def test_text_stays_text(cli):
    pf.write_sweep("r.parquet", 0.3, 1, [pf.Gait.polygon(SQUARE_POINTS, name=name) for name in NAMES])
    for suffix in ("csv", "xlsx", "mat"):
        cli(f"export r.parquet --out t.{suffix}")
    assert list(pd.read_csv("t.csv")["gait"]) == [f"'{name}" if name[0] in "=@" else name for name in NAMES]
    cells = openpyxl.load_workbook("t.xlsx").active["A"][1:]
    assert [(cell.data_type, cell.value) for cell in cells] == [("s", name) for name in NAMES]
    assert [cell.item() for cell in loadmat("t.mat")["gait"][:, 0]] == NAMES


@pytest.mark.parametrize("name", ["größe φ", "泳ぎ方", "fish 🐟 x"])
def test_a_name_in_a_mat_file_is_as_long_in_units_as_in_characters(cli, name):
    """Octave reads as many units as the array is long, and SciPy as many characters."""
    pf.write_sweep("r.parquet", 0.3, 1, pf.Gait.polygon(SQUARE_POINTS, name=name))
    cli("export r.parquet --out t.mat")
    data = Path("t.mat").read_bytes()
    # After the cell's name come the text's tag, flags, shape, empty name and content.
    *_, rows, length, _, _, kind, size = struct.unpack_from("=14I", data, text := data.index(b"gait\0") + 8)
    codec, unit = {16: ("utf-8", 1), 17: ("utf-16", 2), 18: ("utf-32", 4)}[kind]
    assert (rows, size) == (1, length * unit)
    assert data[text + 56 :][: length * unit].decode(codec) == loadmat("t.mat")["gait"].item().item() == name


def test_odd_numbers_survive(cli, monkeypatch):
    odd = np.array([np.inf, -np.inf, np.nan, -3, 1e22, 123456789012.0, 5e-324, 0.1 + 0.2])
    between = Stored.between
    monkeypatch.setattr(Stored, "between", lambda *arguments: between(*arguments) | {"period": odd})
    pf.write_sweep("r.parquet", "0:1:8", 1, "square")
    cli("export r.parquet --out t.csv")
    cli("export r.parquet --out t.xlsx")
    np.testing.assert_array_equal(pd.read_csv("t.csv", engine="pyarrow")["period"], odd)
    np.testing.assert_array_equal(pd.read_excel("t.xlsx")["period"].astype(float), odd)


def test_no_file_is_replaced_unasked(cli, scratch, monkeypatch):
    Path("t.csv").write_text("mine")
    assert "--overwrite" in cli.refusal("export --out t.csv", SAMPLES[0])
    assert Path("t.csv").read_text() == "mine"
    cli("export --out t.csv --overwrite", SAMPLES[0])
    assert Path("t.csv").read_text().startswith("gait,")
    monkeypatch.setitem(export._FORMATS, ".csv", (None, lambda *_: Path("late.csv").write_text("mine"), 1))
    assert "--overwrite" in cli.refusal("export --out late.csv", SAMPLES[0])
    assert Path("late.csv").read_text() == "mine"
    assert sorted(path.name for path in scratch.iterdir()) == ["late.csv", "t.csv"]


def test_what_cannot_be_written_is_refused_at_once(cli, scratch, monkeypatch):
    shutil.copytree(ROOT / "tests" / "data" / "format1" / "folder.parquet", "r.parquet")
    monkeypatch.setattr(Stored, "between", None)
    assert ".csv, .xlsx, .mat" in cli.refusal("export r.parquet --out t.xls")
    assert "the result itself" in cli.refusal("export r.parquet --out r.parquet/t.csv")
    assert "no such result" in cli.refusal("export s.parquet --out t.csv")
    monkeypatch.setattr(export_sheets, "SHEET_ROWS", 89)
    monkeypatch.setattr(export_matlab, "ARRAY_ROWS", 89)
    monkeypatch.setattr(export, "free_disk", lambda path: 1000)
    assert "holds 89 rows" in cli.refusal("export r.parquet --out t.xlsx")
    assert "holds 89 numbers" in cli.refusal("export r.parquet --out t.mat")
    assert f"{resources.size_text(1000)} free" in cli.refusal("export r.parquet --out t.csv")
    assert [path.name for path in scratch.iterdir()] == ["r.parquet"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "mat"])
def test_a_damaged_result_leaves_no_file(cli, small_chunks, scratch, suffix):
    part = pf.write_sweep("r.parquet", "0:1:300", 1) / "part-000001.parquet"
    part.write_bytes(part.read_bytes()[:2000] + b"rot!" + part.read_bytes()[2004:])
    assert "damaged" in cli.refusal(f"export r.parquet --out t.{suffix}")
    assert [path.name for path in scratch.iterdir()] == ["r.parquet"]
