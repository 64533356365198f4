"""Read a gait file into the arguments of `Gait.polygon` or `Gait.fourier`. docs/gaits.md lists the forms."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from purcell_fast.arrays import Bools, Floats, Record
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.files import headers
from purcell_fast.gaits.files.cells import LOOKAHEAD, fault, lines_of
from purcell_fast.gaits.files.headers import ANGLES, WAVES
from purcell_fast.gaits.files.layouts import Table, find_table
from purcell_fast.gaits.limits import MAX_ANGLE, MAX_HARMONIC, MAX_POINTS, MIN_SIZE
from purcell_fast.text import decode

_EVEN_PACE = "The rows are taken in order, at an even pace."
_FINELY_SAMPLED = 16
_TOO_MANY = f"more than the limit of {MAX_POINTS:,} points. Thin them out."

# Names the place of a point in its file, for messages.
Where = Callable[[int], str]


def _say_which() -> str:
    options = f"{named('degrees', True)} or {named('degrees', False)}"
    return f"Say which: {options}, degrees= in Python, or a header such as phi1 (deg)."


def _check_unlabelled(angles: Floats, where: Where) -> None:
    row = int(np.abs(angles).max(axis=1).argmax())
    largest = np.abs(angles[row]).max()
    if largest > 2 * np.pi or (largest > np.pi and (angles == np.rint(angles)).all()):
        raise InputError(f"{where(row)}: {largest:g} looks like degrees, but no unit is given. {_say_which()}")
    if largest > np.pi + 1e-3:
        warnings.warn(f"{where(row)}: {largest:g} is read as radians, past a half turn. {_say_which()}", stacklevel=2)


def _in_radians(angles: Floats, degrees: bool | Bools | None, where: Where) -> Floats:
    if degrees is None:
        _check_unlabelled(angles, where)
    angles = angles if degrees is None else np.where(degrees, np.radians(angles), angles)
    for row in np.flatnonzero(np.abs(angles).max(axis=1) > MAX_ANGLE)[:1]:
        raise InputError(f"{where(row)}: {np.abs(angles[row]).max():g} rad is beyond the limit of 4π. Check the unit.")
    return angles


def _stated_degrees(table: Table, places: list[int], values: Floats, option: bool | None) -> Bools | bool | None:
    """What the file says, for each column, or else the option."""
    units = [
        "deg" if any(cell.lower().endswith(("°", "deg")) for cell in table.cells(place)) else table.columns[place].unit
        for place in places
    ]
    line = table.header or table.rows[0][0]
    for unit in set(units) - {"deg", "rad", None}:
        raise fault(table.path, line, f"the unit {unit!r:.30} is not known. Use deg or rad.")
    if None not in units:
        if option is not None and set(units) != {"deg" if option else "rad"}:
            warnings.warn(f"{table.path} states its own unit, {units[0]}, which is used.", stacklevel=2)
        return np.asarray(np.array(units) == "deg")
    if "deg" in units:
        if not option:
            raise fault(table.path, line, "only some of the angles' columns are marked as degrees. Mark each.")
        return np.asarray(np.array(units) != "rad")
    if option is None and "rad" in units:
        return False
    for title in table.above if option is None else []:
        if headers.says_degrees(title.text):
            if np.abs(values).max() <= 2 * np.pi:
                doubt = "the angles are read as degrees, as this line says, though they look like radians"
                warnings.warn(f"{table.path}, line {title.number}: {doubt}. {_say_which()}", stacklevel=2)
            return True
    return option


def _angles(table: Table, roles: Sequence[str], degrees: bool | None, where: Where) -> Floats:
    places = []
    for role in roles:
        if (place := table.place(role)) is None:
            raise fault(table.path, table.header or 1, f"the column {role} is missing. Add it.")
        places.append(place)
    values = np.column_stack([table.required(place) for place in places])
    return _in_radians(values, _stated_degrees(table, places, values, degrees), where)


def _warn_if_no_single_cycle(points: Floats, where: Where) -> None:
    steps = np.hypot(*np.diff(points, axis=0).T)
    if np.count_nonzero(steps) < _FINELY_SAMPLED:
        return
    gap, usual = np.hypot(*(points[-1] - points[0])), np.quantile(steps[steps > 0], 0.9)
    if gap > 3 * usual and gap > 0.01 * np.ptp(points, axis=0).max():
        warnings.warn(
            f"{where(len(points) - 1)}: the last point is far from the first, {gap:.3g} rad against steps of "
            f"{usual:.2g}. A straight line closes the stroke; is it a whole cycle?",
            stacklevel=2,
        )
    offsets = (points - points.mean(axis=0)) @ [1, 1j]
    turns = abs(np.angle(np.roll(offsets, -1) * offsets.conj()).sum()) / (2 * np.pi)
    if turns > 1.5:
        warnings.warn(f"{where(0)}: the stroke goes round {turns:.0f} times, and all count as one cycle.", stacklevel=2)
    for row in np.flatnonzero((steps > 1.8 * np.pi) & (steps > 10 * usual))[:1]:
        warnings.warn(f"{where(row + 1)}: an angle jumps by a whole turn. Does it wrap round?", stacklevel=2)


def _polygon(points: Floats, times: Floats | None, where: Where) -> Record:
    distinct = len(np.unique(points @ [1, 1j]))
    if distinct < 3 or np.ptp(points, axis=0).max() < MIN_SIZE:
        raise InputError(f"{where(len(points) - 1)}: too few points: a gait needs 3 distinct ones.")
    if times is not None:
        for row in np.flatnonzero(times[1:] < times[:-1])[:1]:
            raise InputError(f"{where(row + 1)}: time runs backward here. Sort the rows, and keep one recording.")
        if np.diff(points, axis=0)[times[1:] == times[:-1]].any() or np.abs(times).max() > 1e100:
            warnings.warn(f"{where(0)}: the times are too coarse to tell all points apart. {_EVEN_PACE}", stacklevel=2)
            times = None
    _warn_if_no_single_cycle(points, where)
    return {"points": points, "times": times}


def _fourier(table: Table, degrees: bool | None, where: Where) -> Record:
    if (place := table.place("harmonic")) is None:
        raise fault(table.path, table.header or 1, "the column harmonic is missing. Add it.")
    orders, values = table.required(place), _angles(table, WAVES, degrees, where)
    waves = np.zeros((MAX_HARMONIC + 1, 4))
    for row, order in enumerate(orders):
        if order != int(order) or not 0 <= order <= MAX_HARMONIC or order in orders[:row]:
            raise InputError(f"{where(row)}: harmonic {order:g}. Give each of 0 to {MAX_HARMONIC} at most once.")
        if order == 0 and values[row, 2:].any():
            raise InputError(f"{where(row)}: harmonic 0 has no sine. Put the mean angles in the cos columns.")
        waves[int(order)] = values[row]
    waves = waves[: int(orders.max()) + 1]
    return {"cos": waves[1:, :2], "sin": waves[1:, 2:], "mean": waves[0, :2]}


def _times(table: Table, where: Where) -> Floats | None:
    if (place := table.place("time")) is None:
        return None
    if table.columns[place].loose and not (np.diff(table.numbers(place)) > 0).all():
        return None
    if np.isnan(table.numbers(place)).all():
        warnings.warn(f"{where(0)}: the times are not plain numbers. {_EVEN_PACE}", stacklevel=2)
        return None
    return table.required(place)


def _read_table(path: Path, text: str, degrees: bool | None) -> Record:
    if text.startswith("# Created by Octave"):
        raise InputError(f"{path}: this is Octave's own text format. Save it with -v7, or as CSV.")
    lines = lines_of(text) if text.count("\n") <= 4 * MAX_POINTS else None
    if lines is None or len(lines) > MAX_POINTS + LOOKAHEAD:
        raise InputError(f"{path}: {_TOO_MANY}")
    table = find_table(path, lines)
    if len(table.rows) > MAX_POINTS:
        raise InputError(f"{path}: {_TOO_MANY}")

    def where(row: int) -> str:
        return f"{path}, line {table.rows[row][0].number}"

    if table.place("phi1") is None or table.place("phi2") is None:
        return _fourier(table, degrees, where)
    return _polygon(_angles(table, ANGLES, degrees, where), _times(table, where), where)


def _read_matlab(path: Path, data: bytes, degrees: bool | None) -> Record:
    from purcell_fast.gaits.files.matlab import read_vectors

    def where(row: int) -> str:
        return f"{path}, element {row + 1}"

    points, times = read_vectors(path, data)
    return _polygon(_in_radians(points, degrees, where), times, where)


def read_gait(path: Path, data: bytes, degrees: bool | None, columns: object) -> tuple[Record, str]:
    if columns is not None:
        raise InputError(f"{path}: name the angles' columns phi1 and phi2.")
    is_matlab = data[126:128] in (b"IM", b"MI") or (path.suffix.lower() == ".mat" and data[:4].count(0) > 2)
    if is_matlab and b"\0" in data:
        return _read_matlab(path, data, degrees), "a MATLAB file"
    return _read_table(path, decode(data, path, fallback="cp1252"), degrees), "a table"
