"""How many steps a stroke gets: a first guess, and then more until its error estimates are within their tolerances."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Column, Floats, Ints
from purcell_fast.gaits.curves import Curve
from purcell_fast.inputs.stroke import MAX_STEPS, Stroke
from purcell_fast.spans import FULL_CYCLE

# Default counts come in levels, so that strokes of similar size share their samples.
LEVELS_A_DOUBLING = 8
_FEWEST = 16
_TOP_LEVEL = 16 * LEVELS_A_DOUBLING
STEPS_AT = 8 * np.ceil(_FEWEST / 8 * 2 ** (np.arange(_TOP_LEVEL + 1) / LEVELS_A_DOUBLING) - 1e-9).astype(np.int64)

# Halving the step divides the error by 16 for a method of order 4, and by 32 for one of order 5.
_ORDER = 4.5
# An integration that failed has no error estimate to go by.
DOUBLINGS_AFTER_FAILURE = 2


class _Fitted:
    """With these, plain RK4 gives local drag's motion to 5e-7 at worst. `make accuracy` shows the margin of each."""

    steps = 3.9  # times travel^(5/4), since RK4's error grows as travel⁵ / steps⁴
    curved_steps, fewest_curved_steps = 40, 64  # for each harmonic: times √travel, and at least
    full_cycle_factor, stall_factor = 1.25, 2
    low_drag_ratio = 0.6  # below this, as above 2, the peaks of G sharpen


def level_of(steps: Floats) -> Column:
    """The lowest level with at least these steps."""
    levels = np.ceil(LEVELS_A_DOUBLING * np.log2(np.minimum(np.maximum(steps, _FEWEST), MAX_STEPS) / _FEWEST))
    return np.asarray(levels, np.uint8)


def doubled(levels: Column, doublings: int) -> Column:
    return np.asarray(np.minimum(levels + LEVELS_A_DOUBLING * int(doublings), _TOP_LEVEL))


def joint_travel(curve: Curve, aspect: Floats | float, eps: Floats | float) -> Floats:
    """At most how far the joints move in all."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.asarray(curve.length * eps * np.maximum(aspect, 1))


def sharpness(drag_ratio: Floats | float) -> Floats:
    """An unusual drag ratio sharpens the peaks of G. This is 1 for a usual one."""
    with np.errstate(over="ignore"):
        return np.asarray(np.maximum(np.maximum(drag_ratio / 2, _Fitted.low_drag_ratio / np.asarray(drag_ratio)), 1))


def plain_levels(curve: Curve, travel: Floats, drag_ratio: Floats | float = 2) -> Column:
    """The first guess for RK4 without extrapolation."""
    with np.errstate(over="ignore", invalid="ignore"):
        steps = _Fitted.steps * travel**1.25 * np.minimum(sharpness(drag_ratio) ** 0.25, 16)
        curved = np.maximum(_Fitted.curved_steps * np.sqrt(travel), _Fitted.fewest_curved_steps)
        steps = np.maximum(steps, curve.harmonic * curved if curve.harmonic else 0)
        steps *= _Fitted.full_cycle_factor if curve.span == FULL_CYCLE else 1
        return level_of(steps * (_Fitted.stall_factor if curve.may_stall else 1))


def plain_steps(stroke: Stroke) -> int:
    travel = joint_travel(stroke.curve, stroke.values["aspect"], stroke.values["eps"])
    return int(STEPS_AT[plain_levels(stroke.curve, travel, stroke.values.get("drag_ratio", 2))])


class Excess(NamedTuple):
    """The strokes that may need more steps, by their places among those just integrated."""

    places: Ints
    ratios: Floats  # error estimate over tolerance; not finite where the integration failed


def refine(integrate: Callable[[Ints, Ints], Excess], strokes: Ints, most_doublings: int, at_once: int = 1) -> Ints:
    """Integrate the strokes, and again with more steps those that miss their tolerance. Return any that still do.

    `integrate` takes some of the strokes, and for each how often to double the first guess of its steps. That follows
    from the stroke's own errors, so its result does not depend on the others. A round adds up to `at_once`
    doublings, so by default all strokes of a round have the same number.
    """
    doublings, given_up = np.zeros(len(strokes), np.int64), [strokes[:0]]
    while len(strokes):
        places, ratios = integrate(strokes, doublings)
        missed = ~(ratios <= 1)
        if not missed.any():
            break
        places, ratios = places[missed], ratios[missed]
        needed = np.where(np.isfinite(ratios), np.ceil(np.log2(ratios) / _ORDER), DOUBLINGS_AFTER_FAILURE)
        strokes, doublings = strokes[places], doublings[places] + np.minimum(needed, at_once).astype(np.int64)
        allowed = doublings <= most_doublings
        given_up.append(strokes[~allowed])
        strokes, doublings = strokes[allowed], doublings[allowed]
    return np.concatenate(given_up)
