"""Our kernel against itself and against the machine: peak, threads, cliffs and size."""

from typing import Any

import numpy as np

import purcell_fast as pf
from benchmarks.contest import EQUAL_STEPS, kernel_job
from benchmarks.peak import OPERATIONS_A_THREAD, operations_a_step, peak_job
from benchmarks.problem import STROKES, Job, best_times
from purcell_fast.kernels.launch import MAX_THREADS
from purcell_fast.threads import limited_threads

_SIZES = (10**3, 10**4, 10**5, 10**6, 10**7, 3 * 10**7)


def _on(threads: int, job: Job) -> Job:
    def limited() -> None:
        with limited_threads(threads):
            job()

    return limited


def run() -> dict[str, Any]:
    random = np.random.default_rng(0)
    eta, eps = random.uniform(0, 1, STROKES), random.uniform(0, 3, STROKES)
    # One corner is moved a little, so this square takes the full-cycle path.
    lopsided = pf.Gait.polygon([(1, 1), (1, -1), (-1, -1), (-1, 1.01)])
    jobs = {
        "peak, wide": peak_job(MAX_THREADS, True),
        "peak, narrow": peak_job(MAX_THREADS, False),
        "quarter": kernel_job(EQUAL_STEPS),
        "full": kernel_job(EQUAL_STEPS, lopsided),
        "one thread": _on(1, kernel_job(None)),
        "two threads": _on(2, kernel_job(None)),
        "grid": lambda: pf.sweep("0:1:200", "0:3:300", "square"),
        "thin": lambda: pf.sweep(0.3, f"0:3:{STROKES}", "square"),
        "scattered": lambda: pf.evaluate(eta, eps),
    }
    for job in jobs.values():
        job()
    times = best_times(jobs, rounds=30)
    operations = operations_a_step()
    peak = MAX_THREADS * OPERATIONS_A_THREAD / min(times["peak, wide"], times["peak, narrow"])
    achieved = STROKES * EQUAL_STEPS / 4 * operations["total"] / times["quarter"]
    return {"seconds": times, "operations_a_step": operations, "peak_flops": peak, "kernel_flops": achieved}


def cost_by_size() -> dict[str, list[float]]:
    """Seconds for pf.sweep on square grids of growing size."""

    def job(threads: int, strokes: int) -> Job:
        etas = 8 * round(strokes**0.5 / 8)
        return lambda: pf.sweep(f"0:1:{etas}", f"0:3:{round(strokes / etas)}", "square", threads=threads)

    # Memory that a virtual machine has never used is slow the first time, so use it once beforehand.
    np.ones((13, max(_SIZES)))
    times = {}
    for size in _SIZES:
        times |= best_times({(threads, size): job(threads, size) for threads in (1, 2)}, 4 if size < 10**7 else 1)
    return {"strokes": list(_SIZES), **{f"threads {n}": [times[n, size] for size in _SIZES] for n in (1, 2)}}
