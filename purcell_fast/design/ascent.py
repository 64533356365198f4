"""Climb within one family of gaits, keeping the links apart and the joints within their bound."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from purcell_fast.arrays import Floats
from purcell_fast.design.families import Family
from purcell_fast.gaits.gait import Gait, curve_of
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.swimmers.choice import fluid_for
from purcell_fast.swimmers.objectives import OBJECTIVES
from purcell_fast.swimmers.rows import compute_points

ETA_LIMITS = (0.01, 0.99)
# A joint at π has folded back onto the middle link.
WIDEST_ANGLE = np.pi - 1e-3

_FIRST_ETA = 0.3
_ETA_SCALE = 0.05
_DIFFERENCE = 1e-4
_CLEARANCE = 1e-3
_MOST_ITERATIONS = 1000


class Summit(NamedTuple):
    gait: Gait
    parameters: Floats
    eta: float
    value: float
    displacement: float
    converged: bool


def widest_angle(gait: Gait) -> float:
    return float(np.abs(curve_of(gait).position(curve_of(gait).extremes())).sum(axis=0).max())


@dataclass
class Problem:
    objective: str
    eta: float | None  # None is free
    values: dict[str, float]  # the other axes, with eps and aspect at 1
    max_angle: float

    def __post_init__(self) -> None:
        self.fluid = fluid_for([*self.values, "eta"])

    def _speeds(self, family: Family, points: Floats) -> Floats:
        """The objective, or its root, with the displacement's sign: no search can then cross a reversal.

        A point holds the family's parameters and then eta.
        """
        column = family.integrate(self.fluid, points[:, :-1], {**self.values, "eta": points[:, -1]})
        per = np.maximum(column["period"], 1e-300) if self.objective == "efficiency" else 1
        return column["displacement"] / per

    def _clearances(self, family: Family, point: Floats) -> Floats:
        """Positive where the stroke keeps its limits."""
        (u, w), eta = np.abs(family.outline(point[:-1])), point[-1]
        within = 1 - (u + w) / self.max_angle
        # Side links can meet only past a right angle.
        if self.max_angle < np.pi / 2:
            return np.asarray(within)
        return np.append(within, self.fluid.clearance({**self.values, "eta": eta}, u, w, _CLEARANCE))

    def _feasible(self, family: Family, point: Floats) -> Floats:
        widest = np.abs(family.outline(point[:-1])).sum(axis=0).max()
        point = np.append(point[:-1] * min(self.max_angle / widest, 1), point[-1])
        while self._clearances(family, point).min() < -1e-12:
            point[:-1] *= 0.99
        return point

    def climb(self, family: Family, parameters: Floats, eta: float = _FIRST_ETA) -> Summit:
        start = self._feasible(family, np.append(parameters, self.eta or eta))
        # In these units the optimiser's first steps are short, and stay on the starting hill.
        scales = np.append(family.scales * min(self.max_angle, 1), _ETA_SCALE if self.eta is None else 0)
        axes = np.diag(scales)[scales > 0]
        stencil = _DIFFERENCE * np.vstack([np.zeros(len(axes)), np.eye(len(axes)), -np.eye(len(axes))])
        unit = self._speeds(family, start[None])[0] or 1.0

        def loss(offset: Floats) -> tuple[float, Floats]:
            values = -self._speeds(family, start + (offset + stencil) @ axes) / unit
            return values[0], np.subtract(*values[1:].reshape(2, -1)) / (2 * _DIFFERENCE)

        limits = np.array([(-np.pi, np.pi)] * len(parameters) + [ETA_LIMITS]) - start[:, None]
        found = minimize(
            loss,
            np.zeros(len(axes)),
            jac=True,
            method="SLSQP",
            bounds=limits[scales > 0] / scales[scales > 0, None],
            constraints={"type": "ineq", "fun": lambda offset: self._clearances(family, start + offset @ axes)},
            options={"ftol": 1e-13, "maxiter": _MOST_ITERATIONS},
        )
        summit = self._confirmed(family, start + found.x @ axes, bool(found.success))
        return summit if found.success else max(summit, self._confirmed(family, start, False), key=lambda s: s.value)

    def _confirmed(self, family: Family, point: Floats, converged: bool) -> Summit:
        """The constraints saw only samples. Shrink the stroke until it keeps them in between, too."""
        parameters, eta = point[:-1], float(point[-1])
        parameters = parameters * min(self.max_angle * (1 - 1e-14) / widest_angle(family.gait(parameters)), 1)
        shrink = 1e-6
        while True:
            gait = family.gait(parameters)
            stroke = Stroke(gait, {**self.values, "eta": eta})
            column = compute_points(stroke.with_steps(self.fluid.smooth_steps(stroke, 8)), {})
            if not column["collides"][0]:
                value = float(OBJECTIVES[self.objective].of(column)[0])
                return Summit(gait, parameters, eta, value, float(column["displacement"][0]), converged)
            parameters, shrink = parameters * (1 - shrink), min(2 * shrink, 0.1)
