"""Whole commands as users run them: starting up, and compiling."""

import os
import subprocess
import sys
from pathlib import Path

from benchmarks.problem import Job, best_times, seconds

_COMMAND = [str(Path(sys.executable).with_name("purcell-fast"))]
_IMPORTS = [sys.executable, "-c", "import numba, pyarrow.parquet, typer, tqdm"]


def _process(arguments: list[str], **variables: str) -> Job:
    return lambda: subprocess.run(arguments, check=True, capture_output=True, env=os.environ | variables)


def start_up(scratch: Path) -> dict[str, float]:
    out = str(scratch / "grid.parquet")
    grid = [*_COMMAND, "grid", "--eta", "0:1:200", "--eps", "0:3:300", "--out", out, "--overwrite", "--quiet"]
    optima = [*_COMMAND, "optima", out]
    first = min(
        sum(seconds(_process(command, NUMBA_CACHE_DIR=str(scratch / f"cache{n}"))) for command in (grid, optima))
        for n in range(2)
    )
    times = best_times({"imports": _process(_IMPORTS), "grid": _process(grid), "optima": _process(optima)}, rounds=8)
    return times | {"first grid and optima": first}
