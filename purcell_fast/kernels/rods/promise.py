"""The accuracy promised for strokes of rods, and how the kernel's estimates count against it. It needs no Numba."""

from typing import TypeVar

from purcell_fast.arrays import Floats

Amount = TypeVar("Amount", float, Floats)

# The table's errors change sign from cell to cell, so this much of their summed sizes is left in a stroke at most.
SLACK_COUNTS, PERIOD_SLACK_COUNTS = 0.03, 0.4
# The same for what the last modes add.
GAIN_COUNTS, PERIOD_GAIN_COUNTS = 0.02, 0.3


def allowed_errors(distance: Amount, period: Amount) -> tuple[Amount, Amount]:
    return 1e-3 * distance + 2e-5, 2e-3 * period
