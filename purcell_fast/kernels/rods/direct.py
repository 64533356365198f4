"""G and W at given shapes, each by a solve of its own, on NumPy arrays."""

import math

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.rods.drivers import answer_shapes
from purcell_fast.kernels.rods.lattice import IMAGE_SIGNS, IMAGE_TERMS
from purcell_fast.kernels.rods.layout import ANSWER_TERMS, DRAGS, TERMS, WORK_PACKS, aligned

# Python sees Ctrl-C only between calls, and this many shapes take about a tenth of a second.
_CALL_SHAPES = 2**11
# Angles are rounded to multiples of this, so that the mirror images on a grid of shapes are found to be such.
_GRAIN = 2.0**-44


def _answers(*given: Floats | float) -> Floats:
    """For slenderness, eta, φ1 and φ2, which broadcast. Each distinct shape is solved once."""
    shapes = np.stack(np.broadcast_arrays(*given), axis=-1, dtype=float)
    distinct, places = np.unique(shapes.reshape(-1, 4), axis=0, return_inverse=True)
    answers, work = np.empty((len(distinct), ANSWER_TERMS)), aligned(1, WORK_PACKS * LANES)
    for first in range(0, len(distinct), _CALL_SHAPES):
        some = slice(first, first + _CALL_SHAPES)
        answer_shapes(np.pad(distinct[some], ((0, LANES), (0, 0)), "edge").T.copy(), answers[some], work)
    return answers[places.ravel()].reshape(*shapes.shape[:-1], ANSWER_TERMS)


def straight_drags(slenderness: Floats | float) -> Floats:
    """The straight swimmer's drag along, across and in turning, shape (..., 3), at length and viscosity 1."""
    distinct, places = np.unique(slenderness, return_inverse=True)
    # Short side links resolve the tips best.
    side = 1 / np.sqrt(distinct)
    return _answers(distinct, 1 - 2 / distinct - 2 * side, 0, 0)[places.reshape(np.shape(slenderness)), DRAGS:]


def responses(eta: Floats | float, slenderness: Floats | float, phi1: Floats | float, phi2: Floats | float) -> Floats:
    """Return the terms of a Response, shape (..., 9)."""
    phi1, phi2 = (np.where(np.abs(phi) <= math.pi, phi, np.angle(np.exp(1j * phi))) for phi in (phi1, phi2))
    # Solve the mirror image that has φ1 ≥ |φ2|.
    swapped = abs(phi2) > abs(phi1)
    larger, smaller = (np.rint(np.where(swapped, *pair) / _GRAIN) * _GRAIN for pair in ((phi2, phi1), (phi1, phi2)))
    solved = _answers(slenderness, eta, abs(larger), np.where(larger < 0, -smaller, smaller))
    image = np.broadcast_to(2 * swapped + (larger < 0), solved.shape[:-1])
    terms: Floats = IMAGE_SIGNS[image, :TERMS] * np.take_along_axis(solved, IMAGE_TERMS[image, :TERMS], axis=-1)
    terms[..., 6:] /= straight_drags(slenderness)[..., :1]
    return terms
