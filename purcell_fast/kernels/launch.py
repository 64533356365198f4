"""Start the kernels safely from any thread or forked process."""

import os
import threading

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from purcell_fast.arrays import Bools, Column, Floats, Ints
from purcell_fast.kernels.drivers import integrate_in_parallel, integrate_share
from purcell_fast.kernels.layout import FIELDS, LANES, Blend
from purcell_fast.kernels.resistance import Joints
from purcell_fast.threads import thread_limit

MAX_THREADS: int = numba.config.NUMBA_NUM_THREADS

# Stroke-nodes in one call. Python sees Ctrl-C only between calls, and this many take about a tenth of a second.
_CALL_WORK = 2 * 10**7
# Below this, waking other threads costs more than it saves.
_PARALLEL_WORK = 10**5
# Loading the parallel kernel takes about as long as this much work, and compiling it far longer. So a process does
# its first strokes on one thread, and a short command never needs it.
_WARM_UP_WORK = 15 * 10**6
_work_done = 0

# Numba's workqueue layer aborts the process when two threads enter it at once.
parallel_lock = threading.Lock()
_parallel_is_safe = True


def _after_fork_in_child() -> None:
    global _parallel_is_safe
    global_compiler_lock.release()
    try:
        numba.threading_layer()
    except ValueError:
        _parallel_is_safe = not parallel_lock.locked()
    else:
        # The parent's pool did not come along, and GNU OpenMP kills a child that starts another.
        _parallel_is_safe = False


if hasattr(os, "register_at_fork"):
    # A child forked while another thread compiles would wait for that thread's lock for ever.
    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=_after_fork_in_child,
    )


def workers_for(work: int, runs: int) -> int:
    limit = thread_limit.get()
    if not _parallel_is_safe or limit == 1 or work < _PARALLEL_WORK:
        return 1
    return min(limit or MAX_THREADS, int(numba.get_num_threads()), runs)


def integrate_runs(
    block: Floats,
    collides: Bools,
    order: Ints,
    runs: Column,
    samples: Floats,
    outline: Floats,
    span: int,
    blend: Blend,
    shared: bool,
) -> None:
    """Fill the outputs of `block` and `collides`. With `shared`, each run's strokes have one eps and aspect."""
    global _work_done
    nodes = runs["end"] - runs["begin"]
    work = np.cumsum(nodes * np.maximum(runs["count"], LANES))
    _work_done += int(work[-1])
    workers = workers_for(int(work[-1]), len(runs)) if _work_done >= _WARM_UP_WORK else 1
    halved = 1 if runs["halvings"].any() else None
    # Twice the rows needed, so that no two workers write to one cache line.
    packs = np.empty((workers, 2 * len(FIELDS), LANES))
    table = np.empty((workers, len(Joints._fields) * (nodes.max() + 2 * LANES))) if shared else None
    done = 0
    while done < len(runs):
        budget = (work[done - 1] if done else 0) + workers * _CALL_WORK
        stop = max(int(np.searchsorted(work, budget)), done + workers)
        next_run = np.zeros(1, np.int64)
        arguments = (
            block,
            collides,
            order,
            runs[done:stop],
            samples,
            outline,
            span,
            blend,
            halved,
            packs,
            table,
            next_run,
        )
        if workers == 1:
            integrate_share(0, *arguments)
        else:
            with parallel_lock:
                integrate_in_parallel(*arguments)
        done = stop
