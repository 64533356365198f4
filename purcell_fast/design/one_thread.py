"""Keep a search on one thread. In a climb's thousands of tiny products, threads only wait for each other."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from threadpoolctl import threadpool_limits

from purcell_fast.context import limited_threads

_lock, _blas_limit, _searches = threading.Lock(), ExitStack(), 0


@contextmanager
def one_thread() -> Iterator[None]:
    """The limit on BLAS is the whole process's, so the first of several searches sets it, and the last lifts it."""
    global _searches
    with _lock:
        if not _searches:
            _blas_limit.enter_context(threadpool_limits(1, "blas"))
        _searches += 1
    try:
        with limited_threads(1):
            yield
    finally:
        with _lock:
            _searches -= 1
            if not _searches:
                _blas_limit.close()
