"""A bar on a terminal, and an occasional plain line in a log."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

notices = logging.getLogger("purcell_fast.progress")

_FIRST_LINE_SECONDS = 5.0
_LONGEST_SILENCE_SECONDS = 300.0


def duration_text(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.1f} {unit}"
    return f"{seconds:.2f} s" if seconds < 10 else f"{seconds:.0f} s"


@contextmanager
def progress_meter(label: str, total: int, done: int, shown: bool) -> Iterator[Callable[[int], object]]:
    """Yield a function to call with each number of rows finished."""
    if not shown:
        yield lambda rows: None
    elif sys.stderr.isatty() or "ipykernel" in sys.modules:
        from tqdm import tqdm

        with tqdm(desc=label, total=total, initial=done, unit=" rows", unit_scale=True, leave=False) as bar:
            yield bar.update
    else:
        yield _PlainLines(label, total, done).update


class _PlainLines:
    def __init__(self, label: str, total: int, done: int) -> None:
        self.label, self.total, self.initial, self.done = label, total, done, done
        self.started = time.monotonic()
        self.due = _FIRST_LINE_SECONDS

    def update(self, rows: int) -> None:
        self.done += rows
        elapsed = time.monotonic() - self.started
        if elapsed >= self.due and self.done < self.total:
            self.due = elapsed + min(elapsed, _LONGEST_SILENCE_SECONDS)
            left = duration_text(elapsed * (self.total - self.done) / (self.done - self.initial))
            share = f"{self.done:,} of {self.total:,} rows ({self.done / self.total:.0%})"
            print(f"{self.label}: {share}, about {left} left", file=sys.stderr, flush=True)
