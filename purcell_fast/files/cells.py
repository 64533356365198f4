"""Cut a text into lines and cells, whatever separates them, and read the numbers in those."""

import csv
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Floats

# In order of preference; None is any run of blanks. Commas come last because they may be decimal marks.
SEPARATORS = (";", "\t", "|", None, ",")
# What a bad byte becomes: any character that is neither printable ASCII nor part of a number.
STRAY = re.compile(r"[^\t -~°º−π\xa0\u200b\ufeff]")

_DIGITS = r"(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[ed][+-]?\d+)?"
_UNIT = r"°|º|度|deg(?:rees?)?|rad(?:ians?)?"
# As the command line takes a value: 0.5, 1/3, -2*pi/3 or 60deg.
_NUMBER = re.compile(
    rf"(?P<sign>[+-])?(?P<factor>{_DIGITS})?(?: ?(?(factor)\*?) ?(?P<pi>(?:np\.|math\.)?pi|π))?"
    rf"(?: ?/ ?(?P<divisor>{_DIGITS}))?(?: ?(?P<unit>{_UNIT}))?",
    re.ASCII | re.IGNORECASE,
)
_PLAIN_NUMBER = re.compile(r"-?\d{1,30}(?:\.\d{1,30})?(?:e[-+]\d\d)?", re.ASCII)
_LOOSE_UNIT = re.compile(rf"(?<=\d) (?=(?:{_UNIT})(?:\s|$))")
DATE = r"\d{1,4}[-./]\d\d?[-./]\d{1,4}"
_DAY = 86_400
CLOCK = rf"(?:({DATE})[ T_])?(\d\d?):(\d\d):(\d\d)(?:[.,:](\d{{1,9}}))?(?: ?([AP]M))?(?:Z|[+-]\d\d:?\d\d)?"
_WRAPPING = '"\u200b\ufeff'
_COMMENT = re.compile(r"\s*\"?(?:#(?![A-Z/0]+[!?]|N/A)|%|//)+ *")
_TRAILING_COMMENT = re.compile(r"(?<=[\d\s.])(?:#(?![A-Z/0]+[!?]|N/A|IND|INF|QNAN|\d+[,;\t])|%\s*[^\W\d]|//)")
_QUOTED_CELL = re.compile(r'(?<![^\n,;\t|])"(?![\n,;\t|])(?:[^"]|""){1,2000}+"(?![^\n,;\t|])')
# Between blanks, a unit or a joint's number stays with the name before it.
_NAME, _NAME_AMONG_MANY = (
    re.compile(rf'"[^"]*"|(?:m?s|{_UNIT})(?!\S)|\S+(?: {number}\b)?(?: +(?:[(\[][^)\]]*[)\]]|(?:{_UNIT})\b))?')
    for number in ("[12]", r"\d{1,3}")
)


class Line(NamedTuple):
    number: int
    text: str
    is_comment: bool = False
    stamp: str = ""  # the time that a serial monitor wrote before it

    def __str__(self) -> str:
        return f"{self.text.strip()!r:.60}"


def lines_of(text: str) -> list[Line]:
    """Return the lines that hold anything. A line break between quotes counts as a blank."""
    lines, number = [], 0
    for line in _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", "\r"), text).split("\n"):
        number, line = number + 1 + line.count("\r"), line.replace("\r", " ")
        if comment := _COMMENT.match(line):
            lines.append(Line(number, line[comment.end() :], True))
        elif line.strip(' \t,;|"\xa0\u200b\ufeff') and not line.startswith("```"):
            lines.append(Line(number, line, False))
    return lines


def _split(text: str, separator: str | None) -> list[str]:
    """Return the cells, without empty ones at the end."""
    if separator is None:
        joined, units = _LOOSE_UNIT.subn("", text)
        text = joined if units > 1 else text
        cells = re.findall(r'"[^"]*"|\S+', text) if '"' in text else text.split()
    elif '"' in text and len(text) < csv.field_size_limit():
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    else:
        cells = text.split(separator)
    # An apostrophe at the end alone is a prime.
    cells = [cell.strip(f"{_WRAPPING}'" if cell[:1] == "'" else _WRAPPING).strip() for cell in map(str.strip, cells)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def split_values(text: str, separator: str | None) -> list[str]:
    comment = ("#" in text or "%" in text or "//" in text) and _TRAILING_COMMENT.search(text)
    if comment and text.count('"', 0, comment.start()) % 2 == 0:
        text = text[: comment.start()]
    return _split(text, separator)


def split_names(text: str, separator: str | None) -> list[str]:
    text = re.sub(r"(?i)^\s*columns?\s*[:=]", "", text[:30_000])
    pattern = _NAME_AMONG_MANY if separator is None and len(re.findall(r"[^\W\d] \d", text)) > 2 else _NAME
    return [name.strip('"') for name in pattern.findall(text)] if separator is None else _split(text, separator)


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


def places_of_numbers(cells: Sequence[str]) -> tuple[int, ...]:
    return tuple([place for place, cell in enumerate(cells) if _PLAIN_NUMBER.fullmatch(cell) or value_in(cell)])


def _seconds_in(cell: str) -> float:
    """The seconds since midnight of a time such as 12:00:01.250, which a date may precede."""
    if not (match := re.fullmatch(CLOCK, cell, re.ASCII)):
        return math.nan
    _, hours, minutes, seconds, fraction, half = match.groups()
    hour = int(hours) % 12 + 12 * (half == "PM") if half else int(hours)
    return 3600 * hour + 60 * int(minutes) + int(seconds) + float(f"0.{fraction or 0}")


def numbers_in(cells: Sequence[str]) -> Floats:
    """NaN where a cell holds none. Times on the clock become seconds from the first."""
    if all(map(_PLAIN_NUMBER.fullmatch, cells)):
        return np.array(cells, dtype=float)
    if math.isnan(first := _seconds_in(cells[0])):
        return np.array([(value_in(cell) or (np.nan,))[0] for cell in cells])
    seconds = np.array(list(map(_seconds_in, cells))) - first
    return np.asarray(seconds + _DAY * np.cumsum(np.diff(seconds, prepend=0) < -_DAY / 2))


def sample_of(lines: Sequence[Line]) -> list[Line]:
    """Some lines from all over, since a preamble may be long."""
    rest = [line for line in lines if not line.is_comment]
    # In runs, since the lines of a log may take turns.
    starts = [*range(0, len(rest), max(10, len(rest) // 10)), max(0, len(rest) - 10)]
    return [rest[at] for at in sorted({at for start in starts for at in range(start, min(start + 10, len(rest)))})]


def find_separator(lines: Sequence[Line]) -> str | None:
    """Choose the separator that gives the most rows two numbers."""
    texts = [line.text[:10_000] for line in sample_of(lines)]
    # Between blanks, titles and headings hold numbers too.
    texts = untitled if len(untitled := [text for text in texts if re.match(r"\W*\d", text)]) > 2 else texts

    def rows_of_numbers(separator: str | None) -> tuple[int, bool]:
        rows = [row for text in texts if len(places_of_numbers(row := split_values(text, separator))) > 1]
        # Tabs that only line columns up leave an empty cell in some rows.
        is_lined_up = len({sum(map(bool, row)) for row in rows}) == 1 < len(set(map(len, rows)))
        return len(rows), not (separator == "\t" and is_lined_up)

    return max(SEPARATORS, key=rows_of_numbers)
