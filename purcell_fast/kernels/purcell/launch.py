"""Feed runs of strokes to the inner loop, on one thread or in a prange over several."""

import numpy as np
from numba import prange

from purcell_fast.arrays import Bools, Column, Floats, Ints
from purcell_fast.kernels.jit import entry, formula, routine
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.purcell.collisions import mark_collisions
from purcell_fast.kernels.purcell.layout import ALL_ROWS, ASPECT, EPS, INPUT_ROWS, Weights
from purcell_fast.kernels.purcell.stroke import find_heading, integrate_pack, tabulate_joints
from purcell_fast.kernels.resistance import Joints
from purcell_fast.kernels.simd import fetch_and_add, load, store
from purcell_fast.kernels.workers import in_parallel, is_warmed_up, workers_for

# Stroke-nodes in one call. Python sees Ctrl-C only between calls, and this many take about a tenth of a second.
_CALL_WORK = 2 * 10**7
_DRAWS_A_WORKER = 12


@formula
def _side_by_side(order: Ints, first: int, stop: int) -> bool:
    """Whether a whole pack's strokes are neighbours in the block. `order` rises within a run."""
    return first + LANES <= stop and order[first + LANES - 1] - order[first] == LANES - 1


@routine
def _gather(block: Floats, order: Ints, first: int, stop: int, pack: Floats) -> None:
    if _side_by_side(order, first, stop):
        for row in range(INPUT_ROWS):
            store(pack, row, 0, load(block, row, order[first]))
        return
    # Spare lanes repeat the last stroke, so every stroke takes the same instructions.
    for lane in range(LANES):
        stroke = order[first + lane if first + lane < stop else stop - 1]
        for row in range(INPUT_ROWS):
            pack[row, lane] = block[row, stroke]


@routine
def _scatter(block: Floats, order: Ints, first: int, stop: int, pack: Floats) -> None:
    if _side_by_side(order, first, stop):
        for row in range(INPUT_ROWS, ALL_ROWS):
            store(block, row, order[first], load(pack, row, 0))
        return
    for lane in range(LANES if first + LANES < stop else stop - first):
        stroke = order[first + lane]
        for row in range(INPUT_ROWS, ALL_ROWS):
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
    weights: Weights,
    with_heading: bool,
    halved: int | None,
    packs: Floats,
    table: Floats | None,
    ticket: Ints,
) -> None:
    """Integrate runs until none is left. The arrays are described in `layout`.

    `packs`, shape (workers, ≥ 13, LANES), is scratch space. So is `table`, shape (workers, 12 × nodes), for runs
    whose strokes share one eps and aspect; for other runs it is None. So is `halved`, if no run has halvings.
    `ticket` holds the number of the next runs to draw. Of a run without nodes only the collisions are sought.
    """
    pack = packs[worker]
    # Drawing runs as they go keeps threads level, though runs differ in cost and a core may be busy writing. Each
    # draws several neighbours, since two cores that write next to each other fight over cache lines.
    batch = len(runs) // (_DRAWS_A_WORKER * len(packs)) + 1
    drawn = 0
    for turn in range(len(runs)):
        drawn = drawn + 1 if turn % batch else batch * fetch_and_add(ticket)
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
            integrate_pack(pack, samples, run, span, weights, table, int(worker), halved)
            if with_heading:
                find_heading(pack, samples, run, span, table, int(worker))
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
    weights: Weights,
    with_heading: bool,
    halved: int | None,
    packs: Floats,
    table: Floats | None,
    ticket: Ints,
) -> None:
    for worker in prange(len(packs)):
        k = np.int64(worker)
        integrate_share(
            k, block, collides, order, runs, samples, outline, span, weights, with_heading, halved, packs, table, ticket
        )


def integrate_runs(
    block: Floats,
    collides: Bools,
    order: Ints,
    runs: Column,
    samples: Floats,
    outline: Floats,
    span: int,
    weights: Weights,
    with_heading: bool,
    shared: bool,
) -> None:
    """Fill the outputs of `block` and `collides`. With `shared`, each run's strokes have one eps and aspect.

    Without `with_heading`, the heading is NaN.
    """
    nodes = runs["end"] - runs["begin"]
    work = np.cumsum(nodes * np.maximum(runs["count"], LANES))
    workers = workers_for(int(work[-1]), len(runs)) if is_warmed_up(int(work[-1])) else 1
    halved = 1 if runs["halvings"].any() else None
    # Twice the rows needed, so that no two workers write to one cache line.
    packs = np.full((workers, 2 * ALL_ROWS, LANES), np.nan)
    table = np.empty((workers, len(Joints._fields) * (nodes.max() + 2 * LANES))) if shared else None
    done = 0
    while done < len(runs):
        budget = (work[done - 1] if done else 0) + workers * _CALL_WORK
        stop = max(int(np.searchsorted(work, budget)), done + workers)
        job = (block, collides, order, runs[done:stop], samples, outline, span, weights, with_heading, halved)
        scratch = (packs, table, np.zeros(1, np.int64))
        if workers == 1:
            integrate_share(0, *job, *scratch)
        else:
            in_parallel(integrate_in_parallel, integrate_share, (*job, *scratch), workers)
        done = stop
