"""Draw a result: heat maps where two axes vary, lines where one does."""

from collections.abc import Iterable, Mapping
from typing import Any

from purcell_fast.errors import InputError, named
from purcell_fast.figures import heat
from purcell_fast.figures.chart import OBJECTIVES, Chart
from purcell_fast.figures.lines import draw_lines
from purcell_fast.figures.sheet import Sheet
from purcell_fast.figures.style import Entries, PanelsLike
from purcell_fast.inputs.values import ValueLike
from purcell_fast.query.sections import Section
from purcell_fast.query.sources import Source, TableLike, as_source

_MOST_PANELS = 12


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
    at: Mapping[str, ValueLike] | None = None,
    gait: str | Iterable[str] | None = None,
    ridge: bool = False,
    ax: PanelsLike | None = None,
) -> Any:
    """Draw columns of a result, by default displacement and efficiency, and return the Matplotlib axes.

    Heat maps have a row of panels for each column and a panel for each gait; lines have a panel for each column.
    `x` and `y` choose the axes, and `at` fixes the others, for example {"drag_ratio": 1.5}. `ridge` adds the best
    y for each x to a map. `ax` is one Axes or an array with one for each panel; without it a new figure is made,
    and its axes come back as a 2-D array.
    """
    axes = draw(as_source(table_or_path), column, x, y, at, gait, ridge, ax).axes
    return axes if ax is None else ax


def draw(
    source: Source,
    column: str | Iterable[str] | None,
    x: str | None,
    y: str | None,
    at: Mapping[str, ValueLike] | None,
    gait: str | Iterable[str] | None,
    ridge: bool,
    ax: PanelsLike | None = None,
) -> Sheet:
    section = Section(source, x, y, at or {})
    columns, names = _names("column", column, OBJECTIVES[:2]), _names("gait", gait, section.source.gaits)
    numbers = [str(name) for name in section.source.columns if name != "gait"]
    for name in columns:
        if name not in numbers:
            cause = "the result has no such column of numbers"
            raise InputError(f"{named('column')} {name}: {cause}. Choose from {', '.join(numbers)}.")
    for name in names:
        if name not in section.source.gaits:
            held = ", ".join(section.source.gaits)
            raise InputError(f"{named('gait')} {name}: not in this result, which has {held}.")
    is_map = len(section.shown) == 2
    if is_map and len(names) > _MOST_PANELS:
        raise InputError(f"{len(names)} gaits are too many to show side by side. Choose some with {named('gait')}.")
    if ridge and not (is_map and set(columns) & set(OBJECTIVES)):
        raise InputError(
            f"{named('ridge')} is drawn on a map of {', '.join(OBJECTIVES[:-1])} or {OBJECTIVES[-1]} over two axes, "
            "and this plot has none. Leave it out."
        )
    chart = Chart(section, names, columns)
    shape = (len(columns), len(names)) if is_map else (1, len(columns))
    sheet = Sheet(ax, *shape, (3.7, 3.1), "Choose fewer panels with column= and gait=.")
    lines: Entries = {}
    notes: Entries = {}
    with source.meter("Drawing", sheet.axes.size, "panels") as advance:
        for number, name in enumerate(columns):
            if is_map:
                notes |= heat.draw_row(sheet, number, chart, name, ridge, advance)
            else:
                drawn, noted = draw_lines(sheet.axes[0, number], chart, name)
                lines, notes = lines | drawn, notes | noted
                advance(1)
    sheet.finish(lines | notes)
    return sheet
