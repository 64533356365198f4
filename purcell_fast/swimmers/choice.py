"""The one place where a model is chosen."""

from collections.abc import Iterable

from purcell_fast.inputs.stroke import Settings
from purcell_fast.swimmers.local import LocalDrag
from purcell_fast.swimmers.model import Fluid, Model


def fluid_for(axes: Iterable[str]) -> Fluid:
    return model_for((name for name in axes if name != "stiffness"), Settings()).fluid


def model_for(axes: Iterable[str], settings: Settings) -> Model:
    """A model's module is imported only when it is chosen."""
    names = tuple(axes)
    if "stiffness" in names:
        from purcell_fast.swimmers.springs import Sprung

        return Sprung(names, settings, fluid_for(names))

    if "slenderness" in names:
        from purcell_fast.swimmers.rods import Rods

        return Rods(names, settings)

    return LocalDrag(names, settings)
