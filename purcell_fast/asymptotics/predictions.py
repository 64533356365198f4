"""The optimum that each of the paper's approximations predicts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import get_args

import numpy as np
from scipy.optimize import minimize_scalar

from purcell_fast.asymptotics import closed_forms
from purcell_fast.errors import InputError
from purcell_fast.inputs.values import as_choice
from purcell_fast.swimmers.objectives import ObjectiveName


@dataclass(frozen=True)
class Prediction:
    """At leading order no eps is best: `eps` is then None, and `value` is the value at eps = 1."""

    eta: float
    eps: float | None
    value: float


def _top(function: Callable[[float], float], upper: float) -> float:
    return float(minimize_scalar(lambda x: -function(x), bounds=(0, upper), options={"xatol": 1e-10}).x)


def optimum(objective: ObjectiveName, gait: str = "square", order: int | str | None = None) -> Prediction:
    """Maximise the approximation of `objective` at `order`, by default the leading one."""
    objective = as_choice("objective", objective, get_args(ObjectiveName))
    formula = getattr(closed_forms, objective.replace("-", "_"))
    if objective.endswith("speed"):
        if closed_forms.gait_name(gait) != "square":
            raise InputError(f"{objective} needs a gait that moves one joint at a time. Use the square.")
        closed_forms.order_name(order or 1, ("1",))
    else:
        formula = partial(formula, gait=gait, order=order or 2)
    if str(order) in ("None", "1", "2"):
        eta = _top(lambda eta: formula(eta, 1), 1)
        return Prediction(eta, None, float(formula(eta, 1)))

    def best_eps(eta: float) -> float:
        # The fourth-order displacement is back at zero here; beyond, its square grows without end.
        return _top(partial(formula, eta), float(np.sqrt(2) * closed_forms.best_eps(eta, gait)))

    eta = _top(lambda eta: formula(eta, best_eps(eta)), 1)
    return Prediction(eta, best_eps(eta), float(formula(eta, best_eps(eta))))
