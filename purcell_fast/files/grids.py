"""Find the table among the lines of a text or a sheet."""

import re
from collections import Counter
from itertools import pairwise, takewhile

import numpy as np

from purcell_fast.errors import InputError
from purcell_fast.files.cells import STRAY, Line, numbers_in, places_of_numbers, split_names, split_values
from purcell_fast.files.contents import MOST_ARRAYS, Array, Sought, Table
from purcell_fast.files.extent import BAD_BYTE, WORD, Row, leave_out, without_footer, without_side_cells
from purcell_fast.files.headings import are_units, find_header, paths_and_units, tiers_above

_MOST_CELLS = 20_000_000
_UNNAMED = [""], ""
_NAME_THEM = "Name the columns in a header line."


def _first_row(table: Table, rows: list[Row], separator: str | None, sought: Sought) -> int:
    """The first numbers below the header that has most rows to itself. With none, the first row like most others."""
    data = [place for place, row in enumerate(rows) if len(row.numbers) > 1]
    usual = set(Counter(rows[place].numbers for place in data).most_common(1)[0][0]) if data else {-1}
    others = [place for place, row in enumerate(rows) if not usual.issubset(row.numbers)][:MOST_ARRAYS]
    heads = [place for place in others if sought.is_header(split_names(rows[place].line.text, separator))]
    if not data and heads and (broken := rows[heads[0] + 1 :]):
        raise InputError(f"{table.at(broken[0].line)}: a value is missing or not a number in {broken[0].line}.")
    if not data:
        raise InputError(f"{table.source}: too few points: no line holds two plain numbers, as in 0.5,1.")
    if not heads or heads[0] >= data[-1]:
        return next(place for place in data if usual.issubset(rows[place].numbers))
    longest = heads[np.diff(np.searchsorted(data, [*np.add(heads, 1), len(rows)])).argmax()]
    # A header may be repeated on each page.
    head = next(place for place in heads if rows[place].cells == rows[longest].cells)
    first = next(place for place in data if place > head)
    for row in [row for row in rows[:head] if len(row.numbers) == len(row.cells) == len(rows[first].cells)][:1]:
        if row is rows[0]:
            raise InputError(f"{table.at(rows[head].line)}: a header stands below points. Keep one table in a file.")
        leave_out(table, row.line, "begins another table")
    return first


def _check_is_no_row(table: Table, row: Row, width: int, count: int) -> None:
    """Make sure that a line above a table with no header is not a broken row of it."""
    line, cells, numbers = row
    is_title = WORD.search(line.text) or cells == [str(count)] or re.fullmatch(r"\d+([-./])\d+\1\d+[ T\d:]*", line.text)
    is_numeric = not is_title and any(re.match(r"(?i)[-+.]?(\d|nan|inf|pi\b|π)", cell) for cell in cells)
    if not is_title and STRAY.search(line.text) and re.search(r"\d[.,]\d", line.text):
        leave_out(table, line, BAD_BYTE)
    elif is_numeric or (len(cells) == width and numbers and not line.stamp):
        raise InputError(f"{table.at(line)}: a value in {line} is missing or not a number. Put # before a title.")


def _without_pandas_labels(table: Table, rows: list[Row]) -> list[Row]:
    """DataFrame.to_csv labels unnamed columns 0, 1, ..., which looks like a row. It writes a whole number as 1.0."""
    (line, first, _), cells = rows[0], [cell for row in rows[1:] for cell in row.cells[-2:]]
    if first != list(map(str, range(len(first)))) or not cells or not all(re.search("[.,e]", cell) for cell in cells):
        return rows
    is_point = len(first) == 2 and not any(re.search("[.,]0$", cell) for cell in cells)
    if is_point and len(rows) <= 16:
        raise InputError(f"{table.at(line)}: is 0, 1 a point, or the columns' labels from pandas? {_NAME_THEM}")
    steps = np.hypot(*(np.diff(numbers_in([row.cells[end] for row in rows])) for end in (0, -1)))
    is_point = is_point and not steps[0] > 3 * np.median(steps)
    reading = "a point" if is_point else "the columns' labels from pandas, not as a point"
    table.warnings.append(f"{table.at(line)}: this is read as {reading}. {_NAME_THEM}")
    return rows if is_point else rows[1:]


def _whole_rows(
    table: Table, rows: list[Row], core: set[int], width: int, separator: str | None, sought: Sought
) -> list[Row]:
    """A row may have notes after it. With more numbers than the others, or fewer, its values may have slipped."""
    spoilt = {row.line for row in rows if not core.issubset(row.numbers) and STRAY.search(row.line.text)}
    spoilt = spoilt if len(spoilt) <= min(1 + len(rows) // 10, len(rows) - 1) else set()
    expected, can_slip = f"the table has {width} columns", not (table.sheet and separator == "\t")
    faults: dict[Line, str] = {}
    for line, cells, numbers in rows:
        if line in spoilt:
            leave_out(table, line, BAD_BYTE)
        elif can_slip and len(cells) > width and (width in numbers or separator is None):
            faults[line] = f"{len(cells)} values, but {expected}. Check the separators"
        elif len(cells) <= max(core) and not (separator and line.text.count(separator) >= max(core)):
            faults[line] = f"a value is missing in {line}: {expected}"
        elif len(cells) > width:
            table.notes.append(line._replace(text=" ".join(cells[width:])))
    for line, fault in faults.items():
        # A recording can spare some rows. A sheet's row ends with its last value, so there a short one is only a gap.
        if not sought.is_recording or (can_slip and len(faults) > 1 + len(rows) // 10):
            raise InputError(f"{table.at(line)}: {fault}.")
        if can_slip:
            leave_out(table, line, f"does not have the table's {width} columns")
            spoilt.add(line)
    return [row for row in rows if row.line not in spoilt]


def _is_tier(row: Row) -> bool:
    """Whether a row below the header holds more names or units, and is not a broken point."""
    return not row.numbers and (are_units(row.cells) or bool(WORD.search(row.line.text)))


def _is_message(row: Row) -> bool:
    """A board may print messages between its points."""
    return bool(row.line.stamp and len(row.numbers) < 2 and WORD.match(row.line.text.lstrip(" [(<*-")))


def _without_interruptions(table: Table, rows: list[Row], core: set[int]) -> list[Row]:
    """A board's message does not end a recording, even after an empty line, if whole rows follow it."""
    last = max((row.line.number for row in rows if core.issubset(row.numbers)), default=0)
    words = {row.line for row in rows if row.line.number < last and not row.numbers and WORD.search(row.line.text)}
    for line in sorted(words):
        leave_out(table, line, "holds no numbers")
    return [row for row in rows if row.line not in words]


def fill_from_grid(table: Table, lines: list[Line], separator: str | None, sought: Sought) -> None:
    cut = ((line, split_values(line.text, separator)) for line in lines if not line.is_comment)
    rows = [Row(line, cells, places_of_numbers(cells)) for line, cells in cut if cells]
    if max((len(row.cells) for row in rows), default=0) * len(rows) > _MOST_CELLS:
        raise InputError(f"{table.source}: more than the limit of {_MOST_CELLS:,} cells. Save only what is needed.")
    rows = without_side_cells(table, rows, sought)
    start = _first_row(table, rows, separator, sought)

    # The first rows show how wide the table is, and where its numbers stand.
    first = [row for row in rows[start : start + 9] if len(row.numbers) > 1][:3]
    counts = Counter(place for row in first for place in row.numbers)
    core = {place for place, count in counts.items() if 2 * count > len(first)} or set(counts)
    width = max(max(core) + 1, min(len(row.cells) for row in first))
    above = [line for line in lines if line.number < rows[start].line.number]
    header, names = find_header(above, separator, [width, *(len(row.cells) for row in rows[start:])], sought)
    if header and (sought.is_header(names) or not header.is_comment):
        rows = [row for row in rows if row.line.number > header.number and row.cells != names]
    else:
        for row in (row for row in rows[:start] if row.cells != ["", *map(str, range(width - 1))]):
            _check_is_no_row(table, row, width if separator else 0, len(rows) - start)
        rows = _without_pandas_labels(table, rows[start:])
    lower = list(takewhile(_is_tier, rows[:3]))
    rows = lower + _without_interruptions(table, rows[len(lower) :], core) if sought.is_recording else rows
    blanks = {later.number - 1 for line, later in pairwise(lines) if later.number > line.number + 1}
    if not (rows := without_footer(table, [row for row in rows[len(lower) :] if not _is_message(row)], core, blanks)):
        raise InputError(f"{table.source}: too few points: none follow the header.")

    notes = [line for line in above if line != header and (line.is_comment or not header or line < header)]
    table.header, columns = header, [_UNNAMED] * width
    if header:
        table.title = "".join(line.text for line in notes if 0 < header.number - line.number < 3)
        tiers = [row.cells for row in lower if not _is_message(row) or are_units(row.cells)]
        columns = paths_and_units(list(tiers_above(notes, header, names, separator)), names, tiers)
        notes += [] if sought.is_header(names) else [header]
    if len(columns) + 1 == width and (np.diff(numbers_in([row.cells[0] for row in rows])) == 1).all():
        # R, and pandas when it prints, give the column of row numbers no name.
        columns.insert(0, _UNNAMED)
    if table.sheet:
        columns += [_UNNAMED] * (width - len(columns))
    rows = _whole_rows(table, rows, core, len(columns), separator, sought)
    if not rows:
        raise InputError(f"{table.source}: no row has the table's {len(columns)} columns. Check the separators.")
    # Further down, a comment is more likely about some event than about the whole table.
    below = [line for line in lines[len(above) :] if line.is_comment and re.search("(?i)angle|unit|phi", line.text)]
    table.notes, table.lines = notes + table.notes + below, [row.line for row in rows]
    for place, (path, unit) in enumerate(columns[:MOST_ARRAYS]):
        table.arrays.append(Array.of_cells(path, ["".join(row.cells[place : place + 1]) for row in rows], unit))
