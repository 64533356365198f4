"""The arrays that this kernel exchanges with its caller."""

from typing import NamedTuple, Protocol

import numpy as np


class Run(Protocol):
    """The strokes order[first : first + count], which all follow samples[:, begin:end]."""

    first: int
    count: int
    begin: int
    end: int
    halvings: int  # the heading turns by polynomials in (angle / 2^halvings)


RUN = np.dtype((np.record, [(name, "i8") for name in Run.__annotations__]))


class Weights(NamedTuple):
    """How results and error estimates follow from a stroke's integration at its steps, and at half as many.

    A result is the fine one plus `…_extrapolation` times the gap to the coarse one (Richardson's extrapolation). An
    error estimate is a weighted sum of that gap and of the integrand's fourth differences over pairs of steps. The
    gap passes through zero by chance at some strokes of a map, and the differences do not. Nor, at the same strokes,
    does the gap sideways, which symmetry cancels in the result.
    """

    motion_extrapolation: float
    motion_gap: float
    motion_sideways: float
    motion_difference: float
    period_extrapolation: float
    period_gap: float
    period_difference: float


# The rows of `block`, shape (13, strokes): four that the kernels read, eight results, and the cycle's mean heading.
INPUTS = ("drag_ratio", "aspect", "eps", "eta")
OUTPUTS = (
    "displacement",
    "drift",
    "rotation",
    "period",
    "efficiency",
    "torque_period",
    "displacement_error",
    "period_error",
)
FIELDS = (*INPUTS, *OUTPUTS, "heading")
DRAG_RATIO, ASPECT, EPS, ETA = range(4)
HEADING = FIELDS.index("heading")
INPUT_ROWS, ALL_ROWS = len(INPUTS), len(FIELDS)
