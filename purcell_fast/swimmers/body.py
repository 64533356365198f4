"""The swimmer's body: a chain of straight links, perhaps with a payload at its front tip.

Links run from the back (−x) to the front (+x), and joint j turns link j + 1 anticlockwise against link j. The body's
own frame is that of the middle link's centre, or of the middle joint if the links are even in number.

Shapes are arrays (..., joints). A body may hold many lengths, which broadcast against them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from purcell_fast.arrays import Column, Floats, Values
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.curves import Curve
from purcell_fast.gaits.gait import Gait, curve_of, is_wave
from purcell_fast.inputs.stroke import Settings
from purcell_fast.spans import FULL_CYCLE, HALF_CYCLE

# Those that `Body.of` reads.
BODY_AXES = ("links", "eta", "skew", "payload", "slenderness")


@cache
def _sums_from_middle(steps: int) -> Floats:
    """The matrix that adds up so many steps from back to front, into one sum more, such that the middle is zero."""
    sums = np.tri(steps + 1, steps, -1)
    return np.asarray(sums - (sums[steps // 2] + sums[(steps + 1) // 2]) / 2)


def inner_share(values: Values, settings: Settings) -> Floats | float:
    """eta. If it is not given, it follows from the lengths, or the links are equal."""
    if settings.link_lengths:
        return sum(settings.link_lengths[1:-1])
    return values["eta"] if "eta" in values else (values.get("links", 3) - 2) / values.get("links", 3)


@dataclass(frozen=True, eq=False)
class Body:
    lengths: Floats  # shape (..., links), which add up to 1
    payload: Floats | float = 0.0  # its drag in every direction
    radius: Floats | float = 0.0  # of the links

    @classmethod
    def of(cls, values: Values, settings: Settings) -> Self:
        """The inner links share `eta` equally, and `skew` moves length from the back link to the front one.

        All values of `links` must be the same.
        """
        inner, eta, skew = settings.links(values) - 2, inner_share(values, settings), values.get("skew", 0)
        lengths = np.broadcast_arrays((1 - eta) * (1 - skew) / 2, *[eta / inner] * inner, (1 - eta) * (1 + skew) / 2)
        shares = np.array(settings.link_lengths) if settings.link_lengths else np.stack(lengths, axis=-1)
        return cls(shares, values.get("payload", 0.0), 1 / values.get("slenderness", np.inf))

    @classmethod
    def like(cls, values: Values, settings: Settings) -> Self:
        """A stand-in, good only for its joints and its symmetry: the most of these bodies, and one that all have."""
        uneven = {name: float(np.any(values.get(name, 0))) / 2 for name in ("skew", "payload")}
        return cls.of({"links": settings.links(values), "eta": 0.5, **uneven}, settings)

    @classmethod
    def at_corners(cls, limits: Values, settings: Settings) -> Iterator[Self]:
        """The bodies at the ends of a sweep's axes, among which is each link at its shortest."""
        ends = {name: limits[name] for name in ("eta", "skew", "payload", "slenderness") if name in limits}
        corners = dict(zip(ends, np.meshgrid(*ends.values()), strict=True))
        return (cls.of({**corners, "links": links}, settings) for links in np.unique(limits.get("links", 3)))

    @property
    def joints(self) -> int:
        return int(self.lengths.shape[-1]) - 1

    @property
    def is_symmetric(self) -> bool:
        """Whether it is the same from both ends."""
        return np.array_equal(self.lengths, self.lengths[..., ::-1]) and not np.any(self.payload)

    def span(self, curve: Curve) -> int:
        """The part of a stroke whose mirror images give the rest. Both gait and body must have the symmetry."""
        if self.is_purcells or (self.is_symmetric and curve.span != FULL_CYCLE):
            return curve.span
        return HALF_CYCLE if curve.is_mirrored else FULL_CYCLE

    @property
    def is_purcells(self) -> bool:
        return self.joints == 2 and self.is_symmetric

    def __str__(self) -> str:
        kind = "a payload" if np.any(self.payload) else "equal ends" if self.is_symmetric else "unequal ends"
        return f"a body of {self.joints + 1} links with {kind}"

    def require_purcells(self, what: str) -> None:
        if not self.is_purcells:
            raise InputError(f"{what} is known only for three links with equal ends, and not for {self}.")

    def check_fits(self, gait: Gait, role: str = "gait") -> None:
        if not is_wave(gait) and (joints := curve_of(gait).joints) != self.joints:
            raise InputError(
                f"The {role} {gait.name} moves {joints} joints, and the body has {self.joints} joints. It fits "
                f"only {named('links', joints + 1)}, while the gait wave fits any number."
            )

    @property
    def turns(self) -> Floats:
        """How fast each link turns in each motion (vx, vy, ω, φ̇1, φ̇2, ...), shape (links, 3 + joints)."""
        turns = np.zeros((self.joints + 1, 3 + self.joints))
        turns[:, 2], turns[:, 3:] = 1, _sums_from_middle(self.joints)
        return turns

    @staticmethod
    def link_angles(angles: Floats) -> Floats:
        return np.asarray(np.inner(angles, _sums_from_middle(angles.shape[-1])))

    def points(self, angles: Floats) -> Column:
        """The back tip, the joints and the front tip as complex numbers, shape (..., links + 1)."""
        links = self.lengths * np.exp(1j * self.link_angles(angles))
        return np.asarray(np.inner(links, _sums_from_middle(self.joints + 1)))

    def centroid(self, points: Column) -> Column:
        """The mean of all the body's points, given those at its tips and joints."""
        return np.asarray(points @ np.convolve(self.lengths, [0.5, 0.5]))

    def mean_frame(self, angles: Floats) -> tuple[Column, Floats]:
        """The centroid and the mean of the links' angles, as the body's own frame sees them."""
        return self.centroid(self.points(angles)), self.link_angles(angles) @ self.lengths

    def point_velocities(self, angles: Floats, rates: Floats, velocity: Floats) -> Column:
        """Of the tips and joints, as complex numbers, when the body's own frame moves at `velocity`: vx, vy and ω."""
        # A link's front end moves against its back end at right angles to it, by its length times its rate of turning.
        swings = Body(self.lengths * (velocity[..., 2:] + self.link_angles(rates))).points(angles)
        return np.asarray(velocity[..., :1] + 1j * (velocity[..., 1:2] + swings))

    def mean_frame_velocity(self, angles: Floats, rates: Floats, velocity: Floats) -> tuple[Column, Floats]:
        """Likewise that of the mean frame, along its own axes, and its rate of turning."""
        points = self.point_velocities(angles, rates, velocity)
        bend, bend_rate = (np.vecdot(self.lengths, self.link_angles(each)) for each in (angles, rates))
        centroid = np.vecdot(self.lengths, points[..., 1:] + points[..., :-1]) / 2
        return centroid * np.exp(-1j * bend), velocity[..., 2] + bend_rate

    def velocities(self, angles: Floats, motions: Floats) -> Floats:
        """The velocity of those points, shape (..., 2, links + 1, count), in motions of shape (..., 3 + joints, count).

        Along a link the velocity is linear, so this gives that of every point of the body.
        """
        link_angles, links = self.link_angles(angles), self.joints + 1
        # How a link's front end moves against its back end.
        swings = self.lengths[..., None, :] * np.stack([-np.sin(link_angles), np.cos(link_angles)], axis=-2)
        swings = swings[..., None] * (self.turns @ motions)[..., None, :, :]
        return np.asarray(_sums_from_middle(links) @ swings + motions[..., :2, None, :])

    def jacobian(self, angles: Floats) -> Floats:
        """Their velocity in each motion (vx, vy, ω, φ̇1, φ̇2, ...), shape (..., 2, links + 1, 3 + joints)."""
        return self.velocities(angles, np.eye(3 + self.joints))
