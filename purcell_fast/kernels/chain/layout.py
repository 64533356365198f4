"""The arrays that this kernel exchanges with its caller.

Each link's angle against the middle one is a short sum of terms. A term is an *amplitude*, which belongs to the stroke,
times a *profile*, which belongs to the gait and varies along the cycle. A travelling wave has the profiles cos and sin.
"""

from typing import NamedTuple

from purcell_fast.arrays import Floats, Ints

# A stroke is a row of numbers: its drag ratio and payload, and then for each link its length and its amplitudes.
DRAG_RATIO, PAYLOAD, FIRST_LINK = range(3)

# A node is a row of `samples`:
#   PIECE_NODES    the length of its smooth piece: 1 + 4 nodes for each pair of steps
#   PER_RATE       1 / (the moving joint's rate), which turns power into torque; else 0
#   FIRST_PROFILE  from here on, each profile's value and its rate, for a step of length 1
PIECE_NODES, PER_RATE, FIRST_PROFILE = range(3)

# The rows of `found`, shape (8, strokes). The torque period lacks the factor 1 / eps.
FOUND = (
    *("displacement", "drift", "rotation", "heading"),
    *("period", "torque_period", "displacement_error", "period_error"),
)


class Chain(NamedTuple):
    """What all strokes of a call share."""

    links: int
    terms: int
    stride: int  # from one link's profiles to the next one's in a node: 0 if all links have the same
    span: int
    extrapolates: bool
    # In a fluid other than local drag, a stroke's row goes on with the back tip's vx, vy and ω and the power at each
    # node. This is where they begin, or else 0.
    solved_from: int


class Waves(NamedTuple):
    """Strokes of the wave. The drag ratio, the payload and the lengths may have one entry for all."""

    drag_ratio: Floats
    payload: Floats
    eps: Floats
    aspect: Floats
    lengths: Floats
    tilts: Floats  # a row for each kind of wave: each link's two amplitudes, at eps and aspect 1
    kinds: Ints  # each stroke's row there


class Rules(NamedTuple):
    """The rules of `swimmers/chain/periodic.py`, from coarse to fine, and the error estimate that is good enough."""

    counts: Ints  # each takes the first so many nodes
    phases: Floats  # the nodes' cosines, and their sines
    matrix: Floats  # for one rule after another: SUM_ROWS of its sums, and then its rocking
    tolerance: float


SUM_ROWS = 4
# The rows of `found` for waves. The distance is along the mean heading.
SUMMED = ("distance", "heading", "period", "displacement_error", "period_error")
