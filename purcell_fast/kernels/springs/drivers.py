"""Feed packs of strokes to the search for cycles, on one thread or in a prange over several."""

import numpy as np
from numba import prange

from purcell_fast.arrays import Floats, Ints
from purcell_fast.kernels.jit import entry
from purcell_fast.kernels.springs.cycle import find_cycles
from purcell_fast.kernels.springs.fluid import Medium
from purcell_fast.kernels.springs.layout import Mounting, Scratch, Tableau
from purcell_fast.kernels.tickets import draw


@entry()
def find_share(
    worker: int | np.int64,
    packs: Floats,
    tables: Floats | None,
    mounting: Mounting,
    method: Tableau,
    rough: Floats,
    fine: Floats,
    everyone: Scratch,
    next_pack: Ints,
) -> None:
    """Draw from `packs`, shape (packs, rows of a block, LANES), until none is left, and fill their outputs."""
    notes, system, cycle, kept, earlier, updates, path, rough_path, work = everyone
    scratch = Scratch(
        notes[worker],
        system[worker],
        cycle[worker],
        kept[worker],
        earlier[worker],
        updates[worker],
        path[worker],
        rough_path[worker],
        work[worker],
    )
    for _ in range(len(packs)):
        drawn = draw(next_pack)
        if drawn >= len(packs):
            break
        find_cycles(Medium(tables, packs[drawn], scratch.work), mounting, method, rough, fine, scratch)


@entry(parallel=True)
def find_in_parallel(
    workers: int,
    packs: Floats,
    tables: Floats | None,
    mounting: Mounting,
    method: Tableau,
    rough: Floats,
    fine: Floats,
    everyone: Scratch,
    next_pack: Ints,
) -> None:
    for worker in prange(workers):
        find_share(np.int64(worker), packs, tables, mounting, method, rough, fine, everyone, next_pack)
