"""Where a table ends: cells beside it or below it are not its rows."""

import re
from itertools import groupby, takewhile
from typing import NamedTuple

from purcell_fast.files.cells import Line
from purcell_fast.files.contents import Sought, Table
from purcell_fast.files.spelling import plain

BAD_BYTE = "is spoilt by a bad byte or a stray character"
WORD = re.compile(
    r"(?i)(?<![#/\d])(?<!not )\b(?!nan|inf\b|infinity|null|none|ovf|not calc)(?:[^\W\d]{3}|[\u3040-\ud7a3])"
)
_STATISTIC = re.compile(
    r"(?:mean|av(?:erage|g)|median|s\.?d|sem?|st(?:andard|d)\.? ?(?:dev|err)?\w*|variance|rms|sum(?:me)?|total|count"
    r"|mittel(?:wert)?|moyenne|media|promedio|平均値?|合[計计]|평균)(?:\.[sp]| values?| ?\(.*\))?\W*"
)
# In a column of labels, these may name a point.
_EXTREME = re.compile(r"(?:min|max)(?:imum)?\W*|range|peak|amplitude|n")


class Row(NamedTuple):
    line: Line
    cells: list[str]
    numbers: tuple[int, ...]  # the places of the cells that hold one


def leave_out(table: Table, line: Line, cause: str) -> None:
    table.warnings.append(f"{table.at(line)}: {line} {cause}, and is left out. Correct it if you need it.")


def without_side_cells(table: Table, rows: list[Row], sought: Sought) -> list[Row]:
    """Empty columns part a grid into blocks. Those that do not run along the main one become notes."""
    filled = sorted({place for row in rows if len(row.numbers) > 1 for place, cell in enumerate(row.cells) if cell})
    runs = [[place for _, place in run] for _, run in groupby(enumerate(filled), lambda pair: pair[1] - pair[0])]
    if not 1 < len(runs) < 50:
        return rows
    blocks = [slice(run[0], run[-1] + 1) for run in runs]
    heights = [sum(any(row.cells[block]) for row in rows if len(row.numbers) > 1) for block in blocks]
    heads = [row.cells for row in rows if len(row.numbers) < sum(map(bool, row.cells)) - 1][:50]
    are_named = [any(sought.is_header(cells[block]) for cells in heads) for block in blocks]
    main = heights[max(range(len(runs)), key=lambda at: (are_named[at], heights[at] * len(runs[at])))]
    aside = {place for at, run in enumerate(runs) if abs(heights[at] - main) > max(1, main / 5) for place in run}
    for line, cells, _ in rows:
        if words := " ".join(cell for place, cell in enumerate(cells) if place in aside).strip():
            table.notes.append(line._replace(text=words))
            cells[:] = ["" if place in aside else cell for place, cell in enumerate(cells)]
            while cells and not cells[-1]:
                cells.pop()
    return [row._replace(numbers=tuple(at for at in row.numbers if at not in aside)) for row in rows if row.cells]


def without_footer(table: Table, rows: list[Row], core: set[int], blanks: set[int]) -> list[Row]:
    """`core` holds the places of the table's numbers, and `blanks` the numbers of its empty lines."""
    labels = {place for row in rows[:2] for place, cell in enumerate(row.cells) if cell} - core

    def words(row: Row) -> dict[int, str]:
        return {at: plain(row.cells[at][:40]) for at in set(range(len(row.cells))) - set(row.numbers) if row.cells[at]}

    def intruders(row: Row) -> list[str]:
        return [word for place, word in words(row).items() if place <= max(core) and place not in labels]

    def is_statistic(row: Row) -> bool:
        # A column of remarks, to the right, may say anything.
        own = [word for place, word in words(row).items() if place <= max(core) or place not in labels]
        return any(map(_STATISTIC.fullmatch, own)) or any(map(_EXTREME.fullmatch, intruders(row)))

    # From `tail` on, every row has a label where a number should be, or no number at all.
    tail = len(rows)
    while tail > 2 and (is_statistic(last := rows[tail - 1]) or any(map(WORD.search, intruders(last)))):
        tail -= 1
    for place, row in enumerate(rows):
        is_apart = row.line.number - 1 in blanks
        is_title = place > 1 and is_apart and not row.numbers and WORD.search(row.line.text)
        if is_title or (place >= tail and (is_apart or is_statistic(row) or not core.intersection(row.numbers))):
            points = takewhile(lambda other: not is_statistic(other), rows[place:])
            for other in [other for other in points if len(core.intersection(other.numbers)) > 1][:1]:
                leave_out(table, other.line, "stands apart like a summary or another table")
            table.notes += [other.line for other in rows[place:] if not other.numbers]
            return rows[:place]
        if place >= tail:
            doubt = "is read as a row of the table. If it is a summary, put an empty line before it"
            table.warnings.append(f"{table.at(row.line)}: {row.line} {doubt}.")
    return rows
