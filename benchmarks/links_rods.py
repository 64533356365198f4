"""Real rods on ten links: a sweep of the wave, beside a chain of beads with SciPy's Cholesky.

The peer integrates a quarter of the cycle by the midpoint rule, which converges geometrically on a periodic gait. For
each stroke of a sample it is told the cheapest nodes and beads that are accurate enough, and it is timed on those
alone. It runs on one thread, and is credited with a perfect pool of all that we use.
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
from benchmarks.peak import rate_and_peak
from benchmarks.report import table, time_text
from purcell_fast.arrays import Floats, Record
from purcell_fast.kernels.chain.rods import NODES
from purcell_fast.kernels.layout import LANES
from tests import slow_rods

LINKS = 10
GRID = {"links": LINKS, "eps": "0.05:1:20", "waves": "1:2:25"}
_SLENDERNESS, _PROMISE, _SAMPLE = 100, 5e-3, 12
_NODES = (2, 3, 4, 6)
# Gaps between beads on each link. With two counts, the peer extrapolates in the spacing.
_GAPS = ((1, 2), (2, 4), (3, 6), (4, 8), (5, 10), (6, 12), (8, 16), (4,), (6,), (8,), (12,), (16,))
# Roughly from the cheapest. The first three that are accurate enough are timed.
_SETTINGS = sorted(itertools.product(_NODES, _GAPS), key=lambda each: each[0] * sum(count**2 for count in each[1]))
_CONVERGED = {"nodes": 6, "gaps": (20, 40)}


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
    times, found = (np.arange(nodes) + 0.5) * math.pi / (2 * nodes), []
    for phases in times[:, None] + 2 * math.pi * waves * (np.arange(LINKS) - (LINKS - 1) / 2) / LINKS:
        each = [_beads(eps * np.sin(phases), eps * np.cos(phases), slenderness, count) for count in gaps]
        full = (4 * each[1] - each[0]) / 3 if len(gaps) == 2 else each[0]
        velocity = -np.linalg.solve(full[:3, :3], full[:3, 3])
        found.append([*velocity, math.sqrt((full[3, 3] + full[3, :3] @ velocity) / drag)])
    vx, vy, omega, root_power = np.transpose(found)
    # The rate of turning is a sum of odd cosines.
    odd = 2 * np.arange(nodes) + 1
    heading = np.sin(np.outer(times, odd)) / odd @ np.linalg.solve(np.cos(np.outer(times, odd)), omega)
    return 2 * math.pi * np.mean([vx * np.cos(heading) - vy * np.sin(heading), root_power], axis=1)


def _error(answer: Floats, exact: Floats) -> float:
    """Relative, in the displacement or the period."""
    return float(np.abs(answer / exact - 1).max())


def _least_operations() -> float:
    """Of one of our strokes: five shapes, each with its blocks between links and with Cholesky's method."""

    def block(nodes: int) -> int:
        """A plain mobility takes 25 operations, and each of its three parts is summed twice for 8 basis functions."""
        return 25 * nodes**2 + 2 * 3 * 8 * nodes * (nodes + 8)

    neighbours, rows = LINKS - 1, 2 * (7 * LINKS + 1) + LINKS + 2
    return 5 * (neighbours * block(NODES) + math.comb(neighbours, 2) * block(LANES) + rows**3 / 3)


def _cheapest(stroke: Callable[..., Floats], exact: Floats, allowed: float) -> tuple[float, float]:
    """The processor time and the error of the quickest setting that is accurate enough."""
    jobs, found = (partial(stroke, *setting) for setting in _SETTINGS), []
    for job in itertools.islice((job for job in jobs if _error(job(), exact) <= allowed), 3):
        for _ in range(3):
            began, answer = time.process_time(), job()
            found.append((time.process_time() - began, _error(answer, exact)))
    return min(found)


def run() -> Record:
    """The seconds for the whole grid, and the worst error in the sample, of each contender."""
    sweep = partial(pf.sweep, **GRID, slenderness=_SLENDERNESS)
    rows, drag = sweep(), float(slow_rods.straight_drag(_SLENDERNESS, 2)[0])
    sample = rows.sample(_SAMPLE, random_state=0)
    strokes = [partial(_stroke, row.eps, row.waves, _SLENDERNESS, drag) for row in sample.itertuples()]
    exact = [stroke(**_CONVERGED) for stroke in strokes]
    ours = _error(sample[["displacement", "period"]].to_numpy(), np.array(exact))
    operations = len(rows) * _least_operations()
    achieved, peak = rate_and_peak(sweep, operations)
    found = {"pf.sweep": {"seconds": operations / achieved, "error": ours}}
    found["our operations at the machine's peak"] = {"seconds": operations / peak}
    with threadpool_limits(1, "blas"):
        for name, allowed in {"beads, as accurate as ours": ours, "beads, within the 0.5% promised": _PROMISE}.items():
            times, errors = np.transpose([_cheapest(*pair, allowed) for pair in zip(strokes, exact, strict=True)])
            found[name] = {"seconds": len(rows) * times.mean() / numba.get_num_threads(), "error": errors.max()}
    return found


def as_text(found: Record) -> str:
    rows = (
        [
            name,
            f"{each['error']:.2%}" if "error" in each else "",
            time_text(each["seconds"]),
            f"{each['seconds'] / found['pf.sweep']['seconds']:.3g}",
        ]
        for name, each in found.items()
    )
    return table([f"ten links as real rods, slenderness {_SLENDERNESS}", "worst error", "time", "× ours"], rows)
