"""Sum one pack of waves round their cycle, with more nodes until each is accurate.

`swimmers/chain/periodic.py` explains the rules. Each has the nodes of the one before, so no shape is solved twice.
Here angles count from the mean frame, which `shape` explains, so that its velocity needs no turning.
"""

from purcell_fast.arrays import Floats
from purcell_fast.kernels.chain.layout import SUM_ROWS, Rules, Waves
from purcell_fast.kernels.chain.resistance import (
    Point,
    Resistance,
    carried,
    free_motion,
    further,
    with_even_drag,
    with_link,
    with_share,
)
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.simd import at_least, at_most, clip, largest, load, peek, splat, sqrt, store
from purcell_fast.kernels.trig import wrapped_cos_sin

# The scratch space `links` has a row of packs for each link: its length; its amplitudes of the phase's cosine and sine,
# as they are given and as the stroke has them against the mean frame; and its direction at the node in hand.
_LENGTH, _GIVEN_OF_COS, _GIVEN_OF_SIN, _OF_COS, _OF_SIN, _COS, _SIN, LINK_COLUMNS = range(0, 8 * LANES, LANES)
# The scratch space `nodes` has one for each node.
_VX, _VY, _OMEGA, _ROOT_POWER, NODE_COLUMNS = range(0, 5 * LANES, LANES)
# The rows of the scratch space `inputs`. The last two say which rows of the tilts and the lengths each lane holds.
_DRAG_RATIO, _PAYLOAD, _EPS, _ASPECT, _KIND, _BODY, INPUT_ROWS = range(7)

# A tiny stroke is within any tolerance in lengths, so its period must also be good to this share of itself.
_RELATIVE_TOLERANCE = 1e-5
_HUGE = 1e300


@formula
def _entry_of(values: Floats, stroke: int) -> float:
    return float(values[min(stroke, len(values) - 1)])


@formula
def _gather(waves: Waves, first: int, inputs: Floats, links: Floats) -> None:
    for lane in range(LANES):
        # Spare lanes repeat the last stroke.
        stroke = min(first + lane, len(waves.kinds) - 1)
        inputs[_DRAG_RATIO, lane], inputs[_EPS, lane] = _entry_of(waves.drag_ratio, stroke), waves.eps[stroke]
        inputs[_PAYLOAD, lane], inputs[_ASPECT, lane] = _entry_of(waves.payload, stroke), waves.aspect[stroke]
        kind, body = waves.kinds[stroke], min(stroke, len(waves.lengths) - 1)
        # In a grid, a lane mostly has the body and the wave that it had in the last pack.
        if kind != inputs[_KIND, lane] or body != inputs[_BODY, lane]:
            inputs[_KIND, lane], inputs[_BODY, lane] = kind, body
            for link in range(len(links)):
                links[link, _LENGTH + lane] = peek(waves.lengths, body, link)
                links[link, _GIVEN_OF_COS + lane] = peek(waves.tilts, kind, 2 * link)
                links[link, _GIVEN_OF_SIN + lane] = peek(waves.tilts, kind, 2 * link + 1)


@formula
def _scale_from_mean(links: Floats, given: int, scaled: int, scale: Pack) -> Pack:
    """Fill one column of amplitudes from another, and return that of the mean frame itself."""
    mean = splat(0.0)
    for link in range(len(links)):
        mean = mean + load(links, link, _LENGTH) * load(links, link, given)
    for link in range(len(links)):
        store(links, link, scaled, scale * (load(links, link, given) - mean))
    return scale * mean


@formula
def _solve_node(inputs: Floats, links: Floats, phase_cos: float, phase_sin: float, nodes: Floats, node: int) -> None:
    # The directions have a loop of their own, which is short enough for the processor to overlap several links.
    for link in range(len(links)):
        cos, sin = wrapped_cos_sin(load(links, link, _OF_COS) * phase_cos + load(links, link, _OF_SIN) * phase_sin)
        store(links, link, _COS, cos)
        store(links, link, _SIN, sin)
    drag_ratio, zero = load(inputs, _DRAG_RATIO, 0), splat(0.0)
    tip = centroid = Point(zero, zero, zero, zero)
    resistance = Resistance(zero, zero, zero, zero, zero, zero, zero, zero, zero, zero)
    for link in range(len(links)):
        length, cos, sin = load(links, link, _LENGTH), load(links, link, _COS), load(links, link, _SIN)
        rate = load(links, link, _OF_SIN) * phase_cos - load(links, link, _OF_COS) * phase_sin
        centre = further(tip, 0.5 * length, cos, sin, rate)
        tip = further(centre, 0.5 * length, cos, sin, rate)
        resistance = with_link(resistance, length, drag_ratio, centre, cos, sin, rate)
        centroid = with_share(centroid, length, centre)
    vx, vy, omega, power = free_motion(with_even_drag(resistance, load(inputs, _PAYLOAD, 0), tip))
    vx, vy = carried(centroid, vx, vy, omega)
    store(nodes, node, _VX, vx)
    store(nodes, node, _VY, vy)
    store(nodes, node, _OMEGA, omega)
    store(nodes, node, _ROOT_POWER, sqrt(abs(power)))


@formula
def _rocking(matrix: Floats, row: int, nodes: Floats, count: int) -> Pack:
    heading = splat(0.0)
    for node in range(count):
        heading = heading + peek(matrix, row, node) * load(nodes, node, _OMEGA)
    return heading


@formula
def _added(sums: tuple[Pack, ...], matrix: Floats, row: int, node: int, value: Pack) -> tuple[Pack, ...]:
    return (
        sums[0] + peek(matrix, row, node) * value,
        sums[1] + peek(matrix, row + 1, node) * value,
        sums[2] + peek(matrix, row + 2, node) * value,
        sums[3] + peek(matrix, row + 3, node) * value,
    )


@formula
def _error(sums: tuple[Pack, ...]) -> Pack:
    return sqrt(sums[1] * sums[1] + sums[2] * sums[2] + sums[3] * sums[3])


@routine
def sum_pack(
    waves: Waves, rules: Rules, found: Floats, first: int, inputs: Floats, links: Floats, nodes: Floats
) -> None:
    """Fill found[:, first : first + LANES], which starts at zero, with SUMMED. `inputs` starts as NaN."""
    _gather(waves, first, inputs, links)
    eps, zero = load(inputs, _EPS, 0), splat(0.0)
    bend = _scale_from_mean(links, _GIVEN_OF_COS, _OF_COS, eps)
    _scale_from_mean(links, _GIVEN_OF_SIN, _OF_SIN, eps * load(inputs, _ASPECT, 0))
    pending, solved, row = zero + 1.0, 0, 0
    for count in rules.counts:
        for node in range(solved, count):
            _solve_node(inputs, links, peek(rules.phases, 0, node), peek(rules.phases, 1, node), nodes, node)
        distance: tuple[Pack, ...] = (zero, zero, zero, zero)
        period = distance
        for node in range(count):
            cos, sin = wrapped_cos_sin(_rocking(rules.matrix, row + SUM_ROWS + node, nodes, count))
            speed = cos * load(nodes, node, _VX) - sin * load(nodes, node, _VY)
            distance = _added(distance, rules.matrix, row, node, speed)
            period = _added(period, rules.matrix, row, node, load(nodes, node, _ROOT_POWER))
        heading = bend - _rocking(rules.matrix, row + SUM_ROWS, nodes, count)
        results = (distance[0], heading, period[0], _error(distance), _error(period))
        # A lane keeps the first results that are good enough, so they do not depend on the other lanes.
        for k in range(len(results)):
            store(found, k, first, pending * results[k] + (1.0 - pending) * load(found, k, first))
        allowed = at_most(_RELATIVE_TOLERANCE * period[0], rules.tolerance)
        pending = pending * clip(_HUGE * at_least(results[3] - rules.tolerance, results[4] - allowed), 0.0, 1.0)
        if not largest(pending) > 0:
            return
        solved, row = count, row + SUM_ROWS + count
