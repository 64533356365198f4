"""The balance of torques in one step, linearised and solved.

At each stage of a step of duration h, the fluid's torque on a sprung joint equals that of its spring and motor:

    W(φ) · move + h (stiffness · φ − gain · command) = 0,        φ = the step's first angles + Σ a · moves.

Nothing here inverts W, which is singular at eta 0 and vanishes at eta 1. Newton's method on the moves gives

    (W + S a) · update = −imbalance − S · (the update of the first angles),        S = ∂ imbalance / ∂φ,

with one equation for each stage and sprung joint, and three right-hand sides: one plain, and one for each angle.
"""

from purcell_fast.arrays import Floats
from purcell_fast.kernels.simd import load, peek, splat, store
from purcell_fast.kernels.springs.fluid import Medium, metric_at
from purcell_fast.kernels.springs.layout import DURATION, Forcing, Mounting, Scratch, Tableau
from purcell_fast.kernels.springs.stages import Pair, advanced, stage_at
from purcell_fast.kernels.springs.tableaus import MOST_STAGES
from purcell_fast.kernels.springs.unfused import formula, routine

# A difference over this many radians gives W's slope to 1e-7. That only steers Newton's method and the multipliers.
_NUDGE = 2.0**-24
_RIGHT_SIDE = 2 * MOST_STAGES
_WIDTH = _RIGHT_SIDE + 3
SYSTEM_ROWS = 2 * MOST_STAGES * _WIDTH


@formula
def update_row(node: int, joint: int) -> int:
    """The first of a move's three rows in `updates`."""
    return 3 * (2 * node + joint)


@routine
def _eliminate(system: Floats, size: int, sprung: int, explicit: bool) -> None:
    """Gauss–Jordan elimination, which leaves the solutions in the right-hand sides.

    Lanes cannot swap rows each their own way, and need not: W and the springs are positive, and so are the
    leading minors of `a`. An explicit method's stage depends on no later one, so those zeros are passed over.
    """
    for pivot in range(size):
        top = pivot - pivot % sprung if explicit else 0
        reach = top + sprung if explicit else size
        lead = pivot * _WIDTH
        inverse = 1.0 / load(system, lead + pivot, 0)
        plain = inverse * load(system, lead + _RIGHT_SIDE, 0)
        by_phi1 = inverse * load(system, lead + _RIGHT_SIDE + 1, 0)
        by_phi2 = inverse * load(system, lead + _RIGHT_SIDE + 2, 0)
        store(system, lead + _RIGHT_SIDE, 0, plain)
        store(system, lead + _RIGHT_SIDE + 1, 0, by_phi1)
        store(system, lead + _RIGHT_SIDE + 2, 0, by_phi2)
        for column in range(pivot + 1, reach):
            store(system, lead + column, 0, inverse * load(system, lead + column, 0))
        for equation in range(top, size):
            if equation == pivot:
                continue
            at = equation * _WIDTH
            factor = load(system, at + pivot, 0)
            for column in range(pivot + 1, reach):
                store(system, at + column, 0, load(system, at + column, 0) - factor * load(system, lead + column, 0))
            at += _RIGHT_SIDE
            store(system, at, 0, load(system, at, 0) - factor * plain)
            store(system, at + 1, 0, load(system, at + 1, 0) - factor * by_phi1)
            store(system, at + 2, 0, load(system, at + 2, 0) - factor * by_phi2)


@formula
def _torques(medium: Medium, angles: Pair, moves: Pair) -> Pair:
    w11, w12, w22 = metric_at(medium, angles[0], angles[1])
    return w11 * moves[0] + w12 * moves[1], w12 * moves[0] + w22 * moves[1]


@routine
def solve_step(
    medium: Medium,
    mounting: Mounting,
    forcing: Forcing,
    method: Tableau,
    mesh: Floats,
    scratch: Scratch,
    first_node: int,
    start: Pair,
) -> Pair:
    """Fill this step's rows of `scratch.updates`, and return the angles at its last stage."""
    system, cycle = scratch.system, scratch.cycle
    stages, first, sprung = len(method.c), mounting.first, mounting.stop - mounting.first
    duration, zero = peek(mesh, DURATION, first_node), splat(0.0)
    spring, gain = duration * forcing.stiffness, duration * forcing.gain
    angles = start
    for stage in range(stages):
        free = advanced(start, method.a, stage, cycle, first_node)
        angles, moves, commands = stage_at(mounting, forcing, mesh, cycle, first_node + stage, free)
        w11, w12, w22 = metric_at(medium, angles[0], angles[1])
        torques = w11 * moves[0] + w12 * moves[1], w12 * moves[0] + w22 * moves[1]
        nudged1 = _torques(medium, (angles[0] + _NUDGE, angles[1]), moves) if first == 0 else torques
        nudged2 = _torques(medium, (angles[0], angles[1] + _NUDGE), moves) if mounting.stop == 2 else torques
        for joint in range(first, mounting.stop):
            drags = (w11, w12) if joint == 0 else (w12, w22)
            slopes = (
                (nudged1[joint] - torques[joint]) * (1 / _NUDGE) + (spring if joint == 0 else zero),
                (nudged2[joint] - torques[joint]) * (1 / _NUDGE) + (spring if joint == 1 else zero),
            )
            at = (stage * sprung + joint - first) * _WIDTH
            for other in range(first, mounting.stop):
                for source in range(stages):
                    entry = peek(method.a, stage, source) * slopes[other] + (drags[other] if source == stage else zero)
                    store(system, at + source * sprung + other - first, 0, entry)
            store(system, at + _RIGHT_SIDE, 0, gain * commands[joint] - spring * angles[joint] - torques[joint])
            store(system, at + _RIGHT_SIDE + 1, 0, -slopes[0])
            store(system, at + _RIGHT_SIDE + 2, 0, -slopes[1])

    _eliminate(system, stages * sprung, sprung, method.explicit)
    for stage in range(stages):
        for joint in range(first, mounting.stop):
            at = (stage * sprung + joint - first) * _WIDTH + _RIGHT_SIDE
            for side in range(3):
                store(scratch.updates, update_row(first_node + stage, joint) + side, 0, load(system, at + side, 0))
    return angles
