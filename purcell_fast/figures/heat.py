"""Heat maps of one column, a panel for each gait."""

import numpy as np
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from purcell_fast.figures import labels, overlays, scales, style
from purcell_fast.figures.contours import draw_contours
from purcell_fast.figures.sheet import Sheet
from purcell_fast.figures.view import OBJECTIVES, SIGNED, View
from purcell_fast.swimmers.block import FLAGS

_UNSETTLED = "0.6"


def draw_row(sheet: Sheet, row: int, view: View, column: str, ridge: bool) -> style.Entries:
    fields = {gait: view.values(gait, column) for gait in view.gaits}
    free = ~np.array([cells["collides"] for cells in view.gaits.values()])
    top, negative, extend = scales.colour_range(np.array(list(fields.values())), free)
    signed = negative or column in SIGNED
    # A scale for a column of zeros would only show the size of rounding.
    top = 1 if top <= scales.SMALLEST else top
    colours = {"cmap": style.DIVERGING if signed else "YlGn", "norm": Normalize(-top if signed else 0, top)}
    steps = np.array(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]).tick_values(0, top))[1:]
    levels = np.concatenate([-steps[::-1], steps]) if column not in FLAGS else steps[:0]
    (x, y), edges = view.grid, list(map(scales.cell_edges, view.grid, view.logarithmic))
    entries: style.Entries = {}
    for ax, (gait, values) in zip(sheet.axes[row], fields.items(), strict=True):
        collides, unsettled = view.gaits[gait]["collides"], view.gaits[gait]["unsettled"]
        mesh = ax.pcolormesh(*edges, values, rasterized=True, **colours)
        view.dress(ax, view.name(gait, column))
        ax.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))
        if unsettled.any():
            ax.pcolormesh(*edges, np.where(unsettled, 1, np.nan), cmap=ListedColormap([_UNSETTLED]), rasterized=True)
            entries[labels.UNSETTLED] = Patch(color=_UNSETTLED)
        if column in ("displacement", "efficiency"):
            entries |= overlays.draw_reversal(ax, view, gait)
        entries |= style.hatch_collisions(ax, x, y, collides) | view.mark_optima(ax, gait, column)
        if ridge and column in OBJECTIVES:
            entries |= overlays.draw_ridge(ax, view, gait, column)
        draw_contours(ax, view.grid, values if collides.all() else np.where(collides, np.nan, values), levels)
    sheet.add_colour_bar(row, mesh, view.label(column), extend)
    return entries
