"""Strokes are computed again only with a gait and a model that give back the table's own rows."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import TRIANGLE

import purcell_fast as pf


def through_csv(table, **options):
    return pd.read_csv(io.StringIO(table.to_csv(index=False, **options)))


def flap(**inputs):
    return pf.sweep(**{"eta": 1 / 3, "eps": 1, "gait": "flap", "springs": 1, "stiffness": "1e-2:10:7:log"} | inputs)


def title(table):
    ax = pf.plot(table, "displacement")[0, 0]
    plt.close(ax.figure)
    return ax.get_title()


def assert_rows_of(answer, table):
    rows = answer.merge(table, on=[name for name in ("drag_ratio", "stiffness", "eta", "eps") if name in answer])
    own = np.where(rows["objective"] == "efficiency", rows["efficiency"], np.hypot(rows["displacement"], rows["drift"]))
    assert len(rows) == len(answer) > 0
    assert_allclose(rows["value"], own, rtol=1e-14)
    assert not answer["polished"].any()


@pytest.fixture
def square():
    return pf.sweep("0:1:9", "0:2.4:9", "square")


def test_joined_sweeps_are_polished_with_their_own_springs():
    tables = [flap(slenderness=slenderness) for slenderness in (50, 100)]
    apart = pd.concat([pf.optima(table, "displacement", over="stiffness") for table in tables])
    joined = pf.optima(pd.concat(tables), "displacement", over="stiffness")
    assert joined["polished"].tolist() == [True, True]
    assert_allclose(joined[["stiffness", "value"]], apart[["stiffness", "value"]], rtol=1e-6)


@pytest.mark.parametrize(
    ("inputs", "said"),
    [
        ({"gait": "flap", "springs": 1}, "spring at joint 1"),
        ({"gait": "circle", "springs": 2}, "spring at joint 2"),
        ({"gait": "circle", "drive": "torque", "eps": "0.01:0.04:4"}, "torques at both joints"),
    ],
)
def test_a_csv_has_its_own_ridge_and_title(inputs, said):
    table = pf.sweep(**{"eta": 0.4, "eps": "1:2.5:4", "stiffness": 0.05} | inputs)
    read = through_csv(table, float_format="%.6g")
    pd.testing.assert_frame_equal(pf.ridge(read), pf.ridge(table), check_dtype=False, rtol=1e-6)
    assert said in title(read)


def test_a_drive_that_the_rows_do_not_tell_is_not_guessed():
    table = pf.sweep(1 / 3, "1:2:4", "circle", stiffness=1e5, springs=2)
    with pytest.warns(UserWarning, match=r"several ways fit.*\.attrs"):
        assert_rows_of(pf.optima(read := through_csv(table)), read)
    with pytest.warns(UserWarning, match="several ways fit"):
        assert "drive unknown" in title(read)
    read.attrs = table.attrs
    assert "spring at joint 2" in title(read)


def test_attrs_of_another_model_are_not_believed():
    table = flap()
    right = pf.optima(table, over="stiffness")
    table.attrs = flap(springs="both").attrs
    pd.testing.assert_frame_equal(pf.optima(table, over="stiffness"), right)


def test_two_models_or_gaits_under_one_name_stay_on_the_grid():
    mirrored = pf.Gait.polygon([(0, 0), (0, 1.2), (1, 0)], name="triangle")
    for tables in (
        [flap(gait="circle"), flap(gait="circle", springs=2, drag_ratio=1.5)],
        [pf.sweep("0:1:5", "0:2:5", gait, ratio) for gait, ratio in ((TRIANGLE, 2), (mirrored, 3))],
    ):
        joined = pd.concat(tables)
        joined.attrs = tables[0].attrs
        with pytest.warns(UserWarning, match="any one model. Query each"):
            assert_rows_of(pf.optima(joined), joined)


@pytest.mark.filterwarnings("ignore:Results for flap stay on the grid")
@pytest.mark.parametrize("query", [pf.optima, pf.ridge, pf.reversal, pf.pareto])
def test_different_results_for_one_stroke_are_refused(query):
    with pytest.raises(ValueError, match="differ in displacement"):
        query(pd.concat([flap(), flap(springs="both")]))


def test_the_same_strokes_with_other_steps_are_no_conflict(square):
    joined = pd.concat([square, pf.sweep("0:1:9", "0:2.4:9", "square", steps=128)])
    pd.testing.assert_frame_equal(pf.optima(joined), pf.optima(square))


@pytest.mark.parametrize("query", [pf.optima, pf.ridge])
@pytest.mark.parametrize(("edited", "other"), [("efficiency", "displacement"), ("displacement", "efficiency")])
def test_a_column_in_other_units_is_answered_in_those(square, query, edited, other):
    right = query(square, other)
    square[edited] *= 100
    with pytest.warns(UserWarning, match=f"table's {edited} is not what.*only in the answer"):
        assert_rows_of(query(square, edited), square)
    pd.testing.assert_frame_equal(query(square, other), right)


def test_polishing_does_not_climb_into_edited_rows(square):
    square.loc[square["eps"] > 1, "efficiency"] = 0
    with pytest.warns(UserWarning, match="table's efficiency"):
        assert_rows_of(found := pf.optima(square, "efficiency"), square)
    assert found["eps"].tolist() == pytest.approx([0.9])


def test_a_flipped_sign_is_the_tables_own(square):
    square["displacement"] *= -1
    with pytest.warns(UserWarning, match="sign of the table's displacement"):
        assert_rows_of(found := pf.optima(square), square)
    assert found["direction"][0] == "reverse"
    with pytest.warns(UserWarning, match="stay on the grid"):
        assert not pf.reversal(square)["polished"].any()
    table = pf.sweep("0:1:5", "0:2:5", TRIANGLE)
    for column, objective in (("drift", "displacement"), ("rotation", "rotation")):
        with pytest.warns(UserWarning, match="stay on the grid"):
            assert not pf.optima(table.assign(**{column: -table[column]}), objective)["polished"].any()


def test_a_shifted_reversal_is_not_moved_back(square):
    square.loc[square["eps"] > 2, "displacement"] *= 0.5
    with pytest.warns(UserWarning, match="table's displacement is not what"):
        assert not pf.reversal(square)["polished"].any()


def test_inputs_in_other_units_reach_no_kernel(square):
    table = square.assign(eta=100 * square["eta"], eps=np.degrees(square["eps"]))
    with pytest.warns(UserWarning, match="not those of this gait"):
        assert_rows_of(pf.optima(table), table)


@pytest.mark.parametrize("inputs", [{"stiffness": 0.1}, {"slenderness": 50}])
def test_a_dropped_axis_does_not_make_another_model(inputs):
    table = pf.sweep(1 / 3, "1:2:4", "circle", **inputs).drop(columns=list(inputs))
    with pytest.warns(UserWarning, match=f"lacks its sweep's column {next(iter(inputs))}"):
        assert_rows_of(pf.optima(table), table)
    with pytest.raises(ValueError, match="only for local drag"):
        pf.add_approximations(table)
    with pytest.warns(UserWarning, match="No approximations for circle"):
        assert pf.add_approximations(through_csv(table))["displacement_o2"].isna().all()


def test_a_table_of_evaluate_keeps_its_springs():
    table = pf.evaluate(1 / 3, 1, "flap", springs=1, stiffness=np.geomspace(1e-2, 10, 7))
    assert_allclose(pf.optima(table, over="stiffness")["value"], pf.optima(flap(), over="stiffness")["value"])


def test_an_angle_cannot_choose_a_torque():
    table = pf.sweep([0.3, 0.4], [0.01, 0.02], "circle", drive="torque")
    with pytest.raises(ValueError, match="a torque, not an angle"):
        pf.plot(table, at={"eps": "1deg"})
