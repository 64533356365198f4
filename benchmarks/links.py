"""Many links under local drag: a map of waves beside its peers, its share of the peak, and the cost of more links."""

import bisect
from collections.abc import Sequence
from functools import partial

import numpy as np

import purcell_fast as pf
from benchmarks.peak import operations_a_wave_node, rate_and_peak
from benchmarks.peers.links import Solver, by_periodic_rule, solvers, tilts_of
from benchmarks.problem import DRAG_RATIO, best_times
from benchmarks.report import table, time_text
from purcell_fast.arrays import Floats, Record
from purcell_fast.gaits.lookup import as_gait
from purcell_fast.inputs.stroke import Settings
from purcell_fast.kernels.chain.launch import sum_waves
from purcell_fast.spans import QUARTER_FROM_U
from purcell_fast.swimmers.chain.solver import PROMISE
from purcell_fast.swimmers.chain.strokes import batches
from purcell_fast.swimmers.chain.wave import as_waves, rules_for

_LINKS, _WAVES, _EPS = 10, np.linspace(0.25, 3, 200), np.linspace(0, 1.5, 300)
_CONVERGED_STEPS = 4096
_OURS = "pf.sweep"


def _ours(links: int = _LINKS, steps: int | None = None) -> Floats:
    found = pf.sweep(eps=_EPS, links=links, waves=_WAVES, steps=steps)
    return np.reshape([found["displacement"], found["period"]], (2, len(_WAVES), len(_EPS)))


def _peer(solve: Solver, steps: int) -> Floats:
    return solve(tilts_of(_LINKS, _WAVES, steps), _EPS)


def _fewest(solve: Solver, steps: Sequence[int], exact: Floats, allowed: float) -> int:
    return steps[bisect.bisect(steps, False, key=lambda count: np.abs(_peer(solve, count) - exact).max() <= allowed)]


def _share_of_peak() -> float:
    """With the first two rules for every stroke, which is about what the sweep takes. The sums count as no work."""
    waves, eps = (np.ravel(each) for each in np.meshgrid(_WAVES, _EPS, indexing="ij"))
    inputs = {"waves": waves, "eps": eps, "aspect": 1, "drag_ratio": DRAG_RATIO, "links": _LINKS}
    columns = {name: np.full(len(eps), values, float) for name, values in inputs.items()}
    ((_, strokes, _),) = batches(as_gait("wave"), columns, Settings())
    rules = rules_for(QUARTER_FROM_U)
    job = partial(sum_waves, as_waves(strokes), rules._replace(counts=rules.counts[:2], tolerance=-1.0))
    achieved, peak = rate_and_peak(job, len(eps) * rules.counts[1] * operations_a_wave_node(_LINKS))
    return achieved / peak


def run() -> Record:
    exact, peers = _ours(steps=_CONVERGED_STEPS), solvers(tilts_of(_LINKS, _WAVES, 48), _EPS)
    if not (ours := np.abs(_ours() - exact).max()) <= PROMISE:
        raise SystemExit(f"On many links we are off by {ours:.1e}: the times would not count.")
    jobs = {_OURS: _ours}
    for goal, allowed in {"as accurate as ours": ours, "within the 1e-7 promised": PROMISE}.items():
        # The RK4 peers share one scheme, so one search serves them all.
        steps = _fewest(peers["plain Numba prange"], range(16, 1024, 4), exact, allowed)
        jobs |= {f"{name}, RK4, {goal}": partial(_peer, solve, steps) for name, solve in peers.items()}
        steps = _fewest(by_periodic_rule, range(8, 256, 2), exact, allowed)
        jobs[f"plain Numba with our periodic rule, {goal}"] = partial(_peer, by_periodic_rule, steps)
    errors = {name: np.abs(job() - exact).max() for name, job in jobs.items()}
    seconds = best_times(jobs | {"100 links": partial(_ours, 100)}, rounds=2, burst_seconds=0.5)
    return {"errors": errors, "seconds": seconds, "share_of_peak": _share_of_peak()}


def as_text(found: Record) -> str:
    seconds = found["seconds"]
    contest = (
        [name, f"{error:.1e}", time_text(seconds[name]), f"{seconds[name] / seconds[_OURS]:.3g}"]
        for name, error in found["errors"].items()
    )
    ratios = [
        ["that kernel's share of the peak", f"{found['share_of_peak']:.2f}"],
        ["100 links against ten", f"{seconds['100 links'] / seconds[_OURS]:.2f}"],
    ]
    names = [f"ten links, {len(_WAVES) * len(_EPS):,} waves", "worst error", "time", "× ours"]
    return f"{table(names, contest)}\n\n{table(['ratio', 'measured'], ratios)}"
