"""Factor the mobility, and reduce it to G and W.

With the mobility M = L Lᵀ and the five motions' velocities J, the fluid's resistance is

    Jᵀ M⁻¹ J = Y Yᵀ = | R_bb   R_bu |        where Y = Jᵀ L⁻ᵀ.
                       | R_buᵀ  R_uu |

Jᵀ stands under M, so Cholesky's method turns it into Y on the way. The first columns of Y depend on the first unknowns
alone, so leaving out the last ones gives the solve with fewer modes for free. As for local drag, G = −R_bb⁻¹ R_bu and
W = R_uu + R_buᵀ G.

The blocked factorisation is that of Golub & Van Loan, Matrix Computations, chapter 4.
"""

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.overlap import overlap_at
from purcell_fast.kernels.rods.assembly import assemble, entry_at
from purcell_fast.kernels.rods.coupling import couple_close_sides, couple_sides
from purcell_fast.kernels.rods.layout import (
    ANSWER,
    COARSE_UNKNOWNS,
    G_TRUNCATION,
    LINE,
    QUADRATURE_ERROR,
    RESISTANCE,
    TERMS,
    TINY,
    UNKNOWNS,
    W_TRUNCATION,
    Centreline,
    Response,
    get,
    is_straight,
    put,
)
from purcell_fast.kernels.rods.mobility import UNIT
from purcell_fast.kernels.simd import at_least, at_most, clip, largest, splat, sqrt
from purcell_fast.kernels.trig import cos_sin

# Below this part of its diagonal entry, a pivot is error and not physics. Its unknown fades out of the solve.
_LEAST_PIVOT = 1e-9
# An error of quadrature above this calls for `couple_close_sides`.
_QUADRATURE_TOLERANCE = 1e-5
# Rods that cross lock together, and the model gives them no finite resistance. The diagonal rises by up to this
# fraction as they do, which lets them slip and keeps G tame.
_SLIP = 0.1
# It starts to at this gap in diameters, when they already collide.
_TOUCH = 0.8


@formula
def _inverse_root(pivot: Pack, diagonal: Pack) -> Pack:
    return sqrt(at_least(pivot, 0.0)) / at_least(pivot, _LEAST_PIVOT * diagonal)


@routine
def _factor(work: Floats) -> None:
    zero = inverse0 = inverse1 = between = splat(0.0)
    # Two columns by four rows at a time: eight sums in registers, for six loads.
    for j in range(0, UNKNOWNS, 2):
        for i in range(j, UNKNOWNS + 5, 4):
            a0 = a1 = b0 = b1 = c0 = c1 = d0 = d1 = zero
            for k in range(j):
                upper, lower = get(work, entry_at(j, k)), get(work, entry_at(j + 1, k))
                a, b = get(work, entry_at(i, k)), get(work, entry_at(i + 1, k))
                c, d = get(work, entry_at(i + 2, k)), get(work, entry_at(i + 3, k))
                a0, b0, c0, d0 = a0 + a * upper, b0 + b * upper, c0 + c * upper, d0 + d * upper
                a1, b1, c1, d1 = a1 + a * lower, b1 + b * lower, c1 + c * lower, d1 + d * lower
            if i == j:
                first, second = get(work, entry_at(j, j)), get(work, entry_at(j + 1, j + 1))
                inverse0 = _inverse_root(first - a0, first)
                between = (get(work, entry_at(j + 1, j)) - b0) * inverse0
                inverse1 = _inverse_root(second - b1 - between * between, second)
            sums = (a0, a1, b0, b1, c0, c1, d0, d1)
            for row in range(4):
                place = entry_at(i + row, j)
                left = (get(work, place) - sums[2 * row]) * inverse0
                put(work, place, left)
                put(work, place + 1, (get(work, place + 1) - sums[2 * row + 1] - left * between) * inverse1)


@formula
def _resistance(work: Floats, row: int, column: int) -> Pack:
    return get(work, LINE + 5 * row + column)


@routine
def _respond(work: Floats, unknowns: int, unit: float) -> Response:
    """From the first `unknowns` columns of Y. The resistance goes to RESISTANCE, and is reduced at LINE."""
    for row in range(5):
        for column in range(row + 1):
            even = odd = splat(0.0)
            for k in range(0, unknowns, 2):
                left, right = entry_at(UNKNOWNS + row, k), entry_at(UNKNOWNS + column, k)
                even, odd = even + get(work, left) * get(work, right), odd + get(work, left + 1) * get(work, right + 1)
            put(work, LINE + 5 * row + column, unit * (even + odd))
            put(work, RESISTANCE + 5 * row + column, unit * (even + odd))
    # Eliminate vx, vy and ω in turn. What is left of R_uu is W, and the multipliers above the diagonal give G.
    for k in range(3):
        inverse = 1.0 / _resistance(work, k, k)
        for row in range(k + 1, 5):
            factor = _resistance(work, row, k) * inverse
            put(work, LINE + 5 * k + row, factor)
            for column in range(k + 1, row + 1):
                left_over = _resistance(work, row, column) - factor * _resistance(work, column, k)
                put(work, LINE + 5 * row + column, left_over)
    x1, y1, turn1 = _body_velocity(work, 3)
    x2, y2, turn2 = _body_velocity(work, 4)
    w11, w12, w22 = _resistance(work, 3, 3), _resistance(work, 4, 3), _resistance(work, 4, 4)
    return Response(x1, x2, y1, y2, turn1, turn2, w11, w12, w22)


@formula
def _body_velocity(work: Floats, joint: int) -> tuple[Pack, Pack, Pack]:
    turn = -_resistance(work, 2, joint)
    y = -_resistance(work, 1, joint) - _resistance(work, 1, 2) * turn
    return -_resistance(work, 0, joint) - _resistance(work, 0, 2) * turn - _resistance(work, 0, 1) * y, y, turn


@routine
def solve(work: Floats, body: Centreline, phi1: Pack, phi2: Pack, drag: float, may_refine: np.bool_) -> None:
    """Fill ANSWER, with forces in units of `drag`. The links' own blocks and both joints' must be in place.

    Callers see to that themselves, since a function that did both would optimise all of this once more.
    `may_refine` is NumPy's flag, since Numba would compile all this once for a literal True and again for False.
    """
    cos1, sin1 = cos_sin(phi1)
    cos2, sin2 = cos_sin(phi2)
    quadrature_error = couple_sides(work, body, cos1, sin1, cos2, sin2)
    if may_refine and largest(quadrature_error) > _QUADRATURE_TOLERANCE:
        couple_close_sides(
            work,
            body,
            cos1,
            sin1,
            cos2,
            sin2,
            at_most(at_least(quadrature_error / _QUADRATURE_TOLERANCE - 1.0, 0.0), 1.0),
        )
        quadrature_error = at_most(quadrature_error, _QUADRATURE_TOLERANCE)
    assemble(work, body, cos1, sin1, cos2, sin2)
    crossed = overlap_at(phi1, phi2) - (body.middle - _TOUCH * body.diameter) / body.side
    looser = 1.0 + _SLIP * clip(crossed, 0.0, 1.0)
    for k in range(UNKNOWNS):
        put(work, entry_at(k, k), looser * get(work, entry_at(k, k)))
    _factor(work)
    unit = UNIT * body.diameter / drag
    coarse, fine = _respond(work, COARSE_UNKNOWNS, unit), _respond(work, UNKNOWNS, unit)
    moves = 0.0 if is_straight(body) else 1.0
    g_truncation = w_truncation = splat(0.0)
    for term in range(TERMS):
        put(work, ANSWER + term, moves * fine[term])
        truncation_error = moves * abs(fine[term] - coarse[term])
        if term < 6:
            g_truncation = g_truncation + truncation_error
        else:
            w_truncation = w_truncation + truncation_error
    put(work, ANSWER + G_TRUNCATION, g_truncation)
    put(work, ANSWER + W_TRUNCATION, w_truncation / (abs(fine.w11 + fine.w22) + TINY))
    put(work, ANSWER + QUADRATURE_ERROR, quadrature_error)
