from pathlib import Path

import numpy as np
import pytest
from support import TRIANGLE

import purcell_fast as pf


def legend_of(ax):
    return [text.get_text() for text in ax.figure.legends[0].get_texts()]


def test_each_gait_at_each_amplitude_is_named():
    ax = pf.plot_curvature(0.3, [TRIANGLE, "circle"], eps=[2, "60deg"])
    field = ax.collections[0].get_array()
    assert field[200, 200] == pytest.approx(0.3 * 0.7**3 * 3.3 / 16)
    assert field[350, 200] < 0
    gaits = [f"{name}, ε = {eps}" for name in ("triangle", "circle") for eps in ("2", "1.047")]
    assert legend_of(ax) == [*gaits, "zero curvature", "links collide"]
    assert [np.abs(line.get_xydata()).max() for line in ax.lines[1:6:3]] == pytest.approx([2, np.pi / 3])


def test_real_rods():
    ax = pf.plot_curvature(0.3, slenderness=50)
    assert ax.get_title() == "η = 0.3, slenderness = 50, mean frame"
    small = pf.evaluate(0.3, 0.02, slenderness=50)["displacement"][0]
    assert ax.collections[0].get_array()[100, 100] == pytest.approx(small / 0.04**2, rel=2e-3)


def test_the_command(cli):
    Path("g.csv").write_text("a,b,c\n0,0,5\n0,1,6\n1,0,7\n")
    cli("curvature --eta 1/3 --gait g.csv --columns a,b --radians --eps 0.5,1 --eps 90deg --out c.svg")
    assert all(f"g, ε = {eps}<" in Path("c.svg").read_text(encoding="utf-8") for eps in ("0.5", "1", "1.571"))
    for options, cause in (
        ("--gait square --eps 0:1:50", "too many"),
        ("--gait square --eps 10 --degrees", "10deg"),
        ("--slenderness 50 --drag-ratio 2", "excludes"),
    ):
        assert cause in cli.refusal(f"curvature --eta 1/3 --out bad.png {options}")
    with pytest.warns(UserWarning, match="no gait to scale"):
        pf.plot_curvature(0.3, eps=2)
