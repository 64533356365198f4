"""The lattice in eta. A *sheet* holds the solved points of the lattice of shapes at one of its etas.

A table for any other eta is interpolated between six sheets. Points are solved when first needed and then kept, so
gaits, chunks and searches share them. A point's value does not depend on when it was solved.
"""

from functools import lru_cache

import numpy as np

from purcell_fast.arrays import Floats, Ints
from purcell_fast.kernels.jit import formula
from purcell_fast.kernels.rods.lattice import REACH, SHEET_POINTS, WIDTH, invert
from purcell_fast.kernels.rods.layout import Body, aligned, body_of, is_straight

# Sheets lie 1 / _EVEN apart, plus _CROWDED for each factor e in the length of a link, down to _FINEST diameters.
_EVEN, _CROWDED, _FINEST = 24, 3, 0.2
# The last sheet's side links, in diameters. With none at all, G and W are 0 and say nothing of how they vanish.
_LAST_SIDE = 0.004


@formula
def scales(body: Body) -> tuple[float, float]:
    """How G and W vanish with the side links. Sheets hold them divided by this, which keeps their relative accuracy."""
    side, reach = 0.0 if is_straight(body) else body.side, body.side + body.diameter
    return side * reach, side * reach * reach


def _lagrange(t: Floats, count: int) -> Floats:
    """The weights of the points 0 to count − 1 at t, shape (len(t), count)."""
    points = np.arange(count)
    weights = [np.prod((t[:, None] - points[points != k]) / (k - points[points != k]), axis=1) for k in points]
    return np.stack(weights, axis=1)


class Sheets:
    """All the sheets of one slenderness."""

    def __init__(self, slenderness: float) -> None:
        self.slenderness, self._diameter = slenderness, body_of(0, slenderness).diameter
        self._centreline = 1 - 2 / slenderness
        # The model has a kink where a link is one diameter long. Sheets lie on those, and no interpolation crosses one.
        last = self._centreline - 2 * _LAST_SIDE * self._diameter
        self._kinks = self._stretched(np.array([0, self._diameter, self._centreline - 2 * self._diameter, last]))
        self._on_kinks = np.append(0, np.cumsum(np.ceil(np.diff(self._kinks)))).astype(np.int64)
        count = self._on_kinks[-1] + 1
        self.etas = invert(self._stretched, np.interp(np.arange(count), self._on_kinks, self._kinks), last)
        self.points = aligned(count * SHEET_POINTS, WIDTH)
        self.solved = np.zeros((count, SHEET_POINTS), bool)

    def _stretched(self, eta: Floats) -> Floats:
        finest = _FINEST * self._diameter
        return np.asarray(_EVEN * eta + _CROWDED * np.log((eta + finest) / ((self._centreline - eta) / 2 + finest)))

    def around(self, etas: Floats) -> tuple[Ints, Floats]:
        """Return each eta's first sheet, and the weights of its six: quintic and cubic, shape (len(etas), 2, 6)."""
        stretched = self._stretched(np.minimum(etas, self._centreline))
        piece = np.searchsorted(self._kinks[1:-1], stretched)
        low, high = self._on_kinks[piece], self._on_kinks[piece + 1]
        position = low + (high - low) * (stretched - self._kinks[piece]) / np.diff(self._kinks)[piece]
        below = position.astype(np.int64)
        first, inner = (np.clip(below + 1 - reach // 2, low, high + 1 - reach) for reach in (REACH, 4))
        weights = np.zeros((len(etas), 2, REACH))
        weights[:, 0] = _lagrange(position - first, REACH)
        np.put_along_axis(weights[:, 1], (inner - first)[:, None] + np.arange(4), _lagrange(position - inner, 4), 1)
        return first, weights


# Each takes 10 to 20 MB once it is full.
sheets_of = lru_cache(maxsize=2)(Sheets)
