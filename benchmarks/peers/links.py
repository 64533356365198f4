"""A wave on equal links in NumPy, JAX and plain Numba.

All use our one pass along the links, follow the mean frame, and integrate a quarter of the cycle by RK4. As a
control, one takes our periodic rule in place of that.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numba
import numpy as np

from benchmarks.problem import DRAG_RATIO, best_times
from purcell_fast.kernels.chain.resistance import Point, Resistance, free_motion, further, with_link
from purcell_fast.spans import QUARTER_FROM_U
from purcell_fast.swimmers.chain.periodic import rule_of

jax.config.update("jax_enable_x64", True)

# From the tilts, shape (nodes, 2, links, waves), and eps to the displacement and period, shape (2, waves, eps).
Solver = Callable[[np.ndarray, np.ndarray], np.ndarray]

_CORES = os.cpu_count() or 1
_pool = ThreadPoolExecutor(_CORES)


def tilts_of(links: int, waves: np.ndarray, steps: int) -> np.ndarray:
    """Each link's angle against the mean of all at eps 1, and its rate for a step of length 1."""
    t = np.arange(steps // 2 + 1) / (2 * steps)
    phases = 2 * np.pi * (t[:, None, None] + np.outer(np.arange(links) - (links - 1) / 2, waves) / links)
    tilts = np.stack([np.sin(phases), 2 * np.pi / steps * np.cos(phases)], axis=1)
    return tilts - tilts.mean(axis=2, keepdims=True)


def _scheme(xp: Any, jit: Any = lambda function: function) -> tuple[Any, Any]:
    @jit
    def nothing(z: Any) -> Any:
        return Point(z, z, z, z), Point(z, z, z, z), Resistance(z, z, z, z, z, z, z, z, z, z)

    @jit
    def add_link(sums: Any, length: float, cos: Any, sin: Any, rate: Any) -> Any:
        tip, total, resistance = sums
        centre = further(tip, length / 2, cos, sin, rate)
        total = Point(total.x + centre.x, total.y + centre.y, total.vx + centre.vx, total.vy + centre.vy)
        resistance = with_link(resistance, length, DRAG_RATIO, centre, cos, sin, rate)
        return further(centre, length / 2, cos, sin, rate), total, resistance

    @jit
    def in_a_loop(tilts: Any, eps: Any, length: float) -> Any:
        sums = nothing(0.0)
        for link in range(len(tilts[0])):
            angle = eps * tilts[0, link]
            sums = add_link(sums, length, xp.cos(angle), xp.sin(angle), eps * tilts[1, link])
        return sums

    def in_a_scan(tilts: Any, eps: Any, length: float) -> Any:
        """With XLA this is three times as fast as the unrolled loop, or as sums over an axis of links."""
        angles, rates = eps * tilts
        links = jnp.cos(angles), jnp.sin(angles), rates
        return jax.lax.scan(lambda sums, link: (add_link(sums, length, *link), None), nothing(0 * rates[0]), links)[0]

    along_the_links = in_a_scan if xp is jnp else in_a_loop

    @jit
    def visit(tilts: Any, eps: Any) -> Any:
        length = 1 / len(tilts[0])
        _, total, resistance = along_the_links(tilts, eps, length)
        vx, vy, omega, power = free_motion(resistance)
        vx, vy = vx + length * (total.vx - omega * total.y), vy + length * (total.vy + omega * total.x)
        return vx, vy, omega, xp.sqrt(xp.abs(power))

    @jit
    def along_x(velocity: Any, theta: Any) -> Any:
        return velocity[0] * xp.cos(theta) - velocity[1] * xp.sin(theta)

    @jit
    def step(state: Any, b: Any, c: Any) -> Any:
        x, period, theta, a = state
        middle = along_x(b, theta + a[2] / 2) + along_x(b, theta + b[2] / 2)
        x = x + (along_x(a, theta) + 2 * middle + along_x(c, theta + b[2])) / 6
        return x, period + (a[3] + 4 * b[3] + c[3]) / 6, theta + (a[2] + 4 * b[2] + c[2]) / 6, c

    return visit, step


_visit, _step = _scheme(np)
_jit = partial(numba.njit, fastmath=True, error_model="numpy")
_compiled_visit, _compiled_step = _scheme(np, _jit)


def _with_numpy(tilts: np.ndarray, eps: np.ndarray) -> np.ndarray:
    tilts = tilts[..., None]
    state = 0.0, 0.0, 0.0, _visit(tilts[0], eps)
    for node in range(1, len(tilts), 2):
        state = _step(state, _visit(tilts[node], eps), _visit(tilts[node + 1], eps))
    return 4 * np.array(state[:2])


@_jit(parallel=True)
def _with_numba(tilts: np.ndarray, eps: np.ndarray) -> np.ndarray:
    answer = np.empty((2, tilts.shape[3], len(eps)))
    for row in numba.prange(tilts.shape[3]):
        own = tilts[:, :, :, row].copy()
        for column, size in enumerate(eps):
            state = 0.0, 0.0, 0.0, _compiled_visit(own[0], size)
            for node in range(1, len(own), 2):
                state = _compiled_step(state, _compiled_visit(own[node], size), _compiled_visit(own[node + 1], size))
            answer[0, row, column], answer[1, row, column] = 4 * state[0], 4 * state[1]
    return answer


@_jit(parallel=True)
def _summed_with_numba(tilts: np.ndarray, eps: np.ndarray, weights: np.ndarray, rocking: np.ndarray) -> np.ndarray:
    answer, count = np.zeros((2, tilts.shape[3], len(eps))), len(tilts)
    for row in numba.prange(tilts.shape[3]):
        own, motion = tilts[:, :, :, row].copy(), np.empty((4, count))
        for column, size in enumerate(eps):
            for node in range(count):
                motion[:, node] = _compiled_visit(own[node], size)
            for node in range(count):
                theta = 0.0
                for other in range(count):
                    theta += rocking[node, other] * motion[2, other]
                speed = motion[0, node] * np.cos(theta) - motion[1, node] * np.sin(theta)
                answer[0, row, column] += weights[node] * speed
                answer[1, row, column] += weights[node] * motion[3, node]
    return answer


def by_periodic_rule(tilts: np.ndarray, eps: np.ndarray) -> np.ndarray:
    rule = rule_of(len(tilts) - 1, QUARTER_FROM_U)
    # The rule takes rates for each radian of the phase, and has an order of its own.
    order, step = np.argsort(rule.phases), np.pi / (len(tilts) - 1)
    return _summed_with_numba(tilts, eps, rule.sums[0, order] / step, rule.rocking[np.ix_(order, order)] / step)


@jax.jit
def _with_jax(tilts: Any, eps: Any) -> Any:
    (visit, step), tilts = _scheme(jnp), tilts[..., None]
    motions = jax.lax.map(lambda node: visit(node, eps), tilts)
    first, middles, ends = (tuple(each[part] for each in motions) for part in (0, np.s_[1::2], np.s_[2::2]))
    state = (*[jnp.zeros_like(first[0])] * 3, first)
    state, _ = jax.lax.scan(lambda state, pair: (step(state, *pair), None), state, (middles, ends))
    return 4 * jnp.array(state[:2])


def _in_tiles(solve: Solver, tiles: int, spread: Any, tilts: np.ndarray, eps: np.ndarray) -> np.ndarray:
    pieces = np.array_split(tilts, tiles, axis=-1)
    return np.concatenate(list(spread(lambda piece: np.asarray(solve(piece, eps)), pieces)), axis=1)


def solvers(tilts: np.ndarray, eps: np.ndarray) -> dict[str, Solver]:
    """NumPy and JAX run in the tiling that is fastest on this job, on one thread or on all."""

    def fastest(solve: Solver) -> Solver:
        forms = [partial(_in_tiles, solve, tiles, spread) for tiles in (2, 8, 20) for spread in (map, _pool.map)]
        times = best_times({form: partial(form, tilts, eps) for form in forms}, rounds=2)
        return min(times, key=times.get)

    return {"JAX": fastest(_with_jax), "plain Numba prange": _with_numba, "NumPy": fastest(_with_numpy)}
