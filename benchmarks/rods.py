"""Real rods: the everyday grid beside what a user would write."""

import json
import os
import subprocess
import sys

import numba

import purcell_fast as pf
from benchmarks.problem import best_times
from benchmarks.report import rounded, table, time_text
from purcell_fast.arrays import Record
from purcell_fast.kernels.rods.table import sheets_of

GRID, SLENDERNESS = {"eta": "0:1:200", "eps": "0:3:300"}, 100
# The peers run on one thread, and are credited with a perfect pool of all that we use.
_ONE_THREAD = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "XLA_FLAGS": "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1",
}


def _sweep_afresh() -> None:
    sheets_of.cache_clear()
    pf.sweep(**GRID, slenderness=SLENDERNESS)


def run() -> Record:
    _sweep_afresh()
    ours = best_times({"ours": _sweep_afresh}, rounds=2)["ours"]
    command = [sys.executable, "-m", "benchmarks.rods_peers"]
    rows = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE, env=os.environ | _ONE_THREAD).stdout)
    for name, row in rows.items():
        spent = row.pop("core_seconds")
        row["seconds"] = ours if name == "purcell-fast" else spent / numba.get_num_threads()
    return rows


def as_text(found: Record) -> str:
    ours = found["purcell-fast"]["seconds"]
    rows = (
        [name, f"{row['miss']:.2f}", time_text(row["seconds"]), rounded(row["seconds"] / ours)]
        for name, row in found.items()
    )
    return table([f"real rods, slenderness {SLENDERNESS}", "worst error over the promised one", "time", "× ours"], rows)
