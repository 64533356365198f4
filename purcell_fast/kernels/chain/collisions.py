"""Whether any two thin links of a chain meet, anywhere along a stroke."""

import math

from purcell_fast.arrays import Floats
from purcell_fast.kernels.chain.layout import Chain
from purcell_fast.kernels.chain.shape import link_at
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.overlap import FOLDED, TOUCH_TOLERANCE
from purcell_fast.kernels.simd import at_least, at_most, largest, load, splat, store
from purcell_fast.kernels.trig import cos_sin

# The rows of `links` for each link: its angle, direction and length, and where its back end lies.
_ANGLE, _COS, _SIN, _LENGTH, _X, _Y, LINK_ROWS = range(7)


@formula
def _of(links: Floats, link: int, row: int) -> Pack:
    return load(links, link * LINK_ROWS + row, 0)


@formula
def _reach(links: Floats, link: int, other: int) -> Pack:
    """Not negative if, in the frame of one link, the box around the other reaches it. To meet, each must."""
    cos, sin = _of(links, link, _COS), _of(links, link, _SIN)
    x, y = _of(links, other, _X) - _of(links, link, _X), _of(links, other, _Y) - _of(links, link, _Y)
    end_x, end_y = _of(links, other + 1, _X) - _of(links, link, _X), _of(links, other + 1, _Y) - _of(links, link, _Y)
    along, end_along = cos * x + sin * y, cos * end_x + sin * end_y
    across, end_across = cos * y - sin * x, cos * end_y - sin * end_x
    lengthwise = at_most(at_least(along, end_along), _of(links, link, _LENGTH) - at_most(along, end_along))
    return at_most(lengthwise, at_most(at_least(across, end_across), -at_most(across, end_across))) + TOUCH_TOLERANCE


@routine
def _deepest_contact(links: Floats, count: int, longest: float) -> Pack:
    deepest = splat(-1.0)
    for link in range(count - 1):
        other, angle = link + 1, _of(links, link, _ANGLE)
        lowest = highest = angle
        while other < count:
            # Links also meet at their joint, or across a link of no length. To cross, the body between must turn by π.
            lowest, highest = at_most(lowest, _of(links, other, _ANGLE)), at_least(highest, _of(links, other, _ANGLE))
            dx, dy = _of(links, other, _X) - _of(links, link + 1, _X), _of(links, other, _Y) - _of(links, link + 1, _Y)
            # The next few links cannot come back from this far away.
            beyond = int(math.sqrt(-largest(-(dx * dx + dy * dy))) / longest - 1.001)
            if beyond > 0:
                other, highest = other + beyond, lowest + math.pi
                continue
            reach = at_most(_reach(links, link, other), _reach(links, other, link))
            deepest = at_least(deepest, at_most(reach, highest - lowest - FOLDED))
            other += 1
    return deepest


@routine
def contact_along(pack: Floats, outline: Floats, chain: Chain, links: Floats) -> Pack:
    """Not negative for the strokes that collide at some node of the outline. `links` is scratch space."""
    deepest = splat(-1.0)
    for node in range(len(outline)):
        lowest = highest = x = y = longest = splat(0.0)
        for link in range(chain.links):
            length, angle, _ = link_at(pack, outline, chain, node, link)
            lowest, highest, longest = at_most(lowest, angle), at_least(highest, angle), at_least(longest, length)
            store(links, link * LINK_ROWS + _ANGLE, 0, angle)
            store(links, link * LINK_ROWS + _LENGTH, 0, length)
        # Links cannot meet while all their angles lie within a range of less than π.
        if largest(at_most(highest - lowest - FOLDED, -deepest)) <= 0:
            continue
        for link in range(chain.links + 1):
            cos, sin = cos_sin(_of(links, link, _ANGLE))
            for row, value in ((_COS, cos), (_SIN, sin), (_X, x), (_Y, y)):
                store(links, link * LINK_ROWS + row, 0, value)
            x, y = x + _of(links, link, _LENGTH) * cos, y + _of(links, link, _LENGTH) * sin
        deepest = at_least(deepest, _deepest_contact(links, chain.links, largest(longest)))
        if largest(-deepest) < 0:
            break
    return deepest
