"""The unknowns of the Galerkin solve, and where its pieces stand in a worker's scratch space.

Lengths inside the solve are in diameters of the spheres that line the centreline. The true force on a link has a point
force at each end, and a jump one diameter in from it, where the end's sphere stops overlapping. So a link is cut there
into a *core* and two *collars*, and its force is a sum of *basis functions*, each a polynomial on one piece (a *mode*)
or a point force:

    near end • collar | core | collar • far end

Two links share the point force at their joint.
"""

import math
from itertools import accumulate
from typing import NamedTuple

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import formula
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.simd import load, peek, store

# A link's basis: the core's modes, a constant and a slope on each collar, and the point forces. Each kind comes in
# pairs. The near end is the one that the link is measured from.
MODES = 8
NEAR_COLLAR, FAR_COLLAR, FAR_END, NEAR_END, BASIS = MODES, MODES + 2, MODES + 4, MODES + 5, MODES + 6
# A force has an x and a y part. The error estimate compares with the solve that lacks each core's last two modes.
UNKNOWNS = 2 * (3 * BASIS - 2)
COARSE_UNKNOWNS = UNKNOWNS - 2 * 3 * 2
# Under the mobility stand the five motions (vx, vy, ω, φ̇1, φ̇2), and then zeros up to a multiple of four rows.
MATRIX_ROWS = UNKNOWNS + 8

# A block couples the bases of two links: xx, xy and yy for each pair.
BLOCK = 3 * BASIS * BASIS
MOST_NODES = MODES + 32

# Places in `work`, shape (1, WORK_PACKS × LANES), counted in packs.
#   MATRIX                        the mobility, and under it the motions
#   OWN, JOINT_1, JOINT_2, SIDES  the blocks of a link with itself, with its neighbour, and of the two side links
#   PARTIAL_SUMS, LINE, NODES     a block after its first sum, one line of that, and the nodes of the sum
#   ANSWER, RESISTANCE            the results, the second being 5 × 5 and filled on and below its diagonal
_SIZES = (MATRIX_ROWS * UNKNOWNS, *[BLOCK] * 4, 3 * MOST_NODES * BASIS, 3 * MOST_NODES, 2 * MOST_NODES, 16, 25)
MATRIX = 0
OWN, JOINT_1, JOINT_2, SIDES, PARTIAL_SUMS, LINE, NODES, ANSWER, RESISTANCE, WORK_PACKS = accumulate(_SIZES)


class Response(NamedTuple):
    """G by rows, and W: how the swimmer answers its joints' rates."""

    x1: Pack
    x2: Pack
    y1: Pack
    y2: Pack
    turn1: Pack
    turn2: Pack
    w11: Pack
    w12: Pack
    w22: Pack


# An answer is a Response; what the last modes added to G, and relatively to W; and the relative error that quadrature
# may have left.
TERMS = len(Response._fields)
G_TRUNCATION, W_TRUNCATION, QUADRATURE_ERROR, ANSWER_TERMS = range(TERMS, TERMS + 4)


class Centreline(NamedTuple):
    """Lengths along the centreline, which stops one radius short of each tip. The swimmer's length is 1."""

    side: float
    middle: float
    diameter: float


# A line of spheres of radius a e^(3/2) / 4 matches slender-body theory for a cylinder of radius a.
_DIAMETER_A_RADIUS = math.exp(1.5) / 2
# A link this short acts as a point, and no formula divides by zero.
_SHORTEST = 1e-13
# Added to a divisor, it makes 0/0 come out as 0 without a branch.
TINY = 1e-200


@formula
def centreline_of(eta: float, slenderness: float) -> Centreline:
    length, diameter = 1 - 2 / slenderness, _DIAMETER_A_RADIUS / slenderness
    return Centreline(max((length - eta) / 2, _SHORTEST), max(min(eta, length), _SHORTEST), diameter)


@formula
def is_straight(body: Centreline) -> bool:
    """Whether the middle link takes up the whole centreline, so that the joints move nothing."""
    return body.side <= _SHORTEST


@formula
def get(work: Floats, place: int) -> Pack:
    return load(work, 0, place * LANES)


@formula
def get_lane(work: Floats, place: int, lane: int) -> float:
    return peek(work, 0, place * LANES + lane)


@formula
def put(work: Floats, place: int, pack: Pack) -> None:
    store(work, 0, place * LANES, pack)
