"""Whether the side links of three thin links meet.

With both joints bent the same way and φ1 + φ2 > π, the three links' lines form a triangle. By the law of
sines, the side links (length a) reach its apex when

    eta / a  ≤  −sin(φ1 + φ2) / sin(the smaller angle)  =  the overlap.
"""

import math

from purcell_fast.kernels.jit import formula
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.resistance import joint_pair
from purcell_fast.kernels.simd import at_least
from purcell_fast.kernels.trig import cos_sin

# Touching counts, so rounding must not decide a stroke that ends exactly on the boundary.
TOUCH_TOLERANCE = 1e-12
FOLDED = math.pi - TOUCH_TOLERANCE


@formula
def overlap(u: Pack, w: Pack, eps: float, aspect: float) -> Pack:
    """For u, w ≥ 0 and joints within ±π. Negative where the side links point apart."""
    larger, smaller = joint_pair(u, w, eps, aspect)
    # The floors keep nearly straight shapes, where both sines vanish, on the negative side.
    return -cos_sin(at_least(larger + smaller, 1.0))[1] / at_least(cos_sin(smaller)[1], TOUCH_TOLERANCE)


@formula
def overlap_at(phi1: Pack, phi2: Pack) -> Pack:
    return overlap(0.5 * abs(phi1 + phi2), 0.5 * abs(phi1 - phi2), 1.0, 1.0)
