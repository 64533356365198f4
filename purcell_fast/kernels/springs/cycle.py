"""Find one pack of cycles, on a rough mesh and then on one of twice the steps. Their gap is the error estimate."""

from purcell_fast.arrays import Floats
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.simd import Pack, at_least, load, splat, sqrt, store
from purcell_fast.kernels.springs.continuation import follow
from purcell_fast.kernels.springs.fluid import Medium
from purcell_fast.kernels.springs.layout import (
    ASPECT,
    BRANCH_ENDS,
    CONTACT,
    CORRECTING,
    DISPLACEMENT,
    DISPLACEMENT_ERROR,
    DRIFT,
    EPS,
    FIRST_MOVE,
    FOUND,
    KEPT_GROWTH,
    MESHES_DISAGREE,
    MOVED,
    MULTIPLIER,
    PATH_ENERGY,
    PATH_ROWS,
    PATH_X,
    PATH_Y,
    PEAK_ANGLE,
    PERIOD,
    PERIOD_ERROR,
    REACHED,
    ROTATION,
    STIFFNESS,
    VERDICT,
    Forcing,
    Mounting,
    Scratch,
    Tableau,
)
from purcell_fast.kernels.springs.newton import MOST_CORRECTION, correct
from purcell_fast.kernels.springs.reach import reach
from purcell_fast.kernels.springs.stages import advanced, move_row
from purcell_fast.kernels.springs.travel import travel
from purcell_fast.kernels.springs.unfused import routine

_TINY = 1e-300


@routine
def _widest_gap(scratch: Scratch, row: int) -> Pack:
    """Between the two paths, in this row, wherever steps of both end."""
    widest = splat(0.0)
    for at in range(row, len(scratch.rough_path), PATH_ROWS):
        gap = load(scratch.rough_path, at, 0) - load(scratch.path, 2 * at - row + PATH_ROWS, 0)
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
    medium: Medium, mounting: Mounting, method: Tableau, rough: Floats, fine: Floats, scratch: Scratch
) -> None:
    """Fill the outputs in `medium.pack` from its inputs."""
    pack, notes = medium.pack, scratch.notes
    stiffness = load(pack, STIFFNESS, 0)
    gain = splat(1.0) if mounting.by_torque else stiffness
    forcing = Forcing(load(pack, EPS, 0), load(pack, ASPECT, 0), stiffness, gain)

    follow(medium, mounting, forcing, method, rough, scratch)
    for row in range(FIRST_MOVE + 2 * rough.shape[1]):
        store(scratch.cycle, row, 0, load(scratch.kept, row, 0))
    rough_x, rough_y, _, rough_period = travel(medium, mounting, forcing, method, rough, scratch, scratch.rough_path)

    _halve_steps(method, rough.shape[1], scratch)
    for lane in range(LANES):
        notes[CORRECTING, lane] = 1.0 if notes[REACHED, lane] == 1 else 0.0
    correct(medium, mounting, forcing, method, fine, scratch)
    x, y, theta, period = travel(medium, mounting, forcing, method, fine, scratch, scratch.path)
    widest, deepest = reach(medium, mounting, forcing, method, fine, scratch)

    store(pack, DISPLACEMENT, 0, x)
    store(pack, DRIFT, 0, y)
    store(pack, ROTATION, 0, theta)
    store(pack, PERIOD, 0, period)
    # A gap at the cycle's end passes through zero by chance. The widest gap on the way covers there.
    gap = sqrt((x - rough_x) * (x - rough_x) + (y - rough_y) * (y - rough_y))
    on_the_way = _widest_gap(scratch, PATH_X) + _widest_gap(scratch, PATH_Y)
    store(pack, DISPLACEMENT_ERROR, 0, at_least(gap, on_the_way / 16))
    on_the_way = _widest_gap(scratch, PATH_ENERGY) / at_least(period, _TINY)
    store(pack, PERIOD_ERROR, 0, at_least(abs(period - rough_period), on_the_way / 16))
    store(pack, PEAK_ANGLE, 0, widest)
    store(pack, CONTACT, 0, deepest)
    store(pack, MULTIPLIER, 0, load(notes, KEPT_GROWTH, 0))
    for lane in range(LANES):
        agreed = FOUND if notes[MOVED, lane] <= MOST_CORRECTION else MESHES_DISAGREE
        pack[VERDICT, lane] = agreed if notes[REACHED, lane] == 1 else BRANCH_ENDS
