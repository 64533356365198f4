"""Real rods on ten links: a sweep of the wave, beside a chain of beads with SciPy's Cholesky.

The peer integrates a quarter of the cycle by the midpoint rule, which converges geometrically on a periodic gait. For
each stroke of a sample it is told the cheapest nodes and beads that keep our promise, and it is timed on those alone.
It runs on one thread, and is credited with a perfect pool of all that we use.
"""

import itertools
import math
import time
from collections.abc import Callable
from functools import partial

import numba
import numpy as np
from scipy.linalg import cho_factor, cho_solve
from threadpoolctl import threadpool_limits

import purcell_fast as pf
from benchmarks.problem import best_times
from benchmarks.report import table, time_text
from purcell_fast.arrays import Floats, Record
from tests import slow_rods

LINKS = 10
GRID = {"links": LINKS, "eps": "0.05:1:20", "waves": "1:2:25"}
_PROMISE, _SAMPLE = 5e-3, 8
_NODES = (2, 3, 4, 6)
# Gaps between beads on each link, for each 100 of slenderness. With two counts, the peer extrapolates in the spacing.
_GAPS = ((1, 2), (2, 4), (3, 6), (4, 8), (6, 12), (4,), (6,), (8,), (12,), (16,))
# Roughly from the cheapest. The first three that keep the promise are timed.
_SETTINGS = sorted(itertools.product(_NODES, _GAPS), key=lambda each: each[0] * sum(count**2 for count in each[1]))
_CONVERGED = {"nodes": 6, "gaps": (12, 24)}


def _beads(tilts: Floats, rates: Floats, slenderness: float, gaps: int) -> Floats:
    """The resistance to vx, vy, ω and the gait's own motion, given each link's angle and its rate."""
    lengths = np.full(LINKS, 1 / LINKS)
    lengths[[0, -1]] -= 1 / slenderness
    links = lengths * np.exp(1j * tilts)
    steps = np.repeat([links, 1j * rates * links], gaps, axis=1) / gaps
    sums = np.cumsum(np.insert(steps, 0, 0, axis=1), axis=1)
    beads, swing = sums - sums[:, [LINKS * gaps // 2]]
    motions = np.array([1 + 0 * beads, 1j + 0 * beads, 1j * beads, swing]).view(float).T
    matrix = slow_rods.mobility(np.column_stack([beads.real, beads.imag]), slow_rods.bead_radius(slenderness))
    factor = cho_factor(matrix, overwrite_a=True, check_finite=False)
    return np.asarray(motions.T @ cho_solve(factor, motions, check_finite=False))


def _stroke(eps: float, waves: float, slenderness: float, drag: float, nodes: int, gaps: tuple[int, ...]) -> Floats:
    """Return the displacement and the period."""
    counts = [count * round(slenderness / 100) for count in gaps]
    times, found = (np.arange(nodes) + 0.5) * math.pi / (2 * nodes), []
    for phases in times[:, None] + 2 * math.pi * waves * (np.arange(LINKS) - (LINKS - 1) / 2) / LINKS:
        each = [_beads(eps * np.sin(phases), eps * np.cos(phases), slenderness, count) for count in counts]
        full = (4 * each[1] - each[0]) / 3 if len(gaps) == 2 else each[0]
        velocity = -np.linalg.solve(full[:3, :3], full[:3, 3])
        found.append([*velocity, math.sqrt((full[3, 3] + full[3, :3] @ velocity) / drag)])
    vx, vy, omega, root_power = np.transpose(found)
    # The rate of turning is a sum of odd cosines.
    odd = 2 * np.arange(nodes) + 1
    heading = np.sin(np.outer(times, odd)) / odd @ np.linalg.solve(np.cos(np.outer(times, odd)), omega)
    return 2 * math.pi * np.mean([vx * np.cos(heading) - vy * np.sin(heading), root_power], axis=1)


def _miss(answer: Floats, exact: Floats) -> float:
    """The error as a share of what the promise allows."""
    return float(np.abs(answer / exact - 1).max() / _PROMISE)


def _timed(job: Callable[[], Floats], exact: Floats) -> tuple[float, float]:
    """The processor time and the miss."""
    times = []
    for _ in range(3):
        began, answer = time.process_time(), job()
        times.append(time.process_time() - began)
    return min(times), _miss(answer, exact)


def _contest(slenderness: int) -> Record:
    """The seconds for the whole grid and the worst error, as a share of the promise, of each contender.

    `slenderness` is a multiple of 100. The beads grow in number with it, and our unknowns do not.
    """
    sweep = partial(pf.sweep, **GRID, slenderness=slenderness)
    found, drag = sweep(), float(slow_rods.straight_drag(slenderness, 2)[0])
    ours, misses, peers = best_times({"ours": sweep}, rounds=3)["ours"], [], []
    with threadpool_limits(1, "blas"):
        for row in found.sample(_SAMPLE, random_state=0).itertuples():
            stroke = partial(_stroke, row.eps, row.waves, slenderness, drag)
            exact = stroke(**_CONVERGED)
            misses.append(_miss(np.array([row.displacement, row.period]), exact))
            jobs = (partial(stroke, *setting) for setting in _SETTINGS)
            kept = itertools.islice((job for job in jobs if _miss(job(), exact) <= 1), 3)
            peers.append(min(_timed(job, exact) for job in kept))
    theirs = len(found) * float(np.mean(peers, axis=0)[0]) / numba.get_num_threads()
    contest = {
        "purcell-fast": {"seconds": ours, "miss": max(misses)},
        "beads, SciPy's Cholesky": {"seconds": theirs, "miss": float(np.max(peers, axis=0)[1])},
    }
    return {"contest": contest, "speedup": theirs / ours, "strokes": len(found)}


def run() -> Record:
    return {slenderness: _contest(slenderness) for slenderness in (100, 300)}


def as_text(found: Record) -> str:
    rows = (
        [f"{name}, slenderness {slenderness}", time_text(entry["seconds"]), f"{entry['miss']:.2f}", f"{ratio:.3g}"]
        for slenderness, each in found.items()
        for (name, entry), ratio in zip(each["contest"].items(), (1, each["speedup"]), strict=True)
    )
    return table(["ten links as real rods", "time", "worst error over 0.5%", "× ours"], rows)
