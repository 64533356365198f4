"""The command that hands a result to other programs."""

from pathlib import Path
from typing import Annotated

from typer import Option

from purcell_fast.cli.options import Format, Output, Quiet, Result
from purcell_fast.cli.printing import print_lines, print_record


def export(
    path: Result,
    out: Annotated[Path, Option(metavar="FILE", help="A .csv, .xlsx or .mat file.")],
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a file that is already there.")] = False,
    form: Output = Format.table,
    quiet: Quiet = False,
) -> None:
    """Write a result as CSV, as an Excel workbook, or as MATLAB arrays shaped by the axes."""
    from purcell_fast.runner.progress import progress_meter
    from purcell_fast.store import export as exporting
    from purcell_fast.store.resources import size_text
    from purcell_fast.store.stored import Stored, as_path

    stored, out = Stored(as_path(path)).check(), as_path(out)
    exporting.check_export(stored, out, overwrite)
    with progress_meter("Exporting", stored.rows, 0, not quiet) as advance:
        exporting.export(stored, out, overwrite, advance)
    size = out.stat().st_size
    if form == Format.table:
        print_lines({"rows": f"{stored.rows:,}", "size": size_text(size), "path": str(out)})
    else:
        print_record({"rows": stored.rows, "bytes": size, "path": str(out)}, form)
