"""Feed runs of strokes to the inner loop, on one thread or in a prange over several."""

import numpy as np
from numba import prange

from purcell_fast.arrays import Bools, Column, Floats, Ints
from purcell_fast.kernels.collision import mark_collisions
from purcell_fast.kernels.jit import entry, formula, routine
from purcell_fast.kernels.layout import ASPECT, EPS, FIELDS, INPUTS, LANES, Blend
from purcell_fast.kernels.simd import load, store
from purcell_fast.kernels.stroke import integrate_pack, tabulate_joints
from purcell_fast.kernels.tickets import draw

_DRAWS_A_WORKER = 12
_INPUT_ROWS, _ALL_ROWS = len(INPUTS), len(FIELDS)


@formula
def _side_by_side(order: Ints, first: int, stop: int) -> bool:
    """Whether a whole pack's strokes are neighbours in the block. `order` rises within a run."""
    return first + LANES <= stop and order[first + LANES - 1] - order[first] == LANES - 1


@routine
def _gather(block: Floats, order: Ints, first: int, stop: int, pack: Floats) -> None:
    if _side_by_side(order, first, stop):
        for row in range(_INPUT_ROWS):
            store(pack, row, 0, load(block, row, order[first]))
        return
    # Spare lanes repeat the last stroke, so every stroke takes the same instructions.
    for lane in range(LANES):
        stroke = order[first + lane if first + lane < stop else stop - 1]
        for row in range(_INPUT_ROWS):
            pack[row, lane] = block[row, stroke]


@routine
def _scatter(block: Floats, order: Ints, first: int, stop: int, pack: Floats) -> None:
    if _side_by_side(order, first, stop):
        for row in range(_INPUT_ROWS, _ALL_ROWS):
            store(block, row, order[first], load(pack, row, 0))
        return
    for lane in range(LANES if first + LANES < stop else stop - first):
        stroke = order[first + lane]
        for row in range(_INPUT_ROWS, _ALL_ROWS):
            block[row, stroke] = pack[row, lane]


@entry(allocates=False)
def integrate_share(
    worker: int | np.int64,
    block: Floats,
    collides: Bools,
    order: Ints,
    runs: Column,
    samples: Floats,
    outline: Floats,
    span: int,
    blend: Blend,
    halved: int | None,
    packs: Floats,
    table: Floats | None,
    next_run: Ints,
) -> None:
    """Integrate runs until none is left. The arrays are described in `layout`.

    `packs`, shape (workers, ≥ 12, LANES), is scratch space. So is `table`, shape (workers, 12 × nodes), for runs
    whose strokes share one eps and aspect; for other runs it is None. So is `halved`, if no run has halvings.
    Of a run without nodes only the collisions are sought.
    """
    pack = packs[worker]
    # Drawing runs as they go keeps threads level, though runs differ in cost and a core may be busy writing. Each
    # draws several neighbours, since two cores that write next to each other fight over cache lines.
    batch = len(runs) // (_DRAWS_A_WORKER * len(packs)) + 1
    drawn = 0
    for turn in range(len(runs)):
        drawn = drawn + 1 if turn % batch else batch * draw(next_run)
        if drawn >= len(runs):
            break
        # Cost grows with eps. Starting at the end leaves the cheap runs for last, to even out the finish.
        run = runs[len(runs) - 1 - drawn]
        has_nodes = run.end > run.begin
        stop = run.first + run.count * has_nodes
        if table is not None:
            lead = order[run.first]
            tabulate_joints(table, int(worker), samples, run, block[EPS, lead], block[ASPECT, lead])
        for first in range(run.first, stop, LANES):
            _gather(block, order, first, stop, pack)
            integrate_pack(pack, samples, run, span, blend, table, int(worker), halved)
            _scatter(block, order, first, stop, pack)
        mark_collisions(block, order, run, outline, table is not None and has_nodes, collides)


@entry(parallel=True)
def integrate_in_parallel(
    block: Floats,
    collides: Bools,
    order: Ints,
    runs: Column,
    samples: Floats,
    outline: Floats,
    span: int,
    blend: Blend,
    halved: int | None,
    packs: Floats,
    table: Floats | None,
    next_run: Ints,
) -> None:
    for worker in prange(len(packs)):
        integrate_share(
            np.int64(worker),
            block,
            collides,
            order,
            runs,
            samples,
            outline,
            span,
            blend,
            halved,
            packs,
            table,
            next_run,
        )
