"""What stands at a result's path: a whole result, sweeps on their way there, or both."""

from pathlib import Path
from typing import Any, NamedTuple

from purcell_fast._errors import InputError
from purcell_fast.engine import parts
from purcell_fast.engine.description import Sweep, numerics
from purcell_fast.engine.stored import Stored, check_format, sweep_from_record
from purcell_fast.engine.workspace import Workspace


class Status(NamedTuple):
    finished: bool
    header: dict[str, Any]
    sweep: Sweep | None  # None when an unfinished sweep has an axis too long for its metadata
    files: list[Path]

    @property
    def parts(self) -> int:
        return parts.part_count(self.header)

    @property
    def rows_done(self) -> int:
        size, rows = self.header["chunk_rows"], self.header["rows"]
        matches = (parts.PART_NAME.fullmatch(file.name) for file in self.files)
        return rows if self.finished else sum(min(size, rows - int(match[1]) * size) for match in matches if match)

    @property
    def can_resume(self) -> bool:
        return self.header["versions"]["numerics"] == numerics()


def statuses(path: Path) -> list[Status]:
    """The finished result comes first."""
    workspace, found = Workspace(path), []
    unfinished = workspace.unfinished()
    if path.exists() or not unfinished:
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
