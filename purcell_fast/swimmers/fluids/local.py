"""Local drag, or resistive force theory: each piece of a link meets a drag that depends on its own velocity alone.

For each unit of length the drag is 1 along the link and k, the drag ratio, across it. So a link of length l, whose
centre moves at v∥ along it and v⊥ across it while it turns at the rate Ω, takes the power

    l v∥² + k l v⊥² + k l³ Ω² / 12

(Wiezel & Or, arXiv:1603.02268, section 2.1). Each of the three rates is a row of numbers times the motion q.
"""

import math

import numpy as np

from purcell_fast.arrays import Floats, Values
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids.fluid import Fluid


class LocalDrag(Fluid):
    name = "local drag"
    is_closed_form = True

    def resistance(self, body: Body, angles: Floats, values: Values) -> Floats:
        ends, link_angles = body.jacobian(angles), body.link_angles(angles)[..., None]
        vx, vy = np.moveaxis(ends[..., :-1, :] + ends[..., 1:, :], -3, 0) / 2
        cos, sin = np.cos(link_angles), np.sin(link_angles)
        length, k = body.lengths[..., None], np.expand_dims(values["drag_ratio"], (-2, -1))
        terms = ((length, cos * vx + sin * vy), (k * length, cos * vy - sin * vx), (k * length**3 / 12, body.turns))
        return np.asarray(sum(rate.mT @ (drag * rate) for drag, rate in terms))

    def unit_of_drag(self, length: float, radius: float, viscosity: float) -> float:
        return 2 * math.pi * viscosity / math.log(length / radius)
