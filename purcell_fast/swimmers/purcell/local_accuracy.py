"""Local drag's first guess of the steps, its error estimates and their tolerances.

With default steps the results at h and 2h are extrapolated to h = 0, so fewer are needed than plain RK4 would take.
"""

from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Bools, Column, Columns, Floats, Ints, Values
from purcell_fast.gaits.gait import CIRCLE, SQUARE, Gait, curve_of, same_path
from purcell_fast.kernels.purcell.layout import Weights
from purcell_fast.spans import FULL_CYCLE
from purcell_fast.swimmers.steps import Excess, joint_travel, level_of, sharpness

MOST_DOUBLINGS = 5
# Halving RK4's step divides its error by 16, so a fifteenth of the gap is what the fine result still lacks.
_RICHARDSON = 1 / 15
# Below this eta the period converges more slowly, and is promised only to 1e-5.
_THIN_ETA = 0.1


class _Fitted:
    """`make accuracy` shows the margin of each. They were checked most densely on the everyday strokes."""

    # Steps: times travel^(9/8) for everyday strokes, and travel^(5/4) for others.
    everyday_steps, steps = 2.7, 2.4
    curved_steps, more_curved_steps = 22, 17  # for each harmonic: plain, and times √travel
    full_cycle_factor, stall_factor = 1.1, 1.5
    # The everyday circle's steps: plain, and times the travel. Its period needs more below one eta, and all of it
    # needs fewer above another.
    circle_steps, more_circle_steps = 26, 3.6
    short_eta, short_factor, long_eta, long_factor = 0.03, 1.75, 0.6, 0.65
    # The weights in the error estimates, which `Weights` explains. The first is of the gap that is extrapolated.
    motion_gap, motion_sideways, motion_difference = 0.8, 0.3, 6e-4
    polygon_gap, polygon_difference = 0.01, 0.008
    circle_gap, curve_gap, curve_difference = 0.4, 0.5, 2e-4
    stall_gap, stall_difference = 0.6, 0.015
    # An estimate is some 20 times the true error. For everyday strokes that is checked densely, so their estimates may
    # reach these values while their true errors stay within 1e-7, and within 1e-5 in the period at a thin eta.
    everyday_tolerance, everyday_thin_tolerance = 1.2e-6, 1e-5


class Tolerances(NamedTuple):
    motion: Floats | float
    period: Floats | float
    thin_period: Floats | float


# For other strokes the estimates alone must vouch for the promise.
_STRICT = Tolerances(8e-8, 1e-7, 4e-6)
# For the warning on given steps. Without extrapolation, an estimate is about 15 times the true error.
PLAIN = Tolerances(1.2e-6, 1.2e-6, 2e-5)


def weights_for(gait: Gait, extrapolated: bool) -> Weights:
    curve, fit = curve_of(gait), _Fitted
    motion = (_RICHARDSON, fit.motion_gap * _RICHARDSON) if extrapolated else (0.0, 1.0)
    if not curve.harmonic:
        extrapolation, gap, difference = _RICHARDSON, fit.polygon_gap, fit.polygon_difference
    # Round a smooth loop Simpson's rule converges faster than any power, and the coarse result could only spoil it.
    elif curve.may_stall:
        extrapolation, gap, difference = 0.0, fit.stall_gap, fit.stall_difference
    else:
        extrapolation, gap, difference = (
            0.0,
            fit.circle_gap if same_path(gait, CIRCLE) else fit.curve_gap,
            fit.curve_difference,
        )
    period = (extrapolation, gap) if extrapolated else (0.0, 1.0)
    return Weights(*motion, fit.motion_sideways, fit.motion_difference, *period, difference)


def is_everyday(gait: Gait, values: Values) -> Bools:
    """The square and the circle, at drag ratios from 1 to 2 and eps up to π."""
    built_in, ratio = same_path(gait, SQUARE) or same_path(gait, CIRCLE), values["drag_ratio"]
    return np.asarray(built_in & (ratio >= 1) & (ratio <= 2) & (values["aspect"] == 1) & (values["eps"] <= np.pi))


def circle_bands(eta: Floats | float) -> Column:
    """0, 1 or 2, for a middle link that is short, usual or long."""
    return np.asarray(np.add(eta >= _Fitted.short_eta, eta >= _Fitted.long_eta, dtype=np.int8))


def first_levels(gait: Gait, values: Values) -> Column:
    curve, fit = curve_of(gait), _Fitted
    travel = joint_travel(curve, values["aspect"], values["eps"])
    with np.errstate(over="ignore", invalid="ignore"):
        # Square roots are faster than other powers.
        root = np.sqrt(travel)
        steps = fit.everyday_steps * travel * np.sqrt(np.sqrt(root))
        if not (everyday := is_everyday(gait, values)).all():
            sharper = np.sqrt(np.minimum(sharpness(values["drag_ratio"]), 256))
            steps = np.where(everyday, steps, fit.steps * travel * np.sqrt(root) * sharper)
        if curve.harmonic:
            steps = np.maximum(steps, (fit.curved_steps + fit.more_curved_steps * root) * curve.harmonic)
        if same_path(gait, CIRCLE):
            factor = np.array([fit.short_factor, 1, fit.long_factor])[circle_bands(values.get("eta", 0))]
            steps = np.where(everyday, factor * (fit.circle_steps + fit.more_circle_steps * travel), steps)
        steps = steps * (fit.full_cycle_factor if curve.span == FULL_CYCLE else 1)
        return level_of(steps * (fit.stall_factor if curve.may_stall else 1))


def tolerances(everyday: Bools, counts: Ints) -> Tolerances:
    """For groups of so many strokes each."""
    loose = Tolerances(_Fitted.everyday_tolerance, _Fitted.everyday_tolerance, _Fitted.everyday_thin_tolerance)
    if everyday.all() or not everyday.any():
        return loose if everyday.all() else _STRICT
    return Tolerances(*np.array([_STRICT, loose])[everyday.astype(int)].repeat(counts, axis=0).T)


def excess(columns: Columns, allowed: Tolerances) -> Excess:
    motion, period = columns["displacement_error"], columns["period_error"]
    # Nearly all strokes pass this quick test.
    places = np.flatnonzero(~((motion <= allowed.motion) & (period <= allowed.period)))
    of_motion, of_period, of_thin_period = (each[places] if isinstance(each, np.ndarray) else each for each in allowed)
    of_period = np.where(columns["eta"][places] < _THIN_ETA, of_thin_period, of_period)
    with np.errstate(over="ignore"):
        return Excess(places, np.maximum(motion[places] / of_motion, period[places] / of_period))
