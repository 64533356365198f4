"""Real rods: links with a radius, each of which feels the flow that the others stir up."""

from purcell_fast.arrays import Floats, Values
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids.fluid import Fluid


def _straight_drags(slenderness: Floats | float) -> Floats:
    from purcell_fast.kernels.rods.direct import straight_drags

    return straight_drags(slenderness)


class Rods(Fluid):
    name = "real rods"
    axis = "slenderness"

    def resistance(self, body: Body, angles: Floats, values: Values) -> Floats:
        from purcell_fast.kernels.rods.direct import resistances

        body.require_purcells("The resistance of real rods")
        found = resistances(body.lengths[..., 1], values[self.axis], angles[..., 0], angles[..., 1])
        return found / _straight_drags(values[self.axis])[..., :1, None]

    def unit_of_drag(self, length: float, radius: float, viscosity: float) -> float:
        return viscosity * float(_straight_drags(length / radius)[0])

    @staticmethod
    def drag_ratio(slenderness: Floats) -> Floats:
        """The straight swimmer's drag across its length over that along it."""
        drags = _straight_drags(slenderness)
        return drags[..., 1] / drags[..., 0]
