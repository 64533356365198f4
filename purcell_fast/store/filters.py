"""Choose a result's rows by conditions, which on an axis hold within rounding."""

import math
import operator
from collections.abc import Iterable, Iterator, Sequence, Set
from functools import reduce
from numbers import Real
from typing import cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from purcell_fast.errors import InputError
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.stroke import as_torque
from purcell_fast.quantities import magnitude
from purcell_fast.store.reading import Part
from purcell_fast.store.stored import Stored
from purcell_fast.swimmers.block import measure_of
from purcell_fast.swimmers.drives import recorded_model
from purcell_fast.swimmers.drives.model import Model

Condition = tuple[str, str, object]
Filters = Sequence[Condition] | Sequence[Sequence[Condition]]
# Any one of the lists must hold, with all of its conditions.
_Choices = list[list[Condition]]

# Relative. An axis' values are off by a few parts in 10¹⁶, or in 10¹⁵ if it is logarithmic.
ROUNDING = 1e-13
_EQUAL, _UNEQUAL = ("=", "==", "in"), ("!=", "not in")


def _plain(name: str, value: object, model: Model) -> object:
    # Values are gone through more than once.
    value = list(value) if isinstance(value, Iterator | Set) else value
    value = as_torque(name, value) if name in model.torque_axes else magnitude(value, measure_of(name), name)
    return value.item() if isinstance(value, np.ndarray) and not value.ndim else value


def _as_choices(filters: Filters, model: Model) -> _Choices:
    nested = cast("Sequence[Sequence[Condition]]", [filters] if isinstance(filters[0][0], str) else filters)
    return [[(name, sign, _plain(name, value, model)) for name, sign, value in each] for each in nested]


def _either(expressions: Iterable[pc.Expression]) -> pc.Expression:
    """Joined as a balanced tree, since Arrow overflows its stack on a long chain."""
    terms = list(expressions) or [pc.scalar(False)]
    while len(terms) > 1:
        terms = [reduce(operator.or_, terms[n : n + 2]) for n in range(0, len(terms), 2)]
    return terms[0]


class Selection:
    def __init__(self, filters: Filters, stored: Stored) -> None:
        self._sweep = stored.header["sweep"]
        with stored.opened(0) as part:
            empty = part.read([], part.names)
        model = recorded_model(self._sweep)
        try:
            self._choices = _as_choices(filters, model) if not isinstance(filters, pc.Expression) else None
            self._expression = filters if self._choices is None else self._joined(self._choices)
            empty.filter(self._expression)
        except InputError as error:
            raise InputError(f"filters: {error}") from None
        except (TypeError, ValueError, LookupError, OverflowError, pa.ArrowException) as error:
            cause = str(error).splitlines()[0].rstrip(".")
            raise InputError(f"filters: {cause}. Write them like [('eps', '<', 2)].") from None

    def _band(self, name: str, value: object) -> tuple[float, float]:
        """The stored values that stand for `value`."""
        if not isinstance(value, Real) or math.isnan(number := float(value)):
            raise TypeError(f"{name} is compared with {value!r}, which is no number")
        axis, slack = self._sweep.get(name, {}), ROUNDING * abs(number) if math.isfinite(number) else 0.0
        # A falling range reaches its small values by subtraction, so they inherit the rounding of its start.
        if "start" in axis:
            slack = max(slack, 4 * math.ulp(axis["start"]))
        return number - slack, number + slack

    def _bands(self, name: str, sign: str, value: object) -> list[tuple[float, float]]:
        if not sign.endswith("in"):
            return [self._band(name, value)]
        if isinstance(value, str) or not isinstance(value, Iterable):
            raise TypeError(f"{sign!r} needs a list of values, not {value!r}")
        return [self._band(name, one) for one in value]

    def _condition(self, name: str, sign: str, value: object) -> pc.Expression:
        if name not in AXES or sign not in (*_EQUAL, *_UNEQUAL, "<", "<=", ">", ">="):
            return pq.filters_to_expression([(name, sign, value)])
        column, bands = pc.field(name), self._bands(name, sign, value)
        if sign in (*_EQUAL, *_UNEQUAL):
            equal = _either((column >= low) & (column <= high) for low, high in bands)
            return equal if sign in _EQUAL else ~equal
        ((low, high),) = bands
        return {"<": column < low, "<=": column <= high, ">": column > high, ">=": column >= low}[sign]

    def _joined(self, choices: _Choices) -> pc.Expression:
        return _either(reduce(operator.and_, (self._condition(*one) for one in conditions)) for conditions in choices)

    def _may_hold(self, condition: Condition, part: Part, group: int) -> bool:
        """Judged by the least and greatest value, which the footer has for the gait and for each axis."""
        name, sign, value = condition
        known = part.metadata.row_group(group).column(part.names.index(name)).statistics
        if known is None or not known.has_min_max or sign in _UNEQUAL:
            return True
        if name not in AXES:
            return not (sign in ("=", "==") and isinstance(value, str)) or bool(known.min <= value <= known.max)
        bands = self._bands(name, sign, value)
        return any((">" in sign or known.min <= high) and ("<" in sign or known.max >= low) for low, high in bands)

    def read(self, part: Part, columns: Sequence[str]) -> pa.Table:
        groups, needed = list(part.groups), list(part.names)
        if choices := self._choices:
            groups = [n for n in groups if any(all(self._may_hold(one, part, n) for one in each) for each in choices)]
            needed = list(dict.fromkeys([*columns, *(name for each in choices for name, _, _ in each)]))
        return part.read(groups, needed, threads=True).filter(self._expression).select(columns)
