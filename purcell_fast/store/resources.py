"""Refuse a sweep that cannot fit, before any work."""

import shutil
from pathlib import Path

from purcell_fast.errors import InputError, named
from purcell_fast.inputs.sweep import Sweep
from purcell_fast.store.memory import free_memory
from purcell_fast.store.plan import Plan
from purcell_fast.swimmers.block import FLAGS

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


def _run_lengths(sweep: Sweep) -> dict[str, int]:
    """For how many rows each axis keeps a value."""
    lengths, stride = {}, 1
    for name, axis in reversed(sweep.axes.items()):
        lengths[name] = stride if len(axis) > 1 else sweep.rows
        stride *= len(axis)
    return lengths


def plain_inputs(sweep: Sweep) -> list[str]:
    """The input columns that change too often to be stored as a dictionary."""
    return [name for name, run in _run_lengths(sweep).items() if run < 8 and len(sweep.axes[name]) > _DICTIONARY_VALUES]


def steady_inputs(sweep: Sweep) -> list[str]:
    """Those that change so seldom that compressing them is far quicker than a dictionary, and takes little room."""
    return [name for name, run in _run_lengths(sweep).items() if run >= 128]


def disk_bytes(plan: Plan) -> int:
    """Estimated from the columns that do not compress. Rows without a result take less."""
    total, sweep = 0.0, plan.sweep
    for gait in sweep.gaits:
        filled = set(plan.model.results) - {*FLAGS, *plan.model.blank_columns(sweep.largest_stroke(gait))}
        # One aspect at most has a torque period.
        shares = (1 / len(sweep.axes["aspect"]) if name == "torque_period" else 1 for name in filled)
        # Snappy leaves a twentieth of a steady input.
        total += 8 * (sum(shares) + len(plain_inputs(sweep))) + 2 + 0.4 * len(steady_inputs(sweep))
    return int(total * sweep.rows_a_gait) + (plan.chunks + 3) * (plan.record_bytes + _FOOTER_BYTES)


def most_bytes(plan: Plan, rows: int) -> int:
    """More than a part can take. A value needs 8 bytes and an index at worst; the description stands up to 4 times."""
    names = sum(len(gait.name.encode()) + 8 for gait in plan.sweep.gaits)
    return 12 * rows * (len(plan.model.columns) + 1) + 4 * plan.record_bytes + 64 * names + 2**20


def check_description(plan: Plan) -> None:
    if plan.record_bytes > _LARGEST_DESCRIPTION:
        raise InputError(
            f"{named('gait')}: the gaits' data come to {size_text(plan.record_bytes)}, and a result can hold "
            f"{size_text(_LARGEST_DESCRIPTION)}. Thin them out, or sweep fewer at a time."
        )


def free_disk(path: Path) -> int:
    return shutil.disk_usage(next(folder for folder in path.absolute().parents if folder.exists())).free


def check_disk(plan: Plan, path: Path, already_written: int = 0) -> None:
    needed, free = disk_bytes(plan) - already_written, free_disk(path)
    if needed > free:
        raise InputError(
            f"{named('path')} {path}: {plan.rows:,} rows need about {size_text(needed)}, but the disk has "
            f"{size_text(free)} free. Shorten an axis, or write to another disk."
        )


def check_memory(rows: int, columns: int, remedy: str) -> None:
    needed = rows * 8 * columns
    free = free_memory() if needed > 2**26 else None
    if free is not None and needed > free:
        raise InputError(f"{rows:,} rows need {size_text(needed)} of memory, but {size_text(free)} is free. {remedy}")
