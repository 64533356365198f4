"""Where climbs begin: at the best square, circle or wave, at a user's gait, or at seeded random loops."""

import warnings
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.design.ascent import Candidate, climb
from purcell_fast.design.families import Family, Path, fourier_family, in_modes, multiples_of, wave_family
from purcell_fast.design.optima import Optimum, confirmed
from purcell_fast.design.problem import Problem
from purcell_fast.design.symmetry import HALF_TURN, Symmetry
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.gait import Gait, curve_of
from purcell_fast.inputs.values import as_value

_TRIED_WAVES = np.array([0.25, 0.5, 0.75, 1, 1.4, 2])
_TRIED_SIZES = 12
_DRAWS = 1024
_SAMPLES = 2048
# The share of a start by which it may depart from a symmetry and still have it, and that which deserves a warning.
_SLIGHT_CHANGE, _NOTABLE_CHANGE = 0.05, 0.2


def _candidate(family: Family, point: Floats) -> Candidate:
    return Candidate(family, point[: len(family.scales)], point[len(family.scales) :])


def _scored(problem: Problem, family: Family, points: Floats) -> tuple[Floats, Floats]:
    """Those of the points that keep the limits, and their scores."""
    kept = points[problem.all_constraints(family, points).min(axis=1) >= -1e-12]
    return kept, problem.scores(family, kept) if len(kept) else np.zeros(0)


class Rival:
    """A plain gait, tried with many parameters and proportions. The first of them is a small stroke."""

    def __init__(self, problem: Problem, family: Family, parameters: Floats) -> None:
        self.problem, self.family = problem, family
        tried = np.array([np.append(row, proportions) for row in parameters for proportions in problem.lengths.tried])
        self._points, self._scores = _scored(problem, family, tried)
        self.small_sign = int(np.sign(self._scores[0]))  # the direction of small strokes
        self._best: dict[int, Optimum | None] = {}

    def best(self, sign: int) -> Optimum | None:
        if sign not in self._best:
            start = _candidate(self.family, self._points[np.argmax(sign * self._scores)])
            exists = (sign * self._scores).max() > 0
            tolerance = 1e-5 if self.problem.has_kinks else 1e-10
            self._best[sign] = confirmed(self.problem, climb(self.problem, start, tolerance)) if exists else None
        return self._best[sign]


def multiples(problem: Problem, shape: Gait) -> Rival:
    """The square or the circle."""
    sizes = problem.max_angle * np.arange(1, _TRIED_SIZES + 1) / _TRIED_SIZES
    return Rival(problem, multiples_of(shape, problem.symmetries[0]), sizes[:, None])


def checked_waves(problem: Problem, given: object) -> float | None:
    """With no wavelengths, or with one for every two links, a wave stands. More only look like fewer."""
    waves, most = None if given is None else as_value("waves", given), (problem.joints + 1) / 2
    if waves is not None and not 0.01 <= waves <= most - 0.01:
        cause = f"on {problem.joints + 1} links a wave travels only with more than 0 and fewer than {most:g}"
        raise InputError(f"{named('waves')} {given}: {cause}. Give a number well between those, or leave it out.")
    return waves


def travelling_waves(problem: Problem, waves: float | None) -> Rival:
    """Those with so many wavelengths on the body, or with any usual number."""
    links = problem.joints + 1
    each = (_TRIED_WAVES[links > 2 * _TRIED_WAVES] if waves is None else np.array([waves]))[:, None] / links
    # A joint bends by 2 eps sin(half the phase of a link). Links that tilt by less than π/2 cannot cross.
    widest = np.minimum(problem.max_angle / (2 * np.sin(np.pi * each)), np.pi / 2)
    sizes = widest * np.linspace(0, 1, _TRIED_SIZES // 2 + 1)[1:]
    parameters = np.column_stack([sizes.ravel(), (sizes * each).ravel()])
    return Rival(problem, wave_family(problem.symmetries[0], problem.joints), parameters)


class SymmetricFit(NamedTuple):
    """The path with a symmetry that is nearest to another."""

    symmetry: Symmetry
    path: Path
    residual: float  # the share by which they differ
    sense: int  # −1 if the other runs the opposite way
    is_loop: bool


def _fit_of(symmetry: Symmetry, points: Floats, kept: Floats, sense: int, is_loop: bool) -> SymmetricFit:
    t = np.linspace(0, 2 * np.pi, points.shape[1], endpoint=False)
    return SymmetricFit(
        symmetry,
        lambda at: np.array([np.interp(at, t, row, period=2 * np.pi) for row in kept]),
        float(np.linalg.norm(points - kept) / np.linalg.norm(points)),
        sense,
        is_loop,
    )


def symmetric_fit(points: Floats, symmetry: Symmetry) -> SymmetricFit:
    """For the modes at even steps round a closed path."""
    if len(points) > 2:
        return _half_turn_fit(points)
    t = np.linspace(0, 2 * np.pi, points.shape[1], endpoint=False)
    u, w = np.fft.rfft(points)[[0, 1], [1, symmetry.lobes]] * 2 / len(t)
    # For each place at which the path could begin, how much it has of the plain loop's two waves.
    along, across = (u * np.exp(1j * t)).real, -(w * np.exp(1j * symmetry.lobes * t)).imag
    first = int(np.argmax(along + np.abs(across)))
    sense = -1 if across[first] < 0 else 1
    aligned = points[:, (first + sense * np.arange(len(t))) % len(t)]
    kept = symmetry.symmetric_part(aligned)
    area = (u * w.conjugate()).imag if symmetry.lobes == 1 else along[first] * across[first]
    return _fit_of(symmetry, aligned, kept, sense, abs(area) > 1e-6 * np.square(points).max())


def _half_turn_fit(points: Floats) -> SymmetricFit:
    """For any number of modes. This symmetry holds wherever a path begins, and whichever way it runs."""
    kept = HALF_TURN.symmetric_part(points.reshape(-1, 2, points.shape[1])).reshape(points.shape)
    areas = kept @ np.roll(kept, 1, axis=1).T
    return _fit_of(HALF_TURN, points, kept, 1, np.abs(areas - areas.T).max() > 1e-6 * np.square(points).max())


def _samples(gait: Gait, evenly: bool) -> Floats:
    """The modes round the path, at even steps of its own parameter or of its length."""
    curve = curve_of(gait)
    t = np.linspace(0, curve.duration, _SAMPLES + 1)
    if evenly:
        travelled = np.append(0, np.cumsum(np.hypot.reduce(np.diff(curve.position(t), axis=0), axis=1)))
        t = np.interp(np.linspace(0, travelled[-1], len(t)), travelled, t)
    return np.ascontiguousarray(in_modes(curve.position(t[:-1])).T)


def most_symmetric(problem: Problem, gait: Gait) -> SymmetricFit:
    """Of the symmetries that are searched, the first that the path has. Failing that, the usual one or the nearest."""
    tried = [symmetric_fit(_samples(gait, evenly=True), symmetry) for symmetry in problem.symmetries]
    loops = [each for each in tried if each.is_loop] or tried
    fallback = min(loops, key=lambda each: each.residual) if problem.objective == "rotation" else loops[0]
    return next((each for each in loops if each.residual < _SLIGHT_CHANGE), fallback)


def given_start(problem: Problem, gait: Gait, harmonics: int) -> tuple[Candidate, int]:
    """Return the candidate nearest to a user's gait, and −1 if that runs the opposite way."""
    problem.lengths.like.check_fits(gait, "start")
    nearest = most_symmetric(problem, gait)
    if not nearest.is_loop:
        cause = "its symmetric part encloses no area. Start from a single loop about the straight shape."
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
    family = fourier_family(nearest.symmetry, problem.joints, harmonics)
    return Candidate(family, family.fit(nearest.path), problem.lengths.usual), nearest.sense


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
    proportions = random.choice(problem.lengths.tried[:5], _DRAWS)
    drawn = np.hstack([np.hstack([radii, offsets]) @ one_by_one + wobble / 2, proportions])
    points, scores = _scored(problem, family, drawn[np.argsort(radii[:, 0])])
    lots = [lot for sign in signs for lot in np.array_split(np.flatnonzero(sign * scores > 0), count) if len(lot)]
    best = (points[lot[np.abs(scores[lot]).argmax()]] for lot in lots)
    return [_candidate(family, point) for point in best]
