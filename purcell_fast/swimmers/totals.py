"""What a trace adds up to, in the model's units and for a real swimmer."""

import warnings

import numpy as np
import pandas as pd

from purcell_fast.errors import named
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.swimmers.bearing import ahead
from purcell_fast.swimmers.choice import fluid_for
from purcell_fast.swimmers.pacing import RATES, TORQUES
from purcell_fast.swimmers.robot import Robot, resistance

# The columns that a robot adds to a trace, by those that they come from.
SI_COLUMNS = {
    "time": "time_s",
    "phi1_rate": "phi1_rate_rad_s",
    "phi2_rate": "phi2_rate_rad_s",
    "x": "x_m",
    "y": "y_m",
    "torque1": "torque1_N_m",
    "torque2": "torque2_N_m",
    "power": "power_W",
}
_INERTIAL_REYNOLDS = 1.0


def _peak(table: pd.DataFrame, columns: list[str]) -> float:
    return float(table[columns].abs().to_numpy().max())


def totals(table: pd.DataFrame) -> dict[str, float]:
    duration = float(table["time"].iloc[-1])
    mean_power = float(np.trapezoid(table["power"], table["time"])) / duration
    return {"duration": duration, "peak_torque": _peak(table, TORQUES), "mean_power": mean_power}


def peak_angle(stroke: Stroke) -> float:
    """The widest that a joint bends, if it follows the gait."""
    curve, aspect = stroke.curve, stroke.values["aspect"]
    # The extremes give it to rounding, but only as the gait is written.
    widest = np.abs(curve.position(curve.extremes())).sum(axis=0).max() if aspect == 1 else curve.widest_angle(aspect)
    return float(stroke.values["eps"] * widest)


def direction(table: pd.DataFrame, stroke: Stroke) -> str:
    """Which way the swimmer goes, wherever its gait starts."""
    cells = {**stroke.values, "displacement": table["x"].iloc[-1], "drift": table["y"].iloc[-1]}
    moved = ahead(stroke, {name: np.array([value]) for name, value in cells.items()})
    return "reverse" if moved[0] < 0 else "forward"


def turn_radius(table: pd.DataFrame) -> float:
    """The middle link's mean distance from the fixed point that a turning cycle rotates the swimmer about.

    The mean is over the length of the joints' path, so neither the start, the pace nor the sampling changes it.
    """
    places = (table["x"] + 1j * table["y"]).to_numpy()
    centre = places[-1] / (1 - np.exp(1j * table["theta"].iloc[-1]))
    travelled = np.append(0, np.cumsum(np.hypot(np.diff(table["phi1"]), np.diff(table["phi2"]))))
    return float(np.trapezoid(np.abs(places - centre), travelled) / travelled[-1])


def _fastest_point(table: pd.DataFrame, stroke: Stroke) -> float:
    """The greatest speed of any point of the body. On a straight link it is found at an end."""
    angles, rates, eta = table[["phi1", "phi2"]].to_numpy().T, table[RATES].to_numpy().T, stroke.values["eta"]
    vx, vy, omega, _ = fluid_for(stroke.values).motion(stroke.values, angles, rates)
    sides = np.array([[-1], [1]])
    joints = vx + 1j * (vy + omega * sides * eta / 2)
    tips = joints + 1j * (omega + sides * rates) * sides * (1 - eta) / 2 * np.exp(1j * sides * angles)
    return float(np.abs([joints, tips]).max())


def in_si_units(table: pd.DataFrame, stroke: Stroke, robot: Robot, frequency: float) -> dict[str, float]:
    """Add the SI columns to a trace that is run once in each period of `frequency`, and return its totals."""
    own, drag = totals(table), resistance(robot, fluid_for(stroke.values))
    rate = frequency * own["duration"]
    torque = drag * rate
    units = [1 / rate, rate, rate, robot.length, robot.length, torque, torque, torque * rate]
    for (source, name), unit in zip(SI_COLUMNS.items(), units, strict=True):
        table[name] = table[source] * unit
    found = {
        "speed_m_s": float(np.hypot(table["x_m"].iloc[-1], table["y_m"].iloc[-1])) * frequency,
        "frequency_Hz": frequency,
        "peak_torque_N_m": own["peak_torque"] * torque,
        "peak_rate_rad_s": _peak(table, RATES) * rate,
        "mean_power_W": own["mean_power"] * torque * rate,
        "peak_power_W": _peak(table, ["power_W"]),
        "reynolds": robot.density * _fastest_point(table, stroke) * rate * robot.length**2 / robot.viscosity,
    }
    if "stiffness" in stroke.values:
        found["stiffness_N_m_rad"] = stroke.values["stiffness"] * torque
    if stroke.settings.drive == "torque":
        found["eps_N_m"] = stroke.values["eps"] * torque
    return found


def warn_of_inertia(reynolds: float) -> None:
    if reynolds > _INERTIAL_REYNOLDS:
        warnings.warn(
            f"The Reynolds number is {reynolds:.3g}. Above {_INERTIAL_REYNOLDS:g} inertia matters, and the model has "
            f"none, so do not rely on these figures. A slower stroke or a higher {named('viscosity')} lowers it.",
            stacklevel=3,
        )
