"""Start the search for cycles: share out the strokes, and give each worker its scratch space."""

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.kernels.launch import parallel_lock, workers_for
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.rods.lattice import SCRATCH_SHAPE
from purcell_fast.kernels.rods.layout import aligned
from purcell_fast.kernels.springs.drivers import find_in_parallel, find_share
from purcell_fast.kernels.springs.layout import (
    ALL_ROWS,
    FIRST_MOVE,
    NOTE_ROWS,
    PATH_ROWS,
    Mounting,
    Scratch,
    Tableau,
)
from purcell_fast.kernels.springs.step import SYSTEM_ROWS

# A node of the fine mesh costs about as much as this many nodes of a prescribed stroke.
_NODE_WORK = 30
# Stroke-nodes in one call. Python sees Ctrl-C only between calls.
_CALL_NODES = 2 * 10**6
# A mesh has many times these nodes where the joints travel far, and the search then takes as many times the strides.
_USUAL_NODES = 128
# All workers together hold at most this many nodes, at about 700 bytes each.
_HELD_NODES = 2**20


def _scratch(workers: int, nodes: int, stages: int) -> Scratch:
    fine, rough = FIRST_MOVE + 2 * nodes, FIRST_MOVE + nodes
    path = PATH_ROWS * nodes // stages
    rows = (NOTE_ROWS, SYSTEM_ROWS, fine, rough, rough, 6 * nodes, path, path // 2)
    return Scratch(*(aligned(workers, *shape) for shape in [*((count, LANES) for count in rows), SCRATCH_SHAPE]))


def find_all(
    inputs: Floats, tables: Floats | None, mounting: Mounting, method: Tableau, rough: Floats, fine: Floats
) -> tuple[Floats, Scratch]:
    """Return the block of the strokes with these input rows, and the scratch space, which holds the last cycles."""
    count, nodes = inputs.shape[1], fine.shape[1]
    packs = aligned(-(-count // LANES), ALL_ROWS, LANES)
    # Spare lanes repeat the last stroke.
    strokes = np.minimum(np.arange(len(packs) * LANES), count - 1).reshape(-1, LANES)
    packs[:, : len(inputs)] = inputs[:, strokes].swapaxes(0, 1)
    workers = min(workers_for(_NODE_WORK * nodes * strokes.size, len(packs)), max(_HELD_NODES // nodes, 1))
    scratch = _scratch(workers, nodes, len(method.c))
    size = workers * max(_CALL_NODES // (nodes * LANES * (1 + nodes // _USUAL_NODES)), 1)
    for first in range(0, len(packs), size):
        arguments = (packs[first : first + size], tables, mounting, method, rough, fine, scratch, np.zeros(1, np.int64))
        if workers == 1:
            find_share(0, *arguments)
        else:
            with parallel_lock:
                find_in_parallel(workers, *arguments)
    return packs.swapaxes(0, 1).reshape(ALL_ROWS, -1)[:, :count], scratch
