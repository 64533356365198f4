"""Jitted JAX with the same RK4, and Diffrax under vmap."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import diffrax
import jax
import jax.numpy as jnp
import numpy as np

from benchmarks.peers.scheme import PLOTTED_STEPS, STEP_COUNTS, Scheme, nodes_at
from benchmarks.problem import DRAG_RATIO, EPS, ETA, SQUARE, Answer, Contender, Job, Problem, best_times
from purcell_fast.gaits.lookup import as_gait
from purcell_fast.kernels.resistance import body_motion, joint_terms, link_terms
from purcell_fast.swimmers.purcell.local_accuracy import first_levels
from purcell_fast.swimmers.steps import STEPS_AT

jax.config.update("jax_enable_x64", True)

_CORES = os.cpu_count() or 1
CONTROL = "JAX, with our own scheme"
_pool = ThreadPoolExecutor(_CORES)


def _spread(solve: Any, shares: int) -> Answer:
    """XLA's own threading leaves cores idle here, so each may be given a share of eps instead."""
    answers = _pool.map(lambda eps: np.array(solve(ETA, eps)), np.array_split(EPS, shares))
    return tuple(np.concatenate(list(answers), axis=1))


@partial(jax.jit, static_argnames=("problem", "steps", "unroll"))
def _rk4(eta: Any, eps: Any, problem: Problem, steps: int, unroll: int) -> Any:
    scheme = Scheme(jnp, problem, eta, eps, polynomials=False)
    pose, period = scheme.origin, scheme.zero
    for piece in problem.pieces:
        joints = scheme.joints(piece, problem.steps_a_piece(steps))
        state = pose, scheme.visit(nodes_at(joints, 0)), period
        nodes = nodes_at(joints, slice(1, None, 2)), nodes_at(joints, slice(2, None, 2))
        (pose, _, period), _ = jax.lax.scan(lambda s, pair: (scheme.step(s, *pair), None), state, nodes, unroll=unroll)
    return scheme.finish(pose, period)


def _rk4_contender() -> Contender:
    def job(problem: Problem, steps: int, unroll: int, shares: int) -> Job:
        return partial(_spread, partial(_rk4, problem=problem, steps=steps, unroll=unroll), shares)

    forms = [(1, _CORES), (2, _CORES), (2, 1), (2, 5 * _CORES)]
    times = best_times({form: job(SQUARE, 128, *form) for form in forms}, rounds=4)
    best = min(times, key=times.get)
    return Contender("JAX", lambda problem, steps: job(problem, steps, *best), STEP_COUNTS, PLOTTED_STEPS, True)


@partial(jax.jit, static_argnames="steps")
def _extrapolated(eta: Any, eps: Any, steps: int) -> Any:
    scheme = Scheme(jnp, SQUARE, eta, eps, polynomials=True)
    joints = scheme.joints(*SQUARE.pieces, steps // 4)
    state = (scheme.origin, scheme.origin), scheme.visit(nodes_at(joints, 0)), scheme.zero
    nodes = tuple(nodes_at(joints, slice(first, None, 4)) for first in range(1, 5))
    ((fine, rough), _, period), _ = jax.lax.scan(
        lambda s, four: (scheme.extrapolated_pair(s, four), None), state, nodes
    )
    return scheme.finish([(16 * a - 2 * b) / 15 for a, b in zip(fine[:2], rough[:2], strict=True)], period)


def _control() -> Contender:
    """Our polynomials, our extrapolation, and for each stretch of eps the steps that we give its largest."""

    def job(stretches: int) -> Job:
        tiles = np.array_split(EPS, stretches)
        largest = {"drag_ratio": DRAG_RATIO, "aspect": 1, "eps": np.array([tile[-1] for tile in tiles])}
        steps = STEPS_AT[first_levels(as_gait("square"), largest)]

        def solve(number: int) -> np.ndarray:
            return np.array(_extrapolated(ETA, tiles[number], int(steps[number])))

        # The costliest go first, so that the cores finish together.
        return lambda: tuple(np.concatenate(list(_pool.map(solve, reversed(range(stretches))))[::-1], axis=1))

    times = best_times({stretches: job(stretches) for stretches in (4, 10)}, rounds=4)
    return Contender(CONTROL, lambda problem, _: job(min(times, key=times.get)), [None], [], square_only=True)


@partial(jax.jit, static_argnames=("problem", "solver"))
def _diffrax(eta: Any, eps: Any, steps: int, problem: Problem, solver: Any) -> Any:
    # Fixed steps: under vmap, adaptive ones make every stroke wait for the slowest, and lose the shared sines.
    def one(eta: Any, eps: Any) -> Any:
        links, state = link_terms(eta, DRAG_RATIO), (0.0,) * (3 if problem.symmetric else 4)
        for piece in problem.pieces:

            def field(t: Any, state: Any, _: None, piece: Any = piece) -> Any:
                phi1, phi2, *rates = (eps * value for value in piece(jnp, t))
                joints = joint_terms(jnp.cos(phi1), jnp.sin(phi1), jnp.cos(phi2), jnp.sin(phi2), *rates)
                vx, vy, omega, effort = body_motion(links, joints)
                cos, sin = jnp.cos(state[0]), jnp.sin(state[0])
                return (omega, jnp.sqrt(jnp.abs(links.swing * effort)), vx * cos - vy * sin, vx * sin + vy * cos)[
                    : len(state)
                ]

            options = {"adjoint": diffrax.ForwardMode(), "throw": False}
            solution = diffrax.diffeqsolve(diffrax.ODETerm(field), solver(), 0.0, 1.0, 1 / steps, state, **options)
            state = tuple(values[0] for values in solution.ys)
        return problem.answer(state[2], state[-1], state[1])

    return jax.vmap(jax.vmap(one, (0, None)), (None, 0))(eta, eps)


def _diffrax_contender(solver: Any, plotted: list[int]) -> Contender:
    def job(problem: Problem, steps: int) -> Job:
        solve = partial(_diffrax, steps=problem.steps_a_piece(steps), problem=problem, solver=solver)
        return partial(_spread, solve, 5 * _CORES)

    return Contender(f"Diffrax, {solver.__name__}", job, list(range(8, 257, 4)), plotted)


def contenders() -> list[Contender]:
    return [
        _rk4_contender(),
        _control(),
        _diffrax_contender(diffrax.Tsit5, [16, 32, 64, 128]),
        _diffrax_contender(diffrax.Dopri8, [8, 16, 32, 48]),
    ]
