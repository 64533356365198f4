from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.collections import QuadMesh
from matplotlib.contour import ContourSet
from numpy.testing import assert_allclose

import purcell_fast as pf
from purcell_fast.query import sections


def mesh_of(ax):
    return next(item for item in ax.collections if isinstance(item, QuadMesh))


def legend_of(ax):
    return [text.get_text().strip() for text in ax.figure.legends[0].get_texts()]


def stars_of(ax):
    return next(line for line in ax.lines if line.get_marker() == "*").get_xydata()


def curve_of(ax, name):
    points = next(line for line in ax.lines if (line.get_gid() or "").startswith(name)).get_xydata()
    points = points[np.isfinite(points[:, 0])]
    return points[np.argsort(points[:, 0])]


def contours_of(ax):
    return [item for item in ax.collections if isinstance(item, ContourSet) and not item.filled]


def test_heat_maps():
    table = pf.sweep("0:1:21", "0:3:31")
    axes = pf.plot(table.sample(frac=1, random_state=0))
    assert [[ax.get_title() for ax in row] for row in axes] == [["square", "circle"]] * 2
    assert_allclose(mesh_of(axes[0, 0]).get_array().ravel(), table["displacement"][: 21 * 31])
    assert_allclose(mesh_of(axes[1, 1]).get_array().ravel(), 100 * table["efficiency"][21 * 31 :])
    assert mesh_of(axes[0, 1]).norm(0) == 0.5
    assert_allclose(stars_of(axes[0, 0]), [[0.228501, 1.433849]], atol=1e-6)
    assert legend_of(axes[0, 0])[:3] == ["direction reverses", "links collide", "optimum"]


def test_lines_and_the_callers_axes():
    table = pf.sweep(1 / 3, "0:3:31")
    _, ax = plt.subplots()
    assert pf.plot(table, "period", ax=ax) is ax
    assert_allclose(ax.lines[0].get_xydata(), table[["eps", "period"]][:31])
    with pytest.raises(ValueError, match="needs 2"):
        pf.plot(table, ax=ax)


def test_any_two_axes_of_a_stored_result_thinned(small_chunks, monkeypatch):
    monkeypatch.setitem(sections._MOST_POINTS, 2, 5)
    path = pf.write_sweep("r.parquet", "0:1:9", "0:2:9", "circle", "1.5:3:4", [2, 0.5, 1])
    ((ax,),) = pf.plot(path, "displacement", x="aspect", y="eps", at={"eta": 0.26})
    expected = pf.sweep(0.25, "0:2:5", "circle", 2, [0.5, 1, 2])["displacement"].to_numpy().reshape(3, 5).T
    assert_allclose(mesh_of(ax).get_array(), expected, atol=1e-14)
    assert ax.get_title() == "circle, η = 0.25, drag ratio = 2"


def test_the_legend_fits_a_single_panel():
    ((ax,),) = pf.plot(pf.sweep("0:1:15", "0:3:15", "circle"), "efficiency")
    assert ax.figure.legends[0].get_window_extent().width <= ax.figure.bbox.width


@pytest.mark.parametrize("change", ["drag_ratio == 1", "drag_ratio == 2 and not collides and displacement > 0.01"])
def test_noise_and_holes_can_be_drawn(change):
    axes = pf.plot(pf.sweep("0:1:15", "0:3:15", drag_ratio=[1, 2]).query(change))
    axes[0, 0].figure.savefig("map.png")
    assert "direction reverses" not in legend_of(axes[0, 0])


def test_the_plot_command(cli):
    pf.write_sweep("r.parquet", "0:1:9", "0:3:9")
    for suffix, mark in (("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")):
        cli(f"plot r.parquet --gait circle --column efficiency --ridge --out new/map.{suffix}")
        assert Path(f"new/map.{suffix}").read_bytes().startswith(mark)
    for options in (
        "--x aspect",
        "--x eta --y eta",
        "--at eps=9",
        "--at eps",
        "--gait kite",
        "--column speed",
        "--out a.txt",
        "--ridge --column period",
        "--ridge --at eta=0.5",
    ):
        assert "Error: " in cli.refusal(f"plot r.parquet --out bad.png {options}")
    assert "No axis varies" in cli.refusal("plot --out bad.png", pf.write_sweep("one.parquet", 0.3, 1))
    assert not Path("bad.png").exists()


def test_collision_free_strokes_set_the_scale_and_contours_bear_their_values():
    table = pf.sweep("0:1:41", "0:3:61", "square").drop(columns="rotation")
    ((ax,),) = pf.plot(table, "displacement")
    assert mesh_of(ax).norm.vmax == table.query("not collides")["displacement"].abs().max() < 0.1
    assert mesh_of(ax).colorbar.extend == "min"
    assert len(ax.texts) >= 4
    for text in ax.texts:
        there = pf.evaluate(*text.get_position())["displacement"][0]
        assert there == pytest.approx(float(text.get_text().replace("−", "-")), abs=5e-4)


def test_noise_has_no_contours():
    table = pf.sweep("0:1:40", "0:2:40", "circle")
    assert contours_of(pf.plot(table, "period")[0, 0])
    table["period"] += np.random.default_rng(0).normal(0, 0.1, len(table))
    assert not contours_of(pf.plot(table, "period")[0, 0])


def test_the_curves_on_a_coarse_grid_are_the_polished_ones():
    table = pf.sweep("0:1:7", "0:3:5", "square")
    ((ax,),) = pf.plot(table, "displacement", ridge=True)
    assert_allclose(curve_of(ax, "direction"), pf.reversal(table)[["eta", "eps"]], atol=1e-9)
    assert_allclose(curve_of(ax, "direction")[1], [1 / 3, 2.0158024717], atol=1e-6)
    assert_allclose(curve_of(ax, "ridge"), pf.ridge(table, "displacement", direction="forward")[["eta", "eps"]])
    ((ax,),) = pf.plot(table, "efficiency", x="eps")
    assert np.abs(curve_of(ax, "direction") - [2.0158024717, 1 / 3]).max(axis=1).min() < 1e-6


def test_the_direction_reverses_at_a_drag_ratio_of_one():
    ((ax,),) = pf.plot(pf.sweep(0.3, "0.5:1.5:5", "circle", "0.5:2:4"), "displacement", x="drag_ratio")
    assert_allclose(curve_of(ax, "direction")[:, 0], [1] * 5)


@pytest.mark.parametrize("eta", ["0:1:11", 0.3])
def test_the_start_of_a_gait_changes_no_map_or_line(eta):
    elsewhere = pf.Gait.fourier(cos=[(1, 0)], sin=[(0, -1)])
    first, second = (pf.plot(pf.sweep(eta, "0:3:13", gait), "displacement")[0, 0] for gait in ("circle", elsewhere))
    assert len(first.lines) == len(second.lines) > 2
    for ours, theirs in zip(first.lines, second.lines, strict=True):
        assert_allclose(ours.get_xydata(), theirs.get_xydata(), atol=1e-4)
    if first.collections:
        assert_allclose(mesh_of(first).get_array(), mesh_of(second).get_array(), atol=1e-6)
    assert [ax.figure.axes[-1].get_ylabel()[:6] for ax in (first, second)] == ["displa", "signed"]


def test_a_map_of_rotation_has_its_own_optima_and_no_reversal():
    gait = pf.Gait.polygon([(-0.6, -0.6), (-0.6, 1), (1, 1), (1, -0.6)], name="offset")
    with pytest.warns(UserWarning, match="circles"):
        table = pf.sweep("0:1:11", "0:3:13", gait)
        best = pf.optima(table, "rotation")
    moving, turning = pf.plot(table, ["displacement", "rotation"])[:, 0]
    assert [ax.get_title() for ax in (moving, turning)] == ["offset (swims in circles)", "offset"]
    assert "direction reverses" in [line.get_gid() for line in moving.lines]
    marks = np.vstack([line.get_xydata() for line in turning.lines])
    assert_allclose(np.sort(marks, axis=0), np.sort(best[["eta", "eps"]], axis=0))


def test_a_log_axis_and_its_optimum():
    table = pf.sweep("0.1:0.5:5", 1, "flap", springs=1, stiffness="1e-3:1:4:log")
    ((ax,),) = pf.plot(table, "displacement")
    assert (ax.get_xscale(), ax.get_yscale(), ax.get_title()) == ("linear", "log", "flap, ε = 1, spring at joint 1")
    assert_allclose(np.log10(mesh_of(ax).get_coordinates()[:, 0, 1]), [-3, -2.5, -1.5, -0.5, 0], atol=1e-12)
    best = pf.optima(table, "displacement", over=["eta", "stiffness"])
    assert_allclose(stars_of(ax), best[["eta", "stiffness"]][:1], rtol=1e-4)


def test_rows_that_did_not_settle_are_shown_apart_from_those_removed():
    table = pf.sweep([0, 0.3, 0.4, 1], [0.01, 0.02], "circle", drive="torque").drop(index=1)
    ((ax,),) = pf.plot(table, "peak_angle")
    values, grey = (~mesh.get_array().mask for mesh in ax.collections[:2])
    assert values.tolist() == [[False, False, True, False], [False, True, True, False]]
    assert grey.tolist() == [[True, False, False, True]] * 2
    assert (legend_of(ax), ax.get_ylabel()[:6]) == (["no cycle found"], "torque")
    ((ax,),) = pf.plot(table, "peak_angle", at={"eps": 0.02})
    assert np.isnan(ax.lines[0].get_ydata()).tolist() == [True, False, False, True]
    assert ax.lines[1].get_xdata().tolist() == [0, 1]
