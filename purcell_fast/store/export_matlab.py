"""A result as a MAT-file, with one array a column, shaped by the axes. One column at a time is in memory."""

import json
from pathlib import Path
from typing import IO

import numpy as np

from purcell_fast.arrays import Advance
from purcell_fast.errors import InputError, named
from purcell_fast.store import parts
from purcell_fast.store.resources import check_memory
from purcell_fast.store.stored import Stored

# An array in a MAT-file of version 5 takes less than 2 GiB, with its name and shape.
ARRAY_ROWS = (2**31 - 2**10) // 8
_SMALLER = "Export to .csv, or read the result with MATLAB's parquetDatastore."


def check_arrays(stored: Stored, out: Path) -> None:
    if stored.rows > ARRAY_ROWS:
        cause = f"an array in a MAT-file holds {ARRAY_ROWS:,} numbers, and the result has {stored.rows:,} rows"
        raise InputError(f"{named('out')} {out}: {cause}. {_SMALLER}")
    # A column, and its copy in MATLAB's order.
    check_memory(stored.rows, 2, _SMALLER)


def write_arrays(stored: Stored, file: IO[bytes], advance: Advance) -> None:
    from scipy.io import savemat

    sweep, numeric = stored.sweep, stored.columns[1:]
    shape = (len(sweep.gaits), *map(len, sweep.axes.values()))
    texts = {"gait": [gait.name for gait in sweep.gaits], "dimensions": ["gait", *sweep.axes]}
    cells = {name: np.array(values, dtype=object)[:, None] for name, values in texts.items()}
    savemat(file, cells | {"provenance": json.dumps(parts.provenance_of(stored.header))})
    for number, name in enumerate(numeric):
        # On a file that is past its start, savemat adds a variable.
        savemat(file, {name: stored.between(range(stored.rows), [name])[name].reshape(shape)})
        advance(stored.rows * (number + 1) // len(numeric) - stored.rows * number // len(numeric))
