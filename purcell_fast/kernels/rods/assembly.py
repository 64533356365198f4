"""Gather the links' blocks into the mobility matrix, and put under it the velocities of the five motions."""

import numpy as np

from purcell_fast.arrays import Floats, Ints
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.rods.basis import link_rule, place_of
from purcell_fast.kernels.rods.layout import (
    BASIS,
    FAR_COLLAR,
    FAR_END,
    JOINT_1,
    JOINT_2,
    MATRIX,
    MATRIX_ROWS,
    MODES,
    NEAR_COLLAR,
    NEAR_END,
    OWN,
    SIDES,
    UNKNOWNS,
    Centreline,
    get,
    get_lane,
    put,
)
from purcell_fast.kernels.simd import peek, splat

# The middle link is measured from joint 1, and for the sake of joint 2's block also backward.
_LINK_1, _LINK_2, _MIDDLE, _BACKWARD = range(4)
# On a link much shorter than a diameter all basis functions act alike. Raising the diagonal by these fractions of its
# piece's first entry, which lie above the errors of quadrature, keeps the matrix positive definite.
_MODE_REGULARISATION, _POINT_REGULARISATION = 1e-6, 1e-7
# Exact for a mode times a velocity, which is cubic in u.
_RULE = link_rule(MODES, 2, 0.0)


def _first_unknowns() -> Ints:
    """For each link and basis function. Tips 1 and 2 and joints 1 and 2 come first, then collars, then modes."""
    places = np.empty((4, BASIS), np.int64)
    places[:, FAR_END:] = (0, 2), (1, 3), (3, 2), (2, 3)
    places[:3, NEAR_COLLAR:FAR_END] = 4 + np.arange(12).reshape(3, 4)
    places[:3, :MODES] = 16 + np.arange(3 * MODES).reshape(MODES, 3).T
    places[_BACKWARD, :FAR_END] = places[
        _MIDDLE, [*range(MODES), FAR_COLLAR, FAR_COLLAR + 1, NEAR_COLLAR, NEAR_COLLAR + 1]
    ]
    return 2 * places


_UNKNOWN = _first_unknowns()


@formula
def entry_at(row: int, column: int) -> int:
    return MATRIX + row * UNKNOWNS + column


@formula
def _put_tensor(work: Floats, first: int, second: int, xx: Pack, xy: Pack, yy: Pack) -> None:
    """Only the lower triangle is kept."""
    place = entry_at(max(first, second), min(first, second))
    put(work, place, xx)
    put(work, place + 1, xy)
    put(work, place + UNKNOWNS, xy)
    put(work, place + UNKNOWNS + 1, yy)


@formula
def _put_motion(work: Floats, motion: int, unknown: int, x: Pack, y: Pack) -> None:
    put(work, entry_at(UNKNOWNS + motion, unknown), x)
    put(work, entry_at(UNKNOWNS + motion, unknown + 1), y)


@formula
def _own(work: Floats, link: int, m: int, n: int, part: int) -> float:
    return get_lane(work, OWN + 3 * (m * BASIS + n) + part, link // _MIDDLE)


@routine
def _put_link(work: Floats, body: Centreline, link: int, ex: Pack, ey: Pack) -> None:
    zero = splat(0.0)
    start = body.middle / 2 if link == _LINK_2 else -body.middle / 2
    length = zero + (body.middle if link == _MIDDLE else body.side) / body.diameter
    for m in range(BASIS):
        unknown = _UNKNOWN[link, m]
        for n in range(m + 1):
            across = _own(work, link, m, n, 2)
            excess = _own(work, link, m, n, 0) - across
            if m == n:
                lead = 0 if m < MODES else m - m % 2
                share = _MODE_REGULARISATION if m < FAR_END else _POINT_REGULARISATION
                across += share * _own(work, link, lead, lead, 2)
            xx, xy, yy = across + excess * (ex * ex), excess * (ex * ey), across + excess * (ey * ey)
            _put_tensor(work, unknown, _UNKNOWN[link, n], xx, xy, yy)

        # A rigid link's velocity is linear along it, so only the basis function's net force and moment do work.
        force, moment = 0.0, zero
        for node in range(_RULE.shape[1]):
            force += peek(_RULE, m, node)
            moment = moment + (peek(_RULE, m, node) * body.diameter) * place_of(_RULE, node, length)
        _put_motion(work, 0, unknown, zero + force, zero)
        _put_motion(work, 1, unknown, zero, zero + force)
        _put_motion(work, 2, unknown, -moment * ey, force * start + moment * ex)
        if link != _MIDDLE:
            swing = moment if link == _LINK_2 else -moment
            _put_motion(work, 3 + link, unknown, -swing * ey, swing * ex)


@routine
def assemble(work: Floats, body: Centreline, cos1: Pack, sin1: Pack, cos2: Pack, sin2: Pack) -> None:
    zero = splat(0.0)
    for place in range(entry_at(UNKNOWNS, 0), entry_at(MATRIX_ROWS, 0)):
        put(work, place, zero)
    for link, ex, ey in ((_LINK_1, -cos1, sin1), (_LINK_2, cos2, sin2), (_MIDDLE, zero + 1.0, zero)):
        _put_link(work, body, link, ex, ey)
    # Joint 2 is the mirror image of a joint 1, which turns the sign of xy.
    for block, first, second, mirror in (
        (JOINT_1, _LINK_1, _MIDDLE, 1.0),
        (JOINT_2, _LINK_2, _BACKWARD, -1.0),
        (SIDES, _LINK_1, _LINK_2, 1.0),
    ):
        # A near end lies on another link too, and that link's blocks have given its entries.
        for m in range(NEAR_END):
            for n in range(NEAR_END):
                place = block + 3 * (m * BASIS + n)
                sign = -1.0 if second == _BACKWARD and n % 2 and n < MODES else 1.0
                xx, xy, yy = sign * get(work, place), sign * mirror * get(work, place + 1), sign * get(work, place + 2)
                _put_tensor(work, _UNKNOWN[first, m], _UNKNOWN[second, n], xx, xy, yy)
