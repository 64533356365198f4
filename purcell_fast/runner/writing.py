"""Run a sweep to disk: check, resume, compute, publish."""

import os
import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from purcell_fast import visibility
from purcell_fast.disk import check_writable
from purcell_fast.errors import RunError, named, notices
from purcell_fast.gaits.gait import GaitsLike
from purcell_fast.inputs.stroke import DriveName, SpringsLike
from purcell_fast.inputs.sweep import Sweep
from purcell_fast.inputs.values import AxisLike, as_threads
from purcell_fast.runner.progress import progress_meter
from purcell_fast.runner.tally import Tally, tally_rows
from purcell_fast.store import parts
from purcell_fast.store.locking import locked
from purcell_fast.store.plan import Plan
from purcell_fast.store.reading import read_sound_part
from purcell_fast.store.resources import check_description, check_disk, size_text
from purcell_fast.store.stored import DamagedResult, Stored, as_path
from purcell_fast.store.workspace import Workspace, check_replaceable, existing_result, refusal

if TYPE_CHECKING:
    from distributed import Client

Scheduler: TypeAlias = "Client | str | None"
_OTHER_FORMATS = re.compile(r"\.(csv|tsv|txt|json|toml|xlsx|mat|npy|npz|h5|png|pdf|svg)", re.IGNORECASE)


@dataclass
class Outcome:
    tally: Tally = field(default_factory=Tally)
    kept_rows: int = 0  # found finished, and not computed again
    already_there: bool = False


def _old_result(plan: Plan, path: Path, overwrite: bool) -> Stored | None:
    """Return None also for a file that is past reading, and may be replaced."""
    try:
        old = existing_result(path)
    except DamagedResult as damage:
        if path.is_file() and (overwrite or damage.describes(plan.sweep.record)):
            return None
        remedy = f"Add {named('overwrite', True)}" if path.is_file() else "Move it away"
        raise refusal(path, f"a damaged result is there. {remedy}, or choose another path.") from None
    if old and overwrite:
        check_replaceable(old)
    elif old and (old.header["format"] > parts.FORMAT or old.header["sweep"] != plan.sweep.record):
        raise refusal(path, f"a different result is there. Add {named('overwrite', True)}, or choose another path.")
    return old


def check_request(plan: Plan, path: Path, overwrite: bool, scheduler: Scheduler) -> None:
    """Refuse what can be refused before anything is written."""
    if scheduler is not None:
        from purcell_fast.runner.cluster import require_dask

        require_dask(scheduler)
    if _OTHER_FORMATS.fullmatch(path.suffix):
        raise refusal(
            path, f"a result is Parquet. Name it {path.stem}.parquet, and convert it with `purcell-fast export`."
        )
    check_description(plan)
    old = _old_result(plan, path, overwrite)
    if old is None or overwrite:
        check_writable(path, "path")
        workspace = Workspace(path)
        if workspace.root.is_file():
            raise refusal(path, f"the file {workspace.root.name} stands where the work goes. Move it.")
        check_disk(plan, path, workspace.finished_bytes(plan.identity))


def _verify(plan: Plan, files: dict[int, Path], identity: str, progress: bool) -> tuple[Outcome, set[int]]:
    """Read parts back. Return what the sound ones hold, and their numbers."""
    outcome, sound = Outcome(), set()
    total = sum(len(plan.chunk(number)) for number in files)
    with progress_meter("Checking", total, 0, progress and bool(files)) as advance:
        for number, path in files.items():
            table = read_sound_part(path, identity, number)
            if table is not None:
                column = {name: parts.unwrap(table[name]) for name in plan.model.columns}
                outcome.tally.add(tally_rows(plan, plan.chunk(number), column))
                outcome.kept_rows += table.num_rows
                sound.add(number)
            advance(len(plan.chunk(number)))
    return outcome, sound


def _verify_result(plan: Plan, old: Stored, progress: bool) -> Outcome | None:
    """Return None if the result needs repair."""
    as_stored = Plan(plan.sweep, old.header["chunk_rows"])
    listed = set(old.found)
    files = {number: path for number, path in enumerate(old.files) if path in listed}
    outcome, _ = _verify(as_stored, files, old.header["identity"], progress)
    outcome.already_there = True
    return outcome if outcome.kept_rows == plan.rows else None


def _fill(plan: Plan, folder: Path, threads: int | None, scheduler: Scheduler, progress: bool) -> Outcome:
    from purcell_fast.context import limited_threads
    from purcell_fast.runner.chunks import run_here

    listed = visibility.names_in(folder)
    names = ((number, parts.part_name(number, plan.chunks)) for number in range(plan.chunks))
    found = {number: folder / name for number, name in names if name in listed}
    outcome, sound = _verify(plan, found, plan.identity, progress)
    if found:
        damaged = f"; {len(found) - len(sound)} damaged will be computed again" if len(sound) < len(found) else ""
        notices.warning(f"Resuming: {len(sound):,} of {plan.chunks:,} parts are already done{damaged}.")
    missing = (number for number in range(plan.chunks) if number not in sound)
    with progress_meter("Sweeping", plan.rows, outcome.kept_rows, progress) as advance:

        def report(number: int, tally: Tally) -> None:
            outcome.tally.add(tally)
            advance(len(plan.chunk(number)))

        if scheduler is None:
            with limited_threads(threads):
                run_here(plan, missing, folder, report)
        else:
            from purcell_fast.runner.cluster import run_on_cluster

            run_on_cluster(scheduler, plan, missing, folder, report, threads or 1)
    return outcome


def _settle_other_sweeps(workspace: Workspace, overwrite: bool) -> None:
    for identity in workspace.identities():
        if overwrite:
            workspace.discard(identity)
        elif not workspace.finished_parts(identity):
            workspace.discard_if_empty(identity)
        else:
            size = workspace.finished_bytes(identity)
            warnings.warn(
                f"{workspace.root} still holds {size_text(size)} of another, unfinished sweep, or of this one by "
                "another version. Delete that folder if you do not need it.",
                stacklevel=2,
            )


def _run_locked(
    plan: Plan, path: Path, overwrite: bool, threads: int | None, scheduler: Scheduler, progress: bool
) -> Outcome:
    workspace = Workspace(path)
    workspace.recover()
    old = _old_result(plan, path, overwrite)
    if old and not overwrite:
        if outcome := _verify_result(plan, old, progress):
            workspace.discard(plan.identity)
            return outcome
        check_replaceable(old)
    if path.exists() and not overwrite:
        notices.warning(f"{path} has missing or damaged parts. Repairing it.")
    try:
        folder = workspace.begin(plan)
        if old and not overwrite and old.header["identity"] == plan.identity:
            workspace.adopt(old, folder)
        outcome = _fill(plan, folder, threads, scheduler, progress)
        workspace.await_parts(plan, 0 if scheduler is None else visibility.PATIENCE_SECONDS)
        # Hours may have passed: look again at what would be replaced.
        if old := _old_result(plan, path, overwrite):
            check_replaceable(old)
        workspace.publish(plan)
    finally:
        workspace.discard_if_empty(plan.identity)
    _settle_other_sweeps(workspace, overwrite)
    return outcome


def run_sweep(
    plan: Plan, path: Path, overwrite: bool, threads: int | None, scheduler: Scheduler, progress: bool
) -> Outcome:
    """Call `check_request` first."""
    try:
        with locked(Workspace(path).root, path):
            outcome = _run_locked(plan, path, overwrite, threads, scheduler, progress)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise RunError(
            f"Could not write {path}: {cause}. Finished parts are kept: run the same command again to carry on."
        ) from error
    outcome.tally.warn(plan.sweep.settings.steps)
    return outcome


def write_sweep(
    path: str | os.PathLike[str],
    eta: AxisLike | None = None,
    eps: AxisLike | None = None,
    gait: GaitsLike = None,
    drag_ratio: AxisLike | None = None,
    aspect: AxisLike = 1,
    steps: int | None = None,
    *,
    overwrite: bool = False,
    threads: int | None = None,
    scheduler: Scheduler = None,
    progress: bool = False,
    slenderness: AxisLike | None = None,
    stiffness: AxisLike | None = None,
    springs: SpringsLike | None = None,
    drive: DriveName | None = None,
    links: AxisLike | None = None,
    skew: AxisLike | None = None,
    payload: AxisLike | None = None,
    link_lengths: AxisLike | None = None,
    waves: AxisLike | None = None,
) -> Path:
    """Stream the table that `sweep` would give to Parquet at `path`, and return the path.

    A call that was cut short carries on where it stopped. A different result at `path` is replaced only with
    `overwrite`. `scheduler` is a `distributed.Client`, or a Dask scheduler's address.
    """
    axes = {"eta": eta, "eps": eps, "drag_ratio": drag_ratio, "aspect": aspect, "slenderness": slenderness}
    body = {"links": links, "skew": skew, "payload": payload, "link_lengths": link_lengths, "waves": waves}
    given = {**axes, **body, "stiffness": stiffness, "steps": steps, "springs": springs, "drive": drive}
    output, plan = as_path(path), Plan(Sweep.of(gait, given))
    threads = as_threads(threads)
    check_request(plan, output, overwrite, scheduler)
    run_sweep(plan, output, overwrite, threads, scheduler, progress)
    return output
