"""One view of a result, whether it is a DataFrame in any order or Parquet larger than memory."""

import itertools
import math
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from purcell_fast._errors import InputError
from purcell_fast.engine.axes import Axis, Listed
from purcell_fast.engine.description import unfold
from purcell_fast.engine.frames import load
from purcell_fast.engine.parts import COLUMNS, UNREADABLE
from purcell_fast.engine.stored import NotAResult, Stored, as_path
from purcell_fast.gaits.gait import BUILT_IN, Gait, from_record
from purcell_fast.kernels.layout import INPUTS

TableLike: TypeAlias = pd.DataFrame | str | os.PathLike[str]
Cells = dict[str, np.ndarray]

PLANE_KEYS = ["gait", "drag_ratio", "aspect"]
MOTION = ("displacement", "drift", "displacement_error", "collides")
# A table that lacks these columns is taken to have zeros there.
_OPTIONAL = ("drift", "displacement_error")
BATCH_ROWS = 2**17


@dataclass
class Plane:
    """The strokes of one gait, drag ratio and aspect, over (eps, eta)."""

    name: str
    gait: Gait | None  # None when the table does not say what the name means
    drag_ratio: float
    aspect: float
    eps: Axis
    eta: Axis
    # From ranks along eps and eta, which broadcast, to the columns there. A missing row has NaN displacement.
    read: Callable[[np.ndarray, np.ndarray], Cells]
    # Every row once, in flat arrays.
    batches: Callable[[], Iterator[Cells]]
    scattered: bool = False

    @property
    def key(self) -> dict[str, Any]:
        return {"gait": self.name, "drag_ratio": self.drag_ratio, "aspect": self.aspect}

    def check_is_grid(self) -> None:
        if self.scattered:
            raise InputError("This table holds scattered points, not a grid of eta and eps. Make one with sweep.")


class Source(ABC):
    """`axes` holds the values that each input takes, and `gaits` what each name means."""

    axes: dict[str, Axis]
    gaits: dict[str, Gait | None]

    @abstractmethod
    def planes(self, columns: Sequence[str]) -> Iterator[Plane]:
        """Yield planes by gait, rising drag ratio and rising aspect."""

    @abstractmethod
    def plane(self, name: str, drag_rank: int, aspect_rank: int, columns: Sequence[str]) -> Plane | None: ...

    @abstractmethod
    def section(self, name: str, ranks: dict[str, np.ndarray], columns: Sequence[str]) -> Cells:
        """Return one gait's columns at the given ranks along every axis. The ranks broadcast."""

    def value(self, axis: str, rank: int) -> float:
        return float(self.axes[axis].ranked(np.array([rank]))[0])


class _StoredSource(Source):
    def __init__(self, stored: Stored) -> None:
        self.stored = stored
        self.axes = stored.sweep.axes
        self.gaits = {gait.name: gait for gait in stored.sweep.gaits}

    def section(self, name: str, ranks: dict[str, np.ndarray], columns: Sequence[str]) -> Cells:
        for column in set(columns) - set(COLUMNS[1:]):
            raise InputError(f"The result has no column {column!r} of numbers.")
        rows: Any = np.int64(list(self.gaits).index(name))
        for key, axis in self.axes.items():
            rows = rows * len(axis) + axis.index_of_rank(ranks[key])
        return self.stored.take(rows, columns)

    def planes(self, columns: Sequence[str]) -> Iterator[Plane]:
        # Loops, because itertools.product would expand a long axis.
        for name in self.gaits:
            for drag_rank in range(len(self.axes["drag_ratio"])):
                for aspect_rank in range(len(self.axes["aspect"])):
                    yield self.plane(name, drag_rank, aspect_rank, columns)

    def plane(self, name: str, drag_rank: int, aspect_rank: int, columns: Sequence[str]) -> Plane:
        eps, eta = self.axes["eps"], self.axes["eta"]
        fixed = {"drag_ratio": np.array([drag_rank]), "aspect": np.array([aspect_rank])}

        def read(eps_rank: np.ndarray, eta_rank: np.ndarray) -> Cells:
            cells = self.section(name, fixed | {"eps": eps_rank, "eta": eta_rank}, columns)
            return cells | _coordinates(eps, eta, eps_rank, eta_rank)

        def batches() -> Iterator[Cells]:
            cells = len(eps) * len(eta)
            for start in range(0, cells, BATCH_ROWS):
                yield read(*np.divmod(np.arange(start, min(start + BATCH_ROWS, cells)), len(eta)))

        drag_ratio, aspect = self.value("drag_ratio", drag_rank), self.value("aspect", aspect_rank)
        return Plane(name, self.gaits[name], drag_ratio, aspect, eps, eta, read, batches)


def _coordinates(eps: Axis, eta: Axis, eps_rank: np.ndarray, eta_rank: np.ndarray) -> Cells:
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
        cells[name] = values > 0 if name == "collides" else values
    return cells


class _Lookup:
    """Find a table's rows by their ranks along some axes."""

    def __init__(self, cells: Cells, axes: dict[str, Axis]) -> None:
        self.cells, self.shape = cells, tuple(map(len, axes.values()))
        if math.prod(self.shape) >= 2**62:
            raise InputError("This table holds scattered points, not a grid. Make one with sweep.")
        ranks = [np.searchsorted(axis.values(), cells[name]) for name, axis in axes.items()]
        self.keys, self.rows = np.unique(np.ravel_multi_index(ranks, self.shape), return_index=True)

    def read(self, ranks: Sequence[np.ndarray], columns: Sequence[str]) -> Cells:
        wanted = np.ravel_multi_index(tuple(ranks), self.shape)
        place = np.minimum(np.searchsorted(self.keys, wanted), len(self.keys) - 1)
        found, rows = self.keys[place] == wanted, self.rows[place]
        return {n: np.where(found, self.cells[n][rows], False if n == "collides" else np.nan) for n in columns}


class _FrameSource(Source):
    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = with_inputs_as_columns(frame)
        inputs = columns_of(self.frame, INPUTS)
        if not all(np.isfinite(values).all() for values in inputs.values()):
            raise InputError(f"The table has a missing value in one of {', '.join(INPUTS)}. Drop those rows.")
        self.axes = {name: Listed(np.unique(values)) for name, values in inputs.items()}
        self.gaits = gaits_of(self.frame)

    def _cells_of(self, name: str, columns: Sequence[str]) -> Cells:
        return columns_of(self.frame[self.frame["gait"] == name], [*INPUTS, *columns])

    def section(self, name: str, ranks: dict[str, np.ndarray], columns: Sequence[str]) -> Cells:
        return _Lookup(self._cells_of(name, columns), self.axes).read([ranks[key] for key in INPUTS], columns)

    def planes(self, columns: Sequence[str]) -> Iterator[Plane]:
        _require(self.frame, columns)
        for name in self.gaits:
            cells = self._cells_of(name, columns)
            groups = pd.Series(cells["eta"]).groupby([cells["drag_ratio"], cells["aspect"]]).indices
            for _, index in sorted(groups.items()):
                yield self._plane(name, subset(cells, index), columns)

    def plane(self, name: str, drag_rank: int, aspect_rank: int, columns: Sequence[str]) -> Plane | None:
        cells = self._cells_of(name, columns)
        chosen = cells["drag_ratio"] == self.value("drag_ratio", drag_rank)
        chosen &= cells["aspect"] == self.value("aspect", aspect_rank)
        return self._plane(name, subset(cells, chosen), columns) if chosen.any() else None

    def _plane(self, name: str, cells: Cells, columns: Sequence[str]) -> Plane:
        eps, eta = Listed(np.unique(cells["eps"])), Listed(np.unique(cells["eta"]))
        lookup = _Lookup(cells, {"eps": eps, "eta": eta})

        def read(eps_rank: np.ndarray, eta_rank: np.ndarray) -> Cells:
            return lookup.read((eps_rank, eta_rank), columns) | _coordinates(eps, eta, eps_rank, eta_rank)

        def batches() -> Iterator[Cells]:
            yield subset(cells, lookup.rows)

        scattered = len(lookup.keys) > 8 and min(len(eps), len(eta)) > 0.9 * len(lookup.keys)
        drag_ratio, aspect = float(cells["drag_ratio"][0]), float(cells["aspect"][0])
        return Plane(name, self.gaits[name], drag_ratio, aspect, eps, eta, read, batches, scattered)


def joined(pieces: Sequence[Cells]) -> Cells:
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}


def subset(cells: Cells, index: Any) -> Cells:
    return {name: values[index] for name, values in cells.items()}


def with_inputs_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    levels = [name for name in frame.index.names if name in ("gait", *INPUTS) and name not in frame]
    frame = frame.reset_index(level=levels) if levels else frame
    _require(frame, ("gait", *INPUTS))
    return frame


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
