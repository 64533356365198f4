"""What is sought: the objective's value for many gaits at once, and the limits that they must keep."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from purcell_fast.arrays import Floats, Values
from purcell_fast.design.families import Family
from purcell_fast.design.symmetry import BUILT_IN
from purcell_fast.inputs.stroke import Settings
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.direction import along_and_across
from purcell_fast.swimmers.drives.prescribed import Prescribed
from purcell_fast.swimmers.fluids import fluid_for
from purcell_fast.swimmers.purcell.modes import to_angles
from purcell_fast.swimmers.purcell.prescribed import PrescribedSolver
from purcell_fast.swimmers.robot import Robot, unit_of_metric
from purcell_fast.swimmers.rows import block_of
from purcell_fast.swimmers.traces.pacing import demands

# A joint at π has folded back onto the middle link.
WIDEST_ANGLE = np.pi - 1e-3
# The tightest of a motor's limits is a maximum, whose kinks stall a climb. A norm of this order stands in for it.
HIGHEST_NORM_ORDER = 4096

_CLEARANCE = 1e-3
# Links can touch only if the body turns by 120° or more.
_LEAST_ANGLE_TO_TOUCH = np.pi / 3 + 1e-9
_DIFFERENCE = 1e-6


@dataclass(frozen=True)
class Problem:
    """Its methods take points, one a row: a family's parameters, and then eta."""

    objective: str
    eta_limits: tuple[float, float]  # equal, if eta is fixed
    values: dict[str, float]  # the other axes, with eps and aspect at 1
    max_angle: float
    robot: Robot | None

    @cached_property
    def model(self) -> Prescribed:
        return Prescribed(fluid_for(self.values), (*self.values, "eta"), Settings())

    @cached_property
    def solver(self) -> PrescribedSolver:
        solver = self.model.solver(self.values)
        assert isinstance(solver, PrescribedSolver)
        return solver

    @cached_property
    def _drag(self) -> float:
        assert self.robot
        return unit_of_metric(self.robot, self.model.fluid)

    @property
    def size(self) -> float:
        """The scale of the joint angles."""
        return min(self.max_angle, 1)

    @property
    def has_kinks(self) -> bool:
        """Whether the objective itself may favour corners."""
        return self.objective == "speed" and self.robot is not None and set(self.robot.limits) != {"max_power"}

    def _at(self, eta: Floats) -> Values:
        return {**self.values, "eta": eta}

    def _metrics(self, places: Floats, close: bool) -> Floats:
        """W at each (φ1, φ2, eta), shape (3, rows, points). Rows `close` to the first need only its slopes."""
        if not close or places.shape[1] == 1:
            values = self._at(places[2])
            return self.model.fluid.metric(Body.of(values, self.model.settings), values, np.moveaxis(places[:2], 0, -1))
        first = places[:, :1]
        probed = self._metrics(first + _DIFFERENCE * np.eye(3, 4, 1)[..., None], close=False)
        slopes = (probed[1:] - probed[0]) / _DIFFERENCE
        return np.asarray(probed[0] + np.einsum("krn,knij->rnij", places - first, slopes))

    def _seconds(self, family: Family, points: Floats, norm_order: float, close: bool) -> Floats:
        assert self.robot
        modes = np.tensordot(points[:, :-1], family.gauss_points, 1).swapaxes(0, 1)
        angles, rates = (np.moveaxis(to_angles(part), -1, 0) for part in (modes[:2], modes[2:]))
        metrics = self._metrics(np.array([*angles, np.broadcast_to(points[:, -1:], angles[0].shape)]), close)
        torques = np.einsum("rnij,jrn->irn", metrics, rates)
        needs = np.concatenate(list(demands(self.robot, self._drag, rates, torques).values()))
        most = np.maximum(needs.max(axis=0), 1e-300)
        return np.asarray((most * ((needs / most) ** norm_order).sum(axis=0) ** (1 / norm_order)).sum(axis=1))

    def scores(
        self, family: Family, points: Floats, norm_order: float = HIGHEST_NORM_ORDER, close: bool = False
    ) -> Floats:
        """The objective, or a root or multiple of it. Its sign tells the direction, so no climb crosses a reversal."""
        column = block_of(self.model, self._at(points[:, -1]), with_heading=not close)
        family.integrate(self.solver, points[:, :-1], column)
        if self.objective == "rotation":
            return column["rotation"]
        moved = column["displacement"]
        if family.symmetry is not BUILT_IN:
            # Such a gait may start with the middle link across its course.
            along = 1 if close else along_and_across(column, column.heading)[0]
            moved = np.copysign(np.hypot(moved, column["drift"]), along)
        if self.objective == "speed":
            return moved / self._seconds(family, points, norm_order, close)
        return moved / np.maximum(column["period"], 1e-300) if self.objective == "efficiency" else moved

    def constraints(self, family: Family, points: Floats) -> dict[str, Floats]:
        """By limit, values of shape (rows, places) that are positive where a stroke keeps it."""
        knots = np.tensordot(points[:, :-1], family.at_knots, 1)
        first, second = np.moveaxis(np.abs(to_angles(knots.swapaxes(0, 1))), -1, 0)
        # With both mirrors, φ1 is the wider throughout the first quarter.
        angles = first if family.symmetry is BUILT_IN else np.hstack([first, second])
        loop = family.symmetry.loop_constraints(family.knots, knots / self.size)
        found = {"angle": 1 - angles / self.max_angle, "loop": loop}
        if self.max_angle > _LEAST_ANGLE_TO_TOUCH:
            u, w = np.abs(np.tensordot(points[:, :-1], family.outline, 1)).swapaxes(0, 1)
            found["collision"] = self.solver.clearance(self._at(points[:, -1:]), u, w) - _CLEARANCE
        return found

    def all_constraints(self, family: Family, points: Floats) -> Floats:
        return np.hstack(list(self.constraints(family, points).values()))
