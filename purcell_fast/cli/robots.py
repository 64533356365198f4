"""The options that describe a real swimmer, for stroke and optimize."""

import sys
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from typer import Option

from purcell_fast.errors import InputError

if TYPE_CHECKING:
    from purcell_fast.inputs.stroke import Stroke
    from purcell_fast.swimmers.robot import Robot

_MINUTE = 1e-5

Length = Annotated[
    str | None, Option(metavar="M", help="A robot's whole length, in metres or as 2mm. Allows --slenderness auto.")
]
Radius = Annotated[str | None, Option(metavar="M", help="Its links' radius, in metres or as 20um.")]
Viscosity = Annotated[str | None, Option(metavar="PA_S", help="The fluid's dynamic viscosity, in Pa s or as 50cP.")]
Density = Annotated[
    str | None, Option(metavar="KG_M3", help="The fluid's density, for the Reynolds number. By default 1000 kg/m^3.")
]
Frequency = Annotated[str | None, Option(metavar="HZ", help="Cycles a second. Or give any of the three limits.")]
MaxPower = Annotated[str | None, Option(metavar="W", help="The most power of both joints together, in W or as 3uW.")]
MaxTorque = Annotated[str | None, Option(metavar="N_M", help="The most torque at a joint, in N m or as 4nN*m.")]
MaxRate = Annotated[str | None, Option(metavar="RAD_S", help="The fastest a joint turns, in rad/s or as 90deg/s.")]


def question_si_numbers(stroke: "Stroke", si: Mapping[str, float]) -> None:
    """A spring or a torque is given in the model's units, and one in a small robot's SI units would be minute."""
    for name, field, unit in (("stiffness", "stiffness_N_m_rad", "N m/rad"), ("eps", "eps_N_m", "N m")):
        if field in si and 0 < (given := stroke.values[name]) < _MINUTE:
            meant = f"For {given:g} {unit}, give {given * given / si[field]:.6g}."
            warnings.warn(
                f"--{name} is not in SI units: {given:g} is {si[field]:.3g} {unit} here. {meant}", stacklevel=2
            )


def _same_robot_as_rods(stroke: "Stroke", robot: "Robot") -> "Stroke":
    """The unit of torque changes with the drag, so a spring and a motor need other numbers to stay the same."""
    from purcell_fast.swimmers.choice import fluid_for
    from purcell_fast.swimmers.robot import with_slenderness

    own = with_slenderness({"slenderness": "auto"}, robot)["slenderness"]
    assert isinstance(own, float)
    values = {name: value for name, value in stroke.values.items() if name != "drag_ratio"} | {"slenderness": own}
    sizes = robot.length, robot.radius, robot.viscosity
    scale = fluid_for(stroke.values).drag_along(*sizes) / fluid_for(values).drag_along(*sizes)
    if stroke.settings.drive == "torque":
        if stroke.settings.springs != "both":
            raise InputError("eps is here both a torque and an angle, and only the torque's unit would change.")
        values["eps"] *= scale
    return replace(
        stroke, values=values | ({"stiffness": values["stiffness"] * scale} if stroke.settings.drive else {})
    )


def compare_with_rods(stroke: "Stroke", pace: str, robot: "Robot", si: Mapping[str, float]) -> None:
    """Local drag flatters a real swimmer, so set what real rods would do beside its figures."""
    from purcell_fast.swimmers.tracing import trace_of

    if "slenderness" in stroke.values:
        return
    local = f"Local drag gives {si['speed_m_s']:.4g} m/s and {si['mean_power_W']:.4g} W"
    try:
        rods = _same_robot_as_rods(stroke, robot)
        with warnings.catch_warnings(action="ignore"):
            real = trace_of(rods, pace, robot).si
    except InputError as error:
        cause = str(error).removesuffix(" Leave it out.")
        print(f"{local}, and may overstate the speed. Real rods cannot be set beside it: {cause}", file=sys.stderr)
        return
    changed = (name for name in ("stiffness", "eps") if rods.values.get(name) != stroke.values.get(name))
    options = "".join(f" --{name} {rods.values[name]:.6g}" for name in changed)
    print(
        f"{local}. Real rods, which feel each other's flow, give {real['speed_m_s']:.4g} m/s and "
        f"{real['mean_power_W']:.4g} W: add --slenderness auto{options}.",
        file=sys.stderr,
    )
