"""The laws by which a fluid resists a body."""

from collections.abc import Collection

from purcell_fast.swimmers.fluids.fluid import Fluid
from purcell_fast.swimmers.fluids.local import LocalDrag
from purcell_fast.swimmers.fluids.rods import Rods


def fluid_for(axes: Collection[str]) -> Fluid:
    return Rods() if Rods.axis in axes else LocalDrag()
