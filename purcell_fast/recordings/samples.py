"""What any series of frames may need: times that rise, and its spikes found."""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from purcell_fast.arrays import Bools, Column, Floats, Ints
from purcell_fast.errors import InputError

# A wait of more than this many usual ones is a gap.
LONGEST_WAIT = 1.75
# In frames.
_LONGEST_FAILURE = 50
# The checks of a whole recording look at so many frames.
_SAMPLE = 2000


def sample_of(frames: Column) -> Column:
    """At irregular places, which cannot keep step with the beat."""
    return frames if len(frames) <= _SAMPLE else frames[(np.arange(_SAMPLE) * 0.618034 % 1 * len(frames)).astype(int)]


def _unrounded(frames: Ints, times: Floats) -> Floats | None:
    """If these are the rounded times of an even clock, return the line through them."""
    for digit in (1, 0.1, 0.01, 0.001):
        if np.abs(times / digit - np.rint(times / digit)).max() < 1e-3:
            line = np.polyfit(frames, times, 1)
            return line if 0.05 * digit < np.abs(np.polyval(line, frames) - times).max() < 0.6 * digit else None
    return None


def rising(time: Floats) -> Floats:
    """A coarse clock gives several frames one time. Those are spread evenly. NaN stays NaN."""
    known = np.flatnonzero(np.isfinite(time))
    if len(known) < 2 or not 1e-30 < np.ptp(time[known]) < 1e30:
        raise InputError("The times must be numbers that increase from frame to frame.")
    waits = np.diff(time[known], prepend=-np.inf)
    for frame in known[waits < 0][:1]:
        raise InputError(f"Time runs backward at frame {frame + 1}. Keep one recording, in order.")
    if (even := _unrounded(known, time[known])) is not None:
        return np.where(np.isfinite(time), np.polyval(even, np.arange(len(time))), np.nan)
    ticks = known[waits > 0]
    beyond = time[ticks[-1]] + np.ptp(time[ticks]) / np.ptp(ticks) * (len(time) - ticks[-1])
    spread = np.interp(np.arange(len(time)), np.append(ticks, len(time)), np.append(time[ticks], beyond))
    return np.where(np.isfinite(time), spread, np.nan)


def spikes(time: Floats, values: Floats, least: float | None = None) -> Bools:
    """The frames, alone or in short runs, that stand far off those around them, as failed reads do.

    `values` has the shape (frames, any). A spike is at least `least` high, by default a tenth of their range. Next to a
    gap a frame is far from its neighbours anyway, so there it must be higher.
    """
    if len(values) < 7:
        return np.zeros(len(values), bool)
    around = np.sort(sliding_window_view(values, 5, axis=0), axis=-1)[..., 2]
    offsets = np.linalg.norm(values - np.pad(around, [(2, 2), (0, 0)], "edge"), axis=1)
    waits, steps = np.diff(time), np.linalg.norm(np.diff(values, axis=0), axis=1)
    # The spikes' own steps must not count as usual, and a long rest must not make all motion unusual.
    usual = np.quantile(np.linalg.norm(np.diff(around, axis=0), axis=1), 0.9) + np.median(steps)
    size = np.linalg.norm(np.subtract(*np.quantile(around, [0.99, 0.01], axis=0)))
    longest = sliding_window_view(np.pad(waits, 2, "edge"), 4).max(axis=1) / np.median(waits)
    # The first and last two frames are compared with the third.
    longest[[0, 1, -2, -1]] *= 2
    heights = np.maximum(2 * usual * np.maximum(longest, 1), least or 0.1 * size)
    return np.asarray((offsets > heights) | _plateaus(values, 1.5 * heights[1:]))


def _plateaus(values: Floats, heights: Floats) -> Bools:
    """Longer runs of frames, which one leap leads to and the opposite leap leaves."""
    steps, found = np.diff(values, axis=0), np.zeros(len(values), bool)
    leaps, left = np.flatnonzero(np.linalg.norm(steps, axis=1) > heights).tolist(), -1
    for out, back in pairwise(leaps if len(leaps) < len(values) / 20 else []):
        if (
            out != left
            and back - out <= _LONGEST_FAILURE
            and np.linalg.norm(steps[out] + steps[back]) < np.linalg.norm(steps[out])
        ):
            found[out + 1 : back + 1], left = True, back
    # A joint that often leaps is driven so.
    return found if found.mean() < 0.2 else np.zeros_like(found)
