"""Find which lines of a gait file are data, and what each column is."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError
from purcell_fast.gaits.files import headers
from purcell_fast.gaits.files.cells import (
    LOOKAHEAD,
    SEPARATORS,
    Line,
    count_numbers,
    fault,
    find_separator,
    number_in,
    split_names,
    split_values,
)
from purcell_fast.gaits.files.headers import ANGLES, Column

_NAME_THEM = "Name the angles' columns phi1 and phi2 in a header line."
_WORD = re.compile(r"(?!nan|inf|null|none)\b[^\W\d]{3}", re.IGNORECASE)

Row = tuple[Line, list[str]]


@dataclass
class Table:
    path: Path
    above: list[Line]  # titles and comments
    rows: list[Row]
    columns: dict[int, Column]
    header: Line | None = None

    def place(self, role: str) -> int | None:
        places = [place for place, column in self.columns.items() if column.role == role]
        places.sort(key=lambda place: self.columns[place].loose)
        if len(places) > 1 and role != "time":
            both = f"columns {places[0] + 1} and {places[1] + 1} both stand for {role}"
            raise fault(self.path, self.header or 1, f"{both}. Rename or remove one.")
        return places[0] if places else None

    def cells(self, place: int) -> list[str]:
        return [cells[place] if place < len(cells) else "" for _, cells in self.rows]

    def numbers(self, place: int) -> Floats:
        """NaN where a cell holds none."""
        return np.array([number_in(cell) for cell in self.cells(place)], dtype=float)

    def required(self, place: int) -> Floats:
        values = self.numbers(place)
        for row in np.flatnonzero(np.isnan(values))[:1]:
            cell, role = self.cells(place)[row], self.columns[place].role
            cause = f"{role} is {cell!r:.40}, not a finite number" if cell else f"the value of {role} is missing"
            raise fault(self.path, self.rows[row][0], f"{cause}. Correct it, or remove the line.")
        return values


def _rising(values: Floats) -> bool:
    return bool((np.diff(values) > 0).all())


def _check_widths(table: Table, width: int, expected: str) -> None:
    """A row may leave out trailing notes, but no column of numbers: its values might have slipped left."""
    needed = max(
        (place + 1 for _, cells in table.rows[:LOOKAHEAD] for place in range(min(len(cells), width))
         if number_in(cells[place]) is not None),
        default=0,
    )  # fmt: skip
    for line, cells in table.rows:
        if len(cells) > width:
            raise fault(table.path, line, f"{len(cells)} values, but {expected}. Check the separators.")
        if len(cells) < needed:
            raise fault(table.path, line, f"a value is missing in {line.text.strip()!r:.40}: {expected}.")


def _header_names(line: Line, separator: str | None, width: int) -> list[str] | None:
    """Return the line's names if it is a header, and not a sentence about phi1 and phi2."""
    # numpy.savetxt writes a header as given, perhaps with another separator than the data's.
    for candidate in (separator, *SEPARATORS):
        names = split_names(line.text, candidate)
        own = candidate == separator and not line.is_comment
        if headers.names_a_gait(names) and (len(names) == width or (own and (separator or len(names) < width))):
            return names
    return None


def _with_header(table: Table, names: list[str]) -> Table:
    table.rows = [row for row in table.rows if row[1] != names]
    first = table.rows[0][1]
    if not count_numbers(first) and any(map(headers.unit_of, first)):
        for place, unit in enumerate(table.rows.pop(0)[1]):
            if place in table.columns and unit and not table.columns[place].unit:
                table.columns[place] = table.columns[place]._replace(unit=headers.unit_of(unit) or unit)
    # R, and pandas when it prints, give the column of row numbers no name.
    if all(len(cells) == len(names) + 1 for _, cells in table.rows) and (np.diff(table.numbers(0)) == 1).all():
        table.rows = [(line, cells[1:]) for line, cells in table.rows]
    _check_widths(table, len(names), f"the header names {len(names)} columns")
    return table


def _check_title(table: Table, line: Line, separator: str | None, width: int) -> None:
    """Make sure that a line above bare columns is neither a broken row nor a header that says otherwise."""
    readings = [split_names(line.text, option) for option in (separator, *(SEPARATORS if line.is_comment else ()))]
    names = next((names for names in readings if len(names) == width), readings[0])
    quoted = f"{line.text.strip()!r:.60}"
    roles = [column.role for column in headers.columns_of(names).values()]
    joints = headers.joints_mentioned(line.text)
    if not line.is_comment and not _WORD.search(line.text) and not joints:
        cells = split_values(line.text, separator)
        is_count = cells == [str(len(table.rows))]
        is_date = len(cells) == 1 and re.fullmatch(r"\d+([-./])\d+\1\d+[ T\d:]*", cells[0])
        if not (is_count or is_date) and any(re.match(r"(?i)[-+.]?(\d|nan|inf)", cell) for cell in cells):
            raise fault(table.path, line, f"{quoted} has a value that is missing or not a number.")
    if not line.is_comment and separator and len(names) == width and count_numbers(names):
        raise fault(table.path, line, f"{quoted} has a value that is not a number. If it is a title, put # before it.")
    is_next_to_data = line.number + 1 == table.rows[0][0].number
    fits = len(names) == width and all(names[-2:])
    digits = [re.findall(r"\d+", name) for name in names[-2:]]
    misleads = joints or "time" in roles[width - 2 :] or digits == [["2"], ["1"]]
    if joints[:2] == ["2", "1"] or (fits and misleads):
        raise fault(table.path, line, f"cannot tell the columns from {quoted}. {_NAME_THEM}")
    if fits and all(map(headers.unit_of, names[-2:])):
        for place in (width - 2, width - 1):
            table.columns[place] = table.columns[place]._replace(unit=headers.unit_of(names[place]))
    elif fits and is_next_to_data and (all(digits) or not line.is_comment):
        reading = "the last two columns are read as phi1 and phi2, in that order"
        warnings.warn(f"{table.path}, line {line.number}: {quoted} names no angle; {reading}.", stacklevel=2)


def _drop_pandas_labels(table: Table) -> None:
    """DataFrame.to_csv labels unnamed columns 0, 1, ..., which looks like a point."""
    (line, first), rest = table.rows[0], table.rows[1:]
    labels = [str(place) for place in range(len(first))]
    if first == ["", *labels[:-1]]:
        table.rows = [(line, cells[1:]) for line, cells in rest]
        return
    angles = [cell for _, cells in rest for cell in cells[-2:]]
    if first != labels or not rest or not all(re.search("[.,e]", cell) for cell in angles):
        return
    is_point = False
    # pandas writes a whole number as 1.0. Without one, only a fine sampling can tell a point from the labels.
    if len(first) == 2 and not any(re.search("[.,]0$", cell) for cell in angles):
        steps = np.hypot(np.diff(table.numbers(0)), np.diff(table.numbers(1)))
        if len(steps) < 16:
            raise fault(table.path, line, f"is 0, 1 a point, or the columns' labels from pandas? {_NAME_THEM}")
        is_point = not steps[0] > 3 * np.median(steps)
    reading = "a point" if is_point else "the columns' labels from pandas, not as a point"
    warnings.warn(f"{table.path}, line {line.number}: this is read as {reading}. {_NAME_THEM}", stacklevel=2)
    table.rows = table.rows if is_point else rest


def _bare(table: Table, separator: str | None) -> Table:
    _drop_pandas_labels(table)
    while table.rows and all(cells[:1] == [""] for _, cells in table.rows):
        table.rows = [(line, cells[1:]) for line, cells in table.rows]
    if not table.rows:
        raise InputError(f"{table.path}: too few points: none follow the header.")
    line, first = table.rows[0]
    width = len(first)
    _check_widths(table, width, f"line {line.number} has {width}")
    if width not in (2, 3):
        remedy = "Save one point a line, not one angle a line." if len(table.rows) <= 3 < width else _NAME_THEM
        raise fault(table.path, line, f"{width} columns, and none is named phi1 or phi2. {remedy}")
    table.columns = {width - 2 + joint: Column(role) for joint, role in enumerate(ANGLES)}
    if width == 3:
        table.columns[0] = Column("time")
        values = np.column_stack([table.required(place) for place in range(3)])
        values = values[np.append(True, np.diff(values, axis=0).any(axis=1))]
        if len(values) > 2 and (not _rising(values[:, 0]) or _rising(values[:, 2])):
            raise fault(table.path, line, f"three columns, and the first is not plainly time. {_NAME_THEM}")
    for title in table.above:
        _check_title(table, title, separator, width)
    return table


def find_table(path: Path, lines: list[Line]) -> Table:
    separator = find_separator(lines)
    rows = [(line, split_values(line.text, separator)) for line in lines if not line.is_comment]
    named = (line.number for line, _ in rows[:LOOKAHEAD] if headers.names_a_gait(split_names(line.text, separator)))
    after = next(named, 0)
    data = [(line, cells) for line, cells in rows[: 2 * LOOKAHEAD] if count_numbers(cells) > 1]
    # A title may hold two numbers among its words.
    data = [row for row in data if after or count_numbers(row[1]) == sum(map(bool, row[1]))] or data
    first = next((row for row in data if row[0].number > after), None)
    if first is None:
        if after and rows[-1][0].number > after:
            line = next(line for line, _ in rows if line.number > after)
            raise fault(path, line, f"a value is missing or not a number in {line.text.strip()!r:.40}.")
        raise InputError(
            f"{path}: too few points: no line holds two plain numbers. Give one point a line, as in 0.5,1."
        )
    if data[0][0].number < after and count_numbers(data[0][1]) == len(data[0][1]) == len(first[1]):
        raise fault(path, after, "a header stands below the first points. Keep one table in a file.")

    above = [line for line in lines if line.number < first[0].number]
    for line in sorted(above[-LOOKAHEAD:], key=lambda line: (line.is_comment, -line.number)):
        if names := _header_names(line, separator, len(first[1])):
            below = [row for row in rows if row[0].number > line.number]
            titles = [title for title in above if title.is_comment or title.number < line.number]
            return _with_header(Table(path, titles, below, headers.columns_of(names), line), names)
    return _bare(Table(path, above, [row for row in rows if row[0].number >= first[0].number], {}), separator)
