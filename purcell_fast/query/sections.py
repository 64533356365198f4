"""Choose one or two axes of a result to look along, and hold the others fixed."""

from collections.abc import Mapping, Sequence

import numpy as np

from purcell_fast.arrays import subset
from purcell_fast.errors import InputError, named
from purcell_fast.inputs.axes import AS_TYPED, AXES
from purcell_fast.inputs.stroke import as_torque
from purcell_fast.inputs.values import as_value
from purcell_fast.query.cells import Cells, begins_group, joined
from purcell_fast.query.lines import reversals
from purcell_fast.query.maxima import axis_name, maxima_of
from purcell_fast.query.sources import MOTION, Source
from purcell_fast.swimmers.direction import net_motion
from purcell_fast.swimmers.objectives import OBJECTIVES, distance

# A longer axis is thinned to this many values: more than a figure can show.
_MOST_POINTS = {1: 4000, 2: 700}


class Section:
    """`shown` names the axes, x first. `held` gives the rank at which each other one is fixed."""

    def __init__(self, source: Source, x: str | None, y: str | None, at: Mapping[str, object]) -> None:
        if not source.gaits:
            raise InputError("The table has no rows to plot.")
        self.source = source
        usual = {name: AXES[name].usual for name in AS_TYPED if name in source.axes}
        wanted = {axis_name(source, "at", name): value for name, value in at.items()}
        by_preference = dict.fromkeys([*source.plane, *usual])
        free = [name for name in by_preference if len(source.axes[name]) > 1 and name not in wanted]
        chosen = [axis_name(source, side, name) if name else None for side, name in (("x", x), ("y", y))]
        for side, name in zip("xy", chosen, strict=True):
            if name and (name not in free or chosen[0] == chosen[1]):
                varying = ", ".join(free) or "none does"
                raise InputError(f"{named(side)} {name}: choose different axes that vary: {varying}.")
        if not free:
            raise InputError(f"No axis varies, so there is nothing to plot. For one stroke use {named('plot_stroke')}.")
        spare = (name for name in free if name not in chosen)
        self.shown = [name for name in [name or next(spare, None) for name in chosen] if name]
        values = usual | {name: self._within_sweep(name, value) for name, value in wanted.items()}
        self.held = {name: source.nearest_rank(name, values[name]) for name in usual if name not in self.shown}
        source.held = {name: source.value(name, rank) for name, rank in self.held.items()}

    def _within_sweep(self, name: str, given: object) -> float:
        given = as_torque(name, given) if name in self.source.model.torque_axes else given
        value, (low, high) = as_value(name, given), self.source.axes[name].limits
        if not low - 1e-3 * abs(low) <= value <= high + 1e-3 * abs(high):
            raise InputError(
                f"{named('at')} {name}={given}: the result has {name} from {low:g} to {high:g}. Choose within that."
            )
        return value

    def held_values(self) -> dict[str, float]:
        """The fixed values that a reader could not take for granted."""
        swept = {"eta", "waves", "eps", *(name for name, axis in self.source.axes.items() if len(axis) > 1)}
        return {name: value for name, value in self.source.held.items() if name in swept or value != AXES[name].usual}

    def cells(self, gait: str, columns: Sequence[str]) -> Cells:
        """Return the columns and inputs, shape (y, x), or (x,) for a line.

        Among them `ahead` is the net distance, negative for a reverse stroke, and `x` has the same sign.
        `unsettled` marks the rows that are there but have no result.
        """
        ranks = {name: np.array([rank]) for name, rank in self.held.items()}
        for depth, name in enumerate(self.shown):
            length = len(self.source.axes[name])
            spread = np.linspace(0, length - 1, min(length, _MOST_POINTS[len(self.shown)]))
            ranks[name] = np.rint(spread).astype(np.int64).reshape(-1, *[1] * depth)
        columns = list(dict.fromkeys([*MOTION, *columns]))
        grid = self.source.grid(gait, columns)
        cells = grid.at(ranks, columns)
        cells["x"], cells["y"] = net_motion(self.source.stroke(gait), cells)
        cells["unsettled"] = np.isnan(cells["displacement"]) & grid.has(ranks)
        return cells | {"ahead": np.where(cells["x"] < 0, -1, 1) * distance(cells)}

    def _maxima(self, gait: str, objective: str, over: Sequence[str]) -> Cells:
        for _, _, cells in maxima_of(self.source, [gait], over, [OBJECTIVES[objective]]):
            return cells | {"reverse": cells["x"] < 0}
        flags = dict.fromkeys(("collides", "on_edge", "reverse", "negative"), np.zeros(0, bool))
        return dict.fromkeys((*self.source.axes, "value", "rotation"), np.zeros(0)) | flags

    def optima(self, gait: str, objective: str) -> Cells:
        """The polished maxima over the axes shown. `negative` is `reverse`, or for rotation a turn clockwise."""
        return self._maxima(gait, objective, self.shown)

    def ridge(self, gait: str, objective: str) -> Cells:
        """The best polished forward stroke along a map's y axis, by rising x; a reverse one where there is no other."""
        cells = self._maxima(gait, objective, self.shown[-1:])
        cells = subset(cells, np.lexsort((cells["reverse"], cells[self.shown[0]])))
        return subset(cells, begins_group(cells, self.shown[:1]))

    def reversal(self, gait: str, along: str | None = None) -> Cells:
        """The polished points at which the direction changes along an axis, by default the last shown. Not links."""
        pieces = list(reversals(self.source, gait, along or self.shown[-1], lambda rows: None))
        return joined(pieces) if pieces else dict.fromkeys((*self.source.axes, "turns", "collides"), np.zeros(0))
