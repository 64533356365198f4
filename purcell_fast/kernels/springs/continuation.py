"""Follow the cycle from small amplitudes up to eps.

A small stroke has one cycle, which linear equations give. A large one may have several, and the one meant is on
the branch that grows out of the small one. So each guess extends the line through the last two cycles, and a
stride is taken back and shortened unless Newton's method finds the new cycle close to that guess.
"""

from purcell_fast.arrays import Floats
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.rods.layout import at_most
from purcell_fast.kernels.simd import at_least, load, splat, store
from purcell_fast.kernels.springs.fluid import Medium
from purcell_fast.kernels.springs.layout import (
    AMPLITUDE,
    BEFORE,
    CHANGE,
    CORRECTING,
    FIRST_MOVE,
    KEPT_DETERMINANT,
    KEPT_WIDEST,
    MOVED,
    REACHED,
    SEARCHING,
    SIDE,
    STRIDE,
    WIDEST,
    Forcing,
    Mounting,
    Scratch,
    Tableau,
)
from purcell_fast.kernels.springs.newton import MOST_CORRECTION, correct, iterate
from purcell_fast.kernels.springs.unfused import formula, routine

# At this share of eps the equations are linear to rounding.
_SMALL = 2.0**-60
# One stride widens the stroke by at most about this many radians.
_LONGEST = 1.25
# Strides shorter than these shares of the amplitude may cross another branch, and mean that this one has ended.
_CROSSING = 2.0**-12
_SHORTEST = 2.0**-16
_MOST_STRIDES = 2000


@formula
def _scaled(forcing: Forcing, notes: Floats) -> Forcing:
    return Forcing(forcing.eps * load(notes, AMPLITUDE, 0), forcing.aspect, forcing.stiffness, forcing.gain)


@routine
def _judge(scratch: Scratch, rows: int, lane: int) -> None:
    """Keep the lane's new cycle or drop it, and choose its next stride."""
    notes = scratch.notes
    amplitude, moved = notes[AMPLITUDE, lane], notes[MOVED, lane]
    stride = amplitude - notes[REACHED, lane]
    # The determinant changes sign where the branch turns back or meets another. After a long stride, that is a jump.
    turned = notes[KEPT_DETERMINANT, lane] * notes[SIDE, lane] < 0
    if moved > MOST_CORRECTION or (turned and stride > _CROSSING * amplitude):
        notes[STRIDE, lane] = 0.4 * stride
        notes[SEARCHING, lane] = 1.0 if stride > _SHORTEST * amplitude else 0.0
        return
    for row in range(rows):
        scratch.earlier[row, lane] = scratch.kept[row, lane]
        scratch.kept[row, lane] = scratch.cycle[row, lane]
    notes[BEFORE, lane], notes[REACHED, lane] = notes[REACHED, lane], amplitude
    notes[SIDE, lane] *= -1.0 if turned else 1.0
    wanted = 2 * stride if moved < MOST_CORRECTION / 4 else stride
    longest = _LONGEST * amplitude / notes[KEPT_WIDEST, lane]
    notes[STRIDE, lane] = wanted if wanted < longest else longest
    notes[SEARCHING, lane] = 1.0 if amplitude < 1 else 0.0


@routine
def follow(
    medium: Medium, mounting: Mounting, forcing: Forcing, method: Tableau, mesh: Floats, scratch: Scratch
) -> None:
    """Leave the last cycle of each lane's branch in `scratch.kept`. REACHED is 1 where that is the cycle at eps."""
    notes, rows = scratch.notes, FIRST_MOVE + 2 * mesh.shape[1]
    zero, one = splat(0.0), splat(1.0)
    for row in range(rows):
        store(scratch.cycle, row, 0, zero)
        store(scratch.earlier, row, 0, zero)
    for row in (CORRECTING, SEARCHING, SIDE):
        store(notes, row, 0, one)
    store(notes, AMPLITUDE, 0, splat(_SMALL))
    store(notes, REACHED, 0, splat(_SMALL))
    store(notes, BEFORE, 0, zero)
    iterate(medium, mounting, _scaled(forcing, notes), method, mesh, scratch)
    for row in range(rows):
        store(scratch.kept, row, 0, load(scratch.cycle, row, 0))
    # CHANGE adds up the two joints.
    widest = at_least(load(notes, CHANGE, 0) / (mounting.stop - mounting.first), load(notes, WIDEST, 0))
    store(notes, STRIDE, 0, _LONGEST * _SMALL / widest)

    for _ in range(_MOST_STRIDES):
        reached = load(notes, REACHED, 0)
        amplitude = at_most(reached + load(notes, STRIDE, 0), 1.0)
        store(notes, AMPLITUDE, 0, amplitude)
        store(notes, CORRECTING, 0, load(notes, SEARCHING, 0))
        onward = (amplitude - reached) / (reached - load(notes, BEFORE, 0))
        for row in range(rows):
            kept = load(scratch.kept, row, 0)
            store(scratch.cycle, row, 0, kept + onward * (kept - load(scratch.earlier, row, 0)))
        correct(medium, mounting, _scaled(forcing, notes), method, mesh, scratch)
        searching = False
        for lane in range(LANES):
            if notes[SEARCHING, lane] != 0:
                _judge(scratch, rows, lane)
                searching = searching or notes[SEARCHING, lane] != 0
        if not searching:
            return
