"""How long a sweep would take here, from a short sample of it."""

import time

import numpy as np
import pyarrow as pa

from purcell_fast.engine.chunks import chunk_table
from purcell_fast.engine.description import Sweep
from purcell_fast.engine.parts import encode
from purcell_fast.engine.rows import compute_rows
from purcell_fast.engine.strokes import Strokes
from purcell_fast.kernels.launch import limited_threads

_SAMPLES = 24
_GOLDEN = (5**0.5 - 1) / 2


def estimate_seconds(sweep: Sweep, threads: int | None) -> float:
    """Compute and encode stretches spread over the sweep. The disk's own speed is not measured."""
    size = min(max(sweep.chunk_rows // 16, 1), sweep.rows)
    count = min(_SAMPLES, -(-sweep.rows // size))
    strokes = Strokes.empty(size)

    def timed(share: float) -> float:
        start = int(share * (sweep.rows - size))
        rows, began = range(start, start + size), time.perf_counter()
        compute_rows(sweep, rows, strokes)
        encode(sweep, chunk_table(sweep, rows, strokes), pa.MockOutputStream())
        return time.perf_counter() - began

    with limited_threads(threads):
        timed(0)  # loads the kernels
        # Golden-ratio spacing cannot fall in step with an axis.
        seconds = [timed((0.5 + n * _GOLDEN) % 1) for n in range(count)]
    return float(np.mean(seconds)) * sweep.rows / size
