"""Physical values as a data sheet states them, such as 2mm or 90deg/s. A plain number is in SI units."""

import math
import re
from functools import cache
from typing import TYPE_CHECKING

from purcell_fast.errors import InputError, named
from purcell_fast.inputs.axes import Quantity
from purcell_fast.inputs.values import NUMBER, as_value
from purcell_fast.measures import Measure
from purcell_fast.quantities import magnitude

if TYPE_CHECKING:
    from pint import UnitRegistry


MEASURES = {
    "length": Measure("a length", "m", "2mm or 0.002"),
    "radius": Measure("a length", "m", "20um or 2e-5"),
    "viscosity": Measure("a dynamic viscosity", "Pa*s", "50cP or 0.05Pa*s"),
    "density": Measure("a density", "kg/m**3", "1.26g/cm^3 or 1260"),
    "frequency": Measure("a frequency", "1/s", "5Hz or 300rpm", (("rad/s", 1 / (2 * math.pi)),)),
    "max_power": Measure("a power", "W", "3uW or 3e-6"),
    "max_torque": Measure("a torque", "N*m", "4nN*m or 1.8kgf*cm"),
    "max_rate": Measure("an angle for each unit of time", "rad/s", "90deg/s, 1.5rad/s or 15rpm"),
}

# Far beyond any swimmer, yet no product of such values overflows.
_RANGE = (1e-30, 1e30, "must be positive, from 1e-30 to 1e30 in SI units")
_WITH_UNIT = re.compile(rf"(?P<number>[+-]?(?>{NUMBER})(?:\s*/\s*{NUMBER})?+)\s*(?!\*?\s*(?:pi\b|π))(?P<unit>.+)")
# Pint evaluates any arithmetic, so it gets only products of names with small powers.
_FACTOR = r"(?:(?:[^\W\d²³]|[_°])++|1(?=\s*/))(?:\s*(?:\^|\*\*)\s*-?\d|-\d|\d|⁻?[¹²³])?"
_UNIT = re.compile(rf"{_FACTOR}(?:\s*[*/·.\s-]\s*{_FACTOR}){{0,4}}")
# Data sheets run these together, and Pint would read Nm as a yarn's count.
_RESPELT = (
    (r"^/", "1/"),
    (r"(?<=[A-Za-z])(-?\d)", r"^\1"),
    (r"[.·]|-(?!\d)", "*"),
    (r"N(?=[cm]?m\b)|Pa(?=s\b)|gf(?=[cm]?m\b)", r"\g<0>*"),
    (r"\bRPM\b", "rpm"),
    (r"\bc[pP][sS]?\b", "cP"),
)


@cache
def _registry() -> "UnitRegistry[float]":
    from pint import UnitRegistry

    return UnitRegistry()


def _size_of(unit: str, measure: Measure, shown: str) -> float:
    """How many of the measure's SI unit make one `unit`."""
    from pint import PintError

    registry = _registry()
    remedy = f"Write it like {measure.examples}."
    spelt = unit
    for pattern, replacement in _RESPELT:
        spelt = re.sub(pattern, replacement, spelt)
    try:
        # A unit whose zero is not zero, such as dBm, is no multiple of ours.
        if not _UNIT.fullmatch(spelt) or registry.Quantity(0.0, spelt).to_root_units().magnitude:
            raise ValueError
        given = registry.Quantity(1.0, spelt).to_root_units()
    except (PintError, ValueError, AssertionError, TypeError):
        raise InputError(f"{shown}: {unit!r} is no unit that is known. {remedy}") from None
    wanted = registry.Quantity(1.0, measure.unit).to_root_units()
    size = float(given.magnitude / wanted.magnitude)
    if given.units == wanted.units:
        return size
    # To Pint a radian is a plain 1, so it would turn 60 rpm into 2π Hz, and 1 Hz into 1 rad/s.
    for other, factor in measure.others:
        if given.units == registry.Unit(other):
            return size * factor
    found = "has no angle in it" if "rad" in measure.unit and given.check("1/[time]") else f"is {given.dimensionality}"
    raise InputError(f"{shown}: this must be {measure.kind}, and {unit} {found}. {remedy}")


def in_si(parameter: str, value: object, like: str | None = None) -> float:
    """Accept a number, its text with or without a unit, or a quantity of Pint or Astropy."""
    quantity, measure = Quantity(parameter, *_RANGE), MEASURES[like or parameter]
    value = magnitude(value, measure, named(parameter))
    match = _WITH_UNIT.fullmatch(value.strip()) if isinstance(value, str) else None
    if not match or match["unit"][0] in ",:":
        return as_value(quantity, value)
    number = as_value(Quantity(parameter, -math.inf, math.inf, ""), match["number"])
    return as_value(quantity, number * _size_of(match["unit"], measure, f"{named(parameter)} {value}"))
