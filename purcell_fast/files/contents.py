"""What every format is opened into: tables of named arrays."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError
from purcell_fast.files.cells import Line, numbers_in
from purcell_fast.text import MAX_FILE_BYTES

NUMBERS, TEXT = "real numbers", "text"
MOST_ARRAYS = 5000


class Sought(NamedTuple):
    """What the caller is after."""

    is_header: Callable[[Sequence[str]], bool]  # whether these are names that it knows
    likely: str  # a pattern for the variables to unpack first
    most_rows: int
    columns: int
    most_bytes: int = MAX_FILE_BYTES
    # A recording may come in a tracker's own format, and may have broken rows.
    is_recording: bool = False


class Array(NamedTuple):
    path: tuple[str, ...]  # the headings above it or the structs around it, and then its own name
    shape: tuple[int, ...]  # without its sides of length 1
    kind: str = NUMBERS  # or TEXT, or in words what was not opened
    values: Floats | None = None  # NaN where a cell holds no number; None if it was too large to unpack
    cells: Sequence[str] = ()  # as written, if it came from text
    unit: str = ""  # if one stands apart from its name
    part: str = ""  # which part of the variable at `path` it is, such as "(:,2)"

    @classmethod
    def of_cells(cls, path: Sequence[str], cells: Sequence[str], unit: str = "") -> "Array":
        return cls(tuple(path), (len(cells),), NUMBERS, numbers_in(cells), cells, unit)

    @property
    def name(self) -> str:
        return self.path[-1]

    @property
    def is_matrix(self) -> bool:
        return self.kind == NUMBERS and len(self.shape) == 2 and max(self.shape) > 2


@dataclass(eq=False)
class Table:
    """The columns of a text or a sheet, or all the variables of a file."""

    source: str  # the file, and perhaps its sheet
    arrays: list[Array] = field(default_factory=list)
    notes: list[Line] = field(default_factory=list)  # titles, comments, and cells beside the table
    lines: list[Line] = field(default_factory=list)  # one for each row; variables have none
    header: Line | None = None  # the line that may name the columns
    title: str = ""  # the line above the names
    sheet: str = ""
    sought: int = 2  # how many columns the caller is after, which tells how a matrix lies
    most_bytes: int = MAX_FILE_BYTES  # of which no more were unpacked
    # These wait until the table is chosen, since a workbook's other sheets may hold anything.
    warnings: list[str] = field(default_factory=list)
    fault: InputError | None = None

    def at(self, line: Line | None = None) -> str:
        """Name a line, or else the header, for a message."""
        line = line or self.header or next(iter(self.lines), None)
        return f"{self.source}, line {line.number}" if line and line.number else self.source

    def give_warnings(self) -> None:
        for place, warning in enumerate(self.warnings[:4]):
            total = f" {len(self.warnings)} lines are in doubt." if place == 3 else ""
            warnings.warn(warning + total, stacklevel=3)

    def at_row(self, row: int) -> str:
        return self.at(self.lines[row]) if self.lines else f"{self.source}, element {row + 1}"
