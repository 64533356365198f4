"""What a sweep's closing lines need, gathered chunk by chunk."""

import warnings
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from purcell_fast.arrays import Columns, Floats, Record, subset
from purcell_fast.errors import named
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.store.plan import Plan
from purcell_fast.swimmers.direction import net_motion, starts_along_heading
from purcell_fast.swimmers.objectives import OBJECTIVES, moves, turns, unstable, warn_of_circles
from purcell_fast.swimmers.rows import stretches
from purcell_fast.swimmers.solver import Solver

# A value, minus its row's number, and the row's inputs by name.
_Entry = tuple[float, int, tuple[tuple[str, float], ...]]

_FIRST_FEW = 256


def _signed(stroke: Stroke, column: Columns, values: Floats) -> Floats:
    """Sign the values by direction. Where that takes computing, those below the best forward one may be left 0."""
    if starts_along_heading(stroke):
        return np.copysign(values, column["displacement"] + 0.0)
    signed, values = np.zeros_like(values), np.where(moves(column), values, 0)
    best = np.argpartition(-values, min(_FIRST_FEW, len(values) - 1))[:_FIRST_FEW]
    for rows in (best, np.flatnonzero(values)):
        signed[rows] = np.copysign(values[rows], net_motion(stroke, subset(column, rows))[0] + 0.0)
        if signed.max() > 0:
            break
    return signed


@dataclass
class Tally:
    inaccurate_rows: int = 0
    worst_error: float = 0.0
    unstable_rows: int = 0
    # (gait's number, objective, direction) → the best so far
    best: dict[tuple[int, str, str], _Entry] = field(default_factory=dict)
    # By a gait's name: its largest turn in a cycle, if it turns.
    turning: dict[str, float] = field(default_factory=dict)
    # How many rows have no result, by the reason.
    gaps: Counter[str] = field(default_factory=Counter)

    def count_inaccurate(self, solver: Solver, column: Columns) -> None:
        errors, inaccurate = (column["displacement_error"], column["period_error"]), solver.inaccurate(column)
        if len(inaccurate):
            self.inaccurate_rows += len(inaccurate)
            self.worst_error = max(self.worst_error, *(float(error[inaccurate].max()) for error in errors))

    def count_caveats(self, plan: Plan, stroke: Stroke, column: Columns) -> None:
        self.gaps.update(plan.solver.gaps(stroke.gait, column))
        self.unstable_rows += int(np.count_nonzero(unstable(column)))
        if "rotation" not in plan.model.blank_columns(stroke) and (turning := turns(column)).any():
            self._note_turn(stroke.gait.name, float(np.abs(column["rotation"][turning]).max()))

    def _note_turn(self, gait: str, turn: float) -> None:
        self.turning[gait] = max(turn, self.turning.get(gait, 0))

    def seek_best(self, column: Columns, gait: int, first_row: int, stroke: Stroke) -> None:
        for objective in ("displacement", "efficiency"):
            signed = _signed(stroke, column, OBJECTIVES[objective].of(column) * ~column["collides"])
            ends = np.array([signed.argmax(), signed.argmin()])
            # Noise and missing rows seldom come out on top, so they are sought only when one has.
            if (signed[ends] != 0)[~moves(subset(column, ends))].any():
                signed = np.where(moves(column), signed, 0)
                ends = np.array([signed.argmax(), signed.argmin()])
            for direction, at, value in zip(("forward", "reverse"), ends.tolist(), signed[ends] * (1, -1), strict=True):
                if value > 0:
                    inputs = tuple((name, float(column[name][at])) for name in AXES if name in column)
                    self._offer((gait, objective, direction), (float(value), -first_row - at, inputs))

    def _offer(self, key: tuple[int, str, str], entry: _Entry) -> None:
        self.best[key] = max(entry, self.best.get(key, entry))

    def add(self, other: "Tally") -> None:
        self.inaccurate_rows += other.inaccurate_rows
        self.worst_error = max(self.worst_error, other.worst_error)
        self.gaps += other.gaps
        self.unstable_rows += other.unstable_rows
        for key, entry in other.best.items():
            self._offer(key, entry)
        for gait, turn in other.turning.items():
            self._note_turn(gait, turn)

    def best_strokes(self, names: list[str]) -> list[Record]:
        """The best forward strokes, and each reverse one that does better."""
        records = []
        for (gait, objective, direction), (value, _, inputs) in sorted(self.best.items()):
            if value >= self.best.get((gait, objective, "forward"), (0.0,))[0]:
                row = dict(inputs)
                place = {"eta": row.pop("eta"), "eps": row.pop("eps"), "value": value}
                records.append({"gait": names[gait], **row, "objective": objective, "direction": direction, **place})
        return records

    def warn(self, steps: int | None) -> None:
        for gait, turn in self.turning.items():
            warn_of_circles(gait, turn)
        if not self.inaccurate_rows:
            return
        found = f"the error estimates of {self.inaccurate_rows:,} strokes are high, up to {self.worst_error:.1e}"
        if steps is None:
            message = f"Even with extra steps, {found}. Check the error columns, or set {named('steps')}."
        else:
            message = f"{named('steps', steps)} is too low: {found}. Raise it, or leave it out."
        warnings.warn(message, stacklevel=3)


def tally_rows(plan: Plan, rows: range, column: Columns, with_best: bool = True) -> Tally:
    """`column` holds just these rows of the sweep."""
    tally, sweep = Tally(), plan.sweep
    tally.count_inaccurate(plan.solver, column)
    for gait, part in stretches(sweep, rows):
        stroke, own = sweep.largest_stroke(sweep.gaits[gait]), subset(column, part)
        tally.count_caveats(plan, stroke, own)
        if with_best:
            tally.seek_best(own, gait, rows.start + part.start, stroke)
    return tally
