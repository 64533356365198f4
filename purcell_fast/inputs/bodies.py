"""What users say of the body: its links' lengths, how many there are, and the gaits that follow from that."""

import math
import re
import warnings
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from purcell_fast.errors import InputError, named
from purcell_fast.gaits.gait import WAVE, Gait, GaitLike, GaitsLike, is_wave
from purcell_fast.gaits.lookup import as_gait, as_gaits
from purcell_fast.inputs.axes import AXES, POSITIVE, Quantity
from purcell_fast.inputs.ranges import as_axis
from purcell_fast.inputs.units import LENGTH, in_si
from purcell_fast.inputs.values import as_value, as_values

# Axes and settings by name, unchecked, as a public function, a command or a file has them. None is "not given".
Given = Mapping[str, object]

_LENGTH = Quantity("link_lengths", *POSITIVE)


def is_free(listed: object) -> bool:
    return isinstance(listed, str) and listed.strip().lower() == "free"


def _is_no_length(item: object) -> bool:
    return not item.strip() if isinstance(item, str) else np.iterable(item)


def _lengths(given: object) -> tuple[list[float], bool]:
    """Return the lengths, and whether they are in metres. Only their ratios matter, so units may be left out."""
    listed = given.split(",") if isinstance(given, str) else given
    if isinstance(listed, Mapping | set | bytes) or not np.iterable(listed) or any(map(_is_no_length, listed)):
        raise InputError(f"{named('link_lengths')} {given!s:.60}: give one length for each link, as in 2,1,2.")
    marked = [bool(re.search(r"\d.*[^\W\d_]\s*$", str(each))) for each in listed]
    if any(marked) and not all(marked):
        raise InputError(f"{named('link_lengths')}: only some of the lengths have a unit. Give one to all, or to none.")
    read = partial(in_si, "link_lengths", measure=LENGTH) if any(marked) else partial(as_value, _LENGTH)
    return [read(each) for each in listed], any(marked)


def question_total_length(given: Given, length: float) -> None:
    listed = given.get("link_lengths")
    lengths, in_metres = ([], False) if listed is None or is_free(listed) else _lengths(listed)
    if in_metres and not math.isclose(total := math.fsum(lengths), length, rel_tol=0.01):
        cause = f"{named('link_lengths')} add up to {total:.4g} m, but {named('length')} is {length:.4g} m"
        warnings.warn(f"{cause}. The links are scaled to that.", stacklevel=4)


def link_shares(given: Given) -> tuple[float, ...] | None:
    """Each link's share of the whole length, if the lengths are listed."""
    if (listed := given.get("link_lengths")) is None:
        return None
    for name in (name for name in ("links", "eta", "skew") if given.get(name) is not None):
        raise InputError(f"{named('link_lengths')} excludes {named(name)}: the lengths settle that. Leave one out.")
    if is_free(listed):
        raise InputError(f"{named('link_lengths', 'free')} is for the optimiser. Here give each length, as in 2,1,2.")
    lengths, spec = _lengths(listed)[0], AXES["links"]
    if not spec.low <= len(lengths) <= spec.high:
        raise InputError(f"{named('link_lengths')}: give from {spec.low} to {spec.high} lengths, not {len(lengths)}.")
    # Shares stay as they are, so that a stored sweep is the same sweep when it is read again.
    if max(lengths) < 1 and abs(math.fsum(lengths) - 1) < 1e-14:
        return tuple(lengths)
    scaled = np.ldexp(lengths, -math.frexp(max(lengths))[1])
    return tuple((scaled / math.fsum(scaled)).tolist())


def most_links(given: Given) -> int:
    if shares := link_shares(given):
        return len(shares)
    links = 3 if given.get("links") is None else given["links"]
    is_text = any(isinstance(each, str) for each in (links if isinstance(links, list | tuple) else [links]))
    return int(np.max(as_axis("links", links).limits if is_text else as_values("links", links), initial=3))


def _needs_the_wave(given: Given) -> bool:
    return most_links(given) > 3 or given.get("waves") is not None


def gait_for(gait: GaitLike | None, given: Given) -> Gait:
    """By default the square, or the wave where that would not fit."""
    usual = WAVE if _needs_the_wave(given) else "square"
    return as_gait(usual if gait is None else gait, links=most_links(given))


def gaits_for(gaits: GaitsLike, given: Given) -> tuple[Gait, ...]:
    """By default the square and the circle, or the wave where those would not fit."""
    return as_gaits(WAVE if gaits is None and _needs_the_wave(given) else gaits, links=most_links(given))


def with_waves(given: Given, gaits: Sequence[Gait]) -> Given:
    """The axis `waves` is in use exactly where the wave is among the gaits."""
    waves, others = given.get("waves"), [gait.name for gait in gaits if not is_wave(gait)]
    if waves is None:
        return given if len(others) == len(gaits) else {**given, "waves": AXES["waves"].usual}
    if len(others) == len(gaits):
        raise InputError(f"{named('waves')} shapes only the gait wave, and not {others[0]}. Leave one out.")
    if others:
        warnings.warn(f"{named('waves')} has no effect on {', '.join(others)}.", stacklevel=4)
    return given
