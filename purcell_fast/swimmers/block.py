"""Many strokes side by side: their inputs, and room for their results."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from purcell_fast.arrays import Column
from purcell_fast.kernels.purcell.layout import FIELDS, OUTPUTS

# The results that every model gives.
RESULTS = (*OUTPUTS, "collides")
# The columns that hold yes or no. All others hold floats, with NaN for a missing one.
FLAGS = ("collides", "settled")


class Block(Mapping[str, Column]):
    """Columns by name. `numbers`, shape (rows, strokes), begins with the rows that `kernels.purcell.layout` names."""

    def __init__(self, columns: Sequence[str], count: int) -> None:
        rows = list(dict.fromkeys([*FIELDS, *(name for name in columns if name not in FLAGS)]))
        self.count, self.numbers = count, np.empty((len(rows), count))
        self._columns = {
            name: np.empty(count, bool) if name in FLAGS else self.numbers[rows.index(name)] for name in columns
        }

    def __getitem__(self, name: str) -> Column:
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)
