"""Many links: a map of waves beside its peers at equal accuracy, the cost of more links, and whole commands."""

from functools import partial
from pathlib import Path

import numpy as np

import purcell_fast as pf
from benchmarks import links_rods
from benchmarks.commands import beside_the_readmes_grid
from benchmarks.peers.links import Solver, solvers, tilts_of
from benchmarks.problem import best_times
from benchmarks.report import table, time_text
from purcell_fast.arrays import Floats, Record

_LINKS, _WAVES, _EPS = 10, np.linspace(0.25, 3, 200), np.linspace(0, 1.5, 300)
_CONVERGED_STEPS, _PROMISED_ERROR = 2048, 1e-7
_OURS = "pf.sweep"
_COMMANDS = {
    "grid of ten links": "grid --links 10 --waves 0.25:3:200 --eps 0:1.5:300",
    "optimize for ten links": "optimize --objective efficiency --links 10",
}


def _ours(links: int = _LINKS, steps: int | None = None) -> Floats:
    found = pf.sweep(eps=_EPS, links=links, waves=_WAVES, steps=steps)
    return found[["displacement", "period"]].to_numpy().T.reshape(2, len(_WAVES), len(_EPS))


def _peer(solve: Solver, steps: int) -> Floats:
    return solve(tilts_of(_LINKS, _WAVES, steps), _EPS)


def run(scratch: Path) -> Record:
    exact, peers = _ours(steps=_CONVERGED_STEPS), solvers(tilts_of(_LINKS, _WAVES, 16), _EPS)
    errors = {_OURS: np.abs(_ours() - exact).max()}
    # The peers share one scheme, so one search serves them all.
    numba = peers["plain Numba prange"]
    steps = next(count for count in range(16, 1024, 4) if np.abs(_peer(numba, count) - exact).max() <= errors[_OURS])
    jobs = {name: partial(_peer, solve, steps) for name, solve in peers.items()}
    errors |= {name: np.abs(job() - exact).max() for name, job in jobs.items()}
    if not max(errors.values()) <= min(_PROMISED_ERROR, errors[_OURS] * (1 + 1e-6)):
        raise SystemExit(f"On many links the errors are {errors}: the times would not count.")
    seconds = best_times({_OURS: _ours, **jobs, "100 links": partial(_ours, 100)}, rounds=3)
    found = {"errors": errors, "seconds": seconds, "peer_steps": steps}
    return found | {"commands": beside_the_readmes_grid(scratch, _COMMANDS), "rods": links_rods.run()}


def as_text(found: Record) -> str:
    seconds, commands = found["seconds"], found["commands"]
    contest = (
        [name, f"{error:.1e}", time_text(seconds[name]), f"{seconds[name] / seconds[_OURS]:.3g}"]
        for name, error in found["errors"].items()
    )
    whole = ([name, time_text(took), f"{took / commands['grid']:.3g}"] for name, took in commands.items())
    return "\n\n".join(
        [
            f"Ten links: {len(_WAVES) * len(_EPS):,} waves. The peers take {found['peer_steps']} steps a cycle.",
            table(["contender", "worst error", "time", "× ours"], contest),
            f"100 links take {seconds['100 links'] / seconds[_OURS]:.3g} times as long as ten.",
            table(["command", "time", "× the README's grid"], whole),
            links_rods.as_text(found["rods"]),
        ]
    )
