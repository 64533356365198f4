"""One stroke through time."""

from typing import Literal, get_args

import pandas as pd

from purcell_fast.gaits.gait import GaitLike
from purcell_fast.inputs.stroke import Drive, SpringsLike, Stroke
from purcell_fast.inputs.values import ValueLike, as_choice
from purcell_fast.swimmers.choice import model_for

Pace = Literal["gait", "power", "torque"]
COLUMNS = ("time", "phi1", "phi2", "phi1_rate", "phi2_rate", "x", "y", "theta", "torque1", "torque2", "power")
_FEWEST_STEPS = 1024


def trace_of(stroke: Stroke, pace: str) -> pd.DataFrame:
    model, pace = model_for(stroke.values, stroke.settings), as_choice("pace", pace, get_args(Pace))
    steps = stroke.settings.steps or max(model.smooth_steps(stroke, 8), _FEWEST_STEPS)
    table = model.trace(stroke.with_steps(steps), pace)
    table.attrs.update(stroke.settings.record, gait=stroke.gait.name, pace=pace, steps=steps, **stroke.values)
    return table


def trace(
    eta: ValueLike,
    eps: ValueLike,
    gait: GaitLike = "square",
    pace: Pace = "gait",
    drag_ratio: ValueLike | None = None,
    aspect: ValueLike = 1,
    steps: int | None = None,
    *,
    slenderness: ValueLike | None = None,
    stiffness: ValueLike | None = None,
    springs: SpringsLike | None = None,
    drive: Drive | None = None,
) -> pd.DataFrame:
    """Return time, joint angles and rates, pose, joint torques and power along one cycle.

    `pace` is "gait" (as written, in one unit of time), "power" (constant unit power) or "torque" (constant unit
    torque at the moving joint). Rates and torques jump at a corner, so it has a row for each side.
    """
    return trace_of(Stroke.of(gait, locals()), pace)
