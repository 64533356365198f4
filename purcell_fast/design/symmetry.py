"""The symmetries within which gaits are sought, and what makes such a gait a single loop.

A path is p(t) = (u, w), the half sum and half difference of the joint angles, for t from 0 to 2π. The loop
(cos t, sin t) runs clockwise in the plane of the joint angles, as the built-in gaits do. More joints have
several such pairs of modes, each with the same symmetry.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.swimmers.body import Body

# How far a loop keeps from its centre, and how briskly it goes round, beside the plain loop of size 1.
NECK, _SWEEP = 0.01, 1e-3


class Image(NamedTuple):
    """p(sense · t + shift · π) = signs · p(t)."""

    sense: int
    shift: int
    signs: tuple[int, int]


_MIRROR_W, _MIRROR_U, _HALF_TURN = Image(-1, 0, (1, -1)), Image(-1, 1, (-1, 1)), Image(1, 1, (-1, -1))
_RETRACED = Image(-1, 1, (-1, -1))


def _sweeps(points: Floats) -> Floats:
    return points[..., 0, :-1] * points[..., 1, 1:] - points[..., 1, :-1] * points[..., 0, 1:]


@dataclass(frozen=True)
class Symmetry:
    name: str
    images: tuple[Image, ...]
    first: float = 0.0  # where the arc begins whose images make the whole path
    free_centre: tuple[int, int] = (0, 0)  # whether the centre may move along u and along w
    lobes: int = 1

    @property
    def quarters(self) -> int:
        return 4 // (len(self.images) + 1)

    def arc(self, count: int) -> Floats:
        """Even steps along the arc, `count` to a quarter."""
        return self.first + np.linspace(0, self.quarters * np.pi / 2, self.quarters * count + 1)

    def plain(self, t: Floats) -> Floats:
        return np.array([np.cos(t), np.sin(self.lobes * t)])

    def allows(self, coordinate: int, order: int, is_sine: bool) -> bool:
        return all(
            (sense if is_sine else 1) * (-1) ** (order * shift) == signs[coordinate]
            for sense, shift, signs in self.images
        )

    def symmetric_part(self, points: Floats) -> Floats:
        """For points at even steps of t round the whole path, shape (..., 2, count)."""
        count = points.shape[-1]
        copies = [
            np.array(signs)[:, None] * points[..., (sense * np.arange(count) + shift * count // 2) % count]
            for sense, shift, signs in self.images
        ]
        return np.asarray(np.mean([points, *copies], axis=0))

    def about_centre(self, points: Floats) -> Floats:
        """Points along the arc, shape (..., 2, count), as seen from the centre. An eight's centre is left out."""
        if self.lobes == 2:
            return points[..., int(self.quarters == 2) : -1]
        opposite = points[..., [points.shape[-1] // 2 if self.quarters == 4 else -1]]
        return np.asarray(points - np.array(self.free_centre)[:, None] * (points[..., :1] + opposite) / 2)

    def loop_constraints(self, t: Floats, points: Floats, margin: float = 1) -> Floats:
        """Positive throughout if the arc goes steadily round its centre, and no more than once.

        Every ray from the centre then meets the path once, so it cannot cross itself, but for an eight's middle.
        """
        seen, plain = self.about_centre(points), self.about_centre(self.plain(t))
        outward = plain if self.lobes == 1 else np.array([[1.0], [0]])
        facing = ((seen - margin * NECK * plain) * outward).sum(axis=-2)
        return np.concatenate([facing, (_sweeps(seen) - margin * _SWEEP * _sweeps(plain)) / (t[1] - t[0])], axis=-1)

    def is_pinched(self, points: Floats) -> bool:
        """Whether the arc meets `loop_constraints`: it has a neck, or a stretch that heads straight for the centre."""
        seen = self.about_centre(points)
        radii, edges = np.hypot(*seen), np.hypot(*np.diff(seen))
        radial = _sweeps(seen) < NECK * edges * radii[1:]
        return self.lobes == 1 and bool(radii.min() < 2 * NECK or edges[radial].sum() > 0.02 * edges.sum())


# The first three cannot turn the swimmer, so their distance is the same from any start.
BUILT_IN = Symmetry("both mirrors", (_MIRROR_W, _MIRROR_U, _HALF_TURN))
HALF_TURN = Symmetry("half turn", (_HALF_TURN,))
OFF_CENTRE = Symmetry("one mirror", (_MIRROR_U,), -np.pi / 2, (0, 1))
TURNING = Symmetry("one mirror", (_MIRROR_W,), 0, (1, 0))
EIGHT = Symmetry("figure of eight", (_MIRROR_W, Image(1, 1, (-1, 1)), _RETRACED), lobes=2)
# What is left of those two on a body that differs between its ends.
LOPSIDED = Symmetry("none", (), 0, (1, 1))
LOPSIDED_EIGHT = Symmetry("figure of eight", (_RETRACED,), -np.pi / 2, lobes=2)


def symmetries_for(objective: str, body: Body) -> tuple[Symmetry, ...]:
    """The first is the usual one. The mirrors in u and in w swap the body's ends, so those must be alike."""
    if objective == "rotation":
        return (EIGHT, TURNING) if body.is_symmetric else (LOPSIDED_EIGHT, LOPSIDED)
    return (BUILT_IN, HALF_TURN, OFF_CENTRE) if body.is_symmetric else (HALF_TURN,)
