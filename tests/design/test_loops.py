"""Every result is one loop within its limits, and the global search and turning reach what is known."""

import re

import loops
import numpy as np
import pytest
import slow_solver
from support import ROOT, SQUARE_POINTS, random_gait

import purcell_fast as pf
from purcell_fast.gaits.gait import data_of


def check_promises(found, max_angle=np.pi):
    points, is_eight = loops.outline(found.gait), found.symmetry == "figure of eight"
    assert loops.crossings(points) == is_eight
    assert loops.windings(points) <= {-1, 0, 1}
    dense = np.vstack([found.gait.points(20_011), points])
    assert np.abs(dense).max() <= max_angle
    # Side links can meet only where the joints bend by half a turn between them.
    bent = dense[np.abs(dense.sum(axis=1)) > np.pi]
    assert not any(slow_solver.shape_collides(found.eta, *shape) for shape in bent[::-7])


def twin(found):
    data = data_of(found.gait)
    if "points" in data:
        return slow_solver.stroke(slow_solver.polygon(data["points"]), found.eta, 1)
    return slow_solver.stroke(slow_solver.fourier(data["cos"][1:], data["sin"][1:], data["cos"][0]), found.eta, 1)


def test_the_checks_see_a_path_that_loops():
    curled = pf.Gait.fourier([(1, 0), (0, 0), (0.9, 0)], [(0, 1), (0, 0), (0, 0.9)]).points(500)
    assert loops.crossings(curled) >= 2
    assert 2 in loops.windings(curled)


def test_a_large_start_with_many_harmonics_gives_one_loop(cli):
    pf.Gait.polygon(2.5 * np.array(SQUARE_POINTS)).write("large.csv")
    (found,) = cli.records("optimize --objective displacement --harmonics 15 --start large.csv --out best.csv")
    assert 0.112 < found["value"] < 0.26
    assert loops.crossings(pf.Gait.read("best.csv").points(1500)) == 0


@pytest.mark.filterwarnings("ignore:The search is over symmetric gaits")
@pytest.mark.parametrize("seed", range(12))
def test_no_result_loops_collides_or_breaks_a_bound(seed):
    random = np.random.default_rng(seed)
    objective, max_angle = ("displacement", "efficiency", "rotation")[seed % 3], random.choice([0.5, 1.3, 2.4, np.pi])
    wild = pf.Gait.fourier(*random.normal(0, 0.9, (2, 5, 2)))
    start = wild if seed % 4 == 0 else pf.Gait.polygon(random.uniform(0.5, 2.4) * random_gait(seed)[0].points(40))
    harmonics = random.choice([1, 2, 5, 7, 9])
    check_promises(pf.optimize_gait(objective, harmonics=harmonics, max_angle=max_angle, start=start), max_angle)


def assert_documented(listed, column, objective):
    """Each row of the manual's table of global optima is in the list, to the digits printed, and no better one is."""
    text = (ROOT / "docs" / "design.md").read_text(encoding="utf-8")
    rows = [line.strip("| ").split(" | ") for line in re.findall(r"(?m)^\|.*\| (?:reverse|forward) \|.*", text)]
    printed = [(row[1], row[column], row[column + 1]) for row in rows]
    assert len(printed) == 4

    def as_printed(found, like):
        value = f"{found.value:.{len(like) - 3}%}" if objective == "efficiency" else f"{found.value:.{len(like) - 2}f}"
        return found.direction, value, f"{found.eta:.3f}"

    for row in printed:
        assert row in [as_printed(found, row[1]) for found in listed]
    assert as_printed(listed[0], max(row[1] for row in printed)) in printed


def test_the_global_search_beats_the_known_reverse_stroke_for_distance():
    best = pf.optimize_gait("displacement", search="global")
    listed = [best, *best.others]
    assert (best.direction, best.converged) == ("reverse", True)
    assert {"folded_joint", "collision"} <= set(best.on_limit)
    assert -twin(best)["displacement"] == pytest.approx(best.value, rel=1e-7)
    assert best.value > 0.240098
    assert [found.value for found in listed] == sorted((found.value for found in listed), reverse=True)
    (forward,) = (found for found in listed if found.direction == "forward")
    assert (forward.value, forward.on_limit) == (pytest.approx(0.112160, rel=5e-6), ())
    assert forward.starts > 5
    for found in listed:
        check_promises(found)
    assert_documented(listed, 2, "displacement")


def test_the_global_search_beats_the_known_reverse_stroke_for_efficiency():
    best = pf.optimize_gait("efficiency", search="global")
    assert_documented([best, *best.others], 4, "efficiency")
    assert best.direction == "reverse"
    slow = twin(best)
    assert abs(slow["rotation"]) < 1e-9
    assert (np.hypot(slow["displacement"], slow["drift"]) / slow["period"]) ** 2 == pytest.approx(best.value, rel=1e-6)
    assert best.symmetry == "one mirror"
    assert any(0.013714 < found.value < 0.0138 and abs(found.eta - 0.30628) < 2e-3 for found in best.others)
    check_promises(best)


def test_a_global_list_is_the_same_on_every_run_and_claims_no_proof(cli):
    line = "optimize --objective rotation --max-angle 60deg --search global --harmonics 3"
    eight, single = records = cli.records(line, "--out", "turn.csv")
    again = cli(line, "--out", "turn.csv", "--format", "csv")
    assert [row.split(",")[3] for row in again.stdout.splitlines()[1:]] == [repr(each["value"]) for each in records]
    assert f"{eight['starts'] + single['starts']} seeded starts" in again.stderr
    assert "Nothing proves" in again.stderr
    assert (eight["saved"], single["saved"], single["on_limit"]) == ("turn.csv", None, "max_angle")
    assert 0.077111 < single["value"] == pytest.approx(eight["value"] / 2, rel=1e-4)


def test_the_best_turn_is_a_figure_of_eight_that_beats_the_triangle():
    found = pf.optimize_gait("rotation", max_angle="60deg")
    assert found.value > 2 * 0.077111
    assert (found.direction, twin(found)["rotation"]) == ("left", pytest.approx(found.value, rel=1e-7))
    assert loops.windings(loops.outline(found.gait)) == {-1, 0, 1}
    check_promises(found, np.pi / 3)


def test_where_corners_are_best_the_result_is_a_polygon_that_beats_the_square(cli):
    result = cli("optimize --objective displacement --max-angle 60deg --out best.csv")
    assert "--search global" in result.stderr
    assert "polygon" in result.stdout
    (found,) = cli.records("optimize --objective displacement --max-angle 60deg")
    assert found["gain_over_square"] > 0.011
    assert found["on_limit"] == "max_angle"
    assert len(data_of(pf.Gait.read("best.csv"))["points"]) <= 24


def test_a_direction_is_kept_or_refused(cli):
    assert pf.optimize_gait("efficiency", eta=0.4, direction="reverse", harmonics=3).direction == "reverse"
    assert "run backward" in cli.refusal("optimize --objective efficiency --direction reverse --max-angle 30deg")
    assert "does not apply" in cli.refusal("optimize --objective rotation --direction forward")


@pytest.mark.parametrize("objective", ["efficiency", "rotation"])
def test_a_start_must_be_a_loop(cli, objective):
    assert "encloses no area" in cli.refusal(f"optimize --objective {objective} --start flap")


@pytest.mark.parametrize("sense", [1, -1])
def test_a_start_keeps_its_sense(sense):
    found = pf.optimize_gait("displacement", max_angle=1, start=pf.Gait.polygon(SQUARE_POINTS[::sense]))
    assert found.direction == ("forward" if sense > 0 else "reverse")
    assert pf.evaluate(found.eta, 1, found.gait)["displacement"][0] == pytest.approx(sense * found.value, abs=1e-7)


def test_real_rods_have_their_own_optimum_and_keep_their_thickness_apart():
    found = pf.optimize_gait("efficiency", slenderness=100)
    assert found.value / (1 + found.gain_over_circle) == pytest.approx(0.005049, rel=2e-3)
    assert found.gain_over_circle > 0.005
    turning = pf.optimize_gait("rotation", eta=0.33, harmonics=3, slenderness=20)
    assert pf.evaluate(0.33, [1, 1.01], turning.gait, slenderness=20)["collides"].tolist() == [False, True]
