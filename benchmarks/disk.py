"""Big sweeps: writing and querying them against PyArrow's plain writing and reading, and the memory that they take."""

import shutil
import subprocess
import sys
import time
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

import purcell_fast as pf
from benchmarks.problem import best_times, seconds
from purcell_fast.arrays import Record
from purcell_fast.context import limited_threads
from purcell_fast.inputs.sweep import Sweep
from purcell_fast.kernels.workers import MAX_THREADS
from purcell_fast.runner.chunks import chunk_table, compute_chunk
from purcell_fast.store.parts import encode
from purcell_fast.store.plan import Plan

_SMALL, _LARGE = {"eta": "0:1:1000", "eps": "0:3:1500"}, {"eta": "0:1:3000", "eps": "0:3:5000"}
_MANY_PLANES = {"eta": "0:1:20", "eps": "0:3:20", "drag_ratio": "1.1:3:500"}
_ROUNDS = 3
# A child inherits its parent's peak memory, so a small process stands between.
_MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - began, peak)
"""
# Each ratio's name, and the timings above and below its line.
_RATIOS = {
    "3×10⁷ rows to disk, against PyArrow writing that table with its defaults": ("write_sweep", "PyArrow writing"),
    "computing, encoding and writing them, if all cores were always busy": ("parts alone", "PyArrow writing"),
    "optima on them, against PyArrow reading the whole table": ("optima", "PyArrow reading"),
    "optima on 500 drag ratios of a 20×20 grid, against sweeping them": ("optima, 500 planes", "sweep, 500 planes"),
}


def _many_planes() -> dict[str, float]:
    table = pf.sweep(**_MANY_PLANES)
    jobs = {"sweep, 500 planes": lambda: pf.sweep(**_MANY_PLANES), "optima, 500 planes": lambda: pf.optima(table)}
    return best_times(jobs, _ROUNDS)


def _parts_alone(path: Path) -> float:
    """A bound: the processor's seconds for a sweep's three jobs in turn on one thread, shared among the cores."""
    plan, block, began = Plan(Sweep.of(None, _LARGE)), None, time.process_time()
    with limited_threads(1), path.open("wb") as file:
        for number in range(plan.chunks):
            block = compute_chunk(plan, number, block)
            file.writelines(encode(plan, chunk_table(plan, plan.chunk(number), block)))
    return (time.process_time() - began) / MAX_THREADS


def _one_round(ours: Path, theirs: Path) -> dict[str, float]:
    """Our time includes computing, checksums and syncing. PyArrow starts from a finished table, and never syncs."""
    times = {"write_sweep": seconds(lambda: pf.write_sweep(ours, **_LARGE))}
    times["optima"] = seconds(lambda: pf.optima(ours))
    tables: list[pa.Table] = []
    times["PyArrow reading"] = seconds(lambda: tables.append(pq.read_table(ours)))
    times["PyArrow writing"] = seconds(lambda: pq.write_table(tables[0], theirs))
    shutil.rmtree(ours)
    theirs.unlink()
    times["parts alone"] = _parts_alone(theirs)
    theirs.unlink()
    return times


def _memory(out: Path) -> list[Record]:
    found = []
    for axes in (_SMALL, _LARGE):
        grid = ["grid", "--eta", axes["eta"], "--eps", axes["eps"], "--out"]
        for arguments in (grid, ["optima"]):
            command = [sys.executable, "-c", _MEASURE, sys.executable, "-m", "purcell_fast", *arguments, out, "-q"]
            took, peak = map(float, subprocess.run(command, check=True, capture_output=True).stdout.split())
            rows = sum(pq.read_metadata(part).num_rows for part in out.iterdir())
            found.append({"command": arguments[0], "rows": rows, "seconds": took, "peak_bytes": peak})
        shutil.rmtree(out)
    return found


def run(scratch: Path) -> Record:
    """Needs about 4 GB of memory for PyArrow's table, and 3 GB in `scratch`."""
    # This comes first, and so loads the kernels.
    times = _many_planes()
    rounds = [_one_round(scratch / "ours.parquet", scratch / "theirs.parquet") for _ in range(_ROUNDS)]
    times |= {name: min(each[name] for each in rounds) for name in rounds[0]}
    pa.default_memory_pool().release_unused()
    ratios = {name: times[above] / times[below] for name, (above, below) in _RATIOS.items()}
    return {"seconds": times, "ratios": ratios, "memory": _memory(scratch / "memory.parquet")}


def as_text(found: Record) -> str:
    lines = []
    for name, (above, below) in _RATIOS.items():
        times = f"{found['seconds'][above]:.3g} s against {found['seconds'][below]:.3g} s"
        lines.append(f"{name:<75}{found['ratios'][name]:6.2f}  ({times})")
    lines += ["", f"{'command':<9}{'rows':>11}{'time':>9}{'peak memory':>13}"]
    for each in found["memory"]:
        lines.append(
            f"{each['command']:<9}{each['rows']:>11,}{each['seconds']:7.1f} s{each['peak_bytes'] / 1e6:10.0f} MB"
        )
    return "\n".join(lines)
