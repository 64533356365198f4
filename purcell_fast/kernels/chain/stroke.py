"""Integrate one pack of strokes along a sampled gait, at its steps and at half as many.

Halving RK4's step divides its error by 16, so a fifteenth of the gap between the two is what the finer one lacks
(Hairer, Nørsett & Wanner, Solving Ordinary Differential Equations I, section II.4). At the cycle's end that gap may
pass through zero by chance, so the error estimates take the widest gap on the way.
"""

from purcell_fast.arrays import Floats
from purcell_fast.kernels.chain.layout import PER_RATE, PIECE_NODES, Chain
from purcell_fast.kernels.chain.shape import mean_frame_at, motion_at
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.rk4 import Pose, rk4_step, whole_cycle
from purcell_fast.kernels.simd import at_least, peek, splat, sqrt, store
from purcell_fast.kernels.trig import cos_sin
from purcell_fast.spans import FULL_CYCLE, HALF_CYCLE, QUARTER_FROM_U, REPEATS

_RICHARDSON = 1 / 15
# The heading's short polynomials then hold even for a radian a step.
_HALVINGS = 2
_TINY = 1e-300

_Frame = tuple[Pack, Pack, Pack]


@formula
def _simpsons_gap(a: Pack, b: Pack, c: Pack, d: Pack, e: Pack) -> Pack:
    """Six times what Simpson's rule over five nodes gains on that over three of them."""
    return 4.0 * (b + d) - (a + e) - 6.0 * c


@routine
def _net_motion(pose: Pose, first: _Frame, last: _Frame, step: float, span: int) -> tuple[Pack, Pack, Pack, Pack]:
    """From how the mean frame has moved, return the body's x, y and θ in a cycle, and its θ at the span's end."""
    weight = 6 / step
    theta = pose.theta + weight * (first[2] - last[2])
    cos, sin = cos_sin(theta / weight)
    # The frames' places nearly cancel, and must do so before they meet a small stroke's motion.
    x = pose.x + weight * (first[0] - (cos * last[0] - sin * last[1]))
    y = pose.y + weight * (first[1] - (sin * last[0] + cos * last[1]))
    x, y, rotation = whole_cycle(Pose(x, y, theta, cos, sin), step, span)
    return x, y, rotation, theta / weight


@routine
def integrate_pack(pack: Floats, samples: Floats, chain: Chain, found: Floats, first: int) -> None:
    """Fill found[:, first : first + LANES] from `pack`, which has a stroke's row in each of its columns."""
    frame, zero = mean_frame_at(pack, samples, chain, 0), splat(0.0)
    cos, sin = cos_sin(frame[2])
    pose = coarse = Pose(zero, zero, zero, cos, sin)
    extrapolation = _RICHARDSON if chain.extrapolates else 0.0
    # The periods and the mean heading do not feed back into the motion, so for them RK4 is Simpson's rule.
    period = period_gap = torque = path = heading = zero
    widest_gap = widest_period_gap = roughest = earlier = latest = zero
    n = 0
    while n < len(samples):
        last, per_rate = n + int(peek(samples, n, PIECE_NODES)) - 1, peek(samples, n, PER_RATE)
        a, start = motion_at(pack, samples, chain, n), n
        while n < last:
            b, c = motion_at(pack, samples, chain, n + 1), motion_at(pack, samples, chain, n + 2)
            d, e = motion_at(pack, samples, chain, n + 3), motion_at(pack, samples, chain, n + 4)
            before, halfway = pose, rk4_step(pose, a, b, c, 1.0, _HALVINGS)
            pose, coarse = rk4_step(halfway, c, d, e, 1.0, _HALVINGS), rk4_step(coarse, a, c, e, 2.0, _HALVINGS)
            dx, dy, turn = pose.x - 2.0 * coarse.x, pose.y - 2.0 * coarse.y, pose.theta - 2.0 * coarse.theta
            widest_gap = at_least(dx * dx + dy * dy + turn * turn, widest_gap)

            period = period + (a[4] + e[4] + 2.0 * c[4] + 4.0 * (b[4] + d[4]))
            gap, torque_gap = _simpsons_gap(a[4], b[4], c[4], d[4], e[4]), _simpsons_gap(a[3], b[3], c[3], d[3], e[3])
            period_gap = period_gap + gap
            widest_period_gap = at_least(abs(period_gap), widest_period_gap)
            roughest = at_least(abs(gap), roughest)
            # A dip may hide from the five nodes of its pair of steps, but not also from those that straddle two pairs.
            if n > start:
                roughest = at_least(abs(_simpsons_gap(earlier, latest, a[4], b[4], c[4])), roughest)
            earlier, latest = c[4], d[4]
            torque = torque + per_rate * (a[3] + e[3] + 2.0 * c[3] + 4.0 * (b[3] + d[3]) + extrapolation * torque_gap)
            path = path + (a[5] + 4.0 * c[5] + e[5])
            heading = heading + (a[5] * before.theta + 4.0 * c[5] * halfway.theta + e[5] * pose.theta)
            a = e
            n += 4
        n += 1

    last_frame = mean_frame_at(pack, samples, chain, len(samples) - 1)
    x, y, rotation, theta = _net_motion(pose, frame, last_frame, 1.0, chain.span)
    coarse_x, coarse_y, coarse_rotation, _ = _net_motion(coarse, frame, last_frame, 2.0, chain.span)
    if chain.span == FULL_CYCLE:
        heading = frame[2] + heading / (6.0 * path + _TINY)
    else:
        # A symmetric gait rocks evenly about its mirror line.
        heading = theta * (0.0 if chain.span == QUARTER_FROM_U else 0.5 if chain.span == HALF_CYCLE else 1.0)
    scale = REPEATS[chain.span] / 6
    # As in the tuned kernel, plain RK4 reports its whole gap.
    error_scale = scale * (_RICHARDSON if chain.extrapolates else 1.0)
    results = (
        x + extrapolation * (x - coarse_x),
        y + extrapolation * (y - coarse_y),
        rotation + extrapolation * (rotation - coarse_rotation),
        heading,
        scale * (period + extrapolation * period_gap),
        scale * abs(torque),
        error_scale * sqrt(widest_gap),
        # Where √power has a dip narrower than a step, halving the steps only halves the error.
        at_least(error_scale * widest_period_gap, scale * at_least(abs(period_gap), roughest)),
    )
    for row in range(len(results)):
        store(found, row, first, results[row])
