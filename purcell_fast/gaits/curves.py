"""Closed curves in the plane of joint angles, cut into smooth pieces.

Positions are (u, w) = ((s1 + s2)/2, (s1 − s2)/2). In these the swimmer's two mirror symmetries are the axes,
and aspect scales w.
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from purcell_fast.arrays import Bools, Floats
from purcell_fast.spans import FULL_CYCLE, QUARTER_FROM_S, QUARTER_FROM_U

# A departure from symmetry below this, relative to the gait's size, is rounding.
ROUNDING = 1e-12
# Below this share of their mean speed, the joints count as nearly stopped.
_STALL = 0.3


def to_modes(angles: Floats) -> Floats:
    """(..., 2) of (s1, s2) → (2, ...) of (u, w)."""
    return np.stack([angles[..., 0] + angles[..., 1], angles[..., 0] - angles[..., 1]]) / 2


class Curve(ABC):
    """A parameter t runs from 0 to `duration`. The curve is smooth between neighbouring `knots`."""

    duration: float
    knots: Floats
    size: float  # the scale of its angles
    length: float  # the joints' total travel, ∮ |ds1| + |ds2|
    harmonic: float  # how fast its direction changes within a piece: 0 for straight lines, 1 for the circle

    @abstractmethod
    def position(self, t: Floats) -> Floats:
        """Return (u, w), shape (2, *t.shape)."""

    @abstractmethod
    def velocity(self, t: Floats, inside: Floats) -> Floats:
        """`inside` is any parameter strictly within the same piece; it picks the side of a corner."""

    @abstractmethod
    def landmarks(self) -> Floats:
        """Parameters that fix the curve: two curves of this kind that agree at them all agree everywhere."""

    @abstractmethod
    def extremes(self) -> Floats:
        """Parameters at which a joint may peak or the curve crosses φ1 = φ2."""

    def widest_angle(self, aspect: float) -> float:
        """The largest size that a joint's angle reaches at eps = 1. Between a curve's samples it may be 1e-6 more."""
        u, w = self.position(np.append(self.knots, np.linspace(0, self.duration, int(4096 * self.harmonic))))
        return float((np.abs(u) + aspect * np.abs(w)).max())

    def nearest_diagonal(self) -> Floats:
        """Parameters among which are all those at which |w| is least."""
        return self.extremes()

    @property
    def one_joint_aspect(self) -> float | None:
        """The aspect at which the gait moves one joint at a time, if there is one."""
        return None

    def moves_one_joint(self, aspect: Floats | float) -> Bools:
        return np.asarray(np.abs(aspect - np.float64(self.one_joint_aspect or np.nan)) <= 8 * ROUNDING)

    @property
    def may_stall(self) -> bool:
        """Whether the joints may both nearly stop without a corner, which puts a sharp dip in √power."""
        return False

    @cached_property
    def span(self) -> int:
        """Whether mirroring the first quarter in both axes gives the whole curve, and where it then starts."""
        t = self.landmarks()
        here = self.position(t)
        backward = self.position(self.duration - t)
        opposite = self.position((t + self.duration / 2) % self.duration)
        if np.abs(here + opposite).max() <= ROUNDING * self.size:
            for span, mirror in ((QUARTER_FROM_U, [[1], [-1]]), (QUARTER_FROM_S, [[-1], [1]])):
                if np.abs(here * mirror - backward).max() <= ROUNDING * self.size:
                    return span
        return FULL_CYCLE

    def joint_motion(self, t: Floats, inside: Floats, dt: Floats, eps: float, aspect: float) -> tuple[Floats, Floats]:
        """Return the joints' angles and their rates, each of shape (2, *t.shape), where t moves at the rate `dt`."""
        (u, w), (du, dw) = self.position(t), self.velocity(t, inside) * dt
        return eps * np.array([u + aspect * w, u - aspect * w]), eps * np.array([du + aspect * dw, du - aspect * dw])

    def knots_of(self, span: int) -> Floats:
        if span == FULL_CYCLE:
            return self.knots
        quarter = self.duration / 4
        return np.append(self.knots[self.knots < quarter * (1 - ROUNDING)], quarter)


class Polygon(Curve):
    """Straight edges, with t the distance along them."""

    harmonic = 0.0

    def __init__(self, points: Floats) -> None:
        self.size = float(np.abs(points).max())
        closed = np.vstack([points, points[:1]])
        lengths = np.hypot(*np.diff(closed, axis=0).T)
        self.point_parameters = np.append(0, np.cumsum(lengths))
        moves = lengths > ROUNDING * lengths.sum()
        self.knots = np.append(0, self.point_parameters[1:][moves])
        self.duration = float(self.knots[-1])
        self._corners = to_modes(np.vstack([closed[:-1][moves], closed[:-1][moves][:1]]))
        self._edges = np.diff(self._corners)
        self.length = float(2 * np.abs(self._edges).max(axis=0).sum())

    def position(self, t: Floats) -> Floats:
        return np.stack([np.interp(t, self.knots, row) for row in self._corners])

    def velocity(self, t: Floats, inside: Floats) -> Floats:
        edge = np.clip(np.searchsorted(self.knots, inside, side="right") - 1, 0, len(self.knots) - 2)
        return self._edges[:, edge] / np.diff(self.knots)[edge]

    def landmarks(self) -> Floats:
        return np.concatenate([self.knots, (self.knots + self.duration / 2) % self.duration])

    def extremes(self) -> Floats:
        before, after = self._corners[1, :-1], self._corners[1, 1:]
        crosses = before * after < 0
        share = before[crosses] / (before - after)[crosses]
        return np.append(self.knots, self.knots[:-1][crosses] + share * np.diff(self.knots)[crosses])

    @cached_property
    def one_joint_aspect(self) -> float | None:
        du, dw = np.abs(self._edges)
        if not (du.any() and dw.any()):
            return None
        aspect = float(du.sum() / dw.sum())
        return aspect if np.abs(du - aspect * dw).max() <= ROUNDING * self.size else None


class Fourier(Curve):
    """Row n of `cos` and `sin`, shape (harmonics + 1, 2), multiplies cos nt and sin nt."""

    duration = 2 * np.pi

    def __init__(self, cos: Floats, sin: Floats) -> None:
        highest = int(np.flatnonzero(np.abs(cos).sum(axis=1) + np.abs(sin).sum(axis=1))[-1])
        self._amplitudes = (to_modes(cos) - 1j * to_modes(sin))[:, : highest + 1]
        self._orders = np.arange(highest + 1)
        self.size = float(np.abs(self._amplitudes).sum())
        t = self.landmarks()
        self.length = float(2 * np.abs(self.velocity(t, t)).max(axis=0).mean() * self.duration)
        # RK4's error follows the fifth derivative.
        strength = np.abs(self._amplitudes).sum(axis=0)
        self.harmonic = float((strength @ self._orders**5.0 / (strength @ self._orders)) ** 0.25)

    @property
    def may_stall(self) -> bool:
        return len(self._orders) > 2 or self.span == FULL_CYCLE

    @cached_property
    def knots(self) -> Floats:  # type: ignore[override]
        # As eta → 0 the power tends to a multiple of (du/dt)², so its root has a kink where u turns round.
        turns = self._zeros(1j * self._orders * self._amplitudes[0], near=0.1)
        # It has one at any eta where both joints nearly stop.
        stalls = self._stalls()
        turns = np.sort([*turns, *(t for t in stalls if np.abs(turns - t).min(initial=1) > 1e-3)])
        turns = turns[(turns > 1e-6) & (turns < self.duration - 1e-6)]
        return np.concatenate([[0], turns[np.diff(turns, prepend=0) > 1e-6], [self.duration]])

    def _stalls(self) -> Floats:
        """Where the speed has a minimum far below its mean."""
        t = np.linspace(0, self.duration, 256 * len(self._orders), endpoint=False)
        squared = np.square(self.velocity(t, t) / self.size).sum(axis=0)
        before, after = np.roll(squared, 1), np.roll(squared, -1)
        low = (squared < before) & (squared <= after) & (squared < _STALL**2 * squared.mean())
        return np.asarray(t[low] + t[1] / 2 * (before - after)[low] / (before + after - 2 * squared)[low])

    def position(self, t: Floats) -> Floats:
        return np.asarray(np.polynomial.polynomial.polyval(np.exp(1j * t), self._amplitudes.T).real)

    def velocity(self, t: Floats, inside: Floats) -> Floats:
        return np.asarray(
            np.polynomial.polynomial.polyval(np.exp(1j * t), (1j * self._orders * self._amplitudes).T).real
        )

    def landmarks(self) -> Floats:
        return np.linspace(0, self.duration, 64 * len(self._orders), endpoint=False)

    def extremes(self) -> Floats:
        du, dw = 1j * self._orders * self._amplitudes
        crossings = [self._zeros(wave, near=1e-3) for wave in (du + dw, du - dw, self._amplitudes[1])]
        return np.concatenate([self.knots, *crossings])

    def nearest_diagonal(self) -> Floats:
        return np.append(self.extremes(), self._zeros(1j * self._orders * self._amplitudes[1], near=1e-3))

    def _zeros(self, wave: Floats, near: float) -> Floats:
        """Where Re Σ wave[n] e^{int} vanishes, or would after a complex shift of t by less than `near`."""
        wave = np.where(np.abs(wave) > 1e-14 * self.size, wave, 0)
        roots = np.roots(np.concatenate([wave[:0:-1], [2 * wave[0].real], wave[1:].conj()]))
        return np.sort(np.angle(roots[np.abs(np.abs(roots) - 1) < near]) % self.duration)
