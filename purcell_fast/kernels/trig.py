"""Cosines and sines as polynomials: libm would take them one lane at a time."""

import math

from purcell_fast.kernels.jit import formula
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.simd import rint

# π/2 in two parts. The first has 33 bits, so its product with a quadrant count is exact.
_HALF_PI_HIGH = math.floor(math.pi / 2 * 2**32) / 2**32
_HALF_PI_LOW = (math.pi / 2 - _HALF_PI_HIGH) + math.cos(math.pi / 2)
_COS = tuple((-1) ** n / math.factorial(2 * n) for n in range(9))
_SIN = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(8))


@formula
def _doubled(cos: Pack, sin: Pack, doublings: int) -> tuple[Pack, Pack]:
    while doublings > 0:
        cos, sin = cos * cos - sin * sin, 2.0 * sin * cos
        doublings -= 1
    return cos, sin


@formula
def stage_cos_sin(rate: Pack, time: float, halvings: int) -> tuple[Pack, Pack]:
    """Return the cosine and sine of rate · time, which must be small once halved that many times.

    They are off by angle⁵/120. In an RK4 stage that is an order below the step's own error. `time` is a constant
    where it matters, and then folds into the coefficients.
    """
    t, z = time / (1 << halvings), rate * rate
    cos = 1.0 + z * (_COS[1] * t * t + z * (_COS[2] * t * t * t * t))
    return _doubled(cos, rate * (t + z * (_SIN[1] * t * t * t)), halvings)


@formula
def step_cos_sin(rate: Pack, time: float, halvings: int) -> tuple[Pack, Pack]:
    """As `stage_cos_sin`, but off by angle⁷/5040, since these errors add up from step to step."""
    t, z = time / (1 << halvings), rate * rate
    t2 = t * t
    cos = 1.0 + z * (_COS[1] * t2 + z * (_COS[2] * t2 * t2 + z * (_COS[3] * t2 * t2 * t2)))
    return _doubled(cos, rate * (t + z * (_SIN[1] * t * t2 + z * (_SIN[2] * t * t2 * t2))), halvings)


@formula
def cos_sin(angle: Pack) -> tuple[Pack, Pack]:
    """Good to rounding for |angle| up to 10⁶, with no branch."""
    quadrant = rint(angle * (2 / math.pi))
    x = angle - quadrant * _HALF_PI_HIGH - quadrant * _HALF_PI_LOW
    z = x * x
    # Two short chains of multiply-adds overlap in the processor where one long chain would wait on itself.
    z4 = (z * z) * (z * z)
    cos_high = _COS[4] + z * (_COS[5] + z * (_COS[6] + z * (_COS[7] + z * _COS[8])))
    sin_high = _SIN[4] + z * (_SIN[5] + z * (_SIN[6] + z * _SIN[7]))
    cos = 1.0 + z * (_COS[1] + z * (_COS[2] + z * _COS[3])) + z4 * cos_high
    sin = x * (1.0 + z * (_SIN[1] + z * (_SIN[2] + z * _SIN[3])) + z4 * sin_high)
    # Turn by the whole quadrants, whose cosine and sine are each −1, 0 or 1.
    turns = quadrant - 4.0 * rint(0.25 * quadrant)
    whole_cos = 1.0 - abs(turns)
    whole_sin = turns * (2.0 - abs(turns))
    return whole_cos * cos - whole_sin * sin, whole_sin * cos + whole_cos * sin


@formula
def wrapped_cos_sin(angle: Pack) -> tuple[Pack, Pack]:
    """Good to 10⁻¹² for |angle| up to 10³, in half of the operations, by way of an eighth of the angle."""
    x = angle * 0.125 - rint(angle * (0.5 / math.pi)) * (math.pi / 4)
    z = x * x
    cos = 1.0 + z * (_COS[1] + z * (_COS[2] + z * (_COS[3] + z * (_COS[4] + z * _COS[5]))))
    sin = x * (1.0 + z * (_SIN[1] + z * (_SIN[2] + z * (_SIN[3] + z * (_SIN[4] + z * _SIN[5])))))
    # With one product fewer than `_doubled`, since cos² + sin² is 1 here.
    for _ in range(3):
        twice_sin = sin + sin
        cos, sin = 1.0 - twice_sin * sin, twice_sin * cos
    return cos, sin
