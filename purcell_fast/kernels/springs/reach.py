"""The shapes that a cycle really reaches: its widest angle, and whether its links collide."""

import math

from purcell_fast.arrays import Floats
from purcell_fast.kernels.collision import SLACK
from purcell_fast.kernels.rods.layout import at_most
from purcell_fast.kernels.simd import Pack, at_least, largest, load, peek, splat, sqrt
from purcell_fast.kernels.springs.fluid import Medium, contact_at
from purcell_fast.kernels.springs.layout import (
    PATH_PHI1,
    PATH_PHI2,
    PATH_ROWS,
    Forcing,
    Mounting,
    Scratch,
    Tableau,
)
from purcell_fast.kernels.springs.stages import Pair, stage_at
from purcell_fast.kernels.springs.unfused import formula, routine

# The coefficients of an angle in powers of the share of its step.
Cubic = tuple[Pack, Pack, Pack, Pack]

# Points a cycle at which collisions are sought, besides the ends of steps and the crossings of φ1 = φ2.
_POINTS = 1024
_TINY = 1e-300
# Not even thick links touch before the body has turned by 120° in all.
_HARMLESS = 2.0


@formula
def _at(cubic: Cubic, share: Pack) -> Pack:
    return cubic[0] + share * (cubic[1] + share * (cubic[2] + share * cubic[3]))


@formula
def _within_step(share: Pack) -> Pack:
    return at_most(at_least(share, 0.0), 1.0)


@routine
def _cubic(
    mounting: Mounting, forcing: Forcing, method: Tableau, mesh: Floats, scratch: Scratch, step: int, joint: int
) -> Cubic:
    linear = square = cube = zero = splat(0.0)
    for stage in range(len(method.c)):
        move = stage_at(mounting, forcing, mesh, scratch.cycle, step * len(method.c) + stage, (zero, zero)).moves[joint]
        linear = linear + peek(method.cubic, 0, stage) * move
        square = square + peek(method.cubic, 1, stage) * move
        cube = cube + peek(method.cubic, 2, stage) * move
    end = load(scratch.path, step * PATH_ROWS + (PATH_PHI1 if joint == 0 else PATH_PHI2), 0)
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
            peak = at_least(peak, abs(_at(cubic, _within_step(share))))
    return peak


@routine
def _deepest(medium: Medium, first: Cubic, second: Cubic, points: int) -> Pack:
    deepest, gap = splat(-1.0), first[0] - second[0]
    for point in range(1, points + 1):
        share = splat(point / points)
        angles = _at(first, share), _at(second, share)
        # Contact has a ridge along φ1 = φ2. Off a crossing, this is one of the two points.
        share = share - _within_step((angles[0] - angles[1]) / (angles[0] - angles[1] - gap + _TINY)) / points
        deepest = at_least(deepest, contact_at(medium, angles[0], angles[1]))
        deepest = at_least(deepest, contact_at(medium, _at(first, share), _at(second, share)))
        gap = angles[0] - angles[1]
    return deepest


@routine
def reach(
    medium: Medium, mounting: Mounting, forcing: Forcing, method: Tableau, mesh: Floats, scratch: Scratch
) -> Pair:
    """Return the largest |φ| and the deepest contact, which is positive if the links collide."""
    steps = mesh.shape[1] // len(method.c)
    points = 1 + (_POINTS if mounting.closing > 0 else _POINTS // 2) // steps
    widest, deepest = splat(0.0), splat(-1.0)
    for step in range(steps):
        first = _cubic(mounting, forcing, method, mesh, scratch, step, 0)
        second = _cubic(mounting, forcing, method, mesh, scratch, step, 1)
        peak1, peak2 = _peak(first), _peak(second)
        widest = at_least(widest, at_least(peak1, peak2))
        if largest(peak1 + peak2) > _HARMLESS:
            deepest = at_least(deepest, _deepest(medium, first, second, points))
    return widest, at_least(deepest, widest - (math.pi - SLACK))
