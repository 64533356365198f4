"""How large a gait may be."""

import math

MAX_POINTS = 200_000
MAX_HARMONIC = 256
MAX_ANGLE = 4 * math.pi
# Far below any real stroke; squares of smaller angles would underflow.
MIN_SIZE = 1e-100
