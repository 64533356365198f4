import csv
import io
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import ROOT, SQUARE_POINTS, TRIANGLE, random_gait

import purcell_fast as pf

TRIANGLE_FILE = ROOT / "sweeps" / "gaits" / "triangle.csv"


def test_the_triangle_from_a_file_through_grid_stroke_and_series(cli):
    expected = {"displacement": 0.0102862845, "drift": 0.0000717296, "rotation": 0.0139464214, "period": 0.2579528352}
    cli("grid --eta 0.3 --eps 1 --out r.parquet --gait", TRIANGLE_FILE)
    (stroke,) = cli.records("stroke --eta 0.3 --eps 1 --gait", TRIANGLE_FILE)
    series = pd.DataFrame(cli.records("series --eta 0.3 --order 28 --gait", TRIANGLE_FILE))
    for name, value in expected.items():
        assert pf.load("r.parquet")[name][0] == pytest.approx(value, abs=1e-7)
        assert stroke[name] == pytest.approx(value, abs=1e-10)
        assert series[name].sum() == pytest.approx(value, abs=1e-8)


@pytest.mark.parametrize("corner", range(4))
def test_a_square_from_a_file_is_the_built_in_one(corner):
    np.savetxt("mine.txt", np.roll(SQUARE_POINTS, corner, axis=0))
    mine, built_in = (pf.sweep("0:1:11", "0:3:11", gait).drop(columns="gait") for gait in ("mine.txt", "SQUARE"))
    if corner == 0:
        pd.testing.assert_frame_equal(mine, built_in, check_exact=True)
    same = ["efficiency", "period", "torque_period", "collides"]
    pd.testing.assert_frame_equal(mine[same], built_in[same], rtol=0, atol=2e-8)


def test_a_result_keeps_its_gaits_and_two_of_one_name_stay_two(cli):
    files = [Path(folder, "square.csv") for folder in "ab"]
    for file, gait in zip(files, (TRIANGLE, random_gait(1)[0]), strict=True):
        gait.write(file)
    cli("grid --eta 0:1:15 --eps 0:2:15 --out r.parquet --gait", files[0], "--gait", files[1])
    for file in files:
        file.unlink()
    for source in ("r.parquet", pd.read_parquet("r.parquet")):
        found = pf.optima(source)
        assert list(found["gait"].unique()) == ["square (2)", "square (3)"]
        assert found["polished"].all()


@pytest.mark.parametrize("seed", range(4))
def test_writing_loses_nothing(seed):
    gait = random_gait(seed)[0] if seed else pf.Gait.polygon([(0, 0), (0, 7), (1, 0)], times=[0, 1 / 3, 5])
    assert pf.Gait.read(gait.write("g.csv"), name=gait.name) == gait == pickle.loads(pickle.dumps(gait))


def test_fourier_conventions():
    gait = pf.Gait.fourier([(60, 0), (0, 0)], [(0, -60), (0, 30)], mean=(10, 0), degrees=True)
    t = np.arange(8) * np.pi / 4
    expected = np.column_stack([10 + 60 * np.cos(t), -60 * np.sin(t) + 30 * np.sin(2 * t)])
    np.testing.assert_allclose(np.degrees(gait.points(8)), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: pf.Gait.polygon([(0, 0), (0, 0)]), "Too few"),
        (lambda: pf.Gait.polygon([[0], [1], [2]]), "shape"),
        (lambda: pf.Gait.polygon([(0, 0), (1, np.nan), (1, 1)]), "finite"),
        (lambda: pf.Gait.polygon([(0, 0), (60, 0), (0, 60)]), "degrees=True"),
        (lambda: pf.Gait.polygon(SQUARE_POINTS, times=[0, 2, 1, 3]), "increase"),
        (lambda: pf.Gait.fourier([(0, 0)], [(0, 0)]), "does not move"),
        (lambda: pf.Gait.fourier([(1, 0)], [(0, 1), (0, 1)]), "Pad"),
    ],
)
def test_bad_gaits(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_a_gaits_name_stays_text(cli):
    name = '=SUM(1,2) $\\frac{$ "é"'
    pf.write_sweep("r.parquet", "0:1:9", "0:2:9", pf.Gait.polygon(SQUARE_POINTS, name=name + "\x1b[2J\n"))
    kept = name + "\\x1b[2J\\n"
    assert cli.records("optima r.parquet")[0]["gait"] == kept
    assert next(csv.DictReader(io.StringIO(cli("optima r.parquet --format csv").stdout)))["gait"] == "'" + kept
    cli("plot r.parquet --out map.svg")
    assert kept in Path("map.svg").read_text()
    Path("again.toml").write_text(cli("info r.parquet --toml").stdout)
    assert "already holds" in cli("run again.toml --out r.parquet").stdout


def test_a_pickle_keeps_nothing_that_another_version_cached():
    points = [(1, 0), (0.3, 1), (-1, 0.5), (-0.4, -1)]
    gait, fresh = pf.Gait.polygon(points), pf.Gait.polygon(points)
    vars(gait).update(_curve="an older layout", _key="an older key")
    loaded = pickle.loads(pickle.dumps(gait))
    assert loaded == fresh and np.array_equal(loaded.points(), fresh.points())


def test_the_same_numbers_for_other_joints_are_another_gait():
    numbers = np.linspace(-1, 1, 12) ** 3
    assert pf.Gait.polygon(numbers.reshape(6, 2)) != pf.Gait.polygon(numbers.reshape(4, 3))
