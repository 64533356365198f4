"""What a trace adds up to, in the model's units and for a real swimmer."""

import warnings
from typing import cast

import numpy as np
import pandas as pd

from purcell_fast.arrays import Column, Columns, Floats, Record
from purcell_fast.errors import named
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.direction import direction_of, net_motion
from purcell_fast.swimmers.drives import recorded_model
from purcell_fast.swimmers.drives.model import Model
from purcell_fast.swimmers.objectives import repels, turns
from purcell_fast.swimmers.robot import Robot, unit_of_metric, unit_of_reynolds
from purcell_fast.swimmers.robot_inputs import si_forms
from purcell_fast.swimmers.traces.columns import ANGLE, RATE, TOP_SPEED, TORQUE, joints_in, named_like, si_columns
from purcell_fast.swimmers.traces.limits import Limits
from purcell_fast.swimmers.traces.pacing import demands_in

_INERTIAL_REYNOLDS = 1.0


def body_of(table: pd.DataFrame) -> Body:
    return Body.of(cast(Record, table.attrs), model_of(table).settings)


def model_of(table: pd.DataFrame) -> Model:
    return recorded_model(cast(Record, table.attrs))


def _of_joints(table: pd.DataFrame, pattern: str) -> Floats:
    return table[named_like(pattern, table.columns)].to_numpy()


def _peak(table: pd.DataFrame, pattern: str) -> float:
    return float(np.abs(_of_joints(table, pattern)).max())


def totals(table: pd.DataFrame) -> dict[str, float]:
    duration = float(table["time"].iloc[-1])
    mean_power = float(np.trapezoid(table["power"], table["time"])) / duration
    return {"duration": duration, "peak_torque": _peak(table, TORQUE), "mean_power": mean_power}


def peak_angle(stroke: Stroke) -> float:
    """The widest that a joint bends, if it follows the gait."""
    return stroke.values["eps"] * stroke.curve.widest_angle(stroke.values["aspect"])


def direction(stroke: Stroke, row: Columns) -> str | None:
    """Which way the swimmer goes, if any. `row` is the stroke's row of results."""
    return cast(str | None, direction_of({**row, "x": net_motion(stroke, row)[0]})[0])


def turn_radius(table: pd.DataFrame) -> float:
    """The middle link's mean distance from the fixed point that a turning cycle rotates the swimmer about.

    The mean is over the length of the joints' path, so neither the start, the pace nor the sampling changes it.
    """
    places = (table["x"] + 1j * table["y"]).to_numpy()
    centre = places[-1] / (1 - np.exp(1j * table["theta"].iloc[-1]))
    travelled = np.append(0, np.cumsum(np.linalg.norm(np.diff(_of_joints(table, ANGLE), axis=0), axis=1)))
    return float(np.trapezoid(np.abs(places - centre), travelled) / travelled[-1])


def circling(table: pd.DataFrame, row: Columns, robot: Robot | None) -> dict[str, float]:
    """The radius of a turning stroke's circle, also in metres for a robot. Nothing if the stroke goes straight."""
    if not turns(row)[0]:
        return {}
    radius = turn_radius(table)
    return {"turn_radius": radius} | ({"turn_radius_m": radius * robot.length} if robot else {})


def frames_of(table: pd.DataFrame, a_cycle: int, cycles: int) -> pd.DataFrame:
    """The trace at even times, over several cycles. Each starts from the pose in which the last one ended."""
    times = np.linspace(0, table["time"].iloc[-1], a_cycle + 1)
    cycle = pd.DataFrame({name: np.interp(times, table["time"], table[name]) for name in table}).assign(time=times)
    turned = cycle["theta"].iloc[-1] * np.arange(cycles)[:, None]
    moves = (cycle["x"] + 1j * cycle["y"]).to_numpy() * np.exp(1j * turned)
    places = (np.cumsum(moves[:, -1:], axis=0) - moves[:, -1:] + moves[:, :-1]).ravel()
    frames = pd.concat([cycle[:-1]] * cycles, ignore_index=True)
    return frames.assign(x=places.real, y=places.imag, theta=frames["theta"] + turned.repeat(a_cycle))


def link_ends(table: pd.DataFrame, body: Body) -> Column:
    """Where the tips and joints are in each row of a trace, as complex numbers of shape (rows, links + 1)."""
    place, heading = (table["x"] + 1j * table["y"]).to_numpy(), np.exp(1j * table["theta"].to_numpy())
    return np.asarray(place[:, None] + heading[:, None] * body.points(_of_joints(table, ANGLE)))


def in_si_units(
    table: pd.DataFrame, model: Model, stroke: Stroke, robot: Robot, frequency: float
) -> tuple[pd.DataFrame, dict[str, float]]:
    """Return a trace with its SI columns, and its totals, if it is run once in each period of `frequency`."""
    own = totals(table)
    rate = frequency * own["duration"]
    torque = unit_of_metric(robot, model.fluid) * rate
    units = {"s": 1 / rate, "rad_s": rate, "m": robot.length, "N_m": torque, "W": torque * rate}
    names = si_columns(joints_in(table.columns))
    sizes = [units[name.removeprefix(f"{source}_")] for source, name in names.items()]
    table = pd.concat([table, (table[list(names)] * sizes).rename(columns=names)], axis=1)
    found = {
        "speed_m_s": float(np.hypot(table["x_m"].iloc[-1], table["y_m"].iloc[-1])) * frequency,
        "frequency_Hz": frequency,
        "peak_torque_N_m": own["peak_torque"] * torque,
        "peak_rate_rad_s": _peak(table, RATE) * rate,
        "mean_power_W": own["mean_power"] * torque * rate,
        "peak_power_W": float(table["power_W"].abs().max()),
        "reynolds": unit_of_reynolds(robot) * float(table[TOP_SPEED].max()) * rate,
    }
    if robot.stall_torque:
        found["peak_motor_load"] = float(demands_in(table, Limits(robot, model.fluid))["motor"].max()) * rate
    del table[TOP_SPEED]
    forms = si_forms(model, robot, frequency)
    return table, found | {form.field: stroke.values[name] * form.size for name, form in forms.items()}


def is_unstable(table: pd.DataFrame) -> bool:
    return bool(repels(table.attrs.get("multiplier", 0)))


def warn_of_instability(table: pd.DataFrame) -> None:
    if is_unstable(table):
        warnings.warn(
            f"This cycle is unstable: each round multiplies a small disturbance by {table.attrs['multiplier']:.4g}. "
            "A real swimmer would leave it, so do not rely on these figures.",
            stacklevel=3,
        )


def warn_of_inertia(reynolds: float) -> None:
    # A limit of 1 is met only to rounding.
    if reynolds > _INERTIAL_REYNOLDS * (1 + 1e-9):
        warnings.warn(
            f"The Reynolds number is {reynolds:.3g}. Above {_INERTIAL_REYNOLDS:g} inertia matters, and the model has "
            f"none, so do not rely on these figures. A higher {named('viscosity')} lowers it, and so does a slower "
            f"stroke: {named('max_reynolds', 1)} sets the pace by it.",
            stacklevel=3,
        )
