"""How many plain RK4 steps a stroke gets, and when its error estimates call for more."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from purcell_fast.arrays import Floats, Ints
from purcell_fast.gaits.curves import Curve
from purcell_fast.inputs.stroke import MAX_STEPS
from purcell_fast.spans import FULL_CYCLE

# Default counts come from a ladder, so that strokes of similar size share their samples.
_RUNGS_AN_OCTAVE = 8
_FEWEST = 16
TOP_RUNG = 16 * _RUNGS_AN_OCTAVE
LADDER = 8 * np.ceil(_FEWEST / 8 * 2 ** (np.arange(TOP_RUNG + 1) / _RUNGS_AN_OCTAVE) - 1e-9).astype(np.int64)
DOUBLE = _RUNGS_AN_OCTAVE

# Halving RK4's step divides its error by 16, so an estimate is about 15 times the true error. These limits
# keep that within 1e-7. The period below eta = 0.1 converges more slowly, and is held to 1e-5.
_LIMITS = (1.2e-6, 1.2e-6, 2e-5)
_THIN_ETA = 0.1

# The joints' travel in one step, in radians, up to which the heading's short polynomials need no help.
_SMALL_TRAVEL = 0.125


def rung_of(steps: Floats) -> NDArray[np.uint8]:
    """The lowest rung with at least these steps."""
    rungs = np.ceil(_RUNGS_AN_OCTAVE * np.log2(np.minimum(np.maximum(steps, _FEWEST), MAX_STEPS) / _FEWEST))
    return np.asarray(rungs, np.uint8)


def default_rungs(curve: Curve, drag_ratio: Floats, aspect: Floats, eps: Floats) -> NDArray[np.uint8]:
    """Return each stroke's place on the ladder. The constants are fitted so that plain RK4 is good to 1e-7."""
    with np.errstate(over="ignore", invalid="ignore"):
        travel = curve.length * eps * np.maximum(aspect, 1)
        # Powers of 1/4 because square roots are fast. An unusual drag ratio sharpens the peaks of G.
        sharpness = np.minimum(np.sqrt(np.sqrt(np.maximum(drag_ratio / 2, 0.6 / drag_ratio))), 16)
        root = np.sqrt(travel)
        steps = 3.9 * travel * np.sqrt(root) * np.maximum(sharpness, 1)
        if curve.harmonic:
            steps = np.maximum(np.maximum(steps, 40 * curve.harmonic * root), 64 * curve.harmonic)
        return rung_of(steps * (1.25 if curve.span == FULL_CYCLE else 1) * (2 if curve.may_stall else 1))


def default_steps(curve: Curve, drag_ratio: ArrayLike, aspect: ArrayLike, eps: ArrayLike) -> int:
    """The most that any of these strokes gets."""
    return int(LADDER[default_rungs(curve, np.array(drag_ratio), np.array(aspect), np.array(eps)).max()])


def halvings(step_travel: Floats) -> NDArray[np.uint8]:
    """How often to halve the heading's turn in a step, for the short polynomials to hold."""
    return np.ceil(np.log2(np.clip(step_travel / _SMALL_TRAVEL, 1, 2.0**40))).astype(np.uint8)


def too_rough(eta: Floats, motion: Floats, period: Floats, limits: tuple[float, float, float] = _LIMITS) -> Ints:
    """Return the strokes whose error estimates exceed the limits: of the motion, the period, and that at small eta."""
    of_motion, of_period, of_thin_period = limits
    if motion.max(initial=0) <= of_motion and period.max(initial=0) <= of_period:
        return np.zeros(0, np.int64)
    suspects = np.flatnonzero(~((motion <= of_motion) & (period <= of_period)))
    excused = (eta[suspects] < _THIN_ETA) & (period[suspects] <= of_thin_period) & (motion[suspects] <= of_motion)
    return suspects[~excused]
