"""The frames' times in seconds. Speeds and frequencies rest on them, so their unit is never guessed in silence."""

import re
import warnings
from collections.abc import Iterator

import numpy as np

from purcell_fast.arrays import Floats, Ints
from purcell_fast.errors import InputError, named
from purcell_fast.files.contents import Array, Table
from purcell_fast.files.paths import is_rising, label, values_of
from purcell_fast.gaits.files.choosing import Choice
from purcell_fast.gaits.files.clocks import clocks_in, stated_unit
from purcell_fast.recordings.files.names import ROW_NUMBER, column_called, is_called
from purcell_fast.recordings.files.values import numbers_of
from purcell_fast.recordings.samples import LONGEST_WAIT


def _never_falls(array: Array) -> bool:
    return array.values is not None and len(array.shape) == 1 and not (np.diff(array.values) < 0).any()


def clocks_beside(choice: Choice) -> Iterator[tuple[Array, str]]:
    """Those with a unit first. Another animal's are left out."""
    table, own = choice.table, choice.angles[0]
    cell = "".join(re.findall(r"\{\d+\}", own.name))
    in_cells = [
        (each, label(table, each)) for each in table.arrays if cell and each.name.lower() in (f"t{cell}", f"time{cell}")
    ]
    # For a gait, a capital T must rise in every row. Here several rows may share a time.
    capitals = [(each, "T") for each in table.arrays if each.name == "T" and _never_falls(each)]
    clocks = [*in_cells, *clocks_in(choice), *capitals]
    near = [pair for pair in clocks if table.lines or pair[0].path[:-1] == own.path[: len(pair[0].path) - 1]]
    yield from sorted(near, key=lambda pair: (pair[0].unit == "stamp", stated_unit(pair[0]) is None))


def _usual_wait(ticks: Floats) -> float:
    """The mean, since ticks may be rounded, or so coarse that several frames share one."""
    waits = np.diff(ticks[np.isfinite(ticks)])
    if not (waits > 0).any():
        raise InputError("The times must be numbers that increase from frame to frame.")
    return float(waits[(waits >= 0) & (waits <= LONGEST_WAIT * np.median(waits[waits > 0]))].mean())


def _unnamed_index(table: Table) -> Array | None:
    """pandas writes the rows' numbers in a first column with no name, so they show which rows were dropped."""
    if not table.header or (first := table.arrays[0]).name or first.values is None:
        return None
    return first if is_rising(first.values) and not (first.values % 1).any() else None


def _by_frame_rate(table: Table, count: int, rows: Ints, fps: float | None) -> tuple[Floats, str]:
    stored = (each for each in table.arrays if not each.shape and is_called(each.name, "fps|frame ?rate"))
    rate, origin = (
        (fps, "")
        if fps
        else next(((float(values_of(table, a)), f" ({a.name})") for a in stored if a.values is not None), (0.0, ""))
    )
    if not 0 < rate < np.inf:
        raise InputError(f"It holds no times. Give the frames a second, as in {named('fps', 30)}.")
    numbers = column_called(table, ROW_NUMBER, count) or _unnamed_index(table)
    if numbers is None or np.isnan(numbers_of(table, numbers)).all():
        return np.arange(len(rows)) / rate, f"{rate:.6g} frames a second{origin}"
    return numbers_of(table, numbers)[rows] / rate, f"{label(table, numbers)}, at {rate:.6g} a second{origin}"


def seconds_of(choice: Choice, count: int, fps: float | None, rows: Ints | None = None) -> tuple[Floats, str]:
    """Return the times of these among `count` rows, by default all, and in words where they come from."""
    table, rows = choice.table, np.arange(count) if rows is None else rows
    usable = (pair for pair in clocks_beside(choice) if pair[0].shape == (count,) and pair[0].values is not None)
    clock, found = next((pair for pair in usable if np.isfinite(numbers_of(table, pair[0])).any()), (None, ""))
    if clock is None:
        return _by_frame_rate(table, count, rows, fps)
    ticks, unit = values_of(table, clock)[rows], stated_unit(clock)
    # One time that does not lie between its neighbours has lost or gained a digit.
    before, own, after = ticks[:-2], ticks[1:-1], ticks[2:]
    for at in (strays := np.flatnonzero((before < after) & ((own < before) | (own > after))) + 1):
        table.warnings.append(f"{table.at_row(rows[at])}: the time {ticks[at]:.10g} is out of order, and is left out.")
    ticks[strays] = np.nan
    known, wait = np.flatnonzero(np.isfinite(ticks)), _usual_wait(ticks)
    for row in rows[known[1:][np.diff(ticks[known]) < 0][:1]]:
        raise InputError(f"{table.at_row(row)}: time runs backward here. Keep one recording, in order.")
    if fps:
        if unit and abs(fps * wait * unit - 1) > 0.02:
            said = f"{found} shows {1 / (wait * unit):.4g} frames a second"
            warnings.warn(f"{table.source}: {said}, but {fps:.6g} are taken, as asked.", stacklevel=2)
        return ticks / (wait * fps), f"{found}, scaled to {fps:.6g} frames a second"
    if unit is None and (wait >= 1 or clock.unit not in ("", "stamp")):
        remedy = f"Give the frames a second, as in {named('fps', 50)}, or name the unit, as in time_ms or time (s)"
        raise InputError(f"The unit of time in {found} is not known, and a frame takes {wait:.4g} of it. {remedy}.")
    return ticks * (unit or 1), found + ("" if unit else ", read as seconds (the file states no unit)")
