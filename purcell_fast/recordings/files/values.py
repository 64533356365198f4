"""A column's numbers. A recording may lack some, but not because they are spelt in a way that we cannot read."""

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError
from purcell_fast.files.contents import Array, Table
from purcell_fast.files.paths import label, values_of


def numbers_of(table: Table, array: Array) -> Floats:
    values = values_of(table, array)
    missing = np.flatnonzero(np.isnan(values)).tolist() if len(array.cells) == values.size else []
    unread = [row for row in missing if any(map(str.isdigit, array.cells[row]))]
    if len(unread) > 2 + values.size / 20:
        cause = (
            f"{array.cells[unread[0]]!r:.40} and {len(unread) - 1:,} more cells of {label(table, array)} are no numbers"
        )
        raise InputError(
            f"{table.at_row(unread[0])}: {cause}. Write them plainly, as in -1234.5, and a unit in the name."
        )
    return values


def filled_numbers_of(table: Table, array: Array) -> Floats:
    if np.isnan(values := numbers_of(table, array)).all():
        raise InputError(f"{table.at()}: {label(table, array)} holds no numbers.")
    return values
