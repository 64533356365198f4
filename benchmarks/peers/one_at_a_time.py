"""One stroke at a time: SciPy's solve_ivp on a sample, and a plain Numba prange loop."""

import math
from functools import partial

import numba
import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.peers.scheme import PLOTTED_STEPS, STEP_COUNTS
from benchmarks.problem import DRAG_RATIO, EPS, ETA, STROKES, Answer, Contender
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
    answer = np.full((2, len(EPS), len(ETA)), np.nan)
    for stroke in np.random.default_rng(0).choice(STROKES, _SAMPLE, replace=False):
        row, column = divmod(stroke, len(ETA))
        options = {"rtol": tolerance, "atol": tolerance, "args": (ETA[column], EPS[row])}
        answer[:, row, column] = 4 * solve_ivp(_field, (0, 1), np.zeros(3), "DOP853", **options).y[::2, -1]
    return tuple(answer)


@_jit(parallel=True)
def _plain_loop(etas: np.ndarray, amplitudes: np.ndarray, steps: int) -> np.ndarray:
    answer, h = np.empty((2, len(amplitudes), len(etas))), 4 / steps
    for row in numba.prange(len(amplitudes)):
        eps = amplitudes[row]
        cos1, sin1 = math.cos(eps), math.sin(eps)
        for column in range(len(etas)):
            links = link_terms(etas[column], DRAG_RATIO)
            x = theta = period = 0.0
            a = _visit(links, cos1, sin1, eps, 0.0)
            for n in range(steps // 4):
                b, c = (_visit(links, cos1, sin1, eps, (n + 0.5) * h), _visit(links, cos1, sin1, eps, (n + 1) * h))
                x += _along_x(a, theta) + _along_x(c, theta + h * b[2])
                x += 2 * (_along_x(b, theta + h / 2 * a[2]) + _along_x(b, theta + h / 2 * b[2]))
                theta += h / 6 * (a[2] + 4 * b[2] + c[2])
                period += a[3] + 4 * b[3] + c[3]
                a = c
            answer[0, row, column], answer[1, row, column] = 4 * h / 6 * x, 4 * h / 6 * period
    return answer


def contenders() -> list[Contender]:
    tolerances = [10 ** (-n / 2) for n in range(8, 25)]
    return [
        Contender(
            f"SciPy solve_ivp ({_SAMPLE} strokes, scaled)",
            lambda tolerance: partial(_with_scipy, tolerance),
            tolerances,
            tolerances[::4],
            scale=STROKES / _SAMPLE,
        ),
        Contender("plain Numba prange", lambda n: partial(_plain_loop, ETA, EPS, n), STEP_COUNTS, PLOTTED_STEPS, True),
    ]
