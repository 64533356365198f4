"""Run every measurement, print the tables, and write them with a figure to results/benchmark.

`python -m benchmarks local disk` runs only those groups. `_GROUPS` lists them all.
"""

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

from benchmarks import commands, contest, disk, explorer, limits, links, links_rods, recordings, report, rods, springs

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


def _local(scratch: Path) -> dict[str, Any]:
    found = {"limits": limits.run(), "avx2": limits.with_avx2_only(), "contest": contest.run()}
    found |= {"by_size": limits.cost_by_size(), "machine": _machine()}
    report.draw(found, _OUT / "benchmark.png")
    return found | {"ratios": report.ratios(found)}


# Each group's measurement, from a scratch folder, and its tables.
_GROUPS = {
    # This one forks, so it comes before JAX starts its threads.
    "explorer": (lambda scratch: explorer.run(), explorer.as_text),
    "local": (_local, report.as_text),
    "commands": (commands.run, commands.as_text),
    "disk": (disk.run, disk.as_text),
    "links": (lambda scratch: links.run(), links.as_text),
    "links-rods": (lambda scratch: links_rods.run(), links_rods.as_text),
    "recordings": (recordings.run, recordings.as_text),
    "rods": (lambda scratch: rods.run(), rods.as_text),
    "springs": (lambda scratch: springs.run(), springs.as_text),
}


def main() -> None:
    _OUT.mkdir(parents=True, exist_ok=True)
    found: dict[str, Any] = {}
    began = time.perf_counter()
    with tempfile.TemporaryDirectory(dir=_OUT) as folder, warnings.catch_warnings():
        # Coarse steps and a gait that turns are tried on purpose.
        warnings.filterwarnings("ignore", "steps|.*goes round in circles")
        for name in sys.argv[1:] or _GROUPS:
            print(f"{time.perf_counter() - began:4.0f} s  measuring {name}", file=sys.stderr)
            measure, as_text = _GROUPS[name]
            found[name] = measure(Path(folder))
            print(as_text(found[name]), end="\n\n", flush=True)
    (_OUT / "benchmark.json").write_text(json.dumps(found, indent=1))
    print(f"Wrote {_OUT}/benchmark.json, in {time.perf_counter() - began:.0f} s.")


if __name__ == "__main__":
    main()
