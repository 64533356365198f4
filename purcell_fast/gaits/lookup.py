"""From what users name, a built-in gait, a file's path or a list of those, to the gaits themselves."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Unpack

from purcell_fast.errors import InputError, named
from purcell_fast.gaits.gait import (
    BUILT_IN,
    CIRCLE,
    RESERVED,
    SQUARE,
    Gait,
    GaitLike,
    GaitsLike,
    ReadOptions,
    same_path,
)


def as_gait(gait: GaitLike, folder: Path = Path(), **options: Unpack[ReadOptions]) -> Gait:
    """Look up a built-in name, or read a file relative to `folder`."""
    if isinstance(gait, Gait):
        return gait
    if not isinstance(gait, str | os.PathLike):
        raise InputError(
            f"{named('gait')}: expected square, circle, flap, wave, a file's path or a Gait, not {type(gait).__name__}."
        )
    path = folder / os.path.expanduser(gait)
    if isinstance(gait, str) and gait.strip().lower() in (RESERVED if os.path.isfile(path) else BUILT_IN):
        return BUILT_IN[gait.strip().lower()]
    if not os.path.exists(path) or not os.fspath(gait):
        remedy = f" Repeat {named('gait')} for each one." if "," in str(gait) else ""
        cause = f"neither square, circle, flap, wave nor an existing file ({path})"
        raise InputError(f"{named('gait')} {gait}: {cause}.{remedy}")
    return Gait.read(path, **options)


def as_gaits(gaits: GaitsLike, **options: Unpack[ReadOptions]) -> tuple[Gait, ...]:
    """Resolve one gait or several. Repeats are dropped, and different gaits of one name are numbered."""
    if gaits is None:
        return (SQUARE, CIRCLE)
    listed = [gaits] if isinstance(gaits, str) or not isinstance(gaits, Iterable) else list(gaits)
    if not listed:
        raise InputError(f"{named('gait')}: the list is empty. Name at least one gait.")
    by_name: dict[str, Gait] = {}
    for gait in dict.fromkeys(as_gait(gait, **options) for gait in listed):
        name, number = gait.name, 1
        # A built-in name always means the built-in gait, even in a table that has lost its metadata.
        while name in by_name or not same_path(RESERVED.get(name, gait), gait):
            number += 1
            name = f"{gait.name} ({number})"
        by_name[name] = gait if number == 1 else Gait._of(name, gait._data, gait._origin)
    return tuple(by_name.values())
