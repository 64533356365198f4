"""One stroke at a time: SciPy's solve_ivp on a sample, and a plain Numba prange loop."""

import math
from functools import partial

import numba
import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.peers.scheme import PLOTTED_STEPS, STEP_COUNTS
from benchmarks.problem import DRAG_RATIO, EPS, ETA, STROKES, Answer, Contender, Job, Problem
from purcell_fast.kernels.resistance import Links, body_motion, joint_terms, link_terms

_SAMPLE = 100
_jit = partial(numba.njit, fastmath=True, error_model="numpy")


@_jit
def _visit(links: Links, cos1: float, sin1: float, eps: float, t: float) -> tuple[float, float, float, float]:
    phi2 = eps * (1 - 2 * t)
    vx, vy, omega, effort = body_motion(links, joint_terms(cos1, sin1, math.cos(phi2), math.sin(phi2), 0.0, -2 * eps))
    return vx, vy, omega, math.sqrt(abs(links.swing * effort))


@_jit
def _along_x(velocity: tuple[float, ...], theta: float) -> float:
    return velocity[0] * math.cos(theta) - velocity[1] * math.sin(theta)


@_jit
def _field(t: float, state: np.ndarray, eta: float, eps: float) -> np.ndarray:
    here = _visit(link_terms(eta, DRAG_RATIO), math.cos(eps), math.sin(eps), eps, t)
    return np.array([_along_x(here, state[1]), here[2], here[3]])


def _with_scipy(tolerance: float) -> Answer:
    answer = np.full((3, len(EPS), len(ETA)), np.nan)
    for stroke in np.random.default_rng(0).choice(STROKES, _SAMPLE, replace=False):
        row, column = divmod(stroke, len(ETA))
        options = {"rtol": tolerance, "atol": tolerance, "args": (ETA[column], EPS[row])}
        x, _, period = solve_ivp(_field, (0, 1), np.zeros(3), "DOP853", **options).y[:, -1]
        answer[:, row, column] = 4 * x, 0, 4 * period
    return tuple(answer)


@_jit
def _at_node(links: Links, sines: np.ndarray) -> tuple[float, float, float, float]:
    vx, vy, omega, effort = body_motion(links, joint_terms(sines[0], sines[1], sines[2], sines[3], sines[4], sines[5]))
    return vx, vy, omega, math.sqrt(abs(links.swing * effort))


@_jit
def _turned(velocity: tuple[float, ...], theta: float) -> complex:
    return complex(velocity[0], velocity[1]) * complex(math.cos(theta), math.sin(theta))


@_jit(parallel=True)
def _plain_loop(etas: np.ndarray, joints: np.ndarray) -> np.ndarray:
    """`joints`, shape (eps, pieces, nodes, 6), holds the joints' cosines, sines and rates."""
    answer = np.empty((3, len(joints), len(etas)))
    for row in numba.prange(len(joints)):
        for column in range(len(etas)):
            links, place, theta, period = link_terms(etas[column], DRAG_RATIO), 0j, 0.0, 0.0
            for nodes in joints[row]:
                a = _at_node(links, nodes[0])
                for n in range(1, len(nodes), 2):
                    b, c = _at_node(links, nodes[n]), _at_node(links, nodes[n + 1])
                    place += _turned(a, theta) + _turned(c, theta + b[2])
                    place += 2 * (_turned(b, theta + a[2] / 2) + _turned(b, theta + b[2] / 2))
                    theta += (a[2] + 4 * b[2] + c[2]) / 6
                    period += a[3] + 4 * b[3] + c[3]
                    a = c
            answer[0, row, column], answer[1, row, column] = place.real / 6, place.imag / 6
            answer[2, row, column] = period / 6
    return answer


def _with_numba(problem: Problem, steps: int) -> Job:
    def job() -> Answer:
        count = problem.steps_a_piece(steps)
        t = np.linspace(0, 1, 2 * count + 1)
        path = np.array([np.broadcast_arrays(*piece(np, t), t)[:4] for piece in problem.pieces])
        phi1, phi2, rate1, rate2 = EPS[:, None, None] * path.swapaxes(0, 1)[:, None]
        joints = np.stack([np.cos(phi1), np.sin(phi1), np.cos(phi2), np.sin(phi2), rate1 / count, rate2 / count], -1)
        return problem.answer(*_plain_loop(ETA, joints))

    return job


def contenders() -> list[Contender]:
    tolerances = [10 ** (-n / 2) for n in range(8, 25)]
    return [
        Contender(
            f"SciPy solve_ivp ({_SAMPLE} strokes, scaled)",
            lambda problem, tolerance: partial(_with_scipy, tolerance),
            tolerances,
            tolerances[::4],
            scale=STROKES / _SAMPLE,
            square_only=True,
        ),
        Contender("plain Numba prange", _with_numba, STEP_COUNTS, PLOTTED_STEPS, True),
    ]
