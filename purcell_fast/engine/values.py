"""Single values as users write them, and the limits that they must keep."""

import math
import numbers
import re
from typing import Any, NamedTuple

import numpy as np

from purcell_fast._errors import InputError

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_VALUE = re.compile(
    rf"(?P<sign>[+-])?\s*(?P<factor>{_NUMBER})?(?:\s*(?(factor)\*?)\s*(?P<pi>pi|π))?"
    rf"(?:\s*/\s*(?P<divisor>{_NUMBER}))?\s*(?P<unit>deg(?:rees?)?|°|rad)?",
    re.ASCII | re.IGNORECASE,
)


class Quantity(NamedTuple):
    option: str
    low: float
    high: float
    rule: str
    is_angle: bool = False


def positive(option: str) -> Quantity:
    return Quantity(option, math.ulp(0), np.finfo(float).max, "must be positive and finite")


QUANTITIES = {
    "drag_ratio": positive("--drag-ratio"),
    "aspect": positive("--aspect"),
    "eps": Quantity("--eps", 0, 4 * math.pi, "must lie in [0, 4π] radians", is_angle=True),
    "eta": Quantity("--eta", 0, 1, "must lie in [0, 1]: it is the middle link's share of the length"),
}


class Value(NamedTuple):
    number: float
    text: str
    in_degrees: bool
    bare: bool  # neither a unit nor pi says what it is


def read_value(quantity: Quantity, text: str, whole: str) -> Value:
    """Parse one value of the option's text `whole`. Its range is not checked."""
    text = text.strip().replace("−", "-")
    match = _VALUE.fullmatch(text)
    if not match or not (match["factor"] or match["pi"]):
        forms = "0.5, 1/3, pi/4 or 60deg" if quantity.is_angle else "0.5 or 1/3"
        found = f"{text!r} is not a finite number" if text else "a value is missing"
        raise InputError(f"{quantity.option} {whole}: {found}. Write values like {forms}.")
    if match["unit"] and not quantity.is_angle:
        raise InputError(f"{quantity.option} {whole}: this is not an angle. Leave out {match['unit']!r}.")
    divisor = float(match["divisor"] or 1)
    if divisor == 0:
        raise InputError(f"{quantity.option} {whole}: {text!r} divides by zero. Give a finite value.")
    number = float(match["factor"] or 1) * (math.pi if match["pi"] else 1) / divisor
    in_degrees = (match["unit"] or "rad").lower() != "rad"
    number = math.radians(number) if in_degrees else number
    number = 0.0 - number if match["sign"] == "-" else number
    return Value(number, text, in_degrees, not (match["unit"] or match["pi"]))


def check_range(quantity: Quantity, values: np.ndarray, shown: str = "", in_degrees: str = "") -> None:
    """`shown` is the option as typed, and `in_degrees` the same with its unit spelled out."""
    if not values.size or (quantity.low <= values.min() and values.max() <= quantity.high):
        return
    wrong = values[~((values >= quantity.low) & (values <= quantity.high))].flat[0]
    message = f"{quantity.option} {shown}".strip() + f": {wrong:.15g} is out of range; it {quantity.rule}."
    if quantity.is_angle and quantity.high < wrong < math.inf:
        message += f" For degrees, write {in_degrees or f'{wrong:g}deg'}."
    raise InputError(message)


def without_overshoot(quantity: Quantity, values: np.ndarray) -> np.ndarray:
    """numpy.arange may pass a limit by rounding."""
    if not values.size or not quantity.high < values.max() < math.inf:
        return values
    return np.where((values > quantity.high) & (values / quantity.high < 1 + 1e-13), quantity.high, values)


def real_array(option: str, values: Any) -> np.ndarray:
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "fiuO" or np.ma.is_masked(values):
            raise TypeError
        return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{option}: expected real numbers, not {values!r:.60}.") from None


def as_values(quantity: Quantity, values: Any) -> np.ndarray:
    """Accept an array of any shape, a number, or the text of one value."""
    if isinstance(values, str):
        if ":" in values or "," in values:
            raise InputError(f"{quantity.option} {values}: give one value here, such as 0.5 or 1/3.")
        array, shown = np.array(read_value(quantity, values, values).number), values
    else:
        array, shown = without_overshoot(quantity, real_array(quantity.option, values)), ""
    check_range(quantity, array, shown)
    return array


def as_value(quantity: Quantity | str, value: Any) -> float:
    quantity = QUANTITIES[quantity] if isinstance(quantity, str) else quantity
    array = as_values(quantity, value)
    if array.ndim:
        raise InputError(f"{quantity.option}: give one value here, not an array of shape {array.shape}.")
    return float(array)


def as_count(option: str, value: Any, low: int, high: int) -> int:
    whole = isinstance(value, numbers.Real) and not isinstance(value, bool) and low <= float(value) <= high
    if not whole or value != int(value):
        raise InputError(f"{option} {value}: must be a whole number from {low} to {high:,}.")
    return int(value)


def as_choice(option: str, value: Any, choices: tuple[str, ...]) -> str:
    spelled = value.strip().lower().replace("_", "-") if isinstance(value, str) else None
    if spelled is None or spelled not in choices:
        raise InputError(f"{option} {value}: unknown. Choose from {', '.join(choices)}.")
    return spelled


def broadcast_shape(arrays: dict[str, np.ndarray]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise InputError(f"The shapes do not broadcast: {shapes}. Give arrays of one length.") from None
