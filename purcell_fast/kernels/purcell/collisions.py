"""Whether the links collide anywhere along a stroke. One search for the largest overlap serves every eta."""

import math

from purcell_fast.arrays import Bools, Floats, Ints
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.layout import LANES, U, W
from purcell_fast.kernels.overlap import FOLDED, TOUCH_TOLERANCE, overlap
from purcell_fast.kernels.purcell.layout import ASPECT, EPS, ETA, Run
from purcell_fast.kernels.simd import at_least, largest, load, splat
from purcell_fast.kernels.trig import cos_sin


@routine
def _widest_joint(outline: Floats, aspect: float) -> float:
    widest = splat(0.0)
    for n in range(0, outline.shape[1], LANES):
        widest = at_least(widest, load(outline, U, n) + aspect * load(outline, W, n))
    return largest(widest)


@formula
def _deepest_overlap(outline: Floats, eps: float, aspect: float, widest: float, needed: float, enough: float) -> float:
    """Search for the largest overlap, but not for one below `needed`, and no further once it is `enough`."""
    if eps * widest >= FOLDED:
        return math.inf
    deepest = -1.0
    # No shape overlaps more than the U whose joints both stand at the widest angle.
    if 2 * eps * outline[U, 0] < FOLDED or -2 * largest(cos_sin(splat(eps * widest))[0]) < needed:
        return deepest
    n = 0
    while n < outline.shape[1] and 2 * eps * outline[U, n] >= FOLDED and deepest < enough:
        found = largest(overlap(load(outline, U, n), load(outline, W, n), eps, aspect))
        deepest = found if found > deepest else deepest
        n += LANES
    return deepest


@routine
def mark_collisions(block: Floats, order: Ints, run: Run, outline: Floats, shared: bool, collides: Bools) -> None:
    """`outline`, shape (2, points), holds |u| and |w| along the gait, sorted by falling |u|."""
    aspect = widest = deepest = -1.0
    for i in range(run.first, run.first + run.count):
        stroke = order[i]
        eta = block[ETA, stroke]
        # Above eta = 1/2 the side links cannot meet: the overlap never exceeds 2.
        ratio = 2 * eta / (1 - eta) - TOUCH_TOLERANCE if eta < 0.6 else 3.0
        if block[ASPECT, stroke] != aspect:
            aspect = block[ASPECT, stroke]
            widest = _widest_joint(outline, aspect)
        if not shared or i == run.first:
            needed, enough = (-1.0, 3.0) if shared else (ratio, ratio)
            deepest = _deepest_overlap(outline, block[EPS, stroke], aspect, widest, needed, enough)
        collides[stroke] = deepest >= ratio
