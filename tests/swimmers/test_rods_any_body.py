"""Real rods on bodies other than Purcell's."""

import numpy as np
import pytest
import slow_chain_rods as beads
from numpy.testing import assert_allclose, assert_array_equal

import purcell_fast as pf
from purcell_fast.context import limited_threads
from purcell_fast.errors import InputError
from purcell_fast.inputs.stroke import Settings
from purcell_fast.inputs.sweep import Sweep
from purcell_fast.kernels.chain import cholesky
from purcell_fast.kernels.chain.rods import NODES
from purcell_fast.kernels.rods import direct
from purcell_fast.store.plan import Plan
from purcell_fast.swimmers import collisions
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids import galerkin, rods
from purcell_fast.swimmers.fluids.rods import GeneralRods, Rods

SQUARE = np.array([[1.0, 1], [1, -1], [-1, -1], [-1, 1]])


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


@pytest.mark.parametrize("unknowns", [4, 28, 60])
def test_our_cholesky_against_numpy(unknowns):
    size, rest = 64, slice(unknowns, None)
    matrix = (factor := np.random.default_rng(0).normal(size=(size, 2 * size))) @ factor.T
    strips = np.vstack(np.hsplit(np.triu(matrix), size // cholesky.STRIP))
    cholesky.eliminate(strips, size, unknowns)
    found = np.hstack(np.vsplit(strips, size // cholesky.STRIP))[rest, rest]
    assert_allclose(np.triu(found), np.triu(np.linalg.inv(np.linalg.inv(matrix)[rest, rest])), atol=1e-10)


def test_few_nodes_serve_between_distant_links():
    places, weights, _ = galerkin._rule(6)
    # The nearest that links in line may be.
    blocks = [
        weights[some].T @ (1 / (1.75 + np.subtract.outer(places[some], places[some]))) @ weights[some]
        for some in (np.s_[:NODES], np.s_[NODES:])
    ]
    assert_allclose(*blocks, rtol=0, atol=1e-6 * blocks[0].max())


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
    Rods().check_body(Body.of({"links": 10, "eta": 0.8, "slenderness": 20}, Settings()))
    Rods().check_body(Body.of({"eta": 0, "slenderness": 20}, Settings()))
    with pytest.raises(InputError, match=r"Link \d+ of 50 is 0.6 radii long at slenderness 30,.* slenderness=100\."):
        resistance(even(50), 30, np.zeros(49))
    with pytest.raises(InputError, match=r"Link 1 of 3 is 0 radii long .* more even\.$"):
        Rods().check_body(Body.of({"eta": 0.3, "skew": np.array([0.5, 1]), "slenderness": 100}, Settings()))


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ({"eta": 1 / 3, "skew": 0.3, "eps": 1, "slenderness": 100}, [0.03595, 0.01047, 0.7592]),
        ({"links": 5, "waves": 1, "eps": 1, "slenderness": 100}, [0.09512, 0, 0.7748]),
        ({"links": 10, "waves": 1.5, "eps": 0.8, "slenderness": 30}, [0.04442, 0, 0.5774]),
        ({"links": 10, "waves": 1.5, "eps": 0.8, "slenderness": 100}, [0.06876, 0, 0.4992]),
    ],
)
def test_known_strokes(inputs, expected):
    row, last = pf.evaluate(**inputs).iloc[0], pf.trace(**inputs, pace="power").iloc[-1]
    assert_allclose([row.displacement, row.drift, row.period], expected, rtol=2e-3, atol=2e-5)
    assert_allclose([last.x, last.y, last.time], expected, rtol=2e-3, atol=2e-5)
    assert row.displacement_error < 0.01 * row.displacement and row.period_error < 0.005 * row.period
    assert row.drag_ratio == Rods.drag_ratio(np.array(row.slenderness))


@pytest.mark.parametrize(
    ("path", "inputs"),
    [
        (beads.wave(6, 1.2, 0.9), {"link_lengths": [3, 1, 2, 1, 2, 2], "waves": 1.2, "eps": 0.9, "payload": 0.4}),
        (beads.wave(9, 3, 0.85), {"link_lengths": [1] * 9, "waves": 3, "eps": 0.85}),
        (beads.polygon(2.06 * SQUARE), {"link_lengths": [7, 7, 6], "eps": 2.06}),
        (beads.polygon(1.2 * SQUARE), {"link_lengths": [2.1, 35.9, 2], "eps": 1.2}),
    ],
    ids=["payload", "zigzag", "hardly moves", "stubs"],
)
def test_the_error_columns_cover_the_error(path, inputs):
    row, lengths = pf.evaluate(**inputs, slenderness=40).iloc[0], np.array(inputs["link_lengths"])
    slow = beads.stroke(path, lengths / lengths.sum(), 40, inputs.get("payload", 0), nodes=7, density=1.5)
    assert not row.collides
    assert np.hypot(row.displacement - slow["displacement"], row.drift - slow["drift"]) < row.displacement_error < 2e-3
    assert abs(row.period - slow["period"]) < row.period_error < 0.02 * row.period


def test_the_error_columns_grow_near_contact():
    table = pf.evaluate(1 / 3, [1, 2.08], skew=0.01, slenderness=5000)
    assert not table["collides"].any()
    shares = table["period_error"] / table["period"]
    assert shares[0] < 0.0035 < shares[1]


def test_results_do_not_jump_at_purcells_body():
    table = pf.sweep(0.3, 1, "square", payload=[0, 1e-7], slenderness=50)
    assert_allclose(*table[["displacement", "period"]].to_numpy(), rtol=1e-5)


def test_the_wave_refuses_short_links_on_purcells_body_too():
    with pytest.raises(InputError, match=r"Link 2 of 3 is 0\.5 radii long"):
        pf.sweep([0.01, 0.3], 1, "wave", slenderness=50)


def test_a_row_has_the_same_digits_in_any_sweep():
    inputs = {"links": 8, "slenderness": 60, "waves": 1.3}
    table = pf.sweep([0.6, 0.7], [0.5, 1, 1.4], payload=[0, 0.3], **inputs).iloc[[-1]]
    alone = pf.sweep(0.7, 1.4, payload=0.3, threads=1, **inputs)
    assert_array_equal(table.select_dtypes(float), alone.select_dtypes(float))


@pytest.mark.parametrize(("links", "waves", "slenderness"), [(5, 1, 100), (10, 3, 21)])
def test_collisions_follow_the_bodys_rule(links, waves, slenderness):
    table = pf.sweep(eps="0.5:2.3:19", links=links, waves=waves, slenderness=slenderness)
    shapes = np.array([beads.wave(links, waves, 1, pieces=1)[0](t)[0] for t in np.arange(256) / 256])
    body = Body(even(links), radius=1 / slenderness)
    assert list(table["collides"]) == [collisions.collides(body, eps * shapes).any() for eps in table["eps"]]
    assert 0 < table["collides"].sum() < len(table)


@pytest.mark.parametrize("eps", [0.8, 3])
def test_a_gentle_or_colliding_stroke_takes_few_shapes(eps, monkeypatch):
    counts, solve = [], GeneralRods.resistance

    def counted(self, body, angles, values):
        counts.append(angles[..., 0].size)
        return solve(self, body, angles, values)

    monkeypatch.setattr(GeneralRods, "resistance", counted)
    assert pf.evaluate(eps=eps, links=10, waves=1.5, slenderness=100)["collides"][0] == (eps == 3)
    assert sum(counts) == 5


def test_few_given_steps_are_warned_of():
    with pytest.warns(UserWarning, match="steps=4 is too low"):
        pf.evaluate(eps=1.5, links=5, slenderness=100, steps=4)
    pf.evaluate(eps=1.5, links=5, slenderness=100, steps=32)


@pytest.mark.parametrize(("links", "least", "most"), [(4, 1024, 8192), (10, 256, 2048), (200, 1, 1)])
def test_a_chunk_takes_seconds(links, least, most):
    assert least <= Plan(Sweep.of(None, {"eps": 1, "links": links, "slenderness": 500})).chunk_rows <= most


@pytest.mark.parametrize("call", [pf.sweep, pf.trace])
def test_a_long_wait_is_explained_once(call, monkeypatch):
    told = []
    monkeypatch.setattr(rods.notices, "warning", told.append)
    monkeypatch.setattr(rods, "_announced_until", 0.0)
    call(eps=1, links=4, slenderness=100)
    assert not [line for line in told if "real rods" in line]
    monkeypatch.setattr(rods, "_LONG", 1e-4)
    monkeypatch.setattr(rods.time, "monotonic", lambda: 1.0)
    call(eps=1, links=4, slenderness=100)
    assert len([line for line in told if "real rods" in line]) == 1
