"""The swimmer whose joints sit on springs or are driven by torques, in either fluid.

Kernels are imported where they are used, since reading a result needs no Numba.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from purcell_fast.arrays import Columns, Ints
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.gait import Gait
from purcell_fast.gaits.timetable import timetable_of
from purcell_fast.inputs.stroke import MAX_STEPS, Stroke
from purcell_fast.swimmers.block import FLAGS, RESULTS, Block
from purcell_fast.swimmers.model import Fluid, Limits, Model, Values
from purcell_fast.swimmers.rods import Rods
from purcell_fast.swimmers.springs.accuracy import excess
from purcell_fast.swimmers.springs.plans import Plan, usual_counts
from purcell_fast.swimmers.springs.problem import SPRUNG_JOINTS, Problem

if TYPE_CHECKING:
    import pandas as pd

_OF_MOTION = ("displacement", "drift", "rotation", "displacement_error")
_FOUND = (*_OF_MOTION, "period", "period_error", "peak_angle", "multiplier")
_NOT_FOUND = "the cycle that grows out of small strokes ends before this eps, or could not be resolved; lower eps"
# A circle of radius π: as far as the joints of a swimmer that does not collide usually travel.
_FULL_TRAVEL = 8 * np.pi


@dataclass(frozen=True)
class Sprung(Model):
    surroundings: Fluid

    results: ClassVar[tuple[str, ...]] = (*RESULTS, "settled", "peak_angle", "multiplier")
    nullable: ClassVar[tuple[str, ...]] = tuple(name for name in results if name not in FLAGS)
    step_cost: ClassVar[int] = 256

    @property
    def fluid(self) -> Fluid:
        return self.surroundings

    def problem(self, gait: Gait, values: Values) -> Problem:
        by_axis = {name: np.atleast_1d(np.asarray(values[name], float)) for name in self.axes}
        sprung, by_torque = SPRUNG_JOINTS[self.settings.springs or "both"], self.settings.drive == "torque"
        return Problem(timetable_of(gait), self.fluid, sprung, by_torque, by_axis)

    def compute(self, gait: Gait, block: Block, rows: range, firsts: Ints | None = None) -> None:
        from purcell_fast.swimmers.springs.solving import find_cycles

        if not rows:
            return
        out = {name: column[rows.start : rows.stop] for name, column in block.items()}
        found, settled, _ = find_cycles(self.problem(gait, out), self.settings.steps)
        # With no middle link the swimmer is a scallop. It returns exactly, and all that the steps find is their error.
        for name in _OF_MOTION:
            found[name][out["eta"] == 0] = 0
        for name in _FOUND:
            out[name][:] = np.where(settled, found[name], np.nan)
        speed = np.hypot(out["displacement"], out["drift"]) / np.where(out["period"] == 0, np.inf, out["period"])
        out["efficiency"][:], out["torque_period"][:] = speed**2, np.nan
        out["settled"][:], out["collides"][:] = settled, settled & (found["contact"] >= 0)
        if isinstance(self.fluid, Rods):
            out["drag_ratio"][:] = self.fluid.drag_ratio(out)

    def gaps(self, gait: Gait, columns: Columns) -> dict[str, int]:
        """Count these rows of one gait that are not settled, by the reason."""
        rows = np.flatnonzero(~columns["settled"])
        if not len(rows):
            return {}
        hopeless = self.problem(gait, {name: columns[name][rows] for name in self.axes}).hopeless
        counts = {reason: int(chosen.sum()) for reason, chosen in hopeless.items()}
        counts[_NOT_FOUND] = len(rows) - sum(counts.values())
        return {reason: count for reason, count in counts.items() if count}

    def trace(self, stroke: Stroke, pace: str) -> "pd.DataFrame":
        from purcell_fast.swimmers.springs.history import history
        from purcell_fast.swimmers.springs.solving import find_cycles

        if pace != "gait":
            raise InputError(
                f"{named('pace', pace)} would change the stroke: with springs or torque drive, the path that the "
                f"joints take depends on the pace. Use {named('pace', 'gait')}, and set the pace in the gait's times."
            )
        problem = self.problem(stroke.gait, stroke.values)
        _, settled, solved = find_cycles(problem, stroke.settings.steps)
        if solved is None or not settled[0]:
            reasons = (reason for reason, chosen in problem.hopeless.items() if chosen[0])
            raise InputError(f"This stroke has no cycle to trace: {next(reasons, _NOT_FOUND)}.")
        return history(problem, solved)

    def _usual_count(self, gait: Gait, eps: float, aspect: float, own_travel: float = 0) -> int:
        """The fine mesh's steps for the joints' longest usual travel. That of a torque depends on much else."""
        timetable = timetable_of(gait)
        travel = timetable.curve.length * eps * max(aspect, 1)
        if self.settings.drive == "torque":
            travel = max(_FULL_TRAVEL, travel * (self.settings.springs != "both"))
        return 2 * int(np.ceil(usual_counts(timetable, np.array(max(travel, own_travel)))))

    def most_steps(self, gait: Gait, limits: Limits) -> int:
        timetable, given = timetable_of(gait), self.settings.steps
        wanted = given or 3 * self._usual_count(gait, limits["eps"][1], limits["aspect"][1])
        steps = Plan(False, -(-wanted // 2), 0, 1).steps(timetable)
        return len(steps.leg) * (2 if timetable.is_mirrored else 1)

    def smooth_steps(self, stroke: Stroke, factor: int) -> int:
        problem = self.problem(stroke.gait, stroke.values)
        own = 0 if np.any(list(problem.hopeless.values())) else float(problem.travel[0])
        usual = self._usual_count(stroke.gait, stroke.values["eps"], stroke.values["aspect"], own)
        # Twice, since RK4 may have to do with the same steps.
        return min(2 * factor * usual, MAX_STEPS)

    def rough(self, columns: Columns) -> Ints:
        return np.flatnonzero(excess(columns, "slenderness" in self.axes) > 1 + 1e-9)
