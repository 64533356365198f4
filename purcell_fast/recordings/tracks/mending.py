"""Tracked points along a body: finding and mending what trackers get wrong.

Points are complex numbers, in arrays of shape (frames, points). NaN marks one that is missing.
"""

from collections.abc import Sequence

import numpy as np

from purcell_fast.arrays import Bools, Column, Floats
from purcell_fast.errors import InputError, named
from purcell_fast.recordings.limits import FEWEST_FRAMES
from purcell_fast.recordings.samples import sample_of
from purcell_fast.recordings.tracks.cutting import interpolated
from purcell_fast.recordings.tracks.track import first_few

# A frame whose length is further than this share from the usual one shows only a part of the body, or more than it.
LENGTH_TOLERANCE = 0.25


def lengths_of(points: Column) -> Floats:
    return np.asarray(np.abs(np.diff(points)).sum(axis=1))


def turns_of(points: Column) -> Floats:
    """The angle by which the line turns at each inner point."""
    chords = np.diff(points)
    return np.asarray(np.angle(chords[:, 1:] * chords[:, :-1].conj()))


def unpadded(points: Column) -> Column:
    """Frames with fewer points than the others are padded with NaN. Give each as many as the fullest."""
    counts = (np.isfinite(points) * np.arange(1, points.shape[1] + 1)).max(axis=1, keepdims=True)
    places = np.arange(points.shape[1])
    held = np.take_along_axis(points, np.minimum(places, counts - 1), axis=1)
    shares = np.minimum(places / np.maximum(counts - 1, 1), 1)
    return np.where(counts > 3, interpolated(held, shares, np.linspace(0, 1, max(counts.max(), 2))), np.nan)


def fill_holes(points: Column) -> int:
    """Fill in a few inner points of a frame, by the cubic through the nearest four. Return how many were filled."""
    known = np.isfinite(points)
    counts = known.sum(axis=1)
    is_wide = (~(known[:, :-2] | known[:, 1:-1] | known[:, 2:])).any(axis=1)
    frames = np.flatnonzero(known[:, 0] & known[:, -1] & ~is_wide & (counts >= max(0.8 * points.shape[1], 8)))
    frames = frames[counts[frames] < points.shape[1]]
    rows, holes = np.nonzero(~known[frames])
    firsts = np.clip(np.cumsum(known[frames], axis=1)[rows, holes] - 2, 0, counts[frames][rows] - 4)
    nearest = np.argsort(~known[frames], axis=1, kind="stable")[rows[:, None], firsts[:, None] + np.arange(4)].T
    filled = np.zeros(len(holes), complex)
    for node, own in enumerate(nearest):
        others = np.delete(nearest, node, axis=0)
        filled += points[frames[rows], own] * ((holes - others) / (own - others)).prod(axis=0)
    points[frames[rows], holes] = filled
    return len(holes)


def _lower_quantile(values: Floats, share: float) -> Floats:
    """Of each column, without its NaN. It is NaN for a column with fewer than a handful of numbers."""
    counts = np.isfinite(values).sum(axis=0)
    found = np.sort(values, axis=0)[(share * counts).astype(int), np.arange(values.shape[1])]
    return np.where(counts >= FEWEST_FRAMES, found, np.nan)


def are_words(names: Sequence[str]) -> bool:
    return any(map(str.isalpha, "".join(names)))


def name_of_point(place: int, names: Sequence[str]) -> str:
    return names[place] if are_words(names) else f"point {names[place] if names else place + 1}"


def check_order(points: Column, names: Sequence[str] = ()) -> None:
    """A real joint passes through straight now and then, and a body's two tips part. Points may be missing."""
    some = sample_of(points)
    folds = np.flatnonzero(_lower_quantile(np.abs(turns_of(some)), 0.2) > np.pi / 2)
    is_closed = _lower_quantile((np.abs(some[:, -1] - some[:, 0]) / lengths_of(some))[:, None], 0.9)[0] < 0.15
    if len(folds):
        raise out_of_order(f"turns back at {name_of_point(folds[0] + 1, names)}", names)
    if is_closed:
        raise out_of_order("closes on itself, as an outline does", names)


def out_of_order(sign: str, names: Sequence[str]) -> InputError:
    listing = first_few(names)
    remedy = f"Pick those of the centreline, from tip to tip, with {named('columns')}. The points are {listing}"
    remedy = remedy if names else "Give the centreline alone, from tip to tip"
    return InputError(f"The points do not lie in order along a body: the line through them {sign}. {remedy}.")


def are_misshapen(points: Column) -> Bools:
    """The frames of an odd length, or with a fold in a body that has none elsewhere."""
    lengths, chords = lengths_of(points), np.diff(points)
    is_smooth = np.quantile(np.abs(turns_of(sample_of(points))).max(axis=1), 0.75) < 1
    is_folded = ((chords[:, 1:] * chords[:, :-1].conj()).real < 0).any(axis=1)
    return np.asarray((np.abs(lengths / np.median(lengths) - 1) > LENGTH_TOLERANCE) | is_smooth & is_folded)


def are_swapped(points: Column) -> Bools | None:
    """Whether each frame runs the other way than most do. None if the body jumps about too much to tell.

    A frame is swapped against the one before if it lies closer to it when reversed.
    """
    centred = points - points.mean(axis=1, keepdims=True)
    same, opposite = (np.vecdot(centred[:-1], later) for later in (centred[1:], centred[1:, ::-1]))
    swaps = opposite.real > same.real
    if np.quantile(np.abs(np.angle(np.where(swaps, opposite, same))), 0.9) > 0.5:
        return None
    swapped = np.append(0, np.cumsum(swaps)) % 2 == 1
    return np.asarray(~swapped if swapped.mean() > 0.5 else swapped)


def wave_direction(angles: Floats) -> float:
    """From 1, for a wave of bending that runs from the last joint to the first, to −1. A standing wave gives 0."""
    # Neighbouring joints differ mostly by their noise, so they are taken in a few groups.
    groups = np.add.reduceat(angles, np.arange(0, angles.shape[1], -(-angles.shape[1] // 8)), axis=1)
    swings = groups - groups.mean(axis=0)
    rates = np.diff(swings, axis=0)
    areas = swings[:-1, 1:] * rates[:, :-1] - swings[:-1, :-1] * rates[:, 1:]
    return float(areas.sum() / (np.abs(areas).sum() + 1e-9))
