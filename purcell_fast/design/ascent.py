"""Climb within one family of gaits: with the links apart, the joints within their bound, and two joints on one loop.

The optimiser is SciPy's SLSQP, the sequential quadratic programming of Kraft, DFVLR-FB 88-28 (1988).
"""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from purcell_fast.arrays import Advance, Floats
from purcell_fast.design.families import Family, Path
from purcell_fast.design.problem import HIGHEST_NORM_ORDER, Problem

_DIFFERENCE = 1e-6
# For each pair of joints.
_MOST_ITERATIONS = 600
# A point counts as within the limits if it passes none by more than this. `optima.confirmed` takes up the rest.
_CONSTRAINT_TOLERANCE = 1e-6
# A climb ends when this many trials in a row have gained less than its tolerance allows.
_IDLE_TRIALS = 20
# Many joints have thousands of limits, and most are far off. SLSQP is told only of those with less room than this.
_NEAR = 0.1
# Links that have crossed deeply show no way back. So a trial that passes a limit by more than this
# scores nothing, and SLSQP shortens its step.
_DEEP = 0.1


class Candidate(NamedTuple):
    """A member of a family, on some body."""

    family: Family
    parameters: Floats
    proportions: Floats
    converged: bool = False

    @property
    def point(self) -> Floats:
        return np.append(self.parameters, self.proportions)

    @property
    def path(self) -> Path:
        return self.family.path(self.parameters)

    def within(self, family: Family) -> "Candidate":
        return Candidate(family, family.fit(self.path), self.proportions)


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
    if problem.joints == 2:
        candidate = repaired(candidate, rounder(candidate), lambda trial: least("loop", trial) > -_CONSTRAINT_TOLERANCE)
    candidate = candidate._replace(parameters=candidate.parameters / max(1 - least("angle", candidate), 1))
    return repaired(candidate, smaller, lambda trial: least("collision", trial) > -_CONSTRAINT_TOLERANCE)


class _Stalled(Exception):
    """The climb has stopped gaining."""


class _Strayed(Exception):
    """A trial has passed a limit of which SLSQP was not told."""


class _Climb:
    """In the units of its offsets the optimiser's first steps are short, and stay on the starting hill."""

    def __init__(
        self, problem: Problem, start: Candidate, tolerance: float, norm_order: float, advance: Advance
    ) -> None:
        self.problem, self.family, self.origin = problem, start.family, start.point
        self.tolerance, self.norm_order, self.advance = tolerance, norm_order, advance
        self.scales = np.append(self.family.scales * problem.size, problem.lengths.scales)
        self.axes = np.diag(self.scales)[self.scales > 0]
        self._stencil = _DIFFERENCE * np.eye(len(self.axes) + 1, len(self.axes), -1)
        scores = self._scores(np.zeros(len(self.axes)))
        steepness = np.linalg.norm(scores[1:] - scores[0]) / _DIFFERENCE
        self.unit = np.copysign(max(abs(scores[0]), steepness, 1e-300), scores[0])
        self.best, self.heights = np.zeros(len(self.axes)), [scores[0] / self.unit]
        self._last = np.full(len(self.axes), np.nan), np.zeros(0)
        self.watched = (problem.all_constraints(self.family, self.origin[None])[0] < _NEAR) | (problem.joints == 2)

    def _around(self, offset: Floats) -> Floats:
        return np.asarray(self.origin + (offset + self._stencil) @ self.axes)

    def _scores(self, offset: Floats) -> Floats:
        return self.problem.scores(self.family, self._around(offset), self.norm_order, close=True)

    def _constraints_around(self, offset: Floats) -> Floats:
        """Each trial asks for these three times."""
        if not np.array_equal(offset, self._last[0]):
            found = self.problem.all_constraints(self.family, self._around(offset)[: None if self.watched.any() else 1])
            if found[0, ~self.watched].min(initial=0) < 0:
                self.watched |= found[0] < _NEAR
                self._last = np.full(len(offset), np.nan), np.zeros(0)
                raise _Strayed
            self._last = offset.copy(), found[:, self.watched]
        return self._last[1]

    def all_constraints(self, offset: Floats) -> Floats:
        return np.asarray(self._constraints_around(offset)[0])

    def constraint_slopes(self, offset: Floats) -> Floats:
        found = self._constraints_around(offset)
        return np.asarray((found[1:] - found[0]).T / _DIFFERENCE)

    def loss(self, offset: Floats) -> tuple[float, Floats]:
        self.advance(0)
        room = self.all_constraints(offset).min(initial=0)
        if room < -_DEEP:
            return 0.0, np.zeros(len(offset))
        heights = self._scores(offset) / self.unit
        if room > -_CONSTRAINT_TOLERANCE:
            if heights[0] > self.heights[-1]:
                self.best = offset.copy()
            self.heights.append(max(heights[0], self.heights[-1]))
            recent = self.heights[-_IDLE_TRIALS:]
            if len(self.heights) > _IDLE_TRIALS and recent[0] > recent[-1] * (1 - self.tolerance):
                raise _Stalled
        return -heights[0], (heights[0] - heights[1:]) / _DIFFERENCE

    def run(self) -> bool:
        """Return whether the climb has converged."""
        limits = np.vstack([np.tile([-np.pi, np.pi], (len(self.family.scales), 1)), self.problem.lengths.limits])
        free, kept = self.scales > 0, {"type": "ineq", "fun": self.all_constraints, "jac": self.constraint_slopes}
        most = _MOST_ITERATIONS * self.problem.joints // 2
        # In older SciPy, SLSQP can pass a bound by a rounding error. It steps back, and says so.
        warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning, "scipy")
        while True:
            try:
                found = minimize(
                    self.loss,
                    self.best,
                    jac=True,
                    method="SLSQP",
                    bounds=(limits - self.origin[:, None])[free] / self.scales[free, None],
                    constraints=kept if self.watched.any() else (),
                    options={"ftol": self.tolerance / 100, "maxiter": most},
                )
            except _Strayed:
                continue
            except _Stalled:
                return True
            return bool(found.success)


def climb(
    problem: Problem,
    start: Candidate,
    tolerance: float = 1e-10,
    norm_order: float = HIGHEST_NORM_ORDER,
    advance: Advance = lambda _: None,
) -> Candidate:
    """Return the best candidate within the limits that SLSQP meets. Gains below the share `tolerance` end the climb.

    `advance` is told of each trial, though no climb has ended, so that a long one shows signs of life.
    """
    state = _Climb(problem, _feasible(problem, start), max(tolerance, problem.least_gain), norm_order, advance)
    converged = state.run()
    parameters, proportions = np.split(state.origin + state.best @ state.axes, [len(start.parameters)])
    return Candidate(start.family, parameters, proportions.clip(*problem.lengths.limits.T), converged)
