"""A pack of eight floats that kernels compute with as if it were one: one stroke to a SIMD lane.

Left to itself, LLVM's loop vectoriser takes one 256-bit register at a time, even where 512 bits exist, and the
processor then idles along each chain of dependent operations. A pack is one AVX-512 register, or two AVX2
(four NEON) registers whose chains overlap. Without Numba's internals, a pack is a NumPy array.
"""

import math

import numpy as np

from purcell_fast.arrays import Floats, Ints
from purcell_fast.kernels.jit import formula, primitive
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.numbers import Pack


@primitive
def splat(value: float) -> Pack:
    return np.full(LANES, float(value))


@primitive
def load(array: Floats, row: int, first: int) -> Pack:
    """Read array[row, first : first + LANES] from a C-ordered float64 array. Bounds are not checked."""
    return array[row, first : first + LANES].copy()


@primitive
def peek(array: Floats, row: int, column: int) -> float:
    """Read array[row, column], without the test for a negative index that Numba would add."""
    return float(array[row, column])


@primitive
def store(array: Floats, row: int, first: int, pack: Pack) -> None:
    array[row, first : first + LANES] = pack


@primitive
def sqrt(pack: Pack) -> Pack:
    return np.sqrt(pack)


@primitive
def rint(pack: Pack) -> Pack:
    return np.rint(pack)


@primitive
def at_least(pack: Pack, floor: Pack | float) -> Pack:
    """The lane-wise maximum. A NaN in `pack` stays a NaN."""
    return np.maximum(pack, floor)


@primitive
def largest(pack: Pack) -> float:
    return float(pack.max())


@primitive
def fetch_and_add(counter: Ints) -> int:
    """Return counter[0] and raise it by one. With the internals, the two are one atomic operation."""
    counter[0] += 1
    return int(counter[0] - 1)


@formula
def at_most(pack: Pack, ceiling: Pack | float) -> Pack:
    return -at_least(-pack, -ceiling)


@formula
def clip(pack: Pack, low: Pack | float, high: Pack | float) -> Pack:
    return at_most(at_least(pack, low), high)


def aligned(*shape: int) -> Floats:
    """Zeros that start on a cache line, so that no pack straddles two."""
    size = math.prod(shape)
    spare = np.zeros(size + 8)
    skip = -spare.ctypes.data % 64 // 8
    return spare[skip : skip + size].reshape(shape)
