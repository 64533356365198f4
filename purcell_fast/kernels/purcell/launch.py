"""Feed runs of strokes to the inner loop, on one thread or in a prange over several."""

import numpy as np
from numba import prange

from purcell_fast.arrays import Bools, Column, Floats, Ints
from purcell_fast.kernels.jit import entry
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.purcell.collisions import mark_collisions
from purcell_fast.kernels.purcell.heading import find_headings
from purcell_fast.kernels.purcell.layout import ALL_ROWS, ASPECT, EPS, Weights
from purcell_fast.kernels.purcell.packs import gather, scatter
from purcell_fast.kernels.purcell.stroke import integrate_pack, tabulate_joints
from purcell_fast.kernels.resistance import Joints
from purcell_fast.kernels.simd import fetch_and_add
from purcell_fast.kernels.workers import in_parallel, is_warmed_up, share_out, workers_for

# Stroke-nodes in one call. Python sees Ctrl-C only between calls, and this many take about a tenth of a second.
_CALL_WORK = 2 * 10**7
_DRAWS_A_WORKER = 12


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
            gather(block, order, first, stop, pack)
            integrate_pack(pack, samples, run, span, weights, table, int(worker), halved)
            scatter(block, order, first, stop, pack)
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
    halved: int | None,
    packs: Floats,
    table: Floats | None,
    ticket: Ints,
) -> None:
    for worker in prange(len(packs)):
        k = np.int64(worker)
        integrate_share(k, block, collides, order, runs, samples, outline, span, weights, halved, packs, table, ticket)


def integrate_runs(
    block: Floats,
    collides: Bools,
    order: Ints,
    runs: Column,
    samples: Floats,
    outline: Floats,
    span: int,
    weights: Weights,
    shared: bool,
) -> None:
    """Fill the outputs of `block` and `collides`. With `shared`, each run's strokes have one eps and aspect.

    The heading is NaN, until `add_headings` finds it.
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
        job = (block, collides, order, runs[done:stop], samples, outline, span, weights, halved)
        scratch = (packs, table, np.zeros(1, np.int64))
        if workers == 1:
            integrate_share(0, *job, *scratch)
        else:
            in_parallel(integrate_in_parallel, integrate_share, (*job, *scratch), workers)
        done = stop


def add_headings(block: Floats, order: Ints, runs: Column, samples: Floats, span: int) -> None:
    work = int(((runs["end"] - runs["begin"]) * runs["count"]).sum())
    pieces = np.array_split(runs, min(_DRAWS_A_WORKER * work // _CALL_WORK + 1, len(runs)))

    def find(worker: int, piece: int) -> None:
        find_headings(block, order, pieces[piece], samples, span, np.empty((ALL_ROWS, LANES)))

    share_out(find, range(len(pieces)), workers_for(work, len(pieces)))
