"""What a robot's figures do not say by themselves: how real rods compare, and numbers that look like SI units."""

import warnings
from collections.abc import Mapping
from dataclasses import replace

from purcell_fast.errors import InputError, named
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.drives import model_for
from purcell_fast.swimmers.fluids import fluid_for
from purcell_fast.swimmers.fluids.rods import Rods, seconds_a_shape
from purcell_fast.swimmers.robot import Robot, unit_of_metric, with_slenderness
from purcell_fast.swimmers.traces.tracing import trace_of

_MINUTE = 1e-5
# Nobody has asked for the comparison, so it must not keep them waiting.
_PATIENCE_SECONDS = 2


def question_si_numbers(stroke: Stroke, si: Mapping[str, float]) -> None:
    """A spring or a torque is given in the model's units, and one in a small robot's SI units would be minute."""
    for name, (field, unit) in model_for(stroke.values, stroke.settings).torque_axes.items():
        if 0 < (given := stroke.values[name]) < _MINUTE:
            meant = f"For {given:g} {unit}, give {given * given / si[field]:.6g}."
            warnings.warn(
                f"{named(name)} is not in SI units: {given:g} is {si[field]:.3g} {unit} here. {meant}", stacklevel=2
            )


def _same_robot_as_rods(stroke: Stroke, robot: Robot) -> tuple[Stroke, dict[str, float]]:
    """The unit of torque changes with the drag, so a spring and a motor need other numbers. Return those too."""
    model, own = model_for(stroke.values, stroke.settings), with_slenderness({Rods.axis: "auto"}, robot)[Rods.axis]
    assert isinstance(own, float)
    if 0 < len(model.torque_joints) < stroke.curve.joints:
        raise InputError("eps is here both a torque and an angle, and only the torque's unit would change.")
    scale = unit_of_metric(robot, model.fluid) / unit_of_metric(robot, Rods())
    changed = {name: scale * stroke.values[name] for name in model.torque_axes if stroke.values[name]}
    kept = {name: value for name, value in stroke.values.items() if name != model.fluid.axis}
    return replace(stroke, values=kept | changed | {Rods.axis: own}), changed


def comparison_with_rods(stroke: Stroke, pace: str, robot: Robot, si: Mapping[str, float]) -> str | None:
    """Local drag flatters a real swimmer, so set what real rods would do beside its figures."""
    if isinstance(fluid_for(stroke.values), Rods):
        return None
    local = f"Local drag gives {si['speed_m_s']:.4g} m/s and {si['mean_power_W']:.4g} W"
    try:
        rods, changed = _same_robot_as_rods(stroke, robot)
        options = " ".join([named(Rods.axis, "auto"), *(named(name, f"{new:.6g}") for name, new in changed.items())])
        body, shapes = Body.of(rods.values, rods.settings), 6 * max(len(rods.curve.knots), 128)
        Rods().check_body(body)
        if not body.is_purcells and shapes * seconds_a_shape(body.joints + 1) > _PATIENCE_SECONDS:
            return f"{local}, and may overstate the speed. Real rods take longer: add {options}."
        with warnings.catch_warnings(action="ignore"):
            real = trace_of(rods, pace, robot).si
    except InputError as error:
        cause = str(error).removesuffix(" Leave it out.")
        return f"{local}, and may overstate the speed. Real rods cannot be set beside it: {cause}"
    return (
        f"{local}. Real rods, which feel each other's flow, give {real['speed_m_s']:.4g} m/s and "
        f"{real['mean_power_W']:.4g} W: add {options}."
    )
