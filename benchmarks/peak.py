"""The machine's peak float64 rate, and the operations that our kernels take."""

from functools import partial
from typing import Any

import numba
import numpy as np

from benchmarks.problem import Job, best_times
from purcell_fast.kernels.chain import wave
from purcell_fast.kernels.jit import OPTIONS, formula
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.resistance import Joints, Links, body_motion
from purcell_fast.kernels.rk4 import Pose, rk4_step
from purcell_fast.kernels.simd import load, store
from purcell_fast.kernels.workers import MAX_THREADS

_ROUNDS = 10**6


@formula
def _three(chains: tuple[Pack, Pack, Pack], factor: Pack) -> tuple[Pack, Pack, Pack]:
    return chains[0] * factor + factor, chains[1] * factor + factor, chains[2] * factor + factor


@numba.njit(parallel=True, **OPTIONS)
def _multiply_add(data: np.ndarray, wide: bool) -> None:
    """Independent chains of fused multiply-adds: 12 packs suit AVX-512's registers, and 6 suit AVX2's."""
    for thread in numba.prange(len(data)):
        _chains(data[thread], wide)


@numba.njit(**OPTIONS)
def _chains(rows: np.ndarray, wide: bool) -> None:
    factor = load(rows, 12, 0)
    a = load(rows, 0, 0), load(rows, 1, 0), load(rows, 2, 0)
    b = load(rows, 3, 0), load(rows, 4, 0), load(rows, 5, 0)
    if wide:
        c = load(rows, 6, 0), load(rows, 7, 0), load(rows, 8, 0)
        d = load(rows, 9, 0), load(rows, 10, 0), load(rows, 11, 0)
        for _ in range(_ROUNDS):
            a, b, c, d = _three(a, factor), _three(b, factor), _three(c, factor), _three(d, factor)
        store(rows, 1, 0, c[0] + c[1] + c[2] + d[0] + d[1] + d[2])
    else:
        for _ in range(2 * _ROUNDS):
            a, b = _three(a, factor), _three(b, factor)
    store(rows, 0, 0, a[0] + a[1] + a[2] + b[0] + b[1] + b[2])


def rate_and_peak(job: Job, operations: float) -> tuple[float, float]:
    """The operations a second of a job that does so many, and those of the machine at its peak."""
    peaks = {wide: partial(_multiply_add, np.full((MAX_THREADS, 16, LANES), 0.5), wide) for wide in (True, False)}
    times = best_times({"job": job, **peaks}, rounds=30)
    return operations / times.pop("job"), MAX_THREADS * _ROUNDS * 12 * LANES * 2 / min(times.values())


class _Counted:
    """A number that notes each distinct sum, difference, product and quotient made from it."""

    def __init__(self, seen: set[Any], name: Any) -> None:
        self.seen, self.name = seen, name

    def _note(self, operation: str, other: Any) -> "_Counted":
        name = hash((operation, self.name, getattr(other, "name", other)))
        self.seen.add(name)
        return _Counted(self.seen, name)

    def __add__(self, other: Any) -> "_Counted":
        return self._note("+", other)

    def __sub__(self, other: Any) -> "_Counted":
        return self._note("-", other)

    def __mul__(self, other: Any) -> "_Counted":
        return self._note("*", other)

    def __truediv__(self, other: Any) -> "_Counted":
        return self._note("/", other)

    def __neg__(self) -> "_Counted":
        return self

    def rint(self) -> "_Counted":
        return self._note("rint", None)

    def sqrt(self) -> "_Counted":
        return self._note("sqrt", None)

    __abs__ = __neg__
    __radd__, __rsub__, __rmul__ = __add__, __sub__, __mul__


def operations_a_step() -> dict[str, float]:
    """Count by running the kernel's own formulas. A repeated expression counts once, and a sign change not at all."""

    def count(function: Any, *sizes: int) -> int:
        seen: set[Any] = set()
        function(*([_Counted(seen, (group, n)) for n in range(size)] for group, size in enumerate(sizes)))
        return len(seen)

    # One more for the square root of the effort.
    solve = 1 + count(lambda links, joints: body_motion(Links(*links), Joints(*joints)), 9, 12)
    step = count(lambda pose, *stages: rk4_step(Pose(*pose), *stages, 1.0, 0), 5, 3, 3, 3)
    return {"solve": solve, "rk4": step, "total": 2 * solve + 1.5 * step}


def operations_a_wave_node(links: int) -> float:
    """Counted likewise, on packs of such numbers."""
    seen: set[Any] = set()

    def counted(rows: int, columns: int) -> np.ndarray:
        return np.array([[_Counted(seen, (columns, row, n)) for n in range(columns)] for row in range(rows)])

    inputs, nodes = counted(wave.INPUT_ROWS, LANES), counted(1, wave.NODE_COLUMNS)
    wave._solve_node(inputs, counted(links, wave.LINK_COLUMNS), 0.6, 0.8, nodes, 0)
    return len(seen) / LANES
