"""The two searches: up the nearest hill, or up many from seeded starts."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from purcell_fast.arrays import Advance
from purcell_fast.design.ascent import Candidate, climb
from purcell_fast.design.families import Family, fourier_family
from purcell_fast.design.optima import Optimum, best_of, best_polygon, confirmed, polished, polishing_climbs
from purcell_fast.design.problem import Problem
from purcell_fast.design.starts import Rival, most_symmetric, multiples, random_starts, travelling_waves
from purcell_fast.design.symmetry import BUILT_IN, Symmetry
from purcell_fast.gaits.gait import CIRCLE, SQUARE
from purcell_fast.runner.progress import progress_meter

_COARSE_HARMONICS = 7
_COARSE_TOLERANCE, _COARSE_NORM_ORDER = 1e-4, 16
# For each direction: in the usual symmetry, and in each other.
_STARTS, _OTHER_STARTS = 8, 4
# Two optima are one if they differ by less than this share of their value, and this much in each link's length.
_SAME_VALUE, _SAME_LENGTH = 0.01, 0.03


def _same(one: Optimum, other: Optimum) -> bool:
    alike = one.sign == other.sign and one.candidate.family.symmetry is other.candidate.family.symmetry
    near = bool(np.abs(one.lengths - other.lengths).max() < _SAME_LENGTH)
    return alike and near and other.value > one.value * (1 - _SAME_VALUE)


def _distinct(optima: Iterable[Optimum]) -> list[Optimum]:
    """Best first. Each counts the starts of those that it stands for."""
    kept: list[Optimum] = []
    for optimum in sorted(optima, key=lambda optimum: -optimum.value):
        twin = next((number for number, better in enumerate(kept) if _same(better, optimum)), None)
        if twin is None:
            kept.append(optimum)
        else:
            kept[twin] = kept[twin]._replace(starts=kept[twin].starts + optimum.starts)
    return kept


@dataclass(frozen=True)
class Search:
    problem: Problem
    harmonics: int
    sign: int | None  # of the direction that is wanted
    progress: bool
    waves: float | None = None  # where the search for the best wave begins
    has_wave: bool = False  # whether that wave is sought. It then takes the circle's place as the start

    @cached_property
    def shapes(self) -> tuple[Rival, Rival]:
        return multiples(self.problem, SQUARE), multiples(self.problem, CIRCLE)

    @cached_property
    def wave(self) -> Optimum:
        rival = travelling_waves(self.problem, self.waves)
        best = rival.best(rival.small_sign)
        assert best
        return best

    def _meter(self, label: str, climbs: int) -> AbstractContextManager[Advance]:
        return progress_meter(label, climbs, 0, self.progress, unit="climbs")

    def _smooth(self, symmetry: Symmetry) -> Family:
        return fourier_family(symmetry, self.problem.joints, self.harmonics)

    def _coarse(self, symmetry: Symmetry) -> Family:
        return fourier_family(symmetry, self.problem.joints, min(self.harmonics, _COARSE_HARMONICS), coarse=True)

    def _wanted(self, optima: Iterable[Optimum]) -> list[Optimum]:
        return [optimum for optimum in optima if self.sign in (None, optimum.sign)]

    def _from_built_in(self, sign: int, advance: Advance) -> list[Optimum]:
        """Climb from the best circle. Under a tight bound the best stroke runs along it, so try the square too."""
        square, circle = (shape.best(sign) for shape in self.shapes)
        advance(1)
        if (first := circle or square) is None:
            return []
        best = polished(self.problem, first.candidate.within(self._smooth(self.problem.symmetries[0])), advance)
        if square and best.value < square.value * (1 + 1e-9):
            best = best_of(square, best, best_polygon(self.problem, square.candidate))
        return [best_of(best, first)]

    def _from_wave(self, advance: Advance) -> list[Optimum]:
        start = self.wave.candidate.within(self._smooth(self.problem.symmetries[0]))
        advance(1)
        return [best_of(polished(self.problem, start, advance), self.wave)]

    def _plain_eight(self) -> Candidate:
        family, radii = self._smooth(self.problem.symmetries[0]), self.problem.size * np.array([[1], [0.4]])
        return Candidate(family, family.fit(lambda t: radii * family.symmetry.plain(t)), self.problem.lengths.usual)

    def nearby(self, start: Candidate | None) -> list[Optimum]:
        if start is None and self.problem.objective != "rotation":
            with self._meter("optimize", 1 + polishing_climbs(self.problem)) as advance:
                if self.has_wave:
                    return self._wanted(self._from_wave(advance))
                return self._wanted(self._from_built_in(self.sign or self.shapes[0].small_sign, advance))
        with self._meter("optimize", polishing_climbs(self.problem)) as advance:
            return self._wanted([polished(self.problem, start or self._plain_eight(), advance)])

    def _coarse_climb(self, start: Candidate) -> Optimum:
        """A climb with less symmetry often ends at a gait with more, and is then counted there."""
        optimum = confirmed(self.problem, climb(self.problem, start, _COARSE_TOLERANCE, _COARSE_NORM_ORDER))
        nearest = most_symmetric(self.problem, optimum.stroke.gait)
        if nearest.symmetry is not BUILT_IN or start.family.symmetry is BUILT_IN:
            return optimum
        family = self._coarse(BUILT_IN)
        return self._coarse_climb(Candidate(family, family.fit(nearest.path), optimum.candidate.proportions))

    def everywhere(self, start: Candidate | None) -> list[Optimum]:
        problem, signs = self.problem, (self.sign,) if self.sign else (1, -1)
        starts = [] if start is None else [start]
        for number, symmetry in enumerate(problem.symmetries):
            starts += random_starts(problem, self._coarse(symmetry), signs, _OTHER_STARTS if number else _STARTS)
        ends, optima = [], []
        with self._meter("optimize, from seeded starts", len(starts)) as advance:
            for each in starts:
                ends.append(self._coarse_climb(each))
                advance(1)
        ends = _distinct(self._wanted(ends))
        with self._meter("optimize, polishing", len(ends) + 1) as advance:
            for end in ends:
                fine = end.candidate.within(self._smooth(end.candidate.family.symmetry))
                optima.append(polished(problem, fine)._replace(starts=end.starts))
                advance(1)
            # So the global search is never worse than the local one.
            optima += replace(self, progress=False).nearby(None)
        return _distinct(self._wanted(optima))
