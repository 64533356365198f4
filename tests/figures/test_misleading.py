"""A figure shows no feature that is only error, and no unstable cycle without a mark."""

import numpy as np
import pytest
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure

import purcell_fast as pf
from purcell_fast.figures.trends import plot_optima


def drawn(table, column):
    return pf.plot(table, column, ax=Figure(layout="constrained").subplots())


def share_of_height(ax):
    return np.ptp(ax.lines[0].get_ydata()) / np.ptp(ax.get_ylim())


def test_a_constant_is_drawn_flat_and_a_slight_change_is_not():
    # The driven joint reaches eps whatever the spring.
    tail = pf.sweep(1 / 3, 1, "flap", stiffness="1e-3:1:9:log", springs=1)
    assert 0 < share_of_height(drawn(tail, "peak_angle")) < 0.01
    ax = drawn(pf.sweep("0.3333:0.3334:5", 1, "circle"), "period")
    ax.figure.draw_without_rendering()
    assert share_of_height(ax) > 0.8
    assert ax.xaxis.get_offset_text().get_text() == ax.yaxis.get_offset_text().get_text() == ""


def test_an_optimum_that_stays_in_place_is_drawn_flat():
    best = pf.optima(pf.sweep("0:1:11", "1e-4:1e-3:3", "circle"), "displacement", over="eta")
    place, value = plot_optima(best)[0]
    assert share_of_height(place) < 0.01 < 0.8 < share_of_height(value)


def test_a_map_of_a_constant_has_no_contours():
    table = pf.sweep("0.2:0.8:8", "0.1:1:8", "circle")
    ax = drawn(table.assign(period=1 + 1e-9 * (table["eta"] - 0.5)), "period")
    assert not [item for item in ax.collections if isinstance(item, ContourSet)]


def test_a_drift_that_is_only_error_is_drawn_as_zero():
    # Begun at a U, but with no symmetry that the kernel could see.
    table = pf.sweep("0.2:0.8:5", 1, pf.Gait.fourier([[1, 1]], [[1, -1]], mean=(1e-10, 0)))
    assert table["drift"].any() and not drawn(table, "drift").lines[0].get_ydata().any()


def test_unstable_cycles_are_marked_on_maps_lines_and_strokes():
    table = pf.sweep("0.45,0.5", "0.02,0.04,0.08", "circle", drive="torque")
    (region,) = (item for item in drawn(table, "period").collections if isinstance(item, ContourSet))
    assert [region.get_paths()[0].contains_point((0.49, eps)) for eps in (0.03, 0.075)] == [False, True]
    ax = drawn(table.query("eta == 0.5"), "period")
    assert [text.get_text().strip() for text in ax.get_legend().get_texts()] == ["circle", "unstable cycle"]
    assert list(np.isfinite(ax.lines[1].get_ydata())) == [False, False, True]
    with pytest.warns(UserWarning, match="unstable"):
        trace = pf.trace(0.5, 0.08, "circle", drive="torque")
    assert "unstable cycle" in pf.plot_stroke(trace, ax=Figure(layout="constrained").subplots(1, 3))[0].get_title()


@pytest.mark.parametrize("column", ["peak_angle", "gait"])
def test_an_unknown_column_lists_those_there_are(cli, column):
    pf.write_sweep("r.parquet", "0.2,0.3", 1)
    said = cli.refusal(f"plot r.parquet --out p.png --column {column}")
    assert f"--column {column}" in said and ", ".join(pf.load("r.parquet").columns[1:]) in " ".join(said.split())
