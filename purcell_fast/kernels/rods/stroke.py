"""Integrate one stroke from the motion at its nodes, and estimate each of its errors."""

import math
from collections.abc import Callable
from typing import cast

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.layout import PER_RATE, PIECE_NODES
from purcell_fast.kernels.rk4 import Pose, rk4_step, whole_cycle
from purcell_fast.kernels.rods.layout import TINY
from purcell_fast.kernels.rods.motion import POWER, POWER_GAIN, POWER_SLACK, SPEED_GAIN, SPEED_SLACK
from purcell_fast.kernels.rods.promise import (
    GAIN_COUNTS,
    PERIOD_GAIN_COUNTS,
    PERIOD_SLACK_COUNTS,
    SLACK_COUNTS,
    allowed_errors,
)
from purcell_fast.kernels.rods.records import StrokeRecord
from purcell_fast.kernels.simd import peek
from purcell_fast.spans import FULL_CYCLE

# The turn in a step, in radians, up to which the heading's short polynomials need no help.
_SMALL_TURN = 0.1
_MOST_HALVINGS = 60
# From this share of the allowed error on, nodes are solved directly.
_CONCERN = 0.7

_allowed_errors = formula(allowed_errors)
# RK4 is typed for packs, and serves plain floats as well.
_pose, _step = cast(Callable[..., Pose], Pose), cast(Callable[..., Pose], rk4_step)
_whole_cycle = cast(Callable[[Pose, float, int], tuple[float, float, float]], whole_cycle)


@formula
def _velocity(nodes: Floats, n: int) -> tuple[float, float, float]:
    return peek(nodes, n, 0), peek(nodes, n, 1), peek(nodes, n, 2)


@formula
def _halvings(nodes: Floats, count: int) -> int:
    fastest, halvings = 0.0, 0
    for n in range(count):
        fastest = max(fastest, abs(peek(nodes, n, 2)))
    while fastest > _SMALL_TURN and halvings < _MOST_HALVINGS:
        fastest, halvings = fastest / 2, halvings + 1
    return halvings


@routine
def integrate_stroke(stroke: StrokeRecord, samples: Floats, span: int, nodes: Floats) -> None:
    """Fill the stroke's results."""
    count = stroke.end - stroke.begin
    halvings = _halvings(nodes, count)
    # `rough` takes one step for every two.
    pose = rough = _pose(0.0, 0.0, 0.0, 1.0, 0.0)
    period = rough_period = torque = period_gain = period_slack = speed_gain = speed_slack = 0.0
    first = 0
    while first < count:
        last = first + int(samples[PIECE_NODES, stroke.begin + first]) - 1
        for n in range(first, last, 4):
            a, b, c = _velocity(nodes, n), _velocity(nodes, n + 1), _velocity(nodes, n + 2)
            d, e = _velocity(nodes, n + 3), _velocity(nodes, n + 4)
            pose = _step(_step(pose, a, b, c, 1.0, halvings), c, d, e, 1.0, halvings)
            rough = _step(rough, a, c, e, 2.0, halvings)
        # The periods do not feed back into the motion, so for them RK4 is Simpson's rule.
        for n in range(first, last + 1):
            place, shared = (n - first) % 4, 0.5 if n in (first, last) else 1.0
            weight = shared * (4.0 if place % 2 else 2.0)
            power, slack = abs(peek(nodes, n, POWER)), peek(nodes, n, POWER_SLACK)
            root, gain = math.sqrt(power), peek(nodes, n, POWER_GAIN)
            period += weight * root
            rough_period += shared * (0.0 if place % 2 else 4.0 + 2.0 * place) * root
            torque += weight * power * peek(samples, PER_RATE, stroke.begin + first)
            slope = weight / (root + math.sqrt(power + gain + slack) + TINY)
            period_gain += slope * gain
            period_slack += slope * slack
            speed_gain += weight * peek(nodes, n, SPEED_GAIN)
            speed_slack += weight * peek(nodes, n, SPEED_SLACK)
        first = last + 1

    x, y, theta = _whole_cycle(pose, 1.0, span)
    rough_x, rough_y, _ = _whole_cycle(rough, 2.0, span)
    scale = (1.0 if span == FULL_CYCLE else 4.0) / 6
    stroke.displacement, stroke.drift, stroke.rotation = x, y, theta
    stroke.period, stroke.torque_period = scale * period, scale * torque / max(stroke.eps, TINY)
    # A gap along one line passes through zero by chance. The sideways one, which symmetry cancels, covers there.
    stroke.step_gap = max(math.hypot(x - rough_x, y - rough_y), abs(float(pose.y - 2.0 * rough.y)) / 96)
    stroke.period_step_gap = scale * abs(period - rough_period)
    stroke.gain, stroke.period_gain = scale * speed_gain, scale * period_gain
    stroke.slack, stroke.period_slack = scale * speed_slack, scale * period_slack


@formula
def urgency_of(stroke: StrokeRecord) -> float:
    """Rises from 0 to 1 as the table's error outgrows what is allowed, and what the modes would leave anyway."""
    allowed, allowed_period = _allowed_errors(math.hypot(stroke.displacement, stroke.drift), stroke.period)
    of_motion = SLACK_COUNTS * stroke.slack / max(allowed, GAIN_COUNTS * stroke.gain)
    of_period = (
        PERIOD_SLACK_COUNTS * stroke.period_slack / max(allowed_period, PERIOD_GAIN_COUNTS * stroke.period_gain, TINY)
    )
    return min(max(of_motion, of_period) / _CONCERN - 1, 1.0)
