"""List the variables of a MATLAB file of any version, and unpack no more of them than the limit on a file's size."""

import io
import math
import re
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from purcell_fast import text
from purcell_fast.arrays import Column
from purcell_fast.gaits.files.headers import column_of
from purcell_fast.gaits.files.numpy_files import variable_of
from purcell_fast.gaits.files.variables import LONGEST_TEXT, MOST_VARIABLES, REAL, Variable

HDF5 = b"\x89HDF\r\n\x1a\n"
_HEADER_BYTES = 128
_COMPRESSED, _OBJECT = 15, 17
_NUMERIC = re.compile(r"double|single|u?int\d+")


class _Packed(NamedTuple):
    variable: Variable
    size: int  # in bytes, once unpacked
    unpack: Callable[[], Column]


def _kind(matlab_class: str, shape: Sequence[int]) -> str:
    if _NUMERIC.fullmatch(matlab_class) or (matlab_class == "logical" and math.prod(shape) == 1):
        return REAL
    return "text" if matlab_class == "char" else f"a {matlab_class}"


def _loaded(file: bytes, name: str) -> Column:
    from scipy.io import loadmat

    return np.asarray(loadmat(io.BytesIO(file), variable_names=[name])[name])


def _version_4(data: bytes) -> Iterator[_Packed]:
    from scipy.io import whosmat

    for name, shape, matlab_class in whosmat(io.BytesIO(data)):
        yield _Packed(Variable(name, shape, _kind(matlab_class, shape)), 0, partial(_loaded, data, name))


def _inflated_and_loaded(header: bytes, packed: bytes, size: int, name: str) -> Column:
    stream = zlib.decompressobj()
    element = stream.decompress(packed, size + 8)
    # The checksum stands at the end.
    if not stream.eof:
        raise ValueError(f"{name} is damaged")
    return _loaded(header + element, name)


def _version_5(data: bytes) -> Iterator[_Packed]:
    """SciPy gets one variable at a time: it cannot list a file with a string or a table, nor bound what it inflates."""
    from scipy.io import whosmat

    header, order, start = data[:_HEADER_BYTES], "<" if data[126:128] == b"IM" else ">", _HEADER_BYTES
    while start < len(data):
        code, length = struct.unpack_from(f"{order}II", data, start)
        element, start = data[start : start + 8 + length], start + 8 + length
        front = zlib.decompressobj().decompress(element[8:], 4096) if code == _COMPRESSED else element[:4096]
        size, flags = struct.unpack_from(f"{order}4xI8xI", front)
        if flags & 0xFF == _OBJECT:
            words = re.findall(rb"[A-Za-z]\w*", front[24:200])
            yield _Packed(Variable(words[0].decode(), (), "an object"), 0, partial(np.empty, 0))
            continue
        listing = header + struct.pack(f"{order}II", 14, len(front)) + front[8:]
        name, shape, matlab_class = whosmat(io.BytesIO(listing))[0]
        unpack = (
            partial(_inflated_and_loaded, header, element[8:], size + 8, name)
            if code == _COMPRESSED
            else partial(_loaded, header + element, name)
        )
        # MATLAB keeps its objects' contents in a variable with no name.
        if not name.startswith("__"):
            yield _Packed(Variable(name, shape, _kind(matlab_class, shape)), size, unpack)


def _version_7_3(data: bytes) -> Iterator[_Packed]:
    import h5py

    def unpack(dataset: h5py.Dataset, matlab_class: str) -> Column:
        # MATLAB stores its arrays column by column, and its text as UTF-16.
        array = np.asarray(dataset[()]).T
        if matlab_class == "char":
            return np.array(array.astype("<u2").tobytes().decode("utf-16-le", "replace"))
        return array.astype(float) if array.dtype.names is None else np.zeros(array.shape, complex)

    file = h5py.File(io.BytesIO(data), "r")
    for name in file:
        # Links and external storage would read other files.
        if name.startswith("#") or not isinstance(file.get(name, getlink=True), h5py.HardLink):
            continue
        item = file[name]
        label = item.attrs.get("MATLAB_class", "double" if isinstance(item, h5py.Dataset) else "struct")
        matlab_class = label.decode("latin-1") if isinstance(label, bytes) else str(label)
        if not isinstance(item, h5py.Dataset) or "MATLAB_sparse" in item.attrs:
            kind = "a struct" if matlab_class == "struct" else "an object"
            yield _Packed(Variable(name, (), kind), 0, partial(np.empty, 0))
        elif (
            item.external or item.is_virtual or item.dtype.hasobject or item.dtype.kind not in "fiubV" or not item.size
        ):
            yield _Packed(Variable(name, (), "an object"), 0, partial(np.empty, 0))
        elif "MATLAB_empty" not in item.attrs:
            shape = item.shape[::-1]
            size = item.dtype.itemsize * max(item.size, math.prod(item.chunks or ()))
            yield _Packed(Variable(name, shape, _kind(matlab_class, shape)), size, partial(unpack, item, matlab_class))


def variables_in(data: bytes, wanted: Sequence[str]) -> list[Variable]:
    """A saved workspace may hold much else, so the likely variables are unpacked first, and then the small ones."""

    def priority(place: int) -> tuple[bool, int]:
        name = packed[place].variable.name
        is_likely = column_of(name).kind != "unknown" or any(name.lower() in item.lower() for item in wanted)
        return not is_likely, packed[place].size

    is_hdf5 = HDF5 in (data[:8], data[512:520])
    read = _version_7_3 if is_hdf5 else _version_4 if 0 in data[:4] else _version_5
    with warnings.catch_warnings(action="error", category=UserWarning):
        packed = list(islice(read(data), MOST_VARIABLES + 1))
        variables, room = [each.variable for each in packed], text.MAX_FILE_BYTES
        for place in sorted(range(len(packed)), key=priority):
            variable, size, unpack = packed[place]
            count = math.prod(variable.shape)
            size = max(size, 8 * count)
            if size <= room and (variable.kind == REAL or (variable.kind == "text" and count <= LONGEST_TEXT)):
                variables[place], room = variable_of(variable.name, unpack()), room - size
    return variables
