"""Real rods: whole commands beside those for local drag, and the everyday grid beside what a user would write."""

import json
import os
import subprocess
import sys
import tempfile

import numba

import purcell_fast as pf
from benchmarks.problem import best_times
from purcell_fast.arrays import Record
from purcell_fast.kernels.rods.table import sheets_of

GRID, SLENDERNESS = {"eta": "0:1:200", "eps": "0:3:300"}, 100
_TARGET = 100
# The peers run on one thread, and are credited with a perfect pool of all that we use.
_ONE_THREAD = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "XLA_FLAGS": "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1",
}
# A child inherits its parent's peak memory, so a small process stands between.
_BETWEEN = """
import os, subprocess, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(time.perf_counter() - began, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(status != 0)
"""


def _time_and_memory(line: list[str]) -> list[float]:
    command = [sys.executable, "-c", _BETWEEN, sys.executable, "-m", "purcell_fast", *line]
    return list(map(float, subprocess.run(command, check=True, capture_output=True).stdout.split()))


def _commands() -> dict[str, Record]:
    with tempfile.TemporaryDirectory() as folder:
        grid = ["grid", *(f"--{name}={value}" for name, value in GRID.items()), f"--out={folder}/grid.parquet"]
        grid, stroke = [*grid, "--overwrite", "--quiet"], ["stroke", "--eta=1/3", "--eps=1"]
        lines = {"local grid": grid, "grid": [*grid, f"--slenderness={SLENDERNESS}"]}
        lines |= {"local stroke": stroke, "stroke": [*stroke, f"--slenderness={SLENDERNESS}"]}
        runs = [{name: _time_and_memory(line) for name, line in lines.items()} for _ in range(2)]
        best = {name: min(run[name] for run in runs) for name in lines}
        best["ten slendernesses"] = _time_and_memory([*grid, "--slenderness=20:1000:10:log"])
    return {name: {"seconds": took, "peak_bytes": peak} for name, (took, peak) in best.items()}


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
    fastest = min(row["seconds"] for name, row in rows.items() if name != "purcell-fast")
    return {"contest": rows, "speedup": fastest / ours, "commands": _commands()}


def as_text(found: Record) -> str:
    lines = [f"Rods: the everyday grid at slenderness {SLENDERNESS}. The worst error is a share of the promised one."]
    for name, row in found["contest"].items():
        lines.append(f"  {name:28}{row['seconds']:10.2f} s   worst error {row['miss']:.2f}")
    lines.append(f"  {found['speedup']:.0f} times the fastest peer (target {_TARGET})")
    commands = found["commands"]
    for name, beside, most in (
        ("grid", "local grid", 5),
        ("ten slendernesses", "grid", 10),
        ("stroke", "local stroke", 2),
    ):
        took, peak = commands[name]["seconds"], commands[name]["peak_bytes"]
        time = f"{took:.2f} s, {took / commands[beside]['seconds']:.1f} times the {beside} (target {most})"
        lines.append(f"  {name}: {time}; {peak / 1e6:.0f} MB, {peak / commands[beside]['peak_bytes']:.2f} times")
    return "\n".join(lines)
