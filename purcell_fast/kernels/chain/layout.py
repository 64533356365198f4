"""The arrays that this kernel exchanges with its caller.

Each link's angle against the middle one is a short sum of terms. A term is an *amplitude*, which belongs to the stroke,
times a *profile*, which belongs to the gait and varies along the cycle. A travelling wave has the profiles cos and sin.
"""

from typing import NamedTuple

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
