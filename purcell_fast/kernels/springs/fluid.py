"""G, W and contact at a pack of shapes: all that the sprung kernels know of the fluid.

Local drag is computed from `resistance`, and interacting rods are looked up in tables. A kernel is compiled for
one of the two: the first if `tables` is None.
"""

from typing import NamedTuple

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import by_presence, formula, routine
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.overlap import TOUCH_TOLERANCE, overlap_at
from purcell_fast.kernels.resistance import body_motion, joint_terms, link_terms
from purcell_fast.kernels.rods.contact import depth_of_contact
from purcell_fast.kernels.rods.lattice import look_up
from purcell_fast.kernels.rods.layout import Response
from purcell_fast.kernels.simd import load, splat
from purcell_fast.kernels.springs.layout import DRAG_RATIO, ETA, SLENDERNESS, TABLE_ROW
from purcell_fast.kernels.trig import cos_sin

# Interpolation can leave a singular W indefinite by up to this share of itself, and a spring would then run away.
_DIAGONAL_FACTOR = 1 + 4e-6


class FluidData(NamedTuple):
    tables: Floats | None
    pack: Floats  # the rows of a block, for the strokes at hand
    work: Floats  # scratch space for looking up


def _local_response(tables: Floats | None, pack: Floats, work: Floats, phi1: Pack, phi2: Pack) -> Response:
    """From the motion at three pairs of rates. The compiler shares all that the three have alike."""
    links = link_terms(load(pack, ETA, 0), load(pack, DRAG_RATIO, 0))
    (cos1, sin1), (cos2, sin2), zero, one = cos_sin(phi1), cos_sin(phi2), splat(0.0), splat(1.0)
    x1, y1, turn1, first = body_motion(links, joint_terms(cos1, sin1, cos2, sin2, one, zero))
    x2, y2, turn2, second = body_motion(links, joint_terms(cos1, sin1, cos2, sin2, zero, one))
    mixed = 0.5 * (body_motion(links, joint_terms(cos1, sin1, cos2, sin2, one, one))[3] - first - second)
    return Response(x1, x2, y1, y2, turn1, turn2, links.swing * first, links.swing * mixed, links.swing * second)


def _rods_response(tables: Floats, pack: Floats, work: Floats, phi1: Pack, phi2: Pack) -> Response:
    return look_up(tables, load(pack, TABLE_ROW, 0), phi1, phi2, work)


_response = by_presence(_local_response, _rods_response)


@routine
def metric_at(fluid: FluidData, phi1: Pack, phi2: Pack) -> tuple[Pack, Pack, Pack]:
    """Return W11, W12 and W22."""
    found = _response(fluid.tables, fluid.pack, fluid.work, phi1, phi2)
    factor = 1.0 if fluid.tables is None else _DIAGONAL_FACTOR
    return factor * found.w11, found.w12, factor * found.w22


@formula
def motion_at(fluid: FluidData, phi1: Pack, phi2: Pack, rate1: Pack, rate2: Pack) -> tuple[Pack, Pack, Pack, Pack]:
    """Return vx, vy, ω and the power."""
    x1, x2, y1, y2, turn1, turn2, w11, w12, w22 = _response(fluid.tables, fluid.pack, fluid.work, phi1, phi2)
    power = w11 * rate1 * rate1 + 2.0 * w12 * rate1 * rate2 + w22 * rate2 * rate2
    return x1 * rate1 + x2 * rate2, y1 * rate1 + y2 * rate2, turn1 * rate1 + turn2 * rate2, power


@routine
def contact_at(fluid: FluidData, phi1: Pack, phi2: Pack) -> Pack:
    """Positive where the links collide, for joints within ±π."""
    eta = load(fluid.pack, ETA, 0)
    if fluid.tables is None:
        return (1.0 - eta) * (overlap_at(phi1, phi2) + TOUCH_TOLERANCE) - 2.0 * eta
    return depth_of_contact(eta, load(fluid.pack, SLENDERNESS, 0), phi1, phi2)
