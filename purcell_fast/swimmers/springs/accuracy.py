"""The tolerances of sprung strokes, and the errors that halving the steps cannot show."""

import numpy as np

from purcell_fast.arrays import Columns, Floats
from purcell_fast.swimmers.springs.linear import SprungStrokes
from purcell_fast.swimmers.springs.mesh import NEGLECTED_LAYERS, thinnest_layers

# The largest error estimates of default steps: in lengths, and as a share of the period.
_DISPLACEMENT_TOLERANCE = 1e-6
_PERIOD_TOLERANCE = 1e-5
# Tables of G and W have errors of their own, so steps on them may leave this many times more.
_LOOSER_ON_TABLES = 20
# What Newton's method and rounding leave, as a share of the motion; and what rounding leaves in W.
_SOLVER_ERROR, _ROUNDING = 1e-11, 1e-15


class _Fitted:
    """`make accuracy` shows the margin of each."""

    # Tables of G and W are good to this share of themselves, and a nearly singular W to this share of its entries.
    table_error, table_noise = 1e-3, 1e-5
    # A stroke of one radian moves about this far, unless its parts cancel.
    usual_distance = 0.04


def unseen_layers(strokes: SprungStrokes) -> Floats:
    """The share of each stroke's power that lies in layers thinner than both of its meshes follow."""
    timetable, (shortest, longest) = strokes.timetable, strokes.layers
    if not timetable.kinks.any():
        return np.zeros(len(shortest))
    unseen = shortest < 2 * thinnest_layers(timetable)[timetable.kinks > 0].max()
    return np.where(unseen, np.minimum(longest * timetable.kinks.sum(), NEGLECTED_LAYERS), 0)


def _of_the_fluid(columns: Columns, tabulated: bool) -> tuple[Floats, Floats]:
    """The errors of displacement and period that come from G and W themselves."""
    period, peak, share = columns["period"], columns["peak_angle"], _Fitted.table_error if tabulated else _SOLVER_ERROR
    distance = np.hypot(columns["displacement"], columns["drift"]) + _Fitted.usual_distance * np.minimum(peak, 1) ** 2
    # Near eta 0 a motion may meet only eta² of the usual drag. Its power is then a difference of nearly equal terms.
    eta, noise, tiny = columns["eta"], _Fitted.table_noise if tabulated else _ROUNDING, np.finfo(float).tiny
    longer = np.maximum(columns["back"], columns["front"])
    power_error = noise * (1 if tabulated else columns["drag_ratio"]) * (2 * longer) ** 3 * peak**2
    of_root = power_error / (period + np.sqrt(power_error) + tiny)
    # It meets less still if one end link is nearly all of the body.
    least_share = eta**2 * np.minimum(2 * (1 - longer), 1)
    cancelled = np.minimum(of_root, (period + 1e-100) * noise / (least_share + 1e-100))
    return share * distance, share * period + cancelled


def unseen_errors(columns: Columns, layers: Floats, tabulated: bool) -> dict[str, Floats]:
    displacement, period = _of_the_fluid(columns, tabulated)
    return {"displacement_error": displacement, "period_error": period + layers * columns["period"]}


def excess(columns: Columns, tabulated: bool) -> Floats:
    """How many times its tolerance the larger error estimate is."""
    (displacement, period), looser = _of_the_fluid(columns, tabulated), _LOOSER_ON_TABLES if tabulated else 1
    tolerance = np.maximum(looser * _PERIOD_TOLERANCE * columns["period"], period) + np.finfo(float).tiny
    over: Floats = np.maximum(
        (columns["displacement_error"] - tabulated * displacement) / (looser * _DISPLACEMENT_TOLERANCE),
        (columns["period_error"] - period) / tolerance,
    )
    return over
