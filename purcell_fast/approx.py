"""The closed forms of Wiezel & Or, arXiv:1603.02268, with their misprints corrected, and those for springs.

They hold for the built-in gaits on local drag, at drag ratio 2 and aspect 1. `eta` and `eps` may be arrays.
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
from purcell_fast.asymptotics.sprung_forms import best_stiffness, flap_displacement, torque_displacement

__all__ = [
    "becker_ratio",
    "becker_speed",
    "best_displacement",
    "best_eps",
    "best_stiffness",
    "displacement",
    "efficiency",
    "eta_from_becker_ratio",
    "f2",
    "f4",
    "flap_displacement",
    "optimum",
    "period",
    "torque_displacement",
    "torque_period",
    "torque_speed",
    "xi2",
    "xi4",
]
