"""How large a gait may be, and which arrays it may be made of."""

import math

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError
from purcell_fast.measures import DEGREES, RADIANS, Measure
from purcell_fast.quantities import magnitude

MAX_POINTS = 200_000
MAX_HARMONIC = 256
MAX_ANGLE = 4 * math.pi
# Far below any real stroke; squares of smaller angles would underflow.
MIN_SIZE = 1e-100


def finite_numbers(values: object, what: str, measure: Measure) -> Floats:
    plain = magnitude(values, measure, what)
    try:
        if np.iscomplexobj(np.asarray(plain)):
            raise TypeError
        array = np.array(plain, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be an array of real numbers.") from None
    if not np.isfinite(array).all():
        raise InputError(f"{what} must be finite, but a value is missing or infinite.")
    return np.asarray(array + 0.0)


def angle_rows(values: object, what: str, degrees: bool) -> Floats:
    array = finite_numbers(values, what, DEGREES if degrees else RADIANS)
    if array.ndim != 2 or array.shape[1] < 2:
        raise InputError(f"{what} must be rows such as (phi1, phi2), shape (n, joints), not {array.shape}.")
    array = np.radians(array) if degrees else array
    if array.size and np.abs(array).max() > MAX_ANGLE:
        remedy = "" if degrees else " If they are degrees, pass degrees=True."
        raise InputError(f"{what} reach {np.abs(array).max():g} rad, beyond the limit of 4π.{remedy}")
    return array
