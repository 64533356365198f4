"""Our kernel against itself and against the machine: peak, threads, cliffs and size."""

import json
import os
import platform
import subprocess
import sys
from typing import Any

import numpy as np

import purcell_fast as pf
from benchmarks.contest import EQUAL_STEPS, kernel_job
from benchmarks.peak import operations_a_step, rate_and_peak
from benchmarks.problem import STROKES, Job, best_times
from purcell_fast.context import limited_threads

_SIZES = (10**3, 10**4, 10**5, 10**6, 10**7, 3 * 10**7)


def _on(threads: int, job: Job) -> Job:
    def limited() -> None:
        with limited_threads(threads):
            job()

    return limited


def _share_of_peak() -> dict[str, Any]:
    operations = operations_a_step()
    achieved, peak = rate_and_peak(kernel_job(EQUAL_STEPS), STROKES * EQUAL_STEPS / 4 * operations["total"])
    default = best_times({"ours": kernel_job(None)}, rounds=20)["ours"]
    return {"operations_a_step": operations, "peak_flops": peak, "kernel_flops": achieved, "seconds": default}


def with_avx2_only() -> dict[str, Any] | None:
    """Compile as for most laptops, in a process of its own."""
    if platform.machine() != "x86_64":
        return None
    variables = os.environ | {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}
    done = subprocess.run([sys.executable, "-m", __name__], env=variables, check=True, capture_output=True)
    return json.loads(done.stdout)


def run() -> dict[str, Any]:
    random = np.random.default_rng(0)
    eta, eps = random.uniform(0, 1, STROKES), random.uniform(0, 3, STROKES)
    # One corner is moved a little, so this square takes the full-cycle path.
    lopsided = pf.Gait.polygon([(1, 1), (1, -1), (-1, -1), (-1, 1.01)])
    jobs = {
        "quarter": kernel_job(EQUAL_STEPS),
        "full": kernel_job(EQUAL_STEPS, lopsided),
        "one thread": _on(1, kernel_job(None)),
        "two threads": _on(2, kernel_job(None)),
        "grid": lambda: pf.sweep("0:1:200", "0:3:300", "square"),
        "thin": lambda: pf.sweep(0.3, f"0:3:{STROKES}", "square"),
        "scattered": lambda: pf.evaluate(eta, eps),
    }
    for job in [*jobs.values()] * 3:
        job()
    return {"seconds": best_times(jobs, rounds=30), "peak": _share_of_peak()}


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


if __name__ == "__main__":
    print(json.dumps(_share_of_peak()))
