"""The classical Runge–Kutta step for the pose, and the cycle that a part of it implies.

The method is in Hairer, Nørsett & Wanner, Solving Ordinary Differential Equations I, chapter II.
"""

from typing import NamedTuple

from purcell_fast.kernels.jit import formula
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.trig import stage_cos_sin, step_cos_sin
from purcell_fast.spans import HALF_CYCLE, QUARTER_FROM_S, QUARTER_FROM_U

# vx, vy and ω come first; anything after them is ignored.
Velocity = tuple[Pack, ...]


class Pose(NamedTuple):
    """x, y and θ are sums of RK4's weighted stages: they lack the factor step / 6, which `whole_cycle` gives."""

    x: Pack
    y: Pack
    theta: Pack
    cos: Pack
    sin: Pack


@formula
def rk4_step(pose: Pose, start: Velocity, middle: Velocity, end: Velocity, step: float, halvings: int) -> Pose:
    """Advance the pose by one step, given the body velocity at its start, middle and end.

    Body velocity depends on the shape alone, so the second and third stages share the midpoint's and differ
    only in the heading that they turn it by.
    """
    cos2, sin2 = stage_cos_sin(start[2], step / 2, halvings)
    cos3, sin3 = stage_cos_sin(middle[2], step / 2, halvings)
    # The fourth stage turns by twice the third's angle. Doubling by sums leaves the multipliers free.
    twice_sin3 = sin3 + sin3
    cos4, sin4 = 1.0 - twice_sin3 * sin3, twice_sin3 * cos3
    cos23, sin23 = (cos2 + cos3) + (cos2 + cos3), (sin2 + sin2) + twice_sin3
    dx = start[0] + cos23 * middle[0] - sin23 * middle[1] + cos4 * end[0] - sin4 * end[1]
    dy = start[1] + sin23 * middle[0] + cos23 * middle[1] + sin4 * end[0] + cos4 * end[1]
    spin = start[2] + end[2] + 4.0 * middle[2]
    cos_turn, sin_turn = step_cos_sin(spin, step / 6, halvings)
    return Pose(
        pose.x + pose.cos * dx - pose.sin * dy,
        pose.y + pose.sin * dx + pose.cos * dy,
        pose.theta + spin,
        pose.cos * cos_turn - pose.sin * sin_turn,
        pose.sin * cos_turn + pose.cos * sin_turn,
    )


@formula
def whole_cycle(pose: Pose, step: float, span: int) -> tuple[Pack, Pack, Pack]:
    """Return the cycle's net x, y and θ, from the pose at the end of the integrated span.

    A symmetric gait repeats its quarter four times, mirrored. Everything cancels but the motion along the
    axis that the middle link has when φ1 = φ2. A second half moves by (x, −y) in its own frame, and turns back.
    """
    x, y, zero = step / 6 * pose.x, step / 6 * pose.y, pose.x - pose.x
    if span == QUARTER_FROM_U:
        return 4 * x, zero, zero
    if span == QUARTER_FROM_S:
        along = 4 * (x * pose.cos + y * pose.sin)
        return along * pose.cos, along * pose.sin, zero
    if span == HALF_CYCLE:
        return x + pose.cos * x + pose.sin * y, y + pose.sin * x - pose.cos * y, zero
    return x, y, step / 6 * pose.theta
