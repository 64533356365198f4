"""What all figures share: panels, line styles that survive greyscale, hatching and saving."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeAlias

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import AbstractPathEffect, withStroke

from purcell_fast.arrays import Bools, Column, Floats, Record
from purcell_fast.disk import replacing
from purcell_fast.errors import InputError
from purcell_fast.figures.labels import UNSTABLE

# An array of Matplotlib axes, and what a caller may pass for one.
Panels: TypeAlias = Column
PanelsLike: TypeAlias = Axes | Panels | Sequence[Axes] | Sequence[Sequence[Axes]]
# A legend's entries, by label.
Entries: TypeAlias = dict[str, Artist]

DIVERGING = "RdBu_r"
_COLOURS = ("black", "#D55E00", "#0072B2", "#009E73", "#CC79A7")
_DASHES = ("-", "--", "-.", ":")
# Colliding strokes are often the extreme ones. Paled, they neither hide the hatching nor draw the eye.
_VEIL = (1, 1, 1, 0.45)
_HATCH_COLOUR = "0.25"
_SAVING = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "purcell-fast"}


def halo(width: float) -> list[AbstractPathEffect]:
    """A white rim, which keeps a line or text legible on any colour."""
    return [withStroke(linewidth=width, foreground="white")]


def line_style(number: int) -> Record:
    return {"color": _COLOURS[number % len(_COLOURS)], "linestyle": _DASHES[number % len(_DASHES)]}


def panels(ax: PanelsLike | None, rows: int, columns: int, size: tuple[float, float], remedy: str = "") -> Panels:
    """Return the caller's axes, or those of a new figure with panels of this size in inches, as (rows, columns)."""
    if ax is None:
        # Only here: a server that brings its own axes must not wake pyplot.
        import matplotlib.pyplot as plt

        figsize = (size[0] * columns + 0.7, size[1] * rows + 0.5)
        return plt.subplots(rows, columns, figsize=figsize, squeeze=False, layout="constrained")[1]
    given = np.array(ax, dtype=object)
    if given.size != rows * columns or not all(isinstance(item, Axes) for item in given.flat):
        raise InputError(f"ax: this plot needs {rows * columns} Matplotlib axes, not {given.size}. {remedy}".strip())
    return given.reshape(rows, columns)


def _hatch(ax: Axes, x: Floats, y: Floats, inside: Bools, pattern: str, label: str) -> Entries:
    """Return the legend's entry, if there is anything to hatch."""
    if not inside.any():
        return {}
    region = ax.contourf(x, y, inside.astype(float), levels=[0.5, 1.5], colors=[_VEIL], hatches=[pattern])
    region.set(edgecolor=_HATCH_COLOUR, linewidth=0.5)
    key = Patch(facecolor="none", edgecolor=_HATCH_COLOUR, hatch=pattern, linewidth=0.5)
    if hasattr(key, "set_hatch_linewidth"):  # since Matplotlib 3.10
        region.set(hatch_linewidth=0.5)
        key.set(hatch_linewidth=0.5)
    return {label: key}


def hatch_collisions(ax: Axes, x: Floats, y: Floats, collides: Bools) -> Entries:
    return _hatch(ax, x, y, collides, "////", "links collide")


def dot_unstable(ax: Axes, x: Floats, y: Floats, unstable: Bools) -> Entries:
    return _hatch(ax, x, y, unstable, "....", UNSTABLE)


def draw_loop(ax: Axes, points: Floats, style: Record, arrows: Iterable[float] = (0.125, 0.625)) -> Line2D:
    """Draw a closed path with a dot at its start, and arrowheads at these shares of its length."""
    closed = np.vstack([points, points[:1]])
    (line,) = ax.plot(*closed.T, **style)
    ax.plot(*points[0], "o", color=line.get_color(), markersize=5)
    travelled = np.append(0, np.cumsum(np.hypot(*np.diff(closed, axis=0).T)))
    for share in arrows if travelled[-1] else ():
        along = np.array([share, share + 0.002]) * travelled[-1]
        tail, head = np.transpose([np.interp(along, travelled, coordinate) for coordinate in closed.T])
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
        if figure.canvas.manager:
            import matplotlib.pyplot as plt

            plt.close(figure)
