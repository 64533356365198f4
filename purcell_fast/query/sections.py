"""Choose one or two axes of a result to look along, and hold the others fixed."""

from collections.abc import Mapping, Sequence

import numpy as np

from purcell_fast.errors import InputError, named
from purcell_fast.inputs.axes import AS_TYPED, AXES
from purcell_fast.inputs.values import as_choice, as_value
from purcell_fast.query.answers import columns_for
from purcell_fast.query.peaks import plane_optima
from purcell_fast.query.sources import MOTION, Cells, Source
from purcell_fast.query.windows import ALL_AROUND, local_maxima, moving
from purcell_fast.swimmers.objectives import OBJECTIVES

# A longer axis is thinned to this many values: more than a figure can show.
_MOST_POINTS = {1: 4000, 2: 700}


def _axis_name(source: Source, parameter: str, name: str) -> str:
    return as_choice(parameter, name, [key.replace("_", "-") for key in AS_TYPED if key in source.axes]).replace(
        "-", "_"
    )


def _nearest_rank(source: Source, name: str, value: float) -> int:
    low, high = 0, len(source.axes[name]) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if source.value(name, middle) <= value else (low, middle)
    return min(low, high, key=lambda rank: abs(source.value(name, rank) - value))


class Section:
    """`shown` names the axes, x first. `held` gives the rank at which each other one is fixed."""

    def __init__(self, source: Source, x: str | None, y: str | None, at: Mapping[str, object]) -> None:
        if not source.gaits:
            raise InputError("The table has no rows to plot.")
        self.source = source
        usual = {name: AXES[name].usual for name in AS_TYPED if name in source.axes}
        wanted = {_axis_name(source, "at", name): value for name, value in at.items()}
        free = [name for name in usual if len(source.axes[name]) > 1 and name not in wanted]
        chosen = [_axis_name(source, side, name) if name else None for side, name in (("x", x), ("y", y))]
        for side, name in zip("xy", chosen, strict=True):
            if name and (name not in free or chosen[0] == chosen[1]):
                varying = ", ".join(free) or "none does"
                raise InputError(f"{named(side)} {name}: choose different axes that vary: {varying}.")
        if not free:
            raise InputError(f"No axis varies, so there is nothing to plot. For one stroke use {named('plot_stroke')}.")
        spare = (name for name in free if name not in chosen)
        self.shown = [name for name in [name or next(spare, None) for name in chosen] if name]
        values = usual | {name: self._within_sweep(name, value) for name, value in wanted.items()}
        self.held = {name: _nearest_rank(source, name, values[name]) for name in usual if name not in self.shown}

    def _within_sweep(self, name: str, given: object) -> float:
        value, (low, high) = as_value(name, given), self.source.axes[name].limits
        if not low * (1 - 1e-3) <= value <= high * (1 + 1e-3):
            raise InputError(
                f"{named('at')} {name}={given}: the result has {name} from {low:g} to {high:g}. Choose within that."
            )
        return value

    def held_values(self) -> dict[str, float]:
        """The fixed values that a reader could not take for granted."""
        values = {name: self.source.value(name, rank) for name, rank in self.held.items()}
        return {
            name: value
            for name, value in values.items()
            if name in ("eta", "eps") or len(self.source.axes[name]) > 1 or value != AXES[name].usual
        }

    def cells(self, gait: str, columns: Sequence[str]) -> Cells:
        """Return the columns and inputs, shape (y, x), or (x,) for a line."""
        ranks = {name: np.array([rank]) for name, rank in self.held.items()}
        for depth, name in enumerate(self.shown):
            length = len(self.source.axes[name])
            spread = np.linspace(0, length - 1, min(length, _MOST_POINTS[len(self.shown)]))
            ranks[name] = np.rint(spread).astype(np.int64).reshape(-1, *[1] * depth)
        cells = self.source.section(gait, ranks, list(dict.fromkeys([*MOTION, *columns])))
        for name, axis in self.source.axes.items():
            cells[name] = np.broadcast_to(axis.ranked(ranks[name]), cells["displacement"].shape)
        return cells

    def optima(self, gait: str, objective: str, cells: Cells) -> Cells:
        """Return the maxima: polished if the section is a whole plane, and else as they lie among `cells`."""
        aim = OBJECTIVES[objective]
        if {name for name in ("eta", "eps") if len(self.source.axes[name]) > 1} == set(self.shown):
            plane = self.source.plane(gait, self.held, columns_for([aim]))
            if plane:
                (table,) = plane_optima(plane, [aim])
                found = {name: table[name].to_numpy() for name in table.columns}
                return found | {"reverse": found["direction"] == "reverse"}
        window = {name: np.pad(np.atleast_2d(values), 1) for name, values in cells.items()}
        window["inside"] = window["inner"] = np.pad(np.ones(np.atleast_2d(cells["eps"]).shape, bool), 1)
        found = local_maxima(window | {"moves": moving(window)}, aim, ALL_AROUND)
        at_ends = [np.isin(found[name], self.source.axes[name].limits) for name in self.shown]
        return found | {"on_edge": np.any([found["by_hole"], *at_ends], axis=0), "reverse": found["displacement"] < 0}
