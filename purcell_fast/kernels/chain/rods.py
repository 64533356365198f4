"""The Galerkin matrix of any chain of links, and its resistance. `swimmers/fluids/galerkin.py` explains the method.

Lengths are in diameters of the spheres that line the centreline.
"""

import math
from typing import NamedTuple

from purcell_fast.arrays import Floats, Ints
from purcell_fast.kernels.chain.cholesky import PANEL, STRIP, eliminate, entry_of, put_entry
from purcell_fast.kernels.jit import entry, formula, routine
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.rods.mobility import mobility
from purcell_fast.kernels.simd import aligned, largest, load, peek, splat, sqrt, store

# Of each link: Gauss's nodes, and both ends. Its basis functions, of which there are at most LANES, fill one pack.
NODES = 3 * LANES
_ALL_NODES = NODES + LANES
# Links are distant if the gap between them is this share of the longer. Their block is then good to six digits.
_DISTANT = 0.75
# Rows of the scratch space, in threes for xx, xy and yy: each node's tensors, their sums over a link, and the block.
_TENSORS, _SUMS, _BLOCK, _WORK_ROWS = 0, 3 * NODES, 6 * NODES, 6 * NODES + 3 * LANES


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


class Discretisation(NamedTuple):
    """The links of some bodies. The first three arrays have an entry for each kind of link."""

    lengths: Floats
    squared_widths: Floats  # of its blobs
    own: Floats  # its block with itself, along and across
    places: Floats  # of the nodes along a link, from 0 to 1: NODES of them, and then LANES for distant links
    weights: Floats  # each basis function's force at each node
    moments: Floats  # its net force, and its moment about the back end
    turns: Floats  # how fast each link turns in each motion, shape (motions, links)


@formula
def _put_tensor(matrix: Floats, size: int, first: int, second: int, xx: float, xy: float, yy: float) -> None:
    """For basis functions first ≥ second."""
    row, column = 2 * second, 2 * first
    put_entry(matrix, size, row, column, xx)
    put_entry(matrix, size, row, column + 1, xy)
    put_entry(matrix, size, row + 1, column, xy)
    put_entry(matrix, size, row + 1, column + 1, yy)


@formula
def _are_distant(nodes: Floats, ends: Floats, lengths: Floats, first: int, second: int) -> bool:
    """Whether the mobility is so smooth along both links that one pack of nodes on each gives it."""
    dx = ends[0, first] + ends[0, first + 1] - ends[0, second] - ends[0, second + 1]
    dy = ends[1, first] + ends[1, first + 1] - ends[1, second] - ends[1, second + 1]
    gap = (math.sqrt(dx * dx + dy * dy) - lengths[first] - lengths[second]) / 2
    # The middle blob is the widest, and from two widths on blobs act as plain spheres.
    squared_width = max(nodes[2, first * _ALL_NODES + NODES // 2], nodes[2, second * _ALL_NODES + NODES // 2])
    return bool(gap > _DISTANT * max(lengths[first], lengths[second]) and gap * gap > 4 * squared_width)


@formula
def _weighted_sums(work: Floats, weights: Floats, source: int, begin: int, count: int, row: int) -> None:
    """Sum `count` tensors with the weights of as many nodes. The three packs go to that row of `work`."""
    xx = xy = yy = splat(0.0)
    for j in range(count):
        weight = load(weights, begin + j, 0)
        xx, xy = xx + peek(work, source, j) * weight, xy + peek(work, source + 1, j) * weight
        yy = yy + peek(work, source + 2, j) * weight
    for k, part in enumerate((xx, xy, yy)):
        store(work, row + k, 0, part)


@routine
def _couple(nodes: Floats, weights: Floats, work: Floats, first: int, second: int, begin: int, count: int) -> None:
    """Put two links' block in `work`, from so many nodes. The rows of `nodes` are x, y and the squared width."""
    for i in range(count):
        node = first * _ALL_NODES + begin + i
        for j in range(0, count, LANES):
            others = second * _ALL_NODES + begin + j
            dx, dy = load(nodes, 0, others) - peek(nodes, 0, node), load(nodes, 1, others) - peek(nodes, 1, node)
            squared_width = 0.5 * (load(nodes, 2, others) + peek(nodes, 2, node))
            is_near = count == NODES and largest(4.0 * squared_width - dx * dx - dy * dy) > 0
            for k, part in enumerate(blob_mobility(dx, dy, squared_width) if is_near else mobility(dx, dy, 0.0)[:3]):
                store(work, _TENSORS + 3 * i + k, j, part)
    for i in range(count):
        _weighted_sums(work, weights, _TENSORS + 3 * i, begin, count, _SUMS + 3 * i)
    for m in range(LANES):
        xx = xy = yy = splat(0.0)
        for i in range(count):
            share, sums = peek(weights, begin + i, m), _SUMS + 3 * i
            xx, xy = xx + share * load(work, sums, 0), xy + share * load(work, sums + 1, 0)
            yy = yy + share * load(work, sums + 2, 0)
        for k, part in enumerate((xx, xy, yy)):
            store(work, _BLOCK + 3 * m + k, 0, part)


@routine
def _put_block(matrix: Floats, size: int, work: Floats, first: int, second: int, basis: int) -> None:
    for m in range(basis):
        for n in range(basis):
            row = _BLOCK + 3 * m
            tensor = peek(work, row, n), peek(work, row + 1, n), peek(work, row + 2, n)
            _put_tensor(matrix, size, first * (basis - 1) + m, second * (basis - 1) + n, *tensor)


@routine
def _put_own(matrix: Floats, size: int, own: Floats, first: int, cos: float, sin: float) -> None:
    """A link's block with itself, turned from its own frame into the body's."""
    for m in range(own.shape[1]):
        for n in range(m + 1):
            across, excess = own[1, m, n], own[0, m, n] - own[1, m, n]
            xx, xy, yy = across + excess * cos * cos, excess * cos * sin, across + excess * sin * sin
            _put_tensor(matrix, size, first + m, first + n, xx, xy, yy)


@routine
def _put_motion(matrix: Floats, size: int, column: int, rods: Discretisation, motion: int, ends: Floats) -> None:
    """The power of each basis function in one motion. The first two move the body's origin along x and y."""
    turns, moments, basis = rods.turns[motion], rods.moments, rods.own.shape[-1]
    links, vx, vy = len(turns), 1.0 * (motion == 0), 1.0 * (motion == 1)
    for link in range((links + 1) // 2):
        # From the origin to the back tip. The origin lies halfway along a middle link.
        turn = turns[link] * (0.5 if 2 * link + 1 == links else 1.0)
        vx, vy = vx + turn * (ends[1, link + 1] - ends[1, link]), vy - turn * (ends[0, link + 1] - ends[0, link])
    for link in range(links):
        swing_x = -turns[link] * (ends[1, link + 1] - ends[1, link])
        swing_y = turns[link] * (ends[0, link + 1] - ends[0, link])
        for m in range(basis):
            unknown = 2 * (link * (basis - 1) + m)
            put_entry(matrix, size, unknown, column, moments[0, m] * vx + moments[1, m] * swing_x)
            put_entry(matrix, size, unknown + 1, column, moments[0, m] * vy + moments[1, m] * swing_y)
        vx, vy = vx + swing_x, vy + swing_y


class _Scratch(NamedTuple):
    matrix: Floats
    nodes: Floats
    ends: Floats  # x and y of the tips and joints
    lengths: Floats
    work: Floats


@formula
def _rows(rods: Discretisation) -> tuple[int, int, int]:
    """Of the matrix: the unknowns; those in whole panels; and those with the motions, in whole strips."""
    motions, links = rods.turns.shape
    unknowns = 2 * (links * (rods.own.shape[-1] - 1) + 1)
    padded = -(-unknowns // PANEL) * PANEL
    return unknowns, padded, -(-(padded + motions) // STRIP) * STRIP


def new_scratch(rods: Discretisation) -> _Scratch:
    links, size = rods.turns.shape[1], _rows(rods)[2]
    shapes = (size**2 // STRIP, STRIP), (3, links * _ALL_NODES), (2, links + 1), (links,), (_WORK_ROWS, NODES)
    return _Scratch(*(aligned(*shape) for shape in shapes))


@routine
def _put_mobility(rods: Discretisation, angles: Floats, kinds: Ints, scratch: _Scratch, size: int) -> None:
    (matrix, nodes, ends, lengths, work), basis = scratch, rods.own.shape[-1]
    for link in range(len(kinds)):
        kind, heading = kinds[link], 0.0
        for joint in range(len(angles)):
            heading += rods.turns[3 + joint, link] * angles[joint]
        cos, sin, lengths[link] = math.cos(heading), math.sin(heading), rods.lengths[kind]
        for k, part in enumerate((lengths[link] * cos, lengths[link] * sin)):
            ends[k, link + 1] = ends[k, link] + part
            for i in range(_ALL_NODES):
                nodes[k, link * _ALL_NODES + i] = ends[k, link] + rods.places[i] * part
        for i in range(NODES):
            nodes[2, link * _ALL_NODES + i] = rods.squared_widths[kind, i]
        for earlier in range(link):
            begin, count = (NODES, LANES) if _are_distant(nodes, ends, lengths, link, earlier) else (0, NODES)
            _couple(nodes, rods.weights, work, link, earlier, begin, count)
            _put_block(matrix, size, work, link, earlier, basis)
        _put_own(matrix, size, rods.own[kind], link * (basis - 1), cos, sin)


@entry(allocates=False)
def solve_shapes(rods: Discretisation, angles: Floats, kinds: Ints, scratch: _Scratch, resistances: Floats) -> None:
    """Fill each shape's resistance. `kinds`, shape (shapes, links), says which kind each link is."""
    matrix, motions, (unknowns, padded, size) = scratch.matrix, len(rods.turns), _rows(rods)
    for shape in range(len(angles)):
        for strip in range(size // STRIP):
            for row in range(strip * size, strip * size + (strip + 1) * STRIP):
                store(matrix, row, 0, splat(0.0))
                store(matrix, row, LANES, splat(0.0))
        _put_mobility(rods, angles[shape], kinds[shape], scratch, size)
        for spare in range(unknowns, padded):
            put_entry(matrix, size, spare, spare, 1.0)
        for motion in range(motions):
            _put_motion(matrix, size, padded + motion, rods, motion, scratch.ends)
        eliminate(matrix, size, padded)
        for row in range(motions):
            for column in range(row, motions):
                found = -entry_of(matrix, size, padded + row, padded + column)
                resistances[shape, row, column] = resistances[shape, column, row] = found
