"""Read the rest of a long, plain table at once. Its first lines, read with all care, show its form."""

import io
from dataclasses import replace

import numpy as np

from purcell_fast.files.cells import Line, find_separator, numbers_in
from purcell_fast.files.contents import Table

FIRST_LINES = 300


def with_plain_rest(start: Table, lines: list[Line]) -> Table | None:
    """`start` is the table in the first lines. None if any later line is not a plain row like those."""
    import pandas as pd

    if len(start.lines) < FIRST_LINES // 2 or start.warnings or start.lines[0] not in lines[:FIRST_LINES]:
        return None
    rows = lines[lines.index(start.lines[0]) :]
    separator, count = find_separator(start.lines), len(start.lines)
    texts = [
        any(map(str.isalpha, "".join(each.cells))) and np.isnan(numbers_in(each.cells)).all() for each in start.arrays
    ]
    if any(line.is_comment for line in rows) or rows[:count] != start.lines:
        return None
    # A row that was cut short would look like one with missing values.
    if len({line.text.count(separator) if separator else len(line.text.split()) for line in rows}) > 1:
        return None
    try:
        cells = pd.read_csv(
            io.BytesIO("\n".join(line.text for line in rows).encode()),
            sep=separator or r"\s+",
            decimal="," if separator != "," and any("," in line.text for line in start.lines) else ".",
            header=None,
            dtype={place: str if is_text else float for place, is_text in enumerate(texts)},
        )
    except ValueError:
        return None
    if cells.shape != (len(rows), len(start.arrays)):
        return None
    arrays = []
    for array, is_text, (_, column) in zip(start.arrays, texts, cells.items(), strict=True):
        values = np.full(len(rows), np.nan) if is_text else column.to_numpy(float)
        if not np.allclose(values[:count], numbers_in(array.cells), 1e-12, 0, equal_nan=True):
            return None
        words = column.fillna("").str.strip().tolist() if is_text else ()
        arrays.append(array._replace(shape=values.shape, values=values, cells=words))
    return replace(start, arrays=arrays, lines=rows)
