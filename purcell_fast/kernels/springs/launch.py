"""Start the search for cycles: share out the strokes, and give each worker its scratch space."""

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import entry
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.rods.lattice import SCRATCH_SHAPE
from purcell_fast.kernels.simd import aligned
from purcell_fast.kernels.springs.cycle import find_cycles
from purcell_fast.kernels.springs.fluid import FluidData
from purcell_fast.kernels.springs.layout import ALL_ROWS, FIRST_MOVE, PATH_ROWS, Scratch, Setup, Tableau
from purcell_fast.kernels.springs.newton import STATE_ROWS
from purcell_fast.kernels.springs.step import SYSTEM_ROWS
from purcell_fast.kernels.workers import share_out, workers_for

# A node of the fine mesh costs about as much as this many nodes of a prescribed stroke.
_NODE_WORK = 30
# Stroke-nodes in one call. Python sees Ctrl-C only between calls.
_CALL_NODES = 2 * 10**6
# A mesh has many times these nodes where the joints travel far, and the search then takes as many times the increments.
_USUAL_NODES = 128
# All workers together hold at most this many nodes, at about 700 bytes each.
_HELD_NODES = 2**20
# Strokes differ in cost, so each worker gets its share in this many calls or more.
_CALLS_A_WORKER = 8


@entry()
def _find_packs(
    packs: Floats, tables: Floats | None, setup: Setup, method: Tableau, coarse: Floats, fine: Floats, scratch: Scratch
) -> None:
    """Fill the outputs in `packs`, shape (packs, rows of a block, LANES)."""
    for pack in packs:
        find_cycles(FluidData(tables, pack, scratch.work, setup.uneven), setup, method, coarse, fine, scratch)


def _scratch(nodes: int, stages: int) -> Scratch:
    fine, coarse = FIRST_MOVE + 2 * nodes, FIRST_MOVE + nodes
    path = PATH_ROWS * nodes // stages
    rows = (STATE_ROWS, SYSTEM_ROWS, fine, coarse, coarse, 6 * nodes, path, path // 2)
    return Scratch(*(aligned(*shape) for shape in [*((count, LANES) for count in rows), SCRATCH_SHAPE]))


def find_all(
    inputs: Floats, tables: Floats | None, setup: Setup, method: Tableau, coarse: Floats, fine: Floats
) -> tuple[Floats, Scratch]:
    """Return the block of the strokes with these input rows, and a scratch space, which holds its last cycles."""
    count, nodes = inputs.shape[1], fine.shape[1]
    packs = aligned(-(-count // LANES), ALL_ROWS, LANES)
    # Spare lanes repeat the last stroke.
    strokes = np.minimum(np.arange(len(packs) * LANES), count - 1).reshape(-1, LANES)
    packs[:, : len(inputs)] = inputs[:, strokes].swapaxes(0, 1)
    workers = min(workers_for(_NODE_WORK * nodes * strokes.size, len(packs)), max(_HELD_NODES // nodes, 1))
    scratches = [_scratch(nodes, len(method.c)) for _ in range(workers)]
    affordable = _CALL_NODES // (nodes * LANES * (1 + nodes // _USUAL_NODES))
    size = max(min(affordable, len(packs) // (_CALLS_A_WORKER * workers)), 1)

    def find(worker: int, first: int) -> None:
        _find_packs(packs[first : first + size], tables, setup, method, coarse, fine, scratches[worker])

    share_out(find, range(0, len(packs), size), workers)
    return packs.swapaxes(0, 1).reshape(ALL_ROWS, -1)[:, :count], scratches[0]
