"""How long a sweep would take here, from a short sample of it."""

import time

import numpy as np

from purcell_fast.context import limited_threads
from purcell_fast.runner.chunks import chunk_table
from purcell_fast.store.parts import encode
from purcell_fast.store.plan import Plan
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.rows import compute_rows

_SAMPLES = 24
# Costly strokes get fewer samples, so that nobody waits long for an estimate.
_FEWEST_SAMPLES, _PATIENCE_SECONDS = 4, 2.0
_GOLDEN = (5**0.5 - 1) / 2


def estimate_seconds(plan: Plan, threads: int | None) -> float:
    """Compute and encode stretches spread over the sweep. The disk's own speed is not measured."""
    size = min(max(plan.chunk_rows // 16, 1), plan.rows)
    size = plan.rows if plan.rows < 2 * size else size
    count = min(_SAMPLES, plan.rows // size)
    strokes = Block(plan.model.columns, size)

    def timed(share: float) -> float:
        start = int(share * (plan.rows - size))
        rows, began = range(start, start + size), time.perf_counter()
        compute_rows(plan.solver, plan.sweep, rows, strokes)
        encode(plan, chunk_table(plan, rows, strokes))
        return time.perf_counter() - began

    with limited_threads(threads):
        timed(0.5)  # loads the kernels
        seconds: list[float] = []
        while len(seconds) < count and (len(seconds) < _FEWEST_SAMPLES or sum(seconds) < _PATIENCE_SECONDS):
            # Golden-ratio spacing cannot fall in step with an axis.
            seconds.append(timed((0.5 + len(seconds) * _GOLDEN) % 1))
    return float(np.mean(seconds)) * plan.rows / size
