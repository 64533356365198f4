"""Find a periodic cycle by Newton's method, and follow it from small amplitudes up to eps.

Newton's method runs on all the steps of a cycle at once, which is multiple shooting with a shot for each step. Each
step says how the update of its last angles follows from that of its first. Chaining these gives the monodromy matrix
M, whose eigenvalues are the Floquet multipliers, and two equations that close the cycle.

A small stroke has one cycle, which linear equations give. A large one may have several, and the one meant is on the
branch that grows out of the small one. It is followed by continuation with a secant predictor: each guess extends the
line through the last two cycles, and the increment of the amplitude is cut unless the new cycle lies near that guess.
Both methods are in Seydel, Practical Bifurcation and Stability Analysis.
"""

import math

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.simd import at_least, at_most, load, peek, splat, sqrt, store
from purcell_fast.kernels.springs.fluid import FluidData
from purcell_fast.kernels.springs.layout import FIRST_MOVE, Forcing, Scratch, Setup, Tableau
from purcell_fast.kernels.springs.step import Pair, advanced, move_row, solve_step, update_row

# The rows of `state`, where each lane keeps its own place in the search.
#   AMPLITUDE, REACHED, PREVIOUS     the share of eps that is being tried, the last that was solved, and the one before
#   INCREMENT                        the next increase of that share
#   SEARCHING, CORRECTING            1 while the lane's continuation, or its Newton iteration, goes on; else 0
#   BRANCH_SIGN                      the sign of the determinant on the branch so far
#   CHANGE, LAST_CHANGE, CORRECTION  the size of this Newton update, of the last one, and of all so far, in radians
#   WIDEST, DETERMINANT, MULTIPLIER  this iteration's largest angle, closing equations' determinant and M's radius
#   KEPT_...                         the same three, from the last iteration that the lane took part in
AMPLITUDE, REACHED, PREVIOUS, INCREMENT, SEARCHING, CORRECTING, BRANCH_SIGN, CHANGE, LAST_CHANGE, CORRECTION = range(10)
WIDEST, DETERMINANT, MULTIPLIER, KEPT_WIDEST, KEPT_DETERMINANT, KEPT_MULTIPLIER, STATE_ROWS = range(10, 17)

# The error left by an update of this many radians is about its square.
_TOLERANCE = 1e-6
# A cycle on the way to eps serves only to guess the next.
_TOLERANCE_ON_THE_WAY = 3e-3
# A guess that needs more correction than this, in radians, or whose updates shrink more slowly than this, may be
# on its way to another cycle.
MOST_CORRECTION = 0.25
_SLOWEST_CONTRACTION = 0.6

# At this share of eps the equations are linear to rounding.
_LINEAR_SHARE = 2.0**-60
# One increment widens the stroke by at most about this many radians.
_LONGEST_INCREMENT = 1.25
# Increments shorter than these shares of the amplitude may cross another branch, and mean that this one has ended.
_CROSSING_INCREMENT = 2.0**-12
_SHORTEST_INCREMENT = 2.0**-16
_MOST_INCREMENTS = 2000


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
def _apply(setup: Setup, method: Tableau, nodes: int, scratch: Scratch, shift: Pair) -> None:
    """Update the correcting lanes' cycles, given the update of the first angles."""
    cycle, updates = scratch.cycle, scratch.updates
    wanted = load(scratch.state, CORRECTING, 0)
    store(cycle, 0, 0, load(cycle, 0, 0) + wanted * shift[0])
    store(cycle, 1, 0, load(cycle, 1, 0) + wanted * shift[1])
    # A NaN anywhere has reached `shift`, and stays in `change` from here on.
    change = abs(shift[0]) + abs(shift[1])
    for first_node in range(0, nodes, len(method.c)):
        next1, next2 = shift
        for stage in range(len(method.c)):
            for joint in range(setup.first, setup.stop):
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
    store(scratch.state, CHANGE, 0, change)


@routine
def _iterate(fluid: FluidData, setup: Setup, forcing: Forcing, method: Tableau, mesh: Floats, scratch: Scratch) -> None:
    """Take one Newton iteration in the correcting lanes, and note what it found."""
    zero = splat(0.0)
    start = angles = load(scratch.cycle, 0, 0), load(scratch.cycle, 1, 0)
    # The update of the angles so far is (plain1, plain2) + M · the first angles'. A joint that is not sprung has none.
    plain1 = plain2 = m12 = m21 = widest = zero
    m11, m22 = splat(1.0 - setup.first), splat(setup.stop - 1.0)
    for first_node in range(0, mesh.shape[1], len(method.c)):
        reached = solve_step(fluid, setup, forcing, method, mesh, scratch, first_node, angles)
        widest = at_least(widest, at_least(abs(reached[0]), abs(reached[1])))
        angles = advanced(angles, method.b, 0, scratch.cycle, first_node)
        add1, a11, a12 = _through_step(method, scratch.updates, first_node, 0)
        add2, a21, a22 = _through_step(method, scratch.updates, first_node, 1)
        plain1, plain2 = plain1 + add1 + a11 * plain1 + a12 * plain2, plain2 + add2 + a21 * plain1 + a22 * plain2
        m11, m21 = m11 + a11 * m11 + a12 * m21, m21 + a21 * m11 + a22 * m21
        m12, m22 = m12 + a11 * m12 + a12 * m22, m22 + a21 * m12 + a22 * m22

    gap1, gap2 = angles[0] + plain1 - setup.closing * start[0], angles[1] + plain2 - setup.closing * start[1]
    c11, c22 = setup.closing - m11, setup.closing - m22
    determinant = c11 * c22 - m12 * m21
    shift = (c22 * gap1 + m12 * gap2) / determinant, (m21 * gap1 + c11 * gap2) / determinant
    _apply(setup, method, mesh.shape[1], scratch, shift)
    radius = _spectral_radius(m11, m12, m21, m22)
    store(scratch.state, MULTIPLIER, 0, radius * radius if setup.closing < 0 else radius)
    store(scratch.state, DETERMINANT, 0, determinant)
    store(scratch.state, WIDEST, 0, widest)


@routine
def correct(fluid: FluidData, setup: Setup, forcing: Forcing, method: Tableau, mesh: Floats, scratch: Scratch) -> None:
    """Iterate the correcting lanes. CORRECTION then says how far each cycle was from its guess, or is infinite.

    A lane stops by its own figures and is left alone from then on, so no stroke depends on its neighbours.
    """
    state = scratch.state
    store(state, CORRECTION, 0, splat(0.0))
    store(state, LAST_CHANGE, 0, splat(MOST_CORRECTION / _SLOWEST_CONTRACTION))
    busy = True
    while busy:
        _iterate(fluid, setup, forcing, method, mesh, scratch)
        busy = False
        for lane in range(LANES):
            if state[CORRECTING, lane] == 0:
                continue
            change = state[CHANGE, lane]
            state[CORRECTION, lane] += change
            state[KEPT_WIDEST, lane] = state[WIDEST, lane]
            state[KEPT_DETERMINANT, lane] = state[DETERMINANT, lane]
            state[KEPT_MULTIPLIER, lane] = state[MULTIPLIER, lane]
            if change <= (_TOLERANCE if state[AMPLITUDE, lane] == 1 else _TOLERANCE_ON_THE_WAY):
                state[CORRECTING, lane] = 0.0
            elif change <= _SLOWEST_CONTRACTION * state[LAST_CHANGE, lane]:
                state[LAST_CHANGE, lane] = change
                busy = True
            else:
                state[CORRECTING, lane] = 0.0
                state[CORRECTION, lane] = math.inf


@formula
def _scaled(forcing: Forcing, state: Floats) -> Forcing:
    return Forcing(forcing.eps * load(state, AMPLITUDE, 0), forcing.aspect, forcing.stiffness, forcing.gain)


@routine
def _accept_or_shorten(scratch: Scratch, rows: int, lane: int) -> None:
    """Keep the lane's new cycle or drop it, and choose its next increment."""
    state = scratch.state
    amplitude, correction = state[AMPLITUDE, lane], state[CORRECTION, lane]
    increment = amplitude - state[REACHED, lane]
    # The determinant changes sign where the branch turns back or meets another. After a long increment, that is a jump.
    turned = state[KEPT_DETERMINANT, lane] * state[BRANCH_SIGN, lane] < 0
    if correction > MOST_CORRECTION or (turned and increment > _CROSSING_INCREMENT * amplitude):
        state[INCREMENT, lane] = 0.4 * increment
        state[SEARCHING, lane] = 1.0 if increment > _SHORTEST_INCREMENT * amplitude else 0.0
        return
    for row in range(rows):
        scratch.earlier[row, lane] = scratch.kept[row, lane]
        scratch.kept[row, lane] = scratch.cycle[row, lane]
    state[PREVIOUS, lane], state[REACHED, lane] = state[REACHED, lane], amplitude
    state[BRANCH_SIGN, lane] *= -1.0 if turned else 1.0
    wanted = 2 * increment if correction < MOST_CORRECTION / 4 else increment
    longest = _LONGEST_INCREMENT * amplitude / state[KEPT_WIDEST, lane]
    state[INCREMENT, lane] = wanted if wanted < longest else longest
    state[SEARCHING, lane] = 1.0 if amplitude < 1 else 0.0


@routine
def follow_branch(
    fluid: FluidData, setup: Setup, forcing: Forcing, method: Tableau, mesh: Floats, scratch: Scratch
) -> None:
    """Leave the last cycle of each lane's branch in `scratch.kept`. REACHED is 1 where that is the cycle at eps."""
    state, rows = scratch.state, FIRST_MOVE + 2 * mesh.shape[1]
    zero, one = splat(0.0), splat(1.0)
    for row in range(rows):
        store(scratch.cycle, row, 0, zero)
        store(scratch.earlier, row, 0, zero)
    for row in (CORRECTING, SEARCHING, BRANCH_SIGN):
        store(state, row, 0, one)
    store(state, AMPLITUDE, 0, splat(_LINEAR_SHARE))
    store(state, REACHED, 0, splat(_LINEAR_SHARE))
    store(state, PREVIOUS, 0, zero)
    _iterate(fluid, setup, _scaled(forcing, state), method, mesh, scratch)
    for row in range(rows):
        store(scratch.kept, row, 0, load(scratch.cycle, row, 0))
    # CHANGE adds up the two joints.
    widest = at_least(load(state, CHANGE, 0) / (setup.stop - setup.first), load(state, WIDEST, 0))
    store(state, INCREMENT, 0, _LONGEST_INCREMENT * _LINEAR_SHARE / widest)

    for _ in range(_MOST_INCREMENTS):
        reached = load(state, REACHED, 0)
        amplitude = at_most(reached + load(state, INCREMENT, 0), 1.0)
        store(state, AMPLITUDE, 0, amplitude)
        store(state, CORRECTING, 0, load(state, SEARCHING, 0))
        onward = (amplitude - reached) / (reached - load(state, PREVIOUS, 0))
        for row in range(rows):
            kept = load(scratch.kept, row, 0)
            store(scratch.cycle, row, 0, kept + onward * (kept - load(scratch.earlier, row, 0)))
        correct(fluid, setup, _scaled(forcing, state), method, mesh, scratch)
        searching = False
        for lane in range(LANES):
            if state[SEARCHING, lane] != 0:
                _accept_or_shorten(scratch, rows, lane)
                searching = searching or state[SEARCHING, lane] != 0
        if not searching:
            return
