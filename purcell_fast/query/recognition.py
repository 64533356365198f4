"""Find which stroke made a DataFrame's rows, by computing some again. Its .attrs may be lost, or another table's."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from purcell_fast.arrays import Columns, subset
from purcell_fast.gaits.gait import Gait, data_of, is_wave
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.query.agreement import agree, recomputed
from purcell_fast.query.cells import Cells
from purcell_fast.query.tables import axes_of, columns_of, record_of, settings_of
from purcell_fast.swimmers.drives import model_for
from purcell_fast.swimmers.objectives import OBJECTIVES, distance, moves, winds

_VALUES_AN_AXIS = 6
_KEEP_ATTRS = "Pass the result's path, or give the table the .attrs of its sweep, which pd.concat and CSV files drop"
_KEEP_COLUMN = "the table lacks its sweep's column {}. Keep it when you filter or load"


class Unrecognised(Exception):
    """Says why, and what to do."""


def _sample(cells: Columns, axes: Sequence[str]) -> Cells:
    """For some values of each axis, the row that moves farthest. Tables that were joined differ along some axis."""
    merit = np.where(moves(cells) & ~winds(cells), distance(cells), 0)
    # Colliding strokes are the costliest to compute, and the least accurate.
    merit *= np.where(cells.get("collides", False), 1e-9, 1)
    chosen = set()
    for name in axes:
        values = np.sort(pd.unique(cells[name][merit > 0]))
        for place in np.linspace(0, len(values) - 1, min(len(values), _VALUES_AN_AXIS)).round().astype(int):
            chosen.add(np.argmax(merit * (cells[name] == values[place])))
    return subset(cells, np.array(sorted(chosen), int))


def _made(stroke: Stroke, rows: Columns) -> bool:
    """One column that agrees is enough: a user may have changed the unit of the other."""
    objectives = [OBJECTIVES[name] for name in ("displacement", "efficiency") if name in rows]
    # The first row alone rules out most models, some of which are slow where they do not belong.
    for part in (subset(rows, slice(1)), rows) if len(rows["eps"]) else ():
        again = recomputed(stroke, part)
        if again is None or not any(agree(part, again, objective).all() for objective in objectives):
            return False
    return True


def _has_idle_torques(stroke: Stroke, cells: Columns) -> bool:
    """A joint whose commanded torque is always zero just hangs on its spring, exactly as with the other drive."""
    joints = list(model_for(stroke.values, stroke.settings).torque_joints)
    arrays = [array for field, array in data_of(stroke.gait).items() if field != "times"]
    return bool(joints and (cells["aspect"] == 1).all() and not any(array[:, joints].any() for array in arrays))


def recognise(frame: pd.DataFrame, name: str, gait: Gait | None) -> Stroke:
    """Return the stroke of this gait, at each axis' value of greatest size, that gives back the table's rows.

    The settings in its .attrs are tried first. Failing those, exactly one of the possible settings must fit.
    """
    if gait is None:
        raise Unrecognised(f"the table has lost the gait's data. {_KEEP_ATTRS}")
    if is_wave(gait) and "waves" not in frame:
        raise Unrecognised(_KEEP_COLUMN.format("waves"))
    axes, record, recorded = axes_of(frame), record_of(frame), settings_of(frame)
    optional = [column for column in ("efficiency", "collides", "peak_angle") if column in frame]
    cells = columns_of(frame, [*axes, "displacement", "drift", "displacement_error", *optional])
    rows = _sample(subset(cells, (frame["gait"] == name).to_numpy()), axes)
    largest = {axis: float(cells[axis][np.abs(cells[axis]).argmax()]) for axis in axes}
    strokes = {settings: Stroke(gait, largest, settings) for settings in recorded.with_each_drive(axes)}
    if recorded in strokes and _made(stroke := strokes.pop(recorded), rows):
        return stroke
    fitting = [stroke for stroke in strokes.values() if _made(stroke, rows)]
    fitting = [stroke for stroke in fitting if not _has_idle_torques(stroke, cells)] or fitting
    if len(fitting) > 1:
        raise Unrecognised(f"the table does not say how the joints are driven, and several ways fit it. {_KEEP_ATTRS}")
    if not fitting and (dropped := [axis for axis in AXES if axis in record and axis not in frame]):
        raise Unrecognised(_KEEP_COLUMN.format(dropped[0]))
    if not fitting and not record and not {"links", "skew"} & set(axes) and np.ptp(cells["eta"]) == 0:
        cause = "the table's values are not those of this gait in any one model, unless its links had listed lengths"
        raise Unrecognised(f"{cause}. {_KEEP_ATTRS}. Query each sweep's table by itself")
    if not fitting:
        raise Unrecognised(
            "the table's values are not those of this gait in any one model. Query each sweep's table by itself, "
            "with all its columns and its .attrs, and change units or signs only in the answer"
        )
    return fitting[0]
