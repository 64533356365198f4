"""A trace's totals, and what they come to for a real swimmer."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from purcell_fast.errors import InputError, named
from purcell_fast.inputs.axes import POSITIVE, Quantity
from purcell_fast.inputs.values import as_value
from purcell_fast.swimmers.model import Fluid


class Robot(NamedTuple):
    """A real swimmer, in SI units."""

    length: float
    radius: float
    viscosity: float
    frequency: float

    @classmethod
    def of(cls, **given: object) -> "Robot | None":
        missing = [named(name) for name in cls._fields if given[name] is None]
        if len(missing) == len(cls._fields):
            return None
        if missing:
            raise InputError(f"SI units also need {', '.join(missing)}. Give all four, in m, m, Pa s and Hz.")
        robot = cls(*(as_value(Quantity(name, *POSITIVE), given[name]) for name in cls._fields))
        if robot.radius >= robot.length / 2:
            raise InputError(
                f"{named('radius')} {robot.radius:g}: links must be slender. "
                f"Give it in metres, well below {named('length')}."
            )
        return robot


def stroke_totals(table: pd.DataFrame, fluid: Fluid, robot: Robot | None) -> dict[str, float]:
    """Sum a trace up. A robot runs through it, paced as it is, once in each period of its frequency."""
    last = table.iloc[-1]
    duration, peak_torque = last["time"], table[["torque1", "torque2"]].abs().to_numpy().max()
    mean_power = np.trapezoid(table["power"], table["time"]) / duration
    totals = {"duration": duration, "peak_torque": peak_torque, "mean_power": mean_power}
    if robot:
        length, radius, viscosity, frequency = map(np.float64, robot)
        speedup = frequency * duration
        # W scales with c_t l³.
        resistance = fluid.drag_along(length, radius, viscosity) * length**3
        totals |= {
            "speed_m_s": math.hypot(last["x"], last["y"]) * length * frequency,
            "peak_torque_N_m": peak_torque * resistance * speedup,
            "peak_rate_rad_s": table[["phi1_rate", "phi2_rate"]].abs().to_numpy().max() * speedup,
            "mean_power_W": mean_power * resistance * speedup**2,
        }
    return {name: float(value) for name, value in totals.items()}
