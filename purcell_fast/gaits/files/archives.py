"""Zip archives, which is what Excel workbooks and .npz files are, within the limit on a file's size."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from purcell_fast import text
from purcell_fast.errors import InputError


@contextmanager
def damaged_as(source: str, kind: str) -> Iterator[None]:
    """Libraries fail on a damaged file in more ways than can be listed."""
    try:
        yield
    except InputError:
        raise
    except ImportError as error:
        raise InputError(f"{source}: reading it needs a library: pip install {error.name}.") from None
    except Exception as error:
        cause = f"{str(error) or type(error).__name__:.60}"
        raise InputError(f"{source}: not a readable {kind} ({cause}). Save it again.") from None


def unpacked(source: str, data: bytes) -> dict[str, bytes]:
    """Return the archive's members by name."""
    with damaged_as(source, "workbook or .npz file"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > text.MAX_FILE_BYTES:
            raise InputError(f"{source}: unpacked, it is {text.TOO_LARGE}. Save only the gait.")
        # With the other methods, zipfile cannot stop at the size that a member declares.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise ValueError("an unusual compression")
        return {member.filename: archive.open(member).read(member.file_size + 1) for member in members}


def repacked(members: dict[str, bytes]) -> io.BytesIO:
    """An archive whose sizes are true, to hand to a library."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file
