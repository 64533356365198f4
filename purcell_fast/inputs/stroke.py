"""A stroke's inputs, as one record."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Self

from purcell_fast.gaits.curves import Curve
from purcell_fast.gaits.gait import Gait, GaitLike, as_gait, curve_of
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.values import as_count, as_value

MAX_STEPS = 2**20

# Axes and settings by name, unchecked, as a public function, a command or a file has them. None is "not given".
Given = Mapping[str, object]


@dataclass(frozen=True)
class Settings:
    """The inputs that are the same for all strokes of a sweep."""

    steps: int | None = None

    @classmethod
    def of(cls, given: Given) -> Self:
        steps = given.get("steps")
        return cls(None if steps is None else as_count("steps", steps, 1, MAX_STEPS))


SETTINGS = tuple(field.name for field in fields(Settings))


def axes_in_use(given: Given) -> dict[str, object]:
    """Return the axes that are given, with the others' defaults, in the table's order."""
    chosen = {name: spec.default if given.get(name) is None else given[name] for name, spec in AXES.items()}
    return {name: axis for name, axis in chosen.items() if axis is not None or (AXES[name].required and name in given)}


@dataclass(frozen=True)
class Stroke:
    gait: Gait
    values: Mapping[str, float]  # by axis
    settings: Settings = Settings()

    @classmethod
    def of(cls, gait: GaitLike, given: Given) -> Self:
        values = {name: as_value(name, value) for name, value in axes_in_use(given).items()}
        return cls(as_gait(gait), values, Settings.of(given))

    @property
    def curve(self) -> Curve:
        return curve_of(self.gait)

    def at(self, **values: float) -> Self:
        return replace(self, values={**self.values, **values})

    def with_steps(self, steps: int | None) -> Self:
        return replace(self, settings=replace(self.settings, steps=steps))
