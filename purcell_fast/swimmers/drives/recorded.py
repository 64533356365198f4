"""Joints that follow recorded shapes. Unlike a gait, those need not close, so they give windows and not strokes."""

import numpy as np

from purcell_fast.arrays import Advance, Floats, Ints
from purcell_fast.errors import InputError
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.chain.recorded import Shapes
from purcell_fast.swimmers.choice import replayer
from purcell_fast.swimmers.fluids.fluid import Fluid


def window_poses(fluid: Fluid, body: Body, values: Floats, shapes: Shapes, window_of: Ints, advance: Advance) -> Floats:
    """The mean frame's x, y and θ at each window's end, as seen from its start: shape (windows, 3, values).

    `values` are those of the fluid's axis. `window_of` holds each step's window, or −1. `advance` counts steps done.
    """
    poses = replayer(fluid)(fluid, body, values, shapes, window_of, advance)
    if not np.isfinite(poses).all():
        raise InputError("The resistance overflows float64's precision. Use a drag ratio nearer 1.")
    return poses
