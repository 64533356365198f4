"""Find the points of the lattice that strokes need, solve them on a sheet, and blend sheets into a table."""

from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Bools, Floats, Ints
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.rods.coupling import couple_at_joint, couple_links_to_themselves
from purcell_fast.kernels.rods.lattice import (
    ANGLES,
    BLUR,
    IMAGE_ROWS,
    IMAGE_SIGNS,
    IMAGE_TERMS,
    POINTS,
    REACH,
    SCRATCH_SHAPE,
    SHEET_INDICES,
    SHEET_POINTS,
    SIDE,
    SOLVED_AS,
    WIDTH,
)
from purcell_fast.kernels.rods.layout import (
    ANSWER,
    BLOCK,
    JOINT_1,
    JOINT_2,
    TERMS,
    WORK_PACKS,
    Body,
    aligned,
    get,
    is_straight,
    put,
)
from purcell_fast.kernels.rods.sheets import scales
from purcell_fast.kernels.rods.solve import solve_with_joints
from purcell_fast.kernels.simd import load, peek, splat, store
from purcell_fast.kernels.trig import cos_sin

# Beyond the solve's own space, `work` keeps a joint's block for each of the lattice's angles.
_ANGLE_PACKS = -(-len(ANGLES) // LANES)
_PACKED_ANGLES = np.resize(ANGLES, (1, _ANGLE_PACKS * LANES))
# `queue` lists points of a sheet, and after them has room for a number a lane.
_SOURCES = SHEET_POINTS


class Bench(NamedTuple):
    """One worker's scratch space."""

    work: Floats
    table: Floats
    scratch: Floats
    visited: Bools  # for each cell of the lattice, by the first of its 6 × 6 points
    queue: Ints


def benches(workers: int) -> Bench:
    """Each array has a first axis over the workers."""
    return Bench(
        aligned(workers, 1, (WORK_PACKS + _ANGLE_PACKS * BLOCK) * LANES),
        aligned(workers, POINTS, WIDTH),
        aligned(workers, *SCRATCH_SHAPE),
        np.zeros((workers, POINTS), bool),
        np.zeros((workers, SHEET_POINTS + LANES), np.int64),
    )


@formula
def _scale_of(term: int, body: Body) -> float:
    g_scale, w_scale = scales(body)
    return g_scale if term < 6 else w_scale if term < TERMS else 1.0


@routine
def mark_needed(visited: Bools, needed: Bools) -> None:
    """Turn the visited cells into the points that they need, and wipe them."""
    for corner in range(POINTS):
        if visited[corner]:
            visited[corner] = False
            for i in range(REACH):
                for j in range(REACH):
                    needed[SOLVED_AS[corner + i * SIDE + j]] = True


@routine
def _fetch_joint(bench: Bench, first: int, count: int, joint: int) -> None:
    """Gather one joint's angles and blocks for a pack of the queue. Spare lanes repeat the last point."""
    work, scratch, queue, block = bench.work, bench.scratch, bench.queue, JOINT_2 if joint else JOINT_1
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


@routine
def solve_sheet(bench: Bench, body: Body, drag: float, wanted: Bools, points: Floats, first_row: int) -> None:
    """Solve the wanted points of the sheet that starts at that row of `points`."""
    work, queue, count = bench.work, bench.queue, 0
    for point in range(SHEET_POINTS):
        queue[count] = point
        count += wanted[point]
    if count == 0:
        return
    couple_links_to_themselves(work, body)
    for pack in range(SHEET_INDICES[0, queue[count - 1]] // LANES + 1):
        cos, sin = cos_sin(load(_PACKED_ANGLES, 0, pack * LANES))
        couple_at_joint(work, body, cos, sin, WORK_PACKS + pack * BLOCK)
    for first in range(0, count, LANES):
        for joint in range(2):
            _fetch_joint(bench, first, count, joint)
        solve_with_joints(work, body, load(bench.scratch, 0, 0), load(bench.scratch, 1, 0), drag, np.bool_(False))
        for lane in range(min(LANES, count - first)):
            for term in range(BLUR):
                points[first_row + queue[first + lane], term] = peek(
                    work, 0, (ANSWER + term) * LANES + lane
                ) / _scale_of(term, body)


@routine
def blend_table(bench: Bench, body: Body, needed: Bools, points: Floats, first_row: int, weights: Floats) -> None:
    """Fill the needed points of the bench's table, and their mirror images, from six sheets."""
    scratch = bench.scratch
    for term in range(WIDTH):
        scratch[2, term] = 0.0 if is_straight(body) else _scale_of(term, body)
    for point in range(SHEET_POINTS):
        if not needed[point]:
            continue
        for first in range(0, WIDTH, LANES):
            quintic = cubic = splat(0.0)
            for k in range(REACH):
                terms = load(points, first_row + k * SHEET_POINTS + point, first)
                quintic, cubic = quintic + peek(weights, 0, k) * terms, cubic + peek(weights, 1, k) * terms
            store(scratch, 0, first, quintic * load(scratch, 2, first))
            store(scratch, 1, first, abs(quintic - cubic) * load(scratch, 2, first))
        off_g = off_w = 0.0
        for term in range(3):
            off_g += peek(scratch, 1, term) + peek(scratch, 1, term + 3)
            off_w += peek(scratch, 1, term + 6)
        scratch[0, BLUR], scratch[0, BLUR + 1] = off_g, off_w
        for image in range(4):
            row = IMAGE_ROWS[image, point]
            for term in range(BLUR + 2):
                bench.table[row, term] = IMAGE_SIGNS[image, term] * peek(scratch, 0, IMAGE_TERMS[image, term])
