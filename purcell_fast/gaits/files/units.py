"""The unit of a file's angles: what its columns, its comments and the user say, in that order of trust."""

import re
import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.files.choosing import option
from purcell_fast.gaits.files.headers import DEGREES, RADIANS, RATE_UNITS, STRANGE_UNITS, plain, spaced

# Names the place of a point in its file, for messages.
Where = Callable[[int], str]

_CONVERT = "Convert the angles, and write deg or rad in its place."
WORDS = {"deg": "degrees", "rad": "radians"}
_ANGLE_UNIT = rf"(?<![^\W\d])(?:(?P<deg>{DEGREES})|(?P<rad>{RADIANS}))(?!\w)"
_SETTING = r"(?:(?P<deg>deg|degrees)|rad|radians)"
# On a line of its own, or among other settings.
_FLAGS = (
    re.compile(rf"^(?:angles? )?(?:in ?|is ?|use ?)?{_SETTING} ?[:=,; ] ?(?:(?P<yes>yes|true|1)|no|false|0)[ ,;]*$"),
    re.compile(rf"\b(?:in ?|is ?|use ?)?{_SETTING} ?[:=>] ?(?:(?P<yes>yes|true)|no|false)(?= ?(?:[^\w ]|$|[\w ]+=))"),
)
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


class Note(NamedTuple):
    """A title or a comment, or a variable that holds text."""

    where: str
    text: str


def _say_which() -> str:
    return f"For degrees, read the file with {option('degrees', True)}; for radians, with {named('degrees', False)}."


def _words_of(note: Note) -> str:
    return plain(spaced(note.text[:2000])).replace("_", " ")


def _flagged(notes: Sequence[Note]) -> str | None:
    """The unit that a setting gives, such as OpenSim's inDegrees=yes."""
    for note in notes:
        if flag := _FLAGS[0].search(_words_of(note)) or _FLAGS[1].search(_words_of(note)):
            return "deg" if bool(flag["deg"]) == bool(flag["yes"]) else "rad"
    return None


def _described(notes: Sequence[Note], largest: float, degrees: bool | None) -> str | None:
    """The unit that a sentence gives. It may be about something else, so the user's word overrules it."""
    stated: dict[str | None, Note] = {}
    mentions = []
    for note in notes:
        text = _OTHER_DEGREES.sub(" ", _words_of(note)).strip()
        if degrees is None and (strange := _STRANGE.search(text)):
            raise InputError(f"{note.where}: the unit {strange[1]!r} is not known. {_CONVERT}")
        units = {match.lastgroup for match in re.finditer(_ANGLE_UNIT, text)}
        if len(units) == 1 and _STATED.search(text):
            stated.setdefault(units.pop(), note)
        elif "deg" in units and re.search("deg|°", text):
            mentions.append(note)
    if degrees is not None:
        chosen, other = ("deg", "rad") if degrees else ("rad", "deg")
        if other in stated and chosen not in stated:
            overruled = f"this says {WORDS[other]}, but the angles are read as {WORDS[chosen]}, as asked"
            warnings.warn(f"{stated[other].where}: {overruled}.", stacklevel=2)
        return chosen
    if "deg" in stated and largest <= 2 * np.pi:
        if "rad" in stated:
            raise InputError(f"{stated['deg'].where}: this says degrees, and another line radians. {_say_which()}")
        cause = "the angles are read as degrees, as this says, though they look like radians"
        warnings.warn(f"{stated['deg'].where}: {cause}. {_say_which()}", stacklevel=2)
    if mentions and not stated and largest <= 2 * np.pi:
        cause = "this mentions degrees, but the angles are read as radians"
        warnings.warn(f"{mentions[0].where}: {cause}. {_say_which()}", stacklevel=2)
    return "deg" if "deg" in stated else "rad" if stated else None


def _check_unlabelled(angles: Floats, where: Where) -> None:
    row = int(np.abs(angles).max(axis=1).argmax())
    largest = np.abs(angles[row]).max()
    if largest > 2 * np.pi or (largest > np.pi and (angles == np.rint(angles)).all()):
        raise InputError(f"{where(row)}: {largest:g} looks like degrees, but no unit is given. {_say_which()}")
    if largest > np.pi + 1e-3:
        warnings.warn(f"{where(row)}: {largest:g} is read as radians, past a half turn. {_say_which()}", stacklevel=2)


def in_radians(
    values: Floats, units: Sequence[str | None], notes: Sequence[Note], degrees: bool | None, header: str, where: Where
) -> tuple[Floats, str]:
    """Return `values` in radians, given the `units` that its columns have, and in words the unit that was taken."""
    for unit in units:
        if unit not in ("deg", "rad", None):
            raise InputError(f"{header}: the unit {unit!r:.30} is not known. {_CONVERT}")
    rest = _flagged(notes)
    if rest or None not in units:
        if degrees is not None and {unit or rest for unit in units} != {"deg" if degrees else "rad"}:
            warnings.warn(f"{header}: the file states its own unit, {units[0] or rest}, which is used.", stacklevel=2)
    elif "deg" in units and not degrees and values[:, [unit is None for unit in units]].any():
        raise InputError(f"{header}: only some of the angles' columns are marked as degrees. Mark each.")
    elif "deg" in units or ("rad" in units and degrees is None):
        rest = "deg" if "deg" in units else "rad"
    elif not (rest := _described(notes, np.abs(values).max(), degrees)):
        _check_unlabelled(values, where)
        return values, "radians (the file states no unit)"
    settled = [unit or rest or "rad" for unit in units]
    angles = np.where(np.array(settled) == "deg", np.radians(values), values)
    return angles, " and ".join(WORDS[unit] for unit in dict.fromkeys(settled))
