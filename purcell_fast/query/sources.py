"""One view of a result, whether it is a DataFrame in any order or Parquet larger than memory."""

import itertools
import math
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from purcell_fast.arrays import Column, Ints
from purcell_fast.errors import InputError
from purcell_fast.gaits.gait import BUILT_IN, Gait, from_record
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.ranges import Axis, Listed
from purcell_fast.inputs.stroke import Settings, Stroke
from purcell_fast.inputs.sweep import unfold
from purcell_fast.store.loading import load
from purcell_fast.store.parts import UNREADABLE
from purcell_fast.store.stored import NotAResult, Stored, as_path
from purcell_fast.swimmers.block import FLAGS

TableLike: TypeAlias = pd.DataFrame | str | os.PathLike[str]
Cells = dict[str, Column]

PLANE = ("eta", "eps")
MOTION = ("displacement", "drift", "displacement_error", "collides")
# A table that lacks these columns is taken to have zeros there.
_OPTIONAL = ("drift", "displacement_error")
BATCH_ROWS = 2**17


@dataclass
class Plane:
    """The strokes of one gait over (eps, eta), with every other axis held."""

    name: str
    held: dict[str, float]
    stroke: Stroke | None  # None when the table does not say what the name means
    eps: Axis
    eta: Axis
    # From ranks along eps and eta, which broadcast, to the columns there. A missing row has NaN displacement.
    read: Callable[[Ints, Ints], Cells]
    # Every row once, in flat arrays.
    batches: Callable[[], Iterator[Cells]]
    scattered: bool = False

    def check_is_grid(self) -> None:
        if self.scattered:
            raise InputError("This table holds scattered points, not a grid of eta and eps. Make one with sweep.")


class Source(ABC):
    """`axes` holds the values that each input takes, and `gaits` what each name means."""

    axes: dict[str, Axis]
    gaits: dict[str, Gait | None]
    settings: Settings

    @property
    def held(self) -> list[str]:
        """The axes that tell one plane from another."""
        return [name for name in self.axes if name not in PLANE]

    def stroke(self, name: str, held: dict[str, float]) -> Stroke | None:
        gait = self.gaits[name]
        return Stroke(gait, held, self.settings) if gait else None

    @abstractmethod
    def planes(self, columns: Sequence[str]) -> Iterator[Plane]:
        """Yield planes by gait, and then by rising values of the other axes."""

    @abstractmethod
    def plane(self, name: str, ranks: dict[str, int], columns: Sequence[str]) -> Plane | None: ...

    @abstractmethod
    def section(self, name: str, ranks: dict[str, Ints], columns: Sequence[str]) -> Cells:
        """Return one gait's columns at the given ranks along every axis. The ranks broadcast."""

    def value(self, axis: str, rank: int) -> float:
        return float(self.axes[axis].ranked(np.array([rank]))[0])


class _StoredSource(Source):
    def __init__(self, stored: Stored) -> None:
        self.stored = stored
        self.axes, self.settings = stored.sweep.axes, stored.sweep.settings
        self.gaits = {gait.name: gait for gait in stored.sweep.gaits}

    def section(self, name: str, ranks: dict[str, Ints], columns: Sequence[str]) -> Cells:
        for column in set(columns) - set(self.stored.columns[1:]):
            raise InputError(f"The result has no column {column!r} of numbers.")
        rows = np.array(list(self.gaits).index(name))
        for key, axis in self.axes.items():
            rows = rows * len(axis) + axis.index_of_rank(ranks[key])
        return self.stored.take(rows, columns)

    def planes(self, columns: Sequence[str]) -> Iterator[Plane]:
        shape = [len(self.axes[axis]) for axis in self.held]
        for name in self.gaits:
            for number in range(math.prod(shape)):
                ranks = map(int, np.unravel_index(number, shape))
                yield self.plane(name, dict(zip(self.held, ranks, strict=True)), columns)

    def plane(self, name: str, ranks: dict[str, int], columns: Sequence[str]) -> Plane:
        eps, eta = self.axes["eps"], self.axes["eta"]
        fixed = {axis: np.array([ranks[axis]]) for axis in self.held}

        def read(eps_rank: Ints, eta_rank: Ints) -> Cells:
            cells = self.section(name, fixed | {"eps": eps_rank, "eta": eta_rank}, columns)
            return cells | _coordinates(eps, eta, eps_rank, eta_rank)

        def batches() -> Iterator[Cells]:
            cells = len(eps) * len(eta)
            for start in range(0, cells, BATCH_ROWS):
                yield read(*np.divmod(np.arange(start, min(start + BATCH_ROWS, cells)), len(eta)))

        held = {axis: self.value(axis, ranks[axis]) for axis in self.held}
        return Plane(name, held, self.stroke(name, held), eps, eta, read, batches)


def _coordinates(eps: Axis, eta: Axis, eps_rank: Ints, eta_rank: Ints) -> Cells:
    return dict(zip(("eps", "eta"), np.broadcast_arrays(eps.ranked(eps_rank), eta.ranked(eta_rank)), strict=True))


def _require(frame: pd.DataFrame, names: Sequence[str]) -> None:
    missing = [name for name in names if name not in frame and name not in _OPTIONAL]
    if missing:
        raise InputError(f"The table lacks the columns {', '.join(missing)}. Keep them when you filter or load.")


def columns_of(frame: pd.DataFrame, names: Sequence[str]) -> Cells:
    _require(frame, names)
    cells = {}
    for name in names:
        try:
            values = frame[name].to_numpy(float, na_value=np.nan) if name in frame else np.zeros(len(frame))
        except (TypeError, ValueError):
            raise InputError(f"The table's column {name} does not hold numbers.") from None
        cells[name] = values > 0 if name in FLAGS else values
    return cells


class _Lookup:
    """Find a table's rows by their ranks along some axes."""

    def __init__(self, cells: Cells, axes: dict[str, Axis]) -> None:
        self.cells, self.shape = cells, tuple(map(len, axes.values()))
        if math.prod(self.shape) >= 2**62:
            raise InputError("This table holds scattered points, not a grid. Make one with sweep.")
        ranks = [np.searchsorted(axis.values(), cells[name]) for name, axis in axes.items()]
        self.keys, self.rows = np.unique(np.ravel_multi_index(ranks, self.shape), return_index=True)

    def read(self, ranks: Sequence[Ints], columns: Sequence[str]) -> Cells:
        wanted = np.ravel_multi_index(tuple(ranks), self.shape)
        place = np.minimum(np.searchsorted(self.keys, wanted), len(self.keys) - 1)
        found, rows = self.keys[place] == wanted, self.rows[place]
        return {n: np.where(found, self.cells[n][rows], False if n in FLAGS else np.nan) for n in columns}


class _FrameSource(Source):
    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = with_inputs_as_columns(frame)
        inputs = columns_of(self.frame, axes_of(self.frame))
        if not all(np.isfinite(values).all() for values in inputs.values()):
            raise InputError(f"The table has a missing value in one of {', '.join(inputs)}. Drop those rows.")
        self.axes = {name: Listed(np.unique(values)) for name, values in inputs.items()}
        self.gaits, self.settings = gaits_of(self.frame), Settings.of(frame.attrs.get("sweep", {}))

    def _cells_of(self, name: str, columns: Sequence[str]) -> Cells:
        return columns_of(self.frame[self.frame["gait"] == name], [*self.axes, *columns])

    def section(self, name: str, ranks: dict[str, Ints], columns: Sequence[str]) -> Cells:
        return _Lookup(self._cells_of(name, columns), self.axes).read([ranks[key] for key in self.axes], columns)

    def planes(self, columns: Sequence[str]) -> Iterator[Plane]:
        _require(self.frame, columns)
        for name in self.gaits:
            cells = self._cells_of(name, columns)
            groups = pd.Series(cells["eta"]).groupby([cells[axis] for axis in self.held]).indices
            for _, index in sorted(groups.items()):
                yield self._plane(name, subset(cells, np.asarray(index)), columns)

    def plane(self, name: str, ranks: dict[str, int], columns: Sequence[str]) -> Plane | None:
        cells = self._cells_of(name, columns)
        chosen = np.all([cells[axis] == self.value(axis, ranks[axis]) for axis in self.held], axis=0)
        return self._plane(name, subset(cells, chosen), columns) if chosen.any() else None

    def _plane(self, name: str, cells: Cells, columns: Sequence[str]) -> Plane:
        eps, eta = Listed(np.unique(cells["eps"])), Listed(np.unique(cells["eta"]))
        lookup = _Lookup(cells, {"eps": eps, "eta": eta})

        def read(eps_rank: Ints, eta_rank: Ints) -> Cells:
            return lookup.read((eps_rank, eta_rank), columns) | _coordinates(eps, eta, eps_rank, eta_rank)

        def batches() -> Iterator[Cells]:
            yield subset(cells, lookup.rows)

        scattered = len(lookup.keys) > 8 and min(len(eps), len(eta)) > 0.9 * len(lookup.keys)
        held = {axis: float(cells[axis][0]) for axis in self.held}
        return Plane(name, held, self.stroke(name, held), eps, eta, read, batches, scattered)


def joined(pieces: Sequence[Cells]) -> Cells:
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}


def subset(cells: Cells, index: Column | int | np.integer) -> Cells:
    return {name: values[index] for name, values in cells.items()}


def with_inputs_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    levels = [name for name in frame.index.names if name in ("gait", *AXES) and name not in frame]
    frame = frame.reset_index(level=levels) if levels else frame
    _require(frame, ("gait", *axes_of(frame)))
    return frame


def axes_of(frame: pd.DataFrame) -> list[str]:
    present = [name for name, spec in AXES.items() if name in frame or spec.required or spec.default is not None]
    return [name for name in present if name not in {AXES[other].replaces for other in present}]


def gaits_of(frame: pd.DataFrame) -> dict[str, Gait | None]:
    """Look up the gaits that the table's rows name: in its provenance, or else among the built-in ones."""
    records = {record["name"]: record for record in frame.attrs.get("sweep", {}).get("gaits", [])}
    present = set(frame["gait"].dropna().unique())
    names = dict.fromkeys(itertools.chain(records, BUILT_IN, sorted(present, key=str)))
    return {n: from_record(unfold(records[n])) if n in records else BUILT_IN.get(n) for n in names if n in present}


def as_source(table: TableLike) -> Source:
    if isinstance(table, pd.DataFrame):
        return _FrameSource(table)
    if not isinstance(table, str | os.PathLike):
        raise InputError(f"Expected a result's DataFrame or path, not {type(table).__name__}.")
    path = as_path(table)
    if path.is_dir():
        return _StoredSource(Stored(path).check())
    # One file fits in memory. As a DataFrame it may also be a table that a user has filtered, sorted and saved.
    try:
        return _FrameSource(load(path))
    except NotAResult as error:
        try:
            frame = pd.read_parquet(path)
        except UNREADABLE:
            raise error from None
    return _FrameSource(frame)
