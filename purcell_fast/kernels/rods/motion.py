"""The body's velocity and the power at each node of one stroke, from the table, with their errors.

Here a pack runs along the stroke, so strokes need share neither their gait nor their steps. Where the rods come so
close that the table is too coarse, the node is solved directly.
"""

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.layout import DU, DW, LANES, U, W
from purcell_fast.kernels.resistance import joint_pair
from purcell_fast.kernels.rods.lattice import (
    BLUR,
    CUBIC,
    FINE,
    QUINTIC,
    REACH,
    ROUGH,
    SIDE,
    WIDTH,
    corner_row,
    interpolate,
    locate,
)
from purcell_fast.kernels.rods.layout import ANSWER, DOUBT, DRAGS, G_GAIN, TERMS, TINY, W_GAIN, Body
from purcell_fast.kernels.rods.records import StrokeRecord
from purcell_fast.kernels.rods.solve import solve
from purcell_fast.kernels.rods.table import Bench
from purcell_fast.kernels.simd import load, peek, store

# The columns of `nodes`: vx, vy, ω and the power; what the last modes added to the velocity and to the power; what the
# table and quadrature may have added to them; and the share that a direct solve gets.
POWER, SPEED_GAIN, POWER_GAIN, SPEED_SLACK, POWER_SLACK, _SHARE, NODE_COLUMNS = range(3, 10)

# Four-point interpolation may differ from six-point by this much, in G and relatively in W, before the table yields.
_MOST_ROUGHNESS = 1e-2
# Or the doubt may be this great. Unlike the roughness it hardly overstates the error.
_MOST_DOUBT = 3e-4


@formula
def _rates(samples: Floats, n: int, eps: float, aspect: float) -> tuple[float, float]:
    return joint_pair(peek(samples, DU, n), peek(samples, DW, n), eps, aspect)


@formula
def _row_times(scratch: Floats, row: int, first: int, rate1: float, rate2: float) -> float:
    return peek(scratch, row, first) * rate1 + peek(scratch, row, first + 1) * rate2


@formula
def _node(scratch: Floats, lane: int, rate1: float, rate2: float) -> tuple[float, ...]:
    """Return a row of `nodes`, from the lane's fine and rough terms."""
    fine, rough = FINE + lane, ROUGH + lane
    off_g, off_w = abs(peek(scratch, fine, BLUR)), abs(peek(scratch, fine, BLUR + 1))
    for term in range(6):
        off_g += abs(peek(scratch, fine, term) - peek(scratch, rough, term))
    for term in range(6, 9):
        off_w += abs(peek(scratch, fine, term) - peek(scratch, rough, term))
    size = abs(peek(scratch, fine, 6) + peek(scratch, fine, 8))
    doubt = abs(peek(scratch, fine, DOUBT))
    alarm = max((off_g + off_w / (size + TINY)) * (1 / _MOST_ROUGHNESS), doubt * (1 / _MOST_DOUBT))
    rate, squared = abs(rate1) + abs(rate2), rate1 * rate1 + rate2 * rate2
    return (
        _row_times(scratch, fine, 0, rate1, rate2),
        _row_times(scratch, fine, 2, rate1, rate2),
        _row_times(scratch, fine, 4, rate1, rate2),
        _row_times(scratch, fine, 6, rate1, rate2) * rate1 + _row_times(scratch, fine, 7, rate1, rate2) * rate2,
        abs(peek(scratch, fine, G_GAIN)) * rate,
        abs(peek(scratch, fine, W_GAIN)) * size * squared,
        (off_g + doubt) * rate,
        (off_w + doubt * size) * squared,
        # The direct solve fades in, so that results stay continuous.
        min(alarm - 1, 1.0),
    )


@routine
def _locate_nodes(scratch: Floats, samples: Floats, n: int, eps: float, aspect: float) -> None:
    phi1, phi2 = joint_pair(load(samples, U, n), load(samples, W, n), eps, aspect)
    locate(scratch, phi1, phi2)


@routine
def visit_cells(bench: Bench, samples: Floats, stroke: StrokeRecord) -> None:
    stroke.peak = 0.0
    for n in range(stroke.begin, stroke.end, LANES):
        _locate_nodes(bench.scratch, samples, n, stroke.eps, stroke.aspect)
        for lane in range(min(LANES, stroke.end - n)):
            u, w = abs(peek(samples, U, n + lane)), abs(peek(samples, W, n + lane))
            stroke.peak = max(stroke.peak, joint_pair(u, w, stroke.eps, stroke.aspect)[0])
            bench.visited[corner_row(bench.scratch, lane)] = True


@routine
def read_table(bench: Bench, samples: Floats, stroke: StrokeRecord, nodes: Floats) -> bool:
    """Fill `nodes`. Return whether the table is too coarse at any of them."""
    table, scratch, doubtful = bench.table, bench.scratch, False
    for n in range(stroke.begin, stroke.end, LANES):
        _locate_nodes(scratch, samples, n, stroke.eps, stroke.aspect)
        lanes = min(LANES, stroke.end - n)
        for lane in range(lanes):
            row = corner_row(scratch, lane)
            for first in range(0, WIDTH, LANES):
                store(scratch, FINE + lane, first, interpolate(table, row, scratch, lane, QUINTIC, REACH, first))
            for first in range(0, TERMS, LANES):
                store(scratch, ROUGH + lane, first, interpolate(table, row + SIDE + 1, scratch, lane, CUBIC, 4, first))
        for lane in range(lanes):
            rate1, rate2 = _rates(samples, n + lane, stroke.eps, stroke.aspect)
            found = _node(scratch, lane, rate1, rate2)
            for column in range(NODE_COLUMNS):
                nodes[n + lane - stroke.begin, column] = found[column]
            doubtful |= found[_SHARE] > 0
    return doubtful


@routine
def solve_doubtful_nodes(
    bench: Bench, body: Body, drag: float, samples: Floats, stroke: StrokeRecord, nodes: Floats, urgency: float
) -> None:
    work, scratch, queue = bench.work, bench.scratch, bench.queue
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
        solve(work, body, phi1, phi2, drag)
        for lane in range(waiting):
            for term in range(DRAGS):
                scratch[FINE + lane, term] = scratch[ROUGH + lane, term] = peek(work, 0, (ANSWER + term) * LANES + lane)
            scratch[FINE + lane, BLUR] = scratch[FINE + lane, BLUR + 1] = 0.0
            rate1, rate2 = _rates(samples, queue[lane], stroke.eps, stroke.aspect)
            found, row = _node(scratch, lane, rate1, rate2), queue[lane] - stroke.begin
            for column in range(_SHARE):
                nodes[row, column] += urgency * nodes[row, _SHARE] * (found[column] - nodes[row, column])
        waiting = 0
