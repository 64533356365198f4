"""The resistance matrix at given shapes, each by a solve of its own, on NumPy arrays."""

import math
from functools import lru_cache

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import entry
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.numbers import Real
from purcell_fast.kernels.rods.coupling import couple_at_joint, couple_links_to_themselves
from purcell_fast.kernels.rods.layout import (
    JOINT_1,
    JOINT_2,
    RESISTANCE,
    WORK_PACKS,
    centreline_of,
    get_lane,
    is_straight,
)
from purcell_fast.kernels.rods.solve import solve
from purcell_fast.kernels.simd import aligned, load

# Python sees Ctrl-C only between calls, and this many shapes take about a tenth of a second.
_CALL_SHAPES = 2**11
# Angles are rounded to multiples of this, so that the mirror images on a grid of shapes are found to be such.
_GRAIN = 2.0**-44
# What the two mirrors do to (vx, vy, ω, φ̇1, φ̇2): one flips both joints, and one swaps back and front.
_FLIPPED = np.diag([1.0, -1, -1, -1, -1])
_SWAPPED = np.diag([-1.0, 1, -1, 1, 1])[[0, 1, 2, 4, 3]]
_MIRRORS = np.array([np.eye(5), _FLIPPED, _SWAPPED, _SWAPPED @ _FLIPPED])


@entry(allocates=False)
def _solve_shapes(shapes: Floats, resistances: Floats, work: Floats) -> None:
    """The rows of `shapes` are slenderness, eta, φ1 and φ2, with LANES spare columns."""
    first, fresh = 0, True
    while first < len(resistances):
        # A pack holds the shapes of one body.
        slenderness, eta, lanes = shapes[0, first], shapes[1, first], 0
        while lanes < LANES and shapes[0, first + lanes] == slenderness and shapes[1, first + lanes] == eta:
            lanes += 1
        body = centreline_of(eta, slenderness)
        if fresh:
            couple_links_to_themselves(work, body)
        phi1, phi2 = load(shapes, 2, first), load(shapes, 3, first)
        for block, angle in ((JOINT_1, phi1), (JOINT_2, phi2)):
            couple_at_joint(work, body, angle, block)
        solve(work, body, phi1, phi2, 1.0, np.bool_(True))
        for lane in range(min(lanes, len(resistances) - first)):
            for row in range(3 if is_straight(body) else 5):
                for column in range(row + 1):
                    found = get_lane(work, RESISTANCE + 5 * row + column, lane)
                    resistances[first + lane, row, column] = resistances[first + lane, column, row] = found
        first += lanes
        fresh = shapes[0, first] != slenderness or shapes[1, first] != eta


def resistances(eta: Real, slenderness: Real, phi1: Real, phi2: Real) -> Floats:
    """Shape (..., 5, 5), at length and viscosity 1. The inputs broadcast, and each distinct shape is solved once."""
    phi1, phi2 = (np.where(np.abs(phi) <= math.pi, phi, np.angle(np.exp(1j * phi))) for phi in (phi1, phi2))
    # Solve the mirror image that has φ1 ≥ |φ2|.
    swapped = abs(phi2) > abs(phi1)
    larger, smaller = (np.rint(np.where(swapped, *pair) / _GRAIN) * _GRAIN for pair in ((phi2, phi1), (phi1, phi2)))
    inputs = np.broadcast_arrays(slenderness, eta, abs(larger), np.where(larger < 0, -smaller, smaller))
    distinct, places = np.unique(np.stack(inputs, axis=-1, dtype=float).reshape(-1, 4), axis=0, return_inverse=True)
    solved, work = np.zeros((len(distinct), 5, 5)), aligned(1, WORK_PACKS * LANES)
    for first in range(0, len(distinct), _CALL_SHAPES):
        some = slice(first, first + _CALL_SHAPES)
        _solve_shapes(np.pad(distinct[some], ((0, LANES), (0, 0)), "edge").T.copy(), solved[some], work)
    mirror = _MIRRORS[2 * swapped + (larger < 0)]
    return np.asarray(mirror @ solved[places.reshape(inputs[0].shape)] @ mirror.mT)


def straight_drags(slenderness: Real) -> Floats:
    """The straight swimmer's drag along, across and in turning, shape (..., 3), at length and viscosity 1."""
    distinct, places = np.unique(slenderness, return_inverse=True)
    return np.asarray(_straight_drags(*distinct.tolist())[places.reshape(np.shape(slenderness))])


@lru_cache(maxsize=16)
def _straight_drags(*values: float) -> Floats:
    """Kept, since a search asks for them at every trial."""
    slenderness = np.array(values)
    # Short side links resolve the tips best.
    side = 1 / np.sqrt(slenderness)
    return resistances(1 - 2 / slenderness - 2 * side, slenderness, 0, 0).diagonal(axis1=1, axis2=2)[:, :3]
