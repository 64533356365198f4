"""These files were written by the first version that had format 3. Never write them again."""

import shutil

import pandas as pd
import pytest
from scipy.io import loadmat
from support import ROOT

import purcell_fast as pf

FOLDER = ROOT / "tests" / "data" / "format3"
RESULTS = "displacement drift rotation period efficiency torque_period displacement_error period_error collides"


@pytest.mark.parametrize(
    ("name", "rows", "axes"), [("links", 36, "links payload waves"), ("uneven", 24, "skew"), ("lengths", 3, "")]
)
def test_format_3_still_opens_and_means_the_same_strokes(cli, scratch, name, rows, axes):
    path = shutil.copytree(FOLDER, scratch / "samples") / f"{name}.parquet"
    table = pf.load(path)
    columns = f"gait drag_ratio aspect {axes} eps eta {RESULTS}".split()
    assert (list(table), len(table), table.attrs["format"]) == (columns, rows, 3)
    assert table.attrs["sweep"].get("link_lengths") == ([0.125, 0.25, 0.25, 0.375] if name == "lengths" else None)
    pd.testing.assert_frame_equal(pd.read_parquet(path), table, check_exact=True)
    assert set(axes.split()) < set(pf.pareto(path))
    assert "already holds this sweep" in cli("run", path.with_suffix(".toml"), "--out", path).stdout

    (scratch / "again.toml").write_text(cli("info --toml", path).stdout)
    assert "already holds this sweep" in cli("run again.toml --out", path).stdout
    cli("run again.toml --out again.parquet")
    pd.testing.assert_frame_equal(pf.load("again.parquet"), table, rtol=0, atol=2e-7)


def test_lengths_that_do_not_add_up_exactly_are_the_same_sweep_when_read_again(cli, scratch):
    cli("grid --link-lengths 0.7,1.1,1.3,0.3,2.9,0.1,1.7 --eps 1 --out r.parquet")
    (scratch / "again.toml").write_text(cli("info --toml r.parquet").stdout)
    assert "already holds this sweep" in cli("run again.toml --out r.parquet").stdout
    assert "a different result" in cli.refusal(
        "grid --link-lengths 0.7,1.1,1.3,0.3,2.9,0.1,1.8 --eps 1 --out r.parquet"
    )


def test_a_result_in_parts_is_repaired_filtered_and_exported(cli, small_chunks, scratch):
    axes = {"links": "3:7", "skew": "-0.6:0:4", "waves": "0.5:1.5:5", "eps": "0:2:7"}
    path, expected = pf.write_sweep("r.parquet", **axes), pf.sweep(**axes)
    (path / "part-000001.parquet").unlink()
    pd.testing.assert_frame_equal(pf.load(pf.write_sweep(path, **axes)), expected, check_exact=True)
    assert len(pf.load(path, filters=[("skew", "==", -0.2), ("links", ">", 5), ("eta", "<=", 2 / 3)])) == 35
    cli("export r.parquet --out r.mat")
    arrays = loadmat("r.mat", squeeze_me=True)
    assert list(arrays["dimensions"]) == ["gait", "drag_ratio", "aspect", *axes]
    assert (arrays["eta"].shape, list(arrays["drift"].flat)) == ((5, 4, 5, 7), list(expected["drift"]))


def test_a_sweep_without_the_new_inputs_keeps_its_format():
    assert [pf.sweep(0.3, 1, **more).attrs["format"] for more in ({}, {"links": 3}, {"payload": 0})] == [1, 3, 3]
