"""The two searches: up the nearest hill, or up many from seeded starts."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from purcell_fast.design.ascent import Candidate, climb
from purcell_fast.design.families import fourier_family
from purcell_fast.design.optima import Optimum, best_of, best_polygon, confirmed, polished, polishing_climbs
from purcell_fast.design.problem import Problem
from purcell_fast.design.starts import USUAL_ETA, Multiples, most_symmetric, random_starts
from purcell_fast.design.symmetry import BUILT_IN, EIGHT, symmetries_for
from purcell_fast.gaits.gait import CIRCLE, SQUARE
from purcell_fast.runner.progress import progress_meter

_COARSE_HARMONICS = 7
_COARSE_TOLERANCE, _COARSE_NORM_ORDER = 1e-4, 16
# For each direction: in the usual symmetry, and in each other.
_STARTS, _OTHER_STARTS = 8, 4
# Two optima are one if they differ by less than this share of their value, and this much in eta.
_SAME_VALUE, _SAME_ETA = 0.01, 0.03

Item = TypeVar("Item")


def _same(one: Optimum, other: Optimum) -> bool:
    alike = one.sign == other.sign and one.candidate.family.symmetry is other.candidate.family.symmetry
    near = abs(one.candidate.eta - other.candidate.eta) < _SAME_ETA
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

    @cached_property
    def shapes(self) -> tuple[Multiples, Multiples]:
        return Multiples(self.problem, SQUARE), Multiples(self.problem, CIRCLE)

    @contextmanager
    def _meter(self, label: str, climbs: int) -> Iterator[Callable[[Item], Item]]:
        """Yield a function that counts a climb's result, and returns it."""
        with progress_meter(label, climbs, 0, self.progress, unit="climbs") as advance:

            def counted(result: Item) -> Item:
                advance(1)
                return result

            yield counted

    def _wanted(self, optima: Iterable[Optimum]) -> list[Optimum]:
        return [optimum for optimum in optima if self.sign in (None, optimum.sign)]

    def _from_built_in(self, sign: int, report: Callable[[object], object]) -> list[Optimum]:
        """Climb from the best circle. Under a tight bound the best stroke runs along it, so try the square too."""
        square, circle = (shape.best(sign) for shape in self.shapes)
        report(circle)
        if (first := circle or square) is None:
            return []
        best = polished(self.problem, first.candidate.within(fourier_family(BUILT_IN, self.harmonics)), report)
        if square and best.value < square.value * (1 + 1e-9):
            best = best_of(square, best, best_polygon(self.problem, square.candidate))
        return [best_of(best, first)]

    def _plain_eight(self) -> Candidate:
        family, eta = fourier_family(EIGHT, self.harmonics), float(np.clip(USUAL_ETA, *self.problem.eta_limits))
        return Candidate(family, family.fit(lambda t: self.problem.size * np.array([[1], [0.4]]) * EIGHT.plain(t)), eta)

    def nearby(self, start: Candidate | None) -> list[Optimum]:
        if start is None and self.problem.objective != "rotation":
            with self._meter("optimize", 1 + polishing_climbs(self.problem)) as counted:
                return self._wanted(self._from_built_in(self.sign or self.shapes[0].small_sign, counted))
        with self._meter("optimize", polishing_climbs(self.problem)) as counted:
            return self._wanted([polished(self.problem, start or self._plain_eight(), counted)])

    def _coarse_climb(self, start: Candidate) -> Optimum:
        """A climb with less symmetry often ends at a gait with more, and is then counted there."""
        optimum = confirmed(self.problem, climb(self.problem, start, _COARSE_TOLERANCE, _COARSE_NORM_ORDER))
        nearest = most_symmetric(self.problem, optimum.stroke.gait)
        if nearest.symmetry is not BUILT_IN or start.family.symmetry is BUILT_IN:
            return optimum
        family = fourier_family(BUILT_IN, min(self.harmonics, _COARSE_HARMONICS), coarse=True)
        return self._coarse_climb(Candidate(family, family.fit(nearest.path), optimum.candidate.eta))

    def everywhere(self, start: Candidate | None) -> list[Optimum]:
        problem, signs = self.problem, (self.sign,) if self.sign else (1, -1)
        starts = [] if start is None else [start]
        for number, symmetry in enumerate(symmetries_for(problem.objective)):
            family = fourier_family(symmetry, min(self.harmonics, _COARSE_HARMONICS), coarse=True)
            starts += random_starts(problem, family, signs, _OTHER_STARTS if number else _STARTS)
        with self._meter("optimize, from seeded starts", len(starts)) as counted:
            ends = _distinct(self._wanted(counted(self._coarse_climb(each)) for each in starts))
        optima = []
        with self._meter("optimize, polishing", len(ends) + 1) as counted:
            for end in ends:
                fine = end.candidate.within(fourier_family(end.candidate.family.symmetry, self.harmonics))
                optima.append(counted(polished(problem, fine)._replace(starts=end.starts)))
            # So the global search is never worse than the local one.
            optima += map(counted, Search(problem, self.harmonics, self.sign, progress=False).nearby(None))
        return _distinct(self._wanted(optima))
