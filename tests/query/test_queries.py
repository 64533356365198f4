import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
import slow_solver
from numpy.testing import assert_allclose
from support import TRIANGLE

import purcell_fast as pf
from purcell_fast.query import grids, windows
from purcell_fast.store import plan

CONVERGED = [
    ("square", "displacement", 0.228501, 1.433849, 0.09052734),
    ("square", "efficiency", 0.287890, 1.133061, 0.007708860),
    ("circle", "displacement", 0.221735, 1.701871, 0.09725587),
    ("circle", "efficiency", 0.268336, 1.374463, 0.012777393),
]


def assert_converged_optima_come_first(found):
    first = found.drop_duplicates(["gait", "objective"])
    assert first[["gait", "objective"]].to_numpy().tolist() == [list(row[:2]) for row in CONVERGED]
    assert_allclose(first[["eta", "eps"]], [row[2:4] for row in CONVERGED], rtol=0, atol=1e-6)
    assert_allclose(first["value"], [row[4] for row in CONVERGED], rtol=1e-7)
    assert first["polished"].all()
    assert not first[["collides", "on_edge"]].any(axis=None)


def test_optima_of_the_everyday_grid(everyday):
    found = pf.optima(everyday)
    columns = "gait drag_ratio aspect objective direction eta eps value collides on_edge polished"
    assert list(found) == columns.split()
    assert_converged_optima_come_first(found)
    assert found["direction"].tolist() == ["forward", "reverse", "reverse"] * 4
    assert (found[1::3]["on_edge"] & ~found[1::3]["collides"]).all()
    backward = found[2::3]
    assert backward["collides"].all()
    assert backward["on_edge"].tolist() == [True, False, True, True]
    assert_allclose(backward.iloc[1][["eta", "eps", "value"]].astype(float), [0.317741, 2.982308, 0.015513], atol=1e-6)


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.sample(frac=1, random_state=0),
        lambda table: table[~table["collides"]],
        lambda table: table[table["displacement"] > 0.05],
        lambda table: table.query("eps < 1 or eps > 2"),
        lambda table: pd.concat([table, table]).astype({"gait": str}),
        lambda table: table.set_index(["eps", "eta"]),
        lambda table: pd.DataFrame(table.drop(columns=["drift", "period"]).to_dict("list")),
    ],
)
def test_optima_cope_with_changed_tables(change):
    assert_converged_optima_come_first(pf.optima(change(pf.sweep("0:1:41", "0:3:61"))))


@pytest.mark.filterwarnings("ignore:steps")
@pytest.mark.parametrize(("eta", "eps", "steps"), [("0:1:4", "0:3:5", None), ("1:0:30", [3, 1, 2, 0, 1.5], 16)])
def test_coarse_grids_are_polished_to_the_same_optima(eta, eps, steps):
    assert_converged_optima_come_first(pf.optima(pf.write_sweep("r.parquet", eta, eps, steps=steps)))


def test_a_table_that_was_sorted_or_filtered_and_saved_again():
    path = pf.write_sweep("r.parquet", "0:1:21", "0:3:31")
    pq.write_table(pq.read_table(path).sort_by("eta"), "sorted.parquet")
    pd.read_parquet(path).query("eps < 1.85").to_parquet("filtered.parquet")
    for saved in ("sorted.parquet", "filtered.parquet"):
        assert_converged_optima_come_first(pf.optima(saved))
    pd.testing.assert_frame_equal(pf.pareto("sorted.parquet"), pf.pareto(path))


def test_a_drifting_gait_that_turns_round_has_no_false_maxima():
    gait = pf.Gait.polygon([(-0.407, -0.34), (-0.326, 1.267), (0.345, 0.453), (-0.442, 0.468), (-0.98, -1.166)])
    ridge = pf.ridge(pf.sweep(0.1, "0:6:41", gait), "displacement")
    optima = pf.optima(pf.sweep("0:1:6", "0:3:5", gait), "displacement")
    for top in pd.concat([ridge, optima]).itertuples():
        sideways = 0 if top.eta == 0.1 else 1e-3
        around = pf.evaluate(
            top.eta + sideways * np.array([[-1], [0], [1]]),
            top.eps + np.array([-1e-3, 0, 0 if top.on_edge else 1e-3]),
            gait,
            steps=4096,
        )
        around = around if top.collides else around[~around["collides"]]
        assert np.hypot(around["displacement"], around["drift"]).max() <= top.value + 1e-9


def test_polishing_stays_inside_the_swept_range():
    found = pf.optima(pf.sweep("0.3:0.6:9", "0:1:9", "square"), "displacement")
    assert found[["eta", "eps", "on_edge"]].to_numpy().tolist() == [[0.3, 1, True]]


def test_one_value_axes():
    (line,) = pf.optima(pf.sweep(0.228501, "0:2:9", "square"), "displacement").itertuples()
    assert (line.eta, line.on_edge, line.eps) == (0.228501, False, pytest.approx(1.433849, abs=1e-6))
    (line,) = pf.optima(pf.sweep("0:1:9", 1e-4, "circle"), "displacement").itertuples()
    assert line.eta == pytest.approx(0.4 * np.sqrt(10) - 1, abs=1e-6)
    assert len(pf.optima(pf.sweep(0.3, 1))) == 4


def test_a_very_fine_axis_gives_each_top_once():
    assert len(pf.optima(pf.sweep(0.228501, "1.43384:1.43386:50001", "square"), "displacement")) == 1


@pytest.mark.parametrize("query", [pf.optima, pf.ridge, pf.reversal, pf.pareto])
def test_noise_gives_nothing(query):
    for table in (pf.sweep("0:1:21", "0:3:21", drag_ratio=1), pf.sweep([0, 1], "0:3:21"), pf.sweep(0.3, 1).iloc[:0]):
        assert query(table).empty
        assert list(query(table)) == list(query(pf.sweep("0:1:5", "0:3:9")))


def test_torque_speeds_peak_where_the_paper_says_for_small_strokes():
    with pytest.warns(UserWarning, match="circle.*one joint at a time"):
        found = pf.optima(pf.sweep("0:1:21", 1e-3), ["torque-speed", "becker-speed"])
    assert found["gait"].tolist() == ["square"] * 2
    assert_allclose(found["eta"], [np.sqrt(7) - 2, 0.2126391], atol=1e-5)


def test_the_optimum_of_a_drifting_gait_is_one_for_the_slow_solver():
    top = pf.optima(pf.sweep("0:1:15", "0:3:15", TRIANGLE), "displacement").iloc[0]
    path = slow_solver.polygon([(0, 0), (0, 1), (1, 0)])
    nearby = [slow_solver.stroke(path, top.eta + step, top.eps) for step in (0, -1e-3, 1e-3)]
    here, *beside = (np.hypot(stroke["displacement"], stroke["drift"]) for stroke in nearby)
    assert here == pytest.approx(top.value, abs=1e-9)
    assert here > max(beside)


def test_a_gait_without_its_data_or_with_changed_values_stays_on_the_grid():
    table = pf.sweep("0:1:15", "0:3:15", TRIANGLE)
    with pytest.warns(UserWarning, match="not those of this gait"):
        assert not pf.optima(table.assign(gait="square"))["polished"].any()
    table.attrs = {}
    with pytest.warns(UserWarning, match="lost the gait's data"):
        assert set(pf.optima(table)["eta"]) <= set(table["eta"])


def test_bad_requests(everyday):
    scattered = pf.evaluate(*np.random.default_rng(0).uniform(0, 1, (2, 50)))
    for arguments, cause in [
        ((everyday, "speed"), "Choose from"),
        ((everyday.drop(columns="efficiency"),), "lacks the columns efficiency"),
        ((scattered,), "scattered"),
        (("nowhere.parquet",), "no such result"),
        ((3,), "DataFrame or path"),
    ]:
        with pytest.raises(ValueError, match=cause):
            pf.optima(*arguments)


def test_ridge_is_the_best_eps_for_each_eta():
    etas = [0.1, 0.228501, 0.6]
    found = pf.ridge(pf.sweep(etas, "0:3:12", "square"), "displacement", direction="forward")
    dense = pf.sweep(etas, "1:1.6:6001", "square", steps=1024)
    assert_allclose(found["eps"], dense.loc[dense.groupby("eta")["displacement"].idxmax(), "eps"], atol=1e-4)
    assert found["eps"][1] == pytest.approx(1.433849, abs=1e-6)
    assert pf.ridge(pf.sweep([1 / 3, 0.5], "0:3:30", "square"), "displacement")["direction"].tolist() == [
        "forward",
        "reverse",
    ]
    edges = [pf.ridge(pf.sweep(0.228501, f"0:{stop}:5", "square"), "displacement").iloc[0] for stop in (1.4, 1.45)]
    assert [(row.on_edge, round(row.eps, 5)) for row in edges] == [(True, 1.4), (False, 1.43385)]


def test_reversal():
    found = pf.reversal(pf.sweep("0:1:4", "0:3:20"))
    assert len(found) == 4
    assert_allclose(found["eps"][::2], [2.0158024717, 2.4366640147], rtol=0, atol=1e-8)
    (along_eta,) = pf.reversal(pf.sweep("0.3:0.5:9", 2.0158024717, "square")).itertuples()
    assert along_eta.eta == pytest.approx(1 / 3, abs=1e-7)
    assert len(pf.reversal(pf.sweep("1/3", [2, 2.0158024717, 2.1], "square"))) == 1


def test_pareto_is_every_unbeaten_collision_free_stroke():
    table = pf.sweep("0:1:30", "0:3:40", "circle")
    free = table[~table["collides"]]
    scores = np.column_stack([free["displacement"].abs(), free["efficiency"]])
    unbeaten = free[[not (scores > score).all(axis=1).any() for score in scores]]
    front = pf.pareto(table)
    assert sorted(front["efficiency"]) == sorted(unbeaten["efficiency"])
    assert front["distance"].is_monotonic_increasing
    assert set(pf.pareto(table, direction="forward")["direction"]) == {"forward"}


@pytest.mark.parametrize("query", [pf.optima, pf.ridge, pf.reversal, pf.pareto])
def test_part_by_part_gives_the_answers_of_the_whole_table(query, monkeypatch):
    # Parts and windows this small put every optimum on a seam.
    monkeypatch.setattr(plan, "CHUNK_ROWS", 16)
    path = pf.write_sweep("r.parquet", "0:1:9", "3:0:11", ["circle", TRIANGLE], drag_ratio=[2, 1.5])
    whole = query(pd.read_parquet(path))
    monkeypatch.setattr(grids, "WIDEST", 2)
    monkeypatch.setattr(windows, "WINDOW_CELLS", 4)
    assert len(whole) > 3
    pd.testing.assert_frame_equal(query(path), whole, rtol=0, atol=1e-7)
