"""Open a finished result, and read any of its rows without loading the rest."""

import json
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from purcell_fast import visibility
from purcell_fast.arrays import Column, Ints, Record
from purcell_fast.errors import InputError
from purcell_fast.gaits.gait import from_record
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.ranges import Axis, Listed, Range
from purcell_fast.inputs.stroke import Settings
from purcell_fast.inputs.sweep import Sweep, unfold
from purcell_fast.store import parts, seal
from purcell_fast.store.reading import Part
from purcell_fast.swimmers.block import FLAGS

_REMAKE = "Run the sweep's command again to repair it."
_CACHED_GROUPS = 16


class NotAResult(InputError):
    """The path holds something that we did not write, or cannot tell that we did."""


class DamagedResult(InputError):
    """The path holds a result of ours, of which no footer can be trusted."""

    def __init__(self, message: str, remains: bytes = b"") -> None:
        super().__init__(message)
        self._remains = remains

    def describes(self, record: Record) -> bool:
        """A footer holds the description twice, so one copy outlasts a small harm."""
        return b'"sweep": ' + json.dumps(record).encode() in self._remains


def working_folder(path: Path) -> Path:
    real = Path(os.path.realpath(path))
    return real.parent / f"{real.name}.partial"


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a result, not {type(path).__name__}.")
    return Path(os.path.expanduser(path))


def check_format(path: Path, header: Record) -> None:
    if header.get("format", 0) > parts.FORMAT:
        raise InputError(
            f"{path}: its format {header['format']} is newer than this version knows ({parts.FORMAT}). "
            "Upgrade purcell-fast."
        )


def sweep_from_record(record: Record, stored: "Stored | None") -> Sweep:
    """An axis that the record holds only as a digest is read from the rows of `stored`."""
    axes: dict[str, Axis] = {}
    for name in (name for name in reversed(AXES) if name in record):
        axis = unfold(record[name])
        if "sha256" in axis:
            if stored is None:
                raise InputError(f"The {name} axis is too long to stand in the description.")
            rows = np.arange(axis["count"]) * math.prod(map(len, axes.values()))
            blocks = np.array_split(rows, len(rows) // parts.GROUP_ROWS + 1)
            axis = {"values": np.concatenate([stored.take(block, [name])[name] for block in blocks])}
        axes[name] = Listed(np.asarray(axis["values"], dtype=float)) if "values" in axis else Range(**axis)
    gaits = tuple(from_record(unfold(gait)) for gait in record["gaits"])
    return Sweep(gaits, dict(reversed(axes.items())), Settings.of(record))


class Stored:
    """`header` comes from the first readable part. `check` looks at all of them."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if not visibility.exists(path):
            if any(working_folder(path).glob("*/sweep.json")):
                raise InputError(f"{path}: this sweep is unfinished. Run its command again to carry on.")
            raise InputError(f"{path}: no such result. Make one with `purcell-fast grid`.")
        self.found = [path]
        if path.is_dir():
            self.found = sorted(file for file in path.iterdir() if parts.PART_NAME.fullmatch(file.name))
        self.header = self._first_header()
        self._open = lru_cache(maxsize=4)(Part)
        self._group = lru_cache(maxsize=_CACHED_GROUPS)(self._read_group)

    def _first_header(self) -> Record:
        cause, damage = "it holds no part files", None
        for path in self.found:
            try:
                part = Part(path)
                header = part.header
            except PermissionError:
                raise
            except parts.UNREADABLE:
                cause = "it is not Parquet, or is cut short or damaged"
                if path.suffix in (".csv", ".xlsx", ".mat"):
                    cause += ". If it was exported, give the .parquet that it came from"
                if damage is None and path.is_file() and (remains := seal.remains(path)):
                    damage = DamagedResult(str(self.damaged(path)), remains)
                continue
            if header is None:
                check_format(self.path, part.attrs)
                cause = "it lacks our metadata (a table saved again with pandas or PyArrow loses it)"
            elif header["format"] > parts.FORMAT or part.is_whole:
                return header
            else:
                cause = "its rows or columns have been changed"
        raise damage or NotAResult(f"{self.path}: not a purcell-fast result: {cause}.")

    @property
    def rows(self) -> int:
        return int(self.header["rows"])

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return parts.columns_of(self.header)

    @cached_property
    def files(self) -> list[Path]:
        count = parts.part_count(self.header)
        if count > 1 and not self.path.is_dir():
            raise InputError(f"{self.path}: this is one part of {count}. Give the result's folder.")
        return [self.path / parts.part_name(n, count) for n in range(count)] if self.path.is_dir() else self.found

    def check(self) -> "Stored":
        check_format(self.path, self.header)
        for extra in sorted(set(self.found) - set(self.files)):
            raise InputError(f"{self.path}: {extra.name} is not a part of this result. Move it away.")
        for number, path in enumerate(self.files):
            if not visibility.exists(path):
                raise InputError(f"{self.path}: {path.name} is missing, of {len(self.files)} parts. {_REMAKE}")
            try:
                part = self._open(path)
                belongs = part.belongs(self.header["identity"], number)
            except PermissionError:
                raise
            except parts.UNREADABLE:
                raise self.damaged(path) from None
            if not belongs:
                raise InputError(f"{self.path}: {path.name} is misplaced or of another sweep. Move it away.")
            if not part.is_whole:
                raise self.damaged(path)
        return self

    def damaged(self, file: Path) -> InputError:
        where = self.path if file == self.path else f"{self.path}: {file.name}"
        return InputError(f"{where} is cut short or damaged. {_REMAKE}")

    @cached_property
    def sweep(self) -> Sweep:
        return sweep_from_record(self.header["sweep"], self)

    @contextmanager
    def opened(self, number: int) -> Iterator[Part]:
        """Yield a part, and name it if it proves damaged."""
        path = self.files[number]
        try:
            part = self._open(path)
            # Another run may have replaced the result since it was checked.
            if not part.belongs(self.header["identity"], number):
                raise seal.BrokenFile
            yield part
        except MemoryError:
            raise
        except parts.UNREADABLE:
            raise self.damaged(path) from None

    def _read_group(self, group: int, columns: tuple[str, ...]) -> dict[str, Column]:
        number, within = divmod(group * self._group_rows, self.header["chunk_rows"])
        with self.opened(number) as part:
            if part.metadata.row_group(0).num_rows != min(self._group_rows, part.metadata.num_rows):
                raise seal.BrokenFile
            table = part.read([within // self._group_rows], columns)
        return {name: parts.unwrap(table[name]) for name in columns}

    @property
    def _group_rows(self) -> int:
        return math.gcd(parts.GROUP_ROWS, self.header["chunk_rows"])

    def between(self, rows: range, columns: Sequence[str]) -> dict[str, Column]:
        """Return numeric columns for a stretch of rows, as arrays of the caller's own. Threads may share `self`."""
        if rows.step != 1 or (rows and not 0 <= rows.start < rows.stop <= self.rows):
            raise IndexError(f"{rows} is no stretch of {self.rows} rows")
        size, names = self._group_rows, tuple(dict.fromkeys(columns))
        taken = {name: np.empty(len(rows), bool if name in FLAGS else float) for name in names}
        for first in range(rows.start // size * size, rows.stop, size) if rows else ():
            start, stop = max(first, rows.start), min(first + size, rows.stop)
            for name, values in self._group(first // size, names).items():
                taken[name][start - rows.start : stop - rows.start] = values[start - first : stop - first]
        return taken

    def take(self, rows: Ints, columns: Sequence[str]) -> dict[str, Column]:
        """Return numeric columns at the row numbers `rows`, in that array's shape."""
        flat = rows.ravel()
        order = None if (flat[1:] >= flat[:-1]).all() else np.argsort(flat, kind="stable")
        ascending = flat if order is None else flat[order]
        taken = {name: np.empty(len(flat), bool if name in FLAGS else float) for name in columns}
        start = 0
        while start < len(flat):
            group = int(ascending[start]) // self._group_rows
            stop = int(np.searchsorted(ascending, (group + 1) * self._group_rows))
            within = ascending[start:stop] - group * self._group_rows
            for name, values in self._group(group, tuple(taken)).items():
                taken[name][slice(start, stop) if order is None else order[start:stop]] = values[within]
            start = stop
        return {name: values.reshape(rows.shape) for name, values in taken.items()}
