"""Many strokes side by side: their inputs, and room for their results."""

from collections.abc import Sequence

import numpy as np

from purcell_fast.arrays import Column
from purcell_fast.kernels.purcell.layout import FIELDS, OUTPUTS
from purcell_fast.measures import PURE_NUMBER, RADIANS, Measure

# The results that every model gives.
RESULTS = (*OUTPUTS, "collides")
# The columns that hold yes or no. All others hold floats, with NaN for a missing one.
FLAGS = ("collides", "settled")


def measure_of(column: str) -> Measure:
    """With a torque drive eps is no angle: see the model's `torque_axes`."""
    return RADIANS if column in ("eps", "rotation", "peak_angle") else PURE_NUMBER


class Block(dict[str, Column]):
    """Columns by name. `numbers`, shape (rows, strokes), begins with the rows that `kernels.purcell.layout` names.

    `heading` holds each cycle's mean heading, which gives its direction. It is no column, since tables do not store it.
    Without `with_heading`, a solver may spare itself the work and give NaN.
    """

    def __init__(self, columns: Sequence[str], count: int, with_heading: bool = False) -> None:
        rows = list(dict.fromkeys([*FIELDS, *(name for name in columns if name not in FLAGS)]))
        self.count, self.numbers = count, np.empty((len(rows), count))
        self.with_heading, self.heading = with_heading, self.numbers[rows.index("heading")]
        for name in columns:
            self[name] = np.empty(count, bool) if name in FLAGS else self.numbers[rows.index(name)]
