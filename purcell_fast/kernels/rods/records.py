"""The record of one stroke, which the caller and the kernel fill between them."""

import numpy as np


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
    peak: float  # the largest angle of a joint
    displacement: float
    drift: float
    rotation: float
    period: float
    torque_period: float
    # The distance from the same stroke with half the steps.
    step_gap: float
    period_step_gap: float
    # What the last modes add. Sizes are summed along the stroke, so that nothing cancels by chance.
    gain: float
    period_gain: float
    # The same for what interpolation and quadrature may have added.
    slack: float
    period_slack: float


STROKE = np.dtype((np.record, list(StrokeRecord.__annotations__.items())))
