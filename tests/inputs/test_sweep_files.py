from pathlib import Path

import pandas as pd
import pytest
from support import ROOT, TRIANGLE, random_gait

import purcell_fast as pf

TEXT = '# Étude\neta = "0:1:5"\neps = [0.5, "60deg"]\ndrag-ratio = 1.5\ngait = ["Circle", \'gaits\\t.csv\']\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_from_windows_with_gaits_relative_to_it(cli, encoding):
    TRIANGLE.write("study/gaits/t.csv")
    Path("study/mine.toml").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    cli("run study/mine.toml")
    expected = pf.sweep("0:1:5", "0.5,60deg", ["circle", "study/gaits/t.csv"], 1.5)
    pd.testing.assert_frame_equal(pf.load("results/mine.parquet"), expected)


def test_options_override_the_file(cli, scratch):
    Path("s.toml").write_text('eta = 0.3\neps = 1\nout = "a.parquet"\nthreads = 1\n')
    cli("run s.toml --out b.parquet")
    assert [path.name for path in scratch.glob("*.parquet")] == ["b.parquet"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("drag_ration = 2", "Did you mean 'drag_ratio'"),
        ("[sweep]\nsteps = 2", "no [heading]"),
        ("aspect = 0:1:5", "line 3"),
        ("aspect = true", "Give a number"),
        ("aspect = [1, [2]]", "real numbers"),
        ("aspect = -1", "positive"),
        ("steps = 2.5", "whole number"),
        ('overwrite = "no"', "true or false"),
        ('gait = "gaits\\triangle.csv"', "backslash"),
        ("gait = [3]", "expected square"),
        ("gait = []", "empty"),
        ("gait = { corners = [] }", "Give points"),
        ("drag_ratio = 2\ndrag-ratio = 3", "twice"),
    ],
)
def test_mistakes(cli, line, cause):
    Path("s.toml").write_text(f"eta = 0.3\neps = 1\n{line}\n")
    message = cli.refusal("run s.toml")
    assert message.startswith("Error: s.toml")
    assert cause in message


def test_info_prints_a_file_that_makes_the_result_again(cli):
    gaits = ["square", random_gait(1)[0], pf.Gait.polygon(random_gait(3)[0].points(100), times=range(100))]
    pf.write_sweep("r.parquet", "1/7:0.9:7", [0, 0.05, 0.1], gaits, [3, 1.1, 2], "0.1:1e-5:7", 400)
    Path("again.toml").write_text(cli("info r.parquet --toml").stdout)
    cli("run again.toml")
    pd.testing.assert_frame_equal(pf.load("results/again.parquet"), pf.load("r.parquet"), check_exact=True)


@pytest.mark.parametrize("path", sorted(ROOT.glob("sweeps/*.toml")), ids=lambda path: path.stem)
def test_the_ready_made_sweeps(cli, path):
    (estimate,) = cli.records("run --dry-run", path)
    if estimate["rows"] < 10**6:
        cli("run", path)
        assert pf.optima(estimate["path"])["polished"].all()
    assert estimate["rows"] > 10**4
