"""Cut a text file into lines and cells, whatever separates them."""

import csv
import math
import re
from typing import NamedTuple

from purcell_fast.errors import InputError

# In order of preference; None is any run of blanks. Commas come last because they may be decimal marks.
SEPARATORS = (";", "\t", "|", None, ",")
LOOKAHEAD = 500

_DIGITS = r"(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[ed][+-]?\d+)?"
_UNIT = r"°|º|deg(?:rees?)?|rad(?:ians?)?"
# As the command line takes a value: 0.5, 1/3, -2*pi/3 or 60deg.
_NUMBER = re.compile(
    rf"(?P<sign>[+-])?(?P<factor>{_DIGITS})?(?: ?(?(factor)\*?) ?(?P<pi>(?:np\.|math\.)?pi|π))?"
    rf"(?: ?/ ?(?P<divisor>{_DIGITS}))?(?: ?(?P<unit>{_UNIT}))?",
    re.ASCII | re.IGNORECASE,
)
_LOOSE_UNIT = re.compile(rf"(?<=\d) (?=(?:{_UNIT})(?:\s|$))")
DATE = r"\d{1,4}[-./]\d\d?[-./]\d{1,4}"
CLOCK = rf"(?:({DATE})[ T_])?(\d\d?):(\d\d):(\d\d)(?:[.,:](\d{{1,9}}))?(?: ?([AP]M))?(?:Z|[+-]\d\d:?\d\d)?"
_COMMENT = re.compile(r"\s*\"?(?:#(?![A-Z/0]+[!?]|N/A)|%|//)+\s*")
_TRAILING_COMMENT = re.compile(r"(?<=[\d\s.])(?:#(?![A-Z/0]+[!?]|N/A|IND|INF|QNAN)|%\s*[^\W\d]|//)")
# Between blanks, a unit or a joint's number stays with the name before it.
_NAME = re.compile(r"\"[^\"]*\"|\S+(?: [12]\b)?(?: +(?:[(\[][^)\]]*[)\]]|deg(?:rees)?\b|rad(?:ians)?\b))?")


class Line(NamedTuple):
    number: int
    text: str
    is_comment: bool
    stamp: str = ""  # the time that a serial monitor wrote before it


def fault(source: str, line: Line | int, cause: str) -> InputError:
    return InputError(f"{source}, line {line.number if isinstance(line, Line) else line}: {cause}")


def lines_of(text: str) -> list[Line]:
    """Return the lines that hold anything."""
    lines = []
    for number, line in enumerate(text.split("\n"), start=1):
        if comment := _COMMENT.match(line):
            lines.append(Line(number, line[comment.end() :], True))
        elif line.strip(' \t,;|"\xa0\u200b\ufeff') and not line.startswith("```"):
            lines.append(Line(number, line, False))
    return lines


def split(text: str, separator: str | None) -> list[str]:
    """Return the cells, without empty ones at the end."""
    if separator is None:
        joined, units = _LOOSE_UNIT.subn("", text)
        text = joined if units > 1 else text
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


def _float(digits: str | None) -> float:
    return float(digits.lower().replace(",", ".").replace("d", "e")) if digits else 1.0


def value_in(cell: str) -> tuple[float, str] | None:
    """Return a cell's number, and "deg" or "rad" if it has a unit of its own."""
    match = _NUMBER.fullmatch(cell.replace("−", "-").replace("\xa0", " ")) if len(cell) < 400 else None
    if not match:
        return None
    sign, factor, pi, divisor, unit = match.groups()
    if not (factor or pi) or not _float(divisor):
        return None
    value = _float(factor) * (math.pi if pi else 1) / _float(divisor)
    unit = ("rad" if unit[0] in "rR" else "deg") if unit else "rad" if pi else ""
    return (-value if sign == "-" else value, unit) if math.isfinite(value) else None


def number_in(cell: str) -> float | None:
    return value[0] if (value := value_in(cell)) else None


def seconds_in(cell: str) -> float | None:
    """The seconds since midnight of a time such as 12:00:01.250, which a date may precede."""
    if not (match := re.fullmatch(CLOCK, cell, re.ASCII)):
        return None
    _, hours, minutes, seconds, fraction, half = match.groups()
    hour = int(hours) % 12 + 12 * (half == "PM") if half else int(hours)
    return 3600 * hour + 60 * int(minutes) + int(seconds) + float(f"0.{fraction or 0}")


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
