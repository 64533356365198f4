"""Read a recording: open its file, pick the animal, and take its centrelines or else its joints' angles."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from purcell_fast.context import holding
from purcell_fast.errors import InputError, named, notices
from purcell_fast.files.contents import NUMBERS, TEXT, Array, Sought, Table
from purcell_fast.files.opening import open_file
from purcell_fast.files.paths import holdings, values_of
from purcell_fast.gaits.files.choosing import Choice
from purcell_fast.gaits.files.names import meaning_of, meanings_in
from purcell_fast.gaits.files.pairs import families
from purcell_fast.gaits.files.reading import sought_as_gait
from purcell_fast.gaits.options import reader
from purcell_fast.recordings.files.animals import pick, rows_of_one
from purcell_fast.recordings.files.clock import seconds_of
from purcell_fast.recordings.files.joints import joint_log
from purcell_fast.recordings.files.names import ROW_NUMBER, coordinates_in, is_called, length_unit, names_coordinates
from purcell_fast.recordings.files.options import Asked, refuse_idle
from purcell_fast.recordings.files.points import Found, find_points
from purcell_fast.recordings.limits import MOST_BYTES, MOST_FRAMES, TooFewFramesError
from purcell_fast.recordings.tracks.centrelines import Centrelines
from purcell_fast.recordings.tracks.track import Head, Track, counted
from purcell_fast.text import read_bytes

_HEAD, _TAIL = re.compile(r"(?i)head|nose|snout|mouth|anterior|front"), re.compile(r"(?i)tail|posterior|rear")
_NO_POINTS = (
    "No centreline was found, which needs matrices called x and y, columns x1, y1, x2 and so on, or columns frame, x "
    "and y. As joint angles: "
)
# Reading a file of this size takes some seconds.
_LARGE = 8 * 2**20


def _numbers_points(cells: Sequence[str]) -> bool:
    """As the header time, 0, 1, 2, ... of a sheet of x does."""
    return len(cells) > 4 and meaning_of(cells[0]).kind == "time" and all(map(str.isdecimal, cells[1:]))


def _sought(asked: Asked) -> Sought:
    gait = sought_as_gait(asked.columns, (asked.links or 3) - 1)
    return gait._replace(
        is_header=lambda cells: gait.is_header(cells) or names_coordinates(cells) or _numbers_points(cells),
        likely=f"{gait.likely}|^[xy]s?(?![a-z])",
        most_rows=MOST_FRAMES,
        most_bytes=MOST_BYTES,
        is_recording=True,
    )


def _with_sheets_joined(source: str, tables: list[Table]) -> list[Table]:
    """A workbook may hold x and y as two sheets of those names."""
    sheets = [table for axis in "xy" for table in tables if table.sheet.strip().lower() == axis and table.arrays]
    if len(sheets) != 2:
        return tables
    joined = Table(source, warnings=sheets[0].warnings + sheets[1].warnings)
    for table in sheets:
        clocks = [
            each for each in table.arrays if meaning_of(each.name).kind == "time" or is_called(each.name, ROW_NUMBER)
        ]
        columns = [values_of(table, each) for each in table.arrays if not any(each is clock for clock in clocks)]
        # pandas numbers the rows in a first column.
        if not (columns := columns[bool(columns) and bool((np.diff(columns[0]) == 1).all()) :]):
            return tables
        matrix = np.column_stack(columns)
        joined.arrays += [Array((table.sheet,), matrix.shape, NUMBERS, matrix), *clocks]
    return [joined]


def _head_by_names(names: Sequence[str]) -> Head | None:
    first, last = (bool(_HEAD.search(name)) - bool(_TAIL.search(name)) for name in (names[0], names[-1]))
    return None if first == last else "first" if first > last else "last"


def _centrelines(table: Table, found: Found, asked: Asked) -> tuple[Track, dict[str, str]]:
    refuse_idle(asked.of_angles, "the points of a centreline")
    count = len(found.points) if found.rows is None else found.x.shape[0]
    time, clock = seconds_of(Choice(table, [found.x]), count, asked.fps, found.rows)
    beside = (each for each in table.arrays if each.kind == TEXT and each.path == (*found.x.path[:-1], "head"))
    heads: dict[str, Head | None] = {
        "given": asked.head,
        "the file says": "first" if any(list(each.cells) == ["first"] for each in beside) else None,
        "the points' names say": _head_by_names(found.names or [""]),
    }
    part, facts = asked.part_of(time), {"read": found.words, "time": clock}
    if found.doubtful:
        facts["doubtful"] = f"{counted(found.doubtful, 'point')} with a likelihood below {asked.min_likelihood:g}"
    try:
        track = Centrelines(time[part], found.points[part], heads, found.names, length_unit(found.x))
    except TooFewFramesError as error:
        hint = f" It has {facts['doubtful']}: see {named('min_likelihood')}." if found.doubtful else ""
        raise InputError(f"{error}{hint}") from None
    track.links, track.are_links_given = asked.links or track.links, bool(asked.links)
    return track, facts


def _track_in(source: str, tables: list[Table], asked: Asked) -> Track:
    tables, names = map(list, zip(*(rows_of_one(table, asked.track) for table in tables), strict=True))
    name = next(filter(None, names), None)
    finds = [(table, found) for table in tables if (found := find_points(table, asked, None if name else asked.track))]
    if len(finds) > 1:
        sheets = {table.sheet: (table, found) for table, found in finds}
        finds = [sheets[name := pick(sheets, asked.track)]]
    if finds:
        table, found = finds[0]
        (track, facts), name = _centrelines(table, found, asked), name or found.track
    else:
        if any(array.path[0] == "df_with_missing" for table in tables for array in table.arrays):
            raise InputError("This is DeepLabCut's HDF5 file, which holds pickles. Give the CSV file that it writes.")
        are_named = any(families(meanings_in(table, table.arrays)) for table in tables)
        if not are_named and not asked.columns and any(map(coordinates_in, tables)):
            cause = "It has x and y, but neither joint angles nor 4 or more points in a frame"
            raise InputError(f"{cause}. {holdings(tables)} Pick what it holds with {named('columns')}.")
        track, table, facts = joint_log(source, tables, asked, "" if are_named else _NO_POINTS)
    if name is None and asked.track is not None:
        pick((), asked.track)
    table.give_warnings()
    facts["read"] = ", ".join(
        [f"sheet {table.sheet}"] * bool(table.sheet) + [f"track {name}"] * bool(name) + [facts["read"]]
    )
    track.facts = facts | track.facts
    return track


def read_track(path: Path, asked: Asked) -> Track:
    if len(data := read_bytes(path, MOST_BYTES)) > _LARGE:
        notices.warning(f"Reading and cleaning {len(data) / 2**20:.0f} MiB...")
    try:
        # Huge values overflow on the way to their refusal.
        with np.errstate(all="ignore"), holding(reader, "Recording.read"):
            return _track_in(str(path), _with_sheets_joined(str(path), open_file(path, data, _sought(asked))), asked)
    except InputError as error:
        raise InputError(error if str(error).startswith(str(path)) else f"{path}: {error}") from None
