"""What a user would write for rods: a solve at each node of each stroke. As a program it prints what they cost.

Each peer integrates a quarter of the cycle by Gauss's rule. For each stroke of a sample it is told the fewest nodes
and beads that keep our promise, and it is timed on those alone.
"""

import json
import math
import time
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.polynomial import legendre
from pygrpy.grpy_tensors import muTT

import purcell_fast as pf
from benchmarks.peers.rods_with_jax import Galerkin
from benchmarks.rods import GRID, SLENDERNESS
from purcell_fast.arrays import Floats, Record
from purcell_fast.kernels.rods.accuracy import allowed_errors
from tests import slow_rods

_SAMPLE = 8
_NODES = (4, 6, 8, 12, 16, 24)
# Beads to a bead's radius. Each peer extrapolates from that density and twice it.
_DENSITIES = (0.25, 0.35, 0.5, 0.7, 1, 1.4)
_CONVERGED_DENSITY = 2

# From φ1 and φ2 to the 5 × 5 resistance at each shape.
Resistances = Callable[[Floats, Floats], Floats]


def _with_pygrpy(beads: Floats, radius: float) -> Floats:
    found = muTT(np.column_stack([beads, np.zeros(len(beads))]), np.full(len(beads), radius))
    return found[:, :, :2, :2].transpose(0, 2, 1, 3).reshape(2 * len(beads), -1)


def _beads(eta: float, density: float, mobility: Callable[[Floats, float], Floats]) -> Resistances:
    solve = partial(slow_rods.resistance, eta, SLENDERNESS, density=density, mobility=mobility)
    return lambda phi1, phi2: np.array([solve(*shape) for shape in np.broadcast(phi1, phi2)])


def _ours(eta: float, phi1: Floats, phi2: Floats) -> Floats:
    """A resistance that has our G and W."""
    connection, metric = (find(eta, phi1, phi2, slenderness=SLENDERNESS) for find in (pf.connection, pf.metric))
    left = np.concatenate([np.broadcast_to(np.eye(3), (len(phi2), 3, 3)), -connection], axis=2)
    return left.transpose(0, 2, 1) @ left + np.pad(_drag() * metric, ((0, 0), (3, 0), (3, 0)))


@cache
def _rule(nodes: int) -> tuple[Floats, Floats, Floats]:
    """Gauss's points and weights, and the matrix that integrates up to each point."""
    points, weights = legendre.leggauss(nodes)
    up_to = legendre.legval(points, legendre.legint(np.linalg.inv(legendre.legvander(points, nodes - 1)), lbnd=-1)).T
    return points, weights, up_to


@cache
def _drag() -> float:
    return float(slow_rods.straight_drag(SLENDERNESS, _CONVERGED_DENSITY)[0])


def _stroke(resistances: Resistances, gait: str, eps: float, nodes: int) -> Floats:
    """Return the displacement and the period."""
    points, weights, up_to = _rule(nodes)
    if gait == "square":
        angles, rates = (np.array([eps]), -eps * points), np.tile([0, -eps], (nodes, 1))
    else:
        angles = eps * np.cos(math.pi / 4 * points), -eps * np.sin(math.pi / 4 * points)
        rates = math.pi / 4 * np.column_stack([angles[1], -angles[0]])
    full = resistances(*angles)
    push = np.einsum("nij,nj->ni", full[:, :, 3:], rates)
    velocity = -np.linalg.solve(full[:, :3, :3], push[:, :3, None])[..., 0]
    power = (push * np.hstack([velocity, rates])).sum(axis=1) / _drag()
    heading = up_to @ velocity[:, 2]
    along = velocity[:, 0] * np.cos(heading) - velocity[:, 1] * np.sin(heading)
    return 4 * np.array([along, np.sqrt(np.abs(power))]) @ weights


def _miss(answer: Floats, exact: Floats) -> float:
    """The error as a share of what the promise allows."""
    return float(np.nan_to_num(np.abs(answer - exact) / allowed_errors(abs(exact[0]), exact[1]), nan=np.inf).max())


def _cheapest(jobs: list[Callable[[], Floats]], exact: Floats) -> tuple[float, float]:
    """The processor time and the miss of the first job that keeps the promise, or else of the last."""
    job = next((job for job in jobs if _miss(job(), exact) <= 1), jobs[-1])
    times = []
    for _ in range(2):
        began, answer = time.process_time(), job()
        times.append(time.process_time() - began)
    return min(times), _miss(answer, exact)


def measure() -> dict[str, Record]:
    table = pf.sweep(**GRID, slenderness=SLENDERNESS)
    allowed, allowed_period = allowed_errors(table["displacement"].abs(), table["period"])
    kept = (table["displacement_error"] < allowed) & (table["period_error"] < allowed_period) & ~table["collides"]
    found: dict[str, list[tuple[float, float]]] = {}
    for row in table[kept].sample(_SAMPLE, random_state=0).itertuples():
        follow, ours = partial(_stroke, gait=row.gait, eps=row.eps), partial(_ours, row.eta)
        finest = follow(ours, nodes=_NODES[-1])
        nodes = next(count for count in _NODES if _miss(follow(ours, nodes=count), finest) < 0.5)
        # Dense beads correct the finest rule's result, so that the reference costs few of their solves.
        beads = follow(_beads(row.eta, _CONVERGED_DENSITY, slow_rods.mobility), nodes=nodes)
        exact = finest + beads - follow(ours, nodes=nodes)
        found.setdefault("purcell-fast", []).append((0, _miss(np.array([row.displacement, row.period]), exact)))
        for name, solvers in {
            "our discretisation in JAX": [Galerkin(row.eta, SLENDERNESS)],
            "beads, SciPy's Cholesky": [_beads(row.eta, density, slow_rods.mobility) for density in _DENSITIES],
            "beads, pygrpy's mobility": [_beads(row.eta, density, _with_pygrpy) for density in _DENSITIES],
        }.items():
            found.setdefault(name, []).append(_cheapest([partial(follow, s, nodes=nodes) for s in solvers], exact))
    return {
        name: {"core_seconds": len(table) * np.mean(rows, axis=0)[0], "miss": np.max(rows, axis=0)[1]}
        for name, rows in found.items()
    }


if __name__ == "__main__":
    print(json.dumps(measure()))
