"""The working folder beside an output, and the moves that turn it into the result.

OUT.partial/
    <identity>/sweep.json    what is being computed
    <identity>/parts/        finished parts; this folder becomes OUT
    replaced.result          the old OUT, for the moment of the swap
"""

import itertools
import json
import os
import re
import shutil
from contextlib import suppress
from pathlib import Path

from purcell_fast import visibility
from purcell_fast.arrays import Record
from purcell_fast.disk import is_litter, remove_if_empty, remove_litter, replacing, sync_folder
from purcell_fast.errors import InputError, RunError, named
from purcell_fast.store import parts, seal
from purcell_fast.store.plan import Plan
from purcell_fast.store.reading import Part
from purcell_fast.store.stored import NotAResult, Stored, working_folder

_IDENTITY = re.compile(r"[0-9a-f]{16}")
_TEMPORARY = re.compile(r"\.?[0-9a-f]{32}\.(tmp|json)")
_NOTE_FIELDS = {"format", "sweep", "versions", *parts.PART_FIELDS}


def refusal(path: Path, cause: str) -> InputError:
    return InputError(f"{named('path')} {path}: {cause}")


def _digest(header: Record) -> int:
    return seal.digest(json.dumps(header).encode())


def _read_note(path: Path) -> Record | None:
    """Return None if it is damaged. Notes of the first release have no digest."""
    try:
        header: Record = json.loads(path.read_bytes())
        expected = header.pop("digest", None)
        return header if expected in (None, _digest(header)) and set(header) == _NOTE_FIELDS else None
    except (ValueError, TypeError, AttributeError):
        return None


def _remove_ours(folder: Path) -> None:
    """Delete our own files, by name, and then the folder if that has emptied it."""
    if not folder.is_dir():
        return
    for path in folder.iterdir():
        if parts.PART_NAME.fullmatch(path.name) or _TEMPORARY.fullmatch(path.name) or path.name == "sweep.json":
            path.unlink(missing_ok=True)
    remove_if_empty(folder)


def existing_result(path: Path) -> Stored | None:
    """Return what stands at `path`, and refuse anything that is not ours."""
    if not visibility.exists(path):
        return None
    if path.is_dir() and all(map(is_litter, path.iterdir())):
        raise refusal(path, f"this is a folder of yours. Name the result too, as in {path}/grid.parquet.")
    try:
        return Stored(path)
    except NotAResult as error:
        raise InputError(f"{named('path')} {error} It is never overwritten: move it, or choose another path.") from None


def check_replaceable(old: Stored) -> None:
    if not old.path.is_dir():
        return
    for path in sorted(itertools.filterfalse(is_litter, old.path.iterdir())):
        ours = path in old.found and path.is_file()
        with suppress(*parts.UNREADABLE):
            ours = ours and (Part(path).header or {}).get("sweep") == old.header.get("sweep")
        if not ours:
            raise refusal(old.path, f"{path.name} in it is not part of the result. Move that away first.")


class Workspace:
    def __init__(self, output: Path) -> None:
        self.output = Path(os.path.realpath(output))
        self.root = working_folder(output)
        self._replaced = self.root / "replaced.result"

    def parts_folder(self, identity: str) -> Path:
        return self.root / identity / "parts"

    def finished_parts(self, identity: str) -> list[Path]:
        return sorted(self.parts_folder(identity).glob("part-*.parquet"))

    def finished_bytes(self, identity: str) -> int:
        size = 0
        for part in self.finished_parts(identity):
            # A listing may be out of date.
            with suppress(FileNotFoundError):
                size += part.stat().st_size
        return size

    def identities(self) -> list[str]:
        return sorted(path.name for path in self.root.glob("*") if _IDENTITY.fullmatch(path.name))

    def unfinished(self) -> list[Record]:
        """The header of each sweep that was begun here."""
        headers = []
        for identity in self.identities():
            note = self.root / identity / "sweep.json"
            with suppress(OSError):
                if (header := _read_note(note)) is None:
                    raise InputError(f"{note} is damaged. Run the unfinished sweep's command again to carry on.")
                headers.append(header)
        return headers

    def recover(self) -> None:
        """Undo or complete a swap that a kill cut in two."""
        if self._replaced.exists() and not self.output.exists():
            os.replace(self._replaced, self.output)
        elif self._replaced.is_dir():
            _remove_ours(self._replaced)
        else:
            self._replaced.unlink(missing_ok=True)

    def begin(self, plan: Plan) -> Path:
        folder = self.parts_folder(plan.identity)
        folder.mkdir(parents=True, exist_ok=True)
        for path in folder.parent.iterdir():
            if _TEMPORARY.fullmatch(path.name):
                path.unlink(missing_ok=True)
        header = parts.header_for(plan, 0)
        with replacing(folder.parent / "sweep.json") as temporary:
            temporary.write_text(json.dumps(header | {"digest": _digest(header)}))
        return folder

    def adopt(self, old: Stored, folder: Path) -> None:
        """Take over the parts of a damaged result. Each is checked before it counts."""
        for path in old.found if old.path.is_dir() else []:
            try:
                os.link(path, folder / path.name)
            except FileExistsError:
                continue
            except OSError:
                shutil.copyfile(path, folder / path.name)

    def discard(self, identity: str) -> None:
        _remove_ours(self.parts_folder(identity))
        _remove_ours(self.root / identity)

    def discard_if_empty(self, identity: str) -> None:
        """A listing may miss what workers have just written, but a folder that holds it refuses to go."""
        remove_if_empty(self.parts_folder(identity))
        if not self.parts_folder(identity).exists():
            _remove_ours(self.root / identity)

    def await_parts(self, plan: Plan, seconds: float) -> None:
        """Parts that other machines wrote may take that long to show here."""
        folder = self.parts_folder(plan.identity)
        names = {parts.part_name(number, plan.chunks) for number in range(plan.chunks)}
        listed = visibility.comes_true(lambda: names <= visibility.names_in(folder), "the workers' parts", seconds)
        if not listed or not all(visibility.exists(folder / name) for name in names):
            raise RunError(f"Parts were removed from {folder} during the run. Run the same command again.")

    def publish(self, plan: Plan) -> None:
        """Call `await_parts` first."""
        folder = self.parts_folder(plan.identity)
        remove_litter(folder)
        new = folder if plan.chunks > 1 else folder / parts.part_name(0, 1)
        # A rename cannot replace a folder, nor a file by a folder.
        if self.output.is_dir() or (self.output.exists() and new.is_dir()):
            os.replace(self.output, self._replaced)
        try:
            os.replace(new, self.output)
            sync_folder(self.output.parent)
        finally:
            self.recover()
        self.discard(plan.identity)
