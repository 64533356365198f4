"""What a drive declares of itself, so that tables, queries, figures and commands need not know which one it is."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from purcell_fast.arrays import Floats, Values
from purcell_fast.gaits.gait import Gait
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.stroke import Settings, Stroke
from purcell_fast.measures import Measure
from purcell_fast.swimmers.block import RESULTS
from purcell_fast.swimmers.fluids.fluid import Fluid
from purcell_fast.swimmers.solver import History, Solver


@dataclass(frozen=True)
class Model(ABC):
    fluid: Fluid
    axes: tuple[str, ...]
    settings: Settings

    follows_gait: ClassVar[bool]
    # The axes and results that only this drive has.
    own_axes: ClassVar[tuple[str, ...]] = ()
    own_results: ClassVar[tuple[str, ...]] = ()
    nullable: ClassVar[tuple[str, ...]] = ("torque_period",)

    @property
    def results(self) -> tuple[str, ...]:
        return *RESULTS, *self.own_results

    @property
    def columns(self) -> tuple[str, ...]:
        """A table's columns after `gait`. Some axes always have one: if they are not given, they are derived."""
        inputs = (name for name, spec in AXES.items() if name in self.axes or spec.required or spec.default is not None)
        return *inputs, *self.results

    @property
    def labels(self) -> Mapping[str, str]:
        """For figures: those of the columns that mean something else with this drive."""
        return {}

    @property
    def resolutions(self) -> Mapping[str, float]:
        """For figures: how well the results are known that have no error estimate of their own."""
        return {}

    @property
    def description(self) -> list[str]:
        """For titles: what a reader could not take for granted."""
        return []

    @property
    def torque_joints(self) -> range:
        """The joints, from 0, at which the gait commands a torque. If there are none, eps is an angle."""
        return range(0)

    @property
    def torque_axes(self) -> Mapping[str, tuple[str, Measure]]:
        """The axes that are in the model's unit of torque: each one's name in a robot's totals, and its measure."""
        return {}

    @abstractmethod
    def solver(self, values: Values) -> Solver:
        """The kernel for these strokes. If there is none, InputError says what is lacking."""

    @abstractmethod
    def history(self, stroke: Stroke, pace: str) -> History:
        """The stroke through time, in its settings' steps, which are given."""

    @abstractmethod
    def blank_columns(self, stroke: Stroke) -> set[str]:
        """The results that are zero or missing in every stroke of this gait and body."""

    @abstractmethod
    def without_torque_period(self, gait: Gait, aspects: Floats) -> str | None:
        """If some of these strokes have no period at constant torque, which and why."""
