"""The curves on a heat map: where the direction reverses, and the ridge."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from purcell_fast.arrays import Floats, Record, subset
from purcell_fast.figures import style
from purcell_fast.figures.chart import Chart
from purcell_fast.figures.contours import MOST_PIECES
from purcell_fast.inputs.axes import AXES
from purcell_fast.query.cells import Cells
from purcell_fast.query.windows import has_direction

_REVERSAL: Record = {"color": "black", "linestyle": "--", "linewidth": 1.2}
_RIDGE: Record = {"color": "#5D3A9B", "linestyle": "-", "linewidth": 1.8}
# Along an axis with this many values, the grid places a curve as well as a figure can show it.
_FINE = 100
_GAP = np.full((1, 2), np.nan)


def _draw(ax: Axes, pieces: list[Floats], look: Record, label: str) -> style.Entries:
    """Draw each piece as a line, or as a dot if it is a single point."""
    if not pieces:
        return {}
    points = np.vstack([part for piece in pieces for part in (piece, _GAP)])
    alone = [len(piece) == 1 for piece in pieces for _ in range(len(piece) + 1)]
    dots: Record = {"marker": "o", "markersize": 3, "markevery": alone} if any(alone) else {}
    ax.plot(*points.T, color="white", linewidth=look["linewidth"] + 1.2, zorder=3)
    ax.plot(*points.T, zorder=3, gid=label, **look | dots)
    return {label: Line2D([], [], **look)}


def _with_direction(cells: Cells) -> Floats:
    """The signed distance. A stroke that does not move has none, unless it stands between two that go opposite ways."""
    signed = np.where(has_direction(cells), cells["ahead"], np.nan)
    around = np.pad(signed, 1, constant_values=np.nan)
    between = (around[:-2, 1:-1] * around[2:, 1:-1] < 0) | (around[1:-1, :-2] * around[1:-1, 2:] < 0)
    return np.where(between & np.isnan(signed), 0 * cells["ahead"], signed)


def _zero_lines(ax: Axes, chart: Chart, values: Floats) -> list[Floats]:
    signed = np.ma.masked_invalid(values)
    if not signed.count() or not signed.min() < 0 < signed.max():
        return []
    contour = ax.contour(*chart.grid, signed, levels=[0], corner_mask=False)
    contour.remove()
    return [piece.copy() for piece in contour.allsegs[0] if len(piece)]


def _polished(pieces: list[Floats], chart: Chart, gait: str) -> list[Floats]:
    """Each vertex lies on an edge between two strokes. Move it along that edge to where the direction does change."""
    alone: list[Floats] = []
    for along, across in ((1, 0), (0, 1)):
        grid = chart.grid[along]
        if len(grid) >= _FINE:
            continue
        found = chart.section.reversal(gait, chart.shown[along])
        points = np.column_stack([found[name] for name in chart.shown])
        unused, places = np.ones(len(points), bool), np.searchsorted(grid, points[:, along])
        for vertex in (vertex for piece in pieces for vertex in piece):
            on_line = np.isclose(points[:, across], vertex[across], rtol=1e-12, atol=0)
            for index in np.flatnonzero(on_line & (places == np.searchsorted(grid, vertex[along]))):
                vertex[:], unused[index] = points[index], False
        # A change in a lone column of strokes is on no line.
        if along == (chart.shown[0] != "eps"):
            alone += list(points[unused, None])
    return pieces + alone


def draw_reversal(ax: Axes, chart: Chart, gait: str) -> style.Entries:
    if gait not in chart.reversals:
        cells = chart.gaits[gait]
        signed = _with_direction(cells)
        pieces = _zero_lines(ax, chart, signed)
        if len(pieces) <= MOST_PIECES:
            chart.reversals[gait] = _polished(pieces, chart, gait)
        else:
            # Joints that wind round and round reverse more often than the grid can follow.
            chart.reversals[gait] = _zero_lines(ax, chart, np.where(cells["collides"], np.nan, signed))
    return _draw(ax, chart.reversals[gait], _REVERSAL, "direction reverses")


def draw_ridge(ax: Axes, chart: Chart, gait: str, objective: str) -> style.Entries:
    found = chart.section.ridge(gait, objective)
    # A maximum at the end of the sweep says only that the ridge lies beyond it.
    found = subset(found, ~np.isin(found[chart.shown[1]], chart.grid[1][[0, -1]]))
    points = np.column_stack([found[name] for name in chart.shown])
    if not len(points):
        return {}
    # Where the direction changes or the line would leap, another maximum has taken the lead.
    across, up = np.abs(np.diff((ax.transScale + ax.transLimits).transform(points), axis=0)).T
    skips = np.diff(np.searchsorted(chart.grid[0], points[:, 0])) > 1
    pieces = np.split(points, np.flatnonzero((up > 0.08 + 2 * across) | skips | np.diff(found["reverse"])) + 1)
    each, best = (AXES[name].symbol for name in chart.shown)
    return _draw(ax, pieces, _RIDGE, f"ridge: best {best} for each {each}")
