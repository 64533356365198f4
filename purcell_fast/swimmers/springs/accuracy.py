"""The accuracy that sprung strokes promise, and the errors that halving the steps cannot show."""

import numpy as np

from purcell_fast.arrays import Columns, Floats
from purcell_fast.swimmers.springs.meshes import NEGLECTED_LAYERS, thinnest_layers
from purcell_fast.swimmers.springs.problem import Problem

# The largest error estimates of default steps: in lengths, and as a share of the period.
_DISPLACEMENT_LIMIT = 1e-6
_PERIOD_LIMIT = 1e-5
# Tables of G and W are good to this share of themselves, so steps on them may be this many times rougher.
_TABLE_ERROR = 1e-3
_TABLE_LENIENCE = 20
# What Newton's method and rounding leave, as a share of the motion.
_LEFT_OVER = 1e-11
# A stroke of one radian moves about this far, unless its parts cancel.
_USUAL_DISTANCE = 0.04


def unseen_layers(problem: Problem) -> Floats:
    """The share of each stroke's power that lies in layers thinner than both of its meshes follow."""
    timetable, (shortest, longest) = problem.timetable, problem.layers
    if not timetable.kinks.any():
        return np.zeros(len(shortest))
    unseen = shortest < 2 * thinnest_layers(timetable)[timetable.kinks > 0].max()
    return np.where(unseen, np.minimum(longest * timetable.kinks.sum(), NEGLECTED_LAYERS), 0)


def _of_the_fluid(columns: Columns, tabulated: bool) -> tuple[Floats, Floats]:
    """The errors of displacement and period that come from G and W themselves."""
    period, peak, share = columns["period"], columns["peak_angle"], _TABLE_ERROR if tabulated else _LEFT_OVER
    distance = np.hypot(columns["displacement"], columns["drift"]) + _USUAL_DISTANCE * np.minimum(peak, 1) ** 2
    # Near eta 0 a motion may meet only eta² of the usual drag. Its power is then a difference of nearly equal terms.
    eta, noise, tiny = columns["eta"], 1e-5 if tabulated else 1e-15, np.finfo(float).tiny
    doubt = noise * (1 if tabulated else columns["drag_ratio"]) * (1 - eta) ** 3 * peak**2
    cancelled = np.minimum(doubt / (period + np.sqrt(doubt) + tiny), (period + 1e-100) * noise / (eta**2 + 1e-100))
    return share * distance, share * period + cancelled


def unseen_errors(columns: Columns, layers: Floats, tabulated: bool) -> dict[str, Floats]:
    displacement, period = _of_the_fluid(columns, tabulated)
    return {"displacement_error": displacement, "period_error": period + layers * columns["period"]}


def excess(columns: Columns, tabulated: bool) -> Floats:
    """How many times its limit the larger error estimate is."""
    (displacement, period), lenience = _of_the_fluid(columns, tabulated), _TABLE_LENIENCE if tabulated else 1
    limit = np.maximum(lenience * _PERIOD_LIMIT * columns["period"], period) + np.finfo(float).tiny
    over: Floats = np.maximum(
        (columns["displacement_error"] - tabulated * displacement) / (lenience * _DISPLACEMENT_LIMIT),
        (columns["period_error"] - period) / limit,
    )
    return over
