"""A real swimmer: its size, its fluid, and what sets its pace."""

import math
from dataclasses import asdict, dataclass
from typing import Self

from purcell_fast.errors import InputError, named
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.bodies import Given, question_total_length
from purcell_fast.inputs.units import MEASURES, in_si
from purcell_fast.inputs.values import ValueLike, as_value
from purcell_fast.swimmers.fluids.fluid import Fluid

LIMITS = ("max_power", "max_torque", "max_rate")
_NEEDED = ("length", "radius", "viscosity")


def any_limit() -> str:
    return f"{named('max_power')}, {named('max_torque')} or {named('max_rate')}"


@dataclass(frozen=True, init=False)
class Robot:
    """A real swimmer. Plain numbers are in SI units; text may have a unit, as in "2mm", "50cP" or "90deg/s".

    `length` is the whole swimmer's, and `radius` that of its links. `viscosity` (dynamic) and `density` are the
    fluid's. It either makes `frequency` cycles a second, or moves as fast as its motors can: within `max_power`
    for both joints together, and `max_torque` and `max_rate` at each. The attributes hold SI values.
    """

    length: float
    radius: float
    viscosity: float
    density: float
    frequency: float | None
    max_power: float | None
    max_torque: float | None
    max_rate: float | None

    def __init__(
        self,
        length: ValueLike,
        radius: ValueLike,
        viscosity: ValueLike,
        *,
        density: ValueLike = 1000,
        frequency: ValueLike | None = None,
        max_power: ValueLike | None = None,
        max_torque: ValueLike | None = None,
        max_rate: ValueLike | None = None,
    ) -> None:
        sizes = {"length": length, "radius": radius, "viscosity": viscosity, "density": density}
        pace = {"frequency": frequency, "max_power": max_power, "max_torque": max_torque, "max_rate": max_rate}
        for name, value in {**sizes, **pace}.items():
            object.__setattr__(self, name, None if value is None and name in pace else in_si(name, value))
        if self.radius >= self.length / 2:
            raise InputError(
                f"{named('radius')} {self.radius:g}: links must be slender. "
                f"Give it in metres or with a unit, well below {named('length')}."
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


def unit_of_metric(robot: Robot, fluid: Fluid) -> float:
    """The unit of W, c_t l³, in N m s."""
    return fluid.unit_of_drag(robot.length, robot.radius, robot.viscosity) * robot.length**3


def as_robot(robot: object) -> Robot | None:
    """Check that a robot can run through a stroke."""
    if robot is not None and not isinstance(robot, Robot):
        raise InputError(f"{named('robot')}: expected a purcell_fast.Robot, not {type(robot).__name__}.")
    if robot and not robot.frequency and not robot.limits:
        raise InputError(f"SI units also need {named('frequency')}, or a limit: {any_limit()}.")
    return robot


def with_slenderness(given: Given, robot: Robot | None) -> Given:
    """Resolve a slenderness of "auto", and refuse one that is not the robot's."""
    if robot:
        question_total_length(given, robot.length)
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
