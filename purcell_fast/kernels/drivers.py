"""Feed runs of strokes to the inner loop, on one thread or in a prange over several."""

from typing import Any

import numpy as np
from numba import prange

from purcell_fast.kernels.collision import mark_collisions
from purcell_fast.kernels.jit import entry
from purcell_fast.kernels.layout import ASPECT, EPS, FIELDS, INPUTS, LANES
from purcell_fast.kernels.stroke import integrate_pack, tabulate_joints

_INPUT_ROWS, _ALL_ROWS = len(INPUTS), len(FIELDS)


@entry()
def integrate_share(
    worker: int,
    block: Any,
    collides: Any,
    order: Any,
    runs: Any,
    samples: Any,
    outline: Any,
    span: int,
    packs: Any,
    table: Any,
) -> None:
    """Integrate one worker's share of the runs. The arrays are described in `layout`.

    `packs`, shape (workers, ≥ 12, LANES), is scratch space. So is `table`, shape (12, workers × nodes), for runs
    whose strokes share one eps and aspect; for other runs it is None.
    """
    pack = packs[worker]
    # Workers take turns: a run's cost grows with eps, so contiguous shares would be uneven.
    for r in range(worker, len(runs), len(packs)):
        run = runs[r]
        stop = run.first + run.count
        shift = 0
        if table is not None:
            shift = worker * (table.shape[1] // len(packs)) - run.begin
            lead = order[run.first]
            tabulate_joints(table, shift, samples, run, block[EPS, lead], block[ASPECT, lead])
        for first in range(run.first, stop, LANES):
            # Spare lanes repeat the last stroke, so every stroke takes the same instructions.
            for lane in range(LANES):
                stroke = order[first + lane if first + lane < stop else stop - 1]
                for row in range(_INPUT_ROWS):
                    pack[row, lane] = block[row, stroke]
            integrate_pack(pack, samples, run, span, table, shift)
            for lane in range(LANES if first + LANES < stop else stop - first):
                stroke = order[first + lane]
                for row in range(_INPUT_ROWS, _ALL_ROWS):
                    block[row, stroke] = pack[row, lane]
        mark_collisions(block, order, run, outline, table is not None, collides)


@entry(parallel=True)
def integrate_in_parallel(
    block: Any,
    collides: Any,
    order: Any,
    runs: Any,
    samples: Any,
    outline: Any,
    span: int,
    packs: Any,
    table: Any,
) -> None:
    for worker in prange(len(packs)):
        integrate_share(np.int64(worker), block, collides, order, runs, samples, outline, span, packs, table)
