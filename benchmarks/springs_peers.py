"""The flap with a passive joint, by shooting with SciPy's LSODA and with Diffrax.

Both get what our kernel uses: its formulas for the drag, half a cycle by symmetry, and the linear cycle as a first
guess. They compute only the displacement and the period, at eps 1, with no continuation or error estimates.
"""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import ModuleType
from typing import NamedTuple

import diffrax
import jax
import jax.numpy as jnp
import numba
import numpy as np
from scipy.integrate import odeint

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import formula
from purcell_fast.kernels.numbers import Real
from purcell_fast.kernels.resistance import body_motion, joint_terms, link_terms

jax.config.update("jax_enable_x64", True)

CORES = os.cpu_count() or 1
# From arrays of eta and stiffness, and a tolerance, to the displacement and the period, shape (2, strokes).
Solver = Callable[[Floats, Floats, float], Floats]

_MOST_SHOTS = 12
# Up to this rate of decay, an explicit solver is the faster in Diffrax.
_EXPLICIT_DECAY = 10**4
_BATCH = 32


class _Linear(NamedTuple):
    """The straight swimmer's cycle."""

    decay: Floats
    first: Floats  # joint 1 at t = 0
    size: Floats  # and its amplitude
    drag: Floats


def _linear(eta: Floats, stiffness: Floats) -> _Linear:
    own, mutual = (1 - eta**2) ** 3 / 96, (1 - eta) ** 4 * (eta**2 + 4 * eta + 1) / 96
    wave = -2 * np.pi * mutual / (stiffness + 2j * np.pi * own)
    return _Linear(stiffness / own, wave.real, np.abs(wave), own)


@formula
def _rates(
    eta: Real, stiffness: Real, size: Real, drag: Real, phi1: Real, trig: Sequence[Real], rate2: Real
) -> tuple[Real, ...]:
    """Of joint 1, x, y, θ and the energy. The first and last are in units of their size, to suit one tolerance."""
    links, (cos1, sin1, cos2, sin2, cos, sin) = link_terms(eta, 2.0), trig
    first = body_motion(links, joint_terms(cos1, sin1, cos2, sin2, 1.0, 0.0))
    second = body_motion(links, joint_terms(cos1, sin1, cos2, sin2, 0.0, 1.0))
    mutual = (body_motion(links, joint_terms(cos1, sin1, cos2, sin2, 1.0, 1.0))[3] - first[3] - second[3]) / 2
    rate1 = -(stiffness * phi1 / links.swing + mutual * rate2) / first[3]
    vx, vy = first[0] * rate1 + second[0] * rate2, first[1] * rate1 + second[1] * rate2
    power = links.swing * (first[3] * rate1 * rate1 + 2 * mutual * rate1 * rate2 + second[3] * rate2 * rate2)
    return rate1 / size, cos * vx - sin * vy, sin * vx + cos * vy, first[2] * rate1 + second[2] * rate2, power / drag


def _whole_cycle(xp: ModuleType, half: Floats, drag: Floats) -> tuple[Floats, Floats]:
    _, x, y, theta, energy = half
    return x + xp.cos(theta) * x + xp.sin(theta) * y, xp.sqrt(2 * energy * drag)


@numba.njit(fastmath=True)
def _field(state: Floats, t: float, eta: float, stiffness: float, size: float, drag: float) -> tuple[float, ...]:
    phi1, phi2, theta = size * state[0], math.sin(2 * math.pi * t), state[3]
    trig = math.cos(phi1), math.sin(phi1), math.cos(phi2), math.sin(phi2), math.cos(theta), math.sin(theta)
    return _rates(eta, stiffness, size, drag, phi1, trig, 2 * math.pi * math.cos(2 * math.pi * t))


def with_lsoda(etas: Floats, stiffnesses: Floats, tolerance: float) -> Floats:
    """`odeint` is LSODA with its loop in compiled code. Shooting is by the secant method."""
    answers = []
    for eta, stiffness, decay, first, size, drag in zip(etas, stiffnesses, *_linear(etas, stiffnesses), strict=True):
        start, slope, last = first / size, 1 + math.exp(-decay / 2), None
        for _ in range(_MOST_SHOTS):
            options = {"rtol": tolerance, "atol": tolerance, "mxstep": 10**5}
            half = odeint(_field, [start, 0, 0, 0, 0], [0, 0.5], (eta, stiffness, size, drag), **options)[1]
            miss = half[0] + start
            if abs(miss) < 30 * tolerance:
                break
            slope = slope if last is None else (miss - last[1]) / (start - last[0])
            start, last = start - miss / slope, (start, miss)
        answers.append(_whole_cycle(np, half, drag))
    return np.transpose(answers)


def _jax_field(t: jax.Array, state: jax.Array, inputs: tuple[jax.Array, ...]) -> jax.Array:
    angles = inputs[2] * state[0], jnp.sin(2 * jnp.pi * t), state[3]
    trig = [part(angle) for angle in angles for part in (jnp.cos, jnp.sin)]
    return jnp.stack(_rates(*inputs, angles[0], trig, 2 * jnp.pi * jnp.cos(2 * jnp.pi * t)))


@partial(jax.jit, static_argnames="explicit")
def _jax_batch(columns: jax.Array, tolerance: float, explicit: bool) -> jax.Array:
    def one(column: jax.Array) -> jax.Array:
        eta, stiffness, decay, first, size, drag = column
        solve = partial(
            diffrax.diffeqsolve,
            diffrax.ODETerm(_jax_field),
            diffrax.Tsit5() if explicit else diffrax.Kvaerno5(),
            *(0.0, 0.5, 0.01),
            args=(eta, stiffness, size, drag),
            stepsize_controller=diffrax.PIDController(tolerance, tolerance),
            adjoint=diffrax.ForwardMode(),
            max_steps=None,
            throw=False,
        )

        def shoot(state: tuple[jax.Array, ...]) -> tuple[jax.Array, ...]:
            shots, start, last_start, last_miss, _ = state
            half = solve(jnp.zeros(5).at[0].set(start)).ys[0]
            miss = half[0] + start
            slope = jnp.where(shots == 0, 1 + jnp.exp(-decay / 2), (miss - last_miss) / (start - last_start))
            return shots + 1, start - miss / slope, start, miss, half

        def goes_on(state: tuple[jax.Array, ...]) -> jax.Array:
            return (state[0] < _MOST_SHOTS) & (jnp.abs(state[3]) >= 30 * tolerance)

        half = jax.lax.while_loop(goes_on, shoot, (0, first / size, 0 * first, 1 + 0 * first, jnp.zeros(5)))[-1]
        return jnp.stack(_whole_cycle(jnp, half, drag))

    return jax.vmap(one)(columns)


def with_diffrax(etas: Floats, stiffnesses: Floats, tolerance: float) -> Floats:
    """Strokes under one vmap wait for the slowest, so each batch is of like stiffness. Each core takes batches."""
    columns = np.column_stack([etas, stiffnesses, *_linear(etas, stiffnesses)])
    order = np.argsort(columns[:, 2])
    batches = np.resize(order[::-1], (-(-len(order) // _BATCH), _BATCH))

    def solve(rows: Floats) -> Floats:
        return np.asarray(_jax_batch(rows, tolerance, bool(rows[:, 2].max() <= _EXPLICIT_DECAY)))

    answers = np.empty((len(order), 2))
    with ThreadPoolExecutor(CORES) as pool:
        answers[batches] = list(pool.map(solve, columns[batches]))
    return answers.T
