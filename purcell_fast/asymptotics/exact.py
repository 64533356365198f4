"""The displacement's series as exact polynomials in eta, by the same expansion in rational arithmetic."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache

import pandas as pd
import sympy
from sympy import QQ
from sympy.polys.rings import PolyElement

from purcell_fast.asymptotics.truncated import Series, body_series
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.gait import CIRCLE, SQUARE, GaitLike, same_path
from purcell_fast.gaits.lookup import as_gait
from purcell_fast.inputs.values import ValueLike, as_count, as_value
from purcell_fast.kernels.resistance import joint_pair, link_terms

MAX_ORDER = 12

# On the square's first edge u = 1 − w. On the circle (u, w) = (cos t, sin t), with eps in units of √2.
_RING, _ETA, _U, _W = sympy.ring("eta, u, w", QQ)
ETA = _RING.symbols[0]


def _by_monomial(polynomial: PolyElement, integral: Callable[[int, int], PolyElement]) -> PolyElement:
    """Integrate along the gait, given the integral of uᵃ wᵇ."""
    groups: dict[tuple[int, int], dict[tuple[int, int, int], PolyElement]] = {}
    for (power, a, b), coefficient in polynomial.items():
        groups.setdefault((a, b), {})[power, 0, 0] = coefficient
    return sum((_RING(factor) * integral(a, b) for (a, b), factor in groups.items()), _RING.zero)


def _edge_so_far(a: int, b: int) -> PolyElement:
    return _W ** (b + 1) / (b + 1)


def _four_edges(a: int, b: int) -> PolyElement:
    return QQ(4, b + 1)


@cache
def _arc_so_far(a: int, b: int) -> PolyElement:
    """∫ cosᵃ sinᵇ dt from 0, for odd a + b, by the usual reduction formulas."""
    if a > 1:
        return (_U ** (a - 1) * _W ** (b + 1) + (a - 1) * _arc_so_far(a - 2, b)) / (a + b)
    if a == 1:
        return _edge_so_far(0, b)
    return 1 - _U if b == 1 else ((b - 1) * _arc_so_far(0, b - 2) - _U * _W ** (b - 1)) / b


def _whole_circle(a: int, b: int) -> PolyElement:
    """∮ cosᵃ sinᵇ dt / π."""
    double = sympy.factorial2
    return 0 if a % 2 or b % 2 else QQ(2 * int(double(a - 1) * double(b - 1)), int(double(a + b)))


def _rational(name: str, value: ValueLike) -> sympy.Rational:
    number = as_value(name, value)
    simple = Fraction(number).limit_denominator(10**6)
    return QQ(*(simple if float(simple) == number else Fraction(repr(number))).as_integer_ratio())


def exact_series(
    gait: GaitLike = "square", order: int = 4, drag_ratio: ValueLike = 2, aspect: ValueLike = 1
) -> pd.Series:
    """Return the displacement's coefficients of eps², eps⁴, ... as factored SymPy polynomials in `eta`.

    They carry their signs: the paper's f4 is minus the coefficient of eps⁴. `gait` is the square or the circle.
    """
    chosen, order = as_gait(gait), as_count("order", order, 2, MAX_ORDER) // 2 * 2
    is_square = same_path(chosen, SQUARE)
    if not (is_square or same_path(chosen, CIRCLE)):
        cause = f"is for the square and the circle, not {chosen.name}. Use {named('series')} for numbers."
        raise InputError(f"{named('exact_series')} {cause}")
    stretch = _rational("aspect", aspect)
    place, motion = ((1 - _W, _W), (-_RING.one, _RING.one)) if is_square else ((_U, _W), (-_W, _U))
    so_far, whole = (_edge_so_far, _four_edges) if is_square else (_arc_so_far, _whole_circle)
    links = link_terms(_ETA, _RING(_rational("drag_ratio", drag_ratio)))
    shape, rates = joint_pair(*place, 1, stretch), joint_pair(*motion, 1, stretch)
    vx, vy, omega, _ = body_series(links, shape, rates, order, _RING.one)
    cos, sin = omega.map(lambda rate: _by_monomial(rate, so_far)).cos_sin(_RING.one)
    x = (cos * vx - sin * vy).map(lambda rate: _by_monomial(rate, whole))
    powers = pd.Index(range(2, order + 1, 2), name="power")
    scales = [1 if is_square else sympy.pi / 2 ** (n // 2) for n in powers]
    terms = [sympy.factor(scale * _RING(x.terms[n]).as_expr()) for n, scale in zip(powers, scales, strict=True)]
    return pd.Series(terms, index=powers, name="displacement", dtype=object)


@cache
def _taylor_of_connection(joint: int) -> tuple[Series, ...]:
    """Column `joint` of G, times eps, along (φ1, φ2) = eps · (u, w)."""
    rates = [_RING(int(joint == n)) for n in (1, 2)]
    return body_series(link_terms(_ETA, _RING(2)), (_U, _W), rates, 4, _RING.one)


def connection_derivative(row: int, joint: int, by_phi1: int, by_phi2: int) -> sympy.Expr:
    """A derivative of G[row, joint] at φ = 0, up to the third, for drag ratio 2. Both count from 1."""
    term = _RING(_taylor_of_connection(joint)[row - 1].terms[by_phi1 + by_phi2 + 1])
    scale = int(sympy.factorial(by_phi1) * sympy.factorial(by_phi2))
    return sympy.factor(_by_monomial(term, lambda a, b: scale * ((a, b) == (by_phi1, by_phi2))).as_expr())
