"""The most threads that the calling thread's kernels may use."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

thread_limit: ContextVar[int | None] = ContextVar("thread_limit", default=None)


@contextmanager
def limited_threads(threads: int | None) -> Iterator[None]:
    """None changes nothing."""
    token = thread_limit.set(threads or thread_limit.get())
    try:
        yield
    finally:
        thread_limit.reset(token)
