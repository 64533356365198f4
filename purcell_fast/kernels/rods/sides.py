"""How the two side links move each other: the only block that depends on both angles.

They share no point, so a product of Gauss rules serves. It fails where they come closer than its nodes are to each
other, and so it also reports how much of its sum came from such pairs.
"""

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import routine
from purcell_fast.kernels.rods.layout import HALFWAY, LINE, NODES, SIDES, Body, get, put
from purcell_fast.kernels.rods.mobility import mobility
from purcell_fast.kernels.rods.shapes import finish_block, link_rule, place_of, project, spacing_of
from purcell_fast.kernels.simd import Pack, at_least, splat

_RULE = link_rule(14, 3, 0.0)
# No pair counts as closer than this part of the spacing. Links that cross would otherwise feel each other more
# than themselves, and the matrix would not be positive definite.
_CLOSEST = 0.5
# Up to this distance, in diameters, the mobility is too flat to need that.
_RESOLVED = 0.25
# Nor as closer than this part of its distance from the joints. Touching links lock, and a peak that sharp would spread
# through the interpolation to shapes that do not touch.
_SOFTEST = 0.12


@routine
def couple_sides(work: Floats, body: Body, cos1: Pack, sin1: Pack, cos2: Pack, sin2: Pack) -> Pack:
    """Fill SIDES: link 1's shapes by link 2's. Return the doubt, which is about the relative error left in W."""
    count, side = _RULE.shape[1], splat(body.side / body.diameter)
    doubt = splat(0.0)
    for i in range(count):
        put(work, NODES + 2 * i, place_of(_RULE, i, side))
        put(work, NODES + 2 * i + 1, spacing_of(_RULE, i, side))
    # The last node is the joint, whose entries come from the joints' blocks.
    for i in range(count - 1):
        s, width = get(work, NODES + 2 * i), get(work, NODES + 2 * i + 1)
        x, y = body.middle / body.diameter + s * cos1, s * sin1
        for j in range(count - 1):
            t, other = get(work, NODES + 2 * j), get(work, NODES + 2 * j + 1)
            least = at_least((0.5 * _CLOSEST**2) * (width * width + other * other) - _RESOLVED**2, 0.0)
            dx, dy, soft = x + t * cos2, t * sin2 - y, (_SOFTEST**2 * s) * t
            xx, xy, yy, far = mobility(dx, dy, at_least(least, soft))
            put(work, LINE + 3 * j, xx)
            put(work, LINE + 3 * j + 1, xy)
            put(work, LINE + 3 * j + 2, yy)
            crowded = least * (far * far)
            softened = at_least(soft - (dx * dx + dy * dy), 0.0) * (far * far)
            doubt = doubt + (width * other) * far * ((crowded * crowded) * (crowded * crowded) + softened)
        project(work, _RULE, LINE, HALFWAY + 3 * i, 3 * count)
    finish_block(work, _RULE, SIDES)
    return doubt / side
