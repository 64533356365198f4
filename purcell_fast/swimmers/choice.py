"""The one place where a kernel is chosen. What no kernel covers is refused, and never computed with other physics."""

from purcell_fast.arrays import Values
from purcell_fast.errors import InputError
from purcell_fast.inputs.stroke import Settings
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids.fluid import Fluid
from purcell_fast.swimmers.fluids.local import LocalDrag
from purcell_fast.swimmers.fluids.rods import Rods
from purcell_fast.swimmers.purcell.local import LocalSolver
from purcell_fast.swimmers.purcell.prescribed import PrescribedSolver
from purcell_fast.swimmers.purcell.rods import RodsSolver
from purcell_fast.swimmers.purcell.springs import SprungSolver

# By the fluid's very class: a kernel has its physics built in, so it would not see what a subclass changes.
_PRESCRIBED: dict[type[Fluid], type[PrescribedSolver]] = {LocalDrag: LocalSolver, Rods: RodsSolver}
_SPRUNG = (LocalDrag, Rods)


class NoKernel(InputError):
    """Its message names the fluid or the body."""


def _check(fluid: Fluid, values: Values, is_covered: bool, what: str) -> None:
    if not is_covered:
        raise NoKernel(f"No kernel computes {what} in the fluid “{fluid.name}”.")
    if not (body := Body.like(values)).is_purcells:
        raise NoKernel(f"No kernel computes {what} for {body}.")


def prescribed_solver(fluid: Fluid, settings: Settings, values: Values) -> PrescribedSolver:
    _check(fluid, values, type(fluid) in _PRESCRIBED, "tables of strokes")
    return _PRESCRIBED[type(fluid)](fluid, settings)


def sprung_solver(fluid: Fluid, settings: Settings, values: Values) -> SprungSolver:
    _check(fluid, values, type(fluid) in _SPRUNG, "springs or torques")
    return SprungSolver(fluid, settings)
