"""Drive a chain through recorded shapes, and add up how its mean frame moves in each window of time.

A *step* leads from one frame to the next. In it the joints follow the cubic through the four nearest frames, and the
motion comes from the velocities at two Gauss nodes, by Magnus's method of order 4 (Iserles, Munthe-Kaas, Nørsett &
Zanna, Lie-group methods, Acta Numerica 9, 2000, section 5).

The resistance is linear in the drag ratio k: R = along + k · across. So the sums along the links are made once, with a
step in each lane. Each drag ratio then costs only a 3×3 solve, with a ratio in each lane.
"""

import math

import numpy as np

from purcell_fast.arrays import Floats, Ints
from purcell_fast.kernels.chain.resistance import Point, Resistance, free_motion, further, with_drag, with_even_drag
from purcell_fast.kernels.jit import entry, formula, routine
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.simd import at_least, at_most, load, peek, splat, store
from purcell_fast.kernels.trig import wrapped_cos_sin

# As shares of a step.
GAUSS_NODES = (0.5 - math.sqrt(3) / 6, 0.5 + math.sqrt(3) / 6)
# Steps in a tile: few enough that their frames and terms stay in the first cache.
TILE = 4 * LANES
# A node's terms: nine entries of `along`, nine of `across`, and then these, of the mean frame as the back tip sees it.
_ACROSS, _X, _Y, _VX, _VY, _BEND_RATE, _COS, _SIN, TERMS = 9, *range(18, 26)
# A link's row of packs: its centre's x, y, vx and vy, and then these. Angles count from the back link.
_ANGLE, _RATE, _LINK_COS, _LINK_SIN, LINK_COLUMNS = range(4 * LANES, 9 * LANES, LANES)
_MAGNUS = math.sqrt(3) / 12

_Triple = tuple[Pack, Pack, Pack]


@formula
def cubic_weights(before: Pack, own: Pack, after: Pack, share: float) -> tuple[_Triple, _Triple]:
    """Weights for an angle's change in the step before, in this one and in the next.

    The first three give the angle at this share of the step, less that at its start, and the others its rate for a
    step of length 1. The arguments are the three steps' paces: 1 / duration, or 0 for a gap, which hides its far side.
    """
    # A much shorter neighbour would magnify its noise.
    before, after = at_most(at_least(before / own, 1e-30), 4.0), at_most(at_least(after / own, 1e-30), 4.0)
    early, late = before / (before + 1.0), after / (after + 1.0)
    # The cubic is the chord, less s (1 − s) times a mixture of the two parabolas' second differences.
    slope = 1.0 / (1.0 + 1.0 / before + 1.0 / after)
    mix, bow = (share + 1.0 / before) * slope, share * (1.0 - share)
    first, second = bow * (1.0 - mix) * early, bow * mix * late
    first_rate = ((1.0 - 2.0 * share) * (1.0 - mix) - bow * slope) * early
    second_rate = ((1.0 - 2.0 * share) * mix + bow * slope) * late
    return (
        (first * before, share - first + second, -second * after),
        (first_rate * before, 1.0 - first_rate + second_rate, -second_rate * after),
    )


@formula
def after_step(pose: _Triple, early: _Triple, late: _Triple) -> _Triple:
    """Advance x, y and θ, given vx, vy and ω at the two nodes."""
    vx = 0.5 * (early[0] + late[0]) - _MAGNUS * (early[2] * late[1] - late[2] * early[1])
    vy = 0.5 * (early[1] + late[1]) + _MAGNUS * (early[2] * late[0] - late[2] * early[0])
    turn = 0.5 * (early[2] + late[2])
    # A steady screw motion follows an arc, whose chord is shorter by sin(turn/2) / (turn/2).
    cos, sin = wrapped_cos_sin(pose[2] + 0.5 * turn)
    chord = 1.0 - turn * turn * (1 / 24)
    return pose[0] + chord * (cos * vx - sin * vy), pose[1] + chord * (sin * vx + cos * vy), pose[2] + turn


@routine
def _place_links(tile: Floats, lengths: Floats, first: int, node: int, links: Floats) -> tuple[Point, Pack, Pack]:
    """Fill a row of `links` for each link. Return the front tip, and the links' mean angle and its rate.

    A row of `tile` holds a joint's angles, from the frame before the first step on. Its last row holds the paces.
    """
    joints = len(lengths) - 1
    paces = load(tile, joints, first), load(tile, joints, first + 1), load(tile, joints, first + 2)
    to_angle, to_rate = cubic_weights(paces[0], paces[1], paces[2], GAUSS_NODES[node])
    bend = bend_rate = angle = rate = zero = splat(0.0)
    for link in range(joints + 1):
        if link:
            start, end = load(tile, link - 1, first + 1), load(tile, link - 1, first + 2)
            before, own, after = start - load(tile, link - 1, first), end - start, load(tile, link - 1, first + 3) - end
            angle = angle + (start + to_angle[0] * before + to_angle[1] * own + to_angle[2] * after)
            rate = rate + (to_rate[0] * before + to_rate[1] * own + to_rate[2] * after)
        store(links, link, _ANGLE, angle)
        store(links, link, _RATE, rate)
        bend, bend_rate = bend + lengths[link] * angle, bend_rate + lengths[link] * rate
    tip = Point(zero, zero, zero, zero)
    for link in range(joints + 1):
        (cos, sin), rate = wrapped_cos_sin(load(links, link, _ANGLE)), load(links, link, _RATE)
        centre = further(tip, splat(0.5 * lengths[link]), cos, sin, rate)
        tip = further(centre, splat(0.5 * lengths[link]), cos, sin, rate)
        store(links, link, _LINK_COS, cos)
        store(links, link, _LINK_SIN, sin)
        for part in range(4):
            store(links, link, part * LANES, centre[part])
    return tip, bend, bend_rate


@formula
def _centre(links: Floats, link: int) -> Point:
    x, y = load(links, link, 0), load(links, link, LANES)
    return Point(x, y, load(links, link, 2 * LANES), load(links, link, 3 * LANES))


@routine
def _store_terms(
    tile: Floats, lengths: Floats, payload: float, first: int, node: int, links: Floats, terms: Floats
) -> None:
    """The links are gone through several times, since all the sums at once would not fit the registers."""
    tip, bend, bend_rate = _place_links(tile, lengths, first, node, links)
    x = y = vx = vy = spread = whirl = cos = sin = zero = splat(0.0)
    for link in range(len(lengths)):
        length, centre, rate = lengths[link], _centre(links, link), load(links, link, _RATE)
        own_spread = length * length * (1 / 12)
        spread = spread + length * (own_spread + centre.x * centre.x + centre.y * centre.y)
        whirl = whirl + length * (own_spread * rate + centre.x * centre.vy - centre.y * centre.vx)
        x, y, vx, vy = x + length * centre.x, y + length * centre.y, vx + length * centre.vx, vy + length * centre.vy
    along = Resistance(zero, zero, zero, zero, zero, zero, zero, zero, zero, zero)
    for link in range(len(lengths)):
        cos, sin = load(links, link, _LINK_COS), load(links, link, _LINK_SIN)
        along = with_drag(along, splat(lengths[link]), _centre(links, link), cos, sin)
    # The two parts add up to the resistance at k = 1, which needs no directions, and so far fewer sums.
    across = (
        *(1.0 - along.xx, -along.xy, 1.0 - along.yy, -y - along.xw, x - along.yw, spread - along.ww),
        *(vx - along.push_x, vy - along.push_y, whirl - along.push_w),
    )
    along = with_even_drag(along, splat(payload), tip)
    cos, sin = wrapped_cos_sin(bend)
    found = along[:_ACROSS] + across + (x, y, vx, vy, bend_rate, cos, sin)
    for row in range(TERMS):
        store(terms, node * TERMS + row, first, found[row])


@formula
def _entry(terms: Floats, row: int, step: int, ratio: Pack) -> Pack:
    return peek(terms, row, step) + ratio * peek(terms, row + _ACROSS, step)


@formula
def _velocity(terms: Floats, row: int, step: int, k: Pack) -> _Triple:
    """The mean frame's vx, vy and ω at the node whose terms begin in this row."""
    xx, xy, yy = _entry(terms, row, step, k), _entry(terms, row + 1, step, k), _entry(terms, row + 2, step, k)
    xw, yw, ww = _entry(terms, row + 3, step, k), _entry(terms, row + 4, step, k), _entry(terms, row + 5, step, k)
    push = _entry(terms, row + 6, step, k), _entry(terms, row + 7, step, k), _entry(terms, row + 8, step, k)
    vx, vy, omega, _ = free_motion(Resistance(xx, xy, yy, xw, yw, ww, push[0], push[1], push[2], k))
    vx = vx - omega * peek(terms, row + _Y, step) + peek(terms, row + _VX, step)
    vy = vy + omega * peek(terms, row + _X, step) + peek(terms, row + _VY, step)
    cos, sin = peek(terms, row + _COS, step), peek(terms, row + _SIN, step)
    return cos * vx + sin * vy, cos * vy - sin * vx, omega + peek(terms, row + _BEND_RATE, step)


@entry(allocates=False)
def replay_steps(
    angles: Floats,
    paces: Floats,
    window_of: Ints,
    lengths: Floats,
    payload: float,
    ratios: Floats,
    steps: tuple[int, int],
    tile: Floats,
    links: Floats,
    terms: Floats,
    poses: Floats,
) -> None:
    """Advance rows 3w to 3w + 2 of `poses` by each of these steps that lies in window w. Window −1 is none.

    `ratios` has one row, of whole packs. `tile`, `links` and `terms` are scratch space.
    """
    joints = angles.shape[1]
    for first in range(steps[0], steps[1], TILE):
        for column in range(TILE + 3):
            frame = min(max(first + column - 1, 0), len(angles) - 1)
            # Unsigned indices spare Numba's test for negative ones.
            for joint in range(joints):
                tile[np.uint64(joint), np.uint64(column)] = peek(angles, frame, joint)
            tile[joints, column] = paces[frame] if 0 < first + column < len(angles) else 0.0
        for node in range(2):
            for column in range(0, TILE, LANES):
                _store_terms(tile, lengths, payload, column, node, links, terms)
        for step in range(min(TILE, steps[1] - first)):
            row = 3 * window_of[first + step]
            for lane in range(0, ratios.shape[1] if row >= 0 else 0, LANES):
                k = load(ratios, 0, lane)
                pose = load(poses, row, lane), load(poses, row + 1, lane), load(poses, row + 2, lane)
                pose = after_step(pose, _velocity(terms, 0, step, k), _velocity(terms, TERMS, step, k))
                for part in range(3):
                    store(poses, row + part, lane, pose[part])
