"""Save a motion through time, a trace, a replayed path or a gait, without replacing anything else."""

import json
import re
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from purcell_fast.cli.options import FIGURE_SUFFIXES
from purcell_fast.cli.printing import write_csv, write_json
from purcell_fast.disk import check_output_file, replacing
from purcell_fast.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from purcell_fast.arrays import Columns

_TABLE_SUFFIXES = (".csv", ".json", ".parquet", ".mat", ".xlsx")
TABLE_FORMS = f"{', '.join(_TABLE_SUFFIXES[:-1])} or {_TABLE_SUFFIXES[-1]}"
_BATCH_CELLS = 10**6
# The variable of a MAT-file that holds the table's inputs and totals, as JSON.
_PROVENANCE = "provenance"


def _names_in_binary(path: Path) -> list[str]:
    """A workbook with more sheets than one holds work of the user's own."""
    if path.suffix.lower() == ".parquet":
        from purcell_fast.store.parts import open_part

        return list(open_part(path).schema.names)
    if path.suffix.lower() == ".mat":
        from scipy.io import whosmat

        return [name for name, *_ in whosmat(path) if name != _PROVENANCE]
    from openpyxl import load_workbook

    with closing(load_workbook(path, read_only=True)) as book:
        header = next(book.worksheets[0].iter_rows(values_only=True))
        return list(map(str, header)) if len(book.sheetnames) == 1 else []


def _columns_in(path: Path) -> list[str]:
    if path.suffix.lower() not in (".csv", ".json"):
        try:
            return _names_in_binary(path)
        # Each library fails in many ways on a file that is not its own, and all mean that it is not ours.
        except Exception:
            return []
    with path.open(encoding="utf-8", errors="replace") as file:
        first, second = file.readline(2**16), file.readline(2**16)
    return first.strip().split(",") if path.suffix.lower() == ".csv" else re.findall(r'"([^"]*)":', second)


def check_table_output(out: Path, overwrite: bool, kind: str, is_ours: Callable[[list[str]], bool]) -> None:
    """A robot's log may share some of our columns, so `is_ours` must match all of them, in order."""
    check_output_file(out, "out", _TABLE_SUFFIXES)
    if out.exists() and not overwrite and not is_ours(_columns_in(out)):
        raise InputError(f"--out {out}: a file that is no {kind} is there. Add --overwrite, or choose another path.")


def check_gait_output(out: Path, overwrite: bool, command: str) -> None:
    from purcell_fast.gaits.writing import SUFFIXES, is_written_by

    check_output_file(out, "out", SUFFIXES)
    if out.exists() and not overwrite and not is_written_by(command, out):
        raise InputError(f"--out {out}: a file of yours is there. Add --overwrite, or choose another path.")


def check_pictures(plot: Path | None, animate: Path | None) -> None:
    for option, path, suffixes in (("plot", plot, FIGURE_SUFFIXES), ("animate", animate, (".gif",))):
        if path:
            check_output_file(path, option, suffixes)


def _arrays(table: "pd.DataFrame") -> "Columns":
    return {str(name): table[name].to_numpy(float) for name in table}


def _write_text(table: "pd.DataFrame", path: Path, suffix: str) -> None:
    with path.open("w", encoding="utf-8") as file:
        write, size = write_csv if suffix == ".csv" else write_json, _BATCH_CELLS // table.shape[1]
        batches = (table[row : row + size].to_dict("records") for row in range(0, len(table), size))
        write(batches, list(table.columns), file)


def write_table(table: "pd.DataFrame", out: Path, kind: str) -> None:
    suffix = out.suffix.lower()
    with replacing(out) as temporary:
        if suffix == ".parquet":
            table.to_parquet(temporary)
        elif suffix == ".mat":
            from scipy.io import savemat

            with temporary.open("wb") as file:
                savemat(file, {**_arrays(table), _PROVENANCE: json.dumps(table.attrs)}, oned_as="column")
        elif suffix == ".xlsx":
            from purcell_fast.store.export_sheets import write_numbers

            with temporary.open("wb") as file:
                write_numbers(_arrays(table), kind, file)
        else:
            _write_text(table, temporary, suffix)
