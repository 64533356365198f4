"""Whether a table's rows are what computing them gives. A user may have edited them, or joined those of two models."""

import warnings
from collections.abc import Sequence

import numpy as np

from purcell_fast.arrays import Bools, Columns, Floats
from purcell_fast.errors import InputError
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.query.cells import Cells
from purcell_fast.swimmers.objectives import OBJECTIVES, Objective, distance, moves, winds
from purcell_fast.swimmers.rows import compute_points

# Leaves room for a table that was saved with six digits.
_ROUNDING = 1e-4
# A coarse stroke may outrun its error estimate, and efficiency goes as the square of the distance.
_ERROR_MARGIN = 8


def _rounding(values: Floats) -> Floats:
    """That of the largest value along the last axis, since one near a zero has few digits of its own."""
    return np.asarray(_ROUNDING * np.nan_to_num(values).max(axis=-1, keepdims=True, initial=0))


def agree(rows: Columns, others: Columns, objective: Objective) -> Bools:
    """Where the objective is the same within the error estimates, and the motion points the same way.

    A row that has no value, or whose motion is noise on both sides, contradicts nothing.
    """
    ours, theirs, far = objective.of(rows), objective.of(others), distance(others)
    error = _ERROR_MARGIN * (rows["displacement_error"] + others["displacement_error"])
    allowed = error * theirs / np.maximum(far, 1e-200) + _rounding(theirs)
    # The angle of this product is that between the two motions.
    product = (rows["displacement"] + 1j * rows["drift"]) * (others["displacement"] - 1j * others["drift"])
    same_way = np.abs(product - np.abs(product)) <= distance(rows) * (error + _rounding(far))
    if objective.sign == "rotation":
        same_way &= (rows["rotation"] * others["rotation"] >= 0) | (theirs <= allowed)
    is_noise = ~(moves(rows) | moves(others) | np.isnan(far))
    return np.asarray(((np.abs(ours - theirs) <= allowed) & same_way) | np.isnan(ours) | is_noise)


def recomputed(stroke: Stroke, rows: Columns) -> Cells | None:
    """The strokes at the rows' inputs, in their shape. None if this model has no such strokes."""
    inputs = {name: rows[name] for name in stroke.values}
    # The kernels trust their inputs, and these may have been turned into degrees or percentages.
    if any(((values < AXES[name].low) | (values > AXES[name].high)).any() for name, values in inputs.items()):
        return None
    try:
        stroke.settings.check(inputs)
        block = compute_points(stroke, inputs)
    except InputError:
        return None
    return {name: values.reshape(rows["eps"].shape) for name, values in block.items()}


def reproduces(stroke: Stroke, rows: Columns, objective: Objective) -> Bools:
    """Whether each group of rows, along the last axis, has the values of the objective that this stroke gives."""
    # A row that is missing or winds is costly to compute, so the first of its group stands in for it.
    skipped = np.isnan(rows["displacement"]) | winds(rows)
    rows = {name: np.where(skipped, values[..., :1], values) for name, values in rows.items()}
    again = recomputed(stroke, rows)
    same = np.zeros_like(skipped) if again is None else agree(rows, again, objective)
    return np.asarray(same.all(axis=-1))


def check_repeats(rows: Columns, firsts: Columns, axes: Sequence[str]) -> None:
    """Refuse rows that differ from `firsts`, which has for each the table's first row with the same inputs."""
    for objective in (each for each in OBJECTIVES.values() if {*each.needs} <= rows.keys()):
        differ = ~agree(firsts, rows, objective) & ~np.isnan(objective.of(rows))
        for row in np.flatnonzero(differ & objective.is_real(rows))[:1]:
            where = ", ".join(f"{name} {rows[name][row]:.4g}" for name in reversed(axes))
            raise InputError(
                f"The table has rows of one gait at {where} that differ in {objective.name}. If it joins different "
                "models or gaits, query each by itself, or give each its own name in the column gait."
            )


def warn_of_edit(gait: str, objective: Objective) -> None:
    warnings.warn(
        f"Results for {gait} stay on the grid where the table's {objective.name} is not what computing it again gives. "
        "Query the table as the sweep made it, with all its columns, and change units or signs only in the answer.",
        stacklevel=3,
    )
