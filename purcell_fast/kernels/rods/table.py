"""Tables of G and W over the lattice of shapes, for any eta.

A *sheet* holds the solved points of that lattice at one of a fixed list of etas. A table for any other eta is
interpolated between six sheets. Points are solved when first needed and then kept, so gaits, chunks and searches share
them. A point's value does not depend on when it was solved.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Bools, Floats, Ints
from purcell_fast.kernels.jit import entry, formula, routine
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.rods.coupling import couple_at_joint, couple_links_to_themselves
from purcell_fast.kernels.rods.lattice import (
    ANGLES,
    ETA_ERROR,
    IMAGE_ROWS,
    IMAGE_SIGNS,
    IMAGE_TERMS,
    POINTS,
    SCRATCH_SHAPE,
    SHEET_INDICES,
    SHEET_POINTS,
    STENCIL,
    WIDTH,
    invert,
)
from purcell_fast.kernels.rods.layout import (
    ANSWER,
    BLOCK,
    JOINT_1,
    JOINT_2,
    TERMS,
    WORK_PACKS,
    Centreline,
    centreline_of,
    get,
    get_lane,
    is_straight,
    put,
)
from purcell_fast.kernels.rods.solve import solve
from purcell_fast.kernels.simd import aligned, load, peek, splat, store

# Sheets lie 1 / _EVEN apart, plus _CROWDED for each factor e in the length of a link, down to _FINEST diameters.
_EVEN, _CROWDED, _FINEST = 24, 3, 0.2
# The last sheet's side links, in diameters. With none at all, G and W are 0 and say nothing of how they vanish.
_LAST_SIDE = 0.004
# Beyond the solve's own space, `work` keeps a joint's block for each of the lattice's angles.
_ANGLE_PACKS = -(-len(ANGLES) // LANES)
_PACKED_ANGLES = np.resize(ANGLES, (1, _ANGLE_PACKS * LANES))
# `queue` lists points of a sheet, and after them has room for a number a lane.
_SOURCES = SHEET_POINTS


def _lagrange(t: Floats, count: int) -> Floats:
    """The weights of the points 0 to count − 1 at t, shape (len(t), count)."""
    points = np.arange(count)
    weights = [np.prod((t[:, None] - points[points != k]) / (k - points[points != k]), axis=1) for k in points]
    return np.stack(weights, axis=1)


class Sheets:
    """All the sheets of one slenderness."""

    def __init__(self, slenderness: float) -> None:
        self.slenderness, self._diameter = slenderness, centreline_of(0, slenderness).diameter
        self._centreline = 1 - 2 / slenderness
        # The model has a kink where a link is one diameter long. Sheets lie on those, and no interpolation crosses one.
        last = self._centreline - 2 * _LAST_SIDE * self._diameter
        self._kinks = self._stretched(np.array([0, self._diameter, self._centreline - 2 * self._diameter, last]))
        self._on_kinks = np.append(0, np.cumsum(np.ceil(np.diff(self._kinks)))).astype(np.int64)
        count = self._on_kinks[-1] + 1
        self.etas = invert(self._stretched, np.interp(np.arange(count), self._on_kinks, self._kinks), last)
        self.points = aligned(count * SHEET_POINTS, WIDTH)
        self.solved = np.zeros((count, SHEET_POINTS), bool)

    def _stretched(self, eta: Floats) -> Floats:
        finest = _FINEST * self._diameter
        return np.asarray(_EVEN * eta + _CROWDED * np.log((eta + finest) / ((self._centreline - eta) / 2 + finest)))

    def around(self, etas: Floats) -> tuple[Ints, Floats]:
        """Return each eta's first sheet, and the weights of its six: quintic and cubic, shape (len(etas), 2, 6)."""
        stretched = self._stretched(np.minimum(etas, self._centreline))
        piece = np.searchsorted(self._kinks[1:-1], stretched)
        low, high = self._on_kinks[piece], self._on_kinks[piece + 1]
        position = low + (high - low) * (stretched - self._kinks[piece]) / np.diff(self._kinks)[piece]
        below = position.astype(np.int64)
        first, inner = (np.clip(below + 1 - width // 2, low, high + 1 - width) for width in (STENCIL, 4))
        weights = np.zeros((len(etas), 2, STENCIL))
        weights[:, 0] = _lagrange(position - first, STENCIL)
        np.put_along_axis(weights[:, 1], (inner - first)[:, None] + np.arange(4), _lagrange(position - inner, 4), 1)
        return first, weights


# Each takes 10 to 20 MB once it is full.
sheets_of = lru_cache(maxsize=2)(Sheets)


class Buffers(NamedTuple):
    """One worker's scratch space."""

    work: Floats
    table: Floats
    scratch: Floats
    visited: Bools  # for each cell of the lattice, by the first of its 6 × 6 points
    queue: Ints


def new_buffers() -> Buffers:
    return Buffers(
        aligned(1, (WORK_PACKS + _ANGLE_PACKS * BLOCK) * LANES),
        aligned(POINTS, WIDTH),
        aligned(*SCRATCH_SHAPE),
        np.zeros(POINTS, bool),
        np.zeros(SHEET_POINTS + LANES, np.int64),
    )


@formula
def _scale_of(term: int, body: Centreline) -> float:
    """How G and W vanish with the side links. Sheets hold them divided by this, which keeps their relative accuracy."""
    extent = body.side + body.diameter
    return body.side * extent if term < 6 else body.side * extent * extent if term < TERMS else 1.0


@routine
def _fetch_joint(buffers: Buffers, first: int, count: int, joint: int) -> None:
    """Gather one joint's angles and blocks for a pack of the queue. Spare lanes repeat the last point."""
    work, scratch, queue, block = (buffers.work, buffers.scratch, buffers.queue, JOINT_2 if joint else JOINT_1)
    for lane in range(LANES):
        index = SHEET_INDICES[joint, queue[min(first + lane, count - 1)]]
        sign, size = -1.0 if index < 0 else 1.0, abs(index)
        scratch[joint, lane], scratch[2, lane] = sign * ANGLES[size], sign
        queue[_SOURCES + lane] = (WORK_PACKS + size // LANES * BLOCK) * LANES + size % LANES
    for place in range(BLOCK):
        for lane in range(LANES):
            work[0, np.uint64((block + place) * LANES + lane)] = peek(work, 0, queue[_SOURCES + lane] + place * LANES)
    # A joint bent the other way is the mirror image, which turns the sign of xy.
    for place in range(block + 1, block + BLOCK, 3):
        put(work, place, load(scratch, 2, 0) * get(work, place))


@entry(allocates=False)
def solve_sheet(buffers: Buffers, eta: float, slenderness: float, drag: float, wanted: Bools, points: Floats) -> None:
    """Solve the wanted points of one sheet, with which `points` begins."""
    body, work, queue, count = centreline_of(eta, slenderness), buffers.work, buffers.queue, 0
    for point in range(SHEET_POINTS):
        queue[count] = point
        count += wanted[point]
    if count == 0:
        return
    couple_links_to_themselves(work, body)
    for pack in range(SHEET_INDICES[0, queue[count - 1]] // LANES + 1):
        couple_at_joint(work, body, load(_PACKED_ANGLES, 0, pack * LANES), WORK_PACKS + pack * BLOCK)
    for first in range(0, count, LANES):
        for joint in range(2):
            _fetch_joint(buffers, first, count, joint)
        solve(work, body, load(buffers.scratch, 0, 0), load(buffers.scratch, 1, 0), drag, np.bool_(False))
        for lane in range(min(LANES, count - first)):
            for term in range(ETA_ERROR):
                found = get_lane(work, ANSWER + term, lane)
                points[queue[first + lane], term] = found / _scale_of(term, body)


@entry(allocates=False)
def interpolate_table(
    buffers: Buffers, eta: float, slenderness: float, needed: Bools, points: Floats, weights: Floats
) -> None:
    """Fill the needed points of the worker's table, and their mirror images, from the first six sheets in `points`."""
    body, scratch = centreline_of(eta, slenderness), buffers.scratch
    for term in range(WIDTH):
        scratch[2, term] = 0.0 if is_straight(body) else _scale_of(term, body)
    for point in range(SHEET_POINTS):
        if not needed[point]:
            continue
        for first in range(0, WIDTH, LANES):
            quintic = cubic = splat(0.0)
            for k in range(STENCIL):
                terms = load(points, k * SHEET_POINTS + point, first)
                quintic, cubic = quintic + peek(weights, 0, k) * terms, cubic + peek(weights, 1, k) * terms
            store(scratch, 0, first, quintic * load(scratch, 2, first))
            store(scratch, 1, first, abs(quintic - cubic) * load(scratch, 2, first))
        g_error = w_error = 0.0
        for term in range(3):
            g_error += peek(scratch, 1, term) + peek(scratch, 1, term + 3)
            w_error += peek(scratch, 1, term + 6)
        scratch[0, ETA_ERROR], scratch[0, ETA_ERROR + 1] = g_error, w_error
        for image in range(4):
            row = IMAGE_ROWS[image, point]
            for term in range(ETA_ERROR + 2):
                buffers.table[row, term] = IMAGE_SIGNS[image, term] * peek(scratch, 0, IMAGE_TERMS[image, term])
