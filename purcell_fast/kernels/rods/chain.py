"""The Galerkin matrix of any chain of links. `swimmers/fluids/galerkin.py` explains it, and solves it.

Lengths are in diameters of the spheres that line the centreline.
"""

import math

import numpy as np

from purcell_fast.arrays import Floats, Ints
from purcell_fast.kernels.jit import entry, formula, routine
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.rods.mobility import mobility
from purcell_fast.kernels.simd import largest, load, peek, splat, sqrt, store

# Of each link: Gauss's nodes, and both ends. Its basis functions, of which there are at most LANES, fill one pack.
NODES = 3 * LANES
# Rows of the scratch space, in threes for xx, xy and yy: one node's tensors, and each node's sums over a link.
_LINE, _SUMS, _WORK_ROWS = 0, 3, 3 + 3 * NODES


@formula
def blob_mobility(dx: Pack, dy: Pack, squared_width: Pack) -> tuple[Pack, Pack, Pack]:
    """xx, xy and yy for forces that are smeared over that width, which is one diameter or more.

    Spheres of one and of two widths are mixed so that, from two widths apart, this is `mobility` exactly. The mixture
    is positive definite like its parts, since sinc²(2k) ≤ sinc²(k) in their Fourier transforms. That proves it for
    blobs of one width; for unequal ones, which take their mean square, it is only tested.
    """
    inverse = 1.0 / sqrt(squared_width)
    share = (1.0 - inverse * inverse) * (1 / 3)
    xx, xy, yy, _ = mobility(dx * inverse, dy * inverse, 0.0)
    wide_xx, wide_xy, wide_yy, _ = mobility(0.5 * dx * inverse, 0.5 * dy * inverse, 0.0)
    narrow, wide = (1.0 + share) * inverse, 0.5 * share * inverse
    return narrow * xx - wide * wide_xx, narrow * xy - wide * wide_xy, narrow * yy - wide * wide_yy


@formula
def _put_tensor(matrix: Floats, first: int, second: int, xx: float, xy: float, yy: float) -> None:
    row, column = 2 * first, 2 * second
    matrix[row, column], matrix[row, column + 1] = xx, xy
    matrix[row + 1, column], matrix[row + 1, column + 1] = xy, yy


@routine
def _couple(matrix: Floats, nodes: Floats, weights: Floats, work: Floats, first: int, second: int, basis: int) -> None:
    """The block of two links. The rows of `nodes` are x, y and the squared width, for one link after another."""
    for i in range(NODES):
        node = first * NODES + i
        for j in range(0, NODES, LANES):
            others = second * NODES + j
            dx, dy = load(nodes, 0, others) - peek(nodes, 0, node), load(nodes, 1, others) - peek(nodes, 1, node)
            squared_width = 0.5 * (load(nodes, 2, others) + peek(nodes, 2, node))
            is_near = largest(4.0 * squared_width - dx * dx - dy * dy) > 0
            for k, part in enumerate(blob_mobility(dx, dy, squared_width) if is_near else mobility(dx, dy, 0.0)[:3]):
                store(work, _LINE + k, j, part)
        xx = xy = yy = splat(0.0)
        for j in range(NODES):
            weight = load(weights, j, 0)
            xx, xy = xx + peek(work, _LINE, j) * weight, xy + peek(work, _LINE + 1, j) * weight
            yy = yy + peek(work, _LINE + 2, j) * weight
        for k, part in enumerate((xx, xy, yy)):
            store(work, _SUMS + 3 * i + k, 0, part)
    for m in range(basis):
        xx = xy = yy = splat(0.0)
        for i in range(NODES):
            share, sums = peek(weights, i, m), _SUMS + 3 * i
            xx, xy = xx + share * load(work, sums, 0), xy + share * load(work, sums + 1, 0)
            yy = yy + share * load(work, sums + 2, 0)
        for k, part in enumerate((xx, xy, yy)):
            store(work, _LINE + k, 0, part)
        for n in range(basis):
            tensor = peek(work, _LINE, n), peek(work, _LINE + 1, n), peek(work, _LINE + 2, n)
            _put_tensor(matrix, first * (basis - 1) + m, second * (basis - 1) + n, *tensor)


@routine
def _put_own(matrix: Floats, own: Floats, first: int, cos: float, sin: float) -> None:
    """A link's block with itself, turned from its own frame into the body's."""
    for m in range(own.shape[1]):
        for n in range(m + 1):
            across, excess = own[1, m, n], own[0, m, n] - own[1, m, n]
            xx, xy, yy = across + excess * cos * cos, excess * cos * sin, across + excess * sin * sin
            _put_tensor(matrix, first + m, first + n, xx, xy, yy)


@routine
def _put_motion(row: Floats, turns: Floats, ends: Floats, moments: Floats, basis: int, vx: float, vy: float) -> None:
    """The power of each basis function when the links turn at these rates, and the body's origin moves at (vx, vy)."""
    links = len(turns)
    for link in range((links + 1) // 2):
        # From the origin to the back tip. The origin lies halfway along a middle link.
        turn = turns[link] * (0.5 if 2 * link + 1 == links else 1.0)
        vx, vy = vx + turn * (ends[1, link + 1] - ends[1, link]), vy - turn * (ends[0, link + 1] - ends[0, link])
    for link in range(links):
        swing_x = -turns[link] * (ends[1, link + 1] - ends[1, link])
        swing_y = turns[link] * (ends[0, link + 1] - ends[0, link])
        for m in range(basis):
            unknown = 2 * (link * (basis - 1) + m)
            row[unknown] = moments[0, m] * vx + moments[1, m] * swing_x
            row[unknown + 1] = moments[0, m] * vy + moments[1, m] * swing_y
        vx, vy = vx + swing_x, vy + swing_y


@entry()
def assemble(
    matrices: Floats,
    angles: Floats,
    turns: Floats,
    kinds: Ints,
    lengths: Floats,
    squared_widths: Floats,
    own: Floats,
    places: Floats,
    weights: Floats,
    moments: Floats,
) -> None:
    """Fill the lower triangle of each shape's mobility, and under it a row for each motion.

    `turns` has shape (motions, links). `kinds`, shape (shapes, links), indexes the three arrays that follow it.
    """
    (motions, links), basis = turns.shape, own.shape[-1]
    nodes, ends, work = np.empty((3, links * NODES)), np.zeros((2, links + 1)), np.empty((_WORK_ROWS, NODES))
    for shape in range(len(matrices)):
        matrix = matrices[shape]
        for link in range(links):
            kind, heading = kinds[shape, link], 0.0
            for joint in range(links - 1):
                heading += turns[3 + joint, link] * angles[shape, joint]
            cos, sin = math.cos(heading), math.sin(heading)
            for k, part in enumerate((lengths[kind] * cos, lengths[kind] * sin)):
                ends[k, link + 1] = ends[k, link] + part
                for i in range(NODES):
                    nodes[k, link * NODES + i] = ends[k, link] + places[i] * part
                    nodes[2, link * NODES + i] = squared_widths[kind, i]
            for earlier in range(link):
                _couple(matrix, nodes, weights, work, link, earlier, basis)
            _put_own(matrix, own[kind], link * (basis - 1), cos, sin)
        for motion in range(motions):
            row = matrix[len(matrix) - motions + motion]
            _put_motion(row, turns[motion], ends, moments, basis, 1.0 * (motion == 0), 1.0 * (motion == 1))
