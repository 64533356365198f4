"""NumPy's .npy and .npz files. Arrays of Python objects are pickles, which can run code, so they stay closed."""

import io
import math
import warnings
from collections.abc import Mapping

import numpy as np
from numpy.lib import format as npy

from purcell_fast import text
from purcell_fast.arrays import Column
from purcell_fast.errors import InputError
from purcell_fast.gaits.files.archives import damaged_as
from purcell_fast.gaits.files.variables import LONGEST_TEXT, MOST_VARIABLES, REAL, Variable


def variable_of(name: str, array: Column) -> Variable:
    if array.dtype.kind in "fiu" or (array.dtype.kind == "b" and array.size == 1):
        with np.errstate(all="ignore"):
            return Variable(name, array.shape, REAL, array.astype(float))
    if array.dtype.kind in "US":
        # NumPy would turn a damaged character into a string that Python cannot work with.
        encoding = "latin-1" if array.dtype.kind == "S" else "utf-32-le"
        cells = array.flat[:50].astype(array.dtype.newbyteorder("<"))[:, np.newaxis]
        words = " ".join(cell.tobytes().decode(encoding, "replace").rstrip("\0") for cell in cells)
        return Variable(name, array.shape, "text", text=words[:LONGEST_TEXT])
    return Variable(name, array.shape, "complex numbers" if array.dtype.kind == "c" else str(array.dtype.name))


def _variables_in(source: str, name: str, data: bytes) -> list[Variable]:
    file = io.BytesIO(data)
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        return [Variable(name, shape, "pickled objects")]
    if math.prod(shape) * max(dtype.itemsize, 1) > text.MAX_FILE_BYTES:
        raise InputError(f"{source}: unpacked, it is {text.TOO_LARGE}. Save only the gait.")
    array = np.load(io.BytesIO(data), allow_pickle=False)
    if array.dtype.names:
        return [variable_of(field, array[field]) for field in array.dtype.names]
    return [variable_of(name, array)]


def numpy_variables(source: str, members: Mapping[str, bytes]) -> list[Variable]:
    """`members` holds the content of each .npy file by its name."""
    # Files from Python 2 are only slower to read. `catch_warnings` is not safe beside other threads.
    warnings.filterwarnings("ignore", "Reading `.npy` or `.npz` file required")
    with damaged_as(source, "NumPy file"):
        return [
            variable
            for name, data in list(members.items())[: MOST_VARIABLES + 1]
            if name.endswith(".npy")
            for variable in _variables_in(source, name.removesuffix(".npy"), data)
        ]
