"""A gait at its own pace: where on its curve it stands at each time of a cycle that lasts one unit."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from purcell_fast.arrays import Floats, Ints
from purcell_fast.gaits.curves import ROUNDING, Curve, Polygon
from purcell_fast.gaits.gait import Gait, curve_of, data_of


@dataclass(frozen=True, eq=False)
class Timetable:
    """From one of `times` to the next is a *leg*. In it the curve's parameter runs evenly, or rests for a pause."""

    curve: Curve
    times: Floats
    parameters: Floats

    @classmethod
    def of(cls, curve: Curve, times: Floats | None = None) -> "Timetable":
        """`times` says when a polygon reaches each of its points. Without it the pace is even."""
        if not isinstance(curve, Polygon):
            return cls(curve, np.array([0.0, 1.0]), np.array([0.0, curve.duration]))
        if times is None:
            return cls(curve, curve.knots / curve.duration, curve.knots)
        ends = np.cumsum(curve.edge_times(times))
        lasts = np.diff(ends, prepend=0) > 0
        return cls(curve, np.append(0, ends[lasts]) / ends[-1], np.append(0, curve.point_parameters[1:][lasts]))

    def position(self, time: Floats) -> Floats:
        """Return the angles, shape (*time.shape, joints)."""
        return self.curve.position(np.interp(time, self.times, self.parameters))

    def motion(self, leg: Ints, share: Floats) -> tuple[Floats, Floats]:
        """Return the angles and their rates, at these shares of these legs."""
        start, width = self.parameters[leg], np.diff(self.parameters)[leg]
        t = start + share * width
        return self.curve.joint_motion(t, start + width / 2, width / np.diff(self.times)[leg], 1, 1)

    @cached_property
    def is_mirrored(self) -> bool:
        """Whether s(t + ½) = −s(t)."""
        time = self.curve.landmarks() / self.curve.duration if self.curve.harmonic else self.times
        gaps = self.position(time) + self.position((time + 0.5) % 1)
        return bool(np.abs(gaps).max() <= 16 * ROUNDING * self.curve.size)

    @cached_property
    def kinks(self) -> Floats:
        """For each leg, the squared jump of the rates at its start, over the cycle's mean squared rate."""
        if self.curve.harmonic:
            return np.zeros(1)
        legs = np.arange(len(self.times) - 1)
        rates = self.motion(legs, np.zeros(len(legs)))[1]
        kinks: Floats = ((rates - np.roll(rates, 1, axis=0)) ** 2).sum(axis=1)
        return kinks / float((rates**2).sum(axis=1) @ np.diff(self.times))


@lru_cache(maxsize=16)
def timetable_of(gait: Gait) -> Timetable:
    return Timetable.of(curve_of(gait), data_of(gait).get("times"))
