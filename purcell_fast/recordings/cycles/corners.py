"""Fit a closed polygon, with free times for its corners, to the samples of a cycle.

Servos that move and then rest draw one. A Fourier series rounds its corners, and rings during the rests, and either
spoils the efficiency. Corners are added where the fit is worst, and then slid along by Gauss–Newton steps on the
misfit that is left once their angles are solved for (Kaufman, BIT 15, 49, 1975).
"""

from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Floats

_MOST_CORNERS, _BINS, _SLIDES = 32, 400, 6
# So many more corners are tried after the best count.
_PATIENCE = 5


class Corners(NamedTuple):
    phases: Floats  # rising, within one cycle of the first
    values: Floats  # shape (corners, columns)

    def at(self, phases: Floats) -> Floats:
        return np.transpose([np.interp(phases, self.phases, column, period=1) for column in self.values.T])


class _Samples(NamedTuple):
    """Means in narrow bins of phase. A row's weight is the root of its count."""

    phases: Floats
    values: Floats
    weights: Floats

    def fit(self, corners: Floats) -> tuple[Corners, Floats, Floats]:
        """Return the polygon, its weighted misses, and a Gauss–Newton step for its corners' phases."""
        count, ends = len(corners), np.append(corners, corners[0] + 1)
        phases = (self.phases - corners[0]) % 1 + corners[0]
        edge = (np.searchsorted(ends, phases, "right") - 1).clip(0, count - 1)
        share, each = ((phases - ends[edge]) / np.diff(ends)[edge])[:, None], np.eye(count)
        hats = self.weights * ((1 - share) * each[edge] + share * each[(edge + 1) % count])
        # A corner that no sample holds lies between its neighbours.
        edges = np.roll(each, -1, axis=0) - each
        solve = np.linalg.solve(hats.T @ hats + 1e-4 * edges.T @ edges, hats.T)
        values = solve @ (self.weights * self.values)
        misses = self.weights * self.values - hats @ values
        slides = -hats * (edges @ values / np.diff(ends)[:, None])[edge].T[:, :, None]
        slides = (slides - hats @ (solve @ slides)).reshape(-1, count)
        normal = slides.T @ slides
        step = np.linalg.solve(normal + (1e-6 * normal.trace() + 1e-300) * each, slides.T @ misses.T.ravel())
        room = 0.4 * np.diff(ends)
        return Corners(corners, values), misses, step.clip(-np.roll(room, 1), room)

    def best_near(self, corners: Floats) -> tuple[Corners, Floats]:
        polygon, misses, step = self.fit(corners)
        for _ in range(_SLIDES):
            tried = self.fit(polygon.phases + step)
            is_better = (tried[1] ** 2).sum() < (misses**2).sum()
            polygon, misses, step = tried if is_better else (polygon, misses, step / 3)
        return polygon, misses


def polygons(phases: Floats, values: Floats) -> list[Corners]:
    """With more and more corners, for as long as those help."""
    _, bins, counts = np.unique((phases % 1 * _BINS).astype(int), return_inverse=True, return_counts=True)
    means = np.transpose([np.bincount(bins, column) / counts for column in (phases % 1, *values.T)])
    samples, corners = _Samples(means[:, 0], means[:, 1:], np.sqrt(counts)[:, None]), np.arange(3) / 3
    found: list[Corners] = []
    misfits = [np.inf] * _PATIENCE
    while len(corners) <= _MOST_CORNERS:
        polygon, misses = samples.best_near(corners)
        found.append(polygon)
        misfits.append((misses**2).sum())
        if misfits[-1] > 0.85 * misfits[-1 - _PATIENCE]:
            break
        places = (samples.phases - polygon.phases[0]) % 1 + polygon.phases[0]
        is_free = np.abs((places[:, None] - polygon.phases + 0.5) % 1 - 0.5).min(axis=1) > 0.5 / _BINS
        if not is_free.any():
            break
        corners = np.sort(np.append(polygon.phases, places[is_free][(misses[is_free] ** 2).sum(axis=1).argmax()]))
    return found
