"""Sweep files: `grid`'s options as TOML."""

import difflib
import json
import os
import re
import tomllib
import warnings
from pathlib import Path

import numpy as np

from purcell_fast.arrays import Record
from purcell_fast.context import holding
from purcell_fast.errors import InputError, spelling
from purcell_fast.gaits.gait import BUILT_IN, Gait, from_record, to_record
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.gait_options import READING, chosen_gaits
from purcell_fast.inputs.ranges import Axis, Range
from purcell_fast.inputs.stroke import SETTINGS
from purcell_fast.inputs.sweep import Sweep
from purcell_fast.text import decode, read_bytes

_AXIS = ((str, int, float, list), 'a number, a list, or text such as "0:1:200"')
_FLAG = ((bool,), "true or false")
_COUNT = ((int,), "a whole number")
_TEXT = ((str,), "text in quotes")
_KEYS: dict[str, tuple[tuple[type, ...], str]] = {
    **dict.fromkeys((name.replace("_", "-") for name in AXES), _AXIS),
    "gait": ((str, list, dict), "a name, a path, a table, or a list of these"),
    **dict.fromkeys(("steps", "threads"), _COUNT),
    "columns": ((str, list), 'names or positions, as in "q1,q2" or [2, 3]'),
    "zero": ((str, int, float, list), 'a number, "mean", or one for each joint'),
    "unit": ((str, int, float, list), 'an angle such as "0.088deg", or one for each joint'),
    "link-lengths": ((str, list), "each link's length, as in [2, 1, 2]"),
    "springs": ((str, int), '1, 2 or "both"'),
    **dict.fromkeys(("drive", "out", "scheduler", "format"), _TEXT),
    **dict.fromkeys(("degrees", "overwrite", "dry-run", "quiet"), _FLAG),
}
# A backslash in a Windows path, read as an escape.
_ESCAPED = "\b\t\n\f\r"
_UNKNOWN = "\N{REPLACEMENT CHARACTER}"
_ODD_BLANK = re.compile("[\xa0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\xad\u200b-\u200f\u2060\ufeff]")
# A comment, a string of any of TOML's four kinds, or what lies between them.
_PIECE = re.compile(
    r'''(?P<kept>#.*|"""(?:\\[\s\S]|[^\\])*?(?:"{3,5}|\\?\Z)|"(?:\\.|[^"\\\n])*+"?|'''
    r"""'{3}[\s\S]*?(?:'{3,5}|\Z)|'[^'\n]*'?)|[^#"']+"""
)
_BACKSLASHES = "Write paths with / or in 'single quotes'."


def _plain_blanks(text: str) -> str:
    return _ODD_BLANK.sub(" ", _INVISIBLE.sub("", text))


def _text_of(path: Path) -> str:
    """Text that was copied from a web page or a word processor has odd blanks. In a path they are kept."""
    data = read_bytes(path)
    # A Windows code page is harmless in a comment, but in a path it would have to be guessed.
    text = decode(data, path, fallback="ascii")
    # They all agree on the no-break space.
    if _UNKNOWN in text and _UNKNOWN.encode() not in data and 0 not in data:
        text = decode(data.replace(b"\xa0", b" "), path, fallback="ascii")
    return _PIECE.sub(lambda piece: piece[0] if piece["kept"] else _plain_blanks(piece[0]), text)


def _parse(path: Path) -> Record:
    text = _text_of(path)
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        hint = _BACKSLASHES if "\\" in text else 'Text needs straight quotes, as in eta = "0:1:200".'
        raise InputError(f"{path}: not valid TOML: {error}. {hint}") from None
    for key, value in table.items():
        if _UNKNOWN in text and _UNKNOWN in str(value):
            raise InputError(f"{path}: {key} holds a character in an unknown code page. Save the file as UTF-8.")
    return table


def _checked(path: Path, table: Record) -> Record:
    options: Record = {}
    for written, value in table.items():
        key = written.replace("_", "-")
        if key not in _KEYS:
            nearest = difflib.get_close_matches(key.lower(), _KEYS, n=1, cutoff=0)[0].replace("-", "_")
            remedy = "Put the keys at the top, under no [heading]." if isinstance(value, dict) else ""
            raise InputError(f"{path}: unknown key {written!r}. Did you mean {nearest!r}? {remedy}".strip())
        kinds, expected = _KEYS[key]
        items = value if isinstance(value, list) else [value]
        if type(value) not in kinds or (bool not in kinds and any(isinstance(item, bool) for item in items)):
            raise InputError(f"{path}: {written} = {value!s:.60} is not understood. Give {expected}.")
        if key in ("gait", "out") and any(isinstance(item, str) and set(item) & set(_ESCAPED) for item in items):
            raise InputError(f"{path}: {written} = {value!r:.60} holds a backslash escape. {_BACKSLASHES}")
        if key.replace("-", "_") in options:
            raise InputError(f"{path}: {written} is given twice. Keep one.")
        if key not in ("gait", "out", "columns"):
            items = [_plain_blanks(item) if isinstance(item, str) else item for item in items]
        options[key.replace("-", "_")] = items if isinstance(value, list) else items[0]
    for key in reversed(AXES):
        if AXES[key].required and not options.keys() & {key, *AXES[key].implied_by}:
            raise InputError(f'{path}: {key} is missing. Add a line such as {key} = "0:1:200".')
    return options


def _portable(text: str) -> str:
    return text.replace("\\", os.sep)


def _gait_path(text: str, folder: Path) -> str:
    """An odd blank is part of the file's name only if there is such a file."""
    return _portable(text if os.path.exists(folder / os.path.expanduser(_portable(text))) else _plain_blanks(text))


def _as_key(parameter: str, value: object) -> str:
    return parameter if value is None else f"{parameter} = {json.dumps(value, ensure_ascii=False)}"


def _take_gaits(options: Record, folder: Path) -> list[Gait] | None:
    """Remove the keys that concern the gaits, and return those."""
    given, reading = options.pop("gait", None), {key: options.pop(key, None) for key in READING}
    listed = given if isinstance(given, list) else [] if given is None else [given]
    names = [
        from_record(gait) if isinstance(gait, dict) else _gait_path(gait, folder) if isinstance(gait, str) else gait
        for gait in listed
    ]
    eps = ",".join(map(str, options["eps"])) if isinstance(options["eps"], list) else str(options["eps"])
    if reading["degrees"] and any(isinstance(gait, dict) and "degrees" not in gait for gait in listed):
        warnings.warn(
            "degrees = true does not reach a gait that is given as a table, which is read as radians. "
            "Put degrees = true, or false, inside its braces.",
            stacklevel=3,
        )
    # `run` has no options for these, so its messages must name the keys.
    with holding(spelling, _as_key):
        gaits = chosen_gaits(names, {"eps": eps}, {**options, **reading}, folder)
    return None if given is None else gaits


def read_sweep_file(path: Path) -> tuple[Sweep, Record]:
    """Return the sweep, and the file's other options under their Python names."""
    options = _checked(path, _parse(path))
    try:
        gaits = _take_gaits(options, path.parent)
        given = {key: options.pop(key) for key in (*AXES, *SETTINGS) if key in options}
        sweep = Sweep.of(gaits, given)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if "out" in options:
        options["out"] = _portable(options["out"])
    return sweep, options


def _toml(value: object) -> str:
    """In pure ASCII, which every console's code page leaves as it is."""
    # JSON's strings and lists are valid TOML, but for the surrogate pairs with which it escapes an emoji.
    text = json.dumps(value, ensure_ascii=False)
    return re.sub("[^ -~]", lambda char: f"\\U{ord(char[0]):08X}", text)


def _axis_value(axis: Axis) -> object:
    if isinstance(axis, Range):
        start, stop = (repr(end).removesuffix(".0") for end in (axis.start, axis.stop))
        # A short range could be taken for MATLAB's, so it is listed.
        if axis.count > 6:
            return f"{start}:{stop}:{axis.count}"
    values = axis.values().tolist()
    if axis.is_logarithmic and values == np.geomspace(values[0], values[-1], len(values)).tolist():
        return f"{values[0]!r}:{values[-1]!r}:{len(values)}:log"
    return values if len(values) > 1 else values[0]


def _gait_text(gait: Gait) -> str:
    if BUILT_IN.get(gait.name) == gait:
        return _toml(gait.name)
    return "{ " + ", ".join(f"{key} = {_toml(value)}" for key, value in to_record(gait).items()) + " }"


def sweep_file_text(sweep: Sweep) -> str:
    """A sweep file that needs no other file: gaits stand in it as data."""
    lines = [f"{name} = {_toml(_axis_value(axis))}" for name, axis in reversed(sweep.axes.items())]
    lines += [f"{name} = {_toml(value)}" for name, value in sweep.settings.record.items() if value is not None]
    lines += ["gait = [", *(f"    {_gait_text(gait)}," for gait in sweep.gaits), "]"]
    return "\n".join(lines) + "\n"
