"""The one place where a kernel is chosen. What no kernel covers is refused, and never computed with other physics."""

from purcell_fast.arrays import Values
from purcell_fast.errors import InputError
from purcell_fast.inputs.stroke import Settings
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.chain.direct import DirectSolver
from purcell_fast.swimmers.chain.recorded import Replayer, in_any_fluid, in_local_drag
from purcell_fast.swimmers.chain.rods import ChainRodsSolver
from purcell_fast.swimmers.chain.solver import ChainSolver
from purcell_fast.swimmers.chain.wave import WaveSolver
from purcell_fast.swimmers.fluids.fluid import Fluid
from purcell_fast.swimmers.fluids.local import LocalDrag
from purcell_fast.swimmers.fluids.rods import GeneralRods, Rods
from purcell_fast.swimmers.purcell.local import LocalSolver
from purcell_fast.swimmers.purcell.rods import RodsSolver
from purcell_fast.swimmers.solver import Solver
from purcell_fast.swimmers.springs.solver import SprungSolver

# By the fluid's very class: a kernel has its physics built in, so it would not see what a subclass changes.
_TUNED: dict[type[Fluid], type[Solver]] = {LocalDrag: LocalSolver, Rods: RodsSolver}
_SPRUNG = (LocalDrag, Rods)


def prescribed_solver(fluid: Fluid, settings: Settings, values: Values) -> Solver:
    """The tuned kernels take only Purcell's body, and a gait that is the same for all strokes."""
    if type(fluid) in _TUNED and Body.like(values, settings).is_purcells and "waves" not in values:
        return _TUNED[type(fluid)](fluid, settings)
    if type(fluid) is Rods:
        return ChainRodsSolver(GeneralRods(), settings)
    if type(fluid) is not LocalDrag:
        return DirectSolver(fluid, settings)
    return (WaveSolver if "waves" in values and settings.steps is None else ChainSolver)(fluid, settings)


def sprung_solver(fluid: Fluid, settings: Settings) -> SprungSolver:
    if type(fluid) not in _SPRUNG:
        raise InputError(f"No kernel computes springs or torques in the fluid “{fluid.name}”.")
    return SprungSolver(fluid, settings)


def replayer(fluid: Fluid) -> Replayer:
    return in_local_drag if type(fluid) is LocalDrag else in_any_fluid
