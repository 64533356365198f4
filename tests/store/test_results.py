"""The result table, on disk and off it."""

import dataclasses
import itertools
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from support import ROOT, TRIANGLE, random_gait

import purcell_fast as pf
from purcell_fast.inputs import ranges
from purcell_fast.inputs.axes import AXES
from purcell_fast.store import parts, resources

COLUMNS = (
    "gait drag_ratio aspect eps eta displacement drift rotation period efficiency torque_period "
    "displacement_error period_error collides"
)
SMALL = "grid --eta 0:1:30 --eps 0:3:20 --out r.parquet"


def contents(path):
    return {file: file.read_bytes() for file in ([path] if path.is_file() else path.rglob("*")) if file.is_file()}


def test_the_everyday_command(cli, everyday, scratch):
    printed = cli("grid --eta 0:1:200 --eps 0:3:300").stdout
    for expected in ("200 values from 0 to 1", "120,000", "results/grid.parquet", "0.090519", "1.2776 %"):
        assert expected in printed
    assert [path.name for path in (scratch / "results").iterdir()] == ["grid.parquet"]
    table = pd.read_parquet("results/grid.parquet")
    pd.testing.assert_frame_equal(table, everyday, check_exact=True)
    assert list(table) == COLUMNS.split()
    assert table["gait"].dtype == "category"
    assert pq.read_table("results/grid.parquet")["torque_period"].null_count == 60_000
    assert pf.load("results/grid.parquet").attrs == everyday.attrs


@pytest.mark.parametrize("lengths", [(2, 3, 7, 11), (1, 1, 700, 1), (1, 1, 2, 700), (300, 1, 1, 2), (2, 150, 1, 1)])
def test_rows_are_in_order_across_chunks(small_chunks, lengths):
    drag_ratio, aspect, eps, eta = (np.linspace(0.9, 0.4, length) ** 2 for length in lengths)
    path = pf.write_sweep("r.parquet", eta, eps, ["circle", TRIANGLE], drag_ratio, aspect)
    assert path == Path("r.parquet")
    assert all(parts.PART_NAME.fullmatch(file.name) for file in path.iterdir())
    table = pd.read_parquet(path)
    expected = list(itertools.product(["circle", "triangle"], drag_ratio, aspect, eps, eta))
    assert list(table.iloc[:, :5].itertuples(index=False, name=None)) == expected
    pd.testing.assert_frame_equal(pf.load(path), table)
    half = table[table["gait"] == "triangle"]
    scattered = pf.evaluate(half["eta"], half["eps"], TRIANGLE, half["drag_ratio"], half["aspect"])
    np.testing.assert_allclose(half["displacement"], scattered["displacement"], rtol=0, atol=1e-14)


def test_the_summary_is_that_of_the_whole_table(cli, small_chunks):
    best = cli.records(SMALL)
    table = pd.read_parquet("r.parquet").query("not collides")
    assert len(best) >= 4
    for row in best:
        ours = table[(table["gait"] == row["gait"]) & ((table["displacement"] < 0) == (row["direction"] == "reverse"))]
        top = ours.loc[ours[row["objective"]].abs().idxmax()]
        assert (row["eta"], row["eps"], row["value"]) == (top["eta"], top["eps"], abs(top[row["objective"]]))
    assert cli.records(SMALL) == best
    assert cli.records("grid --eta 0:1:9 --eps 0:3:9 --drag-ratio 1") == []


def test_the_same_sweep_succeeds_and_another_needs_overwrite(cli, scratch):
    cli(SMALL)
    before = contents(scratch)
    assert "already holds this sweep" in cli(SMALL).stdout
    pf.write_sweep("r.parquet", np.linspace(0, 1, 30), "0:3:20")
    assert "--overwrite" in cli.refusal(SMALL, "--steps", 512)
    assert contents(scratch) == before
    cli(SMALL, "--gait", "circle", "--overwrite")
    assert len(pf.load("r.parquet")) == 600


def test_overwrite_swaps_files_and_folders(small_chunks, scratch):
    for count in (5, 100, 200, 6):
        pf.write_sweep("r.parquet", f"0:1:{count}", "1,2", overwrite=True)
        assert len(pd.read_parquet("r.parquet")) == 4 * count
        assert [path.name for path in scratch.iterdir()] == ["r.parquet"]


@pytest.mark.parametrize("kind", ["text", "pandas", "filtered", "folder", "empty", "notes inside", "part of theirs"])
def test_overwrite_never_deletes_what_is_not_ours(cli, small_chunks, scratch, kind):
    path = scratch / "r.parquet"
    if kind == "text":
        path.write_text("my thesis")
    elif kind == "pandas":
        pf.sweep(0.3, 1).to_parquet(path)
    elif kind == "filtered":
        pq.write_table(pq.read_table(pf.write_sweep(path, "0:1:9", 1)).slice(3), path)
    elif kind == "empty":
        path.mkdir()
    elif kind == "folder":
        path.mkdir()
        (path / "thesis.tex").write_text("mine")
    else:
        cli(SMALL)
        pd.DataFrame({"a": [1]}).to_parquet(path / ("notes" if kind == "notes inside" else "part-000099.parquet"))
    before = contents(scratch)
    assert "r.parquet" in cli.refusal(SMALL, "--overwrite")
    assert contents(scratch) == before


def test_load_takes_columns_and_filters(small_chunks):
    path = pf.write_sweep("a:b c.parquet", "0:1:30", "0:3:20")
    table = pf.load(path, ["gait", "eta"], [("gait", "==", "circle"), ("eps", "<", 0.2)])
    assert table.shape == (60, 2)
    assert list(table["gait"].cat.categories) == ["square", "circle"]
    assert table.attrs["format"] == 1
    with pytest.raises(ValueError, match="No column 'speed'"):
        pf.load(path, ["speed"])
    with pytest.raises(ValueError, match="filters"):
        pf.load(path, filters=[("speed", "<", 1)])


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (Path.unlink, "missing"),
        (lambda part: part.write_bytes(part.read_bytes()[:-50]), "cut short"),
        (lambda part: part.write_bytes(part.read_bytes()[:2000] + b"rot!" + part.read_bytes()[2004:]), "damaged"),
    ],
)
def test_a_harmed_result_is_named_and_repaired(cli, small_chunks, scratch, harm, cause):
    cli(SMALL)
    whole = pf.load("r.parquet")
    harm(scratch / "r.parquet" / "part-000002.parquet")
    with pytest.raises(ValueError, match=f"part-000002.parquet is .*{cause}"):
        pf.load("r.parquet")
    assert "944 were already done" in cli(SMALL).stdout
    pd.testing.assert_frame_equal(pf.load("r.parquet"), whole, check_exact=True)


def test_load_refuses_a_stray_part_a_lone_part_and_a_newer_format(small_chunks, monkeypatch):
    ours, other = pf.write_sweep("a.parquet", "0:1:300", 1), pf.write_sweep("b.parquet", "0:1:300", 2)
    with pytest.raises(ValueError, match="one part of 3"):
        pf.load(ours / "part-000000.parquet")
    shutil.copy(other / "part-000001.parquet", ours)
    with pytest.raises(ValueError, match="another sweep"):
        pf.load(ours)
    with monkeypatch.context() as patch:
        patch.setitem(AXES, "eta", dataclasses.replace(AXES["eta"], format=parts.FORMAT + 1))
        pf.write_sweep("c.parquet", 0.3, 1)
    with pytest.raises(ValueError, match="format 4 is newer"):
        pf.load("c.parquet")


def test_a_long_list_is_recovered_from_the_rows(cli, small_chunks, monkeypatch):
    monkeypatch.setattr(ranges, "_MOST_RECORDED", 20)
    eta, eps = np.random.default_rng(0).uniform(0, 1, (2, 25))
    pf.write_sweep("r.parquet", eta, 3 * eps)
    assert "sha256" in pf.load("r.parquet").attrs["sweep"]["eps"]
    Path("again.toml").write_text(cli("info r.parquet --toml").stdout)
    assert "already holds" in cli("run again.toml --out r.parquet").stdout


def test_large_gaits_are_stored_once_a_part_and_bounded(cli, small_chunks, monkeypatch):
    gait = pf.Gait.polygon(random_gait(1)[0].points(2000))
    size = len(json.dumps(gait.points(2000).tolist()))
    _, second = sorted(pf.write_sweep("~r.parquet", "0:1:257", 1, gait).iterdir())
    assert size < second.stat().st_size < 1.2 * size
    monkeypatch.setattr(resources, "_LARGEST_DESCRIPTION", size // 2)
    with pytest.raises(ValueError, match="Thin them out"):
        pf.write_sweep("s.parquet", 0.3, 1, gait)


@pytest.mark.parametrize(
    ("axes", "rows"),
    [
        ("--eta 0:1:300 --eps 0:3:300", 180_000),
        ("--eta 0.2:0.5:4 --eps 0:1:400 --slenderness 50,200", 6400),
        ("--eta 0.1:0.9:30 --eps 0:1:30 --stiffness 0.1,1", 3600),
    ],
)
def test_dry_run_estimates_and_writes_nothing(cli, scratch, axes, rows):
    line = f"grid {axes} --out r.parquet"
    (estimate,) = cli.records(line, "--dry-run")
    assert not any(scratch.iterdir())
    cli(line)
    assert estimate["rows"] == rows
    assert estimate["seconds"] > 0
    assert estimate["disk_bytes"] == pytest.approx((scratch / "r.parquet").stat().st_size, rel=0.15)
    assert "does not fit" in cli("grid --eta 0:1:1e7 --eps 0:3:1e7 --dry-run").stdout


@pytest.mark.parametrize(("name", "rows"), [("file.parquet", 24), ("folder.parquet", 90)])
def test_format_1_still_opens(cli, name, rows):
    """These files were written by the first release. Never write them again."""
    path = ROOT / "tests" / "data" / "format1" / name
    table = pf.load(path)
    assert (list(table), len(table), table.attrs["format"]) == (COLUMNS.split(), rows, 1)
    stroke = table.query("gait == 'square' and eps == 1 and abs(eta - 1/3) < 1e-12")
    assert stroke["displacement"].item() == pytest.approx(0.0601875211, abs=1e-7)
    found = pf.optima(path)
    assert found["polished"].all()
    assert set(found["gait"]) == set(table["gait"])
    assert json.loads(cli("info --format json", path).stdout)[0]["finished"]


def test_format_1_sweep_and_gait_files_still_open(cli):
    folder = ROOT / "tests" / "data" / "format1"
    cli("run", folder / "sweep.toml", "--out", "again.parquet")
    pd.testing.assert_frame_equal(pf.load("again.parquet"), pf.load(folder / "folder.parquet"), rtol=0, atol=2e-6)
    best = pf.evaluate(0.25126, 1, folder / "fourier.csv")
    assert best["displacement"][0] == pytest.approx(0.112160, abs=1e-6)
