"""Real rods on bodies other than Purcell's."""

import numpy as np
import pytest
import slow_chain_rods as beads
from numpy.testing import assert_allclose, assert_array_equal

from purcell_fast.context import limited_threads
from purcell_fast.errors import InputError
from purcell_fast.kernels.rods import direct
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids import galerkin
from purcell_fast.swimmers.fluids.rods import Rods

SQUARE = beads.polygon(np.array([[1.0, 1], [1, -1], [-1, -1], [-1, 1]]))


def even(links):
    return np.full(links, 1 / links)


def resistance(lengths, slenderness, angles):
    return Rods().resistance(Body(lengths, radius=1 / slenderness), angles, {"slenderness": slenderness})


def mismatch(found, expected):
    """The largest relative error in the power of any motion."""
    return np.abs(np.linalg.eigvals(np.linalg.solve(expected, found)) - 1).max()


@pytest.mark.parametrize(("links", "slenderness"), [(3, 20), (4, 150), (7, 40), (12, 100)])
def test_a_shape_against_beads(links, slenderness):
    random = np.random.default_rng(links)
    lengths = 5 / slenderness + random.dirichlet(np.ones(links)) * (1 - 5 * links / slenderness)
    angles = random.uniform(-1, 1, links - 1)
    found = galerkin.resistances(Body(lengths), slenderness, angles)
    assert mismatch(found, beads.resistance(lengths, slenderness, angles, density=2)) < 0.01


@pytest.mark.parametrize(
    ("path", "values", "expected"),
    [
        (SQUARE, {"eta": 1 / 3, "skew": 0.3, "slenderness": 100}, [0.03595, 0.01047, 0.7592]),
        (beads.wave(5, 1, 1), {"links": 5, "eta": 0.6, "slenderness": 100}, [0.09512, 0, 0.7748]),
        (beads.wave(10, 1.5, 0.8), {"links": 10, "eta": 0.8, "slenderness": 30}, [0.04442, 0, 0.5774]),
        (beads.wave(10, 1.5, 0.8), {"links": 10, "eta": 0.8, "slenderness": 100}, [0.06876, 0, 0.4992]),
    ],
)
def test_known_strokes(path, values, expected):
    found = beads.follow(path, lambda angles: Rods().resistance(Body.of(values), angles, values), nodes=8)
    assert_allclose([found["displacement"], found["drift"], found["period"]], expected, rtol=2e-3, atol=2e-5)


@pytest.mark.parametrize("slenderness", [20, 100, 1000, 10_000])
def test_purcells_body_against_the_tuned_solve(slenderness):
    angles = np.random.default_rng(0).uniform(-2, 2, (20, 2))
    found = galerkin.resistances(Body(np.array([0.3, 0.4, 0.3])), slenderness, angles)
    assert mismatch(found, direct.resistances(0.4, slenderness, *angles.T)) < 0.005


@pytest.mark.parametrize("slenderness", [30, 300, 10_000])
def test_a_straight_joint_changes_almost_nothing(slenderness):
    whole = resistance(np.array([0.3, 0.3, 0.4]), slenderness, np.array([0.7, -1.2]))
    cut = resistance(np.array([0.1, 0.2, 0.3, 0.2, 0.2]), slenderness, np.array([0, 0.7, -1.2, 0]))
    kept = [0, 1, 2, 4, 5]
    assert mismatch(cut[np.ix_(kept, kept)], whole) < 0.003


@pytest.mark.parametrize("links", [3, 4, 9])
@pytest.mark.parametrize("slenderness", [20, 50, 300, 10_000])
def test_folded_and_crossing_links_are_positive_definite(links, slenderness):
    random = np.random.default_rng(links)
    folded = np.pi + np.append(0, np.geomspace(1e-6, 1, 19))[:, None] * random.normal(size=(20, links - 1))
    angles = np.vstack([folded, random.uniform(-7, 7, (20, links - 1))])
    assert np.linalg.eigvalsh(galerkin.resistances(Body(even(links)), slenderness, angles)).min() > 0


@pytest.mark.parametrize("slenderness", [20, 100, 3000])
def test_small_differences_give_the_slope(slenderness):
    angles, stretch = np.array([0.5, -1, 0.3, 0.8]), np.array([0.1, -0.2, 0, 0.3, -0.2])
    steps = np.array([[1e-6], [-1e-6], [2e-4], [-2e-4]])
    for found in (
        resistance(even(5), slenderness, angles + steps),
        resistance(even(5) + steps * stretch, slenderness, angles),
    ):
        fine, coarse = (found[0] - found[1]) / 2e-6, (found[2] - found[3]) / 4e-4
        assert_allclose(fine, coarse, rtol=0, atol=1e-4 * np.abs(coarse).max())


def test_a_shape_has_the_same_digits_in_any_company():
    random = np.random.default_rng(0)
    lengths, angles = random.dirichlet(np.full(10, 50), (3, 1, 1)), random.uniform(-1, 1, (20, 9))
    slenderness = np.array([[50.0], [700]])
    together = resistance(lengths, slenderness, angles)
    assert together.shape == (3, 2, 20, 12, 12)
    assert_array_equal(together[2, 1, 13], resistance(lengths[2, 0, 0], 700, angles[13]))
    with limited_threads(1):
        assert_array_equal(together, resistance(lengths, slenderness, angles))
    assert resistance(even(4), 50, np.zeros((0, 3))).shape == (0, 6, 6)


def test_200_straight_links_have_the_drag_of_a_rod():
    drags = direct.straight_drags(1000)
    assert_allclose(resistance(even(200), 1000, np.zeros(199)).diagonal()[:3], drags / drags[0], rtol=1e-3)


def test_short_links_are_refused():
    Rods().check_body(Body.of({"links": 10, "eta": 0.8, "slenderness": 20}))
    Rods().check_body(Body.of({"eta": 0, "slenderness": 20}))
    with pytest.raises(InputError, match=r"Link \d+ of 50 is 0.6 radii long at slenderness 30,.* slenderness=100\."):
        resistance(even(50), 30, np.zeros(49))
    with pytest.raises(InputError, match=r"Link 1 of 3 is 0 radii long .* more even ones\.$"):
        Rods().check_body(Body.of({"eta": 0.3, "skew": np.array([0.5, 1]), "slenderness": 100}))
