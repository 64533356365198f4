"""How the force on one link moves another, or itself: the blocks of the Galerkin matrix.

Where the links touch, the integrals are nearly singular. At each node of the first link, the flow of each basis
function of the second is then integrated by a rule made for that node. The rule is cut at the nearest point and at the
mobility's kinks, and crowds toward the nearest point.

The two side links share no point, so for them a product of Gauss rules serves. It fails where they come closer than
its nodes are to each other, and so it also reports how much of its sum came from such pairs.
"""

from typing import NamedTuple

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.rods.basis import (
    CROWDING,
    collar_of,
    crowded_place,
    crowded_slope,
    finish_block,
    gauss,
    link_rule,
    place_of,
    project,
    spacing_of,
)
from purcell_fast.kernels.rods.layout import (
    BASIS,
    BLOCK,
    FAR_COLLAR,
    FAR_END,
    LINE,
    MATRIX,
    MODES,
    NEAR_COLLAR,
    NEAR_END,
    NODES,
    OWN,
    PARTIAL_SUMS,
    SIDES,
    Centreline,
    get,
    put,
)
from purcell_fast.kernels.rods.mobility import mobility
from purcell_fast.kernels.simd import at_least, clip, largest, peek, splat, sqrt
from purcell_fast.kernels.trig import cos_sin

_OUTER_RULE = link_rule(MODES + 14, 4, 0.25)
_LONG_PANEL, _SHORT_PANEL = gauss(MODES + 4), gauss(4)
# In diameters. Nodes crowd toward the nearest point on the scale of the gap, but on no finer one than this.
_FINEST = 0.5

_SIDES_RULE = link_rule(MODES + 6, 3, 0.0)
# No pair counts as closer than this part of the spacing. Links that cross would otherwise feel each other more
# than themselves, and the matrix would not be positive definite.
_CLOSEST = 0.5
# Up to this distance, in diameters, the mobility is too flat to need that.
_RESOLVED = 0.25
# Nor as closer than this part of its distance from the joints. Touching links lock, and a peak that sharp would spread
# through the interpolation to shapes that do not touch.
_SOFTEST = 0.12


class Link(NamedTuple):
    """From (x, y) in the direction (ex, ey), in diameters."""

    x: Pack
    y: Pack
    ex: Pack
    ey: Pack
    length: Pack


@formula
def _uncrowded(place: Pack, crowding: float) -> Pack:
    """Invert `crowded_place` by Newton's method. A place beyond the piece gives its end."""
    u = place = clip(place, -1.0, 1.0)
    for _ in range(4 if crowding else 0):
        u = u - (crowded_place(u, crowding) - place) / crowded_slope(u, crowding)
    return u


@formula
def _eighth_power_slope(a: Pack, b: Pack) -> Pack:
    """(a⁸ − b⁸) / (a − b), with no digits lost."""
    aa, bb = a * a, b * b
    return (a + b) * (aa + bb) * (aa * aa + bb * bb)


@routine
def _add_piece(work: Floats, function: int, foot: Pack, gap: Pack, half: Pack) -> None:
    """Add to LINE the flow of a piece's basis, in the piece's frame, at the point (foot, gap) from its centre."""
    modes, crowding = (MODES, CROWDING) if function == 0 else (2, 0.0)
    # The spheres begin to overlap this far to either side of the foot.
    kink, inverse = sqrt(at_least(1.0 - gap * gap, 0.0)), 1.0 / half
    nearest = _uncrowded(foot * inverse, crowding)
    beyond = foot - half * crowded_place(nearest, crowding)
    scale = sqrt(gap * gap + beyond * beyond + _FINEST**2) * abs(inverse) / crowded_slope(nearest, crowding)
    for sign in (-1.0, 1.0):
        split = nearest
        if largest(kink) > 0:
            split = _uncrowded(foot * inverse + sign * kink * abs(inverse), crowding)
        for low, high in ((nearest, split), (split, splat(sign))):
            length = sign * (high - low)
            if largest(length) <= 0:
                continue
            # Even steps in the eighth root of the distance are nearly even in its logarithm, at less cost.
            offset = sign * (low - nearest) + scale
            first = sqrt(sqrt(sqrt(offset)))
            width = length / _eighth_power_slope(first, sqrt(sqrt(sqrt(offset + length))))
            rule = _LONG_PANEL if function == 0 else _SHORT_PANEL
            for node in range(rule.shape[1]):
                step = width * (0.5 + 0.5 * peek(rule, 0, node))
                u = low + sign * step * _eighth_power_slope(first, first + step)
                parts = mobility(foot - half * crowded_place(u, crowding), gap, splat(0.0))
                # Legendre's recurrence, with the node's weight riding along.
                mode = _eighth_power_slope(first + step, first + step) * width * (0.5 * peek(rule, 1, node))
                before = mode
                for n in range(MODES):
                    if n == modes:
                        break
                    for k in range(3):
                        place = LINE + 3 * (function + n) + k
                        put(work, place, get(work, place) + mode * parts[k])
                    mode, before = ((2 * n + 1) / (n + 1)) * u * mode - (n / (n + 1)) * before, mode


@routine
def _couple(work: Floats, first: Link, length: Pack, block: int) -> None:
    """Fill `block`: the basis functions of `first` by those of a link of that length from the origin along +x."""
    collar, count = collar_of(length), _OUTER_RULE.shape[1]
    for node in range(count):
        along = place_of(_OUTER_RULE, node, first.length)
        x, y = first.x + along * first.ex, first.y + along * first.ey
        for place in range(LINE, LINE + 3 * FAR_END):
            put(work, place, splat(0.0))
        for function, centre, half in (
            (0, 0.5 * length, 0.5 * length - collar),
            (NEAR_COLLAR, 0.5 * collar, 0.5 * collar),
            (FAR_COLLAR, length - 0.5 * collar, -0.5 * collar),
        ):
            _add_piece(work, function, x - centre, y, half)
        for function, dx in ((FAR_END, x - length), (NEAR_END, x)):
            for k, part in enumerate(mobility(dx, y, splat(0.0))[:3]):
                put(work, LINE + 3 * function + k, part)
        for function in range(BASIS):
            for k in range(3):
                put(work, PARTIAL_SUMS + 3 * (count * function + node) + k, get(work, LINE + 3 * function + k))
    finish_block(work, _OUTER_RULE, block)


@routine
def couple_links_to_themselves(work: Floats, body: Centreline) -> None:
    """Fill OWN for links along +x: lane 0 for a side link, and lane 1 for the middle one."""
    zero = splat(0.0)
    put(work, OWN, zero + body.side / body.diameter)
    work[0, OWN * LANES + 1] = body.middle / body.diameter
    lengths = get(work, OWN)
    _couple(work, Link(zero, zero, zero + 1.0, zero, lengths), lengths, OWN)


@routine
def couple_at_joint(work: Floats, body: Centreline, angle: Pack, block: int) -> None:
    """Fill `block` for joint 1 at this angle: side link's basis by middle link's, both measured from the joint."""
    zero, (cos, sin) = splat(0.0), cos_sin(angle)
    side = Link(zero, zero, -cos, sin, zero + body.side / body.diameter)
    _couple(work, side, zero + body.middle / body.diameter, block)


@routine
def couple_close_sides(
    work: Floats, body: Centreline, cos1: Pack, sin1: Pack, cos2: Pack, sin2: Pack, share: Pack
) -> None:
    """Move SIDES by `share` toward what holds however close the links come. MATRIX serves as scratch space."""
    side, middle = splat(body.side / body.diameter), body.middle / body.diameter
    link_1 = Link(-middle * cos2, middle * sin2, sin1 * sin2 - cos1 * cos2, sin1 * cos2 + cos1 * sin2, side)
    _couple(work, link_1, side, MATRIX)
    # Turn each tensor from link 2's frame into the middle link's.
    cos, sin = cos2 * cos2 - sin2 * sin2, 2.0 * sin2 * cos2
    for place in range(0, BLOCK, 3):
        xx, xy, yy = (get(work, MATRIX + place), get(work, MATRIX + place + 1), get(work, MATRIX + place + 2))
        mean, excess = 0.5 * (xx + yy), 0.5 * (xx - yy)
        turned = cos * excess - sin * xy
        for k, part in enumerate((mean + turned, sin * excess + cos * xy, mean - turned)):
            put(work, SIDES + place + k, (1.0 - share) * get(work, SIDES + place + k) + share * part)


@routine
def couple_sides(work: Floats, body: Centreline, cos1: Pack, sin1: Pack, cos2: Pack, sin2: Pack) -> Pack:
    """Fill SIDES: link 1's basis functions by link 2's. Return about the relative error left in W."""
    count, side = _SIDES_RULE.shape[1], splat(body.side / body.diameter)
    error = splat(0.0)
    for i in range(count):
        put(work, NODES + 2 * i, place_of(_SIDES_RULE, i, side))
        put(work, NODES + 2 * i + 1, spacing_of(_SIDES_RULE, i, side))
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
            error = error + (width * other) * far * ((crowded * crowded) * (crowded * crowded) + softened)
        project(work, _SIDES_RULE, LINE, PARTIAL_SUMS + 3 * i, 3 * count)
    finish_block(work, _SIDES_RULE, SIDES)
    return error / side
