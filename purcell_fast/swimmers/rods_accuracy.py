"""How many steps a stroke of rods gets, and what its errors come to. docs/rods.md says how the factors were fitted."""

import numpy as np

from purcell_fast.arrays import Bools, Column, Columns, Floats, Ints
from purcell_fast.gaits.curves import Curve
from purcell_fast.kernels.rods.promise import (
    GAIN_COUNTS,
    PERIOD_GAIN_COUNTS,
    PERIOD_SLACK_COUNTS,
    SLACK_COUNTS,
    allowed_errors,
)
from purcell_fast.swimmers import steps as step_rule

# RK4's gap from half the steps overstates its error about 15 times.
_STEP_GAP_COUNTS = 0.25
# Steps are doubled while they take more than this share of the allowed error.
_STEPS_SHARE = 0.15
# What no comparison shows: as shares of the distance and the period, and of how far such a stroke can move, which
# covers where the distance passes through zero.
_FLOOR, _PERIOD_FLOOR, _REACH_FLOOR = 2e-4, 4e-4, 4e-5
# A very short side link stirs the middle link's force on a finer scale than its shapes have, so the solve
# with fewer modes shares the error. This is that error in the period, for a link that has no length.
_STUB_ERROR = 4e-3
# A link is that short up to this many radii, or this share of the swimmer.
_STUB_RADII, _STUB_LENGTH = 2, 1e-3
# Given steps are blamed for a stroke's error only if it has fewer than this many for each radian of amplitude.
_AMPLE_STEPS = 40


def default_steps(curve: Curve, aspect: Floats, eps: Floats, doublings: int = 0) -> Ints:
    """Half of what RK4 needs for seven digits, since the promise is looser."""
    rungs = step_rule.default_rungs(curve, np.array(2.0), aspect, eps).astype(np.int64) - step_rule.DOUBLE
    rungs = np.maximum(rungs, 0) + doublings * step_rule.DOUBLE
    return np.asarray(step_rule.LADDER[np.minimum(rungs, step_rule.TOP_RUNG)])


def need_more_steps(strokes: Column) -> Bools:
    """For an array of the kernel's records. More steps are no help where the modes leave a greater error."""
    allowed, allowed_period = allowed_errors(np.hypot(strokes["displacement"], strokes["drift"]), strokes["period"])
    allowed = np.maximum(allowed, GAIN_COUNTS * strokes["gain"])
    allowed_period = np.maximum(allowed_period, PERIOD_GAIN_COUNTS * strokes["period_gain"])
    limit = _STEPS_SHARE / _STEP_GAP_COUNTS
    coarse = (strokes["step_gap"] > limit * allowed) | (strokes["period_step_gap"] > limit * allowed_period)
    return np.asarray(coarse & (strokes["collides"] == 0))


def errors(strokes: Column, slenderness: float) -> tuple[Floats, Floats]:
    """Return the estimates for displacement and period, from the kernel's records."""
    distance, period = np.hypot(strokes["displacement"], strokes["drift"]), strokes["period"]
    side = np.maximum((1 - strokes["eta"]) / 2 - 1 / slenderness, 0)
    stub = (
        _STUB_ERROR
        * np.maximum(strokes["peak"], 1) ** 2
        / (1 + (side / max(_STUB_RADII / slenderness, _STUB_LENGTH)) ** 3)
    )
    reach = strokes["peak"] ** 2 * side * (side + 2 / slenderness)
    # A stroke moves by the square of a small amplitude, and so does its error: the sums along it mostly cancel.
    of_motion = np.minimum(strokes["peak"], 1) * (GAIN_COUNTS * strokes["gain"] + SLACK_COUNTS * strokes["slack"])
    of_period = PERIOD_GAIN_COUNTS * strokes["period_gain"] + PERIOD_SLACK_COUNTS * strokes["period_slack"]
    return (
        _STEP_GAP_COUNTS * strokes["step_gap"] + of_motion + _FLOOR * distance + (_REACH_FLOOR + stub / 8) * reach,
        _STEP_GAP_COUNTS * strokes["period_step_gap"] + of_period + (_PERIOD_FLOOR + stub) * period,
    )


def short_of_steps(columns: Columns, steps: int | None) -> Ints:
    """The rows that miss the promise for want of given steps. Near contact no steps help, and the columns say so."""
    if steps is None:
        return np.zeros(0, np.int64)
    allowed, allowed_period = allowed_errors(np.hypot(columns["displacement"], columns["drift"]), columns["period"])
    missed = (columns["displacement_error"] > allowed) | (columns["period_error"] > allowed_period)
    few = steps < _AMPLE_STEPS * np.maximum(columns["eps"] * np.maximum(columns["aspect"], 1), 1)
    return np.flatnonzero(missed & few & ~columns["collides"])
