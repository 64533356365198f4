"""Heat maps of one column, a panel for each gait."""

import numpy as np
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from purcell_fast.arrays import Advance, Bools, Floats
from purcell_fast.figures import labels, overlays, scales, style
from purcell_fast.figures.chart import OBJECTIVES, SIGNED, Chart
from purcell_fast.figures.sheet import Sheet
from purcell_fast.swimmers.block import FLAGS
from purcell_fast.swimmers.objectives import unstable, unsure

_UNSETTLED = "0.6"


def _region(chart: Chart, edges: list[Floats], inside: Bools) -> tuple[Floats, Floats, Bools]:
    """The x, y and values from which a region is traced. Along whole numbers it follows the cells' edges."""
    x, y = (edges[n].repeat(2)[1:-1] if chart.whole[n] else chart.grid[n] for n in range(2))
    return x, y, inside.repeat(1 + chart.whole[0], axis=1).repeat(1 + chart.whole[1], axis=0)


def draw_row(sheet: Sheet, row: int, chart: Chart, column: str, ridge: bool, advance: Advance) -> style.Entries:
    fields = {gait: chart.values(gait, column) for gait in chart.gaits}
    free = ~np.array([cells["collides"] | unsure(cells) for cells in chart.gaits.values()])
    top, negative, extend = scales.colour_range(np.array(list(fields.values())), free)
    signed = negative or column in SIGNED
    # A scale for a column of zeros would only show the size of rounding.
    top = 1 if top <= scales.SMALLEST else max(top, scales.FLAT_ROOM * chart.resolution(column))
    colours = {"cmap": style.DIVERGING if signed else "YlGn", "norm": Normalize(-top if signed else 0, top)}
    steps = np.array(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]).tick_values(0, top))[1:]
    levels = np.concatenate([-steps[::-1], steps]) if column not in FLAGS else steps[:0]
    edges = list(map(scales.cell_edges, chart.grid, chart.logarithmic, chart.whole))
    entries: style.Entries = {}
    for ax, (gait, values) in zip(sheet.axes[row], fields.items(), strict=True):
        collides, unsettled = chart.gaits[gait]["collides"], chart.gaits[gait]["unsettled"]
        mesh = ax.pcolormesh(*edges, values, rasterized=True, **colours)
        chart.dress(ax, chart.name(gait, column))
        ax.set(xlim=edges[0][[0, -1]], ylim=edges[1][[0, -1]])
        if unsettled.any():
            ax.pcolormesh(*edges, np.where(unsettled, 1, np.nan), cmap=ListedColormap([_UNSETTLED]), rasterized=True)
            entries[labels.UNSETTLED] = Patch(color=_UNSETTLED)
        if column in ("displacement", "efficiency"):
            entries |= overlays.draw_reversal(ax, chart, gait)
        entries |= style.hatch_collisions(ax, *_region(chart, edges, collides))
        entries |= style.dot_unstable(ax, *_region(chart, edges, unstable(chart.gaits[gait])))
        entries |= chart.mark_optima(ax, gait, column)
        if ridge and column in OBJECTIVES:
            entries |= overlays.draw_ridge(ax, chart, gait, column)
        usable = values if collides.all() else np.where(collides, np.nan, values)
        if not any(chart.whole):
            overlays.draw_contours(ax, chart.grid, usable, chart.errors(gait, column), levels)
        advance(1)
    sheet.add_colour_bar(row, mesh, chart.label(column), extend)
    return entries
