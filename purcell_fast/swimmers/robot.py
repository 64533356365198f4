"""A real swimmer: its size, its fluid, and what sets its pace."""

import copy
import re
import warnings
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Self

from purcell_fast.errors import InputError, named
from purcell_fast.inputs.bodies import Given
from purcell_fast.inputs.units import KINEMATIC_VISCOSITY, MEASURES, has_unit, in_si
from purcell_fast.inputs.values import ValueLike
from purcell_fast.swimmers.fluids.fluid import Fluid

_MOTOR = ("stall_torque", "no_load_rate")
LIMITS = ("max_power", "max_torque", "max_rate", *_MOTOR, "max_reynolds")
_NEEDED = ("length", "radius", "viscosity")
# Two densities in kg/m³, and a viscosity in Pa s.
WATER, _LIGHTEST_LIQUID, _THICKEST_GAS = 1000.0, 25, 1e-4


def any_limit() -> str:
    alone = ", ".join(named(name) for name in LIMITS if name not in _MOTOR)
    return f"{alone}, or {' with '.join(map(named, _MOTOR))}"


def _kinematic(viscosity: ValueLike) -> float | None:
    try:
        return in_si("viscosity", viscosity, KINEMATIC_VISCOSITY) if has_unit(viscosity) else None
    except InputError:
        return None


def _question_density(density: float) -> None:
    """A liquid's density is often printed in g/cm³, or against water's."""
    if density < _LIGHTEST_LIQUID:
        remedy = f"For a liquid's relative density, write {named('density', f'{density:g}g/cm^3')}"
        warnings.warn(f"{named('density')} {density:g} is read in kg/m^3, as light as a gas. {remedy}.", stacklevel=3)


@dataclass(frozen=True, init=False)
class Robot:
    """A real swimmer. Plain numbers are in SI units; text may have a unit, as in "2mm", "2.2kg*cm" or "0.12s/60deg".

    `length` is the whole swimmer's, and `radius` that of its links. `viscosity` and `density` are the fluid's. The
    density is by default water's, but a kinematic viscosity, such as "50cSt", needs it given.

    It either makes `frequency` cycles a second, or moves as fast as its limits allow: `max_power` for all joints
    together, `max_torque` and `max_rate` at each, a motor whose torque falls in a straight line from `stall_torque` to
    nothing at `no_load_rate`, and `max_reynolds`. With neither, it follows a gait's own times, if those are in seconds.

    The attributes hold SI values, and the dynamic viscosity.
    """

    length: float
    radius: float
    viscosity: float
    density: float
    frequency: float | None = None
    max_power: float | None = None
    max_torque: float | None = None
    max_rate: float | None = None
    stall_torque: float | None = None
    no_load_rate: float | None = None
    max_reynolds: float | None = None

    def __init__(
        self,
        length: ValueLike,
        radius: ValueLike,
        viscosity: ValueLike,
        *,
        density: ValueLike | None = None,
        frequency: ValueLike | None = None,
        max_power: ValueLike | None = None,
        max_torque: ValueLike | None = None,
        max_rate: ValueLike | None = None,
        stall_torque: ValueLike | None = None,
        no_load_rate: ValueLike | None = None,
        max_reynolds: ValueLike | None = None,
    ) -> None:
        sizes = {"length": length, "radius": radius, "density": WATER if density is None else density}
        pace = {"frequency": frequency, "max_power": max_power, "max_torque": max_torque, "max_rate": max_rate}
        pace |= {"stall_torque": stall_torque, "no_load_rate": no_load_rate, "max_reynolds": max_reynolds}
        for name, value in {**sizes, **pace}.items():
            object.__setattr__(self, name, None if value is None and name in pace else in_si(name, value))
        if (kinematic := _kinematic(viscosity)) and density is None:
            raise InputError(
                f"{named('viscosity')} {viscosity}: this is a kinematic viscosity, and the drag needs the dynamic one. "
                f"Give the fluid's density too, as in {named('density', '0.97g/cm^3')}."
            )
        object.__setattr__(self, "viscosity", in_si("viscosity", kinematic * self.density if kinematic else viscosity))
        # A kinematic viscosity has been multiplied by the density in doubt, so it cannot tell a gas.
        if not has_unit(density) and (kinematic or self.viscosity > _THICKEST_GAS):
            _question_density(self.density)
        if self.radius >= self.length / 2:
            raise InputError(
                f"{named('radius')} {self.radius:g}: links must be slender. "
                f"Give it in metres or with a unit, well below {named('length')}."
            )
        for one, other in (_MOTOR, _MOTOR[::-1]):
            if one in self.limits and other not in self.limits:
                raise InputError(
                    f"{named(one)} needs {named(other)}: they are the two ends of a motor's line. "
                    f"For one bound alone, give {named('max_torque' if self.stall_torque else 'max_rate')}."
                )
        if self.frequency and self.limits:
            raise InputError(
                f"{named('frequency')} excludes {named(next(iter(self.limits)))}: within limits the swimmer goes as "
                "fast as it can, and that sets its frequency. Leave one out."
            )

    @classmethod
    def of(cls, given: Given) -> Self | None:
        """The robot that these options describe, if any of them is given."""
        stated = {name: value for name in MEASURES if (value := given.get(name)) is not None}
        if not stated:
            return None
        if missing := [named(name) for name in _NEEDED if name not in stated]:
            if not stated.keys() & {"frequency", *LIMITS}:
                missing.append(f"{named('frequency')} (or a limit: {any_limit()})")
            raise InputError(f"SI units also need {', '.join(missing)}.")
        return cls(**stated)  # type: ignore[arg-type]

    @property
    def record(self) -> dict[str, float]:
        return {name: value for name, value in asdict(self).items() if value is not None}

    @property
    def limits(self) -> dict[str, float]:
        return {name: value for name in LIMITS if (value := getattr(self, name)) is not None}


def with_pace(robot: Robot, **values: float) -> Robot:
    """The same robot with another frequency, or more limits. Nothing is checked or warned of again."""
    changed = copy.copy(robot)
    vars(changed).update(values)
    return changed


def as_built(robot: Robot, link_shares: Iterable[float]) -> dict[str, object]:
    """The links' lengths and the robot's values, with the SI unit in each name. Its frequency is among its figures."""
    record: dict[str, object] = {"link_lengths_m": [robot.length * float(share) for share in link_shares]}
    for name, value in robot.record.items():
        if name != "frequency":
            record["_".join([name, *re.findall(r"\w+", MEASURES[name].unit.replace("**", ""))])] = value
    return record


def unit_of_metric(robot: Robot, fluid: Fluid) -> float:
    """The unit of W, c_t l³, in N m s."""
    return fluid.unit_of_drag(robot.length, robot.radius, robot.viscosity) * robot.length**3


def unit_of_reynolds(robot: Robot) -> float:
    """The Reynolds number of a point that moves one body length a second."""
    return robot.density * robot.length**2 / robot.viscosity


def as_robot(robot: object) -> Robot | None:
    if robot is not None and not isinstance(robot, Robot):
        raise InputError(f"{named('robot')}: expected a purcell_fast.Robot, not {type(robot).__name__}.")
    return robot


def check_has_pace(robot: Robot, more: str = "") -> None:
    if not robot.frequency and not robot.limits:
        raise InputError(f"SI units also need {named('frequency')}, or a limit: {any_limit()}.{more}")
