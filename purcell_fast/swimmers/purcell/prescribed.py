"""What the two solvers for joints that follow the gait have in common."""

from abc import abstractmethod

from purcell_fast.arrays import Column, Values
from purcell_fast.gaits.gait import Gait, curve_of
from purcell_fast.inputs.stroke import MAX_STEPS, Stroke
from purcell_fast.swimmers.sampling import steps_taken
from purcell_fast.swimmers.solver import Limits, Solver
from purcell_fast.swimmers.steps import STEPS_AT, plain_steps


class PrescribedSolver(Solver):
    @abstractmethod
    def first_levels(self, gait: Gait, values: Values) -> Column:
        """The first guess of each stroke's steps, as a level of `steps.STEPS_AT`."""

    def usual_steps(self, stroke: Stroke) -> int:
        """What the stroke needs if its steps are given."""
        return plain_steps(stroke)

    def most_steps(self, gait: Gait, limits: Limits) -> int:
        curve, given = curve_of(gait), self.settings.steps
        hardest = {**limits, "aspect": limits["aspect"][1], "eps": limits["eps"][1]}
        wanted = given or int(STEPS_AT[self.first_levels(gait, hardest).max()])
        return steps_taken(curve, curve.span, wanted, given is not None)

    def smooth_steps(self, stroke: Stroke, factor: int) -> int:
        return min(factor * self.usual_steps(stroke) + 2 * len(stroke.curve.knots), MAX_STEPS)
