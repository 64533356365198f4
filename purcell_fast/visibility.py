"""Look for files that another machine has made.

NFS remembers for up to a minute that a name was missing, and what a folder held. So never ask for a name that
another machine has yet to make: list its folder, and allow the listing time.
"""

import os
import time
from collections.abc import Callable
from pathlib import Path

from purcell_fast.errors import notices

PATIENCE_SECONDS = 90.0
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.05, 2.0


def names_in(folder: Path) -> set[str]:
    try:
        return set(os.listdir(folder))
    except OSError:
        return set()


def comes_true(condition: Callable[[], bool], awaited: str, seconds: float) -> bool:
    """Ask until it does, or the time is up. A wait is announced once."""
    if condition():
        return True
    if seconds:
        notices.warning(f"Waiting up to {seconds:.0f} s for {awaited}: a shared file system can lag.")
    deadline, pause = time.monotonic() + seconds, _FIRST_PAUSE_SECONDS
    while time.monotonic() < deadline:
        time.sleep(pause)
        if condition():
            return True
        pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
    return False


def exists(path: Path) -> bool:
    """Like `Path.exists`, but a name that its folder lists is given time to be found."""

    def agreed() -> bool:
        return os.path.lexists(path) or path.name not in names_in(path.parent)

    # This raises at once where the folder may be listed but not entered.
    if path.exists():
        return True
    comes_true(agreed, f"{path} to appear", PATIENCE_SECONDS)
    return path.exists()
