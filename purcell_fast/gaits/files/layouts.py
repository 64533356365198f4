"""Find which lines of a gait file are data, and which one names their columns. Without one, their places must tell."""

import re
import warnings

import numpy as np

from purcell_fast.errors import InputError
from purcell_fast.gaits.files import headers
from purcell_fast.gaits.files.cells import (
    DATE,
    LOOKAHEAD,
    SEPARATORS,
    Line,
    count_numbers,
    fault,
    number_in,
    seconds_in,
    split_names,
    split_values,
)
from purcell_fast.gaits.files.choosing import (
    Wanted,
    check_could_be_angles,
    holds_waves,
    listed,
    named_pair,
    names_a_gait,
    pick_them,
    wanted_pair,
)
from purcell_fast.gaits.files.headers import ANGLES, LIKELY, Column, column_of, is_blank_unit, unit_of
from purcell_fast.gaits.files.tables import Row, Table, as_times, rising

WORD = re.compile(r"(?!nan|inf\b|infinity|null|none|ovf)\b[^\W\d]{3}", re.IGNORECASE)
# The names that R, MATLAB and spreadsheets give to columns that have none.
_GENERIC = re.compile(r"(?i)(?:v|x|var|col|column) ?1$")
_NAME_THEM = "Name the angles' columns phi1 and phi2 in a header line."


def _name_or_pick() -> str:
    return f"{pick_them()} Or name them phi1 and phi2 in a header line."


def check_widths(table: Table, width: int, expected: str) -> None:
    """A row may leave out trailing notes, but no column of numbers: its values might have slipped left."""
    needed = max(
        (place + 1 for _, cells in table.rows[:LOOKAHEAD] for place in range(min(len(cells), width))
         if number_in(cells[place]) is not None),
        default=0,
    )  # fmt: skip
    for line, cells in table.rows:
        if len(cells) > width:
            raise fault(table.source, line, f"{len(cells)} values, but {expected}. Check the separators.")
        if len(cells) < needed:
            raise fault(table.source, line, f"a value is missing in {line.text.strip()!r:.40}: {expected}.")


def _title_names(line: Line, separator: str | None, width: int) -> list[str]:
    readings = [split_names(line.text, option) for option in (separator, *(SEPARATORS if line.is_comment else ()))]
    return next((names for names in readings if len(names) == width), readings[0])


def _check_is_no_row(table: Table, line: Line, separator: str | None, width: int) -> None:
    """Make sure that a line above the points is not a broken one of them."""
    quoted, cells = f"{line.text.strip()!r:.60}", split_values(line.text, separator)
    if not WORD.search(line.text) and not headers.joints_mentioned(line.text):
        is_count = cells == [str(len(table.rows))]
        is_date = len(cells) == 1 and re.fullmatch(r"\d+([-./])\d+\1\d+[ T\d:]*", cells[0])
        if not (is_count or is_date) and any(re.match(r"(?i)[-+.]?(\d|nan|inf|pi\b|π)", cell) for cell in cells):
            raise fault(table.source, line, f"{quoted} has a value that is missing or not a number.")
    names = split_names(line.text, separator)
    if separator and len(names) == width and count_numbers(names):
        cause = "has a value that is not a number. If it is a title, put # before it."
        raise fault(table.source, line, f"{quoted} {cause}")


def _heed_title(table: Table, line: Line, separator: str | None, width: int) -> None:
    """A line above bare columns may be a header that gives their unit, or says that they are something else."""
    names, quoted = _title_names(line, separator, width), f"{line.text.strip()!r:.60}"
    if len(names) > width and not any(names[:-width]):
        names = names[-width:]
    joints = headers.joints_mentioned(line.text)
    fits = len(names) == width and all(names[-2:])
    columns = [headers.column_of(name) for name in names[-2:]]
    digits = [re.findall(r"\d+", name) for name in names[-2:]]
    has_time = any(column.kind == "time" for column in columns) and (width == 2 or not line.is_comment)
    is_chain = [re.findall(r"\d+", name) for name in names] == [["1"], ["2"], ["3"]] and not _GENERIC.match(names[0])
    misleads = joints or has_time or digits == [["2"], ["1"]] or is_chain
    if joints[:2] == ["2", "1"] or (fits and misleads):
        raise fault(table.source, line, f"cannot tell the columns from {quoted}. {_name_or_pick()}")
    if not fits:
        return
    is_header = all(digits) or not line.is_comment
    is_next_to_data = line.number + 1 == table.rows[0][0].number
    if all(column.unit for column in columns) and (is_header or columns[0].unit == columns[1].unit):
        table.columns[-2:] = [Column("angle", column.unit) for column in columns]
    if is_header and (separator or all(digits)):
        check_could_be_angles(names[-2:], f"{table.source}, line {line.number}")
    if is_header and is_next_to_data and not all(map(headers.unit_of, names[-2:])):
        table.names = names
        warn_of_order(f"{table.source}, line {line.number}", quoted)


def warn_of_order(where: str, quoted: str) -> None:
    reading = "the last two columns are read as phi1 and phi2, in that order"
    warnings.warn(f"{where}: {quoted} names no angle; {reading}. {pick_them()}", stacklevel=2)


def _drop_pandas_labels(table: Table, keep_index: bool) -> None:
    """DataFrame.to_csv labels unnamed columns 0, 1, ..., which looks like a point."""
    (line, first), rest = table.rows[0], table.rows[1:]
    labels = [str(place) for place in range(len(first))]
    if first == ["", *labels[:-1]]:
        table.rows = rest if keep_index else [(line, cells[1:]) for line, cells in rest]
        return
    angles = [cell for _, cells in rest for cell in cells[-2:]]
    if first != labels or not rest or not all(re.search("[.,e]", cell) for cell in angles):
        return
    is_point = False
    # pandas writes a whole number as 1.0. Without one, only a fine sampling can tell a point from the labels.
    if len(first) == 2 and not any(re.search("[.,]0$", cell) for cell in angles):
        with np.errstate(all="ignore"):
            steps = np.hypot(np.diff(table.numbers(0)), np.diff(table.numbers(1)))
            if len(steps) < 16:
                raise fault(table.source, line, f"is 0, 1 a point, or the columns' labels from pandas? {_NAME_THEM}")
            is_point = not steps[0] > 3 * np.median(steps)
    reading = "a point" if is_point else "the columns' labels from pandas, not as a point"
    warnings.warn(f"{table.source}, line {line.number}: this is read as {reading}. {_NAME_THEM}", stacklevel=2)
    table.rows = table.rows if is_point else rest


def _check_first_is_time(table: Table) -> None:
    times = table.required(0, "time", as_times(table.cells(0)))
    values = np.column_stack([times, *(table.required(place, role) for place, role in enumerate(ANGLES, start=1))])
    values = values[np.append(True, (values[1:] != values[:-1]).any(axis=1))]
    is_clock = seconds_in(table.rows[0][1][0]) is not None
    if len(values) > 2 and not is_clock and (not rising(values[:, 0]) or rising(values[:, 2])):
        raise InputError(f"{table.at_row(0)}: three columns, and the first is not plainly time. {_name_or_pick()}")


def bare_table(table: Table, separator: str | None, wanted: Wanted) -> Table:
    """Two columns are the angles; of three, the first must plainly be time. Of more, the user picks two."""
    _drop_pandas_labels(table, keep_index=bool(wanted))
    if not table.rows:
        raise InputError(f"{table.source}: too few points: none follow the header.")
    empty = 0 if wanted else min(next((at for at, cell in enumerate(cells) if cell), 0) for _, cells in table.rows)
    # The clock alone serves as time.
    dated = all(re.fullmatch(DATE, "".join(cells[:1])) for _, cells in table.rows) and not wanted
    table.rows = [(line, cells[empty + dated :]) for line, cells in table.rows]
    line, first = table.rows[0]
    width = len(first)
    check_widths(table, width, f"line {line.number} has {width}")
    table.names, table.columns = [""] * width, [Column("unknown")] * width
    if wanted:
        table.pair = wanted_pair(wanted, table.names, table.at_header)
        table.columns[0] = Column("time", rank=LIKELY)
    elif width not in (2, 3):
        remedy = "Save one point a line, not one angle a line. " * (len(table.rows) <= 3 < width) + _name_or_pick()
        titles = [_title_names(note, separator, width) for note in table.notes if note.number == line.number - 1]
        among = "".join(f", {listed(names)}" for names in titles if len(names) == width)
        raise fault(table.source, line, f"cannot tell the angles among {width} columns{among}. {remedy}")
    else:
        table.pair = (width - 2, width - 1)
        if width == 3:
            _check_first_is_time(table)
            table.columns[0] = Column("time")
    for title in (note for note in table.notes if note.number < line.number):
        # What a board prints as it starts is no broken row.
        if not title.is_comment and not (title.stamp and WORD.search(title.text)):
            _check_is_no_row(table, title, separator, width)
        if not wanted:
            _heed_title(table, title, separator, width)
    return table


_ANY_UNIT = re.compile(rf"[(\[].*[)\]]|{headers.TIME_UNITS}|{headers.STRANGE_UNITS}|{headers.RATE_UNITS}|n.?m|units?")


def _is_units_row(cells: list[str]) -> bool:
    return not count_numbers(cells) and (
        any(map(unit_of, cells)) or all(is_blank_unit(cell) or _ANY_UNIT.fullmatch(cell[:40].lower()) for cell in cells)
    )


def _header_names(line: Line, separator: str | None, width: int, wanted: Wanted) -> list[str] | None:
    """Return the line's names if it is a header, and not a sentence about phi1 and phi2."""
    # numpy.savetxt writes a header as given, perhaps with another separator than the data's.
    for candidate in (separator, *SEPARATORS):
        names = split_names(line.text, candidate)
        own = candidate == separator and not line.is_comment
        if (len(names) == width or (own and (separator or len(names) < width))) and names_a_gait(names, wanted):
            return names
    return None


def _any_names(line: Line, separator: str | None, width: int) -> list[str] | None:
    """Return the line's names if it has one for each column, whatever they mean."""
    for candidate in (separator, *(SEPARATORS if line.is_comment else ())):
        names = split_names(line.text, candidate)
        is_sentence = candidate is None and re.search(r"\b(?:in|are)\b|[:=]", line.text)
        if len(names) == width and not count_numbers(names) and not is_sentence:
            return names
    return None


def _find_header(above: list[Line], separator: str | None, width: int, wanted: Wanted) -> tuple[Line, list[str]] | None:
    nearest = sorted(above[-LOOKAHEAD:], key=lambda line: (line.is_comment, -line.number))
    for line in nearest:
        if names := _header_names(line, separator, width, wanted):
            return line, names
    fitting = [(line, names) for line in nearest if wanted and (names := _any_names(line, separator, width))]
    return min(fitting, key=lambda found: all(map(_is_units_row, ([name] for name in found[1]))), default=None)


def _take_units(table: Table, header: Line, separator: str | None) -> list[list[str]]:
    """Return the rows of units beside the header, and take them out of the data."""

    def holds_units(cells: list[str]) -> bool:
        # Below a name that we do not know, the row may hold anything.
        known = [cell for cell, column in zip(cells, table.columns, strict=False) if column.kind != "unknown"]
        return _is_units_row(cells) or (sum(map(bool, known)) > 1 and count_numbers(cells) < 2 and _is_units_row(known))

    found: list[list[str]] = []
    while len(found) < 3 and len(table.rows) > 1 and holds_units(table.rows[0][1]):
        found.append(table.rows.pop(0)[1])
    for note in [note for note in table.notes if abs(note.number - header.number) == 1]:
        for cells in (split_names(note.text, candidate) for candidate in (separator, *SEPARATORS)):
            if len(cells) == len(table.names) and sum(map(bool, map(unit_of, cells))) > 1:
                return [*found, cells]
    return found


def _with_header(table: Table, header: Line, separator: str | None, wanted: Wanted) -> Table:
    table.rows = [row for row in table.rows if row[1] != table.names]
    if not table.rows:
        raise InputError(f"{table.source}: too few points: none follow the header.")
    table.columns = list(map(column_of, table.names))
    for units in _take_units(table, header, separator):
        table.columns[: len(units)] = map(headers.with_unit, table.columns, units)
    # R, and pandas when it prints, give the column of row numbers no name.
    if all(len(cells) == len(table.names) + 1 for _, cells in table.rows):
        index = table.numbers(0)
        if np.array_equal(index[1:], index[:-1] + 1):
            table.names, table.columns = ["", *table.names], [Column("unknown"), *table.columns]
    check_widths(table, len(table.names), f"the header names {len(table.names)} columns")
    if wanted and holds_waves(table.columns) and any(column.kind == "harmonic" for column in table.columns):
        warnings.warn(f"{table.at_header}: these are Fourier coefficients, so no columns are picked.", stacklevel=2)
        return table
    if wanted:
        table.pair = wanted_pair(wanted, table.names, table.at_header)
        return table
    table.pair = named_pair(table.columns, table.names, table.at_header)
    if not table.pair and not holds_waves(table.columns):
        raise InputError(f"{table.at_header}: by their units, no two columns are the joints' angles. {pick_them()}")
    # As where there is no header, the first of three columns may be time.
    is_unfamiliar = table.pair in ((1, 2), (2, 1)) and table.columns[1].rank == LIKELY
    if is_unfamiliar and len(table.names) == 3 and table.columns[0].kind == "unknown":
        table.columns[0] = Column("time", rank=LIKELY)
    return table


def _first_point(source: str, rows: list[Row], after: int) -> Row:
    """`after` is the number of the header's line, or 0."""
    data = [(line, cells) for line, cells in rows[: 2 * LOOKAHEAD] if count_numbers(cells) > 1]
    # A title may hold two numbers among its words.
    data = [row for row in data if after or count_numbers(row[1]) == sum(map(bool, row[1]))] or data
    first = next((row for row in data if row[0].number > after), None)
    if first is None:
        if after and rows[-1][0].number > after:
            line = next(line for line, _ in rows if line.number > after)
            raise fault(source, line, f"a value is missing or not a number in {line.text.strip()!r:.40}.")
        raise InputError(
            f"{source}: too few points: no line holds two plain numbers. Give one point a line, as in 0.5,1."
        )
    if data[0][0].number < after and count_numbers(data[0][1]) == len(data[0][1]) == len(first[1]):
        raise fault(source, after, "a header stands below the first points. Keep one table in a file.")
    return first


def find_table(source: str, lines: list[Line], separator: str | None, wanted: Wanted) -> Table:
    rows = [(line, split_values(line.text, separator)) for line in lines if not line.is_comment]
    named = (line for line, _ in rows[:LOOKAHEAD] if names_a_gait(split_names(line.text, separator), wanted))
    start, first = _first_point(source, rows, next((line.number for line in named), 0))
    above = [line for line in lines if line.number < start.number]
    # Further down, a comment is more likely about some event than about the whole table.
    below = [line for line in lines[len(above) :] if line.is_comment and re.search("(?i)angle|unit|phi", line.text)]
    if start.stamp:
        # A board may print messages between its points.
        messages = {line for line, cells in rows if WORD.match(line.text.lstrip(" [(<*-")) and count_numbers(cells) < 2}
        rows = [row for row in rows if row[0] not in messages or unit_of(row[1][-1] if row[1] else "")]
    if found := _find_header(above, separator, len(first), wanted):
        header, names = found
        notes = [line for line in above if line != header and (line.is_comment or line.number < header.number)]
        data = [row for row in rows if row[0].number > header.number]
        return _with_header(Table(source, notes + below, data, header, names), header, separator, wanted)
    data = [row for row in rows if row[0].number >= start.number]
    return bare_table(Table(source, above + below, data), separator, wanted)
