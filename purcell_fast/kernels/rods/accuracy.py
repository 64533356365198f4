"""What the kernel reports of a stroke and its errors, and the accuracy that is promised. It needs no Numba."""

from typing import TypeVar

import numpy as np

from purcell_fast.arrays import Floats

Amount = TypeVar("Amount", float, Floats)

# Errors along a stroke change sign, so only these shares of their summed sizes are left in its motion and its period.
# They are fitted: `make accuracy` shows their margins.
TRUNCATION_WEIGHT, PERIOD_TRUNCATION_WEIGHT = 0.02, 0.3
TABLE_WEIGHT, PERIOD_TABLE_WEIGHT = 0.03, 0.4


def allowed_errors(distance: Amount, period: Amount) -> tuple[Amount, Amount]:
    return 1e-3 * distance + 2e-5, 2e-3 * period


class StrokeRecord:
    """For the type checker. In a kernel it is one element of an array of STROKE."""

    # Given. The stroke follows samples[:, begin:end].
    eta: float
    eps: float
    aspect: float
    begin: int
    end: int

    # Found.
    collides: int
    direct_share: float  # the weight of direct solves at the nodes where the table is too coarse
    peak: float  # the largest angle of a joint
    displacement: float
    drift: float
    rotation: float
    heading: float
    period: float
    torque_period: float
    # The distance from the same stroke with half the steps.
    step_gap: float
    period_step_gap: float
    # What the last modes add. Sizes are summed along the stroke, so that nothing cancels by chance.
    truncation_error: float
    period_truncation_error: float
    # The same for what interpolation and quadrature may have added.
    table_error: float
    period_table_error: float


STROKE = np.dtype((np.record, list(StrokeRecord.__annotations__.items())))
