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


def beside_the_readmes_grid(scratch: Path, lines: dict[str, str]) -> dict[str, float]:
    """The seconds of each command line, and of the README's as `grid`."""
    out = ["--out", str(scratch / "beside.parquet"), "--overwrite"]
    lines = {"grid": "grid --eta 0:1:200 --eps 0:3:300", **lines}
    commands = {name: [*_COMMAND, *line.split(), "-q", *out * line.startswith("grid")] for name, line in lines.items()}
    return best_times({name: _process(command) for name, command in commands.items()}, rounds=6)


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
