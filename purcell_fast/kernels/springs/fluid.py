"""G, W and contact at a pack of shapes: all that the sprung kernels know of the fluid.

Local drag is computed from `resistance`, and interacting rods are looked up in tables. A kernel is compiled for
one of the two: the first if `tables` is None.
"""

from typing import NamedTuple

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import by_presence, formula, routine
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.overlap import TOUCH_TOLERANCE, overlap
from purcell_fast.kernels.resistance import Links, body_motion, joint_terms, link_terms
from purcell_fast.kernels.rods.contact import depth_of_contact
from purcell_fast.kernels.rods.lattice import look_up
from purcell_fast.kernels.simd import load, splat
from purcell_fast.kernels.springs.layout import DRAG_RATIO, ETA, SLENDERNESS, TABLE_ROW
from purcell_fast.kernels.trig import cos_sin

Metric = tuple[Pack, Pack, Pack]
Motion = tuple[Pack, Pack, Pack, Pack]

# Interpolation can leave a singular W indefinite by up to this share of itself, and a spring would then run away.
_DIAGONAL_FACTOR = 1 + 4e-6


class FluidData(NamedTuple):
    tables: Floats | None
    pack: Floats  # the rows of a block, for the strokes at hand
    work: Floats  # scratch space for looking up


@formula
def _links(pack: Floats) -> Links[Pack]:
    return link_terms(load(pack, ETA, 0), load(pack, DRAG_RATIO, 0))


def _local_metric(tables: Floats | None, pack: Floats, work: Floats, phi1: Pack, phi2: Pack) -> Metric:
    """From the power at three rates. The compiler shares all that the three have alike."""
    links, (cos1, sin1), (cos2, sin2) = _links(pack), cos_sin(phi1), cos_sin(phi2)
    zero, one = splat(0.0), splat(1.0)
    first = body_motion(links, joint_terms(cos1, sin1, cos2, sin2, one, zero))[3]
    second = body_motion(links, joint_terms(cos1, sin1, cos2, sin2, zero, one))[3]
    both = body_motion(links, joint_terms(cos1, sin1, cos2, sin2, one, one))[3]
    return links.swing * first, 0.5 * links.swing * (both - first - second), links.swing * second


def _rods_metric(tables: Floats, pack: Floats, work: Floats, phi1: Pack, phi2: Pack) -> Metric:
    found = look_up(tables, load(pack, TABLE_ROW, 0), phi1, phi2, work)
    return _DIAGONAL_FACTOR * found.w11, found.w12, _DIAGONAL_FACTOR * found.w22


def _local_motion(
    tables: Floats | None, pack: Floats, work: Floats, phi1: Pack, phi2: Pack, rate1: Pack, rate2: Pack
) -> Motion:
    links, (cos1, sin1), (cos2, sin2) = _links(pack), cos_sin(phi1), cos_sin(phi2)
    vx, vy, omega, effort = body_motion(links, joint_terms(cos1, sin1, cos2, sin2, rate1, rate2))
    return vx, vy, omega, links.swing * effort


def _rods_motion(
    tables: Floats, pack: Floats, work: Floats, phi1: Pack, phi2: Pack, rate1: Pack, rate2: Pack
) -> Motion:
    x1, x2, y1, y2, turn1, turn2, w11, w12, w22 = look_up(tables, load(pack, TABLE_ROW, 0), phi1, phi2, work)
    power = w11 * rate1 * rate1 + 2.0 * w12 * rate1 * rate2 + w22 * rate2 * rate2
    return x1 * rate1 + x2 * rate2, y1 * rate1 + y2 * rate2, turn1 * rate1 + turn2 * rate2, power


def _local_contact(tables: Floats | None, pack: Floats, phi1: Pack, phi2: Pack) -> Pack:
    eta = load(pack, ETA, 0)
    return (1.0 - eta) * (
        overlap(0.5 * abs(phi1 + phi2), 0.5 * abs(phi1 - phi2), 1.0, 1.0) + TOUCH_TOLERANCE
    ) - 2.0 * eta


def _rods_contact(tables: Floats, pack: Floats, phi1: Pack, phi2: Pack) -> Pack:
    return depth_of_contact(load(pack, ETA, 0), load(pack, SLENDERNESS, 0), phi1, phi2)


_metric = by_presence(_local_metric, _rods_metric)
_motion = by_presence(_local_motion, _rods_motion)
_contact = by_presence(_local_contact, _rods_contact)


@routine
def metric_at(fluid: FluidData, phi1: Pack, phi2: Pack) -> Metric:
    """Return W11, W12 and W22."""
    return _metric(fluid.tables, fluid.pack, fluid.work, phi1, phi2)


@formula
def motion_at(fluid: FluidData, phi1: Pack, phi2: Pack, rate1: Pack, rate2: Pack) -> Motion:
    """Return vx, vy, ω and the power."""
    return _motion(fluid.tables, fluid.pack, fluid.work, phi1, phi2, rate1, rate2)


@routine
def contact_at(fluid: FluidData, phi1: Pack, phi2: Pack) -> Pack:
    """Positive where the links collide, for joints within ±π."""
    return _contact(fluid.tables, fluid.pack, phi1, phi2)
