"""A stored result as a DataFrame."""

import os
from collections.abc import Sequence

import pandas as pd
import pyarrow as pa

from purcell_fast.errors import InputError
from purcell_fast.store import parts
from purcell_fast.store.filters import Filters, Selection
from purcell_fast.store.resources import check_memory
from purcell_fast.store.stored import Stored, as_path


def load(
    path: str | os.PathLike[str], columns: Sequence[str] | None = None, filters: Filters | None = None
) -> pd.DataFrame:
    """Read a result, after checking that it is whole. Its provenance is in `.attrs`.

    `filters` selects rows as in `pandas.read_parquet`, for example [("gait", "==", "square"), ("eps", "<", 2)].
    On an axis they match within rounding, so ("eta", "==", 0.3) finds a stored 0.30000000000000004.
    """
    stored = Stored(as_path(path)).check()
    chosen = stored.columns if columns is None else [columns] if isinstance(columns, str) else columns
    names = list(dict.fromkeys(chosen))
    for name in names:
        if name not in stored.columns:
            raise InputError(f"No column {name!r}. Choose from {', '.join(stored.columns)}.")
    if filters is None or (isinstance(filters, list | tuple) and not filters):
        selection = None
        check_memory(stored.rows, len(names), "Choose columns or filters.")
    else:
        selection = Selection(filters, stored)
    tables = []
    for number in range(len(stored.files)):
        with stored.opened(number) as part:
            tables.append(selection.read(part, names) if selection else part.read(part.groups, names, threads=True))
    frame: pd.DataFrame = pa.concat_tables(tables).to_pandas(split_blocks=False)
    if "gait" in frame:
        frame["gait"] = frame["gait"].cat.set_categories([gait["name"] for gait in stored.header["sweep"]["gaits"]])
    frame.attrs.update(parts.provenance_of(stored.header))
    return frame
