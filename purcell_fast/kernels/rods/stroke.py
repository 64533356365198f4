"""One stroke: the motion at each of its nodes, from the table, and then their integral, each with its errors.

Here a pack runs along the stroke, so strokes need share neither their gait nor their steps. Where the rods come so
close that the table is too coarse, the node is solved directly.
"""

import math
from collections.abc import Callable
from typing import cast

import numpy as np

from purcell_fast.arrays import Bools, Column, Floats
from purcell_fast.kernels.heading import PathSums, extended, heading_of_span
from purcell_fast.kernels.jit import entry, formula, routine
from purcell_fast.kernels.layout import DU, DW, LANES, PER_RATE, PIECE_NODES, U, W
from purcell_fast.kernels.resistance import joint_pair
from purcell_fast.kernels.rk4 import Pose, rk4_step, whole_cycle
from purcell_fast.kernels.rods.accuracy import (
    PERIOD_TABLE_WEIGHT,
    PERIOD_TRUNCATION_WEIGHT,
    TABLE_WEIGHT,
    TRUNCATION_WEIGHT,
    StrokeRecord,
    allowed_errors,
)
from purcell_fast.kernels.rods.coupling import couple_at_joint
from purcell_fast.kernels.rods.lattice import (
    COARSE,
    CUBIC,
    ETA_ERROR,
    FINE,
    POINTS,
    QUINTIC,
    SIDE,
    SOLVED_AS,
    STENCIL,
    WIDTH,
    corner_row,
    interpolate,
    locate,
)
from purcell_fast.kernels.rods.layout import (
    ANSWER,
    ANSWER_TERMS,
    G_TRUNCATION,
    JOINT_1,
    JOINT_2,
    QUADRATURE_ERROR,
    TERMS,
    TINY,
    W_TRUNCATION,
    Centreline,
    get_lane,
)
from purcell_fast.kernels.rods.solve import solve
from purcell_fast.kernels.rods.table import Buffers
from purcell_fast.kernels.simd import load, peek, store
from purcell_fast.spans import FULL_CYCLE

# The columns of `nodes`: vx, vy, ω and the power; what the last modes added to the velocity and to the power; what the
# table and quadrature may have added to them; and the share that a direct solve gets.
POWER, SPEED_TRUNCATION, POWER_TRUNCATION, SPEED_TABLE_ERROR, POWER_TABLE_ERROR, _SHARE, NODE_COLUMNS = range(3, 10)

# Four-point interpolation may differ from six-point by this much, in G and relatively in W, before the table yields.
_INTERPOLATION_TOLERANCE = 1e-2
# The same for the estimate of quadrature's error, which unlike that difference hardly overstates it.
_QUADRATURE_TOLERANCE = 3e-4
# The turn in a step, in radians, up to which the heading's short polynomials need no help.
_SMALL_TURN = 0.1
_MOST_HALVINGS = 60
# From this share of the allowed error on, nodes are solved directly.
_DIRECT_FROM = 0.7

_allowed_errors = formula(allowed_errors)
# RK4 and the heading are typed for packs, and serve plain floats as well.
_pose, _step = cast(Callable[..., Pose], Pose), cast(Callable[..., Pose], rk4_step)
_whole_cycle = cast(Callable[[Pose, float, int], tuple[float, float, float]], whole_cycle)
_sums, _extended = cast(Callable[..., PathSums], PathSums), cast(Callable[..., PathSums], extended)
_heading_of_span = cast(Callable[..., float], heading_of_span)


@formula
def _rates(samples: Floats, n: int, eps: float, aspect: float) -> tuple[float, float]:
    return joint_pair(peek(samples, DU, n), peek(samples, DW, n), eps, aspect)


@formula
def _row_times(scratch: Floats, row: int, first: int, rate1: float, rate2: float) -> float:
    return peek(scratch, row, first) * rate1 + peek(scratch, row, first + 1) * rate2


@formula
def _node(scratch: Floats, lane: int, rate1: float, rate2: float) -> tuple[float, ...]:
    """Return a row of `nodes`, from the lane's fine and coarse terms."""
    fine, coarse = FINE + lane, COARSE + lane
    g_error, w_error = abs(peek(scratch, fine, ETA_ERROR)), abs(peek(scratch, fine, ETA_ERROR + 1))
    for term in range(6):
        g_error += abs(peek(scratch, fine, term) - peek(scratch, coarse, term))
    for term in range(6, 9):
        w_error += abs(peek(scratch, fine, term) - peek(scratch, coarse, term))
    size = abs(peek(scratch, fine, 6) + peek(scratch, fine, 8))
    quadrature_error = abs(peek(scratch, fine, QUADRATURE_ERROR))
    relative = g_error + w_error / (size + TINY)
    excess = max(relative * (1 / _INTERPOLATION_TOLERANCE), quadrature_error * (1 / _QUADRATURE_TOLERANCE))
    rate, squared = abs(rate1) + abs(rate2), rate1 * rate1 + rate2 * rate2
    return (
        _row_times(scratch, fine, 0, rate1, rate2),
        _row_times(scratch, fine, 2, rate1, rate2),
        _row_times(scratch, fine, 4, rate1, rate2),
        _row_times(scratch, fine, 6, rate1, rate2) * rate1 + _row_times(scratch, fine, 7, rate1, rate2) * rate2,
        abs(peek(scratch, fine, G_TRUNCATION)) * rate,
        abs(peek(scratch, fine, W_TRUNCATION)) * size * squared,
        (g_error + quadrature_error) * rate,
        (w_error + quadrature_error * size) * squared,
        # The direct solve fades in, so that results stay continuous.
        min(excess - 1, 1.0),
    )


@routine
def _locate_nodes(scratch: Floats, samples: Floats, n: int, eps: float, aspect: float) -> None:
    phi1, phi2 = joint_pair(load(samples, U, n), load(samples, W, n), eps, aspect)
    locate(scratch, phi1, phi2)


@routine
def _visit_cells(buffers: Buffers, samples: Floats, stroke: StrokeRecord) -> None:
    stroke.peak = 0.0
    for n in range(stroke.begin, stroke.end, LANES):
        _locate_nodes(buffers.scratch, samples, n, stroke.eps, stroke.aspect)
        for lane in range(min(LANES, stroke.end - n)):
            u, w = abs(peek(samples, U, n + lane)), abs(peek(samples, W, n + lane))
            stroke.peak = max(stroke.peak, joint_pair(u, w, stroke.eps, stroke.aspect)[0])
            buffers.visited[corner_row(buffers.scratch, lane)] = True


@entry(allocates=False)
def mark_needed(strokes: Column, samples: Floats, buffers: Buffers, needed: Bools) -> None:
    """Mark the points of a sheet that these strokes need. The visited cells are wiped again."""
    for i in range(len(strokes)):
        _visit_cells(buffers, samples, strokes[i])
    for corner in range(POINTS):
        if buffers.visited[corner]:
            buffers.visited[corner] = False
            for i in range(STENCIL):
                for j in range(STENCIL):
                    needed[SOLVED_AS[corner + i * SIDE + j]] = True


@routine
def read_table(buffers: Buffers, samples: Floats, stroke: StrokeRecord, nodes: Floats) -> bool:
    """Fill `nodes`. Return whether the table is too coarse at any of them."""
    table, scratch, too_coarse = buffers.table, buffers.scratch, False
    for n in range(stroke.begin, stroke.end, LANES):
        _locate_nodes(scratch, samples, n, stroke.eps, stroke.aspect)
        lanes = min(LANES, stroke.end - n)
        for lane in range(lanes):
            row = corner_row(scratch, lane)
            for first in range(0, WIDTH, LANES):
                store(scratch, FINE + lane, first, interpolate(table, row, scratch, lane, QUINTIC, STENCIL, first))
            for first in range(0, TERMS, LANES):
                store(scratch, COARSE + lane, first, interpolate(table, row + SIDE + 1, scratch, lane, CUBIC, 4, first))
        for lane in range(lanes):
            rate1, rate2 = _rates(samples, n + lane, stroke.eps, stroke.aspect)
            found = _node(scratch, lane, rate1, rate2)
            for column in range(NODE_COLUMNS):
                nodes[n + lane - stroke.begin, column] = found[column]
            too_coarse |= found[_SHARE] > 0
    return too_coarse


@routine
def solve_coarse_nodes(
    buffers: Buffers, body: Centreline, drag: float, samples: Floats, stroke: StrokeRecord, nodes: Floats
) -> None:
    work, scratch, queue = buffers.work, buffers.scratch, buffers.queue
    waiting = 0
    for n in range(stroke.begin, stroke.end):
        queue[waiting] = n
        waiting += nodes[n - stroke.begin, _SHARE] > 0
        if waiting == 0 or (waiting < LANES and n < stroke.end - 1):
            continue
        for lane in range(LANES):
            node = queue[min(lane, waiting - 1)]
            scratch[0, lane], scratch[1, lane] = peek(samples, U, node), peek(samples, W, node)
        phi1, phi2 = joint_pair(load(scratch, 0, 0), load(scratch, 1, 0), stroke.eps, stroke.aspect)
        for block, angle in ((JOINT_1, phi1), (JOINT_2, phi2)):
            couple_at_joint(work, body, angle, block)
        solve(work, body, phi1, phi2, drag, np.bool_(True))
        for lane in range(waiting):
            for term in range(ANSWER_TERMS):
                scratch[FINE + lane, term] = scratch[COARSE + lane, term] = get_lane(work, ANSWER + term, lane)
            scratch[FINE + lane, ETA_ERROR] = scratch[FINE + lane, ETA_ERROR + 1] = 0.0
            rate1, rate2 = _rates(samples, queue[lane], stroke.eps, stroke.aspect)
            found, row = _node(scratch, lane, rate1, rate2), queue[lane] - stroke.begin
            for column in range(_SHARE):
                nodes[row, column] += stroke.direct_share * nodes[row, _SHARE] * (found[column] - nodes[row, column])
        waiting = 0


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


@formula
def _with_node(
    sums: PathSums, weight: float, pose: Pose, samples: Floats, n: int, eps: float, aspect: float
) -> PathSums:
    """Add node n to the sums for the mean heading, with its weight in Simpson's rule."""
    length = math.hypot(peek(samples, DU, n), aspect * peek(samples, DW, n))
    return _extended(sums, weight * length, pose.theta * (1 / 6), eps * aspect * peek(samples, W, n))


@routine
def integrate_stroke(stroke: StrokeRecord, samples: Floats, span: int, nodes: Floats) -> None:
    """Fill the stroke's results."""
    count = stroke.end - stroke.begin
    halvings = _halvings(nodes, count)
    # `coarse` takes one step for every two.
    pose = coarse = _pose(0.0, 0.0, 0.0, 1.0, 0.0)
    period = coarse_period = torque = truncation = period_truncation = table = period_table = 0.0
    first, sums = 0, _sums(0.0, 0.0, 0.0)
    while first < count:
        last = first + int(samples[PIECE_NODES, stroke.begin + first]) - 1
        for n in range(first, last, 4):
            a, b, c = _velocity(nodes, n), _velocity(nodes, n + 1), _velocity(nodes, n + 2)
            d, e = _velocity(nodes, n + 3), _velocity(nodes, n + 4)
            halfway = _step(pose, a, b, c, 1.0, halvings)
            before, pose = pose, _step(halfway, c, d, e, 1.0, halvings)
            if span == FULL_CYCLE:
                sums = _with_node(sums, 1.0, before, samples, stroke.begin + n, stroke.eps, stroke.aspect)
                sums = _with_node(sums, 4.0, halfway, samples, stroke.begin + n + 2, stroke.eps, stroke.aspect)
                sums = _with_node(sums, 1.0, pose, samples, stroke.begin + n + 4, stroke.eps, stroke.aspect)
            coarse = _step(coarse, a, c, e, 2.0, halvings)
        # The periods do not feed back into the motion, so for them RK4 is Simpson's rule.
        for n in range(first, last + 1):
            place, shared = (n - first) % 4, 0.5 if n in (first, last) else 1.0
            weight = shared * (4.0 if place % 2 else 2.0)
            power, table_error = abs(peek(nodes, n, POWER)), peek(nodes, n, POWER_TABLE_ERROR)
            root, truncation_error = math.sqrt(power), peek(nodes, n, POWER_TRUNCATION)
            period += weight * root
            coarse_period += shared * (0.0 if place % 2 else 4.0 + 2.0 * place) * root
            torque += weight * power * peek(samples, PER_RATE, stroke.begin + first)
            slope = weight / (root + math.sqrt(power + truncation_error + table_error) + TINY)
            period_truncation += slope * truncation_error
            period_table += slope * table_error
            truncation += weight * peek(nodes, n, SPEED_TRUNCATION)
            table += weight * peek(nodes, n, SPEED_TABLE_ERROR)
        first = last + 1

    x, y, theta = _whole_cycle(pose, 1.0, span)
    coarse_x, coarse_y, _ = _whole_cycle(coarse, 2.0, span)
    scale = (1.0 if span == FULL_CYCLE else 4.0) / 6
    stroke.displacement, stroke.drift, stroke.rotation = x, y, theta
    stroke.heading = _heading_of_span(sums, pose.theta / 6, stroke.eta, span)
    stroke.period, stroke.torque_period = scale * period, scale * torque / max(stroke.eps, TINY)
    # A gap along one line passes through zero by chance. The sideways one, which symmetry cancels, covers there:
    # a sixteenth of it is the fine result's error, and the pose lacks RK4's factor 1/6.
    stroke.step_gap = max(math.hypot(x - coarse_x, y - coarse_y), abs(float(pose.y - 2.0 * coarse.y)) / (16 * 6))
    stroke.period_step_gap = scale * abs(period - coarse_period)
    stroke.truncation_error, stroke.period_truncation_error = scale * truncation, scale * period_truncation
    stroke.table_error, stroke.period_table_error = scale * table, scale * period_table


@formula
def direct_share_of(stroke: StrokeRecord) -> float:
    """Rises from 0 to 1 as the table's error outgrows what is allowed, and what the modes would leave anyway."""
    allowed, allowed_period = _allowed_errors(math.hypot(stroke.displacement, stroke.drift), stroke.period)
    allowed = max(allowed, TRUNCATION_WEIGHT * stroke.truncation_error)
    allowed_period = max(allowed_period, PERIOD_TRUNCATION_WEIGHT * stroke.period_truncation_error, TINY)
    of_period = PERIOD_TABLE_WEIGHT * stroke.period_table_error / allowed_period
    return min(max(TABLE_WEIGHT * stroke.table_error / allowed, of_period) / _DIRECT_FROM - 1, 1.0)
