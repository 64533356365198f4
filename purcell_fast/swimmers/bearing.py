"""Which way a stroke swims, wherever its gait starts.

A table's displacement and drift lie along the axes that the middle link has at the start, and the link rocks during a
stroke. So the direction is judged in the frame that it has at the gait's standard start, where the swimmer is most
nearly a U.
"""

from dataclasses import replace

import numpy as np

from purcell_fast.arrays import Columns, Floats
from purcell_fast.gaits.restart import from_standard_start
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.swimmers.objectives import distance
from purcell_fast.swimmers.rows import compute_points


def standard_motion(stroke: Stroke | None, cells: Columns) -> tuple[Floats, Floats]:
    """The displacement and drift from the standard start, of strokes whose results are `cells`.

    `cells` also holds each axis that `stroke` names. Where the gait is not known, its own start must do.
    """
    x, y = cells["displacement"], cells["drift"]
    if stroke is None or (gait := from_standard_start(stroke.gait)) == stroke.gait:
        return x, y
    present = ~np.isnan(x)
    varied = {name: np.broadcast_to(cells[name], x.shape)[present] for name in stroke.values}
    again = compute_points(replace(stroke, gait=gait).with_steps(None), varied)
    x, y = x.copy(), y.copy()
    x[present], y[present] = again["displacement"], again["drift"]
    return x, y


def ahead(stroke: Stroke | None, cells: Columns) -> Floats:
    """The net distance, negative for a reverse stroke."""
    return np.where(standard_motion(stroke, cells)[0] < 0, -1, 1) * distance(cells)
