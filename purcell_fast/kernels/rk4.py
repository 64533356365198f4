"""The classical Runge–Kutta step for the pose, and the cycle that a quarter of it implies."""

from typing import NamedTuple

from purcell_fast.kernels.jit import formula
from purcell_fast.kernels.layout import QUARTER_FROM_S, QUARTER_FROM_U
from purcell_fast.kernels.resistance import Number
from purcell_fast.kernels.trig import small_cos_sin

# vx, vy and ω come first; anything after them is ignored.
Velocity = tuple[Number, ...]


class Pose(NamedTuple):
    x: Number
    y: Number
    theta: Number
    cos: Number
    sin: Number


@formula
def rk4_step(
    pose: Pose, start: Velocity, middle: Velocity, end: Velocity, step: float, halvings: int
) -> Pose:
    """Advance the pose by one step, given the body velocity at its start, middle and end.

    Body velocity depends on the shape alone, so the second and third stages share the midpoint's and differ
    only in the heading that they turn it by.
    """
    shrink = 1.0 / (1 << halvings)
    cos2, sin2 = small_cos_sin(shrink * step / 2 * start[2], halvings)
    cos3, sin3 = small_cos_sin(shrink * step / 2 * middle[2], halvings)
    cos23, sin23 = cos2 + cos3, sin2 + sin3
    # The fourth stage turns by twice the third's angle. The weights 1, 2, 2, 1 are halved to save products.
    half_cos4, half_sin4 = 0.5 - sin3 * sin3, sin3 * cos3
    dx = 0.5 * start[0] + cos23 * middle[0] - sin23 * middle[1] + half_cos4 * end[0] - half_sin4 * end[1]
    dy = 0.5 * start[1] + sin23 * middle[0] + cos23 * middle[1] + half_sin4 * end[0] + half_cos4 * end[1]
    dx, dy = step / 3 * dx, step / 3 * dy
    spin = start[2] + end[2] + 4.0 * middle[2]
    cos_turn, sin_turn = small_cos_sin(shrink * step / 6 * spin, halvings)
    return Pose(
        pose.x + pose.cos * dx - pose.sin * dy,
        pose.y + pose.sin * dx + pose.cos * dy,
        pose.theta + step / 6 * spin,
        pose.cos * cos_turn - pose.sin * sin_turn,
        pose.sin * cos_turn + pose.cos * sin_turn,
    )


@formula
def whole_cycle(pose: Pose, span: int) -> tuple[Number, Number, Number]:
    """Return the cycle's net x, y and θ, from the pose at the end of the integrated span.

    A symmetric gait repeats its quarter four times, mirrored. Everything cancels but the motion along the
    axis that the middle link has when φ1 = φ2.
    """
    zero = pose.x - pose.x
    if span == QUARTER_FROM_U:
        return 4 * pose.x, zero, zero
    if span == QUARTER_FROM_S:
        along = 4 * (pose.x * pose.cos + pose.y * pose.sin)
        return along * pose.cos, along * pose.sin, zero
    return pose.x, pose.y, pose.theta
