"""A result as a MAT-file, with one array a column, shaped by the axes. One column at a time is in memory."""

import json
import struct
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from purcell_fast.arrays import Advance
from purcell_fast.errors import InputError, named
from purcell_fast.store import parts
from purcell_fast.store.resources import check_memory
from purcell_fast.store.stored import Stored

# An array in a MAT-file of version 5 takes less than 2 GiB, with its name and shape.
ARRAY_ROWS = (2**31 - 2**10) // 8
_SMALLER = "Export to .csv, or read the result with MATLAB's parquetDatastore."

# The types of element and the classes of array, as MathWorks' "MAT-File Format" numbers them.
_INT8, _INT32, _UINT32, _MATRIX, _UTF16, _UTF32 = 1, 5, 6, 14, 17, 18
_CELL, _CHAR = 1, 4
# savemat writes in the machine's own byte order.
_ORDER = "le" if sys.byteorder == "little" else "be"


def check_arrays(stored: Stored, out: Path) -> None:
    if stored.rows > ARRAY_ROWS:
        cause = f"an array in a MAT-file holds {ARRAY_ROWS:,} numbers, and the result has {stored.rows:,} rows"
        raise InputError(f"{named('out')} {out}: {cause}. {_SMALLER}")
    # A column, and its copy in MATLAB's order.
    check_memory(stored.rows, 2, _SMALLER)


def _element(kind: int, data: bytes) -> bytes:
    return struct.pack("=II", kind, len(data)) + data + bytes(-len(data) % 8)


def _array(kind: int, shape: tuple[int, int], name: str, content: bytes) -> bytes:
    flags, sizes = _element(_UINT32, struct.pack("=II", kind, 0)), _element(_INT32, struct.pack("=ii", *shape))
    return _element(_MATRIX, flags + sizes + _element(_INT8, name.encode()) + content)


def _text(text: str) -> bytes:
    """Each character must be one unit of the encoding, since some readers count the one and some the other.

    savemat writes UTF-8, of which Octave reads only as many bytes as there are characters. MATLAB itself writes UTF-16.
    """
    kind, bits = (_UTF16, 16) if all(ord(letter) < 2**16 for letter in text) else (_UTF32, 32)
    return _array(_CHAR, (1, len(text)), "", _element(kind, text.encode(f"utf-{bits}-{_ORDER}", "replace")))


def _cell_of_texts(name: str, texts: Sequence[str]) -> bytes:
    return _array(_CELL, (len(texts), 1), name, b"".join(map(_text, texts)))


def write_arrays(stored: Stored, file: IO[bytes], advance: Advance) -> None:
    from scipy.io import savemat

    sweep, numeric = stored.sweep, stored.columns[1:]
    shape = (len(sweep.gaits), *map(len, sweep.axes.values()))
    savemat(file, {"provenance": json.dumps(parts.provenance_of(stored.header))})
    file.write(_cell_of_texts("gait", [gait.name for gait in sweep.gaits]))
    file.write(_cell_of_texts("dimensions", ["gait", *sweep.axes]))
    for number, name in enumerate(numeric):
        # On a file that is past its start, savemat adds a variable.
        savemat(file, {name: stored.between(range(stored.rows), [name])[name].reshape(shape)})
        advance(stored.rows * (number + 1) // len(numeric) - stored.rows * number // len(numeric))
