"""What stands at a result's path: a whole result, sweeps on their way there, or both."""

from pathlib import Path
from typing import NamedTuple

from purcell_fast import visibility
from purcell_fast.arrays import Record
from purcell_fast.errors import InputError
from purcell_fast.inputs.sweep import Sweep
from purcell_fast.store import parts
from purcell_fast.store.plan import numerics
from purcell_fast.store.stored import Stored, check_format, sweep_from_record
from purcell_fast.store.workspace import Workspace


class Status(NamedTuple):
    finished: bool
    header: Record
    sweep: Sweep | None  # None when an unfinished sweep has an axis too long for its metadata
    files: list[Path]

    @property
    def parts(self) -> int:
        return parts.part_count(self.header)

    @property
    def rows_done(self) -> int:
        size, rows = int(self.header["chunk_rows"]), int(self.header["rows"])
        matches = (parts.PART_NAME.fullmatch(file.name) for file in self.files)
        return rows if self.finished else sum(min(size, rows - int(match[1]) * size) for match in matches if match)

    @property
    def can_resume(self) -> bool:
        return str(self.header["versions"]["numerics"]) == numerics()


def statuses(path: Path) -> list[Status]:
    """The finished result comes first."""
    workspace, found = Workspace(path), []
    unfinished = workspace.unfinished()
    if visibility.exists(path) or not unfinished:
        stored = Stored(path).check()
        found.append(Status(True, stored.header, stored.sweep, stored.files))
    for header in unfinished:
        check_format(path, header)
        try:
            sweep = sweep_from_record(header["sweep"], None)
        except InputError:
            sweep = None
        found.append(Status(False, header, sweep, workspace.finished_parts(header["identity"])))
    return found
