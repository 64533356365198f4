"""Stretches of rows, and rows chosen by filters."""

import operator
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from support import ROOT

import purcell_fast as pf
from purcell_fast.store import parts, seal
from purcell_fast.store.stored import Stored

WANTED = ["displacement", "torque_period", "collides"]
SIGNS = {"==": operator.eq, "=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
SIGNS |= {">": operator.gt, ">=": operator.ge}


@pytest.fixture
def folder(small_chunks, monkeypatch):
    monkeypatch.setattr(parts, "GROUP_ROWS", 64)
    return pf.write_sweep("r.parquet", "0:1:31", "0:3:21")


def test_stretches_equal_the_table_from_two_threads_at_once(folder):
    stored, table = Stored(folder).check(), pd.read_parquet(folder)
    ends = np.sort(np.random.default_rng(0).integers(0, len(table) + 1, (60, 2)))
    stretches = [range(*pair) for pair in [*ends.tolist(), (0, len(table)), (64, 128), (5, 5)]]
    with ThreadPoolExecutor(2) as threads:
        for rows, found in zip(
            stretches, threads.map(lambda rows: stored.between(rows, WANTED), stretches), strict=True
        ):
            for name in WANTED:
                np.testing.assert_array_equal(found[name], table[name].to_numpy()[rows.start : rows.stop], strict=True)
                found[name][:] = 0
    with pytest.raises(IndexError):
        stored.between(range(len(table) + 1), WANTED)


def test_other_columns_are_not_read(folder):
    expected, part = pd.read_parquet(folder)["displacement"], folder / "part-000000.parquet"
    data, metadata = bytearray(part.read_bytes()), pq.read_metadata(part)
    period = seal.extent(metadata.row_group(0).column(metadata.schema.names.index("period")))
    data[period] = bytes(period.stop - period.start)
    part.write_bytes(data)
    stored = Stored(folder).check()
    np.testing.assert_array_equal(stored.between(range(stored.rows), WANTED)["displacement"], expected)
    with pytest.raises(ValueError, match="damaged"):
        stored.between(range(9), ["period"])


def test_a_result_replaced_while_it_is_read_is_noticed(folder):
    stored = Stored(folder).check()
    pf.write_sweep(folder, "0:1:31", "0:2:21", overwrite=True)
    for rows in (range(9), range(stored.rows - 9, stored.rows)):
        with pytest.raises(ValueError, match="damaged"):
            stored.between(rows, WANTED)


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="lists open files as Linux does")
def test_no_part_stays_open(folder):
    stored = Stored(folder).check()
    stored.between(range(stored.rows), WANTED)
    held = [stored, pf.load(folder), pf.optima(folder), parts.open_part(stored.files[0])]
    files = [os.path.realpath(link) for link in Path("/proc/self/fd").iterdir()]
    assert held
    assert [name for name in files if name.endswith(".parquet")] == []


@pytest.mark.parametrize("eta", ["0:1:11", "1:0:11", np.cumsum([0] + [0.1] * 10)])
@pytest.mark.parametrize("sign", SIGNS)
def test_filters_on_an_axis_match_within_rounding(small_chunks, monkeypatch, eta, sign):
    monkeypatch.setattr(parts, "GROUP_ROWS", 4)
    path = pf.write_sweep("r.parquet", eta, "0.1:0.7:3", "square")
    table = pd.read_parquet(path)
    assert not (table["eta"] == 0.3).any()
    for name, value in [("eta", n / 10) for n in range(11)] + [("eta", 0.3 + 1e-11), ("eps", 0.4)]:
        expected = table[SIGNS[sign](table[name].round(12), value)].reset_index(drop=True)
        pd.testing.assert_frame_equal(pf.load(path, filters=[(name, sign, value)]), expected, check_exact=True)


def test_filters_take_lists_choices_and_other_columns(folder):
    table = pd.read_parquet(folder)
    eps, square = table["eps"].round(12), table["gait"] == "square"
    for filters, chosen in [
        ([("eps", "in", [0.45, 1.35, 7])], eps.isin([0.45, 1.35])),
        ([("eps", "not in", {0.45})], eps != 0.45),
        ([("eps", "in", np.arange(70) / 20)], eps >= 0),
        ([("eps", "in", [])], eps < 0),
        ([("eps", "<", np.inf)], eps >= 0),
        ([[("eps", "==", 0.45), ("gait", "==", "square")], [("eps", ">", 2.85)]], (eps == 0.45) & square | (eps == 3)),
        ([("gait", "in", ["circle"]), ("collides", "==", True)], ~square & table["collides"]),
        ([("displacement", ">", 0.05)], table["displacement"] > 0.05),
    ]:
        found = pf.load(folder, ["gait", "period"], filters)
        pd.testing.assert_frame_equal(found, table.loc[chosen, ["gait", "period"]].reset_index(drop=True))


def test_a_filter_takes_thousands_of_values():
    """On a single file, since Arrow is slow to prepare so long a filter, and does so for each part."""
    file = pf.write_sweep("r.parquet", "0:1:31", "0:3:21")
    found = pf.load(file, ["gait", "period"], [("eps", "in", np.arange(2000) / 20)])
    pd.testing.assert_frame_equal(found, pd.read_parquet(file)[["gait", "period"]])


@pytest.mark.parametrize(
    "filters",
    [
        [("eta", "~", 1)],
        [("eta", "==", "a")],
        [("eta", "in", 1)],
        [("eta", 1)],
        "eta",
        [[]],
        [("stiffness", "<", 1)],
        3,
    ],
)
def test_bad_filters_are_refused(filters):
    with pytest.raises(ValueError, match=r"filters: .* Write them like"):
        pf.load(ROOT / "tests" / "data" / "format1" / "file.parquet", filters=filters)
