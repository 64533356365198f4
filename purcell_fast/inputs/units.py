"""Physical values as a data sheet prints them, such as 2mm, 2.2kg·cm or 0.12s/60°. A plain number is in SI units."""

import math
import re
from functools import cache
from typing import TYPE_CHECKING

from purcell_fast.errors import InputError, named
from purcell_fast.inputs.axes import Quantity
from purcell_fast.inputs.values import NUMBER, as_value
from purcell_fast.measures import PURE_NUMBER, Measure
from purcell_fast.quantities import magnitude

if TYPE_CHECKING:
    import pint

LENGTH = Measure("a length", "m", "2mm or 0.002")
FREQUENCY = Measure("a frequency", "1/s", "5Hz or 300rpm", (("rad/s", 1 / (2 * math.pi)),))
TORQUE = Measure("a torque", "N*m", "4nN*m, 1.8kgf*cm or 30oz-in")
RATE = Measure("an angle for each unit of time", "rad/s", "90deg/s, 1.5rad/s, 15rpm or 0.12s/60deg")
STIFFNESS = Measure("a torque for each unit of angle", "N*m/rad", "5mN*m/rad or 0.1N*mm/deg")
KINEMATIC_VISCOSITY = Measure("a kinematic viscosity", "m**2/s", "50cSt")
# Those of a robot's values.
MEASURES = {
    "length": LENGTH,
    "radius": Measure("a length", "m", "20um or 2e-5"),
    "viscosity": Measure("a dynamic viscosity", "Pa*s", "50cP or 0.05Pa*s"),
    "density": Measure("a density", "kg/m**3", "1.26g/cm^3 or 1260"),
    "frequency": FREQUENCY,
    "max_power": Measure("a power", "W", "3uW or 3e-6"),
    "max_torque": TORQUE,
    "max_rate": RATE,
    "stall_torque": TORQUE,
    "no_load_rate": RATE,
    "max_reynolds": Measure("a pure number", "", "0.5"),
}

# In m/s². A data sheet gives a force as the mass that weighs so much.
_STANDARD_GRAVITY = 9.80665
# Far beyond any swimmer, yet no product of such values overflows.
_POSITIVE = (1e-30, 1e30, "must be positive, from 1e-30 to 1e30 in SI units")
_NOT_NEGATIVE = (0, 1e30, "must lie in [0, 1e30] in SI units")
_WITH_UNIT = re.compile(rf"(?P<number>[+-]?(?>{NUMBER})(?:\s*/\s*{NUMBER})?+)\s*(?!\*?\s*(?:pi\b|π))(?P<unit>.+)")
# As in 30 000.
_THOUSANDS = re.compile(r"(?<![\d.,])\d{1,3}(?:\s\d{3})+(?!\d)")
_WITH_COMMA = re.compile(r"([+-]?\d*),(\d+)([^,]*)")
# As in s/60°.
_WITH_DIVISOR = re.compile(rf"(?P<above>[^/]+/)\s*(?P<divisor>(?>{NUMBER}))\s*(?P<below>.+)")
# Pint evaluates any arithmetic, so it gets only products of names with small powers.
_FACTOR = r"(?:(?:[^\W\d²³]|[_°])++|1(?=\s*/))(?:\s*(?:\^|\*\*)\s*-?\d|-\d|\d|⁻?[¹²³])?"
_UNIT = re.compile(rf"{_FACTOR}(?:\s*[*/·.\s-]\s*{_FACTOR}){{0,4}}")
_WEIGHT, _ARM = "(?:k?g|oz|lb)f?", "[cm]?m|in|ft"
# From data sheets' spellings to Pint's, which would read Nm as a yarn's count.
_RESPELT = (
    (r"^/", "1/"),
    (r"[º˚]", "°"),
    (r"(?i)\br\.p\.m\b", "rpm"),
    (r"\.$", ""),
    (r" [xX] ", "*"),
    (r"/\((\w+)[ *·.](\w+)\)$", r"/\1/\2"),
    (r"(?<=[A-Za-z])(-?\d)", r"^\1"),
    (r"[.·•⋅∙・×–]|-(?!\d)", "*"),
    (r"(?i)\b(?:kg|oz|lb).*|\b(?:rpm|rps|sec)\b", lambda found: found[0].lower()),
    (r"\b[CM]M\b|^S(?=\s*/)", lambda found: found[0].lower()),
    (r"(?i)^hz$", "Hz"),
    (r"N(?=[cm]?m\b)|Pa(?=s\b)|\b(?:in|ft)(?=oz|lb)", r"\g<0>*"),
    # Sellers of servos print kg/cm for the torque kg·cm.
    (rf"^({_WEIGHT})\s*/?\s*({_ARM})$", r"\1*\2"),
    (r"(?i)\b(?:revs?|r|U|tr)(?=\s*/)", "revolution"),
    (r"\b[cC][pP][sS]?\b", "cP"),
    (r"(?i)\bcst?\b", "cSt"),
)


@cache
def _registry() -> "pint.UnitRegistry[float]":
    from pint import UnitRegistry

    return UnitRegistry()


def _in_root_units(unit: str) -> "pint.facets.plain.PlainQuantity[float]":
    """To Pint a radian is a plain 1, so it would turn 60 rpm into 2π Hz. Its root units keep the radian."""
    return _registry().Quantity(1.0, unit).to_root_units()


def _converted(number: float, unit: str, measure: Measure, shown: str) -> float:
    """So many of `unit`, in the measure's SI unit."""
    from pint import PintError

    spelt, remedy = unit, f"Write it like {measure.examples}."
    if (parts := _WITH_DIVISOR.fullmatch(unit)) and float(parts["divisor"]):
        number, spelt = number / float(parts["divisor"]), parts["above"] + parts["below"]
    for pattern, replacement in _RESPELT:
        spelt = re.sub(pattern, replacement, spelt)
    try:
        # A unit whose zero is not zero, such as dBm, is no multiple of ours.
        if not _UNIT.fullmatch(spelt) or _registry().Quantity(0.0, spelt).to_root_units().magnitude:
            raise ValueError
        given = _in_root_units(spelt)
    except (PintError, ValueError, AssertionError, TypeError):
        raise InputError(f"{shown}: {unit!r} is no unit that is known. {remedy}") from None
    by_weight = (measure.unit.replace("N", "kg"), _STANDARD_GRAVITY)
    for other, size in ((measure.unit, 1), *measure.others, by_weight):
        if given.units == (wanted := _in_root_units(other)).units:
            return number * (float(given.magnitude / wanted.magnitude) * size)
    # A motor's rate is printed in revolutions as min⁻¹, and a servo's as the time that it takes for an angle.
    if measure is RATE and _registry().Unit(spelt) == _registry().Unit("1/min"):
        return number * 2 * math.pi / 60
    if measure is RATE and given.units == _in_root_units("s/rad").units:
        return 1 / (number * float(given.magnitude)) if number * given.magnitude else math.inf
    lacks_angle = given.units == _in_root_units(measure.unit.replace("rad", "1")).units
    found = "has no angle in it" if lacks_angle else f"is {given.dimensionality}"
    raise InputError(f"{shown}: this must be {measure.kind}, and {unit} {found}. {remedy}")


def _refuse_comma(text: str, shown: str) -> None:
    if match := _WITH_COMMA.fullmatch(text):
        whole, digits, unit = match.groups()
        may_be_thousands = len(digits) == 3 and whole.strip("+-0")
        meant = f"{whole}.{digits}{unit}" + f" or {whole}{digits}{unit}, whichever you mean" * bool(may_be_thousands)
        raise InputError(f"{shown}: give one value, with no comma. The decimal mark is a point: write {meant}.")


def has_unit(value: object) -> bool:
    """Whether it is text with a unit other than an angle's, or a quantity that is no pure number."""
    if isinstance(value, str):
        words = re.sub(rf"(?i){NUMBER}|pi|π|deg(?:rees?)?|rad|:\s*log", "", value)
        return bool(_WITH_UNIT.fullmatch(value.strip()) and re.search(r"[^\W\d]", words))
    try:
        magnitude(value, PURE_NUMBER, "")
    except InputError:
        return True
    return False


def in_si(parameter: str, value: object, measure: Measure | None = None, may_be_zero: bool = False) -> float:
    """Accept a number, its text with or without a unit, or a quantity of Pint or Astropy.

    A robot's values need no `measure`.
    """
    quantity = Quantity(parameter, *(_NOT_NEGATIVE if may_be_zero else _POSITIVE))
    measure = measure or MEASURES[parameter]
    value = magnitude(value, measure, named(parameter))
    if not isinstance(value, str):
        return as_value(quantity, value)
    shown, value = f"{named(parameter)} {value}", _THOUSANDS.sub(lambda found: "".join(found[0].split()), value.strip())
    _refuse_comma(value, shown)
    if not (match := _WITH_UNIT.fullmatch(value)) or match["unit"][0] in ",:":
        return as_value(quantity, value)
    number = as_value(Quantity(parameter, -math.inf, math.inf, ""), match["number"])
    return as_value(quantity, _converted(number, match["unit"], measure, shown))
