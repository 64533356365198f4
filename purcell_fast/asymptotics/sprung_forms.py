"""The leading order of strokes on springs or driven by torques, in closed form, for drag ratio 2.

To that order a stroke moves by the area that its joints enclose, times the curvature of the straight swimmer.
"""

import numpy as np
from numpy.typing import ArrayLike

from purcell_fast.arrays import Floats
from purcell_fast.asymptotics.closed_forms import f2
from purcell_fast.inputs.stroke import as_torque
from purcell_fast.inputs.values import as_values


def _straight_metric(eta: Floats) -> tuple[Floats, Floats]:
    """W11, which W22 equals, and W12."""
    return (1 - eta**2) ** 3 / 96, (1 - eta) ** 4 * (eta**2 + 4 * eta + 1) / 96


def best_stiffness(eta: ArrayLike) -> Floats:
    """The stiffness at which `flap_displacement` peaks: 2π W11, where the passive joint's spring matches its drag."""
    return 2 * np.pi * _straight_metric(as_values("eta", eta))[0]


def flap_displacement(eta: ArrayLike, eps: ArrayLike, stiffness: ArrayLike) -> Floats:
    """X of `flap`, with joint 1 passive on its spring and joint 2 following the gait."""
    e, spring, best = as_values("eta", eta), as_values("stiffness", stiffness), best_stiffness(eta)
    coupling = (1 - e) * (e**2 + 4 * e + 1) / (1 + e) ** 3  # W12 / W11
    lag = spring * best / np.maximum(spring**2 + best**2, np.finfo(float).tiny)
    return np.asarray(f2(e, "circle") * coupling * lag * as_values("eps", eps) ** 2)[()]


def torque_displacement(eta: ArrayLike, eps: ArrayLike, stiffness: ArrayLike = 0) -> Floats:
    """X of the circle of torques at both joints. With no spring it is NaN at eta 0 and 1, as nothing resists them."""
    e, spring = as_values("eta", eta), as_values("stiffness", stiffness)
    own, mutual = _straight_metric(e)
    # The drags of bending into a U and into an S, at the rate 2π.
    even, odd = 2 * np.pi * (own + mutual), 2 * np.pi * (1 - e) ** 3 * e**2 * (e + 3) / 48
    with np.errstate(invalid="ignore"):
        area = (spring**2 + even * odd) / ((spring**2 + even**2) * (spring**2 + odd**2))
    return np.asarray(f2(e, "circle") * area * as_values("eps", as_torque("eps", eps)) ** 2)[()]
