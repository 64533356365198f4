"""MATLAB files with the vectors alpha1, alpha2 and t, as GeometricSystemPlotter saves them."""

import io
import math
import os
import pickle
import subprocess
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO, TypeVar

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError
from purcell_fast.gaits.files.headers import ANGLES, columns_of
from purcell_fast.gaits.limits import MAX_POINTS

_NUMERIC = ("double", "single", "int", "uint")
Read = TypeVar("Read")


def _through_scipy(path: Path, reader: Callable[..., Read], file: BinaryIO, **options: object) -> Read:
    file.seek(0)
    try:
        with warnings.catch_warnings(action="error"):
            return reader(file, **options)
    except NotImplementedError:
        raise InputError(f"{path}: MATLAB's version 7.3 format is not supported. Save it with -v7.") from None
    # SciPy's reader fails on a damaged file in many ways.
    except Exception as error:
        raise InputError(f"{path}: not a readable MATLAB file ({error!s:.60}). Save it again with -v7.") from None


def _vectors_in(path: Path, file: BinaryIO) -> tuple[Floats, Floats | None]:
    from scipy.io import loadmat, whosmat

    variables = _through_scipy(path, whosmat, file)
    names: dict[str, str] = {}
    for place, column in columns_of([name for name, _, _ in variables]).items():
        name, shape, kind = variables[place]
        if column.role not in (*ANGLES, "time") or (column.role == "time" and (column.loose or math.prod(shape) <= 1)):
            continue
        if column.role in names:
            raise InputError(f"{path}: {names[column.role]} and {name} both stand for {column.role}. Keep one.")
        if not kind.startswith(_NUMERIC) or math.prod(shape) != max(shape, default=0) or min(shape, default=0) < 1:
            raise InputError(f"{path}: {name} must be a vector of numbers, not {kind} of size {shape}.")
        if max(shape) > MAX_POINTS:
            raise InputError(f"{path}: {name} has more than the limit of {MAX_POINTS:,} points. Thin them out.")
        names[column.role] = name
    if not set(ANGLES) <= set(names):
        held = ", ".join(name for name, _, _ in variables) or "nothing"
        raise InputError(f"{path}: expected the vectors alpha1, alpha2 and t, but it holds {held:.80}.")

    loaded = _through_scipy(path, loadmat, file, variable_names=list(names.values()))
    vectors = {role: np.ravel(loaded.get(name)) for role, name in names.items()}
    for role, vector in vectors.items():
        if vector.dtype.kind not in "fiu":
            raise InputError(f"{path}: {names[role]} must hold real numbers.")
        if len(vector) != len(vectors["phi1"]):
            lengths = f"{names[role]} has {len(vector)} elements and {names['phi1']} has {len(vectors['phi1'])}"
            raise InputError(f"{path}: {lengths}. Give vectors of one length.")
        for index in np.flatnonzero(~np.isfinite(vector))[:1]:
            raise InputError(f"{path}, element {index + 1}: a value of {names[role]} is missing or infinite.")
    times = vectors["time"].astype(float) if "time" in vectors else None
    return np.column_stack([vectors[role] for role in ANGLES]).astype(float), times


def read_vectors(path: Path, data: bytes) -> tuple[Floats, Floats | None]:
    """Return the points, shape (n, 2), and their times if the file has them.

    One wrong byte can crash SciPy's reader outright, and with it a user's notebook, so it gets its own process.
    """
    command = [sys.executable, "-P", "-m", __name__, str(path)]
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    child = subprocess.run(command, input=data, capture_output=True, env=variables)
    if child.returncode:
        raise InputError(f"{path}: not a readable MATLAB file (SciPy's reader crashed). Save it again with -v7.")
    found: tuple[Floats, Floats | None] | InputError = pickle.loads(child.stdout)
    if isinstance(found, InputError):
        raise found
    return found


def _answer_parent() -> None:
    try:
        found: object = _vectors_in(Path(sys.argv[1]), io.BytesIO(sys.stdin.buffer.read()))
    except InputError as error:
        found = error
    sys.stdout.buffer.write(pickle.dumps(found))


if __name__ == "__main__":
    _answer_parent()
