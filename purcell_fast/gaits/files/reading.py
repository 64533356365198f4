"""Tell a gait file's format by its content, and read it. docs/gaits.md lists the forms."""

from pathlib import Path

from purcell_fast import text
from purcell_fast.arrays import Record
from purcell_fast.errors import InputError
from purcell_fast.gaits.files import serial
from purcell_fast.gaits.files.archives import unpacked
from purcell_fast.gaits.files.cells import LOOKAHEAD, Line, find_separator, lines_of
from purcell_fast.gaits.files.choosing import Wanted, as_wanted
from purcell_fast.gaits.files.layouts import find_table
from purcell_fast.gaits.files.matlab import matlab_variables
from purcell_fast.gaits.files.matlab_formats import HDF5
from purcell_fast.gaits.files.numpy_files import numpy_variables
from purcell_fast.gaits.files.tables import Table, from_table
from purcell_fast.gaits.files.variables import from_variables
from purcell_fast.gaits.files.workbooks import chosen_sheet
from purcell_fast.gaits.limits import MAX_POINTS

_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as .xlsx or CSV",
    b"# Created by Octave": "Octave's own text format. Save it with -v7, or as CSV",
    b"\x80\x04\x95": "a pickle, which could run code. Save the angles with numpy.save, or as CSV",
    b"\x80\x05\x95": "a pickle, which could run code. Save the angles with numpy.save, or as CSV",
}


def _too_many(source: str) -> InputError:
    return InputError(f"{source}: more than the limit of {MAX_POINTS:,} points. Thin them out.")


def _lines(source: str, content: str) -> list[Line]:
    if content.count("\n") > 6 * MAX_POINTS or len(lines := lines_of(content)) > MAX_POINTS + LOOKAHEAD:
        raise _too_many(source)
    return lines


def _read_table(table: Table, degrees: bool | None) -> tuple[Record, str]:
    if len(table.rows) > MAX_POINTS:
        raise _too_many(table.source)
    return from_table(table, degrees)


def _read_text(source: str, content: str, degrees: bool | None, wanted: Wanted) -> tuple[Record, str]:
    lines = serial.without_stamps(_lines(source, content))
    if not (table := serial.labelled_table(source, lines, wanted)):
        lines = serial.without_tag(source, serial.without_brackets(lines))
        table = find_table(source, lines, find_separator(lines), wanted)
    return _read_table(table, degrees)


def _read_archive(source: str, data: bytes, degrees: bool | None, wanted: Wanted) -> tuple[Record, str]:
    members = unpacked(source, data)
    if any(name.endswith(".npy") for name in members):
        return from_variables(source, numpy_variables(source, members), degrees, wanted)
    if "[Content_Types].xml" not in members:
        raise InputError(f"{source}: an archive, but no Excel workbook or .npz file. Save it as .xlsx or CSV.")
    title, content, notes, wanted = chosen_sheet(source, members, wanted)
    source = f"{source}, sheet {title}"
    lines = _lines(source, content)
    # A log or a CSV file that was pasted in stands in the first column alone.
    if any("\t" in line.text.strip() for line in lines):
        table = find_table(source, lines, "\t", wanted)
        table.notes += [Line(1, note, True) for note in notes]
        record, origin = _read_table(table, degrees)
    else:
        record, origin = _read_text(source, content, degrees, wanted)
    return record, f"sheet {title}, {origin}"


def _is_matlab(path: Path, data: bytes) -> bool:
    is_marked = data[126:128] in (b"IM", b"MI") or HDF5 in (data[:8], data[512:520])
    return b"\0" in data and (is_marked or (path.suffix.lower() == ".mat" and data[:4].count(0) > 2))


def read_gait(path: Path, data: bytes, degrees: bool | None, columns: object) -> tuple[Record, str]:
    """Return the arguments of `Gait.polygon` or `Gait.fourier`, and in words which columns and unit were taken."""
    source, wanted = str(path), as_wanted(columns)
    text.check_size(data, path)
    for start, what in _UNREAD.items():
        if data.startswith(start):
            raise InputError(f"{source}: this is {what}.")
    if data.startswith(b"PK\x03\x04"):
        return _read_archive(source, data, degrees, wanted)
    if data.startswith(b"\x93NUMPY"):
        return from_variables(source, numpy_variables(source, {"array.npy": data}), degrees, wanted)
    if _is_matlab(path, data):
        return from_variables(source, matlab_variables(source, data, wanted), degrees, wanted)
    return _read_text(source, text.decode(data, path, fallback="cp1252"), degrees, wanted)
