"""What the rest of the package asks of a kernel. A solver imports Numba only when it computes, not to read."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from purcell_fast.arrays import Column, Columns, Floats, Ints
from purcell_fast.gaits.gait import Gait
from purcell_fast.inputs.stroke import Settings, Stroke
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.fluids.fluid import Fluid

# The least and the greatest value of each axis.
Limits = Mapping[str, Floats]


class History(NamedTuple):
    """One cycle through time. Each array has a row for each moment, and those of the joints a column for each."""

    time: Floats
    angles: Floats
    rates: Floats
    place: Column  # x + iy
    theta: Floats
    commands: Floats | None = None  # eps · s(t), if the joints do not simply follow it
    multiplier: float | None = None  # the largest Floquet multiplier, if the cycle could be unstable


@dataclass(frozen=True)
class Solver(ABC):
    fluid: Fluid
    settings: Settings

    # Whether `most_steps` is close, and not merely typical.
    foresees_steps: ClassVar[bool] = True
    # A trace has at least so many steps.
    trace_steps: ClassVar[int] = 1024

    def step_cost(self, limits: Limits) -> int:
        """What a step costs, in those of Purcell's body under local drag."""
        return 1

    @abstractmethod
    def compute(self, gait: Gait, block: Block, rows: range, firsts: Ints | None = None) -> None:
        """Fill the results and the heading of these rows from their inputs.

        `firsts` marks, from the first of them, where each stretch of strokes that differ only in eta begins.
        """

    def collisions(self, gait: Gait, block: Block) -> None:
        """Fill at least `collides`, for every row. A solver that can tell without integrating does so."""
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
    def inaccurate(self, columns: Columns) -> Ints:
        """The rows whose error estimates exceed the accuracy that is promised."""
