"""Write a result as CSV, as an Excel workbook or as MATLAB arrays."""

import os
from pathlib import Path

from purcell_fast.arrays import Advance
from purcell_fast.disk import check_output_file, replacing
from purcell_fast.errors import InputError, RunError, named
from purcell_fast.store import export_matlab, export_sheets
from purcell_fast.store.resources import free_disk, size_text
from purcell_fast.store.stored import Stored

# For each suffix: the check of what the format can hold, its writer, and about how many bytes a cell takes.
_FORMATS = {
    ".csv": (None, export_sheets.write_csv, 13),
    ".xlsx": (export_sheets.check_workbook, export_sheets.write_workbook, 10),
    ".mat": (export_matlab.check_arrays, export_matlab.write_arrays, 7),
}


def _check_free(out: Path, overwrite: bool) -> None:
    if os.path.lexists(out) and not overwrite:
        raise InputError(
            f"{named('out')} {out}: a file is there. Add {named('overwrite', True)}, or choose another path."
        )


def check_export(stored: Stored, out: Path, overwrite: bool) -> None:
    """Refuse what can be refused before anything is written."""
    check_output_file(out, "out", tuple(_FORMATS))
    if Path(os.path.realpath(out)).is_relative_to(os.path.realpath(stored.path)):
        raise InputError(f"{named('out')} {out}: that would change the result itself. Choose a path beside it.")
    _check_free(out, overwrite)
    check, _, cell_bytes = _FORMATS[out.suffix.lower()]
    if check:
        check(stored, out)
    needed, free = cell_bytes * stored.rows * len(stored.columns), free_disk(out)
    if needed > free:
        sizes = f"it needs about {size_text(needed)}, but the disk has {size_text(free)} free"
        raise InputError(f"{named('out')} {out}: {sizes}. Write to another disk.")


def export(stored: Stored, out: Path, overwrite: bool, advance: Advance) -> None:
    """Call `check_export` first. The file appears whole or not at all. `advance` is told of the rows done."""
    try:
        with replacing(out) as temporary:
            with temporary.open("wb") as file:
                _FORMATS[out.suffix.lower()][1](stored, file, advance)
            _check_free(out, overwrite)
    except OSError as error:
        raise RunError(f"Could not write {out}: {error.strerror or error}.") from error
