"""Which of a file's arrays holds the times, and in which unit, if the file says."""

import re
from collections.abc import Iterator

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.files.contents import MOST_ARRAYS, Array
from purcell_fast.files.paths import is_rising, label
from purcell_fast.files.spelling import plain
from purcell_fast.gaits.files.choosing import Choice
from purcell_fast.gaits.files.names import LIKELY, PROPER, meaning_in

_SECONDS_IN = {
    "s|secs?|seconds?": 1.0,
    "ms|msecs?|millis|milliseconds?": 1e-3,
    "[uμ]s|micros|microseconds?": 1e-6,
    "ns|nanoseconds?": 1e-9,
    "min|minutes?": 60.0,
    "h|hours?": 3600.0,
}
_NUMBER = r"\d*\.?\d+(?:e-?\d+)?"
# As in "Times are in seconds" or "time unit: ms", but not "settling time: seconds".
_IN_A_NOTE = re.compile(r"(?:^|[.,;] )\W*times?(?: (?:are|is))?(?: in | units?\W{1,3}| ?[(\[])(\w+)")


def stated_unit(clock: Array) -> float | None:
    """In seconds. WCON may add a factor, as in 0.04*s or s/25."""
    if ":" in "".join(clock.cells[:1]) + "".join(clock.cells[-1:]):
        return 1.0
    for text in (plain(clock.unit).strip("()[] "), re.split(r"[ _/(\[]+", plain(clock.name).rstrip(")]"))[-1]):
        for unit, size in _SECONDS_IN.items():
            if match := re.fullmatch(rf"(?:({_NUMBER}) ?\* ?)?(?:{unit})(?: ?([*/]) ?({_NUMBER}))?", text):
                factor = np.float64(match[3] or 1)
                return float(size * float(match[1] or 1) * (1 / factor if match[2] == "/" else factor))
    return None


def clocks_in(choice: Choice) -> Iterator[tuple[Array, str]]:
    """Yield what may be the times, the likeliest first, and where it was found.

    A board's own clock is truer than a monitor's stamps.
    """
    table, angles, first = choice
    clocks = [(each.rank, array) for array in table.arrays if (each := meaning_in(table, array)).kind == "time"]
    # A struct's own time comes before any other.
    clocks.sort(key=lambda clock: (clock[0], -len(set(clock[1].path) & set(angles[0].path)), len(clock[1].path)))
    for rank, array in clocks + ([(LIKELY, first)] if first else []):
        is_free = len(array.shape) == 1 and label(table, array) not in [label(table, angle) for angle in angles]
        if is_free and array.values is not None and (rank == PROPER or is_rising(array.values)):
            yield array, ("column " if table.lines else "") + label(table, array)
    # Minutes and seconds alone lack only the hour.
    stamps = [f"0:{line.stamp}" if line.stamp.count(":") == 1 else line.stamp for line in table.lines]
    if any(stamps):
        yield Array.of_cells(("",), stamps, "stamp"), "the stamps"


def seconds_a_tick(choice: Choice, times: Floats) -> float | None:
    """The unit of the first clock, whose values are `times`, if it, another clock or a comment tells it."""
    clocks = [clock for clock, _ in clocks_in(choice)]
    if unit := stated_unit(clocks[0]):
        return unit
    for note in choice.table.notes[:MOST_ARRAYS] if not clocks[0].unit else ():
        if (said := _IN_A_NOTE.search(plain(note.text[:2000]))) and (unit := stated_unit(Array((said[1],), ()))):
            return unit
    # A robot's trace has its times twice, and in seconds only the second time.
    for other in (each for each in clocks[1:] if each.shape == times.shape and each.values is not None):
        ticks = np.asarray(other.values) - np.asarray(other.values)[0]
        size = ticks[-1] / (times[-1] - times[0])
        if (unit := stated_unit(other)) and size > 0 and np.allclose(ticks, size * (times - times[0]), 1e-6, 0):
            return float(unit * size)
    return None
