"""Where climbs begin: at the best square and circle, at a user's gait, or at seeded random loops."""

import warnings
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.design.ascent import Candidate, climb
from purcell_fast.design.families import Family, Path, fourier_family, multiples_of
from purcell_fast.design.optima import Optimum, confirmed
from purcell_fast.design.problem import Problem
from purcell_fast.design.symmetry import Symmetry, symmetries_for
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.gait import Gait, curve_of
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.purcell.modes import to_modes

USUAL_ETA = 0.3

_TRIED_ETAS = np.array([0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9])
_TRIED_SIZES = 12
_DRAWS = 1024
_SAMPLES = 2048
# The share of a start by which it may depart from a symmetry and still have it, and that which deserves a warning.
_SLIGHT_CHANGE, _NOTABLE_CHANGE = 0.05, 0.2


def _etas(problem: Problem) -> Floats:
    return np.unique(_TRIED_ETAS.clip(*problem.eta_limits))


def _scored(problem: Problem, family: Family, points: Floats) -> tuple[Floats, Floats]:
    """Those of the points that keep the limits, and their scores."""
    kept = points[problem.all_constraints(family, points).min(axis=1) >= -1e-12]
    return kept, problem.scores(family, kept) if len(kept) else np.zeros(0)


class Multiples:
    """The square or the circle, tried at many sizes and etas."""

    def __init__(self, problem: Problem, shape: Gait) -> None:
        self.problem, self.family = problem, multiples_of(shape)
        sizes = problem.max_angle * np.arange(1, _TRIED_SIZES + 1) / _TRIED_SIZES
        tried = np.array([(size, eta) for size in sizes for eta in _etas(problem)])
        self._points, self._scores = _scored(problem, self.family, tried)
        self.small_sign = int(np.sign(self._scores[0]))  # the direction of small strokes
        self._best: dict[int, Optimum | None] = {}

    def best(self, sign: int) -> Optimum | None:
        if sign not in self._best:
            size, eta = self._points[np.argmax(sign * self._scores)]
            start, exists = Candidate(self.family, np.array([size]), eta), (sign * self._scores).max() > 0
            tolerance = 1e-5 if self.problem.has_kinks else 1e-10
            self._best[sign] = confirmed(self.problem, climb(self.problem, start, tolerance)) if exists else None
        return self._best[sign]


class SymmetricFit(NamedTuple):
    """The path with a symmetry that is nearest to another."""

    symmetry: Symmetry
    path: Path
    residual: float  # the share by which they differ
    sense: int  # −1 if the other runs the opposite way
    is_loop: bool


def symmetric_fit(points: Floats, symmetry: Symmetry) -> SymmetricFit:
    """For (u, w) at even steps round a closed path."""
    t = np.linspace(0, 2 * np.pi, points.shape[1], endpoint=False)
    u, w = np.fft.rfft(points)[[0, 1], [1, symmetry.lobes]] * 2 / len(t)
    # For each place at which the path could begin, how much it has of the plain loop's two waves.
    along, across = (u * np.exp(1j * t)).real, -(w * np.exp(1j * symmetry.lobes * t)).imag
    first = int(np.argmax(along + np.abs(across)))
    sense = -1 if across[first] < 0 else 1
    aligned = points[:, (first + sense * np.arange(len(t))) % len(t)]
    kept = symmetry.symmetric_part(aligned)
    area = (u * w.conjugate()).imag if symmetry.lobes == 1 else along[first] * across[first]
    return SymmetricFit(
        symmetry,
        lambda at: np.array([np.interp(at, t, row, period=2 * np.pi) for row in kept]),
        float(np.linalg.norm(aligned - kept) / np.linalg.norm(aligned)),
        sense,
        abs(area) > 1e-6 * np.square(points).max(),
    )


def _samples(gait: Gait, evenly: bool) -> Floats:
    """(u, w) round the path, at even steps of its own parameter or of its length."""
    curve = curve_of(gait)
    t = np.linspace(0, curve.duration, _SAMPLES + 1)
    if evenly:
        travelled = np.append(0, np.cumsum(np.hypot(*np.diff(curve.position(t), axis=0).T)))
        t = np.interp(np.linspace(0, travelled[-1], len(t)), travelled, t)
    return to_modes(curve.position(t[:-1]))


def most_symmetric(problem: Problem, gait: Gait) -> SymmetricFit:
    """Of the symmetries that are searched, the first that the path has. Failing that, the usual one or the nearest."""
    tried = [symmetric_fit(_samples(gait, evenly=True), symmetry) for symmetry in symmetries_for(problem.objective)]
    loops = [each for each in tried if each.is_loop] or tried
    fallback = min(loops, key=lambda each: each.residual) if problem.objective == "rotation" else loops[0]
    return next((each for each in loops if each.residual < _SLIGHT_CHANGE), fallback)


def given_start(problem: Problem, gait: Gait, harmonics: int) -> tuple[Candidate, int]:
    """Return the candidate nearest to a user's gait, and −1 if that runs the opposite way."""
    Body.like(problem.values, problem.model.settings).check_fits(gait, "start")
    nearest = most_symmetric(problem, gait)
    if not nearest.is_loop:
        cause = "its symmetric part encloses no area. Start from a single loop about (0, 0)."
        raise InputError(f"{named('start')} {gait.name}: {cause}")
    if nearest.residual > _NOTABLE_CHANGE:
        warnings.warn(
            f"The search is over symmetric gaits, so it starts from the one nearest to {gait.name}, which differs "
            f"from it by {nearest.residual:.0%}.",
            stacklevel=4,
        )
    # The gait's own parameter suits its own harmonics, if it has the symmetry too.
    if (as_written := symmetric_fit(_samples(gait, evenly=False), nearest.symmetry)).residual < _SLIGHT_CHANGE:
        nearest = as_written
    family = fourier_family(nearest.symmetry, harmonics)
    return Candidate(family, family.fit(nearest.path), float(np.clip(USUAL_ETA, *problem.eta_limits))), nearest.sense


def random_starts(problem: Problem, family: Family, signs: tuple[int, ...], count: int) -> list[Candidate]:
    """Score many random loops in one call of the kernel. For each sign, take the best of each of `count` sizes."""
    random, symmetry, widest = np.random.default_rng(0), family.symmetry, problem.max_angle
    one_by_one = [
        family.fit(lambda t, row=row: row[:2, None] * symmetry.plain(t) + row[2:, None])  # type: ignore[misc]
        for row in np.eye(4)
    ]
    offsets = random.uniform(0.2, 0.8, (_DRAWS, 1)) * widest * np.array(symmetry.free_centre)
    radii = random.uniform(0.05, 1, (_DRAWS, 2)) * (widest - offsets.max(axis=1, keepdims=True))
    wobble = random.normal(size=(_DRAWS, len(family.scales))) * family.scales * radii.min(axis=1, keepdims=True)
    etas = random.choice(_etas(problem)[:5], (_DRAWS, 1))
    drawn = np.hstack([np.hstack([radii, offsets]) @ one_by_one + wobble / 2, etas])
    points, scores = _scored(problem, family, drawn[np.argsort(radii[:, 0])])
    lots = [lot for sign in signs for lot in np.array_split(np.flatnonzero(sign * scores > 0), count) if len(lot)]
    best = (points[lot[np.abs(scores[lot]).argmax()]] for lot in lots)
    return [Candidate(family, point[:-1], point[-1]) for point in best]
