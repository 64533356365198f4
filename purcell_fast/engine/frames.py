"""Result tables as pandas DataFrames: computed on a grid, at scattered points, or loaded."""

import os
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from purcell_fast._errors import InputError
from purcell_fast.engine import parts
from purcell_fast.engine.description import Gaits, Sweep, as_steps, fold
from purcell_fast.engine.resources import check_memory
from purcell_fast.engine.rows import compute_points, compute_rows
from purcell_fast.engine.stored import Stored, as_path
from purcell_fast.engine.strokes import Strokes
from purcell_fast.engine.tally import Tally
from purcell_fast.engine.values import QUANTITIES, as_values, broadcast_shape
from purcell_fast.engine.writing import as_threads
from purcell_fast.gaits.gait import GaitLike, as_gait, as_gaits, to_record
from purcell_fast.kernels.launch import limited_threads
from purcell_fast.kernels.layout import FIELDS


@lru_cache(maxsize=16)
def _gait_type(names: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(names)


def _frame(names: tuple[str, ...], strokes: Strokes, description: dict[str, Any]) -> pd.DataFrame:
    tally = Tally()
    tally.count_rough(strokes.column)
    tally.warn_if_rough(description["steps"])
    codes = np.arange(len(names), dtype=np.min_scalar_type(-len(names) - 1))
    codes = codes.repeat(len(strokes.collides) // len(names))
    gait = pd.Categorical.from_codes(codes, dtype=_gait_type(names), validate=False)
    columns = {"gait": gait, **dict(zip(FIELDS, strokes.block, strict=True)), "collides": strokes.collides}
    frame = pd.DataFrame(columns, copy=False)
    frame.attrs = parts.provenance(description)
    return frame


def sweep(
    eta: Any,
    eps: Any,
    gait: Gaits = None,
    drag_ratio: Any = 2,
    aspect: Any = 1,
    steps: int | None = None,
    *,
    threads: int | None = None,
) -> pd.DataFrame:
    """Compute one stroke for every combination of the axes.

    An axis is text such as "0:1:200", a number or an array. `gait` is one gait or a list, by default the square
    and the circle. `steps` is the number of RK4 steps a cycle, by default enough for about 1e-7.
    """
    described = Sweep.of(eta, eps, gait, drag_ratio, aspect, steps)
    check_memory(described.rows, "Use write_sweep, which streams to disk.")
    strokes = Strokes.empty(described.rows)
    with limited_threads(as_threads(threads)):
        for rows in map(described.chunk, range(described.chunks)):
            compute_rows(described, rows, strokes, rows.start)
    return _frame(tuple(gait.name for gait in described.gaits), strokes, described.record)


def evaluate(
    eta: Any,
    eps: Any,
    gait: GaitLike = "square",
    drag_ratio: Any = 2,
    aspect: Any = 1,
    steps: int | None = None,
    *,
    threads: int | None = None,
) -> pd.DataFrame:
    """Compute scattered strokes. The inputs broadcast against each other, and rows follow in C order."""
    given = {"eta": eta, "eps": eps, "drag_ratio": drag_ratio, "aspect": aspect}
    inputs = {name: as_values(QUANTITIES[name], values) for name, values in given.items()}
    check_memory(int(np.prod(broadcast_shape(inputs))), "Evaluate fewer points at a time.")
    (chosen,), steps = as_gaits(as_gait(gait)), as_steps(steps)
    with limited_threads(as_threads(threads)):
        strokes = compute_points(chosen._curve, **inputs, steps=steps)
    return _frame((chosen.name,), strokes, {"gaits": [fold(to_record(chosen))], "steps": steps})


def load(path: str | os.PathLike[str], columns: Sequence[str] | None = None, filters: Any = None) -> pd.DataFrame:
    """Read a result, after checking that it is whole. Its provenance is in `.attrs`.

    `filters` selects rows as in `pandas.read_parquet`, for example [("gait", "==", "square"), ("eps", "<", 2)].
    """
    stored = Stored(as_path(path)).check()
    names = list(parts.COLUMNS if columns is None else [columns] if isinstance(columns, str) else columns)
    for name in names:
        if name not in parts.COLUMNS:
            raise InputError(f"No column {name!r}. Choose from {', '.join(parts.COLUMNS)}.")
    if filters is None or (isinstance(filters, list | tuple) and not filters):
        filters = None
        check_memory(stored.rows * len(names) // len(parts.COLUMNS), "Choose columns or filters.")
    else:
        try:
            filters = pq.filters_to_expression(filters)
            parts.open_part(stored.files[0]).schema_arrow.empty_table().filter(filters)
        except (TypeError, ValueError, IndexError, pa.ArrowException) as error:
            cause = str(error).splitlines()[0]
            raise InputError(f"filters: {cause}. Write them like [('eps', '<', 2)].") from None
    tables = []
    for file in stored.files:
        try:
            with pa.OSFile(str(file)) as source:
                tables.append(pq.read_table(source, columns=names, filters=filters, page_checksum_verification=True))
        except parts.UNREADABLE:
            raise stored.damaged(file) from None
    frame = pa.concat_tables(tables).to_pandas(split_blocks=False)
    if "gait" in frame:
        frame["gait"] = frame["gait"].cat.set_categories([gait["name"] for gait in stored.header["sweep"]["gaits"]])
    frame.attrs = parts.provenance_of(stored.header)
    return frame
