"""The quantities that can be maximised. Each is a magnitude, computed from a table's columns."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from purcell_fast._errors import InputError
from purcell_fast.engine.values import as_choice

Columns = Callable[[str], np.ndarray]

DIRECTIONS = ("forward", "reverse")


def distance(column: Columns) -> np.ndarray:
    x, y = column("displacement"), column("drift")
    return np.hypot(x, y) if y.any() else np.abs(x)


def _torque_speed(column: Columns) -> np.ndarray:
    period = column("torque_period")
    return np.divide(distance(column), period, out=np.zeros_like(period), where=period != 0)


def _becker_speed(column: Columns) -> np.ndarray:
    return _torque_speed(column) * ((1 - column("eta")) / 2) ** 2


class Objective(NamedTuple):
    name: str
    of: Callable[[Columns], np.ndarray]
    needs: tuple[str, ...] = ()
    # A speed at constant torque is 0/0 at eta = 1, where the side links vanish.
    highest_eta: float = 1.0


OBJECTIVES = {
    objective.name: objective
    for objective in (
        Objective("displacement", distance),
        Objective("efficiency", lambda column: column("efficiency"), ("efficiency",)),
        Objective("torque-speed", _torque_speed, ("torque_period",), 0.999),
        Objective("becker-speed", _becker_speed, ("torque_period",), 0.999),
    )
}


def as_objectives(names: Any) -> list[Objective]:
    if names is None:
        names = ["displacement", "efficiency"]
    listed = [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)
    if not listed:
        raise InputError(f"--objective: the list is empty. Choose from {', '.join(OBJECTIVES)}.")
    chosen = (as_choice("--objective", name, tuple(OBJECTIVES)) for name in listed)
    return [OBJECTIVES[name] for name in dict.fromkeys(chosen)]


def as_direction(direction: str | None) -> str | None:
    return None if direction is None else as_choice("--direction", direction, DIRECTIONS)


def direction_of(displacement: np.ndarray) -> np.ndarray:
    return np.where(displacement < 0, "reverse", "forward")
