"""Climb within one family of gaits: a single loop, with the links apart and the joints within their bound.

The optimiser is SciPy's SLSQP, the sequential quadratic programming of Kraft, DFVLR-FB 88-28 (1988).
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from purcell_fast.arrays import Floats
from purcell_fast.design.families import Family, Path
from purcell_fast.design.problem import HIGHEST_NORM_ORDER, Problem

_ETA_SCALE = 0.05
_DIFFERENCE = 1e-6
_MOST_ITERATIONS = 600
# A point counts as within the limits if it passes none by more than this. `optima.confirmed` takes up the rest.
_CONSTRAINT_TOLERANCE = 1e-6
# A climb ends when this many trials in a row have gained less than its tolerance allows.
_IDLE_TRIALS = 20


class Candidate(NamedTuple):
    """A member of a family, at some eta."""

    family: Family
    parameters: Floats
    eta: float
    converged: bool = False

    @property
    def point(self) -> Floats:
        return np.append(self.parameters, self.eta)

    @property
    def path(self) -> Path:
        return self.family.path(self.parameters)

    def within(self, family: Family) -> "Candidate":
        return Candidate(family, family.fit(self.path), self.eta)


def repaired(
    candidate: Candidate, repair: Callable[[Floats, float], Floats], is_feasible: Callable[[Candidate], bool]
) -> Candidate:
    """Apply `repair` to the parameters in growing shares, until the candidate keeps the limit."""
    share = 1e-7
    for _ in range(1000):
        if is_feasible(candidate):
            return candidate
        candidate, share = candidate._replace(parameters=repair(candidate.parameters, share)), min(2 * share, 0.02)
    raise AssertionError("a small, plain loop keeps every limit")


def rounder(candidate: Candidate) -> Callable[[Floats, float], Floats]:
    """A repair that draws a path toward the plain loop of the same extent."""
    symmetry, points = candidate.family.symmetry, candidate.path(np.linspace(0, 2 * np.pi, 257))
    radii, centre = np.ptp(points, axis=1)[:, None] / 2, (points.max(axis=1) + points.min(axis=1))[:, None] / 2
    plain = candidate.family.fit(lambda t: centre + np.maximum(radii, 0.2 * radii.max()) * symmetry.plain(t))
    return lambda parameters, share: parameters + share * (plain - parameters)


def smaller(parameters: Floats, share: float) -> Floats:
    return parameters * (1 - share)


def _feasible(problem: Problem, candidate: Candidate) -> Candidate:
    def least(limit: str, trial: Candidate) -> float:
        return float(problem.constraints(trial.family, trial.point[None]).get(limit, np.ones(1)).min())

    # A loop that is very small beside the bound would count as all neck.
    extent = np.ptp(candidate.path(candidate.family.symmetry.arc(16)), axis=1).max()
    candidate = candidate._replace(parameters=candidate.parameters * max(0.2 * problem.size / extent, 1))
    candidate = repaired(candidate, rounder(candidate), lambda trial: least("loop", trial) > -_CONSTRAINT_TOLERANCE)
    candidate = candidate._replace(parameters=candidate.parameters / max(1 - least("angle", candidate), 1))
    return repaired(candidate, smaller, lambda trial: least("collision", trial) > -_CONSTRAINT_TOLERANCE)


class _Stalled(Exception):
    """The climb has stopped gaining."""


class _Climb:
    """In the units of its offsets the optimiser's first steps are short, and stay on the starting hill."""

    def __init__(self, problem: Problem, start: Candidate, tolerance: float, norm_order: float) -> None:
        self.problem, self.family, self.origin = problem, start.family, start.point
        self.tolerance, self.norm_order = tolerance, norm_order
        self.scales = np.append(self.family.scales * problem.size, _ETA_SCALE * (np.ptp(problem.eta_limits) > 0))
        self.axes = np.diag(self.scales)[self.scales > 0]
        self._stencil = _DIFFERENCE * np.eye(len(self.axes) + 1, len(self.axes), -1)
        scores = self._scores(np.zeros(len(self.axes)))
        steepness = np.linalg.norm(scores[1:] - scores[0]) / _DIFFERENCE
        self.unit = np.copysign(max(abs(scores[0]), steepness, 1e-300), scores[0])
        self.best, self.heights = self.origin, [scores[0] / self.unit]
        self._last = np.full(len(self.axes), np.nan), np.zeros(0)

    def _around(self, offset: Floats) -> Floats:
        return np.asarray(self.origin + (offset + self._stencil) @ self.axes)

    def _scores(self, offset: Floats) -> Floats:
        return self.problem.scores(self.family, self._around(offset), self.norm_order, close=True)

    def _constraints_around(self, offset: Floats) -> Floats:
        """Each trial asks for these three times."""
        if not np.array_equal(offset, self._last[0]):
            self._last = offset.copy(), self.problem.all_constraints(self.family, self._around(offset))
        return self._last[1]

    def all_constraints(self, offset: Floats) -> Floats:
        return np.asarray(self._constraints_around(offset)[0])

    def constraint_slopes(self, offset: Floats) -> Floats:
        found = self._constraints_around(offset)
        return np.asarray((found[1:] - found[0]).T / _DIFFERENCE)

    def loss(self, offset: Floats) -> tuple[float, Floats]:
        heights = self._scores(offset) / self.unit
        if self.all_constraints(offset).min() > -_CONSTRAINT_TOLERANCE:
            if heights[0] > self.heights[-1]:
                self.best = self._around(offset)[0]
            self.heights.append(max(heights[0], self.heights[-1]))
            recent = self.heights[-_IDLE_TRIALS:]
            if len(self.heights) > _IDLE_TRIALS and recent[0] > recent[-1] * (1 - self.tolerance):
                raise _Stalled
        return -heights[0], (heights[0] - heights[1:]) / _DIFFERENCE


def climb(
    problem: Problem, start: Candidate, tolerance: float = 1e-10, norm_order: float = HIGHEST_NORM_ORDER
) -> Candidate:
    """Return the best candidate within the limits that SLSQP meets. Gains below the share `tolerance` end the climb."""
    state = _Climb(problem, _feasible(problem, start), tolerance, norm_order)
    limits = np.array([(-np.pi, np.pi)] * len(start.parameters) + [problem.eta_limits]) - state.origin[:, None]
    free, converged = state.scales > 0, True
    with suppress(_Stalled):
        found = minimize(
            state.loss,
            np.zeros(free.sum()),
            jac=True,
            method="SLSQP",
            bounds=limits[free] / state.scales[free, None],
            constraints={"type": "ineq", "fun": state.all_constraints, "jac": state.constraint_slopes},
            options={"ftol": tolerance / 100, "maxiter": _MOST_ITERATIONS},
        )
        converged = bool(found.success)
    eta = float(np.clip(state.best[-1], *problem.eta_limits))
    return Candidate(start.family, state.best[:-1], eta, converged)
