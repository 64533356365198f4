"""Read a MATLAB file in a process of its own.

One wrong byte can crash SciPy's reader or HDF5's outright, and with it a user's notebook.
"""

import io
import json
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from purcell_fast.errors import InputError
from purcell_fast.gaits.files.archives import damaged_as
from purcell_fast.gaits.files.matlab_formats import variables_in
from purcell_fast.gaits.files.variables import Variable

_PATIENCE_SECONDS = 60
_MOST_MEMORY = 2**30


def _encoded(variables: Sequence[Variable], error: str = "") -> bytes:
    """A line of JSON, and then the arrays' bytes: nothing in it can run as code."""
    listing = [[each.name, each.shape, each.kind, each.values is not None, each.text] for each in variables]
    arrays = (each.values.tobytes() for each in variables if each.values is not None)
    return b"".join([json.dumps({"error": error, "variables": listing}).encode(), b"\n", *arrays])


def _decoded(answer: bytes) -> list[Variable]:
    stream = io.BytesIO(answer)
    head = json.loads(stream.readline())
    if head["error"]:
        raise InputError(head["error"])
    variables = []
    for name, shape, kind, has_values, text in head["variables"]:
        values = np.frombuffer(stream.read(8 * int(np.prod(shape)))).reshape(shape) if has_values else None
        variables.append(Variable(name, tuple(shape), kind, values, text))
    return variables


def matlab_variables(source: str, data: bytes, wanted: Sequence[object]) -> list[Variable]:
    """List the file's variables. Those named in `wanted` are the first to be unpacked."""
    request = json.dumps([source, list(map(str, wanted))]).encode() + b"\n" + data
    settings = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    # A file may not make HDF5 load plugins.
    environment = os.environ | settings | {"HDF5_PLUGIN_PRELOAD": "::"}
    with damaged_as(source, "MATLAB file"):
        try:
            command = [sys.executable, "-P", "-m", __name__]
            child = subprocess.run(
                command, input=request, capture_output=True, env=environment, timeout=_PATIENCE_SECONDS
            )
        except subprocess.TimeoutExpired:
            raise ValueError("its reader did not finish") from None
        if child.returncode:
            raise ValueError("its reader crashed")
        return _decoded(child.stdout)


def _answer(request: bytes) -> bytes:
    head, _, data = request.partition(b"\n")
    source, wanted = json.loads(head)
    try:
        with damaged_as(source, "MATLAB file"):
            return _encoded(variables_in(data, wanted))
    except InputError as error:
        return _encoded([], str(error))


if __name__ == "__main__":
    # HDF5 inflates a chunk to any size. Only Linux enforces this limit.
    if sys.platform == "linux":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
    sys.stdout.buffer.write(_answer(sys.stdin.buffer.read()))
