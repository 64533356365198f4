"""Check that a file's points, in their order, can be one cycle of a stroke."""

import warnings

import numpy as np

from purcell_fast.arrays import Floats, Record
from purcell_fast.errors import InputError
from purcell_fast.gaits.files.units import Where
from purcell_fast.gaits.limits import MAX_ANGLE, MIN_SIZE

EVEN_PACE = "The rows are taken in order, at an even pace."
_FINELY_SAMPLED = 16


def check_size(angles: Floats, where: Where) -> None:
    for row in np.flatnonzero(np.abs(angles).max(axis=1) > MAX_ANGLE)[:1]:
        raise InputError(f"{where(row)}: {np.abs(angles[row]).max():g} rad is beyond the limit of 4π. Check the unit.")


def _sorted_joint(points: Floats) -> int | None:
    """Sorting a loop by one angle makes the other jump to and fro between the loop's two sides."""
    steps = np.diff(points[:-1] if (points[0] == points[-1]).all() else points, axis=0)
    for joint in (0, 1):
        along, across = steps[:, joint], steps[:, 1 - joint]
        reversals = np.count_nonzero(np.diff(np.sign(across[across != 0])))
        if along.any() and ((along >= 0).all() or (along <= 0).all()) and reversals > 1:
            return joint + 1
    return None


def _warn_if_no_single_cycle(points: Floats, where: Where) -> None:
    steps = np.hypot(*np.diff(points, axis=0).T)
    if np.count_nonzero(steps) < _FINELY_SAMPLED:
        return
    gap, usual = np.hypot(*(points[-1] - points[0])), np.quantile(steps[steps > 0], 0.9)
    if gap > 3 * usual and gap > 0.01 * np.ptp(points, axis=0).max():
        warnings.warn(
            f"{where(len(points) - 1)}: the last point is far from the first, {gap:.3g} rad against steps of "
            f"{usual:.2g}. A straight line closes the stroke; is it a whole cycle?",
            stacklevel=2,
        )
    offsets = (points - points.mean(axis=0)) @ [1, 1j]
    turns = abs(np.angle(np.roll(offsets, -1) * offsets.conj()).sum()) / (2 * np.pi)
    if turns > 1.5:
        warnings.warn(f"{where(0)}: the stroke goes round {turns:.0f} times, and all count as one cycle.", stacklevel=2)
    for row in np.flatnonzero((steps > 1.8 * np.pi) & (steps > 10 * usual))[:1]:
        warnings.warn(f"{where(row + 1)}: an angle jumps by a whole turn. Does it wrap round?", stacklevel=2)


def polygon(points: Floats, times: Floats | None, where: Where) -> Record:
    """The arguments of `Gait.polygon`."""
    check_size(points, where)
    distinct = len(np.unique(points @ [1, 1j]))
    if distinct < 3 or np.ptp(points, axis=0).max() < MIN_SIZE:
        raise InputError(f"{where(len(points) - 1)}: too few points: a gait needs 3 distinct ones.")
    if times is not None:
        for row in np.flatnonzero(times[1:] < times[:-1])[:1]:
            raise InputError(f"{where(row + 1)}: time runs backward here. Sort the rows, and keep one recording.")
        if np.diff(points, axis=0)[times[1:] == times[:-1]].any() or np.abs(times).max() > 1e100:
            warnings.warn(f"{where(0)}: the times are too coarse to tell all points apart. {EVEN_PACE}", stacklevel=2)
            times = None
    # Four timed corners that cross are more likely a figure of eight.
    if (times is None or distinct > 4) and (joint := _sorted_joint(points)):
        warnings.warn(
            f"{where(0)}: the points seem to be sorted by phi{joint}, as a plot digitiser may leave them, "
            "so the path zigzags across the loop. List them in the order in which the stroke visits them.",
            stacklevel=2,
        )
    else:
        _warn_if_no_single_cycle(points, where)
    return {"points": points, "times": times}
