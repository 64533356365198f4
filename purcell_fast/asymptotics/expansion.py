"""Derive a stroke's series in eps by carrying the expansion through the dynamics.

This is the method of Wiezel & Or, arXiv:1603.02268, section 3, with Gauss quadrature along the gait.
"""

import numpy as np
import pandas as pd

from purcell_fast.arrays import Floats
from purcell_fast.asymptotics.harmonics import sprung_series
from purcell_fast.asymptotics.quadrature import gauss, in_all, so_far
from purcell_fast.asymptotics.truncated import NO_POWER, Series, body_series, efficiency_series
from purcell_fast.errors import InputError
from purcell_fast.gaits.curves import Curve
from purcell_fast.gaits.gait import GaitLike, curve_of
from purcell_fast.inputs.stroke import DriveName, SpringsLike, Stroke
from purcell_fast.inputs.values import ValueLike, as_count
from purcell_fast.kernels.resistance import link_terms
from purcell_fast.spans import FULL_CYCLE, QUARTER_FROM_U
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.drives import model_for
from purcell_fast.swimmers.geometry import metric
from purcell_fast.swimmers.sampling import members

MAX_ORDER = 32
QUANTITIES = ("displacement", "drift", "rotation", "period", "efficiency", "torque_period")

_CURVED_NODES = 16
_MANY_EDGES = 1000
_MOST_BISECTIONS = 24
# Values of one term worked on at a time, to stay in the cache.
_BLOCK = 2**13


def _joint_motion(curve: Curve, aspect: float, starts: Floats, widths: Floats, count: int) -> tuple[Floats, Floats]:
    """Return the joints' angles and their rates for panels of length 1, each of shape (2, panels, count)."""
    t = starts[:, None] + widths[:, None] * gauss(count)[0]
    angles, rates = curve.joint_motion(t, t, widths[:, None], 1, aspect)
    return np.moveaxis(angles, -1, 0), np.moveaxis(rates, -1, 0)


def _cut(knots: Floats, widest: float) -> tuple[Floats, Floats]:
    pieces = np.ceil(np.diff(knots) / widest).astype(int)
    piece, within = members(pieces)
    widths = (np.diff(knots) / pieces)[piece]
    return knots[piece] + within * widths, widths


def _panels(curve: Curve, eta: Floats, drag_ratio: float, aspect: float, order: int) -> tuple[Floats, Floats, int]:
    """Return the panels' starts and widths, and the nodes on each."""
    if not curve.harmonic:
        # Along a straight edge each integrand is a polynomial, which `order` nodes integrate exactly.
        if len(curve.knots) < _MANY_EDGES:
            return *_cut(curve.knots, curve.duration), order + 1
        return *_cut(curve.knots, curve.duration / (2 * _MANY_EDGES)), 4
    straight = metric(eta, 0, 0, drag_ratio)

    def period(starts: Floats, widths: Floats) -> Floats:
        rates = _joint_motion(curve, aspect, starts, widths, _CURVED_NODES)[1]
        power = np.einsum("eij,ipn,jpn->epn", straight, rates, rates)
        return np.asarray(np.sqrt(np.abs(power)) @ gauss(_CURVED_NODES)[1])

    # √power has near-kinks, where the leading term of the power nearly vanishes. Bisect toward them.
    starts, widths = _cut(curve.knots, 4 / (order * curve.harmonic))
    tolerance = 1e-14 * period(starts, widths).sum(axis=1, keepdims=True)
    edges = [starts, curve.knots[-1:]]
    for _ in range(_MOST_BISECTIONS):
        middles, halves = starts + widths / 2, widths / 2
        edges.append(middles)
        rough = (np.abs(period(starts, halves) + period(middles, halves) - period(starts, widths)) > tolerance).any(0)
        starts, widths = np.append(starts[rough], middles[rough]), np.tile(halves[rough], 2)
        if not 0 < len(starts) < 10**4:
            break
    bounds = np.unique(np.concatenate(edges))
    return bounds[:-1], np.diff(bounds), _CURVED_NODES


def _integrate(curve: Curve, eta: Floats, drag_ratio: float, aspect: float, order: int) -> list[Series]:
    """Return x, y, θ, the period and the torque period. Each term has the shape of `eta`."""
    starts, widths, count = _panels(curve, eta, drag_ratio, aspect, order)
    links = link_terms(eta[:, None, None], np.array(drag_ratio))
    totals = [Series([0] * (order + 1))] * 5
    size = max(_BLOCK // (count * len(eta)), 1)
    for first in range(0, len(starts), size):
        shape, rates = _joint_motion(curve, aspect, starts[first : first + size], widths[first : first + size], count)
        vx, vy, omega, power = body_series(links, shape, rates, order, 1.0)
        cos, sin = (omega.map(so_far) + totals[2].map(lambda angle: angle[:, None, None])).cos_sin(1.0)
        fastest = np.maximum(np.abs(rates).max(axis=0), np.finfo(float).tiny)
        root = power.shifted(-1).sqrt(NO_POWER * links.swing * links.arm * fastest**2).shifted(1)
        parts = (cos * vx - sin * vy, sin * vx + cos * vy, omega, root, power * (1 / fastest))
        totals = [t + part.map(in_all) for t, part in zip(totals, parts, strict=True)]
    return totals


def coefficients(curve: Curve, eta: Floats, drag_ratio: float, aspect: float, order: int) -> dict[str, Floats]:
    """Return each of QUANTITIES with shape (order + 1, len(eta))."""
    x, y, theta, period, torque = _integrate(curve, eta, drag_ratio, aspect, max(order, 2))
    # A closed path cancels these terms, and symmetry others; they would be left as rounding.
    y.terms[1] = theta.terms[1] = 0
    if curve.span != FULL_CYCLE:
        theta = theta * 0
        y = y * 0 if curve.span == QUARTER_FROM_U else y
    efficiency = efficiency_series(x, y, period)
    found = {
        name: np.array([term + np.zeros_like(eta) for term in part.terms[: order + 1]])
        for name, part in zip(QUANTITIES, (x, y, theta, period, efficiency, torque), strict=True)
    }
    if not curve.moves_one_joint(aspect):
        found["torque_period"][:] = np.nan
    return found


def series(
    gait: GaitLike,
    eta: ValueLike,
    order: int = 4,
    drag_ratio: ValueLike = 2,
    aspect: ValueLike = 1,
    *,
    stiffness: ValueLike | None = None,
    springs: SpringsLike | None = None,
    drive: DriveName | None = None,
) -> pd.DataFrame:
    """Return the coefficients of a stroke's results in powers of eps, from 0 up to `order`, indexed by the power.

    With `stiffness` or `drive="torque"`, the table also has `mean_power` and each joint's harmonics: the row of
    epsⁿ adds `phi1_amplitude_k` · cos(2πkt + `phi1_phase_k`) to joint 1. The series is that of local drag.
    """
    axes = {"eta": eta, "eps": 1, "drag_ratio": drag_ratio, "aspect": aspect, "stiffness": stiffness}
    stroke = Stroke.of(gait, {**axes, "springs": springs, "drive": drive})
    values, order = stroke.values, as_count("order", order, 1, MAX_ORDER)
    if curve_of(stroke.gait).joints != 2:
        Body.like({"links": stroke.curve.joints + 1}, stroke.settings).require_purcells("The series")
    with np.errstate(all="ignore"):
        if not model_for(values, stroke.settings).follows_gait:
            table = sprung_series(stroke, order)
        else:
            found = coefficients(stroke.curve, np.array([values["eta"]]), values["drag_ratio"], values["aspect"], order)
            table = pd.DataFrame({name: terms[:, 0] for name, terms in found.items()})
    if not np.isfinite(table[["period", "efficiency"]].to_numpy()).all():
        raise InputError("The series overflows float64. Use a drag ratio and an aspect nearer 1, or a lower order.")
    return table.rename_axis("power")
