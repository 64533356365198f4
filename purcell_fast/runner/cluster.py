"""Run chunks on Dask. Workers write their own parts to the shared working folder."""

import importlib.util
import itertools
import logging
import threading
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from purcell_fast.context import limited_threads
from purcell_fast.errors import InputError, RunError, named
from purcell_fast.runner.chunks import Report, compute_chunk, store_chunk
from purcell_fast.runner.tally import Tally
from purcell_fast.store.plan import Plan, numerics
from purcell_fast.version import __version__

if TYPE_CHECKING:
    from distributed import Client, Future

_TASKS_A_THREAD = 2
_CONNECT_SECONDS, _FETCH_SECONDS = 10, 5
# How often to look for new workers, and for Ctrl-C, while nothing finishes.
_POLL_SECONDS = 0.5
_CARRY_ON = "Finished parts are kept: run the same command again to carry on."
_WAITING = "Waiting for one to join; Ctrl-C keeps the finished parts."
# Not the log of progress: a sweep that stands still says so even when it was told to be quiet.
alerts = logging.getLogger("purcell_fast.cluster")


def require_dask(scheduler: object) -> None:
    if importlib.util.find_spec("distributed") is None:
        raise InputError(
            f"{named('scheduler')} needs Dask. Install the extra purcell-fast[cluster]: "
            'pip install ".[cluster]" in the source folder, or pip install "dask[distributed]".'
        )
    from distributed import Client

    if not isinstance(scheduler, Client | str) or not scheduler:
        raise InputError(
            f"{named('scheduler')} {scheduler!r}: give a distributed.Client or an address, tcp://HOST:PORT."
        )


@contextmanager
def _connected(scheduler: "Client | str") -> Iterator["Client"]:
    from distributed import Client

    if not isinstance(scheduler, str):
        yield scheduler
        return
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(f"{named('scheduler')} {scheduler}: {error}. Write it as tcp://HOST:PORT.") from None
    except OSError:
        raise RunError(f"{named('scheduler')} {scheduler}: no answer. Is `dask scheduler` running there?") from None
    # We report a lost scheduler in one line; the client would log tracebacks first.
    log = logging.getLogger("distributed.client")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        with client:
            yield client
    finally:
        log.setLevel(level)


def _objection(version: tuple[str, str], token: Path, output: str) -> str | None:
    """Runs on a worker: say why it must not take part."""
    if (__version__, numerics()) != version:
        return (
            f"has purcell-fast version {__version__} (numerics {numerics()}), not {version[0]} ({version[1]}). "
            "Install the same version everywhere."
        )
    try:
        token.read_bytes()
        probe = token.with_name(f"{uuid.uuid4().hex}.tmp")
        probe.touch()
        probe.unlink()
    except OSError as error:
        return f"cannot see or write {token.parent} ({error.strerror}). Put {output} on a shared file system."
    return None


def _make_part(plan: Plan, number: int, token: Path, version: tuple[str, str], threads: int) -> Tally:
    # A worker that joined late has missed the first check.
    if objection := _objection(version, token, "the output"):
        raise RunError(f"A worker {objection}")
    # Dask already runs one task on each of a worker's threads.
    with limited_threads(threads):
        return store_chunk(plan, number, compute_chunk(plan, number), token.parent / "parts")


def _hold(plan: Plan) -> Plan:
    """As a task's result the description is sent once, and made again if its worker dies."""
    return plan


def _check_workers(client: "Client", version: tuple[str, str], token: Path) -> None:
    if not client.nthreads():
        alerts.warning("Waiting for a Dask worker to join...")
        client.wait_for_workers(1)
    for address, answer in client.run(_objection, version, token, named("path"), on_error="return").items():
        # One that has just died is the scheduler's business.
        if isinstance(answer, OSError):
            continue
        if isinstance(answer, BaseException):
            answer = f"cannot run purcell-fast {version[0]} ({answer!r}). Install the same version everywhere."
        if answer:
            raise RunError(f"The worker at {address} {answer}")


def _deadly_chunk(plan: Plan, number: int) -> RunError:
    rows = plan.chunk(number)
    return RunError(
        f"Dask workers keep dying on chunk {number:,} (rows {rows.start:,} to {rows.stop - 1:,}). The usual cause is "
        f"too little memory: each thread needs 200 MB. Their logs may say more. {_CARRY_ON}"
    )


def _feed(
    client: "Client", plan: Plan, submit: Callable[[int], "Future"], numbers: Iterator[int], report: Report
) -> None:
    from distributed import KilledWorker

    running: dict[Future, int] = {}
    # Dask's own `wait` would leave a task behind for each future, every time that it times out.
    finished = threading.Event()
    threads = 1
    try:
        while True:
            before, threads = threads, sum(client.nthreads().values())
            room = _TASKS_A_THREAD * max(threads, 1) - len(running)
            for number in itertools.islice(numbers, max(room, 0)):
                running[future := submit(number)] = number
                future.add_done_callback(lambda _: finished.set())
            if not running:
                return
            if before and not threads:
                alerts.warning(f"Every Dask worker has been lost. {_WAITING}")
            elif threads and not before:
                alerts.warning("A Dask worker has joined. Carrying on.")
            finished.wait(_POLL_SECONDS)
            finished.clear()
            for future in [future for future in running if future.done()]:
                try:
                    tally = future.result(timeout=_FETCH_SECONDS)
                except KilledWorker as error:
                    raise _deadly_chunk(plan, running[future]) from error
                except TimeoutError:
                    if future.status == "error" and isinstance(future.exception(), TimeoutError):
                        raise
                    # Its worker has died since it finished, so Dask waits to compute it again.
                    break
                report(running.pop(future), tally)
    finally:
        if running and client.status == "running":
            with suppress(OSError):
                client.cancel(list(running))


def run_on_cluster(
    scheduler: "Client | str", plan: Plan, numbers: Iterator[int], folder: Path, report: Report, threads: int
) -> None:
    from distributed.comm import CommClosedError

    version = (__version__, numerics())
    # Only a worker that sees this very folder finds the token.
    token = folder.with_name(f"{uuid.uuid4().hex}.tmp")
    token.touch()
    try:
        with _connected(scheduler) as client, client.as_current():
            try:
                _check_workers(client, version, token)
                held = client.submit(_hold, plan, pure=False)
                arguments = (token, version, threads)
                submit = partial(client.submit, _make_part, held, pure=False)
                _feed(client, plan, lambda number: submit(number, *arguments), numbers, report)
            except Exception as error:
                if isinstance(error, CancelledError | CommClosedError) or client.status != "running":
                    raise RunError(f"Lost the Dask scheduler. {_CARRY_ON}") from error
                raise
    finally:
        token.unlink(missing_ok=True)
