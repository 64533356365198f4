"""Climb within one family of gaits, keeping the links apart and the joints within their bound."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from purcell_fast.design.families import Family
from purcell_fast.engine.objectives import OBJECTIVES
from purcell_fast.engine.rows import compute_points
from purcell_fast.engine.steps import generous_steps
from purcell_fast.gaits.gait import Gait
from purcell_fast.kernels.collision import overlap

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
    parameters: np.ndarray
    eta: float
    value: float
    displacement: float
    converged: bool


def widest_angle(gait: Gait) -> float:
    return float(np.abs(gait._curve.position(gait._curve.extremes())).sum(axis=0).max())


@dataclass
class Problem:
    objective: str
    eta: float | None  # None is free
    drag_ratio: float
    max_angle: float

    def _speeds(self, family: Family, points: np.ndarray) -> np.ndarray:
        """The objective, or its root, with the displacement's sign: no search can then cross a reversal.

        A point holds the family's parameters and then eta.
        """
        column = family.integrate(points[:, :-1], points[:, -1], self.drag_ratio).column
        per = np.maximum(column("period"), 1e-300) if self.objective == "efficiency" else 1
        return column("displacement") / per

    def _clearances(self, family: Family, point: np.ndarray) -> np.ndarray:
        """Positive where the stroke keeps its limits."""
        (u, w), eta = np.abs(family.outline(point[:-1])), point[-1]
        within = 1 - (u + w) / self.max_angle
        # Side links can meet only past a right angle.
        if self.max_angle < np.pi / 2:
            return within
        return np.append(within, 2 * eta / (1 - eta) - _CLEARANCE - overlap(u, w, 1, 1).clip(-2, 4))

    def _feasible(self, family: Family, point: np.ndarray) -> np.ndarray:
        widest = np.abs(family.outline(point[:-1])).sum(axis=0).max()
        point = np.append(point[:-1] * min(self.max_angle / widest, 1), point[-1])
        while self._clearances(family, point).min() < -1e-12:
            point[:-1] *= 0.99
        return point

    def climb(self, family: Family, parameters: np.ndarray, eta: float = _FIRST_ETA) -> Summit:
        start = self._feasible(family, np.append(parameters, self.eta or eta))
        # In these units the optimiser's first steps are short, and stay on the starting hill.
        scales = np.append(family.scales * min(self.max_angle, 1), _ETA_SCALE if self.eta is None else 0)
        axes = np.diag(scales)[scales > 0]
        stencil = _DIFFERENCE * np.vstack([np.zeros(len(axes)), np.eye(len(axes)), -np.eye(len(axes))])
        unit = self._speeds(family, start[None])[0] or 1.0

        def loss(offset: np.ndarray) -> tuple[float, np.ndarray]:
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

    def _confirmed(self, family: Family, point: np.ndarray, converged: bool) -> Summit:
        """The constraints saw only samples. Shrink the stroke until it keeps them in between, too."""
        parameters, eta = point[:-1], float(point[-1])
        parameters = parameters * min(self.max_angle * (1 - 1e-14) / widest_angle(family.gait(parameters)), 1)
        shrink = 1e-6
        while True:
            gait = family.gait(parameters)
            steps = generous_steps(gait._curve, self.drag_ratio, 1, 1)
            column = compute_points(gait._curve, eta, 1, self.drag_ratio, 1, steps).column
            if not column("collides")[0]:
                value = float(OBJECTIVES[self.objective].of(column)[0])
                return Summit(gait, parameters, eta, value, float(column("displacement")[0]), converged)
            parameters, shrink = parameters * (1 - shrink), min(2 * shrink, 0.1)
