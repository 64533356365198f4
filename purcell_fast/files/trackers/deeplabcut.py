"""DeepLabCut's CSV: header rows that their first cells name, and then x, y and a likelihood for each body part.

A column's path is its individual, if the file has such a row, its body part and its coordinate.
"""

import re

from purcell_fast.errors import InputError
from purcell_fast.files.cells import Line, split_values
from purcell_fast.files.contents import MOST_ARRAYS, Array, Table
from purcell_fast.files.extent import leave_out

_TIER = re.compile(r"(?i)\W*?(individuals|bodyparts|coords)[\"']? *([,;\t|]| (?=\w))")


def fill_from_deeplabcut(table: Table, lines: list[Line]) -> bool:
    """Return whether the lines are in this format."""
    tiers = {match[1].lower(): (line, match[2]) for line in lines[:20] if (match := _TIER.match(line.text))}
    if not {"bodyparts", "coords"} <= set(tiers):
        return False
    table.header, mark = tiers["coords"]
    separator = None if mark == " " else mark
    names = [split_values(line.text, separator)[1:] for line, _ in tiers.values()]
    if len(set(map(len, names))) > 1 or (width := 1 + len(names[0])) > MOST_ARRAYS:
        raise InputError(f"{table.at()}: the header rows differ in length. Save the file as DeepLabCut wrote it.")
    rows = []
    for line in (line for line in lines if line.number > table.header.number and not line.is_comment):
        cells = split_values(line.text, separator)
        # A row may end in empty cells, and a sheet's row does not keep those.
        is_short = len(cells) < width and not table.sheet and line.text.count(mark) < width - 1
        if is_short or len(cells) > width or not re.match(r"\d", "".join(cells[:1])):
            leave_out(table, line, f"is not a frame's number and {width - 1} values")
        else:
            rows.append(cells + [""] * (width - len(cells)))
            table.lines.append(line)
    if not rows:
        raise InputError(f"{table.at()}: no frame follows the header, as its number and {width - 1} values.")
    paths = [("frame",), *zip(*names, strict=True)]
    table.arrays = list(map(Array.of_cells, paths, zip(*rows, strict=True)))
    return True
