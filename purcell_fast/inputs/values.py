"""Single values as users write them, and the limits that they must keep."""

import math
import numbers
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from purcell_fast.arrays import Column, Floats
from purcell_fast.errors import InputError, named
from purcell_fast.inputs.axes import AXES, Quantity
from purcell_fast.measures import Measure
from purcell_fast.quantities import HasUnit, HasUnits, magnitude

NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_VALUE = re.compile(
    rf"(?P<sign>[+-])?\s*(?P<factor>{NUMBER})?(?:\s*(?(factor)\*?)\s*(?P<pi>pi|π))?"
    rf"(?:\s*/\s*(?P<divisor>{NUMBER}))?\s*(?P<unit>deg(?:rees?)?|°|rad)?",
    re.ASCII | re.IGNORECASE,
)


Choice = TypeVar("Choice", bound=str)


class SupportsArray(Protocol):
    def __array__(self) -> Column: ...


# A number, its text, such as "1/3" or "60deg", or a quantity of Pint or Astropy.
ValueLike = float | str | np.floating | np.integer | HasUnits | HasUnit
# Text such as "0:1:200", one value, or several.
AxisLike = ValueLike | Sequence[ValueLike] | SupportsArray


class Value(NamedTuple):
    number: float
    text: str
    in_degrees: bool
    bare: bool  # neither a unit nor pi says what it is


def only_for_robots() -> str:
    robot = ", ".join(map(named, ("length", "radius", "viscosity")))
    return f"A unit is converted only for one stroke of a robot, or its best gait, given its {robot}"


def read_value(quantity: Quantity, text: str, whole: str) -> Value:
    """Parse one value of the option's text `whole`. Its range is not checked."""
    text = text.strip().replace("−", "-")
    match = _VALUE.fullmatch(text)
    if not match or not (match["factor"] or match["pi"]):
        forms = "0.5, 1/3, pi/4 or 60deg" if quantity.is_angle else "0.5 or 1/3" if quantity.low < 1 else "100"
        found = f"{text!r} is not a finite number" if text else "a value is missing"
        found += ", and only stroke and optimize know a length and a radius" if text == "auto" else ""
        found += f". {only_for_robots()}" if quantity.has_si_form and re.search(r"\d.*[a-zA-Z]$", text) else ""
        raise InputError(f"{named(quantity.name)} {whole}: {found}. Write values like {forms}.")
    if match["unit"] and not quantity.is_angle:
        raise InputError(f"{named(quantity.name)} {whole}: this is not an angle. Leave out {match['unit']!r}.")
    divisor = float(match["divisor"] or 1)
    if divisor == 0:
        raise InputError(f"{named(quantity.name)} {whole}: {text!r} divides by zero. Give a finite value.")
    number = float(match["factor"] or 1) * (math.pi if match["pi"] else 1) / divisor
    in_degrees = (match["unit"] or "rad").lower() != "rad"
    number = math.radians(number) if in_degrees else number
    number = 0.0 - number if match["sign"] == "-" else number
    return Value(number, text, in_degrees, not (match["unit"] or match["pi"]))


def check_range(quantity: Quantity, values: Floats, shown: str = "", in_degrees: str = "") -> None:
    """`shown` is the option as typed, and `in_degrees` the same with its unit spelled out."""
    is_broken = values != np.rint(values) if quantity.is_whole else np.False_
    if not values.size or (quantity.low <= values.min() and values.max() <= quantity.high and not is_broken.any()):
        return
    wrong = values[~((values >= quantity.low) & (values <= quantity.high)) | is_broken].flat[0]
    message = f"{named(quantity.name)} {shown}".strip() + f": {wrong:.15g} is out of range; it {quantity.rule}."
    if quantity.is_angle and quantity.high < wrong < math.inf:
        message += f" For degrees, write {in_degrees or f'{wrong:g}deg'}."
    raise InputError(message)


def without_overshoot(quantity: Quantity, values: Floats) -> Floats:
    """numpy.arange, or the conversion of a unit, may pass a limit by rounding."""
    low, high = quantity.low, quantity.high
    if not values.size or (low <= values.min() and values.max() <= high):
        return values
    nearest = values.clip(low, high)
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(values - nearest) < 1e-13 * np.abs(nearest), nearest, values)


def real_array(parameter: str, values: object, measure: Measure) -> Floats:
    values = magnitude(values, measure, named(parameter))
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "fiuO" or np.ma.is_masked(values):
            raise TypeError
        return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{named(parameter)}: expected real numbers, not {values!r:.60}.") from None


def as_values(quantity: Quantity | str, values: object) -> Floats:
    """Accept an array of any shape, a number, or the text of one value. An axis may be given by its name."""
    quantity = AXES[quantity] if isinstance(quantity, str) else quantity
    if isinstance(values, str):
        if ":" in values or "," in values:
            raise InputError(f"{named(quantity.name)} {values}: give one value here, such as 0.5 or 1/3.")
        array, shown = np.array(read_value(quantity, values, values).number), values
    else:
        array, shown = without_overshoot(quantity, real_array(quantity.name, values, quantity.measure)), ""
    check_range(quantity, array, shown)
    return array


def as_value(quantity: Quantity | str, value: object) -> float:
    quantity = AXES[quantity] if isinstance(quantity, str) else quantity
    array = as_values(quantity, value)
    if array.ndim:
        raise InputError(f"{named(quantity.name)}: give one value here, not an array of shape {array.shape}.")
    return float(array)


def as_count(parameter: str, value: object, low: int, high: int) -> int:
    number = float(value) if isinstance(value, numbers.Real) and not isinstance(value, bool) else math.nan
    if not (low <= number <= high and number.is_integer()):
        raise InputError(f"{named(parameter)} {value}: must be a whole number from {low} to {high:,}.")
    return int(number)


def as_choice(parameter: str, value: object, choices: Sequence[Choice]) -> Choice:
    spelled = value.strip().lower().replace("_", "-") if isinstance(value, str) else None
    for choice in choices:
        if choice == spelled:
            return choice
    raise InputError(f"{named(parameter)} {value}: unknown. Choose from {', '.join(choices)}.")


def as_threads(threads: object) -> int | None:
    return None if threads is None else as_count("threads", threads, 1, 2**16)


def broadcast_shape(arrays: Mapping[str, Floats | float]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*map(np.shape, arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {np.shape(array)}" for name, array in arrays.items() if np.ndim(array))
        raise InputError(f"The shapes do not broadcast: {shapes}. Give arrays of one length.") from None
