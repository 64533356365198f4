"""Where a link's pieces lie, the basis functions of force on them, and Gauss rules that sum over those.

A piece runs over −1 ≤ u ≤ 1, and its mode n puts the force Pn(u) du / 2 there. On a core, even steps in u crowd toward
the ends, where the force changes fastest.
"""

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.rods.layout import (
    BASIS,
    FAR_COLLAR,
    FAR_END,
    MODES,
    NEAR_COLLAR,
    NEAR_END,
    PARTIAL_SUMS,
    get,
    put,
)
from purcell_fast.kernels.simd import at_most, peek, splat

CROWDING = 0.4
# On a short link, a collar takes this share and not a whole diameter.
_COLLAR_SHARE = 0.4

# A rule's rows: for each basis function, its weight at each node. Then each node's place and the spacing there, both as
# multiples of the core's length and of the collar's. Last, for each pair of basis functions, the nodes that it weighs.
_PLACE, _SPACING, _RANGE = BASIS, BASIS + 2, BASIS + 4


@formula
def crowded_place(u: Pack, crowding: float) -> Pack:
    """The place of u on its piece, from −1 to 1."""
    return u * (1.0 + crowding - crowding * u * u)


@formula
def crowded_slope(u: Pack, crowding: float) -> Pack:
    return 1.0 + crowding - 3.0 * crowding * u * u


@formula
def collar_of(length: Pack) -> Pack:
    return at_most(_COLLAR_SHARE * length, 1.0)


def gauss(count: int) -> Floats:
    """Return the nodes on −1..1 and weights that sum to 1, shape (2, count)."""
    return np.array(np.polynomial.legendre.leggauss(count)) / [[1], [2]]


def link_rule(on_core: int, on_collar: int, crowding: float) -> Floats:
    """Nodes on the core, which crowd by that much more toward its ends, then on each collar, and then both ends."""
    bounds = np.cumsum([0, on_core, on_collar, on_collar, 2])
    core, near, far, ends = (slice(*bounds[k : k + 2]) for k in range(4))
    rule = np.zeros((_RANGE + 1, bounds[-1]))
    u, weights = gauss(on_core)
    u, weights = crowded_place(u, crowding), weights * crowded_slope(u, crowding)
    rule[:MODES, core] = weights * np.polynomial.legendre.legvander(u, MODES - 1).T
    rule[_PLACE, core], rule[_PLACE + 1, core] = (1 + crowded_place(u, CROWDING)) / 2, 1
    rule[_SPACING, core] = weights * crowded_slope(u, CROWDING)
    u, weights = gauss(on_collar)
    # Each collar is measured from its own end, so that turning the link round only swaps the two.
    rule[NEAR_COLLAR : NEAR_COLLAR + 2, near] = rule[FAR_COLLAR : FAR_COLLAR + 2, far] = weights, weights * u
    rule[_PLACE + 1, near], rule[_PLACE, far], rule[_PLACE + 1, far] = (1 + u) / 2, 1, (3 - u) / 2
    rule[_SPACING + 1, near] = rule[_SPACING + 1, far] = weights
    rule[FAR_END : NEAR_END + 1, ends], rule[_PLACE : _PLACE + 2, ends] = np.eye(2), [[1, 0], [2, 0]]
    rule[_RANGE, :BASIS] = [*bounds[:2]] * (MODES // 2) + [*np.repeat(bounds[1:], 2)[1:-1]]
    return rule


@formula
def place_of(rule: Floats, node: int, length: Pack) -> Pack:
    collar = collar_of(length)
    return peek(rule, _PLACE, node) * (length - 2.0 * collar) + peek(rule, _PLACE + 1, node) * collar


@formula
def spacing_of(rule: Floats, node: int, length: Pack) -> Pack:
    collar = collar_of(length)
    return peek(rule, _SPACING, node) * (length - 2.0 * collar) + peek(rule, _SPACING + 1, node) * collar


@routine
def project(work: Floats, rule: Floats, source: int, target: int, stride: int) -> None:
    """Sum the tensors at the nodes, in `source`, into one for each basis function. Those lie `stride` packs apart."""
    for m in range(0, BASIS, 2):
        xx0 = xy0 = yy0 = xx1 = xy1 = yy1 = splat(0.0)
        for j in range(int(peek(rule, _RANGE, m)), int(peek(rule, _RANGE, m + 1))):
            xx, xy, yy = get(work, source + 3 * j), get(work, source + 3 * j + 1), get(work, source + 3 * j + 2)
            first, second = peek(rule, m, j), peek(rule, m + 1, j)
            xx0, xy0, yy0 = xx0 + first * xx, xy0 + first * xy, yy0 + first * yy
            xx1, xy1, yy1 = xx1 + second * xx, xy1 + second * xy, yy1 + second * yy
        for k, total in enumerate((xx0, xy0, yy0, xx1, xy1, yy1)):
            put(work, target + (m + k // 3) * stride + k % 3, total)


@routine
def finish_block(work: Floats, rule: Floats, block: int) -> None:
    """PARTIAL_SUMS holds, for each function of the second link, a tensor at each node of the first. Project it."""
    for n in range(BASIS):
        project(work, rule, PARTIAL_SUMS + 3 * rule.shape[1] * n, block + 3 * n, 3 * BASIS)
