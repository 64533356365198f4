"""Excel workbooks, whose sheets become text with tabs between the cells."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator

_MOST_CELLS = 10_000_000
_FORMULA = re.compile(rb'<c r="([A-Z]+)(\d+)"([^<>]*)><f\b[^<>]*(?:/>|>([^<>]*)</f>)(?:<v>([^<>]*)</v>)?')
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]{1,3})(\d+):([A-Z]{1,3})\d+"')


def _text(value: object, number_format: str | None) -> str:
    if isinstance(value, datetime.timedelta):
        return repr(value.total_seconds())
    if isinstance(value, int | float) and re.search("(?i)[°º]|deg", number_format or ""):
        return f"{value}°"
    return " ".join(str(value).replace('"', "").split())


def _add_what_cells_do_not_show(rows: list[list[str]], xml: bytes) -> None:
    """openpyxl's fast mode tells neither which cells are merged, nor a formula together with its result."""
    from openpyxl.utils import column_index_from_string as column_number

    def put(row: bytes, first: bytes, last: bytes, text: str | None = None) -> None:
        start, stop = column_number(first.decode()) - 1, column_number(last.decode())
        cells = rows[int(row) - 1] if int(row) <= len(rows) else []
        if start < len(cells) and (text or not re.match(r"[-.\d]*°?$", cells[start])):
            cells[start:stop] = [text or cells[start]] * min(stop - start, 1000)

    for first, row, last in _MERGED.findall(xml)[:1000]:
        put(row, first, last)
    formulas = [each for each in _FORMULA.findall(xml) if b't="str"' not in each[2]]
    # Libraries save a formula with no result, or with 0, and leave the rest to a spreadsheet program.
    is_stale = len(formulas) > 1 and all(result in (b"", b"0") for *_, result in formulas)
    for column, row, _, formula, result in formulas:
        if re.fullmatch(rb"[\w.]+\((?:\d+,)?\$?%b\$?\d+:\$?%b\$?\d+\)" % (column, column), formula):
            put(row, column, column, "total")
        elif is_stale or not result:
            put(row, column, column, "=(not calculated)")


def sheet_texts(members: dict[str, bytes]) -> Iterator[tuple[str, str]]:
    from openpyxl import load_workbook

    # It warns of styles and extensions that we do not read. `catch_warnings` is not safe beside other threads.
    warnings.filterwarnings("ignore", module=r"openpyxl\.(reader|styles|worksheet\._reader)")
    # Entities would let a small file unfold into a large one.
    if any(b"<!ENTITY" in content.replace(b"\0", b"") for content in members.values()):
        raise ValueError("it defines XML entities")
    # The sizes that this archive declares are true.
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    count = 0
    for sheet in load_workbook(file, read_only=True, data_only=True, keep_links=False).worksheets:
        # Some programs record a sheet's extent wrongly, which would cut its rows off.
        sheet.reset_dimensions()
        rows = []
        for row in sheet.iter_rows():
            rows.append(["" if cell.value is None else _text(cell.value, cell.number_format) for cell in row])
            # One long text may stand in many cells.
            if (count := count + len(row) + 8 + sum(map(len, rows[-1])) // 32) > _MOST_CELLS:
                raise ValueError(f"more than the limit of {_MOST_CELLS:,} cells")
        _add_what_cells_do_not_show(rows, members[vars(sheet)["_worksheet_path"]])
        yield sheet.title, "\n".join(map("\t".join, rows))
