"""What a DataFrame says of itself: its axes, its gaits and its columns of numbers."""

import itertools
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from purcell_fast.arrays import Record
from purcell_fast.errors import InputError
from purcell_fast.gaits.gait import BUILT_IN, Gait, from_record
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.bodies import link_shares
from purcell_fast.inputs.stroke import Settings
from purcell_fast.inputs.sweep import unfold
from purcell_fast.quantities import magnitude
from purcell_fast.query.cells import Cells
from purcell_fast.swimmers.block import FLAGS, measure_of
from purcell_fast.swimmers.body import inner_share

# A table that lacks these columns is taken to have zeros there.
_OPTIONAL = ("drift", "displacement_error")
# What reading a record raises if it is damaged, or was written by another program.
_FOREIGN = (ValueError, TypeError, KeyError, AttributeError)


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
    require(frame, ("gait", *inputs_of(frame)))
    return frame


def inputs_of(frame: pd.DataFrame) -> list[str]:
    present = [name for name, spec in AXES.items() if name in frame or spec.required or spec.default is not None]
    return [name for name in present if name not in {AXES[other].replaces for other in present}]


def record_of(frame: pd.DataFrame) -> Record:
    record = frame.attrs.get("sweep")
    return record if isinstance(record, dict) else {}


def _has_eta_of(frame: pd.DataFrame, settings: Settings) -> bool:
    """Whether eta is what listed lengths or equal links give, to the six digits with which a table may be saved."""
    cells = columns_of(frame, [name for name in ("eta", "links") if name in frame])
    with np.errstate(all="ignore"):
        return bool((np.abs(cells.pop("eta") - inner_share(cells, settings)) < 6e-7).all())


def settings_of(frame: pd.DataFrame) -> Settings:
    """What the table's .attrs claim, as far as that makes sense. Only they can list the links' lengths."""
    record, settings = record_of(frame), Settings()
    with suppress(*_FOREIGN):
        settings = Settings.of({name: record.get(name) for name in ("steps", "springs", "drive", "stiffness")})
    with suppress(*_FOREIGN):
        listed = replace(settings, link_lengths=link_shares({"link_lengths": record.get("link_lengths")}))
        if listed.link_lengths and "links" not in frame and "skew" not in frame and _has_eta_of(frame, listed):
            return listed
    return settings


def axes_of(frame: pd.DataFrame) -> list[str]:
    """The inputs, without an eta that only follows from the links."""
    is_derived = _has_eta_of(frame, Settings()) if "links" in frame else settings_of(frame).link_lengths
    return [name for name in inputs_of(frame) if name != "eta" or not is_derived]


def gaits_of(frame: pd.DataFrame) -> dict[str, Gait | None]:
    """Look up the gaits that the table's rows name: in its provenance, or else among the built-in ones."""
    present, recorded = set(frame["gait"].dropna().unique()), {}
    with suppress(*_FOREIGN):
        records = record_of(frame).get("gaits", [])
        recorded = {record["name"]: from_record(unfold(record)) for record in records if record["name"] in present}
    names = dict.fromkeys(itertools.chain(recorded, BUILT_IN, sorted(present, key=str)))
    return {name: recorded.get(name, BUILT_IN.get(name)) for name in names if name in present}
