"""What a robot's figures do not say by themselves: inputs that may be meant otherwise, and how real rods compare."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace

from purcell_fast.errors import InputError, named
from purcell_fast.gaits.gait import cycle_seconds, data_of, sample_rate_of
from purcell_fast.inputs.bodies import Given
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.inputs.units import has_unit
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.drives import model_for
from purcell_fast.swimmers.fluids import fluid_for
from purcell_fast.swimmers.fluids.rods import Rods, seconds_a_shape
from purcell_fast.swimmers.robot import WATER, Robot, with_pace
from purcell_fast.swimmers.robot_inputs import scales_angles_too, si_forms, with_slenderness
from purcell_fast.swimmers.traces.pacing import MOST_LIMIT_USE, without_times
from purcell_fast.swimmers.traces.tracing import trace_of

# Nobody has asked for the comparison, so it must not keep them waiting.
_PATIENCE_SECONDS = 2
# A stroke uses much of two limits at once if a motor's line between them would cost this share of its pace.
_MUCH = 0.15
# A payload's radius, in body lengths.
_LARGE_SPHERE = 0.1


def _pure_numbers(stroke: Stroke, robot: Robot, si: Mapping[str, float], typed: Given) -> Iterator[str]:
    """Beside options in SI units, a plain number looks like one more."""
    for name, form in si_forms(model_for(stroke.values, stroke.settings), robot, si["frequency_Hz"]).items():
        if (number := stroke.values[name]) and not has_unit(typed.get(name)):
            unit, words = form.measure.unit, form.measure.unit.replace("*", " ")
            meaning = f"{number:g} is {'a sphere of radius ' * (name == 'payload')}{si[form.field]:.3g} {words} here"
            yield f"{named(name)} is not in SI units: {meaning}. For {number:g} {words}, give {number:g}{unit}."


def _torque_and_rate_at_once(stroke: Stroke, robot: Robot, si: Mapping[str, float]) -> Iterator[str]:
    if robot.max_torque and robot.max_rate and not robot.stall_torque:
        motor = with_pace(robot, stall_torque=robot.max_torque, no_load_rate=robot.max_rate)
        real = trace_of(replace(stroke, gait=without_times(stroke.gait)), "gait", motor).si
        if real["frequency_Hz"] < (1 - _MUCH) * si["frequency_Hz"]:
            yield (
                f"This stroke uses much of {named('max_torque')} and {named('max_rate')} at once, but a motor gives "
                f"less torque the faster it turns. If they are its data sheet's, give them as {named('stall_torque')} "
                f"and {named('no_load_rate')}: it then swims this stroke at {real['speed_m_s']:.4g} m/s."
            )


def remarks(stroke: Stroke, robot: Robot, si: Mapping[str, float], typed: Given) -> Iterator[str]:
    """`typed` holds the options as they were given."""
    yield from _pure_numbers(stroke, robot, si, typed)
    if has_unit(typed.get("payload")) and si["payload_radius_m"] > _LARGE_SPHERE * robot.length:
        yield "The payload is taken as a point. So large a sphere also resists turning, and changes the flow."
    if robot.max_reynolds and typed.get("density") is None:
        yield f"{named('max_reynolds')} takes water's density, {WATER:g} kg/m^3. For another, give {named('density')}."
    yield from _torque_and_rate_at_once(stroke, robot, si)


def unused_times(stroke: Stroke, robot: Robot, si: Mapping[str, float]) -> str | None:
    if not robot.limits or "times" not in data_of(stroke.gait) or sample_rate_of(stroke.gait):
        return None
    if (seconds := cycle_seconds(stroke.gait)) and abs(seconds * si["frequency_Hz"] - 1) < 0.01:
        return None
    own = f"the times of {stroke.gait.name}" + (f", which give {1 / seconds:.4g} Hz" if seconds else "")
    return f"The limits set the pace, and not {own}. To play it as written, leave the limits out."


def _same_robot_as_rods(stroke: Stroke, robot: Robot) -> tuple[Stroke, dict[str, float]]:
    """The units change with the drag, so a spring, a motor and a payload need other numbers. Return those too."""
    model, own = model_for(stroke.values, stroke.settings), with_slenderness({Rods.axis: "auto"}, robot)[Rods.axis]
    assert isinstance(own, float)
    if scales_angles_too(stroke):
        raise InputError("eps is here both a torque and an angle, and only the torque's unit would change.")
    before, after = (si_forms(each, robot, 1) for each in (model, replace(model, fluid=Rods())))
    changed = {name: stroke.values[name] * before[name].size / after[name].size for name in before}
    changed = {name: value for name, value in changed.items() if value}
    kept = {name: value for name, value in stroke.values.items() if name != model.fluid.axis}
    return replace(stroke, values=kept | changed | {Rods.axis: own}), changed


def comparison_with_rods(stroke: Stroke, pace: str, robot: Robot, si: Mapping[str, float], typed: Given) -> str | None:
    """Local drag flatters a real swimmer, so set what real rods would do beside its figures."""
    if isinstance(fluid_for(stroke.values), Rods):
        return None
    local = f"Local drag gives {si['speed_m_s']:.4g} m/s and {si['mean_power_W']:.4g} W"
    try:
        rods, changed = _same_robot_as_rods(stroke, robot)
        respelt = (named(name, f"{new:.6g}") for name, new in changed.items() if not has_unit(typed.get(name)))
        options = " ".join([named(Rods.axis, "auto"), *respelt])
        body, shapes = Body.of(rods.values, rods.settings), 6 * max(len(rods.curve.knots), 128)
        Rods().check_body(body)
        if not body.is_purcells and shapes * seconds_a_shape(body.joints + 1) > _PATIENCE_SECONDS:
            return f"{local}, and may overstate the speed. Real rods take longer: add {options}."
        with warnings.catch_warnings(action="ignore"):
            real = trace_of(rods, pace, robot).si
    except InputError as error:
        cause = str(error).removesuffix(" Leave it out.")
        return f"{local}, and may overstate the speed. Real rods cannot be set beside it: {cause}"
    use = real.get("limit_use", 0)
    return (
        f"{local}. Real rods, which feel each other's flow, give {real['speed_m_s']:.4g} m/s and "
        f"{real['mean_power_W']:.4g} W{f', and pass the limits by {use - 1:.0%}' * (use > MOST_LIMIT_USE)}: "
        f"add {options}."
    )
