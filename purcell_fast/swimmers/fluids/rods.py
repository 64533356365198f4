"""Real rods: links with a radius, each of which feels the flow that the others stir up.

A rod is a line of spheres with the mobility of Rotne & Prager, J. Chem. Phys. 50, 4831 (1969), and Yamakawa, J. Chem.
Phys. 53, 436 (1970). Their radius is exp(3/2) / 4 of the rod's, as in Maxian, Mogilner & Donev, Phys. Rev. Fluids 6,
014102 (2021). The line then has the drag of slender-body theory: Keller & Rubinow, J. Fluid Mech. 75, 705 (1976).
"""

import math
import time
from dataclasses import dataclass

import numpy as np

from purcell_fast.arrays import Floats, Values
from purcell_fast.errors import InputError, named, notices
from purcell_fast.inputs.axes import AXES
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids.fluid import Fluid

# In radii. A link any shorter is wider than it is long.
SHORTEST_LINK = 2
# A wait of so many seconds gets a notice.
_LONG = 10
_announced_until = 0.0


def seconds_a_shape(links: Floats | int) -> Floats | float:
    """Roughly, on one core: a part for each pair of links, and Cholesky's."""
    return 1e-5 + 3e-7 * links**2 + 8e-9 * links**3


def announce(seconds: float) -> None:
    """Explain a long wait, unless it is part of one that has been explained."""
    global _announced_until
    if seconds >= _LONG and time.monotonic() >= _announced_until:
        _announced_until = time.monotonic() + seconds
        notices.warning(
            f"Solving real rods shape by shape: about {seconds:,.0f} s on one core. Fewer links are faster."
        )


def _straight_drags(slenderness: Floats | float) -> Floats:
    from purcell_fast.kernels.rods.direct import straight_drags

    return straight_drags(slenderness)


class Rods(Fluid):
    name = "real rods"
    axis = "slenderness"
    shortest_link = SHORTEST_LINK

    def resistance(self, body: Body, angles: Floats, values: Values) -> Floats:
        from purcell_fast.kernels.rods.direct import resistances

        if not body.is_purcells:
            return GeneralRods().resistance(body, angles, values)
        found = resistances(body.lengths[..., 1], values[self.axis], angles[..., 0], angles[..., 1])
        return found / _straight_drags(values[self.axis])[..., :1, None]

    def check_body(self, body: Body) -> None:
        """The solve for Purcell's body takes links of any length."""
        if not body.is_purcells:
            GeneralRods().check_body(body)

    def unit_of_drag(self, length: float, radius: float, viscosity: float) -> float:
        return viscosity * float(_straight_drags(length / radius)[0])

    @staticmethod
    def drag_ratio(parameter: Floats) -> Floats:
        drags = _straight_drags(parameter)
        return drags[..., 1] / drags[..., 0]


@dataclass(frozen=True)
class GeneralRods(Rods):
    """Solves Purcell's body like any other, so that results do not jump where `skew` or `payload` passes through 0."""

    # With fewer modes and wider blobs, for an error estimate.
    is_rough: bool = False

    def check_body(self, body: Body) -> None:
        """Refuse links that are too short to be rods."""
        lengths, radii = np.broadcast_arrays(body.lengths, np.expand_dims(body.radius, -1))
        if np.all(lengths >= SHORTEST_LINK * radii * (1 - 1e-9)):
            return
        worst = np.unravel_index(np.argmin(lengths / radii), lengths.shape)
        length, radius = float(lengths[worst]), float(radii[worst])
        remedy = "Make the links more even" + " or fewer" * (body.joints > 2)
        if length * AXES[self.axis].high >= SHORTEST_LINK:
            remedy += f", or thinner: at least {named(self.axis, math.ceil(SHORTEST_LINK / length - 1e-9))}"
        # Rounded down, so that a link just too short does not read as long enough.
        in_radii = math.floor(100 * length / radius + 1e-9) / 100
        raise InputError(
            f"Link {worst[-1] + 1} of {body.joints + 1} is {in_radii:g} radii long at slenderness {1 / radius:g}, "
            f"and real rods need {SHORTEST_LINK} or more. {remedy}."
        )

    def resistance(self, body: Body, angles: Floats, values: Values) -> Floats:
        from purcell_fast.swimmers.fluids.galerkin import resistances

        self.check_body(body)
        shapes = np.broadcast(body.lengths[..., 0], values[self.axis], angles[..., 0]).size
        announce(shapes * float(seconds_a_shape(body.joints + 1)))
        found = resistances(body, values[self.axis], angles, self.is_rough)
        return found / _straight_drags(values[self.axis])[..., :1, None]
