"""Read text files however they were saved, and keep users' text inert when it is written."""

import codecs
from pathlib import Path

from purcell_fast.errors import InputError

MAX_FILE_BYTES = 32 * 2**20

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def too_large(most_bytes: int) -> str:
    return f"larger than the limit of {most_bytes // 2**20} MiB"


def check_size(size: int, path: Path, most_bytes: int) -> None:
    if size > most_bytes:
        raise InputError(f"{path}: {too_large(most_bytes)}.")


def read_bytes(path: Path, most_bytes: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            check_size(path.stat().st_size, path, most_bytes)
            # A pipe has no size.
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}.") from None
    check_size(len(data), path, most_bytes)
    return data


def unicode_form(data: bytes) -> str | None:
    """The encoding that a mark at the start, or a zero in every other byte, gives away."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:400].count(0) > len(data[:400]) // 4 and b"\0" * 8 not in data[:400]:
        return "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    return encoding


def with_plain_ends(text: str) -> str:
    # Old Windows tools end a file with Ctrl-Z, and some double the carriage return.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def decode(data: bytes, path: Path, fallback: str) -> str:
    """Decode Unicode in any form, or else with the `fallback` code page. Line ends become \\n."""
    encoding = unicode_form(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = data[: error.start].count(b"\n") + 1
            raise InputError(f"{path}, line {line}: not valid {encoding}. Save it as UTF-8.") from None
        text = data.decode(fallback, errors="replace")
    if "\0" in text or data.startswith(b"PK\x03\x04"):
        raise InputError(f"{path}: not a text file. Save it as plain text (from a spreadsheet: as CSV).")
    return with_plain_ends(text)


def printable(text: str) -> str:
    """Spell out control characters, so that text can neither break a line nor steer a terminal."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def spreadsheet_text(text: str) -> str:
    """Keep a spreadsheet from running a CSV cell as a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
