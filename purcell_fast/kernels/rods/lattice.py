"""The lattice of shapes on which G and W are tabulated, and interpolation on it.

The lattice is fixed in advance and interpolation is local, so a value depends on the 6 × 6 points around its shape
and on nothing else. A table has a row for each point, and a pack runs along the row, over the terms of one shape.
The interpolant is Lagrange's quintic, and its gap to the cubic estimates its error.
"""

import math
from collections.abc import Callable

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.rods.layout import ANSWER_TERMS, TERMS, Response
from purcell_fast.kernels.simd import clip, load, peek, rint, splat, sqrt, store

# An angle φ lies _EVEN φ + _CROWDED φ / √(_POLE² − φ²) points from the centre. They are 0.12 apart at 0 and 0.04 at
# 3, since a link that folds onto its neighbour changes G and W fast.
_EVEN, _CROWDED, _POLE = 7.0, 3.4, 3.25
STENCIL = 6


@formula
def _position(angle: Pack) -> Pack:
    return angle * (_EVEN + _CROWDED / sqrt(_POLE**2 - angle * angle))


def invert(rising: Callable[[Floats], Floats], values: Floats, highest: float) -> Floats:
    """Find by bisection where a function on 0..highest takes these values. SciPy is too slow to import for a sweep."""
    found = np.zeros(len(values))
    for halving in range(1, 50):
        further = found + highest / 2**halving
        found = np.where(rising(further) <= values, further, found)
    return found


# Points run from −HALF to HALF in each angle. Point (i, j) is row (i + HALF) × SIDE + j + HALF of a table.
HALF = int(_position(np.array(math.pi))) + STENCIL // 2
SIDE = 2 * HALF + 1
POINTS = SIDE * SIDE
ANGLES = invert(_position, np.arange(HALF + 1.0), _POLE)

# A row holds an answer, and then the errors that interpolation in eta left in G and in W, in whole packs.
ETA_ERROR = ANSWER_TERMS
WIDTH = -(-(ETA_ERROR + 2) // LANES) * LANES

# The swimmer's two mirror symmetries give four points for each solve: (i, j), (−i, −j), (j, i) and (−j, −i). So only
# those with i ≥ |j| are solved. IMAGE_ROWS leads from their numbers to a table's rows, and SOLVED_AS leads back.
SHEET_INDICES = np.array([(i, j) for i in range(HALF + 1) for j in range(-i, i + 1)]).T.copy()
SHEET_POINTS = SHEET_INDICES.shape[1]
IMAGE_ROWS = POINTS // 2 + np.array([(SIDE, 1), (-SIDE, -1), (1, SIDE), (-1, -SIDE)]) @ SHEET_INDICES
SOLVED_AS = np.empty(POINTS, np.int64)
SOLVED_AS[IMAGE_ROWS] = np.arange(SHEET_POINTS)
# At image k, term t is IMAGE_SIGNS[k, t] times the solved term IMAGE_TERMS[k, t].
_SWAPPED = [1, 0, 3, 2, 5, 4, 8, 7, 6]
_NEGATED_SIGNS, _SWAPPED_SIGNS = np.array([[-1.0, -1, 1, 1, 1, 1, 1, 1, 1], [-1, -1, 1, 1, -1, -1, 1, 1, 1]])
_SIGNS = [np.ones(TERMS), _NEGATED_SIGNS, _SWAPPED_SIGNS, _NEGATED_SIGNS * _SWAPPED_SIGNS]
IMAGE_SIGNS = np.array([[*signs, *np.ones(WIDTH - TERMS)] for signs in _SIGNS])
IMAGE_TERMS = np.array(2 * [range(WIDTH)] + 2 * [[*_SWAPPED, *range(TERMS, WIDTH)]])

# The rows of `scratch`. Those up to CORNER have a column for each lane; then each lane has a row of results.
QUINTIC, CUBIC, CORNER, FINE = 0, 2 * STENCIL, 2 * STENCIL + 8, 2 * STENCIL + 9
COARSE = FINE + LANES
SCRATCH_SHAPE = (COARSE + LANES, WIDTH)


@formula
def _cell(angle: Pack) -> tuple[Pack, Pack]:
    """Return the point below the angle, and how far beyond it the angle lies."""
    wrapped = angle - (2 * math.pi) * rint(angle * (0.5 / math.pi))
    position = _position(clip(wrapped, -math.pi, math.pi))
    below = rint(position - 0.5)
    return below, position - below


@routine
def locate(scratch: Floats, phi1: Pack, phi2: Pack) -> None:
    """Put in `scratch` Lagrange's weights on six and on four points, and the row of the first of the 6 × 6."""
    corner = splat(0.0)
    for joint, angle in enumerate((phi1, phi2)):
        below, t = _cell(angle)
        corner = corner * SIDE + (below + (HALF - 2))
        inner, outer, ends = t * (t - 1.0), (t + 1.0) * (t - 2.0), (t + 2.0) * (t - 3.0)
        cubic = (inner * (2.0 - t) * (1 / 6), outer * (t - 1.0) * 0.5, outer * t * -0.5, inner * (t + 1.0) * (1 / 6))
        for k in range(4):
            store(scratch, CUBIC + 4 * joint + k, 0, cubic[k])
            store(scratch, QUINTIC + STENCIL * joint + k + 1, 0, cubic[k] * ends * (-1 / 6 if 0 < k < 3 else -1 / 4))
        store(scratch, QUINTIC + STENCIL * joint, 0, inner * outer * (3.0 - t) * (1 / 120))
        store(scratch, QUINTIC + STENCIL * joint + 5, 0, inner * outer * (t + 2.0) * (1 / 120))
    store(scratch, CORNER, 0, corner)


@formula
def corner_row(scratch: Floats, lane: int) -> int:
    corner = peek(scratch, CORNER, lane)
    # A NaN angle has NaN weights, so any row will do for it.
    return int(corner) if corner >= 0 else 0


@formula
def interpolate(table: Floats, row: int, scratch: Floats, lane: int, weights: int, width: int, first: int) -> Pack:
    """Return a pack of terms from `first` on, over the width × width points that start at `row`."""
    total = splat(0.0)
    for i in range(width):
        line = splat(0.0)
        for j in range(width):
            line = line + peek(scratch, weights + width + j, lane) * load(table, row + i * SIDE + j, first)
        total = total + peek(scratch, weights + i, lane) * line
    return total


@routine
def look_up(tables: Floats, first_rows: Pack, phi1: Pack, phi2: Pack, scratch: Floats) -> Response:
    """G and W at each lane's own shape, from the table that starts at the lane's own row of `tables`."""
    locate(scratch, phi1, phi2)
    store(scratch, CORNER, 0, load(scratch, CORNER, 0) + first_rows)
    for lane in range(LANES):
        for first in range(0, TERMS, LANES):
            terms = interpolate(tables, corner_row(scratch, lane), scratch, lane, QUINTIC, STENCIL, first)
            store(scratch, FINE + lane, first, terms)
    # Turn a row for each lane into a row for each term, over the weights, which have served.
    for term in range(TERMS):
        for lane in range(LANES):
            scratch[term, lane] = peek(scratch, FINE + lane, term)
    x1, x2, y1, y2 = load(scratch, 0, 0), load(scratch, 1, 0), load(scratch, 2, 0), load(scratch, 3, 0)
    w11, w12, w22 = load(scratch, 6, 0), load(scratch, 7, 0), load(scratch, 8, 0)
    return Response(x1, x2, y1, y2, load(scratch, 4, 0), load(scratch, 5, 0), w11, w12, w22)
