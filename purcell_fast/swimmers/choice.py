"""The one place where a model is chosen."""

from collections.abc import Iterable

from purcell_fast.inputs.stroke import Settings
from purcell_fast.swimmers.local import LocalDrag
from purcell_fast.swimmers.model import Fluid, Model


def fluid_for(axes: Iterable[str]) -> Fluid:
    return model_for(axes, Settings()).fluid


def model_for(axes: Iterable[str], settings: Settings) -> Model:
    return LocalDrag(tuple(axes), settings)
