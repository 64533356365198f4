"""The arrays that kernels exchange with their callers."""

from typing import NamedTuple, Protocol

import numpy as np

# Strokes integrated side by side.
LANES = 8

# The rows of `samples`, shape (6, nodes): a gait, sampled where RK4 needs it.
#   U, W         (s1 + s2)/2 and (s1 − s2)/2, so that aspect scales W alone
#   DU, DW       their rates, for a step of length 1
#   PER_RATE     1 / (the moving joint's rate), which turns power into torque; else 0
#   PIECE_NODES  the length of the node's smooth piece: 1 + 4 nodes for each pair of steps
U, W, DU, DW, PER_RATE, PIECE_NODES = range(6)
SAMPLE_ROWS = 6


class Run(Protocol):
    """The strokes order[first : first + count], which all follow samples[:, begin:end]."""

    first: int
    count: int
    begin: int
    end: int
    halvings: int  # the heading turns by polynomials in (angle / 2^halvings)


RUN = np.dtype((np.record, [(name, "i8") for name in Run.__annotations__]))


class Blend(NamedTuple):
    """How results and error estimates follow from a stroke's integration at its steps, and at half as many.

    A result is the fine one plus `…_extrapolation` times the gap to the coarse one. An estimate is the size of that gap
    and of the wiggle, each times its weight. A wiggle is a fourth difference over a pair of steps.
    """

    motion_extrapolation: float
    motion_gap: float
    motion_wiggle: float
    period_extrapolation: float
    period_gap: float
    period_wiggle: float


# The rows of `block`, shape (12, strokes): four that the kernels read and eight that they write.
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
FIELDS = INPUTS + OUTPUTS
DRAG_RATIO, ASPECT, EPS, ETA, DISPLACEMENT, DRIFT, ROTATION, PERIOD = range(8)
EFFICIENCY, TORQUE_PERIOD, DISPLACEMENT_ERROR, PERIOD_ERROR = range(8, 12)
