"""Local drag's default steps: fewer than plain RK4 needs, since the results at h and 2h are extrapolated to h = 0.

docs/model.md says how the constants were fitted.
"""

import numpy as np

from purcell_fast.arrays import Bools, Column, Floats, Ints
from purcell_fast.gaits.curves import Curve
from purcell_fast.gaits.gait import CIRCLE, SQUARE, Gait, curve_of, same_path
from purcell_fast.kernels.layout import ASPECT, DISPLACEMENT_ERROR, DRAG_RATIO, EPS, ETA, PERIOD_ERROR, Blend
from purcell_fast.spans import FULL_CYCLE
from purcell_fast.swimmers import steps as step_rule

# Halving RK4's step divides its error by 16, so a fifteenth of the gap is what the fine result still lacks.
_RICHARDSON = 1 / 15
# The estimates above which a stroke is done again: the displacement's, the period's, and the period's for a thin middle
# link. Outside the charted region they alone must vouch for the promised accuracy.
_CHARTED_LIMITS = (1.2e-6, 1.2e-6, 1e-5)
_UNCHARTED_LIMITS = (8e-8, 1e-7, 4e-6)


def blend_for(curve: Curve, extrapolated: bool) -> Blend:
    motion = (_RICHARDSON, 0.8 * _RICHARDSON, 6e-4) if extrapolated else (0.0, 1.0, 6e-4)
    # Round a smooth loop Simpson's rule converges faster than any power, and the coarse result could only spoil it.
    if curve.harmonic:
        of_gap, of_wiggle = (0.6, 0.015) if curve.may_stall else (0.5, 2e-4)
        return Blend(*motion, 0.0, of_gap if extrapolated else 1.0, of_wiggle)
    return Blend(*motion, *((_RICHARDSON, 0.01) if extrapolated else (0.0, 1.0)), 0.008)


def _is_charted(gait: Gait, drag_ratio: Floats, aspect: Floats, eps: Floats) -> Bools:
    """Where the rule for the steps has been held against converged strokes so densely that it needs no margin."""
    built_in = same_path(gait, SQUARE) or same_path(gait, CIRCLE)
    return np.asarray(built_in & (drag_ratio >= 1) & (drag_ratio <= 2) & (aspect == 1) & (eps <= np.pi))


def rungs(gait: Gait, drag_ratio: Floats, aspect: Floats, eps: Floats) -> Column:
    """Return each stroke's place on the ladder."""
    curve = curve_of(gait)
    with np.errstate(over="ignore", invalid="ignore"):
        travel = curve.length * eps * np.maximum(aspect, 1)
        # Powers of 1/2, 1/4 and 1/8, because square roots are fast.
        root = np.sqrt(travel)
        steps = 2.7 * travel * np.sqrt(np.sqrt(root))
        if not (charted := _is_charted(gait, drag_ratio, aspect, eps)).all():
            # An unusual drag ratio sharpens the peaks of G.
            sharpness = np.sqrt(np.clip(np.maximum(drag_ratio / 2, 0.6 / drag_ratio), 1, 256))
            steps = np.where(charted, steps, 2.4 * travel * np.sqrt(root) * sharpness)
        if curve.harmonic:
            steps = np.maximum(steps, (22 + 17 * root) * curve.harmonic)
        return step_rule.rung_of(steps * (1.1 if curve.span == FULL_CYCLE else 1) * (1.5 if curve.may_stall else 1))


def _beyond(limits: tuple[float, float, float], block: Floats) -> Ints:
    return step_rule.too_rough(block[ETA], block[DISPLACEMENT_ERROR], block[PERIOD_ERROR], limits)


def need_more_steps(gait: Gait, block: Floats, alike: Floats) -> Ints:
    """The strokes of a kernel's block that may miss the promise. `alike` has a stroke of each eps, aspect and drag."""
    if _is_charted(gait, alike[DRAG_RATIO], alike[ASPECT], alike[EPS]).all():
        return _beyond(_CHARTED_LIMITS, block)
    doubtful = _beyond(_UNCHARTED_LIMITS, block)
    again = ~_is_charted(gait, *(block[row, doubtful] for row in (DRAG_RATIO, ASPECT, EPS)))
    again[_beyond(_CHARTED_LIMITS, block[:, doubtful])] = True
    return doubtful[again]
