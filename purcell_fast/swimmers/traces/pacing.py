"""The fastest pace within a motor's limits.

With no inertia, rates and torques grow in step with the pace, and power with its square. So each point of a path
is best passed at the most that its tightest limit allows, whatever happens before or after it.
"""

from functools import partial

import numpy as np
import pandas as pd

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.gait import Gait, curve_of, data_of
from purcell_fast.gaits.limits import MAX_POINTS
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids import fluid_for
from purcell_fast.swimmers.robot import Robot, unit_of_metric
from purcell_fast.swimmers.traces.columns import RATE, TORQUE, named_like

# A servo keeps one rate from point to point. They lie so close that this passes no limit by more than _OVERSHOOT.
_OVERSHOOT = 1e-3
_FEWEST_POINTS = 256
_POINTS_ON_A_CURVE = 1024
_MOST_REFINEMENTS = 4
_MOST_PIECES = 8
# The entries of the metric at all points together. This bounds the memory that many joints take, here and in a trace.
_MOST_ENTRIES = 2**22


def demands(robot: Robot, drag: float, rates: Floats, torques: Floats) -> dict[str, Floats]:
    """The seconds that one unit of the model's time must last, by limit, for rates and torques of shape (joints, ...).

    `drag` is the robot's `unit_of_metric`. Each limit gives a row for each thing that it bounds.
    """
    loads = {
        "max_power": np.sqrt(drag * np.abs((rates * torques).sum(axis=0, keepdims=True))),
        "max_torque": drag * np.abs(torques),
        "max_rate": np.abs(rates),
    }
    return {name: loads[name] / (most**0.5 if name == "max_power" else most) for name, most in robot.limits.items()}


def _tightest(robot: Robot, drag: float, rates: Floats, torques: Floats) -> Floats:
    """Shape (limits, ...)."""
    return np.array([rows.max(axis=0) for rows in demands(robot, drag, rates, torques).values()])


def without_times(gait: Gait) -> Gait:
    return Gait.polygon(data_of(gait)["points"], name=gait.name) if "times" in data_of(gait) else gait


def at_the_limits(table: pd.DataFrame, robot: Robot, drag: float) -> tuple[pd.DataFrame, dict[str, float]]:
    """Pace a trace anew, again over one unit of time. Return it, with its frequency and each limit's share of it."""
    rates, torques = named_like(RATE, table.columns), named_like(TORQUE, table.columns)
    needs = _tightest(robot, drag, table[rates].to_numpy().T, table[torques].to_numpy().T)
    slowness, half_steps = needs.max(axis=0), np.diff(table["time"]) / 2
    seconds = np.append(0, np.cumsum(half_steps * (slowness[:-1] + slowness[1:])))
    if not seconds[-1] > 0:
        cause = "A stroke that bends nothing, as at eps 0, eta 1 or with no waves, meets no limit and takes no time."
        raise InputError(f"{cause} Give {named('frequency')} instead.")
    faster = np.divide(seconds[-1], slowness, out=np.zeros_like(slowness), where=slowness > 0)
    paced = table.assign(time=seconds / seconds[-1], power=table["power"] * faster**2)
    paced[rates + torques] = table[rates + torques].mul(faster, axis=0)
    shares = {
        f"{name.removeprefix('max_')}_limit_share": float(
            np.trapezoid(1.0 * (needs.argmax(axis=0) == row), paced["time"])
        )
        for row, name in enumerate(robot.limits)
    }
    return paced, {"frequency_Hz": float(1 / seconds[-1]), **shares}


def _divided(points: Floats, pieces: Floats) -> Floats:
    """Cut each edge of a path, shape (points, joints), into at least so many even pieces."""
    edges = zip(points[:-1], points[1:], np.maximum(np.ceil(pieces), 1).astype(int), strict=True)
    return np.vstack([*(np.linspace(start, end, count, endpoint=False) for start, end, count in edges), points[-1:]])


def timetable(stroke: Stroke, robot: Robot) -> Gait:
    """The gait, at eps and aspect 1, as points with the times in seconds at which the robot can reach them.

    The last point is the first again, so its time is the cycle's.
    """
    fluid, gait = fluid_for(stroke.values), stroke.path
    metric = partial(fluid.metric, Body.of(stroke.values, stroke.settings), stroke.values)
    corners = data_of(gait)["points"] if "points" in data_of(gait) else gait.points(_POINTS_ON_A_CURVE)
    points = np.vstack([corners, corners[:1]])
    points = _divided(points, _FEWEST_POINTS * np.abs(np.diff(points, axis=0)).sum(axis=1) / curve_of(gait).length)
    most_points = min(_MOST_ENTRIES // points.shape[1] ** 2, MAX_POINTS)
    for refinement in range(_MOST_REFINEMENTS + 1):
        moves = np.diff(points, axis=0)
        at_points = metric(points)
        metrics = np.array([at_points[:-1], metric(points[:-1] + moves / 2), at_points[1:]])
        torques = np.einsum("knij,nj->ikn", metrics, moves)
        rates = np.broadcast_to(moves.T[:, None], torques.shape)
        slowness = _tightest(robot, unit_of_metric(robot, fluid), rates, torques).max(axis=0)
        seconds = np.array([1, 4, 1]) / 6 @ slowness
        excess = (slowness.max(axis=0) / seconds - 1) / _OVERSHOOT
        pieces, room = np.clip(excess, 1, _MOST_PIECES), most_points - len(points)
        if excess.max() <= 1 or refinement == _MOST_REFINEMENTS or room < len(points) / 2:
            break
        added = np.ceil(pieces) - 1
        points = _divided(points, pieces if added.sum() <= room else 1 + np.floor(added * room / added.sum()))
    # An edge that is still too uneven goes slower instead.
    seconds = np.maximum(seconds, slowness.max(axis=0) / (1 + _OVERSHOOT))
    return Gait.polygon(points, name=gait.name, times=np.append(0, np.cumsum(seconds)))
