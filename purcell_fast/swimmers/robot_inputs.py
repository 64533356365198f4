"""The inputs of a stroke that a robot settles or converts: slenderness, frequency, springs, torques and a payload."""

import math
import warnings
from typing import NamedTuple

import numpy as np

from purcell_fast.errors import InputError, named
from purcell_fast.gaits.gait import Gait, GaitLike, cycle_seconds, data_of
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.bodies import Given, gait_for, question_total_length
from purcell_fast.inputs.stroke import Settings, Stroke
from purcell_fast.inputs.units import has_unit, in_si
from purcell_fast.inputs.values import as_value
from purcell_fast.measures import Measure
from purcell_fast.swimmers.drives import model_for
from purcell_fast.swimmers.drives.model import Model
from purcell_fast.swimmers.robot import Robot, check_has_pace, unit_of_metric, with_pace

_SPHERE = Measure("a pure number or a sphere's radius", "m", "0.5 or 8mm")
# Frequencies that differ by less than this share are the same but for rounding.
SAME_FREQUENCY = 0.005


class SiForm(NamedTuple):
    """What an axis that is a pure number means for a robot."""

    field: str  # its name among a robot's figures
    measure: Measure
    size: float  # the SI value of the number 1


def si_forms(model: Model, robot: Robot, frequency: float) -> dict[str, SiForm]:
    drag = unit_of_metric(robot, model.fluid)
    forms = {name: SiForm(*form, drag * frequency) for name, form in model.torque_axes.items()}
    if "payload" in model.axes:
        # By Stokes's law a sphere has the drag 6πμr. The payload 1 has the straight body's, c_t l.
        forms["payload"] = SiForm("payload_radius_m", _SPHERE, drag / robot.length**2 / (6 * math.pi * robot.viscosity))
    return forms


def with_slenderness(given: Given, robot: Robot | None) -> Given:
    """Resolve a slenderness of "auto", and refuse one that is not the robot's."""
    stated, spec = given.get("slenderness"), AXES["slenderness"]
    if stated is None:
        return given
    automatic, shown = isinstance(stated, str) and stated.strip().lower() == "auto", named("slenderness", stated)
    if not robot:
        if automatic:
            raise InputError(
                f"{shown} is {named('length')} over {named('radius')}. Describe a robot, or give a number."
            )
        return given
    # Units leave a trace of rounding, which must not push 20 out of range.
    own = float(f"{robot.length / robot.radius:.14g}")
    if not spec.low <= own <= spec.high:
        raise InputError(f"{shown}: this robot is {own:.6g} radii long, and its slenderness {spec.rule}. Leave it out.")
    if not automatic and not math.isclose(as_value(spec, stated), own, rel_tol=0.01):
        raise InputError(f"{shown}: this robot is {own:.6g} radii long. Give {named('slenderness', 'auto')}.")
    return {**given, "slenderness": own} if automatic else given


def _pure_number(name: str, value: object, form: SiForm) -> float:
    number, most = in_si(name, value, form.measure, may_be_zero=True) / form.size, AXES[name].high
    if number > most:
        cause = f"for this robot that is {number:.3g} in the model's units, which go up to {most:.3g}"
        raise InputError(f"{named(name)} {value}: {cause}, or {most * form.size:.3g} {form.measure.unit}.")
    return number


def in_model_units(given: Given, robot: Robot | None) -> Given:
    """Turn the values that have a unit into pure numbers."""
    given = with_slenderness(given, robot)
    if not robot:
        return given
    question_total_length(given, robot.length)
    if not (with_unit := [name for name in AXES if has_unit(given.get(name))]):
        return given
    drive = Settings.of({name: given.get(name) for name in ("stiffness", "springs", "drive")})
    model = model_for([name for name in AXES if given.get(name) is not None], drive)
    check_limits_apply(model, robot)
    # With no frequency the joints follow the gait, and then no form depends on it.
    forms = si_forms(model, robot, robot.frequency or math.nan)
    return {**given, **{name: _pure_number(name, given[name], forms[name]) for name in with_unit if name in forms}}


def check_limits_apply(model: Model, robot: Robot) -> None:
    if robot.limits and not model.follows_gait:
        raise InputError(
            f"{named(next(iter(robot.limits)))} needs joints that follow the gait exactly: with springs or a torque "
            f"drive, a change of pace changes the path. Give {named('frequency')} instead, and compare the peaks with "
            "the motor's limits."
        )


def _with_frequency(robot: Robot, gait: Gait) -> Robot:
    if (seconds := cycle_seconds(gait)) is None:
        remedy = f" The times of {gait.name} would do if they had a unit, as a column named time_s or time_ms has."
        check_has_pace(robot, remedy * ("times" in data_of(gait)))
        return robot
    if robot.frequency and abs(robot.frequency * seconds - 1) > SAME_FREQUENCY:
        own = f"The times of {gait.name} give {1 / seconds:.4g} Hz, or {seconds:.4g} s a cycle"
        asked = f"it is run at {robot.frequency:.4g} Hz, as asked. For its own pace, leave out {named('frequency')}"
        warnings.warn(f"{own}, but {asked}.", stacklevel=4)
    return robot if robot.frequency or robot.limits else with_pace(robot, frequency=1 / seconds)


def scales_angles_too(stroke: Stroke) -> bool:
    """Whether eps is a torque at one joint, and an angle at another."""
    if not (driven := model_for(stroke.values, stroke.settings).torque_joints):
        return False
    moved = stroke.curve.position(stroke.curve.landmarks()).any(axis=0)
    return not set(np.flatnonzero(moved).tolist()) <= set(driven)


def stroke_for(robot: Robot | None, gait: GaitLike | None, given: Given) -> tuple[Stroke, Robot | None]:
    """Return the stroke, and the robot, which has the gait's own frequency if nothing else sets its pace."""
    chosen = gait_for(gait, given)
    robot = robot and _with_frequency(robot, chosen)
    stroke = Stroke.of(chosen, in_model_units(given, robot))
    if robot and has_unit(given.get("eps")) and scales_angles_too(stroke):
        raise InputError(
            f"{named('eps')} {given['eps']}: {chosen.name} also moves the joint that has no torque drive, so eps is an "
            f"angle there. Give a pure number, or {named('springs', 'both')}."
        )
    return stroke, robot
