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

    @abstractmethod
    def resistance(self, body: Body, angles: Floats, values: Values) -> Floats:
        """R of the links, shape (..., 3 + joints, 3 + joints), in units of the straight body's drag along itself."""

    @abstractmethod
    def unit_of_drag(self, length: float, radius: float, viscosity: float) -> float:
        """That unit, c_t, for a real swimmer in SI units: force for each unit of length and of speed."""

    def connection_and_metric(self, values: Values, angles: Floats) -> tuple[Floats, Floats]:
        """G, shape (..., 3, joints), and W, shape (..., joints, joints)."""
        shape, joints = np.broadcast(angles[..., 0], *values.values()).shape, angles.shape[-1]
        # Many shapes go in pieces, to bound the memory. A closed form is fastest on pieces that fit the cache.
        count, size = math.prod(shape), max((2**15 if self.is_closed_form else 2**23) // (3 + joints) ** 2, 1)
        if count <= size:
            return self._derive(values, angles)
        angles = np.broadcast_to(angles, (*shape, joints)).reshape(count, joints)
        varied = {name: np.broadcast_to(each, shape).ravel() for name, each in values.items() if np.size(each) > 1}
        fixed = {name: np.ravel(each)[0] for name, each in values.items()}
        pieces = [
            self._derive(fixed | {name: each[n : n + size] for name, each in varied.items()}, angles[n : n + size])
            for n in range(0, count, size)
        ]
        connection, metric = (np.concatenate(parts).reshape(*shape, -1, joints) for parts in zip(*pieces, strict=True))
        return connection, metric

    def _derive(self, values: Values, angles: Floats) -> tuple[Floats, Floats]:
        body = Body.of(values)
        resistance = self.resistance(body, angles, values)
        if np.any(body.payload):
            tip = body.jacobian(angles)[..., -1, :]
            resistance = resistance + np.expand_dims(body.payload, (-2, -1)) * (tip.mT @ tip)
        r_bb, r_bu, r_uu = resistance[..., :3, :3], resistance[..., :3, 3:], resistance[..., 3:, 3:]
        try:
            connection = np.asarray(-np.linalg.solve(r_bb, r_bu))
        except np.linalg.LinAlgError:
            raise InputError("The resistance overflows float64's precision. Use a drag ratio nearer 1.") from None
        metric = r_uu + r_bu.mT @ connection
        return connection, (metric + metric.mT) / 2

    def metric(self, values: Values, angles: Floats) -> Floats:
        return self.connection_and_metric(values, angles)[1]

    def velocity_and_torques(self, values: Values, angles: Floats, rates: Floats) -> tuple[Floats, Floats]:
        connection, metric = self.connection_and_metric(values, angles)
        torques, scale = (metric @ rates[..., None])[..., 0], (np.abs(metric) @ np.abs(rates)[..., None])[..., 0]
        return (connection @ rates[..., None])[..., 0], np.where(np.abs(torques) < _ROUNDING * scale, 0, torques)
