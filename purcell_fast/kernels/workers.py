"""How many threads a job gets, safely from any thread or forked process, and how long tasks are shared among them."""

import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress

import numba

from purcell_fast.context import thread_limit
from purcell_fast.kernels.jit import HAS_INTERNALS

MAX_THREADS: int = numba.config.NUMBA_NUM_THREADS

# Below this many nodes of local drag, waking other threads costs more than it saves.
_PARALLEL_WORK = 10**5
# Loading a parallel kernel takes about as long as this much work, and compiling it far longer. So a process does
# its first strokes on one thread, and a short command never needs it.
_WARM_UP_WORK = 15 * 10**6
_work_done = 0

# Numba's workqueue layer aborts the process when two threads enter a prange at once.
prange_lock = threading.Lock()
_parallel_is_safe = HAS_INTERNALS


def _after_fork_in_child() -> None:
    global _parallel_is_safe
    try:
        numba.threading_layer()
    except ValueError:
        _parallel_is_safe &= not prange_lock.locked()
    else:
        # The parent's pool did not come along, and GNU OpenMP kills a child that starts another.
        _parallel_is_safe = False


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork_in_child)


def is_warmed_up(work: int) -> bool:
    """Count this work, and say whether a prange is now worth loading."""
    global _work_done
    _work_done += work
    return _work_done >= _WARM_UP_WORK


def workers_for(work: int, tasks: int) -> int:
    limit = thread_limit.get()
    if not _parallel_is_safe or limit == 1 or work < _PARALLEL_WORK:
        return 1
    return min(limit or MAX_THREADS, int(numba.get_num_threads()), tasks)


def in_parallel(
    whole: Callable[..., None], share: Callable[..., None], arguments: Sequence[object], workers: int
) -> None:
    """Call whole(*arguments), which is a prange over share(worker, *arguments).

    If another caller is in a prange, such as a second task of a Dask worker, Python's threads do the shares instead.
    """
    if prange_lock.acquire(blocking=False):
        try:
            whole(*arguments)
        finally:
            prange_lock.release()
    else:
        share_out(lambda _, worker: share(worker, *arguments), range(workers), workers)


def share_out(perform: Callable[[int, int], None], tasks: Sequence[int], workers: int) -> None:
    """Call perform(worker, task) for each task, on that many threads. Kernels release Python's lock.

    For a kernel as large as that of rods or springs, this is better than a prange. Numba would optimise the kernel
    again inside one, which doubles the wait on first use, and may round otherwise than on one thread.
    """
    waiting, errors = iter(tasks), list[BaseException]()

    def work(worker: int) -> None:
        try:
            for task in waiting:
                perform(worker, task)
        except BaseException as error:
            # After an error or Ctrl-C, the others stop with the task that they have in hand.
            errors.append(error)
            deque(waiting, maxlen=0)

    # Once the main thread has ended a pool takes no work, and a thread may not start. This one then does it all.
    others = [threading.Thread(target=work, args=[worker]) for worker in range(1, workers)]
    with suppress(RuntimeError):
        for other in others:
            other.start()
    work(0)
    for other in filter(threading.Thread.is_alive, others):
        other.join()
    if errors:
        raise errors[0]
