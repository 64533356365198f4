"""Closed curves of any number of joint angles, cut into smooth pieces. The joints run along an array's last axis."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.polynomial.polynomial import polyval

from purcell_fast.arrays import Bools, Floats
from purcell_fast.spans import FULL_CYCLE, QUARTER_FROM_S, QUARTER_FROM_U, REPEATS

# A departure from symmetry below this, relative to the gait's size, is rounding.
ROUNDING = 1e-12
# Below this share of their mean speed, the joints count as nearly stopped.
_STALL = 0.3


def mirror_parts(angles: Floats) -> tuple[Floats, Floats]:
    """Split shapes into a part that is the same from both ends, like a U, and one that is opposite, like a Z."""
    return (angles + angles[..., ::-1]) / 2, (angles - angles[..., ::-1]) / 2


def stretched(angles: Floats, aspect: float) -> Floats:
    """`aspect` scales the part that is opposite from both ends."""
    return angles + (aspect - 1) * mirror_parts(angles)[1]


class Curve(ABC):
    """A parameter t runs from 0 to `duration`. The curve is smooth between neighbouring `knots`."""

    joints: int
    duration: float
    knots: Floats
    size: float  # the scale of its angles
    length: float  # the joints' total travel, ∮ Σ |ds|
    harmonic: float  # how fast its direction changes within a piece: 0 for straight lines, 1 for the circle

    @abstractmethod
    def position(self, t: Floats) -> Floats:
        """Return the angles, shape (*t.shape, joints)."""

    @abstractmethod
    def velocity(self, t: Floats, inside: Floats) -> Floats:
        """`inside` is any parameter strictly within the same piece; it picks the side of a corner."""

    @abstractmethod
    def landmarks(self) -> Floats:
        """Parameters that fix the curve: two curves of this kind that agree at them all agree everywhere."""

    @abstractmethod
    def extremes(self, sums: Floats) -> Floats:
        """Parameters at which one of these weighted sums of the angles, shape (sums, joints), may peak."""

    @abstractmethod
    def zeros(self, weights: Floats) -> Floats:
        """Parameters at which this weighted sum of the angles passes through zero."""

    def widest_angle(self, aspect: float) -> float:
        """The largest size that a joint's angle reaches at eps = 1. A stretched curve's may be 1e-6 more."""
        sampled = np.append(self.knots, np.linspace(0, self.duration, int(4096 * self.harmonic)))
        t = self.extremes(np.eye(self.joints)) if aspect == 1 else sampled
        return float(np.abs(stretched(self.position(t), aspect)).max())

    @property
    def one_joint_aspect(self) -> float | None:
        """The aspect at which the gait moves one joint at a time, if there is one."""
        return None

    def moves_one_joint(self, aspect: Floats | float) -> Bools:
        return np.asarray(np.abs(aspect - np.float64(self.one_joint_aspect or np.nan)) <= 8 * ROUNDING)

    @property
    def may_stall(self) -> bool:
        """Whether all joints may nearly stop without a corner, which puts a sharp dip in √power."""
        return False

    @cached_property
    def is_mirrored(self) -> bool:
        """Whether its second half is the first with every joint's sign flipped."""
        t = self.landmarks()
        gaps = self.position(t) + self.position((t + self.duration / 2) % self.duration)
        return bool(np.abs(gaps).max() <= ROUNDING * self.size)

    @cached_property
    def span(self) -> int:
        """The part of the curve whose mirror images give the rest. For that of a stroke, see `Body.span`."""
        t = self.landmarks()
        here = self.position(t)
        from_other_end = self.position(self.duration - t)[:, ::-1]
        if self.is_mirrored:
            for span, sign in ((QUARTER_FROM_U, 1), (QUARTER_FROM_S, -1)):
                if np.abs(sign * here - from_other_end).max() <= ROUNDING * self.size:
                    return span
        return FULL_CYCLE

    def joint_motion(self, t: Floats, inside: Floats, dt: Floats, eps: float, aspect: float) -> tuple[Floats, Floats]:
        """Return a stroke's angles and their rates, where t moves at the rate `dt`."""
        rates = self.velocity(t, inside) * dt[..., None]
        return eps * stretched(self.position(t), aspect), eps * stretched(rates, aspect)

    def knots_of(self, span: int) -> Floats:
        if span == FULL_CYCLE:
            return self.knots
        end = self.duration / REPEATS[span]
        return np.append(self.knots[self.knots < end * (1 - ROUNDING)], end)


class Polygon(Curve):
    """Straight edges, with t the distance along them."""

    harmonic = 0.0

    def __init__(self, points: Floats) -> None:
        self.joints, self.size = points.shape[1], float(np.abs(points).max())
        lengths = np.hypot.reduce(np.diff(points, axis=0, append=points[:1]), axis=1)
        self.point_parameters = np.append(0, np.cumsum(lengths))
        # For each point, whether the edge from it is longer than rounding.
        self.moves = lengths > ROUNDING * lengths.sum()
        self.knots = np.append(0, self.point_parameters[1:][self.moves])
        self.duration = float(self.knots[-1])
        self._corners = np.vstack([points[self.moves], points[self.moves][:1]])
        self._edges = np.diff(self._corners, axis=0)
        self.length = float(np.abs(self._edges).sum())

    def position(self, t: Floats) -> Floats:
        return np.stack([np.interp(t, self.knots, joint) for joint in self._corners.T], axis=-1)

    def velocity(self, t: Floats, inside: Floats) -> Floats:
        edge = np.clip(np.searchsorted(self.knots, inside, side="right") - 1, 0, len(self.knots) - 2)
        return self._edges[edge] / np.diff(self.knots)[edge, None]

    def landmarks(self) -> Floats:
        return np.concatenate([self.knots, (self.knots + self.duration / 2) % self.duration])

    def extremes(self, sums: Floats) -> Floats:
        return self.knots

    def zeros(self, weights: Floats) -> Floats:
        before, after = self._corners[:-1] @ weights, self._corners[1:] @ weights
        crosses = before * after < 0
        share = before[crosses] / (before - after)[crosses]
        return np.asarray(self.knots[:-1][crosses] + share * np.diff(self.knots)[crosses])

    def edge_times(self, times: Floats) -> Floats:
        """How long the edge from each point takes, given when each point is reached.

        The closing edge has no time of its own. It takes the median interval, unless the last point is the first.
        """
        waits, (last, end) = np.diff(times), self.point_parameters[-2:]
        return np.append(waits, np.median(waits[waits > 0]) if end - last > 1e-9 * end else 0)

    @cached_property
    def one_joint_aspect(self) -> float | None:
        # Of two joints, one rests along an edge whose two mirror parts are equally large.
        same, opposite = (float(np.abs(part).sum()) for part in mirror_parts(self._edges))
        aspect = same / opposite if self.joints == 2 and same and opposite else 1.0
        second_fastest = np.sort(np.abs(stretched(self._edges, aspect)))[:, -2]
        return aspect if second_fastest.max() <= ROUNDING * self.size else None


class Fourier(Curve):
    """Row n of `cos` and `sin`, shape (harmonics + 1, joints), multiplies cos nt and sin nt."""

    duration = 2 * np.pi

    def __init__(self, cos: Floats, sin: Floats) -> None:
        highest = int(np.flatnonzero(np.abs(cos).sum(axis=1) + np.abs(sin).sum(axis=1)).max(initial=1))
        self._amplitudes = (cos - 1j * sin)[: highest + 1]
        self.joints, self._orders = cos.shape[1], np.arange(highest + 1)
        self._rates = 1j * self._orders[:, None] * self._amplitudes
        strength = np.abs(mirror_parts(self._amplitudes)).sum(axis=0).mean(axis=1)
        # A wave of no wavelengths stands still.
        strength[1] += not strength.any()
        self.size = float(strength.sum())
        t = self.landmarks()
        self.length = float(np.abs(self.velocity(t, t)).sum(axis=1).mean() * self.duration)
        # RK4's error follows the fifth derivative.
        self.harmonic = float((strength @ self._orders**5.0 / (strength @ self._orders)) ** 0.25)

    @property
    def may_stall(self) -> bool:
        return len(self._orders) > 2 or self.span == FULL_CYCLE

    @cached_property
    def knots(self) -> Floats:  # type: ignore[override]
        # As eta → 0 only the joints' mean angle meets drag, so √power has a kink where that turns round.
        turns = self._roots(self._rates.mean(axis=1), near=0.1)
        # It has one at any eta where all joints nearly stop.
        stalls = self._stalls()
        turns = np.sort([*turns, *(t for t in stalls if np.abs(turns - t).min(initial=1) > 1e-3)])
        turns = turns[(turns > 1e-6) & (turns < self.duration - 1e-6)]
        return np.concatenate([[0], turns[np.diff(turns, prepend=0) > 1e-6], [self.duration]])

    def _stalls(self) -> Floats:
        """Where the speed has a minimum far below its mean."""
        t = np.linspace(0, self.duration, 256 * len(self._orders), endpoint=False)
        squared = np.square(self.velocity(t, t) / self.size).sum(axis=1)
        before, after = np.roll(squared, 1), np.roll(squared, -1)
        low = (squared < before) & (squared <= after) & (squared < _STALL**2 * squared.mean())
        return np.asarray(t[low] + t[1] / 2 * (before - after)[low] / (before + after - 2 * squared)[low])

    def position(self, t: Floats) -> Floats:
        return np.asarray(polyval(np.exp(1j * t)[..., None], self._amplitudes, tensor=False).real)

    def velocity(self, t: Floats, inside: Floats) -> Floats:
        return np.asarray(polyval(np.exp(1j * t)[..., None], self._rates, tensor=False).real)

    def landmarks(self) -> Floats:
        return np.linspace(0, self.duration, 64 * len(self._orders), endpoint=False)

    def extremes(self, sums: Floats) -> Floats:
        return np.concatenate([self.knots, *(self._roots(self._rates @ weights) for weights in sums)])

    def zeros(self, weights: Floats) -> Floats:
        return self._roots(self._amplitudes @ weights)

    def _roots(self, wave: Floats, near: float = 1e-3) -> Floats:
        """Where Re Σ wave[n] e^{int} vanishes, or would after a complex shift of t by less than `near`."""
        wave = np.where(np.abs(wave) > 1e-14 * self.size, wave, 0)
        roots = np.roots(np.concatenate([wave[:0:-1], [2 * wave[0].real], wave[1:].conj()]))
        return np.sort(np.angle(roots[np.abs(np.abs(roots) - 1) < near]) % self.duration)
