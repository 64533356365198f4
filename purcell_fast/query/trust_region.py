"""Climb many smooth hills at once: Newton's method in a trust region, within bounds.

SciPy's optimisers take one problem at a time, and a call of the kernel costs as much as a thousand strokes. The method
is in Nocedal & Wright, Numerical Optimization, chapters 3 and 4.
"""

import itertools
from collections.abc import Callable

import numpy as np

from purcell_fast.arrays import Floats, Ints

# From some hills' numbers and points of shape (hills, samples, dimensions), to a height and a heading at each. A step
# after which the heading, a vector on the last axis, points the other way has crossed a valley, and is not taken.
Landscape = Callable[[Ints, Floats], tuple[Floats, Floats]]

_FIRST_RADIUS, _LARGEST_RADIUS, _SMALLEST_RADIUS = 0.05, 0.2, 1e-7
# Newton's step after one this short would be below 1e-8.
_STEP_TOLERANCE = 3e-5
_MOST_STEPS = 200


def _derivatives(
    landscape: Landscape, hills: Ints, points: Floats, domain: Floats, spacing: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """The height, gradient, Hessian and heading at each point, by differences that stay within the domain."""
    size, unit = points.shape[1], np.eye(points.shape[1])
    pairs = list(itertools.combinations(range(size), 2))
    stencil = np.vstack([np.zeros(size), unit, -unit, *(unit[i] + unit[j] for i, j in pairs)])
    centres = points.clip(domain[0] + spacing, domain[1] - spacing)
    heights, headings = landscape(hills, centres[:, None] + spacing * stencil)
    middle, up, down = heights[:, 0], heights[:, 1 : size + 1], heights[:, size + 1 : 2 * size + 1]
    hessian = (up + down - 2 * middle[:, None])[..., None] * unit
    for number, (i, j) in enumerate(pairs, start=2 * size + 1):
        hessian[:, i, j] = hessian[:, j, i] = heights[:, number] - up[:, i] - up[:, j] + middle
    hessian, gradient, shift = hessian / spacing**2, (up - down) / (2 * spacing), points - centres
    bend = np.einsum("nij,nj->ni", hessian, shift)
    return middle + ((gradient + bend / 2) * shift).sum(axis=1), gradient + bend, hessian, headings[:, 0]


def _newton_steps(gradient: Floats, hessian: Floats, free: Floats) -> Floats:
    """Uphill even where the surface is no dome, and only along the axes at which `free` is 1."""
    curvatures, axes = np.linalg.eigh(hessian * free[:, None] * free[..., None])
    slopes = np.einsum("nij,ni->nj", axes, gradient * free)
    floor = np.maximum(1e-3 * np.abs(gradient * free).max(axis=1, keepdims=True), 1e-300)
    return np.asarray(np.einsum("nij,nj->ni", axes, slopes / np.maximum(np.abs(curvatures), floor)) * free)


def climb(landscape: Landscape, starts: Floats, low: Floats, high: Floats, domain: Floats, spacing: float) -> Floats:
    """Return the top above each start, shape (hills, dimensions), between `low` and `high`.

    Each axis should be scaled so that a hill is about 1 wide. The landscape is asked only within `domain`, which has
    shape (2, dimensions).
    """
    points, hills = starts.copy(), np.arange(len(starts))
    if not points.size:
        return points
    known = _derivatives(landscape, hills, points, domain, spacing)
    height, gradient, hessian, heading = known
    radius = np.full(len(points), _FIRST_RADIUS)
    hills = hills[np.isfinite(hessian).all(axis=(1, 2))]
    for _ in range(_MOST_STEPS):
        here, slope = points[hills], gradient[hills]
        held = ((here <= low[hills]) & (slope <= 0)) | ((here >= high[hills]) & (slope >= 0))
        steps = _newton_steps(slope, hessian[hills], np.where(held, 0.0, 1.0))
        length = np.abs(steps).max(axis=1)
        shortening = radius[hills] / np.maximum(length, radius[hills])
        trials = (here + steps * shortening[:, None]).clip(low[hills], high[hills])
        arrived = length < _STEP_TOLERANCE
        points[hills[arrived]] = trials[arrived]
        hills, trials, length = hills[~arrived], trials[~arrived], length[~arrived]
        if not len(hills):
            break
        found = _derivatives(landscape, hills, trials, domain, spacing)
        better = (found[0] > height[hills]) & ((found[3] * heading[hills]).sum(axis=1) >= 0)
        better &= np.isfinite(found[2]).all(axis=(1, 2))
        for kept, new in zip((points, *known), (trials, *found), strict=True):
            kept[hills[better]] = new[better]
        grown, shrunk = np.minimum(2 * radius[hills], _LARGEST_RADIUS), np.minimum(radius[hills], length) / 4
        radius[hills] = np.where(better, grown, shrunk)
        hills = hills[radius[hills] > _SMALLEST_RADIUS]
    return points
