"""The drag ratio that predicts the measured displacements best, its interval, and its error on windows left out.

A window's displacement is a smooth function of the ratio's logarithm. So it is computed at a few Chebyshev points only,
and the polynomial through those gives it, and its slope, at any other ratio.

Neighbouring windows share their errors. They are therefore taken in blocks, and only the blocks count as independent.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from purcell_fast.arrays import Column, Floats

LOWEST, HIGHEST = 0.1, 1000.0
CONFIDENCE = 0.9
_MOST_BLOCKS = 20


def _ratio_at(place: Floats | float) -> Floats:
    """Places run from −1 to 1."""
    return np.asarray(LOWEST * (HIGHEST / LOWEST) ** ((np.asarray(place) + 1) / 2))


_NODES = chebyshev.chebpts1(24)
RATIOS = _ratio_at(_NODES)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_GRID = np.linspace(-1, 1, 401)


def _weights(places: Floats, derivative: int = 0) -> Floats:
    """Of the values at the nodes, shape (places, nodes)."""
    return np.asarray(
        chebyshev.chebvander(places, len(_NODES) - 1 - derivative) @ chebyshev.chebder(_TO_SERIES, derivative)
    )


_VALUES, _SLOPES = _weights(_GRID), _weights(_GRID, 1)


class Fit(NamedTuple):
    ratio: float
    low: float  # NaN where the data set no bound
    high: float
    error: float  # of each block, at the ratio that the others give
    predicted: Column  # each window's displacement at `ratio`
    ratios: Floats  # a fine grid
    errors: Floats  # at those, over all windows


def _crossing(values: Floats, before: int) -> float:
    """The place at which values on the grid pass through zero, between this one and the next."""
    share = values[before] / (values[before] - values[before + 1])
    return float(_GRID[before] + share * (_GRID[1] - _GRID[0]))


def _best(squares: Floats, slopes: Floats) -> float:
    at = int(squares.argmin())
    before = at - int(slopes[at] > 0)
    is_inside = 0 <= before < len(_GRID) - 1 and slopes[before] <= 0 < slopes[before + 1]
    return _crossing(slopes, before) if is_inside else float(_GRID[at])


def _interval(slopes: Floats, best: float) -> tuple[float, float]:
    """The places around the best where the blocks' slopes, shape (blocks, grid), pass Student's test for a mean of 0.

    Unlike a standard error, this can tell that a side has no bound (Fieller, J. R. Stat. Soc. B 16, 175, 1954).
    """
    from scipy.special import stdtrit

    blocks = len(slopes)
    margin = stdtrit(blocks - 1, (1 + CONFIDENCE) / 2) * slopes.std(axis=0, ddof=1) / np.sqrt(blocks)
    falls, rises = slopes.mean(axis=0) + margin, slopes.mean(axis=0) - margin
    below, above = np.flatnonzero((falls < 0) & (best > _GRID))[-1:], np.flatnonzero((rises > 0) & (best < _GRID))[:1]
    low = min(_crossing(falls, below[0]), best) if len(below) else np.nan
    return low, max(_crossing(rises, above[0] - 1), best) if len(above) else np.nan


def fit_ratio(predicted: Column, measured: Column) -> Fit:
    """`predicted` has the shape (windows, RATIOS)."""
    blocks = np.array_split(predicted - measured[:, None], min(len(measured), _MOST_BLOCKS))
    # With these, a block's sum of squared errors is a quadratic form in the weights.
    # In real numbers, which take a quarter of the work.
    parts = (np.ascontiguousarray(misses.T).view(float) for misses in blocks)
    products = np.array([each @ each.T for each in parts])
    halfway = _VALUES @ products
    squares, slopes = np.vecdot(halfway, _VALUES), np.vecdot(halfway, _SLOPES)
    total, total_slope, size = squares.sum(axis=0), slopes.sum(axis=0), np.vdot(measured, measured).real
    best = _best(total, total_slope)
    without = _weights(np.array(list(map(_best, total - squares, total_slope - slopes))))
    error = np.sqrt(abs(np.vecdot((without[:, None] @ products)[:, 0], without).sum()) / size)
    ratio, low, high = _ratio_at(np.array([best, *_interval(slopes, best)])).tolist()
    at_best = np.einsum("wi,i->w", predicted, _weights(np.array([best]))[0])
    return Fit(ratio, low, high, float(error), at_best, _ratio_at(_GRID), np.sqrt(np.abs(total) / size))
