"""Maxima against the colliding region, and over any axes."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize, minimize_scalar

import purcell_fast as pf
from purcell_fast.query import grids, windows
from purcell_fast.query.trust_region import climb


def usable(table):
    return table[~table["collides"]].reset_index(drop=True)


@pytest.mark.parametrize(("gait", "stretch"), [("square", 1), ("circle", np.sqrt(2))])
@pytest.mark.parametrize("objective", ["displacement", "efficiency"])
def test_the_best_stroke_against_the_colliding_region(everyday, gait, stretch, objective):
    def on_the_edge(eta):
        """Both gaits first collide in their widest U."""
        eps = min(stretch * np.arccos(-eta / (1 - eta)), 3)
        return -abs(pf.evaluate(eta, eps, gait, steps=4096)[objective][0])

    own = everyday[everyday["gait"] == gait]
    inner, edge = usable(pf.optima(own, objective)).itertuples()
    assert (inner.on_edge, edge.on_edge, edge.direction, edge.polished) == (False, True, "reverse", True)
    expected = minimize_scalar(on_the_edge, bounds=(0.2, 0.5), options={"xatol": 1e-9})
    assert (edge.eta, edge.value) == (pytest.approx(expected.x, abs=2e-4), pytest.approx(-expected.fun, rel=2e-4))
    assert edge.value >= usable(own).query("displacement < 0")[objective].abs().max()
    assert not pf.evaluate(f"{edge.eta:.7g}", f"{edge.eps:.7g}", gait)["collides"][0]


def test_dropping_the_colliding_rows_changes_no_usable_optimum(everyday):
    pd.testing.assert_frame_equal(pf.optima(usable(everyday)), usable(pf.optima(everyday)), rtol=0, atol=2e-4)


def test_the_edge_of_any_other_filter_gives_its_best_stroke_once():
    table = pf.sweep("0:1:60", "0:1.9:70", "square").query("eta + eps < 1.3")
    (best,) = pf.optima(table, "displacement").itertuples()
    assert (best.on_edge, best.polished, best.value) == (True, False, table["displacement"].max())


def test_the_reverse_ridge_follows_the_colliding_region():
    ridge = pf.ridge(pf.sweep([0.4, 0.45], "0:3:30", "square"), "displacement", direction="reverse")
    assert_allclose(ridge["eps"], np.arccos(-ridge["eta"] / (1 - ridge["eta"])), atol=1e-5)
    assert not ridge["collides"].any()


@pytest.mark.filterwarnings("ignore:No torque-speed")
@pytest.mark.parametrize(("objective", "cause"), [("torque-speed", "at constant torque"), ("rotation", "turns")])
def test_an_empty_answer_gives_its_true_reason(cli, objective, cause):
    pf.write_sweep("r.parquet", "0:1:9", "0:3:9", "circle")
    printed = cli("optima r.parquet --objective", objective).stdout
    assert cause in printed
    assert "moves" not in printed


def test_over_three_axes(cli, small_chunks, monkeypatch):
    path = pf.write_sweep("r.parquet", "0:1:9", "0:2:9", "circle", [2, 3], "0.5:2:7")
    found = pd.DataFrame(cli.records("optima r.parquet --objective efficiency --over eta,eps,aspect"))
    for top in found[:2].itertuples():

        def loss(x, top=top):
            return -100 * pf.evaluate(x[0], x[1], "circle", top.drag_ratio, x[2], 4096)["efficiency"][0]

        expected = minimize(loss, [0.3, 1.3, 1], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-14})
        assert_allclose([top.eta, top.eps, top.aspect, -100 * top.value], [*expected.x, expected.fun], atol=2e-6)
    assert found["drag_ratio"][:2].tolist() == [2, 3]
    monkeypatch.setattr(grids, "WIDEST", 4)
    monkeypatch.setattr(windows, "WINDOW_CELLS", 30)
    for table in (path, pf.load(path).sample(frac=1, random_state=0)):
        again = pf.optima(table, "efficiency", over=["aspect", "eta", "eps"])
        pd.testing.assert_frame_equal(again, found, check_dtype=False, rtol=0, atol=2e-4)


def test_over_one_axis_the_others_group_the_rows():
    table = pf.sweep("0:1:21", [0.5, 1.433849], "square", [1.5, 2])
    found = pf.optima(table, "displacement", over="eta")
    assert found[["drag_ratio", "eps"]].to_numpy().tolist() == [[1.5, 0.5], [1.5, 1.433849], [2, 0.5], [2, 1.433849]]
    assert found["eta"][3] == pytest.approx(0.228501, abs=1e-6)
    assert pf.optima(table, "displacement", over="eta,drag-ratio")["drag_ratio"].tolist() == [2, 2]


@pytest.mark.parametrize("over", ["eta,speed", "stiffness", "eta,eps,aspect,drag_ratio", [], 3])
def test_bad_axes_to_search(over):
    with pytest.raises(ValueError, match=r"^over"):
        pf.optima(pf.sweep("0:1:5", 1), over=over)


def test_joined_tables_keep_their_own_grids():
    table = pd.concat([pf.sweep("0:1:9", "0:2:9", "square", 2), pf.sweep("0:1:12", "0:2:8", "square", 3)])
    found = pf.optima(table, "displacement").query("not on_edge")
    assert found["polished"].tolist() == [True, True]
    assert found["eps"][0] == pytest.approx(1.433849, abs=1e-6)


def test_the_climb_finds_tops_inside_and_on_its_bounds():
    tops = np.random.default_rng(0).uniform(-1.5, 1.5, (200, 2))

    def landscape(hills, points):
        offsets = points - tops[hills, None]
        return np.exp(-np.square(offsets).sum(axis=-1)), np.ones_like(offsets)

    ones = np.ones_like(tops)
    found = climb(landscape, 0 * ones, -ones, ones, np.array([[-1, -1], [9, 9]]), 2e-4)
    assert_allclose(found, tops.clip(-1, 1), atol=1e-6)


def test_an_unstable_cycle_is_not_offered_in_silence(cli):
    assert "unstable" in cli("grid --gait circle --drive torque --eta 0.5 --eps 0.02,0.1 --out r.parquet").stdout
    table = pf.load("r.parquet")
    assert (table["multiplier"] > 1.001).tolist() == [False, True]
    with pytest.warns(UserWarning, match="unstable cycle.*eta 0.5, eps 0.1"):
        pf.optima(table, "displacement", over="eta")
    assert len(pf.optima(table[:1], "displacement", over="eta")) == 1
