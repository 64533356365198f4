"""Tell a file's format by its content, and open it."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from subprocess import TimeoutExpired

from purcell_fast.errors import InputError
from purcell_fast.files import logs
from purcell_fast.files.bulk import FIRST_LINES, with_plain_rest
from purcell_fast.files.cells import Line, find_separator, lines_of, places_of_numbers
from purcell_fast.files.codepages import text_of
from purcell_fast.files.contents import MOST_ARRAYS, Sought, Table
from purcell_fast.files.grids import fill_from_grid
from purcell_fast.files.matlab import HDF5, matlab_arrays
from purcell_fast.files.trackers.deeplabcut import fill_from_deeplabcut
from purcell_fast.files.trackers.wcon import is_wcon, wcon_table
from purcell_fast.files.trees import arrays_in, json_content, npy_content
from purcell_fast.files.workbooks import sheet_texts
from purcell_fast.text import check_size, too_large

# Beside each file in an archive, macOS puts another whose name begins with a dot.
_IS_WCON = re.compile(r"(?is)(?:.*/)?[^./][^/]*\.wcon")
_UNREAD = {
    (b"\xd0\xcf\x11\xe0",): "an old .xls workbook, or one with a password. Save it as .xlsx or CSV",
    (b"# Created by Octave",): "Octave's own text format. Save it with -v7, or as CSV",
    (b"\x80\x04\x95", b"\x80\x05\x95"): "a pickle, which could run code. Save the arrays with numpy.save, or as CSV",
}


@contextmanager
def _damaged_as(source: str, kind: str) -> Iterator[None]:
    """Libraries fail on a damaged file in more ways than can be listed."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = "it took too long" if isinstance(error, TimeoutExpired) else f"{str(error) or repr(error):.60}"
        raise InputError(f"{source}: not a readable {kind} ({cause}). Save it again, or as CSV.") from None


def _unpacked(source: str, data: bytes, most_bytes: int) -> dict[str, bytes]:
    """Workbooks and .npz files are zip archives."""
    with _damaged_as(source, "workbook or .npz file"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > most_bytes:
            raise InputError(f"{source}: unpacked, it is {too_large(most_bytes)}. Save only what is needed.")
        # With the other methods, zipfile cannot stop at the size that a member declares.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise ValueError("an unusual compression")
        return {member.filename: archive.open(member).read(member.file_size + 1) for member in members}


def _from_lines(table: Table, lines: list[Line], sought: Sought) -> Table:
    if sought.is_recording and fill_from_deeplabcut(table, lines):
        return table
    # A log or a CSV file that was pasted into a sheet stands in its first column alone.
    if table.sheet and any("\t" in line.text.strip() for line in lines):
        fill_from_grid(table, lines, "\t", sought)
    elif pattern := logs.labels_pattern(lines := logs.without_stamps(lines)):
        logs.fill_from_log(table, lines, pattern)
    else:
        fill_from_grid(table, lines := logs.unwrapped(table, lines), find_separator(lines), sought)
    return table


def _filled(table: Table, content: str, sought: Sought) -> Table:
    if content.count("\n") > 6 * sought.most_rows or len(lines := lines_of(content)) > sought.most_rows + MOST_ARRAYS:
        remedy = "rows. Give a part of it" if sought.is_recording else "points. Thin them out"
        raise InputError(f"{table.source}: more than the limit of {sought.most_rows:,} {remedy}.")
    if sought.is_recording and len(lines) > 2 * FIRST_LINES:
        with suppress(InputError):
            start = _from_lines(Table(table.source, sheet=table.sheet), lines[:FIRST_LINES], sought)
            if whole := with_plain_rest(start, lines):
                return whole
    return _from_lines(table, lines, sought)


def _sheet_tables(source: str, members: dict[str, bytes], sought: Sought) -> list[Table]:
    with _damaged_as(source, "Excel workbook"):
        texts = dict(sheet_texts(members))
    tables, notes = [], []
    for title, content in texts.items():
        try:
            tables.append(_filled(Table(f"{source}, sheet {title}", sheet=title), content, sought))
        except InputError as error:
            rows = [line.split("\t") for line in content.split("\n", 1000)[:1000]]
            if any(len(places_of_numbers(cells)) > 1 or sought.is_header(cells) for cells in rows):
                tables.append(Table(source, sheet=title, fault=error))
            else:
                notes += [Line(0, " ".join(cells)) for cells in rows[:50]]
    for table in tables:
        table.notes += notes
    return tables or [_filled(Table(source), "", sought)]


def _tables(path: Path, data: bytes, sought: Sought) -> list[Table]:
    for what in (what for starts, what in _UNREAD.items() if data.startswith(starts)):
        raise InputError(f"{path}: this is {what}.")
    source = str(path)
    members = _unpacked(source, data, sought.most_bytes) if data.startswith(b"PK\x03\x04") else {}
    if data.startswith(b"\x93NUMPY") or any(name.endswith(".npy") for name in members):
        with _damaged_as(source, "NumPy file"):
            read = partial(npy_content, most_bytes=sought.most_bytes)
            saved = {name[:-4]: read(each) for name, each in members.items() if name.endswith(".npy")}
            return [Table(source, arrays_in(saved or read(data)))]
    if sought.is_recording and (chunks := [each for name, each in members.items() if _IS_WCON.fullmatch(name)]):
        with _damaged_as(source, "WCON file"):
            return [wcon_table(source, [json_content(text_of(source, each)) for each in chunks])]
    if members:
        return _sheet_tables(source, members, sought)
    is_marked = data[126:128] in (b"IM", b"MI") or HDF5 in (data[:8], data[512:520])
    if 0 in data and (is_marked or (path.suffix.lower() == ".mat" and data[:4].count(0) > 2)):
        with _damaged_as(source, "MATLAB file"):
            return [Table(source, matlab_arrays(data, sought))]
    content = text_of(source, data)
    with _damaged_as(source, "JSON file"):
        if isinstance(tree := json_content(content), list | dict):
            is_tracked = sought.is_recording and is_wcon(tree)
            return [wcon_table(source, [tree]) if is_tracked else Table(source, arrays_in(tree, sought.columns))]
    return [_filled(Table(source), content, sought)]


def open_file(path: Path, data: bytes, sought: Sought) -> list[Table]:
    """Return one table, or one for each sheet that holds numbers."""
    check_size(len(data), path, sought.most_bytes)
    return [
        replace(table, sought=sought.columns, most_bytes=sought.most_bytes) for table in _tables(path, data, sought)
    ]
