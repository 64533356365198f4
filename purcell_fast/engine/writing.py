"""Run a sweep to disk: check, resume, compute, publish."""

import os
import warnings
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from purcell_fast._errors import InputError, RunError
from purcell_fast._files import check_writable
from purcell_fast.engine import parts
from purcell_fast.engine.description import Gaits, Sweep
from purcell_fast.engine.locking import locked
from purcell_fast.engine.progress import notices, progress_meter
from purcell_fast.engine.resources import check_description, check_disk, size_text
from purcell_fast.engine.stored import Stored, as_path
from purcell_fast.engine.tally import Tally
from purcell_fast.engine.values import as_count
from purcell_fast.engine.workspace import Workspace, check_replaceable, existing_result

_OTHER_FORMATS = (
    ".csv",
    ".tsv",
    ".txt",
    ".json",
    ".toml",
    ".xlsx",
    ".mat",
    ".npy",
    ".npz",
    ".h5",
    ".png",
    ".pdf",
    ".svg",
)


@dataclass
class Outcome:
    tally: Tally = field(default_factory=Tally)
    kept_rows: int = 0  # found finished, and not computed again
    already_there: bool = False


def as_threads(threads: Any) -> int | None:
    return None if threads is None else as_count("--threads", threads, 1, 2**16)


def _old_result(sweep: Sweep, path: Path, overwrite: bool) -> Stored | None:
    old = existing_result(path)
    if old and overwrite:
        check_replaceable(old)
    elif old and (old.header["format"] > parts.FORMAT or old.header["sweep"] != sweep.record):
        raise InputError(f"--out {path}: a different result is there. Add --overwrite, or choose another path.")
    return old


def check_request(sweep: Sweep, path: Path, overwrite: bool, scheduler: Any) -> None:
    """Refuse what can be refused before anything is written."""
    if scheduler is not None:
        from purcell_fast.engine.cluster import require_dask

        require_dask(scheduler)
    if path.suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"--out {path}: a result is Parquet. Name it {path.stem}.parquet, and convert it with pandas.")
    check_description(sweep)
    old = _old_result(sweep, path, overwrite)
    if old is None or overwrite:
        check_writable(path, "--out")
        workspace = Workspace(path)
        if workspace.root.is_file():
            raise InputError(f"--out {path}: the file {workspace.root.name} stands where the work goes. Move it.")
        check_disk(sweep, path, sum(part.stat().st_size for part in workspace.finished_parts(sweep.identity)))


def _verify(sweep: Sweep, files: dict[int, Path], identity: str, progress: bool) -> tuple[Outcome, set[int]]:
    """Read parts back. Return what the sound ones hold, and their numbers."""
    from purcell_fast.engine.chunks import tally_chunk

    outcome, sound = Outcome(), set()
    total = sum(len(sweep.chunk(number)) for number in files)
    with progress_meter("Checking", total, 0, progress and bool(files)) as advance:
        for number, path in files.items():
            table = parts.read_sound_part(path, identity, number)
            if table is not None:
                column = cache(lambda name, table=table: parts.unwrap(table[name]))
                outcome.tally.add(tally_chunk(sweep, number, column))
                outcome.kept_rows += table.num_rows
                sound.add(number)
            advance(len(sweep.chunk(number)))
    return outcome, sound


def _verify_result(sweep: Sweep, old: Stored, progress: bool) -> Outcome | None:
    """Return None if the result needs repair."""
    as_stored = Sweep(sweep.gaits, sweep.axes, sweep.steps)
    as_stored.chunk_rows = old.header["chunk_rows"]
    outcome, _ = _verify(as_stored, dict(enumerate(old.files)), old.header["identity"], progress)
    outcome.already_there = True
    return outcome if outcome.kept_rows == sweep.rows else None


def _fill(sweep: Sweep, folder: Path, threads: int | None, scheduler: Any, progress: bool) -> Outcome:
    from purcell_fast.engine.chunks import run_here
    from purcell_fast.kernels.launch import limited_threads

    names = ((number, folder / parts.part_name(number, sweep.chunks)) for number in range(sweep.chunks))
    found = {number: path for number, path in names if path.exists()}
    outcome, sound = _verify(sweep, found, sweep.identity, progress)
    if found:
        damaged = f"; {len(found) - len(sound)} damaged will be computed again" if len(sound) < len(found) else ""
        notices.warning(f"Resuming: {len(sound):,} of {sweep.chunks:,} parts are already done{damaged}.")
    missing = (number for number in range(sweep.chunks) if number not in sound)
    with progress_meter("Sweeping", sweep.rows, outcome.kept_rows, progress) as advance:

        def report(number: int, tally: Tally) -> None:
            outcome.tally.add(tally)
            advance(len(sweep.chunk(number)))

        if scheduler is None:
            with limited_threads(threads):
                run_here(sweep, missing, folder, report)
        else:
            from purcell_fast.engine.cluster import run_on_cluster

            run_on_cluster(scheduler, sweep, missing, folder, report, threads or 1)
    return outcome


def _settle_other_sweeps(workspace: Workspace, overwrite: bool) -> None:
    for identity in workspace.identities():
        size = sum(part.stat().st_size for part in workspace.finished_parts(identity))
        if overwrite or not size:
            workspace.discard(identity)
        else:
            warnings.warn(
                f"{workspace.root} still holds {size_text(size)} of another, unfinished sweep, or of this one by "
                "another version. Delete that folder if you do not need it.",
                stacklevel=2,
            )


def _run_locked(
    sweep: Sweep, path: Path, overwrite: bool, threads: int | None, scheduler: Any, progress: bool
) -> Outcome:
    workspace = Workspace(path)
    workspace.recover()
    old = _old_result(sweep, path, overwrite)
    if old and not overwrite:
        if outcome := _verify_result(sweep, old, progress):
            workspace.discard(sweep.identity)
            return outcome
        check_replaceable(old)
        notices.warning(f"{path} has missing or damaged parts. Repairing it.")
    try:
        folder = workspace.begin(sweep)
        if old and not overwrite and old.header["identity"] == sweep.identity:
            workspace.adopt(old, folder)
        outcome = _fill(sweep, folder, threads, scheduler, progress)
        # Hours may have passed: look again at what would be replaced.
        if old := _old_result(sweep, path, overwrite):
            check_replaceable(old)
        workspace.publish(sweep)
    finally:
        if not workspace.finished_parts(sweep.identity):
            workspace.discard(sweep.identity)
    _settle_other_sweeps(workspace, overwrite)
    return outcome


def run_sweep(
    sweep: Sweep, path: Path, overwrite: bool, threads: int | None, scheduler: Any, progress: bool
) -> Outcome:
    """Call `check_request` first."""
    try:
        with locked(Workspace(path).root, path):
            outcome = _run_locked(sweep, path, overwrite, threads, scheduler, progress)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise RunError(
            f"Could not write {path}: {cause}. Finished parts are kept: run the same command again to carry on."
        ) from error
    outcome.tally.warn_if_rough(sweep.steps)
    return outcome


def write_sweep(
    path: str | os.PathLike[str],
    eta: Any,
    eps: Any,
    gait: Gaits = None,
    drag_ratio: Any = 2,
    aspect: Any = 1,
    steps: int | None = None,
    *,
    overwrite: bool = False,
    threads: int | None = None,
    scheduler: Any = None,
    progress: bool = False,
) -> Path:
    """Stream the table that `sweep` would give to Parquet at `path`, and return the path.

    A call that was cut short carries on where it stopped. A different result at `path` is replaced only with
    `overwrite`. `scheduler` is a `distributed.Client`, or a Dask scheduler's address.
    """
    output = as_path(path)
    sweep = Sweep.of(eta, eps, gait, drag_ratio, aspect, steps)
    threads = as_threads(threads)
    check_request(sweep, output, overwrite, scheduler)
    run_sweep(sweep, output, overwrite, threads, scheduler, progress)
    return output
