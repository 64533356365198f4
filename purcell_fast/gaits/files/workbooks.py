"""Excel workbooks, whose sheets are read as tables of text."""

import datetime
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing

from purcell_fast.errors import InputError
from purcell_fast.gaits.files.archives import damaged_as, repacked
from purcell_fast.gaits.files.cells import LOOKAHEAD, count_numbers
from purcell_fast.gaits.files.choosing import Wanted, as_wanted, listed, names_a_gait, option
from purcell_fast.gaits.limits import MAX_POINTS

Sheet = list[list[str]]

_MOST_CELLS = 50 * MAX_POINTS
# A formula that no spreadsheet program has worked out yet, as libraries write them.
_NO_RESULT = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f\b[^<>]*>[^<>]*</f>(?:<v ?/>|<v></v>|</c>)')


def _text(value: object, number_format: str | None) -> str:
    if isinstance(value, datetime.timedelta):
        return repr(value.total_seconds())
    if isinstance(value, int | float) and re.search("(?i)[°º]|deg", number_format or ""):
        return f"{value}°"
    return "" if value is None else " ".join(str(value).replace('"', "").split())


def _rows(source: str, members: dict[str, bytes], results: bool) -> Iterator[tuple[str, list[str]]]:
    """Yield each row with its sheet's title. Without `results`, a formula stands as it was typed."""
    from openpyxl import load_workbook

    cells = 0
    with closing(load_workbook(repacked(members), read_only=True, data_only=results, keep_links=False)) as book:
        for sheet in book.worksheets:
            # Some programs record a sheet's extent wrongly, which would cut its rows off.
            sheet.reset_dimensions()
            for row in sheet.iter_rows():
                cells += len(row) + 8
                if cells > _MOST_CELLS:
                    raise InputError(f"{source}: more than the limit of {_MOST_CELLS:,} cells. Save only the gait.")
                yield sheet.title, ["" if cell.value is None else _text(cell.value, cell.number_format) for cell in row]


def _sheets(source: str, members: dict[str, bytes]) -> dict[str, Sheet]:
    sheets: dict[str, Sheet] = {}
    # It warns of styles and extensions that we do not read. `catch_warnings` is not safe beside other threads.
    warnings.filterwarnings("ignore", module=r"openpyxl\.(reader|styles|worksheet\._reader)")
    with damaged_as(source, "Excel workbook"):
        # Entities would let a small file unfold into a large one.
        if any(b"<!ENTITY" in content.replace(b"\0", b"") for content in members.values()):
            raise ValueError("it defines XML entities")
        rows = list(_rows(source, members, results=True))
        if any(map(_NO_RESULT.search, members.values())):
            for (_, cells), (_, typed) in zip(rows, _rows(source, members, results=False), strict=True):
                cells[:] = [
                    cell or (formula and "=(not calculated)") for cell, formula in zip(cells, typed, strict=True)
                ]
    for title, cells in rows:
        sheets.setdefault(title, []).append(cells)
    return sheets


def _asked_sheet(source: str, sheets: Mapping[str, Sheet], wanted: Wanted) -> tuple[str | None, Wanted]:
    """Split names such as Sheet2!phi1, as a formula would write them."""
    parts = [str(item).rpartition("!") for item in wanted]
    asked = {title.strip("'").casefold() for title, _, _ in parts if title}
    if not asked:
        return None, wanted
    titles = [title for title in sheets if {title.casefold()} == asked]
    if not titles:
        raise InputError(f"{source}: both angles must be on one of its sheets, which are {listed(list(sheets))}.")
    return titles[0], as_wanted([name for _, _, name in parts])


def chosen_sheet(source: str, members: dict[str, bytes], wanted: Wanted) -> tuple[str, str, list[str], Wanted]:
    """Return the gait's sheet: its title, its text with tabs, the words on sheets of notes, and the wanted columns."""
    sheets = _sheets(source, members)
    title, wanted = _asked_sheet(source, sheets, wanted)
    heads = {title: rows[: 2 * LOOKAHEAD] for title, rows in sheets.items()}
    tables = [title for title, rows in heads.items() if any(count_numbers(cells) > 1 for cells in rows)]
    named = [title for title in tables if any(names_a_gait(cells, wanted) for cells in heads[title][:50])]
    titles = [title] if title else named or tables or list(sheets)[:1]
    if not titles:
        raise InputError(f"{source}: too few points: the workbook is empty.")
    if len(titles) > 1:
        example = ",".join(f"{titles[0]}!{item}" for item in wanted or "AB")
        raise InputError(
            f"{source}: the gait may be on any of the sheets {listed(titles)}. Pick the sheet and its two angles, "
            f"by name or by position from 1, with {option('columns', example)}."
        )
    notes = [" ".join(cells) for title, rows in heads.items() if title not in tables + titles for cells in rows[:50]]
    return titles[0], "\n".join(map("\t".join, sheets[titles[0]])), notes, wanted
