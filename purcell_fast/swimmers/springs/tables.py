"""The tables of G and W of interacting rods. The last few are kept, since polishing asks for them again."""

from functools import lru_cache

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.kernels.rods.launch import whole_tables


@lru_cache(maxsize=2)
def tables_of(bodies: tuple[complex, ...]) -> Floats:
    """A body is eta + i · slenderness."""
    return whole_tables(np.real(bodies), np.imag(bodies))
