"""What the rest of the package knows of a model."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from purcell_fast.arrays import Bools, Columns, Floats, Ints
from purcell_fast.gaits.gait import Gait
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.stroke import Settings, Stroke
from purcell_fast.swimmers.block import RESULTS, Block

if TYPE_CHECKING:
    import pandas as pd

# Inputs by axis. They broadcast against each other, and against any angles that come with them.
Values = Mapping[str, Floats | float]
# The least and the greatest value of each axis.
Limits = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Model(ABC):
    axes: tuple[str, ...]
    settings: Settings

    results: ClassVar[tuple[str, ...]] = RESULTS
    nullable: ClassVar[tuple[str, ...]] = ("torque_period",)
    # What a step costs, in those of local drag.
    step_cost: ClassVar[int] = 1

    @property
    def columns(self) -> tuple[str, ...]:
        """A table's columns after `gait`. It has one for each axis with a default: if not given, `compute` fills it."""
        return (*(name for name, spec in AXES.items() if name in self.axes or spec.default is not None), *self.results)

    @property
    @abstractmethod
    def fluid(self) -> "Fluid": ...

    @abstractmethod
    def compute(self, gait: Gait, block: Block, rows: range, firsts: Ints | None = None) -> None:
        """Fill the results of these rows from their inputs.

        `firsts` marks, from the first of them, where each stretch of strokes that differ only in eta begins.
        """

    def collisions(self, gait: Gait, block: Block) -> None:
        """Fill at least `collides`, for every row. A model that can tell without integrating does so."""
        self.compute(gait, block, range(block.count))

    def gaps(self, gait: Gait, columns: Columns) -> dict[str, int]:
        """How many of these rows of one gait have no result, by the reason."""
        return {}

    @abstractmethod
    def most_steps(self, gait: Gait, limits: Limits) -> int:
        """The steps a cycle of the costliest stroke. Given steps are rounded up to fit the gait's corners."""

    @abstractmethod
    def smooth_steps(self, stroke: Stroke, factor: int) -> int:
        """One count for all strokes up to this one's eps, so that results vary smoothly: `factor` times the usual."""

    @abstractmethod
    def rough(self, columns: Columns) -> Ints:
        """The rows whose error estimates exceed the accuracy that the model promises."""

    @abstractmethod
    def trace(self, stroke: Stroke, pace: str) -> "pd.DataFrame":
        """The stroke through time, in its settings' steps, which are given. See `tracing.COLUMNS`."""


class Fluid(Model):
    """How the fluid resists at each shape. As a model, it is the swimmer whose joints follow the gait exactly."""

    @property
    def fluid(self) -> "Fluid":
        return self

    @abstractmethod
    def connection(self, values: Values, phi1: Floats, phi2: Floats) -> Floats:
        """G, shape (..., 3, 2)."""

    @abstractmethod
    def connection_slopes(self, values: Values, phi1: Floats, phi2: Floats) -> tuple[Floats, Floats]:
        """∂G/∂φ1 and ∂G/∂φ2."""

    @abstractmethod
    def metric(self, values: Values, phi1: Floats, phi2: Floats) -> Floats:
        """W, shape (..., 2, 2)."""

    @abstractmethod
    def motion(self, values: Values, angles: Floats, rates: Floats) -> tuple[Floats, ...]:
        """vx, vy, ω and the power, for angles and rates of shape (2, ...)."""

    @abstractmethod
    def collides(self, values: Values, phi1: Floats, phi2: Floats) -> Bools: ...

    @abstractmethod
    def clearance(self, values: Values, u: Floats, w: Floats, margin: float) -> Floats:
        """A continuous measure of order 1, positive where the links are `margin` apart. For u, w ≥ 0, u + w < π."""

    @abstractmethod
    def compute_sampled(self, samples: Floats, span: int, block: Block) -> None:
        """Fill the motion and period of each row from a smooth gait of its own, without seeking collisions.

        `samples`, shape (rows, 4, nodes), holds u, w and their rates at RK4's nodes over the span.
        """

    @abstractmethod
    def drag_along(self, length: float, radius: float, viscosity: float) -> float:
        """The unit of drag, c_t, of a real swimmer in SI units: force for each unit of length and of speed."""
