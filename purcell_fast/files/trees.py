"""Nested data, as JSON, NumPy and MATLAB hold it, flattened into arrays that have paths such as run.q or X{8}."""

import io
import json
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
from numpy.lib import format as npy

from purcell_fast.arrays import Column
from purcell_fast.files.contents import MOST_ARRAYS, NUMBERS, TEXT, Array

DEEPEST = 12
CLOSED = Array((), (), "an object")


def _leaf(path: tuple[str, ...], array: Column) -> Array:
    array = array.squeeze()
    if array.dtype.kind in "fiu" or (array.dtype.kind == "b" and array.size == 1):
        with np.errstate(all="ignore"):
            return Array(path, array.shape, NUMBERS, array.astype(float))
    if array.dtype.kind not in "US" or not array.itemsize:
        return Array(path, array.shape, "complex numbers" if array.dtype.kind == "c" else str(array.dtype.name))
    # NumPy would turn a damaged character into a string that Python cannot work with.
    encoding = "latin-1" if array.dtype.kind == "S" else "utf-32-le"
    cells = array.flat[:250].astype(array.dtype.newbyteorder("<"))[:, np.newaxis]
    return Array(path, array.shape, TEXT, cells=[c.tobytes().decode(encoding, "replace").rstrip("\0 ") for c in cells])


def _in_list(path: tuple[str, ...], items: list[object], width: int, is_cell: bool) -> Iterator[Array]:
    records = [item for item in items if isinstance(item, dict)]
    lengths = [len(each) for each in records[0].values() if isinstance(each, list | np.ndarray)] if records else []
    if len(records) == len(items) > max([2, *(length for length in lengths if length != width)]):
        # One record for each row, rather than one for each run.
        yield from _flattened(path, {key: [row.get(key) for row in records] for key in list(records[0])[:999]}, width)
        return
    with suppress(ValueError, TypeError, OverflowError):
        if not (is_cell and any(getattr(item, "ndim", 0) for item in items)):
            yield _leaf(path, np.array(items, dtype=float))
            return
    if all(isinstance(item, str | float | None) for item in items):
        yield Array.of_cells(path, [str(item) for item in items])._replace(kind=TEXT)
    elif all(isinstance(item, list) for item in items) and len(set(map(str, items))) == 1:
        # Such as the list of the joints' names that each record repeats.
        yield from _flattened(path, items[0], width)
    else:
        for place, item in enumerate(items, start=1):
            yield from _flattened((*path[:-1], f"{path[-1] or 'array'}{{{place}}}"), item, width)


def _flattened(path: tuple[str, ...], value: object, width: int) -> Iterator[Array]:
    if len(path) + "".join(path).count("{") > DEEPEST:
        value = CLOSED
    elif fields := getattr(value, "_fieldnames", None):
        # SciPy leaves a struct as it is if it stands among other things in a cell.
        value = {name: getattr(value, name) for name in fields}
    elif type(value) is np.ndarray and value.dtype.names:
        value = {name: value[name] for name in value.dtype.names}
    elif isinstance(value, dict) and len(value) > 2 and list(value) == list(map(str, range(len(value)))):
        # pandas' default form of a column.
        value = list(value.values())
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flattened((*filter(None, path), key[:100]), item, width)
    elif isinstance(value, list):
        yield from _in_list(path, value, width, is_cell=False)
    elif type(value) is np.ndarray and value.dtype.hasobject:
        yield from _in_list(path, list(value.ravel("F")), width, is_cell=True)
    elif type(value) is np.ndarray or isinstance(value, str | float | int | np.generic | None):
        yield _leaf(path, np.asarray(value[:2000] if isinstance(value, str) else np.nan if value is None else value))
    else:
        yield (value if isinstance(value, Array) else CLOSED)._replace(path=path)


def arrays_in(tree: object, width: int = 2) -> list[Array]:
    """Of a large struct or cell, only the first arrays are listed. A list of `width` values may be one row."""
    parts = [{name: part} for name, part in tree.items()] if isinstance(tree, dict) else [tree]
    if len(parts) > MOST_ARRAYS:
        raise ValueError(f"more than {MOST_ARRAYS:,} variables")
    most = max(10, MOST_ARRAYS // max(len(parts), 1))
    arrays = (array for part in parts for array in islice(_flattened(("",), part, width), most))
    return [array if array.name else array._replace(path=(*array.path[:-1], "array")) for array in arrays]


def npy_content(data: bytes, most_bytes: int) -> object:
    # Files from Python 2 are only slower to read. `catch_warnings` is not safe beside other threads.
    warnings.filterwarnings("ignore", "Reading `.npy` or `.npz` file required")
    file = io.BytesIO(data)
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    # Arrays of Python objects are pickles, which can run code.
    if dtype.hasobject or math.prod(shape) * max(dtype.itemsize, 1) > most_bytes:
        return Array((), shape, "pickled objects" if dtype.hasobject else NUMBERS)
    return np.load(io.BytesIO(data), allow_pickle=False)


def json_content(text: str) -> object:
    """The whole text may be JSON, or each of its lines. None if it is other text."""
    try:
        return json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data" and re.match(r'[\s\[]*\{\s*"[^"]*"\s*:[^\n]*\s*\[', text):
            raise
    with suppress(json.JSONDecodeError):
        return [json.loads(line, parse_int=float) for line in text.strip().split("\n")] if text[:1] == "{" else None
    return None
