"""Run every measurement, print the tables, and write them with a figure to results/benchmark."""

import json
import os
import platform
import re
import sys
import tempfile
import time
import warnings
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numba
from llvmlite.binding import get_host_cpu_name

from benchmarks import commands, contest, limits, report

_OUT = Path("results/benchmark")
_PACKAGES = ("purcell-fast", "numba", "numpy", "scipy", "pandas", "pyarrow", "jax", "diffrax")


def _machine() -> dict[str, Any]:
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return {
        "processor": named[1] if named else platform.processor(),
        "target": numba.config.CPU_NAME or get_host_cpu_name(),
        "cores": os.cpu_count(),
        "threads": numba.get_num_threads(),
        "threading_layer": numba.threading_layer(),
        "system": f"{platform.system()} {platform.machine()}",
        "versions": {"python": platform.python_version(), **{name: version(name) for name in _PACKAGES}},
    }


def main() -> None:
    _OUT.mkdir(parents=True, exist_ok=True)
    found: dict[str, Any] = {}
    began = time.perf_counter()
    with tempfile.TemporaryDirectory(dir=_OUT) as folder, warnings.catch_warnings():
        # Coarse steps are tried on purpose.
        warnings.filterwarnings("ignore", "steps")
        scratch = Path(folder)
        for name, measure in {
            "limits": limits.run,
            "contest": contest.run,
            "by_size": limits.cost_by_size,
            "start_up": lambda: commands.start_up(scratch),
            "to_disk": lambda: commands.to_disk(scratch),
            "memory": lambda: commands.memory(scratch),
        }.items():
            print(f"{time.perf_counter() - began:4.0f} s  measuring {name}", file=sys.stderr)
            found[name] = measure()
    found |= {"machine": _machine(), "targets": report.targets(found), "total_seconds": time.perf_counter() - began}
    (_OUT / "benchmark.json").write_text(json.dumps(found, indent=1))
    report.draw(found, _OUT / "benchmark.png")
    print(report.as_text(found), f"Wrote {_OUT}/benchmark.json and benchmark.png.", sep="\n\n")


if __name__ == "__main__":
    main()
