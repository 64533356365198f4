"""The sprung grid: the whole command beside the README's, and the kernel beside LSODA and Diffrax at equal accuracy."""

import subprocess
import sys
import tempfile
from collections.abc import Mapping
from functools import partial

import numpy as np

import purcell_fast as pf
from benchmarks.problem import best_times
from benchmarks.springs_peers import CORES, Solver, with_diffrax, with_lsoda
from purcell_fast.arrays import Floats, Record

_GRID = {"eta": "0:1:200", "eps": "1", "stiffness": "1e-3:1:300:log", "springs": "1", "gait": "flap"}
_README_GRID = {"eta": "0:1:200", "eps": "0:3:300"}
_SAMPLE = 256
_CONVERGED_STEPS = 2048
_TOLERANCES = [10 ** (-n / 2) for n in range(8, 23)]
_MOST_COMMAND_RATIO, _TARGET = 5, 30
# A peer, and the cores that its time is divided by. LSODA runs on one, and is credited with a perfect pool of all.
_PEERS: dict[str, tuple[Solver, int]] = {"SciPy LSODA": (with_lsoda, CORES), "Diffrax": (with_diffrax, 1)}


def _commands() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:

        def grid(options: Mapping[str, str]) -> None:
            flags = [f"--{name}={value}" for name, value in options.items()]
            command = [sys.executable, "-m", "purcell_fast", "grid", *flags, f"--out={folder}/grid.parquet"]
            subprocess.run([*command, "--overwrite", "--quiet"], check=True, capture_output=True)

        return best_times({"sprung": partial(grid, _GRID), "readme": partial(grid, _README_GRID)}, rounds=4)


def _errors(answer: Floats, exact: Floats) -> Floats:
    """The worst of the displacement, and of the period as a share of itself."""
    errors = [np.abs(answer[0] - exact[0]).max(), np.abs(answer[1] / exact[1] - 1).max()]
    return np.nan_to_num(errors, nan=np.inf)


def run() -> Record:
    sweep = partial(pf.sweep, **_GRID)
    table = sweep()
    inside = table[table["eta"].between(0, 1, inclusive="neither")]
    if not inside["settled"].all():
        raise SystemExit("Some sprung rows are not settled: their time would not count.")
    sample = inside.sample(_SAMPLE, random_state=0)
    eta, stiffness = sample["eta"].to_numpy(), sample["stiffness"].to_numpy()
    converged = pf.evaluate(eta, 1, "flap", stiffness=stiffness, springs=1, steps=_CONVERGED_STEPS)
    exact, ours = (rows[["displacement", "period"]].to_numpy().T for rows in (converged, sample))
    allowed = _errors(ours, exact)

    rows = {"purcell-fast": {"tolerance": None, "errors": allowed.tolist()}}
    jobs, scales = {"purcell-fast": sweep}, {"purcell-fast": 1.0}
    for name, (solver, cores) in _PEERS.items():
        for tolerance in _TOLERANCES:
            errors = _errors(solver(eta, stiffness, tolerance), exact)
            if (errors <= allowed).all():
                break
        else:
            raise SystemExit(f"{name} does not reach our accuracy on springs: its time would not count.")
        rows[name] = {"tolerance": tolerance, "errors": errors.tolist()}
        jobs[name], scales[name] = partial(solver, eta, stiffness, tolerance), len(table) / _SAMPLE / cores
    for name, took in best_times(jobs, rounds=3).items():
        rows[name]["seconds"] = took * scales[name]
    commands = _commands()
    return {
        "rows": len(table),
        "solvers": rows,
        "times_the_fastest_peer": min(rows[name]["seconds"] for name in _PEERS) / rows["purcell-fast"]["seconds"],
        "commands": commands,
        "command_ratio": commands["sprung"] / commands["readme"],
    }


def as_text(found: Record) -> str:
    ours, commands = found["solvers"]["purcell-fast"]["seconds"], found["commands"]
    lead, ratio = found["times_the_fastest_peer"], found["command_ratio"]
    lines = [
        f"Springs: {found['rows']:,} strokes of flap. Peers solve {_SAMPLE} of them, scaled, and errors are on those.",
        f"{'solver':<14}{'seconds':>9}{'ratio':>8}{'displacement error':>20}{'period error':>14}",
    ]
    for name, row in found["solvers"].items():
        displacement, period = row["errors"]
        lines.append(
            f"{name:<14}{row['seconds']:>9.3g}{row['seconds'] / ours:>8.3g}{displacement:>20.1e}{period:>14.1e}"
        )
    return "\n".join(
        [
            *lines,
            f"{lead:.3g} times the fastest peer (target {_TARGET}: {'met' if lead >= _TARGET else 'MISSED'}).",
            f"The whole command takes {commands['sprung']:.2f} s, {ratio:.2g} times the README's grid "
            f"(at most {_MOST_COMMAND_RATIO}: {'met' if ratio <= _MOST_COMMAND_RATIO else 'MISSED'}).",
        ]
    )


if __name__ == "__main__":
    print(as_text(run()))
