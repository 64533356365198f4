"""The ways in which the joints are driven. A drive in a fluid is a model."""

from collections.abc import Collection

from purcell_fast.arrays import Record
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.stroke import Settings
from purcell_fast.swimmers.drives.model import Model
from purcell_fast.swimmers.drives.prescribed import Prescribed
from purcell_fast.swimmers.drives.sprung import Sprung, UnknownDrive
from purcell_fast.swimmers.fluids import fluid_for


def model_for(axes: Collection[str], settings: Settings) -> Model:
    return (Sprung if settings.drive else Prescribed)(fluid_for(axes), tuple(axes), settings)


def unknown_model(columns: Collection[str]) -> Model:
    """What a table's columns alone tell. It labels the table, and must compute nothing."""
    is_sprung = any(name in columns for name in (*Sprung.own_axes, *Sprung.own_results))
    axes = tuple(name for name in AXES if name in columns)
    return (UnknownDrive if is_sprung else Prescribed)(fluid_for(axes), axes, Settings())


def recorded_model(record: Record) -> Model:
    """That of a stored sweep or of a trace, whose record has its axes and settings by name."""
    return model_for(record, Settings.of(record))
