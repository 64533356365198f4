"""The closed forms of Wiezel & Or, arXiv:1603.02268, with their misprints corrected.

They hold for the square and the circle at drag ratio 2 and aspect 1. `eta` and `eps` may be arrays.
"""

from purcell_fast.asymptotics.closed_forms import (
    becker_ratio,
    becker_speed,
    best_displacement,
    best_eps,
    displacement,
    efficiency,
    eta_from_becker_ratio,
    f2,
    f4,
    period,
    torque_period,
    torque_speed,
    xi2,
    xi4,
)
from purcell_fast.asymptotics.predictions import optimum

__all__ = [
    "becker_ratio",
    "becker_speed",
    "best_displacement",
    "best_eps",
    "displacement",
    "efficiency",
    "eta_from_becker_ratio",
    "f2",
    "f4",
    "optimum",
    "period",
    "torque_period",
    "torque_speed",
    "xi2",
    "xi4",
]
