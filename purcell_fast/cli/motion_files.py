"""Save a motion through time, a trace, a replayed path or a gait, without replacing anything else."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from purcell_fast.cli.options import FIGURE_SUFFIXES
from purcell_fast.cli.printing import write_csv, write_json
from purcell_fast.disk import check_output_file, replacing
from purcell_fast.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_TABLE_SUFFIXES = (".csv", ".json", ".parquet")
_BATCH_CELLS = 10**6


def _columns_in(path: Path) -> list[str]:
    from purcell_fast.store.parts import UNREADABLE, open_part

    if path.suffix.lower() == ".parquet":
        try:
            return list(open_part(path).schema.names)
        except UNREADABLE:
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


def write_table(table: "pd.DataFrame", out: Path) -> None:
    with replacing(out) as temporary:
        if out.suffix.lower() == ".parquet":
            table.to_parquet(temporary)
            return
        with temporary.open("w", encoding="utf-8") as file:
            write, size = write_csv if out.suffix.lower() == ".csv" else write_json, _BATCH_CELLS // table.shape[1]
            batches = (table[row : row + size].to_dict("records") for row in range(0, len(table), size))
            write(batches, list(table.columns), file)
