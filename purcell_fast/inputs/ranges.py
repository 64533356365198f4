"""The values along one axis of a sweep. A range is never expanded, so a long one costs no memory."""

import hashlib
import math
import warnings
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from purcell_fast.arrays import Floats, Ints, Record
from purcell_fast.errors import InputError, named
from purcell_fast.inputs.axes import AXES, Quantity
from purcell_fast.inputs.values import Value, check_range, read_value, real_array, without_overshoot
from purcell_fast.quantities import magnitude

MAX_VALUES = 10**7
# A longer list stands in a result's metadata as a digest. Its values are in the table.
_MOST_RECORDED = 10**5
_COUNT_NOT_STEP = "A range is start:stop:count, or start:stop for every whole number"


class Axis(ABC):
    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def take(self, index: Ints) -> Floats: ...

    @abstractmethod
    def index_of_rank(self, rank: Ints) -> Ints:
        """Where the smallest value stands (rank 0), the next smallest, and so on."""

    @abstractmethod
    def record(self) -> Record: ...

    @abstractmethod
    def describe(self) -> str: ...

    def values(self) -> Floats:
        return self.take(np.arange(len(self)))

    def ranked(self, rank: Ints) -> Floats:
        return self.take(self.index_of_rank(rank))

    @cached_property
    def limits(self) -> tuple[float, float]:
        low, high = self.ranked(np.array([0, len(self) - 1]))
        return float(low), float(high)

    @property
    def largest(self) -> float:
        """The value of the greatest size."""
        return max(self.limits, key=abs)

    @property
    def is_logarithmic(self) -> bool:
        """Whether the values rise by even ratios."""
        return False


@dataclass
class Range(Axis):
    """The values of numpy.linspace(start, stop, count), to the last bit."""

    start: float
    stop: float
    count: int

    def __len__(self) -> int:
        return self.count

    def take(self, index: Ints) -> Floats:
        values = index * ((self.stop - self.start) / (self.count - 1)) + self.start
        values[index == self.count - 1] = self.stop
        return values

    def index_of_rank(self, rank: Ints) -> Ints:
        return rank if self.start < self.stop else self.count - 1 - rank

    def record(self) -> Record:
        return {"start": self.start, "stop": self.stop, "count": self.count}

    def describe(self) -> str:
        step = (self.stop - self.start) / (self.count - 1)
        return f"{self.count:,} values from {self.start:.7g} to {self.stop:.7g} (step {step:.4g})"


class Listed(Axis):
    def __init__(self, values: Floats) -> None:
        self._values = values

    def __len__(self) -> int:
        return len(self._values)

    def take(self, index: Ints) -> Floats:
        return self._values[index]

    @cached_property
    def _order(self) -> Ints | None:
        return None if (self._values[1:] > self._values[:-1]).all() else np.argsort(self._values)

    def index_of_rank(self, rank: Ints) -> Ints:
        return rank if self._order is None else self._order[rank]

    def record(self) -> Record:
        if len(self) <= _MOST_RECORDED:
            return {"values": self._values.tolist()}
        return {"count": len(self), "sha256": hashlib.sha256(self._values.astype("<f8", copy=False).data).hexdigest()}

    @cached_property
    def is_logarithmic(self) -> bool:
        if len(self) < 3 or self.limits[0] <= 0:
            return False
        gaps = np.diff(np.log(self.ranked(np.arange(len(self)))))
        return bool(np.ptp(gaps) <= 1e-6 * gaps.mean())

    def describe(self) -> str:
        if len(self) > 8 and self.is_logarithmic:
            return "{:,} values from {:.7g} to {:.7g}, by even ratios".format(len(self), *self.limits)
        if len(self) <= 8:
            return ", ".join(f"{value:.7g}" for value in self._values)
        return "{:,} listed values from {:.7g} to {:.7g}".format(len(self), *self.limits)


def as_axis(name: str, given: object) -> Axis:
    """Accept `start:stop:count`, perhaps with `:log`, a comma list, a number or an array."""
    quantity = AXES[name]
    if quantity.is_whole and isinstance(given, str) and ":" in given:
        return _read_whole_numbers(quantity, given)
    if isinstance(given, str):
        if ":" in given:
            return _read_spread(quantity, given)
        values = _read_values(quantity, given.split(","), given)
        _check_values(quantity, values, given, ",".join(map(_as_degrees, values)))
        return _listed(quantity, np.array([value.number for value in values]))
    if isinstance(given, list | tuple) and any(isinstance(item, str) for item in given):
        return as_axis(name, ",".join(str(magnitude(item, quantity.measure, named(name))) for item in given))
    if isinstance(given, range):
        _check_length(quantity, len(given), "")
    array = without_overshoot(quantity, real_array(quantity.name, given, quantity.measure))
    if array.ndim > 1 or not array.size:
        raise InputError(f"{named(quantity.name)}: give one value or a flat list of them, not shape {array.shape}.")
    _check_length(quantity, array.size, "")
    check_range(quantity, array)
    return _listed(quantity, array.reshape(-1) + 0.0)


def _check_length(quantity: Quantity, count: float, shown: str) -> None:
    if count > MAX_VALUES:
        option = f"{named(quantity.name)} {shown}".strip()
        raise InputError(f"{option}: {count:,.0f} values, but an axis may have {MAX_VALUES:,}. Use fewer.")


def _listed(quantity: Quantity, values: Floats) -> Axis:
    axis = Listed(values)
    ascending = values if axis._order is None else values[axis._order]
    repeated = ascending[1:][ascending[1:] == ascending[:-1]]
    if len(repeated):
        raise InputError(f"{named(quantity.name)}: {repeated[0]:g} is listed twice. Give each value once.")
    # One sweep has one description, however its axes were spelled.
    if len(values) > 1 and np.array_equal(values, np.linspace(values[0], values[-1], len(values))):
        even = Range(float(values[0]), float(values[-1]), len(values))
        return even if _is_resolved(even) else axis
    return axis


def _is_resolved(axis: Range) -> bool:
    return abs(axis.stop - axis.start) / axis.count > 4 * math.ulp(max(abs(axis.start), abs(axis.stop)))


def _read_values(quantity: Quantity, texts: list[str], whole: str) -> list[Value]:
    return [read_value(quantity, text, whole) for text in texts]


def _as_degrees(value: Value) -> str:
    return f"{value.text}deg" if value.bare and value.number else value.text


def _check_values(quantity: Quantity, values: list[Value], whole: str, in_degrees: str) -> None:
    check_range(quantity, np.array([value.number for value in values]), whole, in_degrees)
    if any(value.in_degrees for value in values):
        for value in values:
            if value.bare and value.number > math.pi:
                raise InputError(
                    f"{named(quantity.name)} {whole}: is {value.text} in degrees too? "
                    f"Write {in_degrees}, or {value.text}rad."
                )


def _read_spread(quantity: Quantity, text: str) -> Axis:
    by_ratios = text.count(":") == 3 and text.rpartition(":")[2].strip().lower() == "log"
    return (_read_ratios if by_ratios else _read_range)(quantity, text)


def _read_whole_numbers(quantity: Quantity, text: str) -> Axis:
    """Without a count, a range holds every whole number from one end to the other."""
    rule = quantity.rule + f". {_COUNT_NOT_STEP}" * (text.count(":") > 1)
    if text.count(":") == 1:
        ends = _read_values(quantity, text.split(":"), text)
        _check_values(quantity, ends, text, "")
        values = np.linspace(ends[0].number, ends[1].number, int(abs(ends[1].number - ends[0].number)) + 1)
    else:
        values = _read_spread(replace(quantity, is_whole=False, rule=rule), text).values().round(9)
    check_range(replace(quantity, rule=rule), values, text)
    # The count would also do as a step, and give more values.
    if text.count(":") == 2 and np.ptp(values) % len(values) == 0 and np.ptp(values) >= len(values) ** 2:
        warnings.warn(
            f"{named(quantity.name)} {text}: this means {len(values)} values. {_COUNT_NOT_STEP}.", stacklevel=2
        )
    return _listed(quantity, values)


def _read_range(quantity: Quantity, text: str) -> Axis:
    prefix, pieces = f"{named(quantity.name)} {text}:", text.split(":")
    if len(pieces) != 3 or "," in text:
        example = f"{text}:100" if len(pieces) == 2 and "," not in text else "0.1:0.9:100"
        raise InputError(f"{prefix} a range is start:stop:count, with decimal points, such as {example}.")
    start, stop, count = _read_values(quantity, pieces, text)
    as_numpy = _respell(quantity, start, step=count, stop=stop)
    as_matlab = _respell(quantity, start, step=stop, stop=count)
    whole_count = count.bare and count.number >= 1 and count.number.is_integer()
    if whole_count:
        _check_length(quantity, count.number, text)
    if not whole_count or (count.number == 1) != (start.number == stop.number):
        readings = [f"For NumPy's start:stop:step, write {as_numpy[0]}."] if as_numpy else []
        readings += [f"For MATLAB's start:step:stop, write {as_matlab[0]}."] if as_matlab else []
        remedy = " ".join(readings) or "Give two different ends and a whole count of 2 or more, or one value."
        raise InputError(f"{prefix} a range is start:stop:count, with both ends included. {remedy}")
    if as_matlab and stop.number < 1:
        _question_matlab_habit(prefix, start, stop, int(count.number), *as_matlab)
    _check_values(quantity, [start, stop], text, f"{_as_degrees(start)}:{_as_degrees(stop)}:{count.text}")
    if count.number == 1:
        return Listed(np.array([start.number]))
    axis = Range(start.number, stop.number, int(count.number))
    if not _is_resolved(axis):
        raise InputError(f"{prefix} the values lie too close for float64 to tell apart. Use fewer.")
    return axis


def _read_ratios(quantity: Quantity, text: str) -> Axis:
    prefix = f"{named(quantity.name)} {text}:"
    start, stop, count = _read_values(quantity, text.split(":")[:3], text)
    if min(start.number, stop.number) <= 0:
        raise InputError(f"{prefix} even ratios need two positive ends. Give the values themselves, not their powers.")
    if not (count.bare and count.number >= 2 and count.number.is_integer()) or start.number == stop.number:
        raise InputError(f"{prefix} give two different ends and a whole count of 2 or more, or one value.")
    _check_length(quantity, count.number, text)
    _check_values(quantity, [start, stop], text, f"{_as_degrees(start)}:{_as_degrees(stop)}:{count.text}:log")
    return _listed(quantity, np.geomspace(start.number, stop.number, int(count.number)))


def _respell(quantity: Quantity, start: Value, step: Value, stop: Value) -> tuple[str, float] | None:
    """Return our spelling of a stepped range and its number of steps, if it makes sense as one."""
    steps = (stop.number - start.number) / step.number if step.number else 0
    if not (1 <= steps < MAX_VALUES and quantity.low <= stop.number <= quantity.high):
        return None
    return f"{start.text}:{stop.text}:{round(steps) + 1}", steps


def _question_matlab_habit(prefix: str, start: Value, stop: Value, count: int, ours: str, steps: float) -> None:
    """0:0.1:3 is a valid range, but far more often a MATLAB one."""
    if abs(steps - round(steps)) > 1e-9 or count > 2 * math.pi:
        return
    reading = f"{prefix} this means {count} values from {start.text} to {stop.text}."
    remedy = f"For MATLAB's start:step:stop, write {ours}."
    if count <= 4 and (steps >= 15 or stop.number < start.number):
        listed = ",".join(f"{value:.12g}" for value in np.linspace(start.number, stop.number, count))
        raise InputError(f"{reading} If you want those, write {listed}. {remedy}")
    if steps >= 2 * count:
        warnings.warn(f"{reading} {remedy}", stacklevel=2)
