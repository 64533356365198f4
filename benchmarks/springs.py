"""The sprung grid beside LSODA and Diffrax at equal accuracy. They solve a sample, on which the errors are taken."""

from functools import partial

import numpy as np

import purcell_fast as pf
from benchmarks.problem import best_times
from benchmarks.report import table, time_text
from benchmarks.springs_peers import CORES, Solver, with_diffrax, with_lsoda
from purcell_fast.arrays import Floats, Record

_GRID = {"eta": "0:1:200", "eps": "1", "stiffness": "1e-3:1:300:log", "springs": "1", "gait": "flap"}
_SAMPLE = 256
_CONVERGED_STEPS = 2048
_TOLERANCES = [10 ** (-n / 2) for n in range(8, 23)]
# A peer, and the cores that its time is divided by. LSODA runs on one, and is credited with a perfect pool of all.
_PEERS: dict[str, tuple[Solver, int]] = {"SciPy LSODA": (with_lsoda, CORES), "Diffrax": (with_diffrax, 1)}


def _errors(answer: Floats, exact: Floats) -> Floats:
    """The worst of the displacement, and of the period as a share of itself."""
    errors = [np.abs(answer[0] - exact[0]).max(), np.abs(answer[1] / exact[1] - 1).max()]
    return np.nan_to_num(errors, nan=np.inf)


def run() -> Record:
    sweep = partial(pf.sweep, **_GRID)
    found = sweep()
    inside = found[found["eta"].between(0, 1, inclusive="neither")]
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
        jobs[name], scales[name] = partial(solver, eta, stiffness, tolerance), len(found) / _SAMPLE / cores
    for name, took in best_times(jobs, rounds=3).items():
        rows[name]["seconds"] = took * scales[name]
    return rows


def as_text(found: Record) -> str:
    ours = found["purcell-fast"]["seconds"]
    rows = (
        [name, *(f"{error:.1e}" for error in row["errors"]), time_text(row["seconds"]), f"{row['seconds'] / ours:.3g}"]
        for name, row in found.items()
    )
    return table(["springs", "error of displacement", "of period", "time", "× ours"], rows)
