"""Find which lines of a gait file are data, and which one names their columns."""

import re
import warnings

import numpy as np

from purcell_fast.errors import InputError
from purcell_fast.gaits.files import headers
from purcell_fast.gaits.files.bare import WORD, bare_table, check_widths
from purcell_fast.gaits.files.cells import LOOKAHEAD, SEPARATORS, Line, count_numbers, fault, split_names, split_values
from purcell_fast.gaits.files.choosing import Wanted, holds_waves, named_pair, names_a_gait, pick_them, wanted_pair
from purcell_fast.gaits.files.headers import LIKELY, Column, column_of, is_blank_unit, unit_of
from purcell_fast.gaits.files.tables import Row, Table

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
