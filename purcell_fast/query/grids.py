"""One gait's strokes as an array with a dimension for each axis, in memory or on disk.

A rank is a value's place along its axis, from the smallest. A box is a range of ranks for each axis.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from purcell_fast.arrays import Bools, Columns, Ints, subset
from purcell_fast.errors import InputError
from purcell_fast.inputs.ranges import Axis, Listed
from purcell_fast.query.agreement import check_repeats
from purcell_fast.query.cells import Cells
from purcell_fast.store.stored import Stored
from purcell_fast.swimmers.block import FLAGS

Box = Mapping[str, range]
Ranks = Mapping[str, Ints]

# The most values of one axis in a tile, so that a tile's border stays a small part of it.
WIDEST = 2**15


def size_of(box: Box) -> int:
    return math.prod(map(len, box.values()))


def ranks_of(box: Box) -> Ranks:
    """They broadcast to the box's shape."""
    return dict(zip(box, np.ix_(*(np.arange(part.start, part.stop) for part in box.values())), strict=True))


def tiles(box: Box, cut: Sequence[str], cells: int) -> Iterator[Box]:
    """Cut the box along these axes, into pieces with at most that many combinations of their values, in row order."""
    sizes: dict[str, int] = {}
    for name in (name for name in reversed(list(box)) if name in cut):
        whole = all(size == len(box[faster]) for faster, size in sizes.items())
        room = max(cells // math.prod(sizes.values()), 1)
        # A long last axis is cut even where there is room, and the next one then takes that room.
        sizes[name] = min(len(box[name]), room if whole or len(sizes) == 1 else 1, room if sizes else WIDEST)
    names = list(reversed(sizes))
    counts = [-(-len(box[name]) // sizes[name]) for name in names]
    for number in range(math.prod(counts)):
        places = zip(names, map(int, np.unravel_index(number, counts)), strict=True) if names else ()
        yield {**box, **{name: box[name][n * sizes[name] : (n + 1) * sizes[name]] for name, n in places}}


class Grid(ABC):
    """A missing row has NaN in every column of numbers."""

    axes: dict[str, Axis]

    @property
    def whole(self) -> Box:
        return {name: range(len(axis)) for name, axis in self.axes.items()}

    @abstractmethod
    def _read(self, ranks: Ranks, columns: Sequence[str]) -> Cells: ...

    def _read_box(self, box: Box, columns: Sequence[str]) -> Cells:
        return self._read(ranks_of(box), columns)

    def has(self, ranks: Ranks) -> Bools:
        return np.array(True)

    def _inputs(self, ranks: Ranks) -> Cells:
        values = np.broadcast_arrays(*(axis.ranked(ranks[name]) for name, axis in self.axes.items()))
        return dict(zip(self.axes, values, strict=True))

    def at(self, ranks: Ranks, columns: Sequence[str]) -> Cells:
        """The inputs and these columns, at ranks that broadcast."""
        return self._read(ranks, columns) | self._inputs(ranks)

    def around(self, ranks: Ranks, along: Sequence[str]) -> Ranks:
        """Give each cell a row: itself, and then its neighbours along these axes. At an end it stands for them."""
        steps = [(None, 0), *((name, step) for name in along if len(self.axes[name]) > 1 for step in (-1, 1))]
        return {
            name: (ranks[name][:, None] + [step * (moved == name) for moved, step in steps]).clip(0, len(axis) - 1)
            for name, axis in self.axes.items()
        }

    def within(self, box: Box, columns: Sequence[str]) -> Cells:
        return self._read_box(box, columns) | self._inputs(ranks_of(box))


class StoredGrid(Grid):
    def __init__(self, stored: Stored, gait: int) -> None:
        self.stored, self.gait, self.axes = stored, gait, stored.sweep.axes

    def _rows(self, ranks: Ranks) -> Ints:
        rows = np.array(self.gait)
        for name, axis in self.axes.items():
            rows = rows * len(axis) + axis.index_of_rank(ranks[name])
        return rows

    def _read(self, ranks: Ranks, columns: Sequence[str]) -> Cells:
        return self.stored.take(self._rows(ranks), columns)

    def _read_box(self, box: Box, columns: Sequence[str]) -> Cells:
        ranks = ranks_of(box)
        first, last = self._rows({name: along.ravel()[[0, -1]] for name, along in ranks.items()}).tolist()
        indices = (self.axes[name].index_of_rank(along.ravel()) for name, along in ranks.items())
        rising = all((np.diff(along) == 1).all() for along in indices)
        if not rising or last - first + 1 != size_of(box):
            return self._read(ranks, columns)
        shape = [len(part) for part in box.values()]
        stretch = self.stored.between(range(first, last + 1), columns)
        return {name: rows.reshape(shape) for name, rows in stretch.items()}


class FrameGrid(Grid):
    """Rows in any order, and perhaps with holes. `axes` must hold all their values, rising."""

    def __init__(self, cells: Columns, axes: dict[str, Axis]) -> None:
        self.cells, self.axes, self.shape = cells, axes, tuple(map(len, axes.values()))
        if math.prod(self.shape) >= 2**62:
            raise InputError("This table holds scattered points, not a grid. Make one with sweep.")
        ranks = [np.searchsorted(axis.values(), cells[name]) for name, axis in axes.items()]
        keys = np.ravel_multi_index(ranks, self.shape)
        self.keys, self.rows = np.unique(keys, return_index=True)
        self.is_full = len(self.keys) == math.prod(self.shape)
        if len(self.keys) < len(keys):
            check_repeats(cells, subset(cells, self.rows[np.searchsorted(self.keys, keys)]), list(axes))

    @classmethod
    def over_own_values(cls, cells: Columns, names: Sequence[str]) -> "FrameGrid":
        return cls(cells, {name: Listed(np.unique(cells[name])) for name in names})

    def is_scattered(self, names: Sequence[str]) -> bool:
        """Whether nearly every row has values of its own along two of these axes."""
        return len(self.keys) > 8 and sum(len(self.axes[name]) > 0.9 * len(self.keys) for name in names) > 1

    def _keys_at(self, ranks: Ranks) -> Ints:
        return np.asarray(np.ravel_multi_index(tuple(ranks[name] for name in self.axes), self.shape))

    def has(self, ranks: Ranks) -> Bools:
        return np.isin(self._keys_at(ranks), self.keys)

    def _read(self, ranks: Ranks, columns: Sequence[str]) -> Cells:
        wanted = self._keys_at(ranks)
        if self.is_full:
            rows = self.rows[wanted]
            return {name: self.cells[name][rows] for name in columns}
        place = np.minimum(np.searchsorted(self.keys, wanted), len(self.keys) - 1)
        found, rows = self.keys[place] == wanted, self.rows[place]
        return {name: np.where(found, self.cells[name][rows], False if name in FLAGS else np.nan) for name in columns}
