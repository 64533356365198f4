"""Where a gait starts must change no answer about it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import purcell_fast as pf
from purcell_fast.gaits.gait import data_of
from purcell_fast.gaits.lookup import as_gait
from purcell_fast.query.sections import Section
from purcell_fast.query.sources import as_source
from purcell_fast.swimmers.standard_start import from_standard_start

AXES = "0:1:13", "0:3:17"
OFF_CENTRE = np.radians([(-20, -20), (-20, 110), (110, 110), (110, -20)])


def polygon_from(points, random):
    """Start part of the way along any edge."""
    rolled = np.roll(points, -random.integers(len(points)), axis=0)
    return pf.Gait.polygon([rolled[0] + random.uniform() * (rolled[1] - rolled[0]), *rolled[1:], rolled[0]], name="g")


def fourier_from(waves, mean, random):
    waves = waves * np.exp(1j * random.uniform(0, 7) * np.arange(1, len(waves) + 1))[:, None]
    return pf.Gait.fourier(waves.real, -waves.imag, mean=mean, name="g")


def straight_swimmers(seed):
    """One loop from two starts. Either of two symmetries keeps it from turning; with the second it drifts."""
    random = np.random.default_rng(seed)
    half = np.sort(random.uniform(0.2, 3, 3))[::-1]
    u, w = random.uniform(0.5, 1.2, 3) * [np.sin(half), -np.cos(half)]
    if seed % 4 == 0:
        points = np.column_stack([u + w, u - w])
        return [polygon_from(np.vstack([points, -points]), random) for _ in range(2)]
    if seed % 4 == 1:
        u, w = np.append(u, -u[::-1]), np.append(w, w[::-1]) + random.uniform(-1.5, 1.5)
        return [polygon_from(np.column_stack([u + w, u - w]), random) for _ in range(2)]
    if seed % 4 == 2:
        waves = random.normal(size=(3, 2, 2)) @ [1, 1j] * np.array([[0.6], [0], [0.1]])
        return [fourier_from(waves, (0, 0), random) for _ in range(2)]
    u, w = random.uniform(0.5, 1, (2, 2)) * [1, 0.2]
    waves, offset = np.column_stack([1j * u + w, 1j * u - w]), random.uniform(-1.5, 1.5)
    return [fourier_from(waves, (offset, -offset), random) for _ in range(2)]


def map_of(table):
    return Section(as_source(table), None, None, {}).cells("g", [])["ahead"]


@pytest.mark.filterwarnings("error:.*goes round")
@pytest.mark.parametrize("seed", range(12))
def test_the_start_changes_no_map_optimum_direction_or_reversal(seed):
    one, other = (pf.sweep(*AXES, gait) for gait in straight_swimmers(seed))
    assert not np.allclose(one["displacement"], other["displacement"], atol=1e-5)
    assert_allclose(map_of(one), map_of(other), rtol=0, atol=3e-7)
    for query in (pf.optima, pf.ridge, pf.reversal):
        pd.testing.assert_frame_equal(query(one), query(other), rtol=0, atol=2e-4)
    fronts = (pf.pareto(table, direction="forward").drop(columns="displacement") for table in (one, other))
    pd.testing.assert_frame_equal(*fronts, rtol=0, atol=3e-7)


def test_the_circle_started_elsewhere_is_the_circle(cli):
    pf.Gait.fourier(cos=[(1, 0)], sin=[(0, -1)]).write("g.csv")
    ours, built_in = (
        pd.DataFrame(cli.records("grid --eta 0:1:40 --eps 0:3:40 --gait", gait, "--out", f"{n}.parquet"))
        for n, gait in enumerate(["g.csv", "circle"])
    )
    assert "reverse" in set(built_in["direction"])
    pd.testing.assert_frame_equal(ours.iloc[:, 1:], built_in.iloc[:, 1:], rtol=0, atol=2e-7)
    assert_allclose(map_of("0.parquet").ravel(), pf.load("1.parquet")["displacement"], rtol=0, atol=2e-7)
    assert pf.reversal("0.parquet").query("abs(eta - 1/3) < 1e-9")["eps"].item() == pytest.approx(
        2.4366640147, abs=1e-7
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_start_of_a_turning_gait_changes_no_optimum_of_rotation(seed):
    random = np.random.default_rng(seed)
    points = OFF_CENTRE + random.uniform(-0.2, 0.2, (4, 2))
    one, other = (pf.optima(pf.sweep("0:1:13", "0:1.3:9", polygon_from(points, random)), "rotation") for _ in range(2))
    pd.testing.assert_frame_equal(one, other, rtol=0, atol=2e-4)
    assert one["polished"].all()


@pytest.mark.filterwarnings("always:.*goes round")
def test_commands_say_that_a_turning_gait_goes_round_in_circles(cli):
    pf.Gait.polygon(OFF_CENTRE).write("g.csv")
    with pytest.warns(UserWarning, match="by up to 0.499 rad a cycle, so the swimmer goes round in circles"):
        pf.sweep(0.34, 1, "g.csv")
    for line in ("grid --eta 0.34 --eps 1 --gait g.csv --out r.parquet", "optima r.parquet", "curve pareto r.parquet"):
        assert cli(line).stderr.count("goes round in circles") == 1
    assert cli.records("optima r.parquet --objective rotation")[0]["value"] == pytest.approx(0.499, abs=5e-4)


def test_a_restarted_gait_keeps_its_pace():
    for name in ("square", "circle", "flap"):
        assert from_standard_start(as_gait(name)) == as_gait(name)
    timed = pf.Gait.polygon([(1, 0), (0, -1), (0, -1), (-1, 0), (0, 1), (1, 0)], times=[0, 1, 3, 4, 5, 9])
    again = data_of(from_standard_start(timed))
    assert_allclose(again["points"][[0, 1, -1]], [(0.5, 0.5), (1, 0), (0.5, 0.5)])
    assert_allclose(np.diff(again["times"]), [2, 1, 2, 1, 1, 2])


def test_grid_prints_the_peak_angle(cli):
    assert "(57.4 deg) for circle" in cli("grid --eta 0.3 --eps 45deg --aspect 1.5 --gait circle").stdout
