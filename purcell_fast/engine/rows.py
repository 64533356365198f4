"""Compute a stretch of a sweep's rows, or scattered strokes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from purcell_fast.engine.axes import Axis
from purcell_fast.engine.description import CHUNK_ROWS, Sweep
from purcell_fast.engine.strokes import Strokes, compute
from purcell_fast.gaits.curves import Curve
from purcell_fast.kernels.layout import ASPECT, DRAG_RATIO, EPS, ETA


def stretches(sweep: Sweep, rows: range) -> Iterator[tuple[int, slice]]:
    """Yield each gait's number and where it stands within `rows`."""
    size = sweep.rows_a_gait
    for gait in range(rows.start // size, (rows.stop - 1) // size + 1):
        start, stop = max(gait * size, rows.start), min((gait + 1) * size, rows.stop)
        yield gait, slice(start - rows.start, stop - rows.start)


def _fill_cyclic(out: np.ndarray, axis: Axis, first: int) -> None:
    """out[i] = axis[(first + i) mod len(axis)], without a division for each row."""
    size, first = len(axis), first % len(axis)
    if size == 1:
        out[:] = axis.limits[0]
        return
    head = min(size - first, len(out))
    out[:head] = axis.take(np.arange(first, first + head))
    rest = out[head:]
    values = axis.take(np.arange(min(size, len(rest))))
    whole = len(rest) // size * size
    if whole:
        rest[:whole].reshape(-1, size)[:] = values
    rest[whole:] = values[: len(rest) - whole]


def _fill_axis(out: np.ndarray, axis: Axis, first_row: int, stride: int) -> None:
    """Each of the axis' values holds for `stride` rows."""
    if stride == 1 or len(axis) == 1:
        _fill_cyclic(out, axis, first_row)
        return
    head = min(-first_row % stride, len(out))
    whole = (len(out) - head) // stride
    values = np.empty(whole + 2)
    _fill_cyclic(values, axis, -(-first_row // stride) - 1)
    out[:head] = values[0]
    if whole:
        out[head : head + whole * stride].reshape(whole, stride)[:] = values[1:-1, None]
    out[head + whole * stride :] = values[-1]


def compute_rows(sweep: Sweep, rows: range, strokes: Strokes, offset: int = 0) -> None:
    """Put the sweep's `rows` into `strokes`, from `offset` on."""
    stride = 1
    for row, axis in reversed(list(enumerate(sweep.axes.values()))):
        _fill_axis(strokes.block[row, offset : offset + len(rows)], axis, rows.start, stride)
        stride *= len(axis)
    etas = len(sweep.axes["eta"])
    for gait, part in stretches(sweep, rows):
        firsts = np.arange(-((rows.start + part.start) % etas), part.stop - part.start, etas)
        firsts[0] = 0
        compute(sweep.gaits[gait]._curve, strokes, sweep.steps, offset + part.start, offset + part.stop, firsts)


def compute_points(curve: Curve, eta: Any, eps: Any, drag_ratio: Any, aspect: Any, steps: int | None) -> Strokes:
    """The inputs broadcast against each other, and are not checked."""
    shape = np.broadcast(eta, eps, drag_ratio, aspect).shape
    strokes = Strokes.empty(int(np.prod(shape)))
    for row, values in ((DRAG_RATIO, drag_ratio), (ASPECT, aspect), (EPS, eps), (ETA, eta)):
        strokes.block[row].reshape(shape)[...] = values
    count = len(strokes.collides)
    for start in range(0, count, CHUNK_ROWS):
        compute(curve, strokes, steps, start, min(start + CHUNK_ROWS, count))
    return strokes
