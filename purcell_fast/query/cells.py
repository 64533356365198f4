"""Some strokes of a result, as columns by name, and the few things that queries do with them."""

from collections.abc import Sequence

import numpy as np

from purcell_fast.arrays import Bools, Column, Columns, subset

Cells = dict[str, Column]


def joined(pieces: Sequence[Columns]) -> Cells:
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}


def count(cells: Columns) -> int:
    return len(cells["eps"])


def sorted_by(cells: Columns, *keys: Column) -> Cells:
    """The first key decides first, and ties keep their order."""
    return subset(cells, np.lexsort(keys[::-1]))


def begins_group(cells: Columns, keys: Sequence[str]) -> Bools:
    """Where cells that are sorted by these columns take a new value of any."""
    new = np.arange(count(cells)) == 0
    for key in keys:
        new[1:] |= cells[key][1:] != cells[key][:-1]
    return np.asarray(new)


def best_of_each(cells: Columns, keys: Sequence[str], *ranking: Column) -> Cells:
    """Of the cells that agree in these columns, keep the one that sorts first by `ranking`."""
    ranked = sorted_by(cells, *(cells[key] for key in keys), *ranking)
    return subset(ranked, begins_group(ranked, keys))
