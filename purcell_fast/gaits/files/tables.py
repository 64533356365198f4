"""A table of text cells, wherever it was found, and the numbers in its columns."""

from dataclasses import dataclass, field

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.gaits.files.cells import Line, fault, number_in, seconds_in
from purcell_fast.gaits.files.choosing import Pair
from purcell_fast.gaits.files.headers import Column

Row = tuple[Line, list[str]]
_DAY = 86_400


def as_times(cells: list[str]) -> Floats:
    """Read plain numbers, or times on the clock. NaN where a cell holds neither."""
    if seconds_in(cells[0]) is None:
        return np.array([number_in(cell) for cell in cells], dtype=float)
    seconds = np.array([seconds_in(cell) for cell in cells], dtype=float)
    midnights = np.cumsum(np.diff(seconds, prepend=seconds[0]) < -_DAY / 2)
    return np.asarray(seconds - seconds[0] + _DAY * midnights)


def rising(values: Floats) -> bool:
    return bool((values[1:] > values[:-1]).all())


@dataclass
class Table:
    source: str  # the file, and perhaps its sheet
    notes: list[Line]  # titles and comments
    rows: list[Row]
    header: Line | None = None
    names: list[str] = field(default_factory=list)  # empty for a column that has none
    columns: list[Column] = field(default_factory=list)
    pair: Pair | None = None  # the places of the angles; a table of Fourier coefficients has none

    @property
    def at_header(self) -> str:
        return f"{self.source}, line {(self.header or self.rows[0][0]).number}"

    def at_row(self, row: int) -> str:
        return f"{self.source}, line {self.rows[row][0].number}"

    def label(self, place: int) -> str:
        name = self.names[place]
        return name if name and self.names.count(name) == 1 else str(place + 1)

    def cells(self, place: int) -> list[str]:
        return [cells[place] if place < len(cells) else "" for _, cells in self.rows]

    def numbers(self, place: int) -> Floats:
        """NaN where a cell holds none."""
        return np.array([number_in(cell) for cell in self.cells(place)], dtype=float)

    def required(self, place: int, role: str, values: Floats | None = None) -> Floats:
        values = self.numbers(place) if values is None else values
        for row in np.flatnonzero(np.isnan(values))[:1]:
            cell = self.cells(place)[row]
            cause = f"{role} is {cell!r:.40}, not a finite number" if cell else f"the value of {role} is missing"
            raise fault(self.source, self.rows[row][0], f"{cause}. Correct it, or remove the line.")
        return values
