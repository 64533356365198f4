"""The lines above a table's rows: which one names the columns, and which give headings and units."""

import re
from collections.abc import Iterator
from itertools import pairwise, zip_longest

from purcell_fast.files.cells import SEPARATORS, Line, places_of_numbers, split_names
from purcell_fast.files.contents import Sought
from purcell_fast.files.spelling import angle_unit, is_blank, is_unit

Header = tuple[Line | None, list[str]]


def are_units(cells: list[str]) -> bool:
    is_all_units = all(is_blank(cell) or is_unit(cell) for cell in cells)
    return not places_of_numbers(cells) and (is_all_units or sum(bool(angle_unit(cell)) for cell in cells) > 1)


def find_header(above: list[Line], separator: str | None, widths: list[int], sought: Sought) -> Header:
    """The nearest line with names that the caller knows, or else one with a name for each column."""
    nearest, width = sorted(above[-500:], key=lambda line: (line.is_comment, -line.number)), widths[0]
    # numpy.savetxt writes a header as given, perhaps with another separator than the data's.
    readings = [(line, used, split_names(line.text, used)) for line in nearest for used in (separator, *SEPARATORS)]
    for line, used, names in readings:
        # A sentence may mention the names too.
        is_own = used == separator and not line.is_comment and (separator or len(names) <= max(widths))
        if (len(names) == width or is_own) and sought.is_header(names):
            return line, names
    # Only comments and rows of units may stand between such a line and the table.
    titles = [line for line, used, names in readings if not line.is_comment and used == separator]
    top = next((line for line in titles if not are_units(split_names(line.text, separator))), Line(0, ""))
    close = [each for each in readings if each[0] >= (max(titles, default=top) if each[0].is_comment else top)]
    for line, used, names in sorted(close, key=lambda reading: are_units(reading[2])):
        fits = len(names) == width or (used and not line.is_comment and len(names) > width > 2)
        is_sentence = re.search(r"(?i)\b(?:in|are|nan)\b|[:=]", re.sub(r"\(.*?\)", "", line.text))
        is_names = not (is_sentence or places_of_numbers(names[:width]) or all(map(is_blank, names)))
        if fits and is_names and (used == separator or line.is_comment):
            return line, names
    return None, []


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """Saved as text, a merged heading stands in the first of its cells only."""
    if any(left == right != "" for left, right in pairwise(upper)):
        return upper
    spread = [""]
    for own, below in zip_longest(upper, lower, fillvalue=""):
        spread.append(own or (spread[-1] if below else ""))
    return spread[1:]


def tiers_above(lines: list[Line], header: Line, names: list[str], separator: str | None) -> Iterator[list[str]]:
    """The rows of units, and the headings that span several columns, among the other lines above a table's rows."""
    for line in lines[-500:]:
        cells, distance = split_names(line.text, separator), header.number - line.number
        spread = _spread(cells, names)
        is_setting = len(cells) == 2 and cells[0] not in ("", cells[1]) and names[0] and not is_unit(names[0])
        spans = len(set(filter(None, spread))) < sum(map(bool, spread)) and spread != cells[:1] * len(names)
        is_heading = spans and len(cells) <= len(names) and not (line.is_comment or places_of_numbers(cells))
        # LabVIEW's preamble has a row of units with a label in its first cell.
        if 2 < len(cells) <= len(names) and "unit" in cells[0].lower() and cells[1] == cells[2]:
            yield ["", *(f"[{cell}]" for cell in cells[1:])]
        elif abs(distance) == 1 and len(cells) == len(names) and are_units(cells) and not is_setting:
            yield [f"[{cell}]" for cell in cells]
        elif separator and 0 < distance < 3 and is_heading and not is_setting:
            yield spread


def paths_and_units(upper: list[list[str]], names: list[str], lower: list[list[str]]) -> list[tuple[list[str], str]]:
    """Read the tiers of a header downward. A column's own name stays its name, whatever it looks like."""
    names, columns = _spread(names, lower[0]) if lower and not are_units(lower[0]) else names, []
    for stack in zip_longest(*upper, names, *lower, fillvalue=""):
        texts = [text for text in stack if not is_blank(text)]
        path = [text for text in texts if not is_unit(text)] or [stack[len(upper)]]
        columns.append((path, next((text for text in texts if text not in path), "")))
    return columns
