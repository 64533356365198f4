"""Queries of results whose body is not Purcell's."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import purcell_fast as pf
from purcell_fast.swimmers.chain.solver import ChainSolver

WAVES = {"waves": "0.3:1.2:4", "eps": "0:1.9:5"}
SWEEPS = {
    "equal links": {"links": "6,4", **WAVES},
    "eta beside links": {"links": "4,5", "eta": "0.4,0.6", "eps": "0:2:6"},
    "listed lengths": {"link_lengths": "1,2,3,2", **WAVES},
    "negative skew": {"gait": "square", "eta": 0.3, "skew": "-0.6,0", "eps": "0:2:5"},
}


def test_the_best_wave_for_each_count_of_links():
    found = pf.optima(pf.sweep(links=[3, 4, 5, 10, 20, 50], waves="0.3:1.5:5", eps="0.5:1.3:4"), "efficiency")
    best = found.drop_duplicates("links")
    assert_allclose(100 * best["value"], [1.2182, 2.7237, 3.9874, 6.6042, 7.4018, 7.6325], atol=5e-5)
    assert_allclose(best["waves"], [0.675, 0.909, 1.081, 1.338, 1.404, 1.426], atol=5e-4)
    assert_allclose(best["eps"], [1.060, 0.897, 0.862, 0.926, 0.957, 0.966], atol=5e-4)
    assert_allclose(best["eta"], 1 - 2 / best["links"])


@pytest.mark.parametrize("name", SWEEPS)
def test_a_folder_and_a_shuffled_table_answer_alike(name, monkeypatch):
    monkeypatch.setattr("purcell_fast.store.plan.CHUNK_ROWS", 16)
    pf.write_sweep("parts.parquet", **SWEEPS[name])
    table = pf.load("parts.parquet").sample(frac=1, random_state=0)
    if name != "listed lengths":
        table = pd.read_csv(io.StringIO(table.to_csv(index=False, float_format="%.6g")))
    for query in (pf.optima, pf.ridge, pf.reversal, pf.pareto):
        stored = query("parts.parquet")
        assert len(stored) > 0
        assert stored["eta"].notna().all()
        pd.testing.assert_frame_equal(query(table), stored, check_dtype=False, atol=2e-5)


@pytest.mark.parametrize(
    ("inputs", "over"),
    [
        ({"eta": "0.5,0.6", "waves": "1,2", "skew": "0,0.1"}, ["eta", "eps"]),
        ({"eta": 0.5, "waves": "1,2", "skew": "0,0.1"}, ["waves", "eps"]),
        ({"skew": "0,0.1", "payload": "0,1"}, ["skew", "eps"]),
        ({"payload": "0,1"}, ["eps"]),
    ],
)
def test_the_plane_follows_the_swept_axes(inputs, over):
    assert pf.optima(pf.sweep(links="5,6", eps=1, **inputs), "displacement").attrs["over"] == over


def test_counts_of_links_compete_once_polished(monkeypatch):
    table, asked, compute = pf.sweep(links="4:6", waves="0.3,1.4", eps=1.4), set(), ChainSolver.compute

    def spy(self, gait, block, rows):
        asked.update(block["links"])
        compute(self, gait, block, rows)

    monkeypatch.setattr(ChainSolver, "compute", spy)
    each, found = (pf.optima(table, "displacement", over=over) for over in ("waves", "links,waves,eps"))
    best = found[found["direction"] == "forward"]
    assert best[["links", "on_edge", "polished"]].to_numpy().tolist() == [[6, True, True]]
    assert best["value"].item() == pytest.approx(each["value"].max())
    assert asked == {4, 5, 6}


def test_the_most_links_come_before_a_poor_maximum_among_fewer():
    found = pf.optima(pf.sweep(links="3:6", waves="0.3:1.5:7", eps="0:2:9"), "efficiency", over="links,waves,eps")
    assert found[["links", "direction", "on_edge"]].iloc[0].tolist() == [6, "forward", True]


@pytest.mark.filterwarnings("ignore:waves 3")
def test_an_inner_count_of_links_can_be_best():
    table = pf.sweep(links="3:9", waves=3, eps=0.5)
    found = pf.optima(table, "displacement", over="links").iloc[0]
    assert found["links"] == table["links"][table["displacement"].idxmin()] == 4
    assert not found["on_edge"]
    assert not found["polished"]


def test_a_sweep_of_negative_skew_is_not_symmetric():
    sweep = {"gait": "square", "eta": 0.3, "eps": "1:2.4:4"}
    among, alone = (pf.reversal(pf.sweep(skew=skew, **sweep)) for skew in ("-0.6,0", -0.6))
    mirrored = pf.reversal(pf.sweep(skew="0,0.6", **sweep))
    assert_allclose(among["eps"], [alone["eps"].item(), mirrored["eps"][0]], atol=1e-6)
    assert_allclose(among["eps"], mirrored["eps"][::-1], atol=1e-6)


@pytest.mark.parametrize(
    ("held", "swept"),
    [
        ({"eta": 0.3}, {"skew": (-0.9, 0.8)}),
        ({}, {"skew": (-0.9, 0.8), "eta": (0, 1)}),
        ({}, {"payload": (0, 2), "eta": (0, 1)}),
    ],
)
def test_the_best_usable_stroke_lies_against_the_colliding_region(held, swept):
    coarse, fine = (
        pf.sweep(gait="square", eps=2.4, **held, **{name: np.linspace(*ends, count) for name, ends in swept.items()})
        for count in (9, 41)
    )
    found = pf.optima(coarse, "displacement", over=list(swept))
    best = found[~found["collides"]].nlargest(1, "value").iloc[0]
    on_fine_grid = np.hypot(fine["displacement"], fine["drift"])[~fine["collides"]].max()
    assert best["polished"]
    (again,) = pf.evaluate(gait="square", eps=2.4, **held, **{name: best[name] for name in swept}).itertuples()
    assert on_fine_grid < best["value"] == pytest.approx(np.hypot(again.displacement, again.drift), abs=1e-7)
    assert not again.collides


def test_a_stroke_of_no_amplitude_is_no_optimum():
    table = pf.sweep(0.3, "0,1", "square", skew="-0.9:0:10")
    assert not table.loc[table["eps"] == 0, ["displacement", "efficiency"]].to_numpy().any()


@pytest.mark.parametrize(
    "record", [None, 3, {"gaits": 3, "steps": "many"}, {"gaits": [{"name": "wave"}], "link_lengths": [1, 2, 1]}]
)
def test_odd_attrs_are_passed_over(record):
    table = pf.sweep(links=4, eps="0.5:1.5:3")
    right = pf.optima(table, "efficiency")
    table.attrs = {"sweep": record}
    pd.testing.assert_frame_equal(pf.optima(table, "efficiency"), right)


def test_a_table_that_hides_its_body_stays_on_the_grid():
    listed, equal = pf.sweep(link_lengths="1,2,3,2", eps="0.5:1.5:3"), pf.sweep(links=5, eps="0.5:1.5:3")
    listed.attrs = {}
    hidden = {"listed lengths": listed} | {f"column {name}": equal.drop(columns=name) for name in ("waves", "links")}
    for cause, table in hidden.items():
        with pytest.warns(UserWarning, match=cause):
            assert not pf.optima(table)["polished"].any()
    with pytest.raises(ValueError, match=r"5\.5 is out of range; it must be a whole number"):
        pf.optima(equal.assign(links=5.5))


def test_beckers_speed_needs_purcells_body():
    listed, plain = (pf.sweep(gait="square", eps="1:2:3", **body) for body in ({"link_lengths": "1,2,1"}, {"eta": 0.5}))
    pd.testing.assert_frame_equal(pf.optima(listed, "becker-speed"), pf.optima(plain, "becker-speed"))
    with pytest.raises(ValueError, match=r"becker-speed.*unequal ends"):
        pf.ridge(pf.sweep(0.3, 1, "square", skew="-0.5,0"), "becker-speed")


def test_info_lists_the_shares(cli):
    pf.write_sweep("listed.parquet", link_lengths="1,1,4", eps=1)
    assert cli.records("info listed.parquet")[0]["link_lengths"] == pytest.approx([1 / 6, 1 / 6, 2 / 3], rel=1e-15)
