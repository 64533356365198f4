"""One view of a result, whether it is a DataFrame in any order or Parquet larger than memory."""

import os
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd

from purcell_fast.arrays import Advance, subset
from purcell_fast.errors import InputError
from purcell_fast.gaits.gait import Gait
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.ranges import Axis, Listed
from purcell_fast.inputs.stroke import Settings, Stroke
from purcell_fast.inputs.sweep import Sweep
from purcell_fast.inputs.values import check_range
from purcell_fast.query.cells import Cells
from purcell_fast.query.grids import Box, FrameGrid, Grid, StoredGrid
from purcell_fast.query.recognition import Unrecognised, recognise
from purcell_fast.query.tables import axes_of, columns_of, gaits_of, with_inputs_as_columns
from purcell_fast.runner.progress import progress_meter
from purcell_fast.store.loading import load
from purcell_fast.store.parts import UNREADABLE
from purcell_fast.store.stored import NotAResult, Stored, as_path
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.drives import model_for, unknown_model
from purcell_fast.swimmers.drives.model import Model
from purcell_fast.swimmers.rows import compute_points

TableLike: TypeAlias = pd.DataFrame | str | os.PathLike[str]

# The axes that a designer chooses together with eps, the first before the others. The rest are conditions.
ACROSS = ("eta", "waves", "skew")
MOTION = ("displacement", "drift", "displacement_error", "collides")


class Source(ABC):
    """`axes` holds the values that each input takes, and `gaits` what each name means."""

    axes: dict[str, Axis]
    gaits: dict[str, Gait | None]
    columns: Sequence[str]
    rows: int
    shows_progress = False
    # Whether its rows come straight from a sealed result, so that nobody has edited them.
    is_sealed = True
    # The value at which an axis is held, for a query that looks at one slice of the result.
    held: Mapping[str, float] = {}

    @abstractmethod
    def grid(self, gait: str, columns: Sequence[str]) -> Grid:
        """All of one gait's strokes, over `axes`. Only these columns may be read from it."""

    @abstractmethod
    def boxes(self, gait: str, searched: Sequence[str], columns: Sequence[str]) -> Iterator[tuple[Grid, Box]]:
        """The strokes at the `held` values, in boxes that are whole along the `searched` axes, by rising others."""

    @property
    @abstractmethod
    def settings(self) -> Settings | None:
        """None unless all rows are known to share them."""

    @property
    def model(self) -> Model:
        return model_for(self.axes, self.settings) if self.settings else unknown_model(self.columns)

    @property
    def body(self) -> Body:
        """One that has the most links, and a symmetry only if all have it."""
        return Body.like({name: axis.largest for name, axis in self.axes.items()}, self.settings or Settings())

    @property
    def plane(self) -> list[str]:
        """The axes that queries search and maps show by default. eps is the last, and may be alone."""
        swept = [name for name in ACROSS if len(self.axes.get(name, ())) > 1]
        return [name for name in (swept[0] if swept else "eta", "eps") if name in self.axes]

    @property
    def keys(self) -> list[str]:
        """The columns of inputs that stand before an answer's own, with those that a model derives."""
        return [name for name in AXES if name in self.columns and name not in ("eta", "eps")]

    def stroke(self, name: str) -> Stroke | None:
        """One at each axis' value of greatest size. None, with a warning, if the gait's rows are of no known one."""
        gait, largest = self.gaits[name], {axis: values.largest for axis, values in self.axes.items()}
        return Stroke(gait, largest, self.settings) if gait and self.settings else None

    def value(self, axis: str, rank: int) -> float:
        return float(self.axes[axis].ranked(np.array([rank]))[0])

    def nearest_rank(self, axis: str, value: float) -> int:
        low, high = 0, len(self.axes[axis]) - 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.value(axis, middle) <= value else (low, middle)
        return min(low, high, key=lambda rank: abs(self.value(axis, rank) - value))

    def meter(self, label: str, total: int, unit: str = "rows") -> AbstractContextManager[Advance]:
        return progress_meter(label, total, 0, self.shows_progress, unit)


class _StoredSource(Source):
    def __init__(self, stored: Stored) -> None:
        self.stored, self.columns, self.rows = stored, stored.columns, stored.rows
        self.axes, self.gaits = stored.sweep.axes, {gait.name: gait for gait in stored.sweep.gaits}

    @property
    def settings(self) -> Settings:
        return self.stored.sweep.settings

    def grid(self, gait: str, columns: Sequence[str]) -> Grid:
        for column in set(columns) - set(self.columns[1:]):
            raise InputError(f"The result has no column {column!r} of numbers.")
        return StoredGrid(self.stored, list(self.gaits).index(gait))

    def boxes(self, gait: str, searched: Sequence[str], columns: Sequence[str]) -> Iterator[tuple[Grid, Box]]:
        grid, ranks = self.grid(gait, columns), {axis: self.nearest_rank(axis, at) for axis, at in self.held.items()}
        yield grid, {**grid.whole, **{axis: range(rank, rank + 1) for axis, rank in ranks.items()}}


class _FrameSource(Source):
    def __init__(self, frame: pd.DataFrame, is_sealed: bool = False) -> None:
        self.frame, self.is_sealed = with_inputs_as_columns(frame), is_sealed
        self.columns, self.rows = list(self.frame.columns), len(frame)
        names = [name for name in AXES if name in frame.attrs["sweep"]] if is_sealed else axes_of(self.frame)
        inputs = columns_of(self.frame, names)
        for name in (name for name, values in inputs.items() if not np.isfinite(values).all()):
            remedy = "Drop those rows; if they are of another model, query each model's table by itself."
            raise InputError(f"The table has a missing value of {name}. {remedy}")
        for name in (name for name in inputs if AXES[name].is_whole):
            check_range(AXES[name], inputs[name], "in the table")
        self.axes = {name: Listed(np.sort(pd.unique(values))) for name, values in inputs.items()}
        self.gaits = gaits_of(self.frame)
        self._causes: dict[str, str] = {}

    @cached_property
    def _strokes(self) -> dict[str, Stroke]:
        """Those of the gaits whose rows are recognised."""
        strokes = {}
        for name, gait in self.gaits.items():
            try:
                strokes[name] = recognise(self.frame, name, gait)
            except Unrecognised as cause:
                self._causes[name] = str(cause)
        return strokes

    @cached_property
    def settings(self) -> Settings | None:
        if self.is_sealed:
            return Settings.of(self.frame.attrs["sweep"])
        found = {stroke.settings for stroke in self._strokes.values()}
        return found.pop() if len(found) == 1 and len(self._strokes) == len(self.gaits) else None

    def stroke(self, name: str) -> Stroke | None:
        if self.is_sealed:
            return super().stroke(name)
        stroke = self._strokes.get(name)
        if cause := self._causes.pop(name, None):
            effect = "stay on the grid, and their direction is the sign of the table's displacement"
            warnings.warn(f"Results for {name} {effect}: {cause}.", stacklevel=2)
        return stroke

    def _cells(self, gait: str, columns: Sequence[str]) -> Cells:
        names = list(dict.fromkeys([*self.axes, "eta", *columns]))
        return subset(columns_of(self.frame, names), (self.frame["gait"] == gait).to_numpy())

    def grid(self, gait: str, columns: Sequence[str]) -> Grid:
        return FrameGrid(self._cells(gait, columns), self.axes)

    def boxes(self, gait: str, searched: Sequence[str], columns: Sequence[str]) -> Iterator[tuple[Grid, Box]]:
        cells, names = self._cells(gait, columns), list(self.axes)
        for axis, value in self.held.items():
            cells = subset(cells, cells[axis] == value)
        if not len(cells["eta"]):
            return
        grids = [FrameGrid.over_own_values(cells, names)]
        # Tables that were joined may have other values along the plane for each value of the rest.
        if not grids[0].is_full and (rest := [name for name in names if name not in (*searched, *self.plane)]):
            groups = pd.Series(cells["eta"]).groupby([cells[name] for name in rest]).indices
            grids = [FrameGrid.over_own_values(subset(cells, np.asarray(i)), names) for _, i in sorted(groups.items())]
        for grid in grids:
            if grid.is_scattered([*{*searched, *self.plane}]) and searched:
                plane = " and ".join(self.plane)
                raise InputError(f"This table holds scattered points, not a grid of {plane}. Make one with sweep.")
            yield grid, grid.whole


def computed(sweep: Sweep) -> Source:
    """A small sweep of one gait, which a query needs for itself. Nobody asked for it, so it warns of nothing."""
    (gait,) = sweep.gaits
    grid = np.ix_(*(axis.values() for axis in sweep.axes.values()))
    block = compute_points(sweep.largest_stroke(gait), dict(zip(sweep.axes, grid, strict=True)))
    frame = pd.DataFrame({"gait": gait.name, **block})
    frame.attrs["sweep"] = sweep.record
    return _FrameSource(frame, is_sealed=True)


def _source(table: TableLike) -> Source:
    if isinstance(table, pd.DataFrame):
        return _FrameSource(table)
    if not isinstance(table, str | os.PathLike):
        raise InputError(f"Expected a result's DataFrame or path, not {type(table).__name__}.")
    path = as_path(table)
    if path.is_dir():
        return _StoredSource(Stored(path).check())
    # One file fits in memory. As a DataFrame it may also be a table that a user has filtered, sorted and saved.
    try:
        return _FrameSource(load(path), is_sealed=True)
    except NotAResult as error:
        try:
            frame = pd.read_parquet(path)
        except UNREADABLE:
            raise error from None
    return _FrameSource(frame)


def as_source(table: TableLike, progress: bool = False) -> Source:
    source = _source(table)
    source.shows_progress = progress
    return source
