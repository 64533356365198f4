"""The gaits that a command or a sweep file names, with the options that say how to read their files."""

import math
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import cast

from purcell_fast.errors import InputError, named
from purcell_fast.gaits.gait import FLAP, Gait, GaitLike, ReadOptions, curve_of, how_read
from purcell_fast.gaits.lookup import as_gait
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.bodies import Given, most_links
from purcell_fast.inputs.stroke import Settings
from purcell_fast.inputs.values import read_value

# The options that say how to read a gait file.
READING = ("degrees", "columns", "zero", "unit")
_JOBS = {"columns": "picks the angles", "zero": "gives the straight reading", "unit": "gives the unit"}


def _is_bare(text: str) -> bool:
    try:
        value = read_value(AXES["eps"], text, text)
    except InputError:
        # The option's own reader says what is wrong with it.
        return False
    return value.bare and value.number != 0


def _in_degrees(text: str) -> str:
    """Give a unit to each bare number of a value, a list or the ends of a range."""
    separator = ":" if ":" in text else ","
    pieces = text.split(separator)
    angles = 2 if separator == ":" else len(pieces)
    respelt = [f"{piece.strip()}deg" if _is_bare(piece) else piece for piece in pieces[:angles]]
    return separator.join(respelt + pieces[angles:])


def _question_idle_degrees(angles: Mapping[str, str | None]) -> None:
    option = named("degrees", True)
    idle = f"{option} gives the unit of gait files only, and no gait here is a file."
    for name, text in angles.items():
        if text is not None and (respelt := _in_degrees(text)) != text:
            shown = respelt if len(respelt) < 80 else f"{respelt[:60].rpartition(',')[0]},..."
            raise InputError(f"{idle} Leave it out, and if you mean degrees, write {named(name, shown)}.")
    warnings.warn(f"{idle} It has no effect.", stacklevel=3)


def _question_eps_in_degrees(gait: Gait, eps: str | None) -> None:
    """eps is the joints' amplitude only for a gait of size 1."""
    if eps and re.search("(?i)deg|°", eps) and abs((size := curve_of(gait).widest_angle(1)) - 1) > 0.01:
        effect = f"multiplies the angles of {gait.name}, which reach {math.degrees(size):.4g} deg as written"
        warnings.warn(
            f"{named('eps')} {eps} is turned into radians, and then {effect}. 1 leaves them so.", stacklevel=3
        )


def question_idle_flap(gaits: Sequence[Gait], settings: Settings) -> None:
    if FLAP in gaits and not settings.drive:
        remedy = f"Give it a springy tail, as with {named('springs', 1)} {named('stiffness', 0.06)}."
        warnings.warn(f"flap retraces its path, so by itself it swims nowhere. {remedy}", stacklevel=2)


def chosen_gaits(
    names: Sequence[GaitLike] | None, angles: Mapping[str, str | None], given: Given, folder: Path = Path()
) -> list[Gait]:
    """Return a gait for each name, for the body that is `given`. Any options for reading must have a file to apply to.

    `angles` holds the text of the angles that were typed beside them, by parameter, or None where one was not.
    """
    options = cast(ReadOptions, {name: given.get(name) for name in READING} | {"links": most_links(given)})
    gaits = [as_gait(name, folder, **options) for name in names or ()]
    if not any(map(how_read, gaits)):
        for name in (name for name in _JOBS if options.get(name) is not None):
            raise InputError(f"{named(name)} {_JOBS[name]} in a gait file, and no gait here is a file. Leave it out.")
        if options.get("degrees"):
            _question_idle_degrees(angles)
    for gait in filter(how_read, gaits):
        _question_eps_in_degrees(gait, angles.get("eps"))
    return gaits
