"""Print records as a table for people, or as CSV or JSON at full precision. Needs no pandas."""

import csv
import itertools
import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TextIO

from purcell_fast.cli.options import Format
from purcell_fast.text import printable, spreadsheet_text

if TYPE_CHECKING:
    import pandas as pd

Record = Mapping[Any, object]

_BATCH_ROWS = 20_000


def _is_missing(value: object) -> bool:
    return value is None or (isinstance(value, float) and not math.isfinite(value))


def for_people(record: Record, name: str, digits: int = 7) -> str:
    value = record[name]
    if _is_missing(value):
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ",".join(f"{each:.{digits}g}" for each in value)
    if not isinstance(value, float):
        return printable(str(value))
    if name.startswith("gain_"):
        return f"{value:+.2%}"
    if name == "efficiency" or (name == "value" and record.get("objective") == "efficiency"):
        return f"{100 * value + 0:.{digits}g} %"
    return f"{value + 0:.{digits}g}"


def _print_table(batches: Iterable[Sequence[Record]], columns: Sequence[str], digits: int, if_empty: str) -> None:
    widths: list[int] = []
    for batch in filter(None, batches):
        rows = [[for_people(record, name, digits) for name in columns] for record in batch]
        rows = rows if widths else [list(columns), *rows]
        widths = widths or [max(map(len, cells)) for cells in zip(*rows, strict=True)]
        print("\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows))
    if not widths:
        print(if_empty)


def write_csv(batches: Iterable[Sequence[Record]], columns: Sequence[str], file: TextIO) -> None:
    def cell(value: object) -> object:
        value = ",".join(map(repr, value)) if isinstance(value, list) else value
        return spreadsheet_text(value) if isinstance(value, str) else "" if _is_missing(value) else value

    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(columns)
    for batch in batches:
        writer.writerows([cell(record[name]) for name in columns] for record in batch)


def write_json(batches: Iterable[Sequence[Record]], columns: Sequence[str], file: TextIO) -> None:
    separator = "[\n"
    for batch in batches:
        for record in batch:
            fields = {name: None if _is_missing(record[name]) else record[name] for name in columns}
            file.write(separator + json.dumps(fields))
            separator = ",\n"
    file.write("[]\n" if separator == "[\n" else "\n]\n")


def print_batches(
    batches: Iterable[Sequence[Record]], columns: Sequence[str], form: Format, if_empty: str = "", digits: int = 7
) -> None:
    if form == Format.table:
        _print_table(batches, columns, digits, if_empty)
        return
    # Bad input shows when the first batch is made, and must find nothing printed.
    remaining = iter(batches)
    first: Sequence[Record] = next(remaining, [])
    (write_csv if form == Format.csv else write_json)(itertools.chain([first], remaining), columns, sys.stdout)


def print_frames(frames: Iterable["pd.DataFrame"], form: Format, if_empty: str = "", digits: int = 7) -> None:
    """Print the pieces of one table. There must be a first, which may be empty."""
    rest = iter(frames)
    first = next(rest)
    frames, columns = itertools.chain([first], rest), list(first.columns)
    slices = (frame[row : row + _BATCH_ROWS] for frame in frames for row in range(0, len(frame), _BATCH_ROWS))
    print_batches((rows.to_dict("records") for rows in slices), columns, form, if_empty, digits)


def print_lines(lines: Mapping[str, str], file: TextIO | None = None) -> None:
    for name, text in lines.items():
        print(f"{name:<{max(11, *map(len, lines))}} {printable(text)}", file=file, flush=True)


def print_notes(notes: Iterable[str | None]) -> None:
    for note in filter(None, notes):
        print(printable(note), file=sys.stderr)


def print_record(record: Record, form: Format, digits: int = 7) -> None:
    if form == Format.table:
        print_lines({name: for_people(record, name, digits) for name in record})
    else:
        print_batches([[record]], list(record), form)
