from pathlib import Path

import numpy as np
import pytest
from support import SQUARE_POINTS, TRIANGLE

import purcell_fast as pf
from purcell_fast.design import ascent


@pytest.mark.parametrize(
    ("objective", "fixed", "eta", "value"),
    [
        ("efficiency", [], 0.27228, 0.0130685),
        ("efficiency", ["--eta", "1/3"], 1 / 3, 0.0123642),
        ("displacement", [], 0.25126, 0.112160),
        ("displacement", ["--eta", "1/3"], 1 / 3, 0.103532),
    ],
)
def test_the_free_form_optima_and_their_saved_gaits(cli, objective, fixed, eta, value):
    (found,) = cli.records("optimize --out best.csv --objective", objective, *fixed)
    assert found["converged"]
    assert (found["eta"], found["value"]) == (pytest.approx(eta, abs=1e-5), pytest.approx(value, rel=5e-6))
    cli("grid --eps 1 --gait best.csv --out r.parquet --eta", found["eta"])
    assert pf.load("r.parquet")[objective][0] == pytest.approx(found["value"], rel=1e-7)
    known = pf.optima(pf.sweep(eta if fixed else "0:1:21", "0:1.9:20"), objective).drop_duplicates("gait")["value"]
    assert [found["gain_over_square"], found["gain_over_circle"]] == pytest.approx(list(found["value"] / known - 1))


@pytest.mark.parametrize("objective", ["displacement", "efficiency"])
@pytest.mark.parametrize(("degrees", "harmonics"), [(60, 7), (60, 1), (15, 7)])
def test_max_angle_holds_everywhere_and_no_square_does_better(objective, degrees, harmonics):
    found = pf.optimize_gait(objective, harmonics=harmonics, max_angle=f"{degrees}deg")
    assert np.abs(found.gait.points(200_000)).max() <= np.radians(degrees)
    assert found.value >= pf.optima(pf.sweep("0:1:21", f"0:{degrees}deg:9", "square"), objective)["value"][0] * (
        1 - 1e-9
    )
    assert found.converged


def test_links_stay_apart_where_the_free_optimum_would_cross_them():
    large = pf.Gait.polygon(2.9 * np.array(SQUARE_POINTS))
    found = pf.optimize_gait("displacement", eta=0.4, start=large)
    assert found.direction == "reverse"
    assert pf.evaluate(0.4, [1, 1.02], found.gait)["collides"].tolist() == [False, True]
    squares = pf.sweep(0.4, "0:3:3001", "square").query("not collides")
    assert found.gain_over_square == pytest.approx(found.value / squares["displacement"].abs().max() - 1, abs=0.01)


def test_other_drag_ratios_and_starts():
    backward = pf.optimize_gait("efficiency", drag_ratio=0.5, harmonics=4)
    assert (backward.direction, backward.converged) == ("reverse", True)
    assert backward.gain_over_circle > 0
    anticlockwise = pf.Gait.polygon(np.roll(SQUARE_POINTS[::-1], 2, axis=0))
    assert pf.optimize_gait("efficiency", start=anticlockwise).value == pytest.approx(0.0130685, rel=5e-6)
    with pytest.warns(UserWarning, match="nearest to triangle"):
        assert pf.optimize_gait("efficiency", start=TRIANGLE).value == pytest.approx(0.0130685, rel=5e-6)


def test_a_search_cut_short_says_so(cli, monkeypatch):
    monkeypatch.setattr(ascent, "_MOST_ITERATIONS", 2)
    assert not pf.optimize_gait("efficiency").converged


@pytest.mark.parametrize(
    "options", ["--eta 0", "--drag-ratio 1", "--harmonics 0", "--max-angle 60", "--objective torque-speed"]
)
def test_bad_requests(cli, options):
    assert options in cli.refusal(f"optimize --objective efficiency {options}")


def test_a_users_file_is_not_overwritten(cli):
    Path("mine.csv").write_text("0,0\n0,1\n1,0\n")
    assert "--overwrite" in cli.refusal("optimize --objective efficiency --out mine.csv")
