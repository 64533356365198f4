"""Real rods: links with a radius, each of which feels the flow that the others stir up."""

import math

import numpy as np

from purcell_fast.arrays import Floats, Values
from purcell_fast.errors import InputError, named
from purcell_fast.inputs.axes import AXES
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids.fluid import Fluid

# In radii. A link any shorter is wider than it is long.
SHORTEST_LINK = 2


def _straight_drags(slenderness: Floats | float) -> Floats:
    from purcell_fast.kernels.rods.direct import straight_drags

    return straight_drags(slenderness)


class Rods(Fluid):
    name = "real rods"
    axis = "slenderness"

    def resistance(self, body: Body, angles: Floats, values: Values) -> Floats:
        from purcell_fast.kernels.rods import direct
        from purcell_fast.swimmers.fluids import galerkin

        if body.is_purcells:
            found = direct.resistances(body.lengths[..., 1], values[self.axis], angles[..., 0], angles[..., 1])
        else:
            self.check_body(body)
            found = galerkin.resistances(body, values[self.axis], angles)
        return found / _straight_drags(values[self.axis])[..., :1, None]

    def check_body(self, body: Body) -> None:
        """Refuse links that are too short to be rods. The solve for Purcell's body takes any."""
        lengths, radii = np.broadcast_arrays(body.lengths, np.expand_dims(body.radius, -1))
        if body.is_purcells or np.all(lengths >= SHORTEST_LINK * radii * (1 - 1e-9)):
            return
        worst = np.unravel_index(np.argmin(lengths / radii), lengths.shape)
        length, radius = float(lengths[worst]), float(radii[worst])
        remedy = "Use fewer links or more even ones"
        if length * AXES[self.axis].high >= SHORTEST_LINK:
            remedy += f", or at least {named(self.axis, math.ceil(SHORTEST_LINK / length - 1e-9))}"
        # Rounded down, so that a link just too short does not read as long enough.
        in_radii = math.floor(100 * length / radius + 1e-9) / 100
        raise InputError(
            f"Link {worst[-1] + 1} of {body.joints + 1} is {in_radii:g} radii long at slenderness {1 / radius:g}, "
            f"and real rods need {SHORTEST_LINK} or more. {remedy}."
        )

    def unit_of_drag(self, length: float, radius: float, viscosity: float) -> float:
        return viscosity * float(_straight_drags(length / radius)[0])

    @staticmethod
    def drag_ratio(slenderness: Floats) -> Floats:
        """The straight swimmer's drag across its length over that along it."""
        drags = _straight_drags(slenderness)
        return drags[..., 1] / drags[..., 0]
