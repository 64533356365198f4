"""These files were written by the first version that had format 2. Never write them again."""

import shutil

import pandas as pd
import pytest
from support import ROOT

import purcell_fast as pf

FOLDER = ROOT / "tests" / "data" / "format2"
RESULTS = "displacement drift rotation period efficiency torque_period displacement_error period_error collides"
SPRUNG = "settled peak_angle multiplier"


@pytest.mark.parametrize(
    ("name", "rows", "axes", "more"),
    [
        ("rods", 72, "slenderness", ""),
        ("springs", 48, "stiffness", SPRUNG),
        ("torques", 4, "slenderness stiffness", SPRUNG),
    ],
)
def test_format_2_still_opens(cli, scratch, name, rows, axes, more):
    path = shutil.copytree(FOLDER, scratch / "samples") / f"{name}.parquet"
    table = pf.load(path)
    columns = f"gait drag_ratio aspect {axes} eps eta {RESULTS} {more}".split()
    assert (list(table), len(table), table.attrs["format"]) == (columns, rows, 2)
    pd.testing.assert_frame_equal(pd.read_parquet(path), table, check_exact=True)
    assert cli.records("info", path)[0]["finished"]
    assert set(axes.split()) < set(pf.pareto(path))
    assert "already holds this sweep" in cli("run", path.with_suffix(".toml"), "--out", path).stdout


@pytest.mark.parametrize("name", ["rods", "springs"])
def test_the_samples_still_mean_the_same_strokes(cli, scratch, name):
    (scratch / "again.toml").write_text(cli("info --toml", FOLDER / f"{name}.parquet").stdout)
    cli("run again.toml --out again.parquet")
    pd.testing.assert_frame_equal(pf.load("again.parquet"), pf.load(FOLDER / f"{name}.parquet"), rtol=1e-4, atol=1e-5)
