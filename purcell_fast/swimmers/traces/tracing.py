"""One stroke through time."""

from dataclasses import replace
from typing import Literal, NamedTuple, get_args

import numpy as np
import pandas as pd

from purcell_fast.errors import InputError, named
from purcell_fast.gaits.gait import GaitLike, cycle_seconds, sample_rate_of
from purcell_fast.inputs.stroke import DriveName, SpringsLike, Stroke
from purcell_fast.inputs.values import AxisLike, ValueLike, as_choice
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.drives import model_for
from purcell_fast.swimmers.drives.model import Model
from purcell_fast.swimmers.fluids.fluid import Fluid
from purcell_fast.swimmers.objectives import warn_of_circles
from purcell_fast.swimmers.robot import Robot, as_robot
from purcell_fast.swimmers.robot_inputs import check_limits_apply, stroke_for
from purcell_fast.swimmers.rows import compute_points
from purcell_fast.swimmers.solver import History
from purcell_fast.swimmers.traces.columns import TOP_SPEED, layout
from purcell_fast.swimmers.traces.limits import Limits
from purcell_fast.swimmers.traces.pacing import against_the_limits, at_the_limits, warn_of_overload, without_times
from purcell_fast.swimmers.traces.totals import circling, direction, in_si_units, warn_of_inertia, warn_of_instability

Pace = Literal["gait", "power", "torque"]
# A trace gets this many times the usual steps.
_STEP_FACTOR = 8


class Traced(NamedTuple):
    table: pd.DataFrame
    si: dict[str, float]  # a robot's totals, if there is one


def _ample_steps(model: Model, stroke: Stroke) -> int:
    solver = model.solver(stroke.values)
    return max(solver.smooth_steps(stroke, _STEP_FACTOR), solver.trace_steps)


def _table(fluid: Fluid, stroke: Stroke, history: History, with_top_speed: bool) -> pd.DataFrame:
    time, angles, rates, place, theta, commands, _ = history
    body = Body.of(stroke.values, stroke.settings)
    velocity, torques = fluid.velocity_and_torques(body, stroke.values, angles, rates)
    columns = [time, angles, rates, place.real, place.imag, theta, torques, (torques * rates).sum(axis=1)]
    columns += [] if commands is None else [commands]
    table = pd.DataFrame(np.column_stack(columns), columns=layout(angles.shape[1], commands is not None))
    if with_top_speed:
        # A straight link is fastest at one of its ends.
        velocities = body.velocities(angles, np.hstack([velocity, rates])[..., None])
        table[TOP_SPEED] = np.linalg.norm(velocities, axis=1).max(axis=(1, 2))
    return table


def trace_of(stroke: Stroke, pace: str, robot: Robot | None = None, model: Model | None = None) -> Traced:
    """By default the model is the one that the stroke's inputs choose."""
    model, pace = model or model_for(stroke.values, stroke.settings), as_choice("pace", pace, get_args(Pace))
    Body.of(stroke.values, stroke.settings).check_fits(stroke.gait)
    # A servo's clock cannot follow a new pace.
    own_seconds = cycle_seconds(stroke.gait) if sample_rate_of(stroke.gait) else None
    if robot and robot.limits:
        check_limits_apply(model, robot)
        if pace != "gait":
            limit = named(next(iter(robot.limits)))
            raise InputError(f"{named('pace', pace)} excludes {limit}: the limits set the pace. Leave one out.")
        stroke = stroke if own_seconds else replace(stroke, gait=without_times(stroke.gait))
    steps = stroke.settings.steps or _ample_steps(model, stroke)
    history = model.history(stroke.with_steps(steps), pace)
    table = _table(model.fluid, stroke, history, robot is not None)
    si: dict[str, float] = {}
    if robot and robot.limits and own_seconds:
        si = against_the_limits(table, Limits(robot, model.fluid), own_seconds)
    elif robot and robot.limits:
        (table, si), pace = at_the_limits(table, Limits(robot, model.fluid)), "limits"
    if robot:
        table, sums = in_si_units(table, model, stroke, robot, robot.frequency or si["frequency_Hz"])
        si = sums | si
        table.attrs.update(si, robot=robot.record)
    table.attrs.update(stroke.settings.record, gait=stroke.gait.name, pace=pace, steps=steps, **stroke.values)
    if history.multiplier is not None:
        table.attrs["multiplier"] = history.multiplier
    return Traced(table, si)


def trace(
    eta: ValueLike | None = None,
    eps: ValueLike | None = None,
    gait: GaitLike | None = None,
    pace: Pace = "gait",
    drag_ratio: ValueLike | None = None,
    aspect: ValueLike = 1,
    steps: int | None = None,
    *,
    slenderness: ValueLike | None = None,
    stiffness: ValueLike | None = None,
    springs: SpringsLike | None = None,
    drive: DriveName | None = None,
    robot: Robot | None = None,
    links: ValueLike | None = None,
    skew: ValueLike | None = None,
    payload: ValueLike | None = None,
    link_lengths: AxisLike | None = None,
    waves: ValueLike | None = None,
) -> pd.DataFrame:
    """Return time, joint angles and rates, pose, joint torques and power along one cycle.

    The body is given as in `sweep`. `gait` is by default the square, or the wave on more than three links.

    `pace` is "gait" (as written, in one unit of time), "power" (constant unit power) or "torque" (constant unit
    torque at the moving joint). Rates and torques jump at a corner, so it has a row for each side. A sprung
    cycle has its `multiplier` in `.attrs`, and an unstable one gives a warning.

    A `robot` adds columns in SI units, and its speed, direction, peaks and Reynolds number in `.attrs`. If it has
    limits, they set the pace, unless the gait was made for a sample rate. With a robot, `slenderness` may be "auto",
    for its length over its radius, and `stiffness`, a torque's `eps` and `payload` (a sphere's radius) may have units.
    """
    axes = {"eta": eta, "eps": eps, "drag_ratio": drag_ratio, "aspect": aspect, "slenderness": slenderness}
    body = {"links": links, "skew": skew, "payload": payload, "link_lengths": link_lengths, "waves": waves}
    given = {**axes, **body, "stiffness": stiffness, "steps": steps, "springs": springs, "drive": drive}
    stroke, robot = stroke_for(as_robot(robot), gait, given)
    table, si = trace_of(stroke, pace, robot)
    warn_of_instability(table)
    if robot:
        row = compute_points(stroke.with_steps(table.attrs["steps"]), {})
        table.attrs["direction"] = direction(stroke, row)
        if circle := circling(table, row, robot):
            table.attrs.update(circle)
            warn_of_circles(stroke.gait.name, abs(row["rotation"][0]))
        warn_of_inertia(si["reynolds"])
        warn_of_overload(si)
    return table
