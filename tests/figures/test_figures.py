from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.collections import QuadMesh
from numpy.testing import assert_allclose
from support import TRIANGLE

import purcell_fast as pf
from purcell_fast.query import sections


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def mesh_of(ax):
    return next(item for item in ax.collections if isinstance(item, QuadMesh))


def legend_of(ax):
    return [text.get_text().strip() for text in ax.figure.legends[0].get_texts()]


def test_heat_maps():
    table = pf.sweep("0:1:21", "0:3:31")
    axes = pf.plot(table.sample(frac=1, random_state=0))
    assert [[ax.get_title() for ax in row] for row in axes] == [["square", "circle"]] * 2
    assert_allclose(mesh_of(axes[0, 0]).get_array().ravel(), table["displacement"][: 21 * 31])
    assert_allclose(mesh_of(axes[1, 1]).get_array().ravel(), 100 * table["efficiency"][21 * 31 :])
    assert mesh_of(axes[0, 1]).norm(0) == 0.5
    assert_allclose(axes[0, 0].lines[0].get_xydata(), [[0.228501, 1.433849]], atol=1e-6)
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
        cli(f"plot r.parquet --out new/map.{suffix}")
        assert Path(f"new/map.{suffix}").read_bytes().startswith(mark)
    for options in (
        "--x aspect",
        "--x eta --y eta",
        "--at eps=9",
        "--at eps",
        "--gait kite",
        "--column speed",
        "--out a.txt",
    ):
        assert "Error: " in cli.refusal(f"plot r.parquet --out bad.png {options}")
    assert "No axis varies" in cli.refusal("plot --out bad.png", pf.write_sweep("one.parquet", 0.3, 1))
    assert not Path("bad.png").exists()


def test_the_shape_plane(cli):
    ax = pf.plot_curvature(0.3, [TRIANGLE, "circle"], eps=2)
    field = mesh_of(ax).get_array()
    assert field[200, 200] == pytest.approx(0.3 * 0.7**3 * 3.3 / 16)
    assert field[350, 200] < 0
    assert legend_of(ax) == ["triangle, ε = 2", "circle, ε = 2", "zero curvature", "links collide"]
    assert np.abs(ax.lines[1].get_xydata()).max() == 2
    cli("curvature --eta 1/3 --gait square --out c.svg")
    assert "links collide" in Path("c.svg").read_text()
