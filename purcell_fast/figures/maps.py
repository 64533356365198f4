"""Draw a result: heat maps where two axes vary, lines where one does."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D

from purcell_fast.arrays import Floats, Record
from purcell_fast.errors import InputError, named
from purcell_fast.figures import style
from purcell_fast.figures.labels import label_of, literal
from purcell_fast.figures.sheet import Sheet
from purcell_fast.figures.style import Entries, Panels, PanelsLike
from purcell_fast.inputs.axes import AXES
from purcell_fast.query.cells import Cells
from purcell_fast.query.sections import Section
from purcell_fast.query.sources import TableLike, as_source
from purcell_fast.query.windows import has_direction
from purcell_fast.swimmers.objectives import moves

_SIGNED = ("displacement", "drift", "rotation")
_OBJECTIVES = ("displacement", "efficiency")
# Values below this are rounding, and must not be stretched over the colour scale.
_SMALLEST_SCALE = 1e-14
_MOST_PANELS = 12
_MARKS: dict[bool, tuple[str, Record]] = {
    True: ("optimum", {"marker": "*", "markersize": 13, "markerfacecolor": "white"}),
    False: ("maximum, colliding or on the edge", {"marker": "X", "markersize": 8, "markerfacecolor": "white"}),
}


def _as_shown(column: str, values: Floats) -> Floats:
    return 100 * values if column == "efficiency" else values.astype(float)


def _mark_optima(ax: Axes, section: Section, gait: str, column: str, cells: Cells) -> Entries:
    if column not in _OBJECTIVES:
        return {}
    marks, entries = section.optima(gait, column, cells), Entries()
    heights = _as_shown(column, marks["value"] * np.where(marks["reverse"] & (column in _SIGNED), -1, 1))
    x, y = marks[section.shown[0]], marks[section.shown[1]] if len(section.shown) == 2 else heights
    for usable, (label, mark) in _MARKS.items():
        chosen = (marks["collides"] | marks["on_edge"]) != usable
        if chosen.any():
            (entries[label],) = ax.plot(x[chosen], y[chosen], ls="", color="black", clip_on=False, zorder=5, **mark)
    return entries


def _draw_reversal(ax: Axes, x: Floats, y: Floats, cells: Cells) -> Entries:
    signed = np.ma.masked_where(~has_direction(cells), cells["displacement"])
    if not signed.count() or not signed.min() < 0 < signed.max():
        return {}
    for colour, width, dashes in (("white", 2.4, "solid"), ("black", 1.2, "dashed")):
        ax.contour(x, y, signed, levels=[0], colors=colour, linewidths=width, linestyles=dashes)
    return {"direction reverses": Line2D([], [], color="black", linestyle="--", linewidth=1.2)}


def _draw_maps(axes: Panels, section: Section, column: str, gaits: dict[str, Cells]) -> Entries:
    finite = np.concatenate([_as_shown(column, cells[column])[np.isfinite(cells[column])] for cells in gaits.values()])
    top = max(np.abs(finite).max(initial=0), _SMALLEST_SCALE)
    signed = column in _SIGNED or finite.min(initial=0) < -_SMALLEST_SCALE
    colours = {"cmap": style.DIVERGING if signed else "YlGn", "norm": Normalize(-top if signed else 0, top)}
    entries: Entries = {}
    for ax, (gait, cells) in zip(axes, gaits.items(), strict=True):
        x, y = cells[section.shown[0]][0], cells[section.shown[1]][:, 0]
        mesh = ax.pcolormesh(x, y, _as_shown(column, cells[column]), shading="nearest", rasterized=True, **colours)
        entries |= _draw_reversal(ax, x, y, cells) | style.hatch_collisions(ax, x, y, cells["collides"])
        entries |= _mark_optima(ax, section, gait, column, cells)
        ax.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]), title=_title(section, gait))
        ax.set(
            xlabel=label_of(section.shown[0], section.source.settings),
            ylabel=label_of(section.shown[1], section.source.settings),
        )
    axes[0].figure.colorbar(mesh, ax=list(axes), label=label_of(column, section.source.settings))
    return entries


def _draw_lines(ax: Axes, section: Section, column: str, gaits: dict[str, Cells]) -> Entries:
    lines: Entries = {}
    notes: Entries = {}
    for number, (gait, cells) in enumerate(gaits.items()):
        present = ~np.isnan(cells["displacement"])
        x, y = cells[section.shown[0]][present], _as_shown(column, cells[column])[present]
        (lines[literal(gait)],) = ax.plot(x, y, **style.line_style(number))
        if cells["collides"].any():
            colliding = np.where(cells["collides"][present], y, np.nan)
            (notes["links collide "],) = ax.plot(x, colliding, color="0.75", linewidth=6, zorder=1)
        notes |= {f"{label} ": mark for label, mark in _mark_optima(ax, section, gait, column, cells).items()}
    ax.set(
        xlabel=label_of(section.shown[0], section.source.settings),
        ylabel=label_of(column, section.source.settings),
        title=_title(section),
    )
    ax.grid(color="0.9")
    # The space after each note keeps it apart from a gait of the same name.
    return lines | notes


def _title(section: Section, *gait: str) -> str:
    held = [f"{AXES[name].symbol} = {value:.4g}" for name, value in section.held_values().items()]
    return ", ".join([*map(literal, gait), *held])


def _names(parameter: str, given: str | Iterable[str] | None, default: Iterable[str]) -> list[str]:
    names = list(dict.fromkeys(default if given is None else [given] if isinstance(given, str) else given))
    if not names:
        raise InputError(f"{named(parameter)}: the list is empty. Name at least one.")
    return names


def plot(
    table_or_path: TableLike,
    column: str | Iterable[str] | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    at: Mapping[str, float | str] | None = None,
    gait: str | Iterable[str] | None = None,
    ax: PanelsLike | None = None,
) -> Any:
    """Draw columns of a result, by default displacement and efficiency, and return the Matplotlib axes.

    Heat maps have a row of panels for each column and a panel for each gait; lines have a panel for each column.
    `x` and `y` choose the axes, and `at` fixes the others, for example {"drag_ratio": 1.5}. `ax` is one Axes or
    an array with one for each panel; without it a new figure is made, and its axes come back as a 2-D array.
    """
    section = Section(as_source(table_or_path), x, y, at or {})
    columns, names = _names("column", column, _OBJECTIVES), _names("gait", gait, section.source.gaits)
    for name in names:
        if name not in section.source.gaits:
            held = ", ".join(section.source.gaits)
            raise InputError(f"{named('gait')} {name}: not in this result, which has {held}.")
    is_map = len(section.shown) == 2
    if is_map and len(names) > _MOST_PANELS:
        raise InputError(f"{len(names)} gaits are too many to show side by side. Choose some with {named('gait')}.")
    gaits = {name: section.cells(name, columns) for name in names}
    for cells in gaits.values():
        if not moves(cells).any():
            # Left as it is, the integrator's error would fill the scale.
            cells |= {name: 0 * cells[name] for name in _OBJECTIVES if name in cells}
    shape = (len(columns), len(names)) if is_map else (1, len(columns))
    sheet = Sheet(ax, *shape, (3.7, 3.1), "Choose fewer panels with column= and gait=.")
    axes = sheet.axes
    entries: Entries = {}
    for number, name in enumerate(columns):
        entries |= (
            _draw_maps(axes[number], section, name, gaits)
            if is_map
            else _draw_lines(axes[0, number], section, name, gaits)
        )
    sheet.finish(entries)
    return axes if ax is None else ax
