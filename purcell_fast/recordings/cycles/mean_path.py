"""The mean of a recording's aligned cycles: a Fourier series, or a polygon where that fits better."""

import warnings
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Column, Floats
from purcell_fast.gaits.gait import Gait, data_of
from purcell_fast.recordings.cycles.averaging import highest_order, waves
from purcell_fast.recordings.cycles.corners import Corners, polygons
from purcell_fast.swimmers.standard_start import from_standard_start

# The polygon through so many points has a circle's area to 1e-4.
_POINTS = 256
# A series with no more harmonics than this has no corners.
_SMOOTH = 4


class MeanPath(NamedTuple):
    phases: Floats  # from 0 to 1, and 0 is the standard start
    angles: Floats  # of the joints; the last row repeats the first
    start: float  # the samples' phase there
    kind: str


def _criterion(misses: Floats, parameters: float) -> float:
    """The Bayesian information criterion, for one column and its parameters."""
    return float(len(misses) * np.log(np.mean(misses**2) + 1e-12) + parameters * np.log(len(misses)))


def _better_polygon(phases: Floats, tilts: Floats, series: Column) -> Corners | None:
    to_beat = _criterion(tilts - (waves(phases, len(series) - 1) @ series).real, 2 * len(series) - 1)
    rivals = polygons(phases, tilts) if len(series) > _SMOOTH + 1 else []
    # A corner's phase is shared by the joints.
    each = 1 + 1 / (tilts.shape[1] - 1)
    criteria = [_criterion(tilts - rival.at(phases), each * len(rival.phases)) for rival in rivals]
    return rivals[int(np.argmin(criteria))] if min(criteria, default=np.inf) < to_beat else None


def _question_sampling(series: Column, phases: Floats) -> None:
    # Each harmonic's part in the mean squared rate.
    rates, most = (np.arange(len(series)) * np.linalg.norm(series, axis=1)) ** 2, highest_order(phases)
    if most < 3 or rates[1 + 3 * most // 4 :].sum() > 0.015 * rates.sum():
        cause = "The frames are too far apart to show the gait's sharpest turns, if it has any"
        warnings.warn(f"{cause}. That may spoil its efficiency. Record more frames in a cycle.", stacklevel=5)


def mean_path(phases: Floats, tilts: Floats, series: Column) -> MeanPath:
    """`tilts` holds the links' angles against their mean, and `series` is fitted to them."""
    moments = np.arange(_POINTS) / _POINTS
    if polygon := _better_polygon(phases, tilts, series):
        moments = np.unique(np.append(moments, polygon.phases % 1).round(9) % 1)
        angles, kind = np.diff(polygon.at(moments)), f"a polygon with {len(polygon.phases)} corners"
    else:
        _question_sampling(series, phases)
        angles, kind = np.diff((waves(moments, len(series) - 1) @ series).real), f"harmonics up to {len(series) - 1}"
    angles, moments = np.vstack([angles, angles[:1]]), np.append(moments, 1)
    rolled = data_of(from_standard_start(Gait.polygon(angles, times=moments)))
    return MeanPath(rolled["times"] - rolled["times"][0], rolled["points"], float(rolled["times"][0]), kind)
