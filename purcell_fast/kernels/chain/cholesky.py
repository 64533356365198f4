"""Cholesky's method for one large matrix, with a pack along its rows. On a few hundred rows LAPACK is far slower.

The upper triangle is cut into *strips* of two packs' width, which stand one under another in memory. So a sum down the
rows of a strip reads it in order. The method is the left-looking one of Golub & Van Loan, Matrix Computations, 4.2.
"""

import math

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.simd import load, peek, splat, store

STRIP = 2 * LANES
# Rows are finished so many at a time: eight sums in registers, for six loads.
PANEL = 4


@formula
def entry_of(matrix: Floats, size: int, row: int, column: int) -> float:
    """`size` is the number of rows, and a multiple of STRIP."""
    return peek(matrix, column // STRIP * size + row, column % STRIP)


@formula
def put_entry(matrix: Floats, size: int, row: int, column: int, value: float) -> None:
    # An unsigned index spares Numba's test for a negative one.
    matrix[np.uint64(column // STRIP * size + row), np.uint64(column % STRIP)] = value


@formula
def _subtract_finished(matrix: Floats, size: int, first: int, strip: int, finished: int) -> None:
    """Take from one strip of the panel what the finished rows above it account for. `strip` is its place in memory."""
    own, column = first // STRIP * size, first % STRIP
    a0 = a1 = b0 = b1 = c0 = c1 = d0 = d1 = splat(0.0)
    for k in range(finished):
        left, right = load(matrix, strip + k, 0), load(matrix, strip + k, LANES)
        a, b = peek(matrix, own + k, column), peek(matrix, own + k, column + 1)
        c, d = peek(matrix, own + k, column + 2), peek(matrix, own + k, column + 3)
        a0, b0, c0, d0 = a0 + a * left, b0 + b * left, c0 + c * left, d0 + d * left
        a1, b1, c1, d1 = a1 + a * right, b1 + b * right, c1 + c * right, d1 + d * right
    sums = (a0, a1, b0, b1, c0, c1, d0, d1)
    for k in range(len(sums)):
        row, half = strip + first + k // 2, k % 2 * LANES
        store(matrix, row, half, load(matrix, row, half) - sums[k])


@formula
def _finish_panel(matrix: Floats, size: int, first: int, strips: range) -> None:
    for row in range(first, first + PANEL):
        for earlier in range(first, row):
            factor = entry_of(matrix, size, earlier, row)
            for strip in strips:
                for half in range(0, STRIP, LANES):
                    left_over = load(matrix, strip + row, half) - factor * load(matrix, strip + earlier, half)
                    store(matrix, strip + row, half, left_over)
        inverse = 1.0 / math.sqrt(entry_of(matrix, size, row, row))
        for strip in strips:
            for half in range(0, STRIP, LANES):
                store(matrix, strip + row, half, inverse * load(matrix, strip + row, half))


@routine
def eliminate(matrix: Floats, size: int, unknowns: int) -> None:
    """Eliminate so many rows, a multiple of PANEL. With M in them and J beside it, the rest loses Jᵀ M⁻¹ J."""
    for first in range(0, size, PANEL):
        strips = range(first // STRIP * size, len(matrix), size)
        for strip in strips:
            _subtract_finished(matrix, size, first, strip, min(first, unknowns))
        if first < unknowns:
            _finish_panel(matrix, size, first, strips)
