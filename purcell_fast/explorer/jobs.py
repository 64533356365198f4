"""Compute away from the page's own thread, drop stale requests, and turn what goes wrong into messages."""

import logging
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Literal, NamedTuple

from purcell_fast.context import holding
from purcell_fast.errors import InputError, RunError, spelling

# A change to the page. Only the page's own thread may make it.
Update = Callable[[], object]
# A job is given up at any `yield` once a newer one waits. It yields None where it has nothing to show yet.
Job = Iterator[Update | None]


class Message(NamedTuple):
    kind: Literal["error", "warning", "note"]
    text: str


_heard: ContextVar[list[Message] | None] = ContextVar("heard", default=None)


def _as_on_the_page(parameter: str, value: object) -> str:
    if parameter == "degrees":
        return "the file's unit" if value is None else f"the unit “{'degrees' if value else 'radians'}”"
    words = {"columns": "“Angle columns”"}.get(parameter, parameter.replace("_", " "))
    return words if value is None else f"{words} {value}"


def route_warnings() -> None:
    """Give each warning to the thread that raised it. `warnings.catch_warnings` would mix those of all threads."""
    elsewhere = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], filename: str, lineno: int, *more: object) -> None:
        if (heard := _heard.get()) is None or not issubclass(category, UserWarning):
            elsewhere(message, category, filename, lineno)
        else:
            heard.append(Message("warning", str(message)))

    warnings.simplefilter("always", UserWarning)
    # Nearly every drawn gait turns, and the page says so beside the map.
    warnings.filterwarnings("ignore", ".* so the swimmer goes round in circles")
    # It also says so beside a swimmer whose cycle is unstable.
    warnings.filterwarnings("ignore", "This cycle is unstable")
    warnings.showwarning = show  # type: ignore[assignment]


def muted() -> AbstractContextManager[None]:
    """Drop the warnings of this thread."""
    return holding(_heard, [])


@contextmanager
def listening() -> Iterator[list[Message]]:
    """Collect the block's warnings, and the error that ends it, if one does."""
    heard: list[Message] = []
    try:
        with holding(_heard, heard), holding(spelling, _as_on_the_page):
            yield heard
    except (InputError, RunError, OSError, MemoryError) as error:
        heard.append(Message("error", str(error) or "Out of memory."))
    except Exception as error:
        logging.getLogger(__name__).exception("A computation for the page failed.")
        heard.append(Message("error", f"This failed unexpectedly, with {error!r}. The terminal has the details."))


class JobQueue:
    """Runs one job at a time. Of those that arrive meanwhile, it keeps only the newest.

    `deliver` takes each update to the page's thread, and `report` is given the messages of each job that ends.
    """

    def __init__(self, deliver: Callable[[Update], object], report: Callable[[list[Message]], object]) -> None:
        self._deliver, self._report = deliver, report
        self._lock, self._stale = threading.Lock(), threading.Event()
        self._waiting: tuple[Job, float] | None = None
        self._running = False

    def submit(self, job: Job, quiet: float = 0) -> None:
        """The job starts once no newer one has come for `quiet` seconds."""
        with self._lock:
            self._waiting = job, quiet
            self._stale.set()
            if not self._running:
                self._running = True
                # Ctrl-C must not wait for a long computation.
                threading.Thread(target=self._work, daemon=True).start()

    def cancel(self) -> None:
        with self._lock:
            self._waiting = None
            self._stale.set()

    def _next(self) -> tuple[Job, float] | None:
        with self._lock:
            waiting, self._waiting = self._waiting, None
            self._running = waiting is not None
            self._stale.clear()
            return waiting

    def _work(self) -> None:
        for job, quiet in iter(self._next, None):
            if self._stale.wait(quiet):
                continue
            with listening() as heard:
                for update in job:
                    # What is finished is shown even so: during a long drag there is always a newer request.
                    if update:
                        self._deliver(update)
                    if self._stale.is_set():
                        break
            if not self._stale.is_set():
                self._deliver(partial(self._report, heard))
