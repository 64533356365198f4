"""What a sweep computes, and in what order."""

import json
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from purcell_fast.arrays import Floats, Record
from purcell_fast.gaits.gait import Gait, GaitsLike, to_record
from purcell_fast.inputs.bodies import Given, gaits_for, with_waves
from purcell_fast.inputs.ranges import Axis, as_axis
from purcell_fast.inputs.stroke import Settings, Stroke, axes_in_use

# Longer lists are kept as JSON text: pandas deep-copies a table's attrs at every operation.
_LONGEST_PLAIN_LIST = 64


def fold(record: Record) -> Record:
    long = [key for key, value in record.items() if isinstance(value, list) and len(value) > _LONGEST_PLAIN_LIST]
    return record | {key: json.dumps(record[key]) for key in long}


def unfold(record: Record) -> Record:
    folded = [key for key, value in record.items() if isinstance(value, str) and key not in ("name", "sha256")]
    return record | {key: json.loads(record[key]) for key in folded}


@dataclass
class Sweep:
    """Rows run over the gaits, and then over `axes` in their order, the last fastest."""

    gaits: tuple[Gait, ...]
    axes: dict[str, Axis]
    settings: Settings

    @classmethod
    def of(cls, gaits: GaitsLike, given: Given) -> Self:
        chosen, settings = gaits_for(gaits, given), Settings.of(given)
        axes = {name: as_axis(name, axis) for name, axis in axes_in_use(with_waves(given, chosen)).items()}
        settings.check({name: axis.limits for name, axis in axes.items()})
        settings.question_waves({name: axis.limits[name == "waves"] for name, axis in axes.items()})
        return cls(chosen, axes, settings)

    @property
    def rows_a_gait(self) -> int:
        return math.prod(len(axis) for axis in self.axes.values())

    @property
    def rows(self) -> int:
        return len(self.gaits) * self.rows_a_gait

    @property
    def limits(self) -> dict[str, Floats]:
        """The least and the greatest value of each axis."""
        return {name: np.array(axis.limits) for name, axis in self.axes.items()}

    def largest_stroke(self, gait: Gait) -> Stroke:
        return Stroke(gait, {name: axis.largest for name, axis in self.axes.items()}, self.settings)

    @cached_property
    def record(self) -> Record:
        axes = {name: fold(axis.record()) for name, axis in self.axes.items()}
        return {"gaits": [fold(to_record(gait)) for gait in self.gaits], **axes, **self.settings.record}
