"""How far a cycle carries the swimmer, and the power that it takes."""

from purcell_fast.arrays import Floats
from purcell_fast.kernels.simd import Pack, load, peek, splat, sqrt, store
from purcell_fast.kernels.springs.fluid import Medium, motion_at
from purcell_fast.kernels.springs.layout import (
    DURATION,
    PATH_ENERGY,
    PATH_PHI1,
    PATH_PHI2,
    PATH_ROWS,
    PATH_THETA,
    PATH_X,
    PATH_Y,
    Forcing,
    Mounting,
    Scratch,
    Tableau,
)
from purcell_fast.kernels.springs.stages import advanced, stage_at
from purcell_fast.kernels.springs.unfused import cos_sin, routine


@routine
def travel(
    medium: Medium, mounting: Mounting, forcing: Forcing, method: Tableau, mesh: Floats, scratch: Scratch, path: Floats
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
            last, moves, _ = stage_at(mounting, forcing, mesh, cycle, first_node + stage, free)
            along, across, turn, power = motion_at(medium, last[0], last[1], moves[0], moves[1])
            store(body, 3 * stage, 0, along)
            store(body, 3 * stage + 1, 0, across)
            store(body, 3 * stage + 2, 0, turn)
            energy = energy + peek(method.b, 0, stage) / peek(mesh, DURATION, first_node) * power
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
        at = step * PATH_ROWS
        store(path, at + PATH_PHI1, 0, angles[0] if mounting.first == 0 else last[0])
        store(path, at + PATH_PHI2, 0, angles[1] if mounting.stop == 2 else last[1])
        store(path, at + PATH_X, 0, x)
        store(path, at + PATH_Y, 0, y)
        store(path, at + PATH_THETA, 0, theta)
        store(path, at + PATH_ENERGY, 0, energy)

    # W is singular at eta = 0, where rounding can leave the energy just below zero.
    if mounting.closing > 0:
        return x, y, theta, sqrt(abs(energy))
    # The second half is the first, mirrored in the middle link: it moves by (x, −y) in its own frame, and turns back.
    cos, sin = cos_sin(theta)
    return x + cos * x + sin * y, y + sin * x - cos * y, splat(0.0), sqrt(abs(2.0 * energy))
