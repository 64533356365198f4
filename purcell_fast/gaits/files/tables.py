"""A table of text cells, and the gait in it: the arguments of `Gait.polygon` or `Gait.fourier`."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from purcell_fast.arrays import Floats, Record
from purcell_fast.errors import InputError
from purcell_fast.gaits.files.cells import LOOKAHEAD, Line, fault, number_in, seconds_in, value_in
from purcell_fast.gaits.files.choosing import Pair, time_places
from purcell_fast.gaits.files.headers import ANGLES, PROPER, WAVES, Column, unit_of
from purcell_fast.gaits.files.loops import EVEN_PACE, check_size, polygon
from purcell_fast.gaits.files.units import Note, in_radians
from purcell_fast.gaits.limits import MAX_HARMONIC

Row = tuple[Line, list[str]]
_DAY = 86_400


def as_times(cells: list[str]) -> Floats:
    """Read plain numbers, or times on the clock. NaN where a cell holds neither."""
    if seconds_in(cells[0]) is None:
        return np.array([number_in(cell) for cell in cells], dtype=float)
    seconds = np.array([seconds_in(cell) for cell in cells], dtype=float)
    midnights = np.cumsum(np.diff(seconds, prepend=seconds[0]) < -_DAY / 2)
    return np.asarray(seconds - seconds[0] + _DAY * midnights)


def rising(values: Floats) -> bool:
    return bool((values[1:] > values[:-1]).all())


@dataclass
class Table:
    source: str  # the file, and perhaps its sheet
    notes: list[Line]  # titles and comments
    rows: list[Row]
    header: Line | None = None
    names: list[str] = field(default_factory=list)  # empty for a column that has none
    columns: list[Column] = field(default_factory=list)
    pair: Pair | None = None  # the places of the angles; a table of Fourier coefficients has none

    @property
    def at_header(self) -> str:
        return f"{self.source}, line {(self.header or self.rows[0][0]).number}"

    def at_row(self, row: int) -> str:
        return f"{self.source}, line {self.rows[row][0].number}"

    def label(self, place: int) -> str:
        name = self.names[place]
        return name if name and self.names.count(name) == 1 else str(place + 1)

    def cells(self, place: int) -> list[str]:
        return [cells[place] if place < len(cells) else "" for _, cells in self.rows]

    def numbers(self, place: int) -> Floats:
        """NaN where a cell holds none."""
        return np.array([number_in(cell) for cell in self.cells(place)], dtype=float)

    def required(self, place: int, role: str, values: Floats | None = None) -> Floats:
        values = self.numbers(place) if values is None else values
        for row in np.flatnonzero(np.isnan(values))[:1]:
            cell = self.cells(place)[row]
            cause = f"{role} is {cell!r:.40}, not a finite number" if cell else f"the value of {role} is missing"
            raise fault(self.source, self.rows[row][0], f"{cause}. Correct it, or remove the line.")
        return values


def _column_of_units(table: Table) -> str | None:
    """The unit that a column named unit repeats in its rows."""
    for place in (place for place, column in enumerate(table.columns) if column.kind == "unit"):
        units = {unit_of(cell) or cell for cell in set(table.cells(place)) if cell and not value_in(cell)}
        if len(units) > 1 and units & {"deg", "rad"}:
            raise InputError(f"{table.at_header}: the column {table.label(place)} holds several units. Use one.")
        if len(units) == 1 and units <= {"deg", "rad", "mrad", "rev"}:
            return units.pop()
    return None


def _column(table: Table, place: int, role: str, degrees: bool | None) -> tuple[Floats, str | None]:
    """Return a column's values, and its unit if its name or its cells give one."""
    cells = [value_in(cell) or (np.nan, "") for cell in table.cells(place)]
    values = table.required(place, role, np.array([value for value, _ in cells]))
    own = np.array([unit for _, unit in cells])
    marked, unit = set(own.tolist()) - {""}, table.columns[place].unit or _column_of_units(table)
    if not marked or (unit and unit not in ("deg", "rad")):
        return values, unit
    bare = (own == "") & (values != 0)
    if bare.any() and len(marked) > 1 and not unit and degrees is None:
        row = int(bare.argmax())
        raise InputError(f"{table.at_row(row)}: {values[row]:g} has no unit, and {role} has both. Add deg or rad.")
    if len(marked | {unit or min(marked)}) == 1 and not (bare.any() and degrees and marked == {"rad"} and not unit):
        return values, min(marked)
    if unit == "deg" or (degrees and not unit):
        return np.where(own == "rad", np.degrees(values), values), "deg"
    return np.where(own == "deg", np.radians(values), values), "rad"


def _angles(table: Table, places: Sequence[int], roles: Sequence[str], degrees: bool | None) -> tuple[Floats, str]:
    """Return the columns in radians, and their names and unit in words."""
    columns = [_column(table, place, role, degrees) for place, role in zip(places, roles, strict=True)]
    values = np.column_stack([values for values, _ in columns])
    notes = [Note(f"{table.source}, line {line.number}", line.text) for line in table.notes[: 2 * LOOKAHEAD]]
    angles, words = in_radians(values, [unit for _, unit in columns], notes, degrees, table.at_header, table.at_row)
    return angles, f"columns {', '.join(map(table.label, places))}, in {words}"


def _only(table: Table, role: str, kind: str, joint: int | None = None) -> int:
    places = [place for place, column in enumerate(table.columns) if (column.kind, column.joint) == (kind, joint)]
    if not places:
        raise InputError(f"{table.at_header}: the column {role} is missing. Add it.")
    if len(places) > 1:
        both = f"columns {places[0] + 1} and {places[1] + 1} both stand for {role}"
        raise InputError(f"{table.at_header}: {both}. Rename or remove one.")
    return places[0]


def _fourier(table: Table, degrees: bool | None) -> tuple[Record, str]:
    orders = table.required(_only(table, "harmonic", "harmonic"), "harmonic")
    places = [_only(table, role, role[-3:], int(role[3])) for role in WAVES]
    for place, column in enumerate(table.columns):
        if column.kind in ("cos", "sin") and place not in places:
            third = f"{table.names[place]} belongs to a third joint, but this swimmer has two joints"
            raise InputError(f"{table.at_header}: {third}. Remove that joint's columns.")
    values, origin = _angles(table, places, WAVES, degrees)
    check_size(values, table.at_row)
    waves = np.zeros((MAX_HARMONIC + 1, 4))
    for row, order in enumerate(orders):
        where = table.at_row(row)
        if order != int(order) or not 0 <= order <= MAX_HARMONIC or order in orders[:row]:
            raise InputError(f"{where}: harmonic {order:g}. Give each of 0 to {MAX_HARMONIC} at most once.")
        if order == 0 and values[row, 2:].any():
            raise InputError(f"{where}: harmonic 0 has no sine. Put the mean angles in the cos columns.")
        waves[int(order)] = values[row]
    waves = waves[: int(orders.max()) + 1]
    return {"cos": waves[1:, :2], "sin": waves[1:, 2:], "mean": waves[0, :2]}, origin


def _times(table: Table, pair: Pair) -> tuple[Floats | None, str]:
    """Return the times, and where they were found. A board's own clock is truer than a monitor's stamps."""
    for place in time_places(table.columns, pair)[:1]:
        times, found = as_times(table.cells(place)), f"column {table.label(place)}"
        if table.columns[place].rank != PROPER:
            if rising(times):
                return times, found
        elif np.isnan(times).all():
            warnings.warn(f"{table.at_row(0)}: the times are not plain numbers. {EVEN_PACE}", stacklevel=2)
            return None, ""
        elif seconds_in(table.cells(place)[0]) is not None and not (np.diff(times) >= 0).all():
            # As a twelve-hour clock does at one o'clock.
            warnings.warn(f"{table.at_row(0)}: the clock has gaps or goes back. {EVEN_PACE}", stacklevel=2)
            return None, ""
        else:
            return table.required(place, "time", times), found
    stamps = [line.stamp for line, _ in table.rows]
    if not any(stamps):
        return None, ""
    # Minutes and seconds alone lack only the hour.
    times = as_times([f"0:{stamp}" if stamp.count(":") == 1 else stamp for stamp in stamps])
    for row in np.flatnonzero(np.isnan(times))[:1]:
        warnings.warn(f"{table.at_row(row)}: this line has no time stamp. {EVEN_PACE}", stacklevel=2)
        return None, ""
    return times, "the stamps"


def from_table(table: Table, degrees: bool | None) -> tuple[Record, str]:
    if table.pair is None:
        return _fourier(table, degrees)
    points, origin = _angles(table, table.pair, ANGLES, degrees)
    times, found = _times(table, table.pair)
    record = polygon(points, times, table.at_row)
    return record, origin if record["times"] is None else f"{origin}; time from {found}"
