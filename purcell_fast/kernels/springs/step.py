"""The balance of torques in one step, linearised and solved.

At each stage of a step of duration h, the fluid's torque on a sprung joint equals that of its spring and motor:

    W(φ) · move + h (stiffness · φ − gain · command) = 0,        φ = the step's first angles + Σ a · moves.

Nothing here inverts W, which is singular at eta 0 and vanishes at eta 1. Newton's method on the moves gives

    (W + S a) · update = −residual − S · (the update of the first angles),        S = ∂ residual / ∂φ,

with one equation for each stage and sprung joint, and three right-hand sides: one plain, and one for each angle.
"""

from typing import NamedTuple

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.resistance import joint_pair
from purcell_fast.kernels.simd import load, peek, splat, store
from purcell_fast.kernels.springs.fluid import FluidData, metric_at
from purcell_fast.kernels.springs.layout import DU, DURATION, DW, FIRST_MOVE, Forcing, Scratch, Setup, Tableau, U, W
from purcell_fast.kernels.springs.tableaus import MOST_STAGES

Pair = tuple[Pack, Pack]


# A difference over this many radians gives W's slope to 1e-7. That only steers Newton's method and the multipliers.
_DIFFERENCE = 2.0**-24
_RIGHT_SIDE = 2 * MOST_STAGES
_WIDTH = _RIGHT_SIDE + 3
SYSTEM_ROWS = 2 * MOST_STAGES * _WIDTH


class Stage(NamedTuple):
    angles: Pair
    moves: Pair
    commands: Pair


@formula
def move_row(node: int, joint: int) -> int:
    return FIRST_MOVE + 2 * node + joint


@formula
def advanced(start: Pair, weights: Floats, row: int, cycle: Floats, first_node: int) -> Pair:
    """Add to `start` the moves of the step that begins at `first_node`, weighted by that row of `weights`."""
    phi1, phi2 = start
    for stage in range(weights.shape[1]):
        weight = peek(weights, row, stage)
        phi1 = phi1 + weight * load(cycle, move_row(first_node + stage, 0), 0)
        phi2 = phi2 + weight * load(cycle, move_row(first_node + stage, 1), 0)
    return phi1, phi2


@formula
def stage_at(setup: Setup, forcing: Forcing, mesh: Floats, cycle: Floats, node: int, angles: Pair) -> Stage:
    """A sprung joint stands at `angles` and moves as `cycle` says. The other follows its command exactly."""
    commands = joint_pair(splat(peek(mesh, U, node)), splat(peek(mesh, W, node)), forcing.eps, forcing.aspect)
    move1, move2 = joint_pair(splat(peek(mesh, DU, node)), splat(peek(mesh, DW, node)), forcing.eps, forcing.aspect)
    phi1, phi2 = commands
    if setup.first == 0:
        phi1, move1 = angles[0], load(cycle, move_row(node, 0), 0)
    if setup.stop == 2:
        phi2, move2 = angles[1], load(cycle, move_row(node, 1), 0)
    return Stage((phi1, phi2), (move1, move2), commands)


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
def _torques(fluid: FluidData, angles: Pair, moves: Pair) -> Pair:
    w11, w12, w22 = metric_at(fluid, angles[0], angles[1])
    return w11 * moves[0] + w12 * moves[1], w12 * moves[0] + w22 * moves[1]


@routine
def solve_step(
    fluid: FluidData,
    setup: Setup,
    forcing: Forcing,
    method: Tableau,
    mesh: Floats,
    scratch: Scratch,
    first_node: int,
    start: Pair,
) -> Pair:
    """Fill this step's rows of `scratch.updates`, and return the angles at its last stage."""
    system, cycle = scratch.system, scratch.cycle
    stages, first, sprung = len(method.c), setup.first, setup.stop - setup.first
    duration, zero = peek(mesh, DURATION, first_node), splat(0.0)
    spring, gain = duration * forcing.stiffness, duration * forcing.gain
    angles = start
    for stage in range(stages):
        free = advanced(start, method.a, stage, cycle, first_node)
        angles, moves, commands = stage_at(setup, forcing, mesh, cycle, first_node + stage, free)
        w11, w12, w22 = metric_at(fluid, angles[0], angles[1])
        torques = w11 * moves[0] + w12 * moves[1], w12 * moves[0] + w22 * moves[1]
        shifted1 = _torques(fluid, (angles[0] + _DIFFERENCE, angles[1]), moves) if first == 0 else torques
        shifted2 = _torques(fluid, (angles[0], angles[1] + _DIFFERENCE), moves) if setup.stop == 2 else torques
        for joint in range(first, setup.stop):
            drags = (w11, w12) if joint == 0 else (w12, w22)
            slopes = (
                (shifted1[joint] - torques[joint]) * (1 / _DIFFERENCE) + (spring if joint == 0 else zero),
                (shifted2[joint] - torques[joint]) * (1 / _DIFFERENCE) + (spring if joint == 1 else zero),
            )
            at = (stage * sprung + joint - first) * _WIDTH
            for other in range(first, setup.stop):
                for source in range(stages):
                    entry = peek(method.a, stage, source) * slopes[other] + (drags[other] if source == stage else zero)
                    store(system, at + source * sprung + other - first, 0, entry)
            store(system, at + _RIGHT_SIDE, 0, gain * commands[joint] - spring * angles[joint] - torques[joint])
            store(system, at + _RIGHT_SIDE + 1, 0, -slopes[0])
            store(system, at + _RIGHT_SIDE + 2, 0, -slopes[1])

    _eliminate(system, stages * sprung, sprung, method.explicit)
    for stage in range(stages):
        for joint in range(first, setup.stop):
            at = (stage * sprung + joint - first) * _WIDTH + _RIGHT_SIDE
            for side in range(3):
                store(scratch.updates, update_row(first_node + stage, joint) + side, 0, load(system, at + side, 0))
    return angles
