"""A stored result as a DataFrame."""

import os
from collections.abc import Sequence

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from purcell_fast.errors import InputError
from purcell_fast.store import parts
from purcell_fast.store.resources import check_memory
from purcell_fast.store.stored import Stored, as_path

Condition = tuple[str, str, object]
Filters = Sequence[Condition] | Sequence[Sequence[Condition]]


def load(
    path: str | os.PathLike[str], columns: Sequence[str] | None = None, filters: Filters | None = None
) -> pd.DataFrame:
    """Read a result, after checking that it is whole. Its provenance is in `.attrs`.

    `filters` selects rows as in `pandas.read_parquet`, for example [("gait", "==", "square"), ("eps", "<", 2)].
    """
    stored = Stored(as_path(path)).check()
    names = list(stored.columns if columns is None else [columns] if isinstance(columns, str) else columns)
    for name in names:
        if name not in stored.columns:
            raise InputError(f"No column {name!r}. Choose from {', '.join(stored.columns)}.")
    condition = None
    if filters is None or (isinstance(filters, list | tuple) and not filters):
        check_memory(stored.rows, len(names), "Choose columns or filters.")
    else:
        try:
            condition = pq.filters_to_expression(filters)
            parts.open_part(stored.files[0]).schema_arrow.empty_table().filter(condition)
        except (TypeError, ValueError, IndexError, pa.ArrowException) as error:
            cause = str(error).splitlines()[0]
            raise InputError(f"filters: {cause}. Write them like [('eps', '<', 2)].") from None
    tables = []
    for file in stored.files:
        try:
            with pa.OSFile(str(file)) as source:
                tables.append(pq.read_table(source, columns=names, filters=condition, page_checksum_verification=True))
        except parts.UNREADABLE:
            raise stored.damaged(file) from None
    frame: pd.DataFrame = pa.concat_tables(tables).to_pandas(split_blocks=False)
    if "gait" in frame:
        frame["gait"] = frame["gait"].cat.set_categories([gait["name"] for gait in stored.header["sweep"]["gaits"]])
    frame.attrs.update(parts.provenance_of(stored.header))
    return frame
