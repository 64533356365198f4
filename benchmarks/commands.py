"""Whole commands as users run them: starting up, compiling, and the longer jobs."""

import compileall
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import purcell_fast as pf
from benchmarks.problem import Job, best_times
from benchmarks.report import table, time_text
from purcell_fast.arrays import Record

_COMMAND = [str(Path(sys.executable).with_name("purcell-fast"))]
_IMPORTS = [sys.executable, "-c", "import numba, pyarrow.parquet, typer, tqdm"]
_GRID, _STROKE = "grid --eta 0:1:200 --eps 0:3:300", "stroke --eta 1/3 --eps 1"
_RODS, _ROTATION = " --slenderness 100", "optimize --objective rotation"
_OPTIMA, _WAVES = "optima grid.parquet", "grid --links 10 --waves 0.25:3:200 --eps 0:1.5:300"
_SPRINGS = "grid --eta 0:1:200 --eps 1 --stiffness 1e-3:1:300:log --springs 1 --gait flap"

# Each row's name, its command lines, and the row that it is set against.
_ROWS = {
    "the README's grid": ([_GRID], "the bare imports"),
    "optima on it": ([_OPTIMA], "the bare imports"),
    "the first grid and optima": ([_GRID, _OPTIMA], "the bare imports"),
    "the first stroke of real rods": ([_STROKE + _RODS], "the bare imports"),
    "the first grid of ten links": ([_WAVES], "the bare imports"),
    "the first grid of springs": ([_SPRINGS], "the bare imports"),
    "a stroke of real rods": ([_STROKE + _RODS], "the bare imports"),
    "a grid of real rods": ([_GRID + _RODS], "the README's grid"),
    "a grid of ten links": ([_WAVES], "the README's grid"),
    "a grid of springs": ([_SPRINGS], "the README's grid"),
    "the best efficiency of ten links": (["optimize --objective efficiency --links 10"], "the README's grid"),
    "the best rotation": ([_ROTATION], "the README's grid"),
    "the best rotation of real rods": ([_ROTATION + _RODS], "the best rotation"),
}


def _job(scratch: Path, lines: list[str], is_first: bool = False) -> Job:
    """A first run finds no compiled kernel."""

    def run() -> None:
        variables = {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=scratch)} if is_first else {}
        for line in lines:
            out = ["--out", "grid.parquet", "--overwrite"] * line.startswith("grid")
            command = [*_COMMAND, *line.split(), "--quiet", *out]
            subprocess.run(command, check=True, capture_output=True, cwd=scratch, env=os.environ | variables)

    return run


def run(scratch: Path) -> Record:
    # An installed package has its bytecode, even where Python is told not to write any.
    compileall.compile_dir(Path(pf.__file__).parent, quiet=2)
    jobs = {"the bare imports": lambda: subprocess.run(_IMPORTS, check=True)}
    jobs |= {name: _job(scratch.resolve(), lines, name.startswith("the first")) for name, (lines, _) in _ROWS.items()}
    return best_times(jobs, rounds=3)


def as_text(found: Record) -> str:
    rows = [["the bare imports", time_text(found["the bare imports"]), "", ""]]
    for name, (_, beside) in _ROWS.items():
        rows.append([name, time_text(found[name]), beside, f"{found[name] / found[beside]:.3g}"])
    return table(["command", "time", "set against", "ratio"], rows)
