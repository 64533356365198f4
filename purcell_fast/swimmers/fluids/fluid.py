"""What a fluid must say, and what follows from it.

With body velocity v = (vx, vy, ω), the fluid takes the power qᵀ R q from the motion q = (v, φ̇). A free swimmer feels
no net force or moment, so with

    R = | R_bb   R_bu |        v = G φ̇,  G = −R_bb⁻¹ R_bu;        the torques are W φ̇,  W = R_uu + R_buᵀ G
        | R_buᵀ  R_uu |

(Wiezel & Or, arXiv:1603.02268, section 2). G is called the connection, and W the metric.
"""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from purcell_fast.arrays import Floats, Values
from purcell_fast.errors import InputError
from purcell_fast.swimmers.body import Body

# A torque below this share of its terms is rounding. At eta 0 a motion meets no drag, and a pace would magnify that.
_ROUNDING = 1e-14


class Fluid(ABC):
    name: ClassVar[str]
    # The axis that holds its one parameter.
    axis: ClassVar[str] = "drag_ratio"
    # A closed form is quick, and takes complex angles too, which gives its derivatives to rounding.
    is_closed_form: ClassVar[bool] = False
    # In radii. `check_body` may refuse a body with a shorter link.
    shortest_link: ClassVar[float] = 0

    @abstractmethod
    def resistance(self, body: Body, angles: Floats, values: Values) -> Floats:
        """R of the links, shape (..., 3 + joints, 3 + joints), in units of the straight body's drag along itself."""

    @abstractmethod
    def unit_of_drag(self, length: float, radius: float, viscosity: float) -> float:
        """That unit, c_t, for a real swimmer in SI units: force for each unit of length and of speed."""

    @staticmethod
    def drag_ratio(parameter: Floats) -> Floats:
        """The straight swimmer's drag across its length over that along it, at these values of the axis."""
        return parameter

    def check_body(self, body: Body) -> None:  # noqa: B027
        """Refuse a body that this law does not hold for."""

    def connection_and_metric(self, body: Body, values: Values, angles: Floats) -> tuple[Floats, Floats]:
        """G, shape (..., 3, joints), and W, shape (..., joints, joints)."""
        shape, joints = np.broadcast(angles[..., 0], body.lengths[..., 0], *values.values()).shape, body.joints
        # Many shapes go in pieces, to bound the memory. A closed form is fastest on pieces that fit the cache.
        count, size = math.prod(shape), max((2**15 if self.is_closed_form else 2**23) // (3 + joints) ** 2, 1)
        if count <= size:
            return self._derive(body, values, angles)

        def pieces(array: Floats | float, *inner: int) -> list[Floats]:
            if np.size(array) == math.prod(inner):
                return [np.reshape(array, inner)] * -(-count // size)
            return np.split(np.broadcast_to(array, shape + inner).reshape(count, *inner), range(size, count, size))

        bodies = map(Body, pieces(body.lengths, joints + 1), pieces(body.payload), pieces(body.radius))
        inputs = (dict(zip(values, each, strict=True)) for each in zip(*map(pieces, values.values()), strict=True))
        found = zip(*map(self._derive, bodies, inputs, pieces(angles, joints)), strict=True)
        connection, metric = (np.concatenate(parts).reshape(*shape, -1, joints) for parts in found)
        return connection, metric

    def _derive(self, body: Body, values: Values, angles: Floats) -> tuple[Floats, Floats]:
        resistance = self.resistance(body, angles, values)
        if np.any(body.payload) or np.ndim(body.payload):
            tip = body.jacobian(angles)[..., -1, :]
            resistance = resistance + np.expand_dims(body.payload, (-2, -1)) * (tip.mT @ tip)
        r_bb, r_bu, r_uu = resistance[..., :3, :3], resistance[..., :3, 3:], resistance[..., 3:, 3:]
        try:
            connection = np.asarray(-np.linalg.solve(r_bb, r_bu))
        except np.linalg.LinAlgError:
            raise InputError("The resistance overflows float64's precision. Use a drag ratio nearer 1.") from None
        metric = r_uu + r_bu.mT @ connection
        return connection, (metric + metric.mT) / 2

    def metric(self, body: Body, values: Values, angles: Floats) -> Floats:
        return self.connection_and_metric(body, values, angles)[1]

    def velocity_and_torques(self, body: Body, values: Values, angles: Floats, rates: Floats) -> tuple[Floats, Floats]:
        connection, metric = self.connection_and_metric(body, values, angles)
        torques, scale = (metric @ rates[..., None])[..., 0], (np.abs(metric) @ np.abs(rates)[..., None])[..., 0]
        return (connection @ rates[..., None])[..., 0], np.where(np.abs(torques) < _ROUNDING * scale, 0, torques)
