"""Names for the kinds of array and record that pass between packages."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
# A table's column: its name decides whether it holds floats, flags or text.
Column: TypeAlias = NDArray[Any]
Columns: TypeAlias = Mapping[str, Column]
# Inputs by axis. They broadcast against each other, and against any shapes that come with them.
Values: TypeAlias = Mapping[str, Floats | float]
# An object as the untyped JSON and TOML readers give it.
Record: TypeAlias = dict[str, Any]
# Is told of each number of rows that are finished.
Advance: TypeAlias = Callable[[int], object]


def subset(columns: Columns, index: Column | slice) -> dict[str, Column]:
    return {name: values[index] for name, values in columns.items()}
