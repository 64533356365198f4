"""Lay a recording's cycles over one another, and fit a Fourier series to those that agree.

Each cycle has a middle and a duration of its own, which is how the frequency may drift. Those and the series are fitted
in turn. The series' order is the one with the least Bayesian information criterion (Schwarz, Ann. Stat. 6, 461, 1978):
more harmonics would follow the noise, which adds length to a path and so spoils its power.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Bools, Column, Floats, Ints

FEWEST_CYCLES = 3
_MOST_HARMONICS = 40
_ROUNDS, _EARLY_ROUNDS = 8, 4
# In the early rounds only this share of the cycles counts, so that a long start-up cannot set the standard.
_TRUSTED = 0.6
# Misfits below these shares of the swing are never a reason to leave out a sample, or a cycle.
_HARMLESS_SAMPLE, _HARMLESS_CYCLE = 0.1, 0.01


def waves(phases: Floats, order: int) -> Column:
    """exp(2πi n · phase) for n from 0 to `order`, shape (phases, order + 1)."""
    return np.vander(np.exp(2j * np.pi * phases), order + 1, increasing=True)


def highest_order(phases: Floats) -> int:
    """A wave that could hide in the widest hole between the phases is not pinned down."""
    places = np.sort(phases % 1)
    hole = np.diff(places, append=places[0] + 1).max()
    return int(np.clip(min(0.45 / hole, len(phases) / 6), 1, _MOST_HARMONICS))


def fit_series(phases: Floats, values: Floats) -> Column:
    """Coefficients c, shape (order + 1, columns), for which the real part of waves @ c fits the values."""
    most = highest_order(phases)
    # The columns 1, cos, sin, cos 2, ... With Cholesky's factor, each adds its own part to the fit.
    basis = np.delete(waves(phases, most).view(float), 1, axis=1)
    factor = np.linalg.cholesky(basis.T @ basis + 1e-10 * len(phases) * np.eye(2 * most + 1))
    parts = np.linalg.solve(factor, basis.T @ values)
    left = np.maximum((values**2).sum() - np.cumsum((parts**2).sum(axis=1))[2::2], 0)
    floor = 1e-8 * len(values) * values.var(axis=0).sum() + 1e-300
    order = 1 + int(np.argmin(len(phases) * np.log(left + floor) + 2 * np.arange(most) * np.log(len(phases))))
    terms = np.linalg.solve(factor[: 2 * order + 1, : 2 * order + 1].T, parts[: 2 * order + 1])
    return np.vstack([terms[:1], terms[1::2] - 1j * terms[2::2]])


class Cycles(NamedTuple):
    middles: Floats
    durations: Floats


@dataclass(frozen=True)
class Overlay:
    """The samples of a recording's cycles."""

    time: Floats
    values: Floats  # shape (samples, columns)
    cycle: Ints  # the one that each sample lies in
    cycles: Cycles
    is_kept: Bools  # for each cycle
    is_sound: Bools  # for each sample

    @property
    def phases(self) -> Floats:
        return np.asarray((self.time - self.cycles.middles[self.cycle]) / self.cycles.durations[self.cycle])

    @property
    def is_used(self) -> Bools:
        return np.asarray(self.is_sound & self.is_kept[self.cycle])

    @property
    def share_used(self) -> float:
        return float(self.is_used.mean())

    @cached_property
    def series(self) -> Column:
        """Fitted to the samples that are used."""
        return fit_series(self.phases[self.is_used], self.values[self.is_used])

    def _sums(self, each: Floats | Bools) -> Floats:
        return np.bincount(self.cycle, each, len(self.is_kept)).astype(float)

    def _aligned(self, misses: Floats, slopes: Floats) -> Cycles:
        """One Gauss–Newton step for each cycle's shift and stretch in phase."""
        phases, (middles, durations) = self.phases, self.cycles
        weights, pulls = (self.is_sound * (slopes * each).sum(axis=1) for each in (slopes, misses))
        a, b, c = (self._sums(weights * phases**power) for power in range(3))
        first, second, determinant = self._sums(pulls), self._sums(pulls * phases), a * c - b * b + 1e-300
        shift, stretch = np.clip(np.array([c * first - b * second, a * second - b * first]) / determinant, -0.1, 0.1)
        middles, durations = middles - shift * durations, durations / (1 + stretch)
        # The series could take up a stretch that all cycles share. But neighbours must meet.
        spacings = 2 * np.diff(middles) / (durations[1:] + durations[:-1])
        meet = self.is_kept[1:] & self.is_kept[:-1] & (np.abs(spacings - 1) < 0.15)
        return Cycles(middles, durations * (np.median(spacings[meet]) if meet.any() else 1))

    def matched(self) -> "Overlay":
        """Shift each cycle to where it is most like the kept ones. After a pause, a cycle may begin at any phase."""
        series = self.series[1:]
        likeness = waves(self.phases, len(series))[:, 1:] * ((self.values - self.values.mean(axis=0)) @ series.T)
        shifts = np.linspace(-0.5, 0.5, 33)
        by_cycle = np.add.reduceat(likeness, np.flatnonzero(np.diff(self.cycle, prepend=-1)))
        best = shifts[(by_cycle @ waves(shifts, len(series))[:, 1:].T).real.argmax(axis=1)]
        cycles = Cycles(self.cycles.middles - best * self.cycles.durations, self.cycles.durations)
        return replace(self, cycles=cycles, is_kept=np.ones_like(self.is_kept))

    def refined(self, done: int) -> "Overlay":
        """The next round, after so many."""
        series = self.series
        basis = waves(self.phases, len(series) - 1)
        misses = self.values - (basis @ series).real
        slopes = (basis @ (2j * np.pi * np.arange(len(series))[:, None] * series)).real
        sizes, swing = np.linalg.norm(misses, axis=1), swing_of(series)
        # Until the series has settled, it may miss a true corner by much.
        harmless = _HARMLESS_SAMPLE * swing * (3 if done < _EARLY_ROUNDS else 1)
        is_sound = sizes <= max(5 * np.median(sizes[self.is_used]), harmless)
        counts = self._sums(is_sound)
        # A few bad samples are failed reads, and many a bad cycle.
        is_broken = self._sums(~is_sound) > 1 + 0.1 * counts
        misfits = np.where(is_broken, 1e9, np.sqrt(self._sums(is_sound * sizes**2) / np.maximum(counts, 1)))
        if 0 < done < _EARLY_ROUNDS:
            limit = np.sort(misfits)[max(int(_TRUSTED * len(misfits)), FEWEST_CYCLES - 1)]
        else:
            limit = 2 * np.median(misfits[self.is_kept])
        is_kept = (misfits <= max(limit, _HARMLESS_CYCLE * swing)) & ~is_broken
        return replace(self, cycles=self._aligned(misses, slopes), is_kept=is_kept, is_sound=is_sound)


def swing_of(series: Column) -> float:
    """The root mean square distance of a series from its mean."""
    return float(np.linalg.norm(series[1:]) / np.sqrt(2))


def overlay(time: Floats, values: Floats, starts: Floats, ends: Floats) -> Overlay | None:
    """Align the cycles that run roughly from `starts` to `ends`. None if too few of them hold enough samples."""
    firsts, lasts = np.searchsorted(time, [starts, ends])
    is_filled = lasts - firsts >= np.maximum(4, 0.3 * (ends - starts) / np.median(np.diff(time)))
    if is_filled.sum() < FEWEST_CYCLES:
        return None
    samples = np.concatenate(list(map(np.arange, firsts[is_filled], lasts[is_filled])))
    cycle = np.repeat(np.arange(is_filled.sum()), (lasts - firsts)[is_filled])
    cycles = Cycles((starts + ends)[is_filled] / 2, (ends - starts)[is_filled])
    # The longest run of cycles without a pause sets the phase.
    run = np.cumsum(np.append(False, starts[1:] != ends[:-1]))[is_filled]
    found = Overlay(
        time[samples], values[samples], cycle, cycles, run == np.bincount(run).argmax(), np.ones(len(cycle), bool)
    )
    found = found.matched()
    for done in range(_ROUNDS):
        found = found.refined(done)
        if not found.is_used.any():
            return None
    return found
