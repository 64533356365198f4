"""Jitted JAX with the same RK4, and Diffrax under vmap."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import diffrax
import jax
import jax.numpy as jnp
import numpy as np

from benchmarks.peers.scheme import PLOTTED_STEPS, STEP_COUNTS, Scheme
from benchmarks.problem import DRAG_RATIO, EPS, ETA, Answer, Contender, Job, best_times
from purcell_fast.kernels.resistance import body_motion, joint_terms, link_terms

jax.config.update("jax_enable_x64", True)

_CORES = os.cpu_count() or 1
_pool = ThreadPoolExecutor(_CORES)


def _spread(solve: Any, shares: int) -> Answer:
    """XLA's own threading leaves cores idle here, so each may be given a share of eps instead."""
    answers = _pool.map(lambda eps: np.array(solve(ETA, eps)), np.array_split(EPS, shares))
    return tuple(np.concatenate(list(answers), axis=1))


@partial(jax.jit, static_argnames=("steps", "polynomials", "unroll"))
def _rk4(eta: Any, eps: Any, steps: int, polynomials: bool, unroll: int) -> Any:
    scheme = Scheme(jnp, eta, eps, steps, polynomials)
    nodes = scheme.nodes(slice(1, None, 2)), scheme.nodes(slice(2, None, 2))
    state, _ = jax.lax.scan(lambda state, pair: (scheme.step(state, *pair), None), scheme.start(), nodes, unroll=unroll)
    return scheme.finish(state)


def _rk4_contender(name: str, polynomials: bool) -> Contender:
    def job(steps: int, unroll: int, shares: int) -> Job:
        return partial(_spread, partial(_rk4, steps=steps, polynomials=polynomials, unroll=unroll), shares)

    forms = [(1, _CORES), (2, _CORES), (2, 1), (2, 5 * _CORES)]
    times = best_times({form: job(128, *form) for form in forms}, rounds=4)
    best = min(times, key=times.get)
    return Contender(name, lambda steps: job(steps, *best), STEP_COUNTS, PLOTTED_STEPS, True)


def _field(t: Any, state: Any, arguments: Any) -> Any:
    links, eps = arguments
    phi2 = eps * (1 - 2 * t)
    joints = joint_terms(jnp.cos(eps), jnp.sin(eps), jnp.cos(phi2), jnp.sin(phi2), 0, -2 * eps)
    vx, vy, omega, effort = body_motion(links, joints)
    return vx * jnp.cos(state[1]) - vy * jnp.sin(state[1]), omega, jnp.sqrt(jnp.abs(links.swing * effort))


@partial(jax.jit, static_argnames="solver")
def _diffrax(eta: Any, eps: Any, steps: int, solver: Any) -> Any:
    # Fixed steps: under vmap, adaptive ones make every stroke wait for the slowest, and lose the shared sines.
    def one(eta: Any, eps: Any) -> Any:
        arguments = link_terms(eta, DRAG_RATIO), eps
        options = {"adjoint": diffrax.ForwardMode(), "throw": False}
        term = diffrax.ODETerm(_field)
        x, _, period = diffrax.diffeqsolve(
            term, solver(), 0.0, 1.0, 4 / steps, (0.0, 0.0, 0.0), arguments, **options
        ).ys
        return 4 * x[0], 4 * period[0]

    return jax.vmap(jax.vmap(one, (0, None)), (None, 0))(eta, eps)


def _diffrax_contender(solver: Any, plotted: list[int]) -> Contender:
    def job(steps: int) -> Job:
        return partial(_spread, partial(_diffrax, steps=steps, solver=solver), 5 * _CORES)

    return Contender(f"Diffrax, {solver.__name__}", job, list(range(8, 129, 4)), plotted)


def contenders() -> list[Contender]:
    return [
        _rk4_contender("JAX", polynomials=False),
        _rk4_contender("JAX, with our polynomials", polynomials=True),
        _diffrax_contender(diffrax.Tsit5, [16, 32, 64, 128]),
        _diffrax_contender(diffrax.Dopri8, [8, 16, 32, 48]),
    ]
