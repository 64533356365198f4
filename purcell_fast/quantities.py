"""Numbers that carry a unit. NumPy would drop it in silence, so they are converted, or refused, before it sees them.

Pint and Astropy are never imported here: whoever holds one of their quantities has done that already.
"""

import math
import sys
from collections.abc import Sequence
from contextlib import suppress
from numbers import Real
from typing import TYPE_CHECKING, Protocol

import numpy as np

from purcell_fast.errors import InputError
from purcell_fast.measures import PURE_NUMBER, RADIANS, SECONDS, Measure

if TYPE_CHECKING:
    from pint import Quantity


class HasUnits(Protocol):
    @property
    def units(self) -> object: ...


class HasUnit(Protocol):
    @property
    def unit(self) -> object: ...


_PLAIN = {float, int, str, bytes, range, type(None), np.float64, np.int64}
# Where the libraries of units keep a value's unit.
_UNIT_ATTRIBUTES = ("units", "unit", "dimensionality", "dimensions")


def magnitude(value: object, measure: Measure, what: str) -> object:
    """Return `value` with each quantity in it, at any depth, as plain numbers in the measure's unit.

    A value that holds no quantity comes back as the same object. `what` names it in a refusal.
    """
    try:
        return _plain(value, measure, what)
    except RecursionError:
        raise InputError(f"{what}: the lists are nested too deeply to be an array of numbers.") from None


def has_unit_of_time(times: object) -> bool:
    """For times that `magnitude` accepts, which may also be plain or pure numbers."""
    with suppress(InputError):
        if magnitude(times, PURE_NUMBER, "") is not times:
            return False
    return magnitude(times, SECONDS, "") is not times


def _is_instance(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _plain(value: object, measure: Measure, what: str) -> object:
    if type(value) in _PLAIN:
        return value
    if isinstance(value, list | tuple) and type(value) in (list, tuple):
        return _plain_items(value, measure, what)
    if _is_instance(value, "pint.facets.plain", "PlainQuantity") or _is_instance(value, "astropy.units", "Quantity"):
        return _converted(value, measure, what)
    if measure is SECONDS and (seconds := _clock_seconds(value)) is not None:
        return seconds
    if (pandas := sys.modules.get("pandas")) and isinstance(value, pandas.DataFrame):
        columns = [column for _, column in value.items()]
        converted = _plain_items(columns, measure, what)
        return value if converted is columns else list(zip(*map(np.asarray, converted), strict=True))
    if (content := _content(value)) is not None and (plain := _plain(content, measure, what)) is not content:
        return plain
    if unit := _foreign_unit(value):
        plainly = f"in {measure.unit}" if measure.unit else "with no unit"
        raise InputError(
            f"{what}: this {type(value).__name__} has the unit {unit:.40}, and only quantities of Pint and Astropy are "
            f"converted. Give one of those, or plain numbers {plainly}."
        )
    return _plain_items(value, measure, what) if isinstance(value, Sequence) else value


def _plain_items(items: Sequence[object], measure: Measure, what: str) -> Sequence[object]:
    if isinstance(items, str | bytes) or _PLAIN.issuperset(map(type, items)):
        return items
    pairs = [(item, _plain(item, measure, what)) for item in items]
    if all(item is plain for item, plain in pairs):
        return items
    for item in items if measure is RADIANS else ():
        if isinstance(item, Real) and abs(float(item)) > math.pi:
            raise InputError(f"{what}: is {item} in the unit of the values beside it? Give it a unit too.")
    return [plain for _, plain in pairs]


def _content(value: object) -> object:
    """What a container holds, as it holds it. None if it is no container, or can hold only plain numbers."""
    if (pandas := sys.modules.get("pandas")) and isinstance(value, pandas.Series | pandas.Index):
        return value.values
    if _is_instance(value, "xarray", "DataArray"):
        return getattr(value, "data", None)
    # A column of an Astropy table, or of pint-pandas.
    if _foreign_unit(value) and not np.ma.is_masked(value):
        return getattr(value, "quantity", None)
    if hasattr(value, "__array__") and getattr(getattr(value, "dtype", None), "kind", "") == "O":
        return np.asarray(value).tolist()
    return None


def _foreign_unit(value: object) -> str:
    # A Series offers its labels as attributes.
    if _is_instance(value, "pandas", "Series"):
        return ""
    units = (getattr(value, name, None) for name in _UNIT_ATTRIBUTES)
    return next((str(unit) for unit in units if unit is not None), "")


def _clock_seconds(value: object) -> object:
    """Durations in seconds, and dates in seconds from the first. None if `value` holds neither."""
    dtype = getattr(value, "dtype", None)
    if (kind := getattr(dtype, "kind", "")) not in ("m", "M") or (kind == "M" and np.isscalar(value)):
        return None
    ticks = np.asarray(value, f"{kind}8[ns]")
    return (ticks - ticks.ravel()[:1] if kind == "M" else ticks) / np.timedelta64(1, "s")


def _from_pint(quantity: "Quantity[float]", unit: str) -> object:
    # To Pint a radian is a plain 1, so it would turn 60 rpm into 2π Hz. Its root units keep the radian.
    given, wanted = (type(quantity)(1, each).to_root_units().units for each in (quantity.units, unit))
    return quantity.to(unit).magnitude if given == wanted else None


def _converted(quantity: object, measure: Measure, what: str) -> object:
    for unit, size in ((measure.unit, 1), *measure.others):
        try:
            if hasattr(quantity, "to_value"):
                # Equivalencies that the user has switched on would let a wavelength pass for a frequency.
                numbers = quantity.to_value(unit, equivalencies=None)
            else:
                numbers = _from_pint(quantity, unit)  # type: ignore[arg-type]
        except (TypeError, ValueError, AttributeError):
            continue
        if numbers is not None:
            if isinstance(numbers, np.ndarray) and np.any(getattr(numbers, "mask", False)):
                raise InputError(f"{what}: some values are masked. Leave them out.")
            return numbers if size == 1 else numbers * size
    found = _foreign_unit(quantity) or "dimensionless"
    raise InputError(f"{what}: this must be {measure.kind}, and its unit is {found}. Write it like {measure.examples}.")
