"""Where the joints stand, and how they move, at the stages of a step."""

from typing import NamedTuple

from purcell_fast.arrays import Floats
from purcell_fast.kernels.simd import Pack, load, peek, splat
from purcell_fast.kernels.springs.layout import DU, DW, FIRST_MOVE, Forcing, Mounting, U, W
from purcell_fast.kernels.springs.unfused import formula, joint_pair

Pair = tuple[Pack, Pack]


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
def stage_at(mounting: Mounting, forcing: Forcing, mesh: Floats, cycle: Floats, node: int, angles: Pair) -> Stage:
    """A sprung joint stands at `angles` and moves as `cycle` says. The other follows its command exactly."""
    commands = joint_pair(splat(peek(mesh, U, node)), splat(peek(mesh, W, node)), forcing.eps, forcing.aspect)
    move1, move2 = joint_pair(splat(peek(mesh, DU, node)), splat(peek(mesh, DW, node)), forcing.eps, forcing.aspect)
    phi1, phi2 = commands
    if mounting.first == 0:
        phi1, move1 = angles[0], load(cycle, move_row(node, 0), 0)
    if mounting.stop == 2:
        phi2, move2 = angles[1], load(cycle, move_row(node, 1), 0)
    return Stage((phi1, phi2), (move1, move2), commands)
