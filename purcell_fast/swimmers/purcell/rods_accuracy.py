"""The first guess of the steps for real rods, their error estimates and the tolerances."""

import numpy as np

from purcell_fast.arrays import Column, Columns, Floats, Ints, Values
from purcell_fast.gaits.curves import Curve
from purcell_fast.kernels.rods import accuracy as kernel
from purcell_fast.swimmers.steps import LEVELS_A_DOUBLING, Excess, joint_travel, plain_levels

MOST_DOUBLINGS = 3
# Steps are doubled while they take more than this share of the allowed error.
_STEPS_SHARE = 0.15
# Given steps are blamed for a stroke's error only if it has fewer than this many for each radian of amplitude.
_AMPLE_STEPS = 40


class _Fitted:
    """The weights of the parts of an error estimate. `make accuracy` shows the margin of each."""

    # RK4's gap from half the steps overstates its error about 15 times.
    step_gap = 0.25
    truncation, period_truncation = kernel.TRUNCATION_WEIGHT, kernel.PERIOD_TRUNCATION_WEIGHT
    table, period_table = kernel.TABLE_WEIGHT, kernel.PERIOD_TABLE_WEIGHT
    # What no comparison shows: as shares of the distance and the period, and of how far such a stroke can move, which
    # covers where the distance passes through zero.
    floor, period_floor, scale_floor = 2e-4, 4e-4, 4e-5
    # A very short side link stirs the middle link's force on a finer scale than its basis has, so the solve with fewer
    # modes shares the error. These are that error for a link of no length, in the motion and in the period.
    stub, period_stub = 5e-4, 4e-3
    # A link is that short up to this many radii, or this share of the swimmer.
    stub_radii, stub_length = 2, 1e-3


def first_levels(curve: Curve, values: Values) -> Column:
    """Half the steps that plain RK4 takes under local drag, since the promise is looser."""
    levels = plain_levels(curve, joint_travel(curve, values["aspect"], values["eps"]))
    return np.asarray(np.maximum(levels, LEVELS_A_DOUBLING) - LEVELS_A_DOUBLING)


def _allowed_errors(found: Column | Columns) -> tuple[Floats, Floats]:
    return kernel.allowed_errors(np.hypot(found["displacement"], found["drift"]), found["period"])


def excess(strokes: Column) -> Excess:
    """For the kernel's records. More steps are no help where links collide, or the modes leave a greater error."""
    allowed, allowed_period = _allowed_errors(strokes)
    of_motion = strokes["step_gap"] / np.maximum(allowed, _Fitted.truncation * strokes["truncation_error"])
    allowed_period = np.maximum(allowed_period, _Fitted.period_truncation * strokes["period_truncation_error"])
    of_period = strokes["period_step_gap"] / (allowed_period + np.finfo(float).tiny)
    places = np.flatnonzero(strokes["collides"] == 0)
    return Excess(places, np.maximum(of_motion, of_period)[places] * _Fitted.step_gap / _STEPS_SHARE)


def errors(strokes: Column, slenderness: float) -> tuple[Floats, Floats]:
    """Return the estimates for displacement and period, from the kernel's records."""
    fit, peak, period = _Fitted, strokes["peak"], strokes["period"]
    side = np.maximum((1 - strokes["eta"]) / 2 - 1 / slenderness, 0)
    stubby = np.maximum(peak, 1) ** 2 / (1 + (side / max(fit.stub_radii / slenderness, fit.stub_length)) ** 3)
    # A stroke moves by the square of a small amplitude, and so does its error: the sums along it mostly cancel.
    summed = np.minimum(peak, 1) * (fit.truncation * strokes["truncation_error"] + fit.table * strokes["table_error"])
    scale, distance = peak**2 * side * (side + 2 / slenderness), np.hypot(strokes["displacement"], strokes["drift"])
    of_motion = summed + fit.floor * distance + (fit.scale_floor + fit.stub * stubby) * scale
    of_period = fit.period_truncation * strokes["period_truncation_error"]
    of_period += fit.period_table * strokes["period_table_error"]
    of_period += (fit.period_floor + fit.period_stub * stubby) * period
    return fit.step_gap * strokes["step_gap"] + of_motion, fit.step_gap * strokes["period_step_gap"] + of_period


def short_of_steps(columns: Columns, steps: int | None) -> Ints:
    """The rows that miss the promise for want of given steps. Near contact no steps help, and the columns say so."""
    if steps is None:
        return np.zeros(0, np.int64)
    allowed, allowed_period = _allowed_errors(columns)
    missed = (columns["displacement_error"] > allowed) | (columns["period_error"] > allowed_period)
    few = steps < _AMPLE_STEPS * np.maximum(columns["eps"] * np.maximum(columns["aspect"], 1), 1)
    return np.flatnonzero(missed & few & ~columns["collides"])
