"""The local maxima of one gait over some axes, for each combination of the others."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from purcell_fast.query.answers import details
from purcell_fast.query.cells import Cells, begins_group, best_of_each, count, joined, sorted_by, subset
from purcell_fast.query.grids import Box, Grid, size_of
from purcell_fast.query.polish import Scale, polished
from purcell_fast.query.probe import Probe
from purcell_fast.query.sources import Source
from purcell_fast.query.windows import Window, local_maxima, windows
from purcell_fast.swimmers.bearing import standard_motion
from purcell_fast.swimmers.objectives import Objective, direction_of

Advance = Callable[[int], object]

# In the coordinates of a `Scale`: maxima this close on the grid are one, and so are those this close once polished.
_SAME_CELL, _SAME_TOP = 1e-4, 1e-3
_POLISHED_AT_ONCE = 2**12


class Maxima:
    def __init__(self, source: Source, gait: str, over: Sequence[str], objectives: Sequence[Objective]) -> None:
        self.source, self.stroke, self.over, self.objectives = source, source.stroke(gait), over, objectives
        self.groups = [name for name in source.axes if name not in over]
        needs = (name for objective in objectives for name in objective.needs)
        self._scanned = list(dict.fromkeys(["displacement", "drift", "collides", *needs]))
        self.columns = list(dict.fromkeys([*self._scanned, *details(source)]))

    def _thinned(self, cells: Cells) -> Cells:
        """The staircase of a region's edge makes many maxima, and so does rounding on a very fine axis."""
        squares = np.where(cells["hemmed"][:, None], 0, Scale(self.over, cells).of(cells) // _SAME_CELL)
        keys = {f"square {n}": column for n, column in enumerate(squares.T)}
        kept = best_of_each(cells | keys, [*self.groups, "negative", "hemmed", "collides", *keys], -cells["value"])
        return {name: kept[name] for name in cells}

    def _in_window(self, grid: Grid, window: Window, objective: Objective) -> Cells:
        cells, ranks = local_maxima(window, objective, self.over)
        low, high = np.transpose([grid.axes[name].limits for name in self.over])
        cells["low"], cells["high"] = (np.tile(limit, (count(cells), 1)) for limit in (low, high))
        if "eta" in self.over:
            highest = cells["high"][:, self.over.index("eta")]
            highest[:] = np.maximum(np.minimum(highest, objective.highest_eta), cells["eta"])
        cells = self._thinned(cells | {f"{name} rank": rank for name, rank in ranks.items()})
        cells |= grid.at({name: cells.pop(f"{name} rank") for name in ranks}, details(self.source))
        return subset(cells, objective.is_real(cells))

    def on_grid(self, boxes: Iterable[tuple[Grid, Box]], advance: Advance) -> list[Cells]:
        """Return the maxima of each objective, as they lie on the grid; nothing if there is no box."""
        found: list[list[Cells]] = [[] for _ in self.objectives]
        for grid, box in boxes:
            for window in windows(grid, box, self.stroke, self._scanned, self.over):
                for pieces, objective in zip(found, self.objectives, strict=True):
                    pieces.append(self._in_window(grid, window, objective))
                advance(size_of(window.inner))
        return [self._thinned(joined(pieces)) for pieces in found if pieces]

    def finished(self, cells: Cells, objective: Objective, probe: Probe | None, advance: Advance) -> Cells:
        """Polish maxima of the grid. They come back by group, and in each the most usable first."""
        cells, scale = cells | {"polished": np.zeros(count(cells), bool)}, Scale(self.over, cells)
        if probe and count(cells):
            pieces = []
            for start in range(0, count(cells), _POLISHED_AT_ONCE):
                pieces.append(polished(probe, objective, scale, subset(cells, slice(start, start + _POLISHED_AT_ONCE))))
                advance(count(pieces[-1]))
            cells = joined(pieces)
            cells["x"], cells["y"] = standard_motion(self.stroke, cells)
            cells = subset(cells, objective.is_real(cells))
        values = np.stack([cells[name] for name in self.over], axis=1)
        at_end = (cells["low"] < cells["high"]) & ((values <= cells["low"]) | (values >= cells["high"]))
        cells |= {"on_edge": cells["hemmed"] | at_end.any(axis=1), "negative": cells[objective.sign] < 0}
        cells["direction"] = direction_of(cells["x"])

        # A hemmed stroke is of note only as the best of its kind.
        kind = [*self.groups, "negative", "collides"]
        cells = sorted_by(cells, *(cells[name] for name in kind), -cells["value"])
        cells = subset(cells, begins_group(cells, kind) | ~cells["hemmed"])
        groups = (cells[name] for name in self.groups)
        return self._distinct(sorted_by(cells, *groups, cells["collides"], cells["on_edge"], -cells["value"]), scale)

    def _distinct(self, cells: Cells, scale: Scale) -> Cells:
        """Several cells along a slanting ridge climb to one top."""
        group, points = np.cumsum(begins_group(cells, self.groups)), scale.of(cells)
        first = np.ones(len(group), bool)
        for lag in range(1, np.bincount(group).max(initial=0)):
            alike = (group[lag:] == group[:-lag]) & (cells["negative"][lag:] == cells["negative"][:-lag])
            first[lag:] &= ~(alike & (np.abs(points[lag:] - points[:-lag]).max(axis=1) < _SAME_TOP))
        return subset(cells, first)
