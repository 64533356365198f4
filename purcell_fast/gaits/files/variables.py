"""Find a gait among named arrays, as MATLAB and NumPy save them."""

import math
import re
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Floats, Record
from purcell_fast.errors import InputError
from purcell_fast.gaits.files.choosing import (
    Wanted,
    check_could_be_angles,
    listed,
    named_pair,
    pick_them,
    places_named,
    wanted_pair,
)
from purcell_fast.gaits.files.headers import PROPER, column_of
from purcell_fast.gaits.files.loops import EVEN_PACE, polygon
from purcell_fast.gaits.files.tables import rising
from purcell_fast.gaits.files.units import Note, in_radians
from purcell_fast.gaits.limits import MAX_POINTS
from purcell_fast.text import TOO_LARGE

REAL = "real numbers"
MOST_VARIABLES = 5000
LONGEST_TEXT = 2000
# A matrix with more columns than this, and fewer rows, has a point in each column.
_WIDEST = 16
_PART = re.compile(r"(.+?)[(\[](?::, ?)?(\d{1,6})[)\]]")


class Variable(NamedTuple):
    name: str
    shape: tuple[int, ...]
    kind: str  # REAL, or in words what else it holds
    values: Floats | None = None  # None if it was too large to unpack
    text: str = ""

    @property
    def sides(self) -> list[int]:
        return [side for side in self.shape if side != 1]

    @property
    def is_vector(self) -> bool:
        return self.kind == REAL and len(self.sides) == 1 and self.sides[0] > 1

    @property
    def is_matrix(self) -> bool:
        return self.kind == REAL and len(self.sides) == 2 and min(self.sides) > 1 and max(self.sides) > 2

    @property
    def lies_flat(self) -> bool:
        rows, columns = self.sides
        return rows == 2 or columns > max(rows, _WIDEST)

    @property
    def width(self) -> int:
        return self.sides[0 if self.lies_flat else 1]


class _Series(NamedTuple):
    label: str
    unit: str | None
    values: Floats


def _values(source: str, variable: Variable) -> Floats:
    if max(variable.shape) > MAX_POINTS:
        raise InputError(f"{source}: {variable.name} has more than the limit of {MAX_POINTS:,} points. Thin them out.")
    if variable.values is None:
        raise InputError(f"{source}: unpacked, it is {TOO_LARGE}. Save only the gait.")
    return variable.values.reshape(variable.sides)


def _vector(source: str, variable: Variable) -> _Series:
    if not variable.is_vector:
        size = f" of size {variable.shape}" if variable.shape else ""
        raise InputError(f"{source}: {variable.name} must be a vector of real numbers, not {variable.kind}{size}.")
    return _Series(variable.name, column_of(variable.name).unit, _values(source, variable))


def _part(source: str, matrix: Variable, position: int) -> _Series:
    if not 1 <= position <= matrix.width:
        raise InputError(f"{source}: {matrix.name} has no column {position}, only 1 to {matrix.width}.")
    values = _values(source, matrix)
    if matrix.lies_flat:
        return _Series(f"{matrix.name}({position},:)", column_of(matrix.name).unit, values[position - 1])
    return _Series(f"{matrix.name}(:,{position})", column_of(matrix.name).unit, values[:, position - 1])


def _holdings(variables: Sequence[Variable]) -> str:
    def shown(each: Variable) -> str:
        return f"{each.name} ({'×'.join(map(str, each.shape)) or 1 if each.kind == REAL else each.kind})"

    hint = " Tables, structures and objects are not opened: save the angles as plain arrays."
    closed = any(each.kind not in (REAL, "text") for each in variables)
    return f"it holds {listed(list(map(shown, variables[:20])))}.{hint * closed}"


def _whole_matrix(source: str, matrix: Variable) -> list[_Series]:
    """Return its two angles, and its times if it has them."""
    if matrix.width == 2:
        return [_part(source, matrix, 1), _part(source, matrix, 2)]
    if matrix.width == 3 and column_of(matrix.name).kind != "angle":
        time, first, second = (_part(source, matrix, position) for position in (1, 2, 3))
        if rising(time.values) and not rising(second.values):
            return [first, second, time]
    raise InputError(
        f"{source}: {matrix.name} has {matrix.width} columns, but this swimmer has two joints. "
        + pick_them((1, 2), "by position from 1")
    )


def _asked_for(source: str, variables: Sequence[Variable], wanted: Wanted) -> list[_Series]:
    names, matrices = [each.name for each in variables], [each for each in variables if each.is_matrix]

    def called(name: str) -> Variable:
        if len(places := places_named(name, names)) != 1:
            raise InputError(f"{source}: there is no variable {name}; {_holdings(variables)}")
        return variables[places[0]]

    def series(item: str | int) -> _Series:
        if isinstance(item, int):
            if len(matrices) != 1:
                remedy = pick_them(by="by variable, or as q(1),q(2) for the columns of a matrix q")
                raise InputError(f"{source}: a position needs one matrix, but {_holdings(variables)} {remedy}")
            return _part(source, matrices[0], item)
        part = None if item in names else _PART.fullmatch(item)
        if part and called(part[1]).is_matrix:
            return _part(source, called(part[1]), int(part[2]))
        return _vector(source, called(item))

    if len(wanted) == 1 and called(str(wanted[0])).is_matrix:
        return _whole_matrix(source, called(str(wanted[0])))
    found = list(map(series, wanted))
    # This refuses one name alone, and one column twice.
    labels = [each.label for each in found]
    wanted_pair(tuple(labels), list(dict.fromkeys(labels)), source)
    if len(matrices) == 1 and all(isinstance(item, int) and item > 1 for item in wanted):
        first = _part(source, matrices[0], 1)
        return [*found, first] if rising(first.values) else found
    return found


def _recognised(source: str, variables: Sequence[Variable]) -> list[_Series]:
    # A workspace is full of constants, which may be called anything.
    arrays = [each for each in variables if math.prod(each.shape) != 1 and each.kind != "text"]
    names = [each.name for each in arrays]
    if pair := named_pair(list(map(column_of, names)), names, source):
        return [_vector(source, arrays[place]) for place in pair]
    matrices = [each for each in arrays if each.is_matrix]
    if len(matrices) > 1:
        matrices = [each for each in matrices if column_of(each.name).kind != "other"] or matrices
    if [column_of(each.name).kind for each in matrices].count("angle") == 1:
        matrices = [each for each in matrices if column_of(each.name).kind == "angle" or each.width == 2]
    vectors = [each for each in arrays if each.is_vector and column_of(each.name).kind not in ("time", "other")]
    # Beside other arrays, a matrix must say by its name that it holds the angles.
    if len(matrices) == 1 and (len(vectors) < 2 or column_of(matrices[0].name).kind == "angle"):
        check_could_be_angles([matrices[0].name], source)
        return _whole_matrix(source, matrices[0])
    example = [f"{matrices[0].name}({position})" for position in (1, 2)] if matrices else ["A", "B"]
    raise InputError(
        f"{source}: expected the vectors alpha1 and alpha2, or one matrix of two columns, but {_holdings(variables)} "
        + pick_them(example, "by variable")
    )


def _times(source: str, variables: Sequence[Variable], taken: Sequence[_Series]) -> list[_Series]:
    labels = [each.label for each in taken]
    clocks = [each for each in variables if each.is_vector and each.name not in labels]
    clocks = [each for each in clocks if (column := column_of(each.name)).kind == "time" and column.rank == PROPER]
    fitting = [each for each in clocks if each.sides == [len(taken[0].values)]]
    if clocks and not fitting:
        warnings.warn(f"{source}: {clocks[0].name} and {labels[0]} differ in length. {EVEN_PACE}", stacklevel=2)
    return [_vector(source, each) for each in fitting[:1]]


def _notes(source: str, variables: Sequence[Variable], degrees: bool | None) -> list[Note]:
    """Variables such as units = 'deg' and inDegrees = true."""
    notes = []
    for each in variables:
        if each.text:
            notes.append(Note(f"{source}, {each.name}", f"{each.name}: {each.text}"))
        elif each.values is not None and each.values.size == 1 and each.values.item() in (0, 1):
            if re.search("(?i)degrees|radians|(?:in|is|use)_?(?:deg|rad)$", each.name):
                notes.append(Note(f"{source}, {each.name}", f"{each.name}={each.values.item():.0f}"))
        elif column_of(each.name).kind == "unit" and each.kind != REAL:
            unread = f"{each.name} may give the unit, but it is {each.kind}, which cannot be read"
            if degrees is None:
                warnings.warn(f"{source}: {unread}. Check the unit that is taken.", stacklevel=2)
    return notes


def from_variables(
    source: str, variables: Sequence[Variable], degrees: bool | None, wanted: Wanted
) -> tuple[Record, str]:
    """Return the arguments of `Gait.polygon`, and in words what was taken."""

    def where(row: int) -> str:
        return f"{source}, element {row + 1}"

    if len(variables) > MOST_VARIABLES:
        raise InputError(f"{source}: more than {MOST_VARIABLES:,} variables. Save only the gait.")
    first, second, *time = _asked_for(source, variables, wanted) if wanted else _recognised(source, variables)
    if len(first.values) != len(second.values):
        lengths = f"{second.label} has {len(second.values)} elements and {first.label} has {len(first.values)}"
        raise InputError(f"{source}: {lengths}. Give vectors of one length.")
    time = _times(source, variables, [first, second]) or time
    for each in (first, second, *time):
        for row in np.flatnonzero(~np.isfinite(each.values))[:1]:
            raise InputError(f"{where(row)}: a value of {each.label} is missing or infinite.")
    values = np.column_stack([first.values, second.values])
    notes = _notes(source, variables, degrees)
    points, words = in_radians(values, [first.unit, second.unit], notes, degrees, source, where)
    record = polygon(points, time[0].values if time else None, where)
    origin = f"variables {first.label}, {second.label}, in {words}"
    return record, origin if record["times"] is None else f"{origin}; time from {time[0].label}"
