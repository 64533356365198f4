"""Pick one of the animals in a file."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from purcell_fast.arrays import Column
from purcell_fast.errors import InputError, named
from purcell_fast.files.contents import Array, Table
from purcell_fast.files.paths import values_of
from purcell_fast.recordings.files.names import ANIMAL, FRAME, column_called, coordinates_in
from purcell_fast.recordings.tracks.track import first_few


def pick(names: Collection[str], track: str | None) -> str:
    listing = first_few(names)
    if track is None and len(names) > 1:
        remedy = f"Pick one, as in {named('track', next(iter(names)))}"
        raise InputError(f"It holds {len(names)} tracks: {listing}. {remedy}.")
    if track is not None and track not in names:
        held = (
            f"Its tracks are {listing}" if listing else f"It holds only one, with no name: leave {named('track')} out"
        )
        raise InputError(f"It has no track {track}. {held}.")
    return next(iter(names)) if track is None else track


def labels_of(table: Table, column: Array) -> Column:
    """A column's cells as text, with each number spelt in one way."""
    values = values_of(table, column) if column.values is not None else np.full(len(column.cells), np.nan)
    distinct, places = np.unique(values, return_inverse=True)
    numbers = np.array([f"{value:.15g}" if value == value else "" for value in distinct])[places]
    return np.where(np.isnan(values), column.cells, numbers) if len(column.cells) == len(values) else numbers


def _id_of_animals(table: Table, rows: int) -> Array | None:
    """A column called id may also number the rows, or a frame's points."""
    if (column := column_called(table, "id", rows)) is None:
        return None
    ids, frames = labels_of(table, column), column_called(table, f"{FRAME}|t|time.*", rows)
    is_one_a_frame = frames is not None and len(set(zip(ids, labels_of(table, frames), strict=True))) == rows
    is_of_points = len(coordinates_in(table)) == 1 and is_one_a_frame and len(table.arrays) < 7
    return None if is_of_points or 5 * len(set(ids)) > rows else column


def rows_of_one(table: Table, track: str | None) -> tuple[Table, str | None]:
    """If a column tells the rows of several animals apart, keep one's. Return its name too."""
    rows = len(table.lines) or max((each.shape[0] for each in table.arrays if len(each.shape) == 1), default=0)
    column = column_called(table, ANIMAL, rows) or _id_of_animals(table, rows)
    if column is None or len(labels := labels_of(table, column)) != rows or not any(labels):
        return table, None
    name = pick(dict.fromkeys(filter(None, labels.tolist())), track)
    kept = np.flatnonzero(labels == name)

    def cut(array: Array) -> Array:
        if array.shape[:1] != (rows,) or array.values is None:
            return array
        cells = [array.cells[row] for row in kept.tolist()] if array.cells else ()
        return array._replace(shape=(len(kept), *array.shape[1:]), values=array.values[kept], cells=cells)

    lines = [table.lines[row] for row in kept] if table.lines else []
    return replace(table, arrays=list(map(cut, table.arrays)), lines=lines), name
