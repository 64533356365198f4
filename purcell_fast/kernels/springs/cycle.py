"""One pack of cycles in full: how far each carries the swimmer, at what power, and through which shapes.

Each is found on a coarse mesh, and then on one of twice the steps. The gap between the two is the error estimate.
"""

from purcell_fast.arrays import Floats
from purcell_fast.kernels.heading import PathSums, extended, mean_heading
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.overlap import FOLDED
from purcell_fast.kernels.simd import at_least, clip, load, peek, splat, sqrt, store
from purcell_fast.kernels.springs.fluid import FluidData, contact_at, may_touch, motion_at, off_the_ridge
from purcell_fast.kernels.springs.layout import (
    ASPECT,
    BACK,
    BRANCH_ENDS,
    DURATION,
    EPS,
    FIRST_MOVE,
    FOUND,
    FRONT,
    INPUT_ROWS,
    MESHES_DISAGREE,
    PATH_ENERGY,
    PATH_ROWS,
    PATH_THETA,
    PATH_X,
    PATH_Y,
    STATUS,
    STIFFNESS,
    Forcing,
    Scratch,
    Setup,
    Tableau,
)
from purcell_fast.kernels.springs.newton import (
    CORRECTING,
    CORRECTION,
    KEPT_MULTIPLIER,
    MOST_CORRECTION,
    REACHED,
    correct,
    follow_branch,
)
from purcell_fast.kernels.springs.step import Pair, advanced, move_row, stage_at
from purcell_fast.kernels.trig import cos_sin

# The coefficients of an angle in powers of the share of its step.
Cubic = tuple[Pack, Pack, Pack, Pack]

# Points a cycle at which collisions are sought, besides the ends of steps and the crossings of contact's ridge.
_COLLISION_POINTS = 1024
_TINY = 1e-300


@routine
def _travel(
    fluid: FluidData, setup: Setup, forcing: Forcing, method: Tableau, mesh: Floats, scratch: Scratch, path: Floats
) -> tuple[Pack, Pack, Pack, Pack]:
    """Return x, y, θ and √(mean power) of `scratch.cycle`, by the cycle's own method, and fill `path`."""
    cycle, stages = scratch.cycle, len(method.c)
    # The body's moves along x, y and θ at each stage of the step at hand.
    body = scratch.system
    angles = last = load(cycle, 0, 0), load(cycle, 1, 0)
    x = y = theta = energy = splat(0.0)
    for step in range(mesh.shape[1] // stages):
        first_node = step * stages
        for stage in range(stages):
            free = advanced(angles, method.a, stage, cycle, first_node)
            last, moves, _ = stage_at(setup, forcing, mesh, cycle, first_node + stage, free)
            motion = motion_at(fluid, last[0], last[1], moves[0], moves[1])
            for part in range(3):
                store(body, 3 * stage + part, 0, motion[part])
            energy = energy + peek(method.b, 0, stage) / peek(mesh, DURATION, first_node) * motion[3]
        first_theta = theta
        for stage in range(stages):
            heading = first_theta
            for source in range(stages):
                heading = heading + peek(method.a, stage, source) * load(body, 3 * source + 2, 0)
            cos, sin = cos_sin(heading)
            weight, along, across = peek(method.b, 0, stage), load(body, 3 * stage, 0), load(body, 3 * stage + 1, 0)
            x = x + weight * (cos * along - sin * across)
            y = y + weight * (sin * along + cos * across)
            theta = theta + weight * load(body, 3 * stage + 2, 0)
        angles = advanced(angles, method.b, 0, cycle, first_node)
        phi1, phi2 = angles[0] if setup.first == 0 else last[0], angles[1] if setup.stop == 2 else last[1]
        for row, value in enumerate((phi1, phi2, x, y, theta, energy)):
            store(path, step * PATH_ROWS + row, 0, value)

    # W is singular at eta = 0, where rounding can leave the energy just below zero.
    if setup.closing > 0:
        return x, y, theta, sqrt(abs(energy))
    # The second half is the first, mirrored in the middle link: it moves by (x, −y) in its own frame, and turns back.
    cos, sin = cos_sin(theta)
    return x + cos * x + sin * y, y + sin * x - cos * y, splat(0.0), sqrt(abs(2.0 * energy))


@routine
def _heading(setup: Setup, path: Floats, back: Pack, front: Pack) -> Pack:
    """The cycle's mean heading, by the trapezoidal rule between the ends of steps."""
    last, zero = len(path) - PATH_ROWS, splat(0.0)
    # The second half mirrors the first, in the line that halves the first's turn.
    if setup.closing < 0:
        return 0.5 * load(path, last + PATH_THETA, 0)
    sums, phi1, phi2, theta = PathSums(zero, zero, zero), load(path, last, 0), load(path, last + 1, 0), zero
    for at in range(0, len(path), PATH_ROWS):
        end1, end2, end_theta = load(path, at, 0), load(path, at + 1, 0), load(path, at + PATH_THETA, 0)
        length = sqrt((end1 - phi1) * (end1 - phi1) + (end2 - phi2) * (end2 - phi2))
        sums = extended(sums, length, 0.5 * (theta + end_theta), 0.5 * (back * (phi1 + end1) - front * (phi2 + end2)))
        phi1, phi2, theta = end1, end2, end_theta
    # The end links are already weighted by their lengths.
    return mean_heading(sums, zero)


@formula
def _at(cubic: Cubic, share: Pack) -> Pack:
    return cubic[0] + share * (cubic[1] + share * (cubic[2] + share * cubic[3]))


@routine
def _cubic(
    setup: Setup, forcing: Forcing, method: Tableau, mesh: Floats, scratch: Scratch, step: int, joint: int
) -> Cubic:
    linear = square = cube = zero = splat(0.0)
    for stage in range(len(method.c)):
        move = stage_at(setup, forcing, mesh, scratch.cycle, step * len(method.c) + stage, (zero, zero)).moves[joint]
        linear = linear + peek(method.cubic, 0, stage) * move
        square = square + peek(method.cubic, 1, stage) * move
        cube = cube + peek(method.cubic, 2, stage) * move
    end = load(scratch.path, step * PATH_ROWS + joint, 0)
    return end - linear - square - cube, linear, square, cube


@routine
def _peak(cubic: Cubic) -> Pack:
    """The largest size within the step.

    The slope's two zeros are each written in both forms, as either may cancel. A wrong one only adds a point.
    """
    root = sqrt(abs(cubic[2] * cubic[2] - 3.0 * cubic[1] * cubic[3]))
    peak = at_least(abs(cubic[0]), abs(_at(cubic, splat(1.0))))
    for lead in (root - cubic[2], -root - cubic[2]):
        for share in (lead / (3.0 * cubic[3]), cubic[1] / lead):
            peak = at_least(peak, abs(_at(cubic, clip(share, 0.0, 1.0))))
    return peak


@routine
def _deepest(fluid: FluidData, first: Cubic, second: Cubic, points: int) -> Pack:
    deepest, gap = splat(-1.0), off_the_ridge(fluid, first[0], second[0])
    for point in range(1, points + 1):
        share = splat(point / points)
        phi1, phi2 = _at(first, share), _at(second, share)
        # Off a crossing of the ridge, this is one of the two points.
        last_gap, gap = gap, off_the_ridge(fluid, phi1, phi2)
        share = share - clip(gap / (gap - last_gap + _TINY), 0.0, 1.0) / points
        deepest = at_least(deepest, contact_at(fluid, phi1, phi2))
        deepest = at_least(deepest, contact_at(fluid, _at(first, share), _at(second, share)))
    return deepest


@routine
def _peak_and_contact(
    fluid: FluidData, setup: Setup, forcing: Forcing, method: Tableau, mesh: Floats, scratch: Scratch
) -> Pair:
    """Return the largest |φ| and the deepest contact, which is positive if the links collide."""
    steps = mesh.shape[1] // len(method.c)
    points = 1 + (_COLLISION_POINTS if setup.closing > 0 else _COLLISION_POINTS // 2) // steps
    widest, deepest = splat(0.0), splat(-1.0)
    for step in range(steps):
        first = _cubic(setup, forcing, method, mesh, scratch, step, 0)
        second = _cubic(setup, forcing, method, mesh, scratch, step, 1)
        peak1, peak2 = _peak(first), _peak(second)
        widest = at_least(widest, at_least(peak1, peak2))
        if may_touch(fluid, peak1, peak2):
            deepest = at_least(deepest, _deepest(fluid, first, second, points))
    return widest, at_least(deepest, widest - FOLDED)


@routine
def _widest_gap(scratch: Scratch, row: int) -> Pack:
    """Between the two paths, in this row, wherever steps of both end."""
    widest = splat(0.0)
    for at in range(row, len(scratch.coarse_path), PATH_ROWS):
        gap = load(scratch.coarse_path, at, 0) - load(scratch.path, 2 * at - row + PATH_ROWS, 0)
        widest = at_least(widest, abs(gap))
    return widest


@routine
def _halve_steps(method: Tableau, nodes: int, scratch: Scratch) -> None:
    """Write `scratch.kept`, which has this many nodes, into `scratch.cycle` with twice as many."""
    zero = splat(0.0)
    for first_node in range(0, nodes, len(method.c)):
        for node in range(2 * len(method.c)):
            move1, move2 = advanced((zero, zero), method.halves, node, scratch.kept, first_node)
            store(scratch.cycle, move_row(2 * first_node + node, 0), 0, move1)
            store(scratch.cycle, move_row(2 * first_node + node, 1), 0, move2)


@routine
def find_cycles(
    fluid: FluidData, setup: Setup, method: Tableau, coarse: Floats, fine: Floats, scratch: Scratch
) -> None:
    """Fill the outputs in `fluid.pack`, in the order of FIELDS, from its inputs."""
    pack, state = fluid.pack, scratch.state
    stiffness = load(pack, STIFFNESS, 0)
    gain = splat(1.0) if setup.by_torque else stiffness
    forcing = Forcing(load(pack, EPS, 0), load(pack, ASPECT, 0), stiffness, gain)

    follow_branch(fluid, setup, forcing, method, coarse, scratch)
    for row in range(FIRST_MOVE + 2 * coarse.shape[1]):
        store(scratch.cycle, row, 0, load(scratch.kept, row, 0))
    coarse_x, coarse_y, _, coarse_period = _travel(fluid, setup, forcing, method, coarse, scratch, scratch.coarse_path)

    _halve_steps(method, coarse.shape[1], scratch)
    for lane in range(LANES):
        state[CORRECTING, lane] = 1.0 if state[REACHED, lane] == 1 else 0.0
    correct(fluid, setup, forcing, method, fine, scratch)
    x, y, theta, period = _travel(fluid, setup, forcing, method, fine, scratch, scratch.path)
    widest, deepest = _peak_and_contact(fluid, setup, forcing, method, fine, scratch)

    # A gap at the cycle's end passes through zero by chance. The widest gap on the way covers there: halving the steps
    # divides an error by 16 or more, so a sixteenth of that gap is about the fine path's error.
    gap = sqrt((x - coarse_x) * (x - coarse_x) + (y - coarse_y) * (y - coarse_y))
    error = at_least(gap, (_widest_gap(scratch, PATH_X) + _widest_gap(scratch, PATH_Y)) / 16)
    on_the_way = _widest_gap(scratch, PATH_ENERGY) / at_least(period, _TINY)
    period_error, multiplier = at_least(abs(period - coarse_period), on_the_way / 16), load(state, KEPT_MULTIPLIER, 0)
    heading = _heading(setup, scratch.path, load(pack, BACK, 0), load(pack, FRONT, 0))
    for row, result in enumerate((x, y, theta, period, error, period_error, widest, deepest, multiplier, heading)):
        store(pack, INPUT_ROWS + row, 0, result)
    for lane in range(LANES):
        agreed = FOUND if state[CORRECTION, lane] <= MOST_CORRECTION else MESHES_DISAGREE
        pack[STATUS, lane] = agreed if state[REACHED, lane] == 1 else BRANCH_ENDS
