"""Newton's method on all the steps of a cycle at once, which is multiple shooting with a shot for each step.

Each step says how the update of its last angles follows from that of its first. Chaining these gives the
monodromy matrix M, whose eigenvalues are the Floquet multipliers, and two equations that close the cycle.
"""

import math

from purcell_fast.arrays import Floats
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.simd import Pack, at_least, load, peek, splat, sqrt, store
from purcell_fast.kernels.springs.fluid import Medium
from purcell_fast.kernels.springs.layout import (
    AMPLITUDE,
    CHANGE,
    CORRECTING,
    DETERMINANT,
    GROWTH,
    KEPT_DETERMINANT,
    KEPT_GROWTH,
    KEPT_WIDEST,
    LAST_CHANGE,
    MOVED,
    WIDEST,
    Forcing,
    Mounting,
    Scratch,
    Tableau,
)
from purcell_fast.kernels.springs.stages import Pair, advanced, move_row
from purcell_fast.kernels.springs.step import solve_step, update_row
from purcell_fast.kernels.springs.unfused import formula, routine

# The error left by an update of this many radians is about its square.
_CONVERGED = 1e-6
# A cycle on the way to eps serves only to guess the next.
_CONVERGED_ON_THE_WAY = 3e-3
# A guess that needs more correction than this, in radians, or whose updates shrink more slowly than this, may be
# on its way to another cycle.
MOST_CORRECTION = 0.25
_SLOWEST = 0.6


@formula
def _through_step(method: Tableau, updates: Floats, first_node: int, joint: int) -> tuple[Pack, Pack, Pack]:
    """What a step adds to this joint's update: a plain part, and the slopes by the two first angles."""
    plain = by_phi1 = by_phi2 = splat(0.0)
    for stage in range(len(method.c)):
        weight, at = peek(method.b, 0, stage), update_row(first_node + stage, joint)
        plain = plain + weight * load(updates, at, 0)
        by_phi1 = by_phi1 + weight * load(updates, at + 1, 0)
        by_phi2 = by_phi2 + weight * load(updates, at + 2, 0)
    return plain, by_phi1, by_phi2


@formula
def _spectral_radius(m11: Pack, m12: Pack, m21: Pack, m22: Pack) -> Pack:
    """For a real pair of eigenvalues the first figure is the larger, and for a complex pair the second."""
    spread = at_least(0.25 * (m11 - m22) * (m11 - m22) + m12 * m21, 0.0)
    return at_least(0.5 * abs(m11 + m22) + sqrt(spread), sqrt(abs(m11 * m22 - m12 * m21)))


@routine
def _apply(mounting: Mounting, method: Tableau, nodes: int, scratch: Scratch, shift: Pair) -> None:
    """Update the correcting lanes' cycles, given the update of the first angles."""
    cycle, updates = scratch.cycle, scratch.updates
    wanted = load(scratch.notes, CORRECTING, 0)
    store(cycle, 0, 0, load(cycle, 0, 0) + wanted * shift[0])
    store(cycle, 1, 0, load(cycle, 1, 0) + wanted * shift[1])
    # A NaN anywhere has reached `shift`, and stays in `change` from here on.
    change = abs(shift[0]) + abs(shift[1])
    for first_node in range(0, nodes, len(method.c)):
        next1, next2 = shift
        for stage in range(len(method.c)):
            for joint in range(mounting.first, mounting.stop):
                at, row = update_row(first_node + stage, joint), move_row(first_node + stage, joint)
                update = (
                    load(updates, at, 0) + load(updates, at + 1, 0) * shift[0] + load(updates, at + 2, 0) * shift[1]
                )
                store(cycle, row, 0, load(cycle, row, 0) + wanted * update)
                if joint == 0:
                    next1 = next1 + peek(method.b, 0, stage) * update
                else:
                    next2 = next2 + peek(method.b, 0, stage) * update
            change = at_least(change, abs(next1) + abs(next2))
        shift = next1, next2
    store(scratch.notes, CHANGE, 0, change)


@routine
def iterate(
    medium: Medium, mounting: Mounting, forcing: Forcing, method: Tableau, mesh: Floats, scratch: Scratch
) -> None:
    """Take one Newton iteration in the correcting lanes, and note what it found."""
    zero = splat(0.0)
    start = angles = load(scratch.cycle, 0, 0), load(scratch.cycle, 1, 0)
    # The update of the angles so far is (plain1, plain2) + M · the first angles'. A joint that is not sprung has none.
    plain1 = plain2 = m12 = m21 = widest = zero
    m11, m22 = splat(1.0 - mounting.first), splat(mounting.stop - 1.0)
    for first_node in range(0, mesh.shape[1], len(method.c)):
        reached = solve_step(medium, mounting, forcing, method, mesh, scratch, first_node, angles)
        widest = at_least(widest, at_least(abs(reached[0]), abs(reached[1])))
        angles = advanced(angles, method.b, 0, scratch.cycle, first_node)
        add1, a11, a12 = _through_step(method, scratch.updates, first_node, 0)
        add2, a21, a22 = _through_step(method, scratch.updates, first_node, 1)
        plain1, plain2 = plain1 + add1 + a11 * plain1 + a12 * plain2, plain2 + add2 + a21 * plain1 + a22 * plain2
        m11, m21 = m11 + a11 * m11 + a12 * m21, m21 + a21 * m11 + a22 * m21
        m12, m22 = m12 + a11 * m12 + a12 * m22, m22 + a21 * m12 + a22 * m22

    gap1, gap2 = angles[0] + plain1 - mounting.closing * start[0], angles[1] + plain2 - mounting.closing * start[1]
    c11, c22 = mounting.closing - m11, mounting.closing - m22
    determinant = c11 * c22 - m12 * m21
    shift = (c22 * gap1 + m12 * gap2) / determinant, (m21 * gap1 + c11 * gap2) / determinant
    _apply(mounting, method, mesh.shape[1], scratch, shift)
    growth = _spectral_radius(m11, m12, m21, m22)
    store(scratch.notes, GROWTH, 0, growth * growth if mounting.closing < 0 else growth)
    store(scratch.notes, DETERMINANT, 0, determinant)
    store(scratch.notes, WIDEST, 0, widest)


@routine
def correct(
    medium: Medium, mounting: Mounting, forcing: Forcing, method: Tableau, mesh: Floats, scratch: Scratch
) -> None:
    """Iterate the correcting lanes. MOVED then says how far each cycle was from its guess, or is infinite.

    A lane stops by its own figures and is left alone from then on, so no stroke depends on its neighbours.
    """
    notes = scratch.notes
    store(notes, MOVED, 0, splat(0.0))
    store(notes, LAST_CHANGE, 0, splat(MOST_CORRECTION / _SLOWEST))
    busy = True
    while busy:
        iterate(medium, mounting, forcing, method, mesh, scratch)
        busy = False
        for lane in range(LANES):
            if notes[CORRECTING, lane] == 0:
                continue
            change = notes[CHANGE, lane]
            notes[MOVED, lane] += change
            notes[KEPT_WIDEST, lane] = notes[WIDEST, lane]
            notes[KEPT_DETERMINANT, lane] = notes[DETERMINANT, lane]
            notes[KEPT_GROWTH, lane] = notes[GROWTH, lane]
            if change <= (_CONVERGED if notes[AMPLITUDE, lane] == 1 else _CONVERGED_ON_THE_WAY):
                notes[CORRECTING, lane] = 0.0
            elif change <= _SLOWEST * notes[LAST_CHANGE, lane]:
                notes[LAST_CHANGE, lane] = change
                busy = True
            else:
                notes[CORRECTING, lane] = 0.0
                notes[MOVED, lane] = math.inf
