"""One run at a time for each output. The system holds the lock, so it dies with its process."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from purcell_fast.disk import remove_if_empty
from purcell_fast.errors import RunError, named

_TRIES = 5


def _acquire(lock: BaseFileLock, output: Path) -> None:
    for tries_left in reversed(range(_TRIES)):
        try:
            lock.acquire(blocking=False)
        except Timeout:
            remedy = f"Wait for it, or choose another {named('path')}."
            raise RunError(f"Another run is writing {output}. {remedy}") from None
        except OSError as error:
            # A run that has just ended may have removed the folder under us.
            if isinstance(error, FileNotFoundError | FileExistsError) and tries_left:
                continue
            # An error in making the folder or the file names it. One from the lock itself does not, whatever its code.
            if error.filename is not None:
                raise
            warnings.warn(f"This file system has no locks. Start only one run for {output}.", stacklevel=2)
        return


@contextmanager
def locked(folder: Path, output: Path) -> Iterator[None]:
    """Create and hold `folder`. It is removed afterwards if nothing is left in it."""
    path = folder / "purcell-fast.lock"
    # A lock that is a mere file could outlive a killed run, and keep it from resuming.
    lock = FileLock(path, fallback_to_soft=False)
    _acquire(lock, output)
    try:
        yield
    finally:
        # Removed while it is held, so that it is never another run's. On Windows that fails, and filelock does it.
        with suppress(OSError):
            path.unlink()
        with suppress(OSError):
            lock.release()
        remove_if_empty(folder)
