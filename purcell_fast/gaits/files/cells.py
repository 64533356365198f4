"""Cut a text file into lines and cells, whatever separates them."""

import csv
import math
import re
from pathlib import Path
from typing import NamedTuple

from purcell_fast.errors import InputError

# In order of preference; None is any run of blanks. Commas come last because they may be decimal marks.
SEPARATORS = (";", "\t", "|", None, ",")
LOOKAHEAD = 500

_NUMBER = re.compile(r"([+-]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[ed][+-]?\d+)?)(?: ?(°|deg))?", re.ASCII | re.I)
_COMMENT = re.compile(r"\s*\"?(?:#(?![A-Z/0]+[!?]|N/A)|%|//)+\s*")
_TRAILING_COMMENT = re.compile(r"(?<=[\d\s.])(?:#(?![A-Z/0]+[!?]|N/A|IND|INF|QNAN)|%\s*[^\W\d]|//)")
# Between blanks, a unit or a joint's number stays with the name before it.
_NAME = re.compile(r"\"[^\"]*\"|\S+(?: [12]\b)?(?: +(?:[(\[][^)\]]*[)\]]|deg(?:rees)?\b|rad(?:ians)?\b))?")


class Line(NamedTuple):
    number: int
    text: str
    is_comment: bool


def fault(path: Path, line: Line | int, cause: str) -> InputError:
    return InputError(f"{path}, line {line.number if isinstance(line, Line) else line}: {cause}")


def lines_of(text: str) -> list[Line]:
    """Return the lines that hold anything."""
    lines = []
    for number, line in enumerate(text.split("\n"), start=1):
        if comment := _COMMENT.match(line):
            lines.append(Line(number, line[comment.end() :], True))
        elif line.strip(' \t,;|"\xa0\u200b\ufeff'):
            lines.append(Line(number, line, False))
    return lines


def split(text: str, separator: str | None) -> list[str]:
    """Return the cells, without empty ones at the end."""
    if separator is None:
        cells = re.findall(r'"[^"]*"|\S+', text) if '"' in text else text.split()
    elif '"' in text and len(text) < csv.field_size_limit():
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    else:
        cells = text.split(separator)
    cells = [cell.strip().strip("\"'\u200b\ufeff").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def split_values(text: str, separator: str | None) -> list[str]:
    comment = _TRAILING_COMMENT.search(text)
    if comment and text.count('"', 0, comment.start()) % 2 == 0:
        text = text[: comment.start()]
    return split(text, separator)


def split_names(text: str, separator: str | None) -> list[str]:
    text = re.sub(r"(?i)^\s*columns?\s*[:=]", "", text[:10_000])
    return [name.strip('"') for name in _NAME.findall(text)] if separator is None else split(text, separator)


def number_in(cell: str) -> float | None:
    match = _NUMBER.fullmatch(cell.replace("−", "-")) if len(cell) < 400 else None
    if not match:
        return None
    value = float(match[1].lower().replace(",", ".").replace("d", "e"))
    return value if math.isfinite(value) else None


def count_numbers(cells: list[str]) -> int:
    return sum(number_in(cell) is not None for cell in cells[:LOOKAHEAD])


def find_separator(lines: list[Line]) -> str | None:
    """Choose the separator that gives the most rows two numbers."""
    texts = [line.text for line in lines if not line.is_comment][:LOOKAHEAD]

    def rows_of_numbers(separator: str | None) -> tuple[int, bool]:
        rows = [split_values(text, separator) for text in texts]
        # Tabs that only line columns up leave a column empty in some rows.
        ragged = separator == "\t" and len({len(row) for row in rows if count_numbers(row) > 1}) > 1
        return sum(count_numbers(row) > 1 for row in rows), not ragged

    return max(SEPARATORS, key=rows_of_numbers)
