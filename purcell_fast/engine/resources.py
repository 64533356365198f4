"""Refuse a sweep that cannot fit, before any work."""

import os
import re
import shutil
from contextlib import suppress
from pathlib import Path

from purcell_fast._errors import InputError
from purcell_fast.engine.description import Sweep
from purcell_fast.kernels.layout import FIELDS, FULL_CYCLE

_BYTES_A_ROW_IN_MEMORY = 8 * len(FIELDS) + 2
# Beyond this many values, Parquet's dictionary for a column stops paying.
_DICTIONARY_VALUES = 2**12
_FOOTER_BYTES = 4000
# Parquet readers refuse a metadata value of 100 MB.
_LARGEST_DESCRIPTION = 64 * 10**6


def size_text(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} PB"


def plain_inputs(sweep: Sweep) -> list[str]:
    """The input columns that change too often to be stored as a dictionary."""
    names, stride = [], 1
    for name, axis in reversed(sweep.axes.items()):
        if len(axis) > _DICTIONARY_VALUES and stride < 8:
            names.append(name)
        stride *= len(axis)
    return names


def disk_bytes(sweep: Sweep) -> int:
    """Estimated from the columns that do not compress. Drift and rotation are 0 for a symmetric gait."""
    total = 0.0
    for gait in sweep.gaits:
        curve = gait._curve
        floats = 5 + 2 * (curve.span == FULL_CYCLE) + len(plain_inputs(sweep))
        total += 8 * (floats + (curve.one_joint_aspect is not None) / len(sweep.axes["aspect"])) + 2
    return int(total * sweep.rows_a_gait) + (sweep.chunks + 3) * (sweep.record_bytes + _FOOTER_BYTES)


def check_description(sweep: Sweep) -> None:
    if sweep.record_bytes > _LARGEST_DESCRIPTION:
        raise InputError(
            f"--gait: the gaits' data come to {size_text(sweep.record_bytes)}, and a result can hold "
            f"{size_text(_LARGEST_DESCRIPTION)}. Thin them out, or sweep fewer at a time."
        )


def free_disk(path: Path) -> int:
    return shutil.disk_usage(next(folder for folder in path.absolute().parents if folder.exists())).free


def check_disk(sweep: Sweep, path: Path, already_written: int = 0) -> None:
    needed, free = disk_bytes(sweep) - already_written, free_disk(path)
    if needed > free:
        raise InputError(
            f"--out {path}: {sweep.rows:,} rows need about {size_text(needed)}, but the disk has "
            f"{size_text(free)} free. Shorten an axis, or write to another disk."
        )


def _free_memory() -> int | None:
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(OSError):
        limits += [1024 * int(kb) for kb in re.findall(r"MemAvailable: *(\d+)", Path("/proc/meminfo").read_text())]
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(limits, default=None)


def check_memory(rows: int, remedy: str) -> None:
    needed = rows * _BYTES_A_ROW_IN_MEMORY
    free = _free_memory() if needed > 2**26 else None
    if free is not None and needed > free:
        raise InputError(f"{rows:,} rows need {size_text(needed)} of memory, but {size_text(free)} is free. {remedy}")
