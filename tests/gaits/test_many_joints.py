"""Files of more than two joints are read when `links` says so, and checked like any other."""

import json
import re

import numpy as np
import pytest
from gait_files import numbered, saved, text_of, told, wave, workbook
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

import purcell_fast as pf
from purcell_fast.gaits.gait import data_of, how_read

FOUR, TIME = wave(4), np.arange(24.0)


def timed(points):
    return np.column_stack([np.arange(len(points)), points])


def labelled(form, points, separator=" "):
    return "\n".join(separator.join(form.format(*each) for each in enumerate(row, 1)) for row in points.tolist())


def variables(form, points):
    return dict(zip(numbered(form, points.shape[1]), points.T.tolist(), strict=True))


def ros(points):
    """The joints stand in alphabetical order, so j10 comes before j2."""
    names, count = sorted(numbered("j{}", points.shape[1])), points.shape[1]
    return names, points[:, [int(name[1:]) - 1 for name in names]].tolist(), count


def ros_table(points):
    names, rows, count = ros(points)
    header = ["%time", *numbered("field.name{}", count, 0), *numbered("field.position{}", count, 0)]
    return text_of(header, np.array([[t, *names, *row] for t, row in enumerate(rows)], object))


def ros_records(points):
    names, rows, _ = ros(points)
    return json.dumps([{"t": t, "name": names, "position": row} for t, row in enumerate(rows)])


FORMS = {
    "backward": lambda q: text_of(numbered("phi{}", q.shape[1])[::-1], q[:, ::-1]),
    "from 0, with a pose": lambda q: text_of(["x", "y", *numbered("q{}", q.shape[1], 0)], np.hstack([q[:, :2], q])),
    "blanks": lambda q: text_of(numbered("Joint {}", q.shape[1])[::-1], q[:, ::-1], " "),
    "bare": lambda q: text_of([], q),
    "bare with time": lambda q: text_of([], timed(q)),
    "log": lambda q: labelled("Angle {}: {}", q),
    "log of many lines": lambda q: labelled(">q{}:{}", q, "\n"),
    "ros": ros_table,
    "ros records": ros_records,
    "records": lambda q: json.dumps([dict(zip(numbered("q{}", len(row)), row, strict=True)) for row in q.tolist()]),
    "json": lambda q: json.dumps({"t": list(range(len(q))), "q": q.tolist()}),
    "matrix": lambda q: saved(np.save, timed(q)),
    "flat matrix": lambda q: saved(np.savez, q=q.T, t=np.arange(len(q))),
    "npz": lambda q: saved(np.savez, **variables("theta{}", q)),
    "xlsx": lambda q: workbook(a=[numbered("phi{}", q.shape[1]), *q.tolist()]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form(form):
    gait, said = told(FORMS[form](wave(12)), links=13)
    assert_allclose(data_of(gait)["points"], wave(12), atol=1e-15)
    assert said == ""


@pytest.mark.parametrize("form", ["log", "ros records", "records", "matrix"])
def test_the_longest_body(form):
    assert_array_equal(data_of(told(FORMS[form](wave(199, 5)), links=200)[0])["points"], wave(199, 5))


def test_geometric_system_plotter():
    content = saved(savemat, {"t": TIME, **variables("alpha{}", FOUR), **variables("dalpha{}", 2 * FOUR)})
    gait, said = told(content, links=5.0)
    assert (gait, said) == (pf.Gait.polygon(FOUR, times=TIME, name="g"), "")


def test_a_written_gait_is_restored_exactly(tmp_path):
    points = wave(199, 6)
    polygon = pf.Gait.polygon(points, times=TIME[:6] / 3, name="g")
    for gait in (polygon, pf.Gait.fourier(5 * points[:2], points[2:4], mean=points[4], name="g")):
        assert (again := pf.Gait.read(gait.write(tmp_path / "g.csv"), links=200)) == gait
        assert len(how_read(again)) < 150


def test_an_option_for_each_joint():
    names, zeros, signs = numbered("the_reading_of_the_servo_number_{}", 40), np.arange(40), np.resize([1, -1], 40)
    options = {"columns": ",".join(names), "zero": zeros, "unit": ",".join(f"{sign}mrad" for sign in signs)}
    gait, _ = told(text_of(names, zeros + 1000 * signs * wave(40, 5)), links=41, **options)
    assert_allclose(data_of(gait)["points"], wave(40, 5), atol=1e-12)
    assert told(text_of([], FOUR + 2), links=5, zero=0)[1] == ""


PHIS = text_of(numbered("phi{}", 4), FOUR)
WAVES = "n,cos1,cos2,cos{0},sin1,sin2,sin{0}\n1,1,0,1,0,1,0"


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        *((PHIS, {"links": each}, "whole number from 3 to 200") for each in (True, "5", 4.5, 2, 201, np.nan, [5])),
        (PHIS, {}, r"4 joints, but this swimmer has two.*links=5\).*Pick the two.*'A,B'"),
        (text_of(numbered("q{}", 12, 0), wave(12)), {}, "12 joints.*links=13"),
        (PHIS, {"links": 4}, "has 3 joints.*links=5.*Pick the 3 angles"),
        (PHIS, {"links": 6}, "has 5 joints.*links=5"),
        (PHIS.replace("phi4", "phi14"), {"links": 5}, "gap between phi3, phi14"),
        (PHIS, {"links": 5, "columns": "1,2"}, "give 4 names"),
        (PHIS, {"links": 5, "columns": "1,2,3,1"}, "one column twice"),
        (PHIS, {"links": 5, "zero": (1, 2)}, "2 values, but this swimmer has 4 joints"),
        (PHIS, {"links": 5, "unit": "1,1,1"}, "3 values, but this swimmer has 4 joints"),
        (WAVES.format(3), {"links": 5}, "end at phi3.*links=4"),
        (WAVES.format(4), {"links": 4}, "phi3_cos is missing"),
        (text_of([], FOUR), {}, "among 4 columns.*links"),
        (text_of([], FOUR), {"links": 4}, "not plainly time.*links=5"),
        (text_of([], timed(FOUR)), {"links": 6}, "rises as time does.*links=5"),
        (text_of(["a1", "a3", "a2", "a4"], FOUR), {"links": 5}, "cannot tell"),
        (saved(np.save, timed(FOUR)), {"links": 9}, "5 columns.*links=5"),
        (labelled("q{}:{}", wave(12), "\n").split("\n", 9)[-1], {"links": 13}, "starts with q10"),
    ],
    ids=lambda value: "" if len(str(value)) > 50 else None,
)
def test_what_does_not_fit_the_body_is_refused(content, options, cause):
    with pytest.raises(ValueError, match=cause):
        told(content, **options)


def test_fourier_coefficients_numbered_from_0():
    gait, _ = told(WAVES.format(0), links=4)
    assert gait == pf.Gait.fourier([(1, 1, 0)], [(0, 0, 1)], name="g")


def test_a_high_number_beside_two_joints_is_no_joint():
    assert_array_equal(data_of(told(text_of(["q1", "q2", "q45", "cos30"], FOUR))[0])["points"], FOUR[:, :2])


@pytest.mark.parametrize("count", [4, 5])
def test_a_matrix_that_may_lie_either_way(count):
    gait, said = told(content := saved(np.savez, q=wave(4, count)), links=5)
    assert "each row of q is read as one point" in said
    assert told(content, links=5, columns=numbered("q(:,{})", 4)) == (gait, "")


def one_at_a_time(targets):
    """Each joint in turn moves to its angle in the next row."""
    joints = targets.shape[1]
    has_moved = np.arange(joints) < np.arange(joints)[:, None]
    return np.where(has_moved, np.roll(targets, -1, axis=0)[:, None], targets[:, None]).reshape(-1, joints)


@pytest.mark.parametrize("joints", [3, 12])
def test_a_clean_gait_gets_no_warning(joints):
    standing, square = np.outer(wave(1, 100), wave(joints)[0]), np.outer([0.7, -0.7], np.ones(joints))
    twice_round = 0.5 * wave(joints, 100, 2.2) + np.tile(wave(joints, 50), (2, 1))
    stepwise = [one_at_a_time(square), one_at_a_time(wave(joints, 24))]
    for points in (wave(joints, 6, 0), wave(joints, 100, 1.5).round(3), standing, twice_round, *stepwise):
        assert told(text_of([], timed(points)), links=joints + 1)[1] == ""


LOOP = wave(7, 100)
ONE_CELL = np.outer(np.arange(100) == 30, np.arange(7) == 5)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        (np.tile(LOOP, (3, 1)), "round 3 times"),
        (np.vstack([LOOP, 0.7 * LOOP]), "round 2 times"),
        (np.tile(one_at_a_time(wave(7, 2)), (2, 1)), "round 2 times"),
        (LOOP + np.random.default_rng(0).normal(0, 0.01, LOOP.shape), "noise"),
        (LOOP + 0.5 * ONE_CELL, "line 32: a spike"),
        (np.delete(LOOP, range(30, 50), axis=0), "line 31: .*gap"),
        (np.vstack([LOOP, LOOP[:8]]), "turns back"),
        (LOOP % (2 * np.pi), "wrap"),
        (LOOP + np.pi / 2, "far from straight"),
        (LOOP[LOOP[:, 4].argsort()], "sorted by phi5"),
    ],
)
def test_damage_is_named(points, cause):
    assert re.search(cause, told(text_of(numbered("phi{}_rad", 7), points), links=8)[1])
