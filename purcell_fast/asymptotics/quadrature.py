"""Gauss quadrature on panels, with the integral up to each node."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from purcell_fast.arrays import Floats


@cache
def gauss(count: int) -> tuple[Floats, Floats, Floats]:
    """Return nodes and weights on [0, 1], and the matrix that integrates values from 0 to each node."""
    nodes, weights = legendre.leggauss(count)
    basis = np.linalg.inv(legendre.legvander(nodes, count - 1))
    return (nodes + 1) / 2, weights / 2, legendre.legval(nodes, legendre.legint(basis, lbnd=-1)) / 2


def so_far(rate: Floats) -> Floats:
    """Integrate over panels of length 1, shape (..., panels, nodes), from the start of the first to each node."""
    _, weights, running = gauss(rate.shape[-1])
    whole = rate @ weights
    return np.asarray((np.cumsum(whole, axis=-1) - whole)[..., None] + rate @ running)


def in_all(rate: Floats) -> Floats:
    return np.asarray((rate @ gauss(rate.shape[-1])[1]).sum(axis=-1))
