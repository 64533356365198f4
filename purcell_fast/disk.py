"""Write files so that a failure never leaves half of one."""

import errno
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from purcell_fast.errors import InputError, named

# What Finder, Explorer and their kind leave in any folder that they show or copy.
_LITTER = re.compile(
    r"\.DS_Store|\._.+|\.localized|Icon\r|(eh)?thumbs(_vista)?\.db(:encryptable)?|desktop\.ini|\.directory"
    r"|.+:Zone\.Identifier",
    re.IGNORECASE,
)
# The last is Linux's own ENOTSUPP, which network file systems let slip.
_UNSUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, 524)


def is_litter(path: Path) -> bool:
    return bool(_LITTER.fullmatch(path.name)) and path.is_file()


def remove_litter(folder: Path) -> None:
    for path in filter(is_litter, folder.iterdir()):
        with suppress(OSError):
            path.unlink()


def remove_if_empty(folder: Path) -> None:
    """A folder with only litter in it counts as empty."""
    with suppress(OSError):
        if all(map(is_litter, folder.iterdir())):
            remove_litter(folder)
        # A network file system's listing may be out of date, so let the folder itself refuse.
        folder.rmdir()


def sync_file(descriptor: int) -> None:
    """A file system may be unable to sync. Any other failure means that the data is not safe."""
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise


def sync_folder(folder: Path) -> None:
    """Make a rename outlast a power cut. Windows and some network file systems cannot."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def check_writable(path: Path, parameter: str) -> None:
    """Check that `path` could be created, without creating anything."""
    nearest = next((folder for folder in path.absolute().parents if os.path.exists(folder)), None)
    if nearest is None or not path.name:
        raise InputError(f"{named(parameter)} {path}: this names no file. Give a file name.")
    if not nearest.is_dir():
        raise InputError(f"{named(parameter)} {path}: {nearest} is a file, not a folder. Choose another path.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{named(parameter)} {path}: cannot write in {nearest}. Choose another folder.")


def check_output_file(path: Path, parameter: str, suffixes: tuple[str, ...]) -> None:
    if path.is_dir():
        raise InputError(f"{named(parameter)} {path}: this is a folder. Give a file name.")
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{named(parameter)} {path}: the name must end in {', '.join(suffixes)}.")
    check_writable(path, parameter)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which becomes `path` if the block succeeds."""
    path = Path(os.path.realpath(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        yield temporary
        os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)
