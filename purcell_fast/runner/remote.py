"""What runs on a Dask worker, and how it gets there."""

import hashlib
import pickle
import socket
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from purcell_fast import visibility
from purcell_fast.context import limited_threads
from purcell_fast.errors import RunError
from purcell_fast.runner.chunks import compute_chunk, store_chunk
from purcell_fast.runner.tally import Tally
from purcell_fast.store.plan import Plan, numerics
from purcell_fast.version import __version__


class Assignment(NamedTuple):
    """What every task of one run is told. The plan may be large, so it waits in a file."""

    version: tuple[str, str]
    plan_file: Path
    checksum: bytes
    folder: Path
    threads: int
    patience: float


class _Call:
    """Unpickling one makes the call."""

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self._call = function, arguments

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        return self._call


def packed_task(assignment: Assignment, number: int) -> bytes:
    """`pickle.loads` of this makes the part.

    Dask unpickles a task's function and arguments on the scheduler, and on a worker before the task starts. Plain
    bytes need no purcell-fast on the first, and on the second its lack is an ordinary error of the task.
    """
    return pickle.dumps(_Call(_make_part, assignment, number))


@contextmanager
def assigned(plan: Plan, folder: Path, threads: int) -> Iterator[Assignment]:
    """Runs on the head. The file's name is new, so only a worker that sees this very folder finds it."""
    file, data = folder.with_name(f"{uuid.uuid4().hex}.tmp"), pickle.dumps(plan)
    version, checksum = (__version__, numerics()), hashlib.sha256(data).digest()
    try:
        file.write_bytes(data)
        yield Assignment(version, file, checksum, folder, threads, visibility.PATIENCE_SECONDS)
    finally:
        file.unlink(missing_ok=True)


def wrong_version(version: tuple[str, str]) -> str | None:
    if (__version__, numerics()) == version:
        return None
    return (
        f"has purcell-fast version {__version__} (numerics {numerics()}), not {version[0]} ({version[1]}). "
        "Install the same version everywhere."
    )


@lru_cache(maxsize=4)
def _fetch_plan(assignment: Assignment) -> Plan:
    """Raises OSError unless this worker can use the working folder."""
    data = assignment.plan_file.read_bytes()
    # The file may not have arrived whole, and unpickling must run nothing but what the head wrote.
    if hashlib.sha256(data).digest() != assignment.checksum:
        raise OSError(None, f"{assignment.plan_file.name} is not as it was written")
    assignment.folder.stat()
    probe = assignment.folder.with_name(f"{uuid.uuid4().hex}.tmp")
    probe.touch()
    probe.unlink()
    plan: Plan = pickle.loads(data)
    return plan


def out_of_reach(assignment: Assignment, output: str) -> str | None:
    """Say why this worker cannot use the working folder at the moment."""
    try:
        _fetch_plan(assignment)
    except OSError as error:
        where = assignment.folder.parent
        return f"cannot see or write {where} ({error.strerror}). Put {output} on a shared file system."
    return None


def _make_part(assignment: Assignment, number: int) -> Tally:
    # A worker that joined late has missed the first checks.
    if not (objection := wrong_version(assignment.version)):
        visibility.comes_true(lambda: not out_of_reach(assignment, ""), "the working folder", assignment.patience)
        objection = out_of_reach(assignment, "the output")
    if objection:
        raise RunError(f"A worker on {socket.gethostname()} {objection}")
    plan = _fetch_plan(assignment)
    # Dask already runs one task on each of a worker's threads.
    with limited_threads(assignment.threads):
        return store_chunk(plan, number, compute_chunk(plan, number), assignment.folder)
