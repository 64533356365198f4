"""One stroke through time."""

from dataclasses import replace
from typing import Literal, NamedTuple, get_args

import pandas as pd

from purcell_fast.errors import InputError, named
from purcell_fast.gaits.gait import GaitLike
from purcell_fast.inputs.stroke import Drive, SpringsLike, Stroke
from purcell_fast.inputs.values import ValueLike, as_choice
from purcell_fast.swimmers.choice import model_for
from purcell_fast.swimmers.pacing import at_the_limits, without_times
from purcell_fast.swimmers.robot import Robot, as_robot, resistance, with_slenderness
from purcell_fast.swimmers.totals import SI_COLUMNS, direction, in_si_units, warn_of_inertia

Pace = Literal["gait", "power", "torque"]
COLUMNS = ("time", "phi1", "phi2", "phi1_rate", "phi2_rate", "x", "y", "theta", "torque1", "torque2", "power")
_COMMANDS = ("command1", "command2")
# The columns of each kind of trace: with or without springs, and with or without a robot.
LAYOUTS = [(*COLUMNS, *commands, *si) for commands in ((), _COMMANDS) for si in ((), SI_COLUMNS.values())]
_FEWEST_STEPS = 1024


class Traced(NamedTuple):
    table: pd.DataFrame
    si: dict[str, float]  # a robot's totals, if there is one


def _check_limits(stroke: Stroke, pace: str, robot: Robot) -> None:
    limit = named(next(iter(robot.limits)))
    if stroke.settings.drive:
        raise InputError(
            f"{limit} needs joints that follow the gait exactly: with springs or a torque drive, a change of pace "
            f"changes the path. Give {named('frequency')} instead, and compare the peaks with the motor's limits."
        )
    if pace != "gait":
        raise InputError(f"{named('pace', pace)} excludes {limit}: the limits set the pace. Leave one out.")


def trace_of(stroke: Stroke, pace: str, robot: Robot | None = None) -> Traced:
    model, pace = model_for(stroke.values, stroke.settings), as_choice("pace", pace, get_args(Pace))
    if robot and robot.limits:
        _check_limits(stroke, pace, robot)
        stroke = replace(stroke, gait=without_times(stroke.gait))
    steps = stroke.settings.steps or max(model.smooth_steps(stroke, 8), _FEWEST_STEPS)
    table = model.trace(stroke.with_steps(steps), pace)
    si: dict[str, float] = {}
    if robot and robot.limits:
        (table, si), pace = at_the_limits(table, robot, resistance(robot, model.fluid)), "limits"
    if robot:
        si = in_si_units(table, stroke, robot, robot.frequency or si["frequency_Hz"]) | si
        table.attrs.update(si, robot=robot.record)
    table.attrs.update(stroke.settings.record, gait=stroke.gait.name, pace=pace, steps=steps, **stroke.values)
    return Traced(table, si)


def trace(
    eta: ValueLike,
    eps: ValueLike,
    gait: GaitLike = "square",
    pace: Pace = "gait",
    drag_ratio: ValueLike | None = None,
    aspect: ValueLike = 1,
    steps: int | None = None,
    *,
    slenderness: ValueLike | None = None,
    stiffness: ValueLike | None = None,
    springs: SpringsLike | None = None,
    drive: Drive | None = None,
    robot: Robot | None = None,
) -> pd.DataFrame:
    """Return time, joint angles and rates, pose, joint torques and power along one cycle.

    `pace` is "gait" (as written, in one unit of time), "power" (constant unit power) or "torque" (constant unit
    torque at the moving joint). Rates and torques jump at a corner, so it has a row for each side.

    A `robot` adds columns in SI units, and its speed, direction, peaks and Reynolds number in `.attrs`. If it has
    limits, they set the pace. With a robot, `slenderness` may be "auto", for its length over its radius.
    """
    given, robot = dict(locals()), as_robot(robot)
    stroke = Stroke.of(gait, with_slenderness(given, robot))
    table, si = trace_of(stroke, pace, robot)
    if robot:
        table.attrs["direction"] = direction(table, stroke)
        warn_of_inertia(si["reynolds"])
    return table
