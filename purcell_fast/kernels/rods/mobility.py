"""The Rotne–Prager–Yamakawa mobility of two spheres: the one statement of the fluid.

A force f on one sphere moves another, r diameters away in the direction e, at (plain · I + along · e eᵀ) f, with

                    r ≥ 1              r < 1 (they overlap)
    plain      1/r + 1/(6r³)           8/3 − 3r/2
    along      1/r − 1/(2r³)           r/2

in units of 1 / (8π μ diameter). It is due to Rotne & Prager (1969) and to Yamakawa (1970).
"""

import math

from purcell_fast.kernels.jit import formula
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.rods.layout import TINY
from purcell_fast.kernels.simd import at_least, at_most, sqrt

UNIT = 8 * math.pi


@formula
def mobility(dx: Pack, dy: Pack, least: Pack | float) -> tuple[Pack, Pack, Pack, Pack]:
    """Return xx, xy, yy and min(1/r, 1) for spheres (dx, dy) apart, where r² counts as at least `least`."""
    squared = at_least(dx * dx + dy * dy, least + TINY)
    inverse = 1.0 / sqrt(squared)
    # Each branch is constant where the other holds, so their sum needs no test.
    far, overlap = at_most(inverse, 1.0), at_least(1.0 - squared * inverse, 0.0)
    cube = far * far * far
    plain = far + cube * (1 / 6) + 1.5 * overlap
    along = (far - 0.5 * (cube + overlap)) * (inverse * inverse)
    return plain + along * dx * dx, along * dx * dy, plain + along * dy * dy, far
