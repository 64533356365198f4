"""G, W and contact at a pack of shapes: all that the sprung kernels know of the fluid.

Local drag is computed, and interacting rods are looked up in tables. A kernel is compiled for one of three cases, by
which of `tables` and `uneven` are None: rods on any body, and local drag on Purcell's body or on any other.
"""

import math
from typing import NamedTuple

from purcell_fast.arrays import Floats
from purcell_fast.kernels.chain.resistance import Point, Resistance, free_motion, further, with_even_drag, with_link
from purcell_fast.kernels.jit import by_presence, formula, routine
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.overlap import FOLDED, TOUCH_TOLERANCE
from purcell_fast.kernels.resistance import body_motion, joint_terms, link_terms
from purcell_fast.kernels.rods.contact import depth_between
from purcell_fast.kernels.rods.lattice import look_up
from purcell_fast.kernels.rods.layout import Response
from purcell_fast.kernels.simd import at_least, at_most, largest, load, splat
from purcell_fast.kernels.springs.layout import BACK, DRAG_RATIO, ETA, FRONT, PAYLOAD, SLENDERNESS, TABLE_ROW
from purcell_fast.kernels.trig import cos_sin

# Interpolation can leave a singular W indefinite by up to this share of itself, and a spring would then run away.
_DIAGONAL_FACTOR = 1 + 4e-6
# Thin links cannot meet before the body turns by 180° in all, nor thick ones before 120°, or 90° at one joint.
_THIN_BEND, _THICK_BEND, _THICK_FOLD = (math.radians(degrees) - 1e-6 for degrees in (180, 120, 90))


class FluidData(NamedTuple):
    tables: Floats | None
    pack: Floats  # the rows of a block, for the strokes at hand
    work: Floats  # scratch space for looking up
    uneven: bool | None


@formula
def _turning(
    pack: Floats, back: tuple[Pack, Pack], front: tuple[Pack, Pack], rate1: Pack, rate2: Pack
) -> tuple[Resistance, Point]:
    """From the end links' directions, return the resistance and the middle link's centre, seen from the front tip."""
    drag_ratio, payload, zero = load(pack, DRAG_RATIO, 0), load(pack, PAYLOAD, 0), splat(0.0)
    # The frame moves with the middle link if there is no payload, and with the tip if there is a heavy one. The power
    # is then no small difference of large terms, for a short link or a heavy payload.
    slip = rate2 * load(pack, FRONT, 0) / (1.0 + payload)
    end = centre = middle = Point(zero, zero, -slip * front[1], slip * front[0])
    found = with_even_drag(Resistance(zero, zero, zero, zero, zero, zero, zero, zero, zero, zero), payload, end)
    for row, (cos, sin), rate in ((FRONT, front, rate2), (ETA, (splat(1.0), zero), zero), (BACK, back, -rate1)):
        length = load(pack, row, 0)
        middle, centre = centre, further(end, -0.5 * length, cos, sin, rate)
        end = further(centre, -0.5 * length, cos, sin, rate)
        found = with_link(found, length, drag_ratio, centre, cos, sin, rate)
    return found, middle


def _uneven_response(uneven: bool, pack: Floats, phi1: Pack, phi2: Pack) -> Response:
    """From the motion that each joint gives alone."""
    back, front, zero, one = cos_sin(-phi1), cos_sin(phi2), splat(0.0), splat(1.0)
    (first, _), (second, middle) = _turning(pack, back, front, one, zero), _turning(pack, back, front, zero, one)
    x1, y1, turn1, w11 = free_motion(first)
    x2, y2, turn2, w22 = free_motion(second)
    x2, y2 = x2 + middle.vx, y2 + middle.vy
    w12 = first.push_x * x2 + first.push_y * y2 + first.push_w * turn2
    x1, x2, y1, y2 = x1 - turn1 * middle.y, x2 - turn2 * middle.y, y1 + turn1 * middle.x, y2 + turn2 * middle.x
    return Response(x1, x2, y1, y2, turn1, turn2, w11, w12, w22)


def _purcells_response(uneven: bool | None, pack: Floats, phi1: Pack, phi2: Pack) -> Response:
    """From the motion at three pairs of rates. The compiler shares all that the three have alike."""
    links = link_terms(load(pack, ETA, 0), load(pack, DRAG_RATIO, 0))
    (cos1, sin1), (cos2, sin2), zero, one = cos_sin(phi1), cos_sin(phi2), splat(0.0), splat(1.0)
    x1, y1, turn1, first = body_motion(links, joint_terms(cos1, sin1, cos2, sin2, one, zero))
    x2, y2, turn2, second = body_motion(links, joint_terms(cos1, sin1, cos2, sin2, zero, one))
    mixed = 0.5 * (body_motion(links, joint_terms(cos1, sin1, cos2, sin2, one, one))[3] - first - second)
    return Response(x1, x2, y1, y2, turn1, turn2, links.swing * first, links.swing * mixed, links.swing * second)


_by_body = by_presence(_purcells_response, _uneven_response)


def _local_response(tables: Floats | None, fluid: FluidData, phi1: Pack, phi2: Pack) -> Response:
    return _by_body(fluid.uneven, fluid.pack, phi1, phi2)


def _rods_response(tables: Floats, fluid: FluidData, phi1: Pack, phi2: Pack) -> Response:
    return look_up(tables, load(fluid.pack, TABLE_ROW, 0), phi1, phi2, fluid.work)


_response = by_presence(_local_response, _rods_response)


@routine
def metric_at(fluid: FluidData, phi1: Pack, phi2: Pack) -> tuple[Pack, Pack, Pack]:
    """Return W11, W12 and W22."""
    found = _response(fluid.tables, fluid, phi1, phi2)
    factor = 1.0 if fluid.tables is None else _DIAGONAL_FACTOR
    return factor * found.w11, found.w12, factor * found.w22


@formula
def motion_at(fluid: FluidData, phi1: Pack, phi2: Pack, rate1: Pack, rate2: Pack) -> tuple[Pack, Pack, Pack, Pack]:
    """Return vx, vy, ω and the power."""
    x1, x2, y1, y2, turn1, turn2, w11, w12, w22 = _response(fluid.tables, fluid, phi1, phi2)
    power = w11 * rate1 * rate1 + 2.0 * w12 * rate1 * rate2 + w22 * rate2 * rate2
    return x1 * rate1 + x2 * rate2, y1 * rate1 + y2 * rate2, turn1 * rate1 + turn2 * rate2, power


@formula
def may_touch(fluid: FluidData, widest1: Pack, widest2: Pack) -> bool:
    if fluid.tables is None:
        return largest(widest1 + widest2) > _THIN_BEND
    return largest(widest1 + widest2) > _THICK_BEND or largest(at_least(widest1, widest2)) > _THICK_FOLD


@routine
def contact_at(fluid: FluidData, phi1: Pack, phi2: Pack) -> Pack:
    """Positive where the links collide, for joints within ±π."""
    back, middle, front = load(fluid.pack, BACK, 0), load(fluid.pack, ETA, 0), load(fluid.pack, FRONT, 0)
    if fluid.tables is None:
        # The links' lines form a triangle, and by the law of sines both end links must reach its apex.
        (cos1, sin1), (cos2, sin2) = cos_sin(abs(phi1)), cos_sin(abs(phi2))
        apex = -sin1 * cos2 - cos1 * sin2
        reach = at_most(back * apex - middle * sin2, front * apex - middle * sin1)
        return at_most(reach + TOUCH_TOLERANCE, abs(phi1 + phi2) - FOLDED)
    radius = 1.0 / load(fluid.pack, SLENDERNESS, 0)
    middle = at_most(middle, 1.0 - 2.0 * radius)
    return depth_between(at_least(back - radius, 0.0), middle, at_least(front - radius, 0.0), radius, phi1, phi2)


@routine
def off_the_ridge(fluid: FluidData, phi1: Pack, phi2: Pack) -> Pack:
    """Contact has a ridge where this is 0, and the tips stand equally far off the middle link. Thickness rounds it."""
    if fluid.uneven is None:
        return phi1 - phi2
    return load(fluid.pack, BACK, 0) * cos_sin(phi1)[1] - load(fluid.pack, FRONT, 0) * cos_sin(phi2)[1]
