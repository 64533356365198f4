"""Read a MATLAB file of any version, or another HDF5 file, and unpack no more than the limit on a file's size.

That happens in a process of its own: one wrong byte can crash SciPy's reader or HDF5's, and with it a user's notebook.
"""

import io
import json
import math
import os
import re
import struct
import subprocess
import sys
import warnings
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from purcell_fast.files.contents import MOST_ARRAYS, NUMBERS, Array, Sought
from purcell_fast.files.trackers.sleap import sleap_arrays
from purcell_fast.files.trees import CLOSED, DEEPEST, arrays_in

HDF5 = b"\x89HDF\r\n\x1a\n"
_HEADER_BYTES = 128
_COMPRESSED, _OBJECT = 15, 17
_PATIENCE_SECONDS, _MEMORY_A_BYTE = 60, 32


def _too_large(shape: tuple[int, ...], kind: str = NUMBERS) -> Array:
    return Array((), tuple(side for side in shape if side != 1), kind)


def _version_5(data: bytes, likely: str, room: int) -> Iterator[tuple[str, object]]:
    """SciPy gets one variable at a time: it cannot list a file with a string or a table, nor bound what it inflates."""
    from scipy.io import loadmat, whosmat

    header, order, start = data[:_HEADER_BYTES], "<" if data[126:128] == b"IM" else ">", _HEADER_BYTES
    listed = []
    while start < len(data):
        code, length = struct.unpack_from(f"{order}II", data, start)
        element, start = data[start : start + 8 + length], start + 8 + length
        front = zlib.decompressobj().decompress(element[8:], 4096) if code == _COMPRESSED else element[:4096]
        size, flags = struct.unpack_from(f"{order}4xI8xI", front)
        if flags & 0xFF == _OBJECT:
            yield re.findall(rb"[A-Za-z]\w*", front[24:200])[0].decode(), CLOSED
        else:
            name, shape, kind = whosmat(io.BytesIO(header + struct.pack(f"{order}II", 14, len(front)) + front[8:]))[0]
            listed.append((not re.search(likely, name), max(size, 8 * math.prod(shape)), name, shape, kind, element))
    # MATLAB keeps its objects' contents in a variable with no name.
    for _, size, name, shape, kind, element in (each for each in sorted(listed) if not each[2].startswith("__")):
        if size > room:
            yield name, _too_large(shape, "too large" if kind in ("struct", "cell") else NUMBERS)
            continue
        room, stream = room - size, zlib.decompressobj()
        if struct.unpack_from(f"{order}I", element)[0] == _COMPRESSED:
            element = stream.decompress(element[8:], size + 16)
            # The checksum stands at the end.
            if not stream.eof:
                raise ValueError(f"{name} is damaged")
        yield name, loadmat(io.BytesIO(header + element), simplify_cells=True)[name]


def _version_7_3(data: bytes, likely: str, room: int) -> Iterator[tuple[str, object]]:
    import h5py

    def members(group: h5py.Group, depth: int) -> Iterator[tuple[str, object]]:
        # Links and external storage would read other files.
        names = [name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink) and name[0] != "#"]
        names.sort(key=lambda name: (not re.search(likely, name), getattr(group[name], "size", math.inf) or 0))
        return ((name, unpacked(group[name], depth + 1)) for name in names)

    def unpacked(item: h5py.HLObject, depth: int) -> object:
        # Each visit costs some room, since references can lead in circles.
        nonlocal room
        room, kind = room - 1000, np.bytes_(item.attrs.get("MATLAB_class", "double")).decode("latin-1")
        is_opened = re.fullmatch(r"double|single|u?int\d+|logical|char|struct|cell", kind) and depth < DEEPEST
        if not is_opened or room < 0 or {"MATLAB_sparse", "MATLAB_empty"} & set(item.attrs):
            return CLOSED
        if isinstance(item, h5py.Group):
            return dict(members(item, depth))
        is_cell = h5py.check_ref_dtype(item.dtype) is h5py.Reference
        if item.external or item.is_virtual or not item.size or not (is_cell or item.dtype.kind in "fiub"):
            return CLOSED
        if (size := max(8, item.dtype.itemsize) * max(item.size, math.prod(item.chunks or ()))) > room:
            return _too_large(item.shape[::-1])
        room, array = room - size, np.asarray(item[()])
        if is_cell:
            return np.fromiter((unpacked(item.file[each], depth + 1) for each in array.flat[:MOST_ARRAYS]), object)
        # MATLAB stores its arrays column by column, and its text as UTF-16.
        return array.T.astype("<u2").tobytes().decode("utf-16-le", "replace") if kind == "char" else array.T

    return members(h5py.File(io.BytesIO(data), "r"), 0)


def _variables_in(data: bytes, likely: str, room: int, is_recording: bool) -> list[Array]:
    """A saved workspace may hold much else, so the likely variables are unpacked first, and then the small ones."""
    from scipy.io import loadmat

    with warnings.catch_warnings(action="error", category=UserWarning):
        if HDF5 in (data[:8], data[512:520]):
            tracks = sleap_arrays(data, room) if is_recording else None
            return tracks or arrays_in(dict(_version_7_3(data, likely, room)))
        return arrays_in(loadmat(io.BytesIO(data)) if 0 in data[:4] else dict(_version_5(data, likely, room)))


def matlab_arrays(data: bytes, sought: Sought) -> list[Array]:
    """The variables whose names match `sought.likely` are the first to be unpacked."""
    request = json.dumps([sought.likely, sought.most_bytes, sought.is_recording]).encode() + b"\n" + data
    settings = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    # A file may not make HDF5 load plugins.
    environment = os.environ | settings | {"HDF5_PLUGIN_PRELOAD": "::"}
    command = [sys.executable, "-P", "-m", __name__, str(_MEMORY_A_BYTE * sought.most_bytes)]
    child = subprocess.run(command, input=request, capture_output=True, env=environment, timeout=_PATIENCE_SECONDS)
    if isinstance(answer := "its reader crashed" if child.returncode else json.loads(child.stdout), str):
        raise ValueError(answer)
    return [
        Array(tuple(path), tuple(shape), kind, values and np.frombuffer(b64decode(values)).reshape(shape), cells)
        for path, shape, kind, values, cells in answer
    ]


def _answer(request: bytes) -> bytes:
    """JSON, in which nothing can run as code."""
    sought, _, data = request.partition(b"\n")
    try:
        arrays = _variables_in(data, *json.loads(sought))
    except Exception as error:
        return json.dumps(str(error) or type(error).__name__).encode()
    packed = (None if each.values is None else b64encode(each.values.tobytes()).decode() for each in arrays)
    return json.dumps([[*each[:3], values, each.cells] for each, values in zip(arrays, packed, strict=True)]).encode()


if __name__ == "__main__":
    # HDF5 inflates a chunk to any size. Only Linux enforces this limit.
    if sys.platform == "linux":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (int(sys.argv[1]),) * 2)
    sys.stdout.buffer.write(_answer(sys.stdin.buffer.read()))
