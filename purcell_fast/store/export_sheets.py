"""Tables as CSV or as an Excel workbook, streamed. Arrow spells the cells, a whole column at a time."""

import codecs
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO
from xml.sax.saxutils import escape

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from purcell_fast.arrays import Advance, Columns
from purcell_fast.errors import InputError, named
from purcell_fast.store.stored import Stored
from purcell_fast.swimmers.block import FLAGS
from purcell_fast.text import spreadsheet_text

# Excel's limits. The header takes one row.
SHEET_ROWS, _CELL_LETTERS = 2**20 - 1, 2**15 - 1
_SHEET = "xl/worksheets/sheet1.xml"
_NOT_IN_XML = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]")
_BATCH_ROWS, _BATCH_CELLS = 2**14, 2**18
# More would pass the 2 GiB that a plain zip archive holds in one member.
_MOST_CELLS = 2**25

# Some rows, and their columns.
_Batch = tuple[range, Mapping[str, pa.Array]]


def _batches(stored: Stored, advance: Advance) -> Iterator[_Batch]:
    """Yield rows and their columns, with the gait as its number and with null for NaN."""
    for start in range(0, stored.rows, _BATCH_ROWS):
        rows = range(start, min(start + _BATCH_ROWS, stored.rows))
        gaits = np.arange(rows.start, rows.stop) // stored.sweep.rows_a_gait
        columns = {"gait": gaits, **stored.between(rows, stored.columns[1:])}
        yield rows, {name: pa.array(values, from_pandas=True) for name, values in columns.items()}
        advance(len(rows))


def _joined(*pieces: pa.Array | str) -> pa.Array:
    """Null where any piece is."""
    return pc.binary_join_element_wise(*pieces, "")


def _lines(cells: Sequence[pa.Array | str], separator: str, ending: str) -> memoryview:
    lines = _joined(pc.binary_join_element_wise(*cells, separator, null_handling="replace"), ending)
    return memoryview(lines.buffers()[2])[: pc.sum(pc.binary_length(lines)).as_py()]


def _digits(numbers: pa.Array) -> pa.Array:
    """The fewest that read back as the same float. A whole number keeps its point, and so its type."""
    text = numbers.cast(pa.string())
    return pc.if_else(pc.ascii_is_decimal(pc.ascii_ltrim(text, "-")), _joined(text, ".0"), text)


def write_csv(stored: Stored, file: IO[bytes], advance: Advance) -> None:
    names = [gait.name for gait in stored.sweep.gaits]
    quoted = pa.array(['"' + spreadsheet_text(name).replace('"', '""') + '"' for name in names])

    def cells(name: str, values: pa.Array) -> pa.Array:
        if name == "gait":
            return quoted.take(values)
        return pc.if_else(values, "True", "False") if name in FLAGS else _digits(values)

    # Without the mark, Excel takes the file to be in the local code page.
    file.write(b"" if all(map(str.isascii, names)) else codecs.BOM_UTF8)
    file.write(f"{','.join(stored.columns)}\n".encode())
    for _, columns in _batches(stored, advance):
        file.write(_lines([cells(name, values) for name, values in columns.items()], ",", "\n"))


def check_workbook(stored: Stored, out: Path) -> None:
    cause = None
    if stored.rows > SHEET_ROWS:
        cause = f"a sheet holds {SHEET_ROWS:,} rows, and the result has {stored.rows:,}"
    elif any(len(gait.name) > _CELL_LETTERS or _NOT_IN_XML.search(gait.name) for gait in stored.sweep.gaits):
        cause = "a cell cannot hold a gait's name, which is too long or has a control character"
    if cause:
        raise InputError(f"{named('out')} {out}: {cause}. Export to .csv or .mat.")


def _empty_workbook(title: str, columns: Sequence[str]) -> zipfile.ZipFile:
    from openpyxl import Workbook

    book, saved = Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "A2"
    sheet.append(list(columns))
    for cell in sheet[1]:
        sheet.column_dimensions[cell.coordinate[:-1]].width = max(len(str(cell.value)) + 2, 13)
    book.save(saved)
    return zipfile.ZipFile(saved)


def _write_rows(batches: Iterable[_Batch], gaits: Sequence[str], letters: Sequence[str], sheet: IO[bytes]) -> None:
    opening, closing = ' t="inlineStr"><is><t xml:space="preserve">', "</t></is></c>"
    names = pa.array([opening + escape(gait) + closing for gait in gaits])

    def contents(name: str, values: pa.Array) -> pa.Array:
        if name == "gait":
            return names.take(values)
        if name in FLAGS:
            return pc.if_else(values, ' t="b"><v>1</v></c>', ' t="b"><v>0</v></c>')
        # Excel has no infinity. pandas writes it as text too.
        text, finite = _digits(values), pc.is_finite(values)
        numbers = _joined("><v>", text, "</v></c>")
        return numbers if finite.false_count == 0 else pc.if_else(finite, numbers, _joined(opening, text, closing))

    for rows, columns in batches:
        line = pa.array(np.arange(rows.start, rows.stop) + 2).cast(pa.string())
        places = zip(letters, columns.items(), strict=True)
        cells = [_joined(f'<c r="{letter}', line, '"', contents(*column)) for letter, column in places]
        sheet.write(_lines([_joined('<row r="', line, '">'), *cells], "", "</row>"))


def _write_sheet(
    file: IO[bytes], title: str, columns: Sequence[str], rows: int, batches: Iterable[_Batch], gaits: Sequence[str] = ()
) -> None:
    """openpyxl makes the workbook, but not the rows: it would round each number to 16 of its 17 digits."""
    from openpyxl.utils import get_column_letter

    letters = [get_column_letter(number + 1) for number in range(len(columns))]
    with (
        _empty_workbook(title, columns) as empty,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
    ):
        for name in empty.namelist():
            if name != _SHEET:
                book.writestr(name, empty.read(name))
        head, end, tail = empty.read(_SHEET).decode().partition("</sheetData>")
        with book.open(_SHEET, "w") as sheet:
            sheet.write(head.replace(f'"A1:{letters[-1]}1"', f'"A1:{letters[-1]}{rows + 1}"').encode())
            _write_rows(batches, gaits, letters, sheet)
            sheet.write((end + tail).encode())


def write_workbook(stored: Stored, file: IO[bytes], advance: Advance) -> None:
    gaits = [gait.name for gait in stored.sweep.gaits]
    _write_sheet(file, "strokes", stored.columns, stored.rows, _batches(stored, advance), gaits)


def write_numbers(columns: Columns, title: str, file: IO[bytes]) -> None:
    """Columns of numbers, as a workbook's only sheet."""
    count, size = len(next(iter(columns.values()))), _BATCH_CELLS // len(columns)
    if count > (most := min(SHEET_ROWS, _MOST_CELLS // len(columns))):
        cause = f"a sheet of {len(columns)} columns may have {most:,} rows, and this {title} has {count:,}"
        raise InputError(f"{named('out')}: {cause}. Save it as .csv, .mat or .parquet.")
    arrays = {name: pa.array(values, from_pandas=True) for name, values in columns.items()}
    runs = (range(first, min(first + size, count)) for first in range(0, count, size))
    batches = ((run, {name: array[run.start : run.stop] for name, array in arrays.items()}) for run in runs)
    _write_sheet(file, title, list(columns), count, batches)
