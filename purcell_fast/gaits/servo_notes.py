"""The comment in which a file of ours says how a servo plays it: its zero, its unit, and any sample rate.

It also gives the path's length, which shows whether the rows have been changed since.
"""

import copy
import math
import re
import warnings
from collections.abc import Iterable

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError
from purcell_fast.files.contents import MOST_ARRAYS, Table
from purcell_fast.gaits.options import Reading

_IN_RADIANS = "Times are in seconds, and angles in radians."
_STATED = re.compile(r"A straight joint reads (.+?)\. One unit is (.+?)\. ")
_NUMBER = r"(\d+\.?\d*(?:e[-+]\d+)?)"
_SAMPLED = re.compile(rf"Play {_NUMBER} rows a second\.")
_LENGTH = re.compile(rf"The path is {_NUMBER} rad long\.")


def _listed(texts: Iterable[str]) -> str:
    """With no comma, so that the comment stays one cell in a spreadsheet."""
    texts = list(texts)
    return " and ".join(texts if len(set(texts)) > 1 else texts[:1])


def _zero_and_unit(servo: Reading) -> tuple[str, str]:
    zeros = (f"{zero:.15g}" for zero in servo.zeros([0] * servo.joints))
    return _listed(zeros), _listed(f"{math.degrees(unit):.15g}deg" for unit in servo.unit)


def readings_of(angles: Floats, servo: Reading) -> Floats:
    return np.asarray(angles / servo.unit + servo.zeros([0] * servo.joints))


def _length(points: Floats) -> float:
    return float(np.linalg.norm(np.roll(points, -1, axis=0) - points, axis=1).sum())


def timing_note(points: Floats, servo: Reading | None = None, sample_rate: float | None = None) -> str:
    units = _IN_RADIANS
    if servo:
        units = "Times are in seconds. A straight joint reads {}. One unit is {}.".format(*_zero_and_unit(servo))
    clock = f" Play {sample_rate:.15g} rows a second." if sample_rate else ""
    return f"{units}{clock} The last row begins the next cycle. The path is {_length(points):.6g} rad long."


def _stated(pattern: re.Pattern[str], table: Table) -> float | None:
    return next((float(found[1]) for note in table.notes[:MOST_ARRAYS] if (found := pattern.search(note.text))), None)


def is_edited(table: Table, points: Floats) -> bool:
    length = _stated(_LENGTH, table)
    return length is not None and not math.isclose(length, _length(points), rel_tol=2e-5)


def has_sample_rate(table: Table, seconds: Floats) -> bool:
    if (rate := _stated(_SAMPLED, table)) is None:
        return False
    # Times that were rounded to milliseconds still agree.
    for row in np.flatnonzero(np.abs(np.diff(seconds) * rate - 1) > max(0.01, 1e-3 * rate))[:1]:
        cause = f"this row comes {seconds[row + 1] - seconds[row]:.4g} s after the last, but the comment says {rate:g}"
        warnings.warn(f"{table.at_row(row + 1)}: {cause} rows a second. The times are used.", stacklevel=2)
    return True


def with_stated_units(table: Table, reading: Reading) -> Reading:
    """Fill in the zero and the unit from the file's comment. The user's word overrules it, with a warning."""
    for note in table.notes[:MOST_ARRAYS]:
        if match := _STATED.search(note.text):
            zero, unit = (re.split(" and |,", text) for text in match.groups())
        elif note.text.startswith(_IN_RADIANS) and (reading.zero or reading.unit):
            zero, unit = ["0"], ["1rad"]
        else:
            continue
        try:
            stated = Reading(zero=zero, unit=unit, links=reading.joints + 1)
        except InputError:
            form = "Write it like: A straight joint reads 92 and 88. One unit is 1deg and -1deg"
            raise InputError(
                f"{table.at(note)}: this gives no zero and unit for {reading.joints} joints. {form}."
            ) from None
        reading = copy.copy(reading)
        reading.zero = reading.zero or stated.zero
        if not reading.unit:
            reading.unit, reading.is_unit_bare = stated.unit, False
        asked, own = (np.array([each.zeros([np.nan] * each.joints), each.unit]) for each in (reading, stated))
        if not np.allclose(asked, own, 1e-3, 0):
            says = "a straight joint reads {} and one unit is {}".format(*_zero_and_unit(stated))
            warnings.warn(f"{table.at(note)}: this says that {says}, but it is read otherwise, as asked.", stacklevel=2)
    return reading
