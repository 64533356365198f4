"""The unit of a file's angles: what its columns, its comments and the user say, in that order of trust."""

import re
import warnings
from collections.abc import Sequence

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError, named
from purcell_fast.files.cells import Line, value_in
from purcell_fast.files.contents import MOST_ARRAYS, NUMBERS, TEXT, Array, Table
from purcell_fast.files.paths import label
from purcell_fast.files.spelling import DEGREES, RADIANS, RATE_UNITS, STRANGE_UNITS, angle_unit, plain
from purcell_fast.gaits.files.names import meaning_in, meaning_of, spaced
from purcell_fast.gaits.options import Reading, option, say_which_unit, say_zero_and_unit

_WORDS = {"deg": "degrees", "rad": "radians"}
_ANGLE_UNIT = rf"(?<![^\W\d])(?:(?P<deg>{DEGREES})|(?P<rad>{RADIANS}))(?!\w)"
_SETTING = r"(?:(?P<deg>deg|degrees)|rad|radians)"
# On a line of its own, or among other settings.
_FLAGS = (
    re.compile(rf"^(?:angles? )?(?:in ?|is ?|use ?)?{_SETTING} ?[:=,; ] ?(?:(?P<yes>yes|true|1)|no|false|0)[ ,;]*$"),
    re.compile(rf"\b(?:in ?|is ?|use ?)?{_SETTING} ?[:=>] ?(?:(?P<yes>yes|true)|no|false)(?= ?(?:[^\w ]|$|[\w ]+=))"),
)
_A_FLAG = "(?i)degrees|radians|(?:in|is|use)_?(?:deg|rad)$"
_ANNOUNCED = r"(?:\b(?:in|en|converted +to) |\b(?:units?|einheit)\b[^.]{0,20}?|\bangles?(?: are| is)?\W{1,3}|[(\[])"
_STATED = re.compile(rf"{_ANNOUNCED}{_ANGLE_UNIT}|(?:^|[:=] ?)(?:{DEGREES}|{RADIANS})\W*$")
_STRANGE = re.compile(
    rf"(?:^\W*(?:all )?(?:in|(?:joint |angle |angular )?units?)"
    r"|\b(?:angles?|values|phi ?[12])(?: are| units?)?(?: in)?)"
    rf"\W{{1,3}}(?:(?:encoder|units of|multiples of) )?({STRANGE_UNITS})(?![\w/])(?! ?[=:]| of\b)"
)
# Degrees that are not the angles' unit.
_OTHER_DEGREES = re.compile(
    rf"{RATE_UNITS}|(?:{DEGREES}) ?(?:[cf]\b|celsius|fahrenheit|kelvin|of freedom)|degree\W{{0,3}}\d"
    rf"|\b(?:not|from)(?: in)? (?:{DEGREES}|{RADIANS})"
    rf"|(?<![\w.])[\d.]+[ -]?(?:{DEGREES}|{RADIANS})|\b(?:temp\w*|heading|phase|yaw)\W{{1,3}}(?:in )?(?:{DEGREES})"
)


def _notes(table: Table, angles: Sequence[Array]) -> dict[Line, str]:
    """The plain words of each note. Variables such as units = 'deg' count too, but not those of another struct."""
    notes = table.notes[:MOST_ARRAYS]
    foreign = {each.path[:-1] for each in table.arrays if each.kind == NUMBERS and each.shape}
    foreign -= {array.path[:depth] for array in angles for depth in range(len(array.path))}
    for each in (each for each in table.arrays if not table.lines and each.path[:-1] not in foreign):
        if each.kind == TEXT:
            notes.append(Line(0, f"{label(table, each)}: {' '.join(each.cells[:50])}"))
        elif not each.shape and each.values is not None:
            if re.search(_A_FLAG, each.name):
                notes.append(Line(0, f"{each.name}={each.values:g}"))
        elif meaning_of(each.name).kind == "unit" and each.kind != NUMBERS:
            warnings.warn(f"{table.source}: {each.name} may give the unit, but it is {each.kind}.", stacklevel=2)
    return {note: plain(spaced(note.text[:2000])).replace("_", " ") for note in notes}


def _described(table: Table, notes: dict[Line, str], values: Floats, degrees: bool | None) -> str | None:
    """The unit that a sentence gives. It may be about something else, so the user's word overrules it."""
    said: dict[str | None, str] = {}
    for note, words in notes.items():
        text, where = _OTHER_DEGREES.sub(" ", words).strip(), table.at(note)
        if degrees is None and (strange := _STRANGE.search(text)):
            raise InputError(f"{where}: the unit {strange[1]!r} is not known. {say_zero_and_unit()}")
        units = {match.lastgroup for match in re.finditer(_ANGLE_UNIT, text)}
        if len(units) == 1 and _STATED.search(text):
            said.setdefault(units.pop(), where)
        elif "deg" in units and re.search("deg|°", text):
            said.setdefault("mention", where)
    if degrees is not None:
        chosen, other = ("deg", "rad") if degrees else ("rad", "deg")
        if other in said and chosen not in said:
            overruled = f"this says {_WORDS[other]}, but the angles are read as {_WORDS[chosen]}, as asked"
            warnings.warn(f"{said[other]}: {overruled}.", stacklevel=2)
        return chosen
    row = int(np.abs(values).max(axis=1).argmax())
    largest, unit = np.abs(values[row]).max(), "deg" if "deg" in said else "rad" if "rad" in said else None
    if not unit and largest > 360:
        raise InputError(f"{table.at_row(row)}: {largest:g} looks like an encoder's ticks. {say_zero_and_unit()}")
    if not unit and (largest > 2 * np.pi or (largest > np.pi and (values == np.rint(values)).all())):
        remedy = say_which_unit()
        if values.min() > 0:
            remedy += f" If straight is not 0, add {option('zero', 90)} or the like."
        raise InputError(f"{table.at_row(row)}: {largest:g} looks like degrees, but no unit is given. {remedy}")
    if unit == "deg" and "rad" in said and largest <= 2 * np.pi:
        raise InputError(f"{said['deg']}: this says degrees, and another line radians. {say_which_unit()}")
    doubts = []
    if unit == "deg" and largest <= 2 * np.pi:
        doubts.append(f"{said['deg']}: the angles are read as degrees, as this says")
    if not unit and "mention" in said:
        doubts.append(f"{said['mention']}: this mentions degrees, but radians are read")
    if not unit and largest > np.pi + 1e-3:
        doubts.append(f"{table.at_row(row)}: {largest:g} is read as radians, past a half turn")
    for doubt in doubts:
        warnings.warn(f"{doubt}. {say_which_unit()}", stacklevel=2)
    return unit


def _own_unit(table: Table, array: Array, values: Floats, degrees: bool | None) -> tuple[Floats, str | None]:
    """Return a column's values, and its unit if its name, its cells or a column named unit give one."""
    unit = meaning_in(table, array).unit
    cells = array.cells if re.search("(?i)[°º度π]|deg|rad|pi", "".join(array.cells)) else [""] * len(values)
    own = np.array([cell and (value_in(cell) or (0, ""))[1] for cell in cells])
    # After a column such as temp, it gives the unit of that.
    pairs = zip(table.arrays[:1] + table.arrays, table.arrays if table.lines else [], strict=False)
    for column in (b for a, b in pairs if meaning_of(b.name).kind == "unit" and meaning_of(a.name).kind != "other"):
        found = {angle_unit(cell) or cell for cell in set(column.cells)}
        if len(units := found & {"deg", "rad", "mrad", "rev"}) > 1:
            raise InputError(f"{table.at()}: the column {column.name} holds several units. Use one.")
        unit = unit or min(units, default=None)
    marked, bare = set(own.tolist()) - {""}, (own == "") & (values != 0)
    if not marked or unit not in ("deg", "rad", None):
        return values, unit
    if bare.any() and len(marked) > 1 and not unit and degrees is None:
        row = int(bare.argmax())
        raise InputError(f"{table.at_row(row)}: {values[row]:g} has no unit, and its column has both. Add deg or rad.")
    if (unit or ("deg" if marked == {"deg"} or (degrees and bare.any()) else "rad")) == "deg":
        return np.where(own == "rad", np.degrees(values), values), "deg"
    return np.where(own == "deg", np.radians(values), values), "rad"


def with_scales(table: Table, angles: Sequence[Array], values: Floats, reading: Reading) -> tuple[Floats, Floats, str]:
    """Return the values with one unit in each column, the radians in that unit, and its name."""
    degrees, notes, where = reading.degrees, _notes(table, angles), table.at()
    own = [_own_unit(table, array, column, degrees) for array, column in zip(angles, values.T, strict=True)]
    values, units = np.column_stack([each for each, _ in own]), [unit for _, unit in own]
    flags = (flag for words in notes.values() for pattern in _FLAGS if (flag := pattern.search(words)))
    rest = next(("deg" if bool(flag["deg"]) == bool(flag["yes"]) else "rad" for flag in flags), None)
    if reading.unit:
        stated, scales = units[0] or rest, np.resize(reading.unit, len(units))
        if reading.is_unit_bare and (degrees or stated == "deg" or re.search(r"\bdeg", " ".join(notes.values()))):
            raise InputError(f"{where}: a plain number is in radians. For degrees, write {named('unit', '1deg')}.")
        words = f"units of {' and '.join(dict.fromkeys(f'{size:.6g} deg' for size in np.degrees(reading.unit)))}"
        if stated in _WORDS and not np.allclose(np.abs(scales), np.radians(1) if stated == "deg" else 1, 1e-3):
            warnings.warn(f"{where}: this says {_WORDS[stated]}, but is read in {words}, as asked.", stacklevel=2)
        return values, scales, words
    for unit in set(units) - {"deg", "rad", None}:
        raise InputError(f"{where}: the unit {unit!r:.30} is not known. {say_zero_and_unit()}")
    if rest or None not in units:
        if degrees is not None and {unit or rest for unit in units} != {"deg" if degrees else "rad"}:
            warnings.warn(f"{where}: the file states its own unit, {units[0] or rest}, which is used.", stacklevel=2)
    elif "deg" in units and not degrees and values[:, [unit is None for unit in units]].any():
        raise InputError(f"{where}: only some of the angles' columns are marked as degrees. Mark each.")
    elif "deg" in units or ("rad" in units and degrees is None):
        rest = "deg" if "deg" in units else "rad"
    else:
        rest = _described(table, notes, values, degrees)
    settled = [unit or rest or "" for unit in units]
    words = " and ".join(_WORDS.get(unit, "radians (the file states no unit)") for unit in dict.fromkeys(settled))
    return values, np.where(np.array(settled) == "deg", np.radians(1), 1), words
