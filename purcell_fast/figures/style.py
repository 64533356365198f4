"""What all figures share: labels, line styles that survive greyscale, legends and saving."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from purcell_fast.arrays import Bools, Column, Floats, Record
from purcell_fast.disk import replacing
from purcell_fast.errors import InputError
from purcell_fast.inputs.axes import AXES
from purcell_fast.text import printable

# An array of Matplotlib axes, and what a caller may pass for one.
Panels: TypeAlias = Column
PanelsLike: TypeAlias = Axes | Panels | Sequence[Axes] | Sequence[Sequence[Axes]]
# A legend's entries, by label.
Entries: TypeAlias = dict[str, Artist]

LABELS = {name: spec.label for name, spec in AXES.items()} | {
    "displacement": r"displacement $X / l$",
    "drift": r"drift $Y / l$",
    "rotation": "rotation (rad)",
    "period": r"period $T_p$ ($\sqrt{c_t l^3 / P_0}$)",
    "torque_period": r"period $T_\tau$ ($c_t l^3 / \tau_0$)",
    "efficiency": r"efficiency $\xi$ (%)",
    "phi1": r"joint angle $\phi_1$ (rad)",
    "phi2": r"joint angle $\phi_2$ (rad)",
}
DIVERGING = "RdBu_r"
_COLOURS = ("black", "#D55E00", "#0072B2", "#009E73", "#CC79A7")
_DASHES = ("-", "--", "-.", ":")
_HATCH = "////"
_HATCH_COLOUR = "0.25"
_SAVING = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "purcell-fast"}


def line_style(number: int) -> Record:
    return {"color": _COLOURS[number % len(_COLOURS)], "linestyle": _DASHES[number % len(_DASHES)]}


def literal(text: object) -> str:
    """Users' text with its dollar signs escaped, so that Matplotlib does not read it as mathematics."""
    return printable(str(text)).replace("$", r"\$")


def label_of(column: str) -> str:
    return LABELS.get(column, literal(column))


def panels(ax: PanelsLike | None, rows: int, columns: int, size: tuple[float, float], remedy: str = "") -> Panels:
    """Return the caller's axes, or those of a new figure with panels of this size in inches, as (rows, columns)."""
    if ax is None:
        figsize = (size[0] * columns + 0.7, size[1] * rows + 0.5)
        return plt.subplots(rows, columns, figsize=figsize, squeeze=False, layout="constrained")[1]
    given = np.array(ax, dtype=object)
    if given.size != rows * columns or not all(isinstance(item, Axes) for item in given.flat):
        raise InputError(f"ax: this plot needs {rows * columns} Matplotlib axes, not {given.size}. {remedy}".strip())
    return given.reshape(rows, columns)


def add_legend(axes: Panels, entries: Entries, own_figure: bool) -> None:
    """Below the panels if the figure is ours to lay out."""
    if not entries:
        return
    handles, labels, figure = list(entries.values()), list(entries), axes.flat[0].figure

    def legend_on(owner: Axes | Figure, **options: Any) -> Legend:
        # A leading underscore would hide an entry, so the labels go in afterwards.
        legend = owner.legend(handles, ["."] * len(labels), **options)
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)
        return legend

    if not own_figure:
        legend_on(axes.flat[0], fontsize="small")
        return
    for across in range(len(labels), 0, -1):
        legend = legend_on(figure, loc="outside lower center", ncols=across, frameon=False)
        if across == 1 or legend.get_window_extent().width <= figure.bbox.width:
            return
        legend.remove()


def hatch_collisions(ax: Axes, x: Floats, y: Floats, collides: Bools) -> Entries:
    """Return the legend's entry, if there is anything to hatch."""
    if not collides.any():
        return {}
    with matplotlib.rc_context({"hatch.color": _HATCH_COLOUR, "hatch.linewidth": 0.5}):
        region = ax.contourf(x, y, collides.astype(float), levels=[0.5, 1.5], colors="none", hatches=[_HATCH])
        region.set(edgecolor=_HATCH_COLOUR, linewidth=0.5)
        return {"links collide": Patch(facecolor="none", edgecolor=_HATCH_COLOUR, hatch=_HATCH, linewidth=0.5)}


def draw_loop(ax: Axes, points: Floats, arrows: Iterable[float] = (0.125, 0.625), **style: Any) -> Line2D:
    """Draw a closed path with a dot at its start, and arrowheads at these shares of its length."""
    closed = np.vstack([points, points[:1]])
    (line,) = ax.plot(*closed.T, **style)
    ax.plot(*points[0], "o", color=line.get_color(), markersize=5)
    travelled = np.append(0, np.cumsum(np.hypot(*np.diff(closed, axis=0).T)))
    for share in arrows if travelled[-1] else ():
        tail, head = np.transpose(
            [np.interp(np.array([share, share + 0.002]) * travelled[-1], travelled, c) for c in closed.T]
        )
        arrow = {"arrowstyle": "-|>", "color": line.get_color(), "mutation_scale": 14, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", head, tail, arrowprops=arrow)
    return line


def save(drawn: Figure | SubFigure, *paths: Path) -> None:
    figure = drawn.figure
    try:
        for path in paths:
            with matplotlib.rc_context(_SAVING), replacing(path) as temporary:  # type: ignore[arg-type]
                figure.savefig(temporary, dpi=200 if path.suffix.lower() == ".png" else 300)
    finally:
        plt.close(figure)
