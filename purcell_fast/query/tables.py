"""What a DataFrame says of itself: its axes, its gaits and its columns of numbers."""

import itertools
from collections.abc import Sequence

import numpy as np
import pandas as pd

from purcell_fast.errors import InputError
from purcell_fast.gaits.gait import BUILT_IN, Gait, from_record
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.sweep import unfold
from purcell_fast.quantities import magnitude
from purcell_fast.query.cells import Cells
from purcell_fast.swimmers.block import FLAGS, measure_of

# A table that lacks these columns is taken to have zeros there.
_OPTIONAL = ("drift", "displacement_error")


def require(frame: pd.DataFrame, names: Sequence[str]) -> None:
    missing = [name for name in names if name not in frame and name not in _OPTIONAL]
    if missing:
        raise InputError(f"The table lacks the columns {', '.join(missing)}. Keep them when you filter or load.")


def columns_of(frame: pd.DataFrame, names: Sequence[str]) -> Cells:
    require(frame, names)
    cells = {}
    for name in names:
        column = magnitude(frame[name], measure_of(name), f"The table's column {name}") if name in frame else 0
        try:
            is_series = isinstance(column, pd.Series)
            values = frame[name].to_numpy(float, na_value=np.nan) if is_series else np.full(len(frame), column, float)
        except (TypeError, ValueError):
            raise InputError(f"The table's column {name} does not hold numbers.") from None
        cells[name] = values > 0 if name in FLAGS else values
    return cells


def with_inputs_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    levels = [name for name in frame.index.names if name in ("gait", *AXES) and name not in frame]
    frame = frame.reset_index(level=levels) if levels else frame
    require(frame, ("gait", *axes_of(frame)))
    return frame


def axes_of(frame: pd.DataFrame) -> list[str]:
    present = [name for name, spec in AXES.items() if name in frame or spec.required or spec.default is not None]
    return [name for name in present if name not in {AXES[other].replaces for other in present}]


def gaits_of(frame: pd.DataFrame) -> dict[str, Gait | None]:
    """Look up the gaits that the table's rows name: in its provenance, or else among the built-in ones."""
    records = {record["name"]: record for record in frame.attrs.get("sweep", {}).get("gaits", [])}
    present = set(frame["gait"].dropna().unique())
    names = dict.fromkeys(itertools.chain(records, BUILT_IN, sorted(present, key=str)))
    return {n: from_record(unfold(records[n])) if n in records else BUILT_IN.get(n) for n in names if n in present}
