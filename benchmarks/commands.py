"""Whole commands as users run them: start-up, compiling, writing to disk, and memory."""

import os
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

import purcell_fast as pf
from benchmarks.problem import Job, best_times, seconds
from purcell_fast.inputs.sweep import Sweep
from purcell_fast.runner.chunks import chunk_table, compute_chunk
from purcell_fast.store.parts import GROUP_ROWS, write_options
from purcell_fast.store.plan import Plan

_COMMAND = [str(Path(sys.executable).with_name("purcell-fast"))]
_IMPORTS = [sys.executable, "-c", "import numba, pyarrow.parquet, typer, tqdm"]
_LARGE = {"eta": "0:1:3000", "eps": "0:3:5000"}
# A child inherits its parent's peak memory, so a small process stands between.
_MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - began, peak)
"""


def _process(arguments: list[str], **variables: str) -> Job:
    return lambda: subprocess.run(arguments, check=True, capture_output=True, env=os.environ | variables)


def _grid(out: Path, eta: str, eps: str) -> list[str]:
    return [*_COMMAND, "grid", "--eta", eta, "--eps", eps, "--out", str(out), "--overwrite", "--quiet"]


def start_up(scratch: Path) -> dict[str, float]:
    grid = _grid(scratch / "grid.parquet", "0:1:200", "0:3:300")
    first = min(seconds(_process(grid, NUMBA_CACHE_DIR=str(scratch / f"cache{n}"))) for n in range(2))
    times = best_times({"imports": _process(_IMPORTS), "grid": _process(grid)}, rounds=8)
    return times | {"first grid": first, "compile": first - times["grid"]}


def _apart(plan: Plan, folder: Path) -> dict[str, float]:
    """Time the kernel, and PyArrow writing the same rows in our encodings but with no checksum or sync."""
    times = {"kernel": 0.0, "pyarrow": 0.0}
    options = write_options(plan) | {"write_page_checksum": False, "row_group_size": GROUP_ROWS}
    strokes = None
    folder.mkdir()
    for number in range(plan.chunks):
        began = time.perf_counter()
        strokes = compute_chunk(plan, number, strokes)
        times["kernel"] += time.perf_counter() - began
        table = chunk_table(plan, plan.chunk(number), strokes)
        times["pyarrow"] += seconds(partial(pq.write_table, table, folder / str(number), **options))
    shutil.rmtree(folder)
    return times


def to_disk(scratch: Path) -> dict[str, float]:
    out = scratch / "large.parquet"
    together = seconds(lambda: pf.write_sweep(out, **_LARGE))
    shutil.rmtree(out)
    return {"write_sweep": together, **_apart(Plan(Sweep.of(None, _LARGE)), scratch / "plain")}


def memory(scratch: Path) -> list[dict[str, Any]]:
    out, found = scratch / "memory.parquet", []
    for rows, eta, eps in ((3 * 10**6, "0:1:1000", "0:3:1500"), (3 * 10**7, *_LARGE.values())):
        for name, arguments in (("grid", _grid(out, eta, eps)), ("optima", [*_COMMAND, "optima", str(out)])):
            took, peak = map(float, _process([sys.executable, "-c", _MEASURE, *arguments])().stdout.split())
            found.append({"command": name, "rows": rows, "seconds": took, "peak_bytes": peak})
        shutil.rmtree(out)
    return found
