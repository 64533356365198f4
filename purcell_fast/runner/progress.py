"""A bar on a terminal, and an occasional plain line in a log."""

import math
import sys
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, NoReturn

from purcell_fast.arrays import Advance
from purcell_fast.errors import notices

if TYPE_CHECKING:
    from tqdm import tqdm


_BAR_SECONDS = 0.5
_FIRST_LINE_SECONDS = 1.0
_LONGEST_SILENCE_SECONDS = 300.0
# Work without a meter is silent for so long at first, and is looked at this often.
_SILENCE_SECONDS, _LOOK_SECONDS = 2.0, 0.2

# Takes the place of every meter, for a caller without a terminal. It is given the count done, and the total.
progress_listener: ContextVar[Callable[[int, int], None] | None] = ContextVar("progress_listener", default=None)


def duration_text(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.1f} {unit}"
    return f"{seconds:.2f} s" if seconds < 10 else f"{seconds:.0f} s"


@contextmanager
def progress_meter(label: str, total: int, done: int, shown: bool, unit: str = "rows") -> Iterator[Advance]:
    """Yield a function to call with each number of rows finished. Work that ends soon shows nothing."""
    if listener := progress_listener.get():

        def advance(count: int) -> None:
            nonlocal done
            done += count
            listener(done, total)

        advance(0)
        yield advance
        return
    if not shown:
        yield lambda rows: None
        return
    meter = (_Bar if sys.stderr.isatty() or "ipykernel" in sys.modules else _PlainLines)(label, total, done, unit)
    _open_meters.append(meter)
    try:
        yield meter.advance
    finally:
        _open_meters.remove(meter)
        meter.close()


@contextmanager
def signs_of_life(label: str) -> Iterator[None]:
    """Keep long work from falling silent, whatever it is: move the open meter on, or else say how long it has taken."""
    ended, started = threading.Event(), time.monotonic()

    def watch() -> None:
        due, worked = _SILENCE_SECONDS, time.process_time()
        while not ended.wait(_LOOK_SECONDS):
            elapsed, worked_before, worked = time.monotonic() - started, worked, time.process_time()
            if innermost := _open_meters[-1:]:
                innermost[0].advance(0)
                due = max(due, elapsed + _SILENCE_SECONDS)
            # A command that waits, such as for a pager to read its output, is not working.
            elif elapsed >= due and worked - worked_before > _LOOK_SECONDS / 10:
                notices.warning(f"{label}: still working, after {elapsed:,.0f} s")
                due = _next_line(elapsed)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        ended.set()
        watcher.join()


def _next_line(elapsed: float) -> float:
    """Lines come ever more seldom, so that they do not flood a log."""
    return elapsed + min(elapsed, _LONGEST_SILENCE_SECONDS)


class _Meter(ABC):
    due: float
    bar: "tqdm[NoReturn] | None" = None

    def __init__(self, label: str, total: int, done: int, unit: str) -> None:
        self.label, self.total, self.initial, self.done, self.unit = label, total, done, done, unit
        self.started, self.cleanup, self._lock = time.monotonic(), ExitStack(), threading.RLock()

    def advance(self, count: int) -> None:
        with self._lock:
            self.done += count
            elapsed = time.monotonic() - self.started
            if elapsed >= self.due and self.done < self.total:
                self.show(elapsed)

    def wipe(self) -> None:
        with self._lock:
            if self.bar is not None:
                self.bar.clear()

    def close(self) -> None:
        with self._lock:
            self.due = math.inf
            self.cleanup.close()

    @abstractmethod
    def show(self, elapsed: float) -> None: ...


_open_meters: list[_Meter] = []


def make_room(_: object = None) -> bool:
    """Wipe any bar, so that a message starts on a clean line. As a filter for notices, it lets each one pass."""
    for meter in _open_meters.copy():
        meter.wipe()
    return True


notices.addFilter(make_room)


class _Bar(_Meter):
    due = _BAR_SECONDS

    def _new_bar(self) -> "tqdm[NoReturn]":
        from tqdm import tqdm

        bar = tqdm(
            desc=self.label,
            total=self.total,
            initial=self.done,
            unit=f" {self.unit}",
            unit_scale=self.total >= 1000,
            leave=False,
            # Its clock runs on while the count stands still. So the rate must be the mean since the start.
            miniters=0,
            smoothing=0,
        )
        return self.cleanup.enter_context(bar)

    def show(self, elapsed: float) -> None:
        if self.bar is None:
            self.bar = self._new_bar()
        self.bar.update(self.done - self.bar.n)


class _PlainLines(_Meter):
    due = _FIRST_LINE_SECONDS

    def show(self, elapsed: float) -> None:
        self.due = _next_line(elapsed)
        line = f"{self.label}: {self.done:,} of {self.total:,} {self.unit} ({self.done / self.total:.0%})"
        if self.done > self.initial:
            left = elapsed * (self.total - self.done) / (self.done - self.initial)
            line += f", about {duration_text(left) if left >= 10 else f'{math.ceil(left)} s'} left"
        else:
            line += f", after {elapsed:,.0f} s"
        print(line, file=sys.stderr, flush=True)
