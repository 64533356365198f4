"""The same gait, begun where the swimmer is most nearly a U. That point depends on the loop alone."""

from functools import lru_cache

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.gaits.curves import Curve, Polygon
from purcell_fast.gaits.gait import Gait, curve_of, data_of

# Points that differ by less than this share of the gait's size are equally good.
_TIE = 1e-9


def _standard_start(curve: Curve) -> float:
    """The point nearest φ1 = φ2; of several, that with the largest angles; and then that at which w falls fastest.

    u is the joints' mean angle, and w how much more the back ones bend than the front ones: (φ1 − φ2)/2 for two.
    """
    weights = np.array([np.ones(curve.joints), np.linspace(1, -1, curve.joints)]) / curve.joints
    t = np.concatenate([[0], curve.extremes(weights[1:]), curve.zeros(weights[1])]) % curve.duration
    u, w = weights @ curve.position(t).T / curve.size
    du, dw = weights @ curve.velocity(t, t + _TIE * curve.duration).T
    kept = np.ones(len(t), bool)
    for merit in (-np.abs(w), u, -dw / np.maximum(np.hypot(du, dw), _TIE * curve.size)):
        kept &= merit >= merit[kept].max() - _TIE
    return float(t[kept][0])


def _rolled(closed: Floats, edge: int, share: float) -> Floats:
    """Begin and end a closed list of rows part of the way along an edge. A column that does not close rises on."""
    start = closed[edge] + share * (closed[edge + 1] - closed[edge])
    lap = closed[-1] - closed[0]
    return np.vstack([start, closed[edge + 1 :], closed[1 : edge + 1] + lap, start + lap])


@lru_cache(maxsize=16)
def from_standard_start(gait: Gait) -> Gait:
    """The built-in gaits already start there, and such a gait comes back equal."""
    curve, data = curve_of(gait), data_of(gait)
    if (start := _standard_start(curve)) == 0:
        return gait
    if not isinstance(curve, Polygon):
        waves = (data["cos"] - 1j * data["sin"]) * np.exp(1j * start * np.arange(len(data["cos"])))[:, None]
        return Gait.fourier(waves[1:].real, -waves[1:].imag, mean=waves[0].real, name=gait.name)
    reached, lengths = curve.point_parameters, np.diff(curve.point_parameters)
    edge = int(np.searchsorted(reached, start, side="right")) - 1
    share = (start - reached[edge]) / lengths[edge]
    points = _rolled(np.vstack([data["points"], data["points"][:1]]), edge, share)
    if "times" not in data:
        return Gait.polygon(points, name=gait.name)
    times = _rolled(np.cumsum([0, *curve.edge_times(data["times"])])[:, None], edge, share)[:, 0]
    # Rounding may leave two points at one time.
    apart = np.diff(times, prepend=-np.inf) > 0
    return Gait.polygon(points[apart], times=times[apart], name=gait.name)
