"""The curves on a heat map: contours that bear their values, where the direction reverses, and the ridge."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from purcell_fast.arrays import Floats, Record, subset
from purcell_fast.figures import scales, style
from purcell_fast.figures.chart import Chart
from purcell_fast.inputs.axes import AXES
from purcell_fast.query.cells import Cells
from purcell_fast.swimmers.direction import has_direction

# A level that falls into more pieces than this traces noise.
_MOST_PIECES = 12
# Between fewer values than this along an axis, a contour is a guess.
_FEWEST_VALUES = 8
# Half the width and height of a number, as shares of the panel.
_HALF_LABEL = np.array([0.06, 0.03])
_REVERSAL: Record = {"color": "black", "linestyle": "--", "linewidth": 1.2}
_RIDGE: Record = {"color": "#5D3A9B", "linestyle": "-", "linewidth": 1.8}
# Along an axis with this many values, the grid places a curve as well as a figure can show it.
_FINE = 100
_GAP = np.full((1, 2), np.nan)


def _thinned(points: Floats) -> Floats:
    points = points[np.isfinite(points).all(axis=1)]
    return points[:: len(points) // 200 + 1]


def _write_values(ax: Axes, pieces: list[tuple[float, Floats]]) -> None:
    """Write each where it stands clearest of the frame, the marks, the other numbers and its own line's ends."""
    to_panel = ax.transScale + ax.transLimits
    taken = [to_panel.transform(_thinned(np.asarray(line.get_xydata()))) for line in ax.lines]
    # The shortest have the least choice, and go first.
    for level, piece in sorted(pieces, key=lambda pair: len(pair[1])):
        places = to_panel.transform(_thinned(piece))
        ends = places[:0] if (piece[0] == piece[-1]).all() else places[[0, -1]]
        gaps = (np.abs(places[:, None] - np.vstack([*taken, ends])) / _HALF_LABEL).max(axis=2)
        room = np.minimum(gaps.min(axis=1, initial=4), (np.minimum(places, 1 - places) / _HALF_LABEL).min(axis=1))
        if room.max() > 1.4:
            at, text = places[room.argmax()], f"{level:g}".replace("-", "−")
            x, y = to_panel.inverted().transform(at)
            ax.text(x, y, text, size=7, ha="center", va="center", path_effects=style.halo(2), in_layout=False)
            taken.append(at + _HALF_LABEL * [(1, 1), (1, -1), (-1, 1), (-1, -1), (0, 0)])


def draw_contours(ax: Axes, grid: list[Floats], values: Floats, errors: Floats, levels: Floats) -> None:
    """They give a map's sign and size in greyscale too. Call this last, when the panel has its limits and its marks."""
    # A level at which the values lie flat would trace only their errors.
    low, high = scales.sure_range(values, errors)
    levels = levels[(levels > low) & (levels < high)]
    if not len(levels) or min(values.shape) < _FEWEST_VALUES:
        return
    lines = ax.contour(*grid, values, levels=levels, colors="0.2", linewidths=0.5, linestyles="solid")
    if max(map(len, lines.allsegs)) > _MOST_PIECES:
        lines.remove()
        return
    by_level = zip(levels, lines.allsegs, strict=True)
    _write_values(ax, [(level, piece) for level, pieces in by_level for piece in pieces if len(piece)])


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


def _draw_dots(ax: Axes, points: Floats, look: Record, label: str) -> style.Entries:
    """A curve on a map of whole numbers, between which no line may run."""
    dots: Record = {"marker": "o", "markersize": 4.5, "mec": "white", "mew": 0.6, "linestyle": ""}
    return {label: ax.plot(*points.T, zorder=3, gid=label, **look | dots)[0]} if len(points) else {}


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
    if any(chart.whole):
        if gait not in chart.reversals:
            found = chart.section.reversal(gait, chart.shown[chart.whole.index(False)])
            chart.reversals[gait] = [np.column_stack([found[name] for name in chart.shown])]
        return _draw_dots(ax, chart.reversals[gait][0], _REVERSAL, "direction reverses")
    if gait not in chart.reversals:
        cells = chart.gaits[gait]
        signed = _with_direction(cells)
        pieces = _zero_lines(ax, chart, signed)
        if len(pieces) <= _MOST_PIECES:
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
    each, best = (AXES[name].symbol for name in chart.shown)
    label = f"ridge: best {best} for each {'number of ' * (each in ('links', 'waves'))}{each}"
    if any(chart.whole):
        return _draw_dots(ax, points, _RIDGE, label)
    # Where the direction changes or the line would leap, another maximum has taken the lead.
    across, up = np.abs(np.diff((ax.transScale + ax.transLimits).transform(points), axis=0)).T
    skips = np.diff(np.searchsorted(chart.grid[0], points[:, 0])) > 1
    pieces = np.split(points, np.flatnonzero((up > 0.08 + 2 * across) | skips | np.diff(found["reverse"])) + 1)
    return _draw(ax, pieces, _RIDGE, label)
