"""Read a gait file: open it, choose its angles, and check them. docs/gaits.md lists the forms."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from purcell_fast.arrays import Floats, Record
from purcell_fast.errors import InputError
from purcell_fast.files.contents import NUMBERS, Array, Sought, Table
from purcell_fast.files.opening import open_file
from purcell_fast.files.paths import label, places_named, values_of
from purcell_fast.gaits.clock import Clock
from purcell_fast.gaits.damage import find_damage
from purcell_fast.gaits.files.choosing import Choice, choose
from purcell_fast.gaits.files.clocks import clocks_in, seconds_a_tick
from purcell_fast.gaits.files.names import STEMS, meanings_in
from purcell_fast.gaits.files.pairs import names_a_gait
from purcell_fast.gaits.files.units import with_scales
from purcell_fast.gaits.limits import MAX_ANGLE, MAX_HARMONIC, MAX_POINTS, MIN_SIZE
from purcell_fast.gaits.options import Reading, abridged, other_body, say_zero_and_unit
from purcell_fast.gaits.servo_notes import has_sample_rate, is_edited, with_stated_units
from purcell_fast.gaits.writing import CYCLE, OPTIMISER


def sought_as_gait(columns: Sequence[str], joints: int) -> Sought:
    names = [name for item in columns if not (name := item.rpartition("!")[2]).isdecimal()]

    def is_header(cells: Sequence[str]) -> bool:
        arrays = [Array((cell,), ()) for cell in cells[:1000]]
        return (bool(names) and all(places_named(name, arrays) for name in names)) or names_a_gait(cells)

    variables = [re.escape(re.split(r"[.({\[]", name)[0]) for name in names]
    likely = rf"(?i)^(?:{'|'.join([STEMS, 't|time|units?', *variables])})(?![a-z])"
    return Sought(is_header, likely, MAX_POINTS, joints)


def _side_by_side(table: Table, arrays: Sequence[Array], roles: Sequence[str]) -> Floats:
    for array, role in zip(arrays, roles, strict=True):
        if array.kind != NUMBERS or len(array.shape) != 1 or array.shape != arrays[0].shape or not array.shape[0]:
            found = f"{label(table, array)} holds {array.kind} of size {array.shape}"
            raise InputError(f"{table.source}: {found}, but each angle must be a real vector, all of one length.")
        if len(values := values_of(table, array)) > MAX_POINTS:
            raise InputError(f"{table.source}: more than the limit of {MAX_POINTS:,} points. Thin them out.")
        for row in np.flatnonzero(~np.isfinite(values))[:1]:
            cell = array.cells[row] if array.cells else ""
            cause = f"{role} is {cell!r:.40}, not a finite number" if cell else f"the value of {role} is missing"
            remedy = "Open the workbook in a spreadsheet program, and save it" if "calculated" in cell else "Correct it"
            raise InputError(f"{table.at_row(row)}: {cause}. {remedy}, or remove that point.")
    return np.column_stack([values_of(table, array) for array in arrays])


def _fourier(table: Table, reading: Reading) -> tuple[Record, list[Array], str]:
    roles = {"harmonic": "harmonic", "cos": "phi{}_cos", "sin": "phi{}_sin"}
    meanings, joints = meanings_in(table, table.arrays), reading.joints
    found = [roles.get(each.kind, "").format(each.joint) for each in meanings]
    numbers = {each.joint or 0 for each in meanings if each.kind in ("cos", "sin")}
    chain = range(0 if 0 in numbers else 1, max(numbers | {1}) + 1)
    wanted = ["harmonic", *(f"phi{joint}_{kind}" for kind in ("cos", "sin") for joint in chain)]
    for role in (role for role in wanted if found.count(role) != 1):
        raise InputError(f"{table.at()}: the column {role} {'stands twice' if role in found else 'is missing'}.")
    if len(chain) != joints:
        raise InputError(f"{table.at()}: the columns end at phi{chain[-1]}, but {other_body(joints, len(chain))}.")
    arrays = [table.arrays[found.index(role)] for role in wanted]
    columns, waves = _side_by_side(table, arrays, wanted), np.zeros((MAX_HARMONIC + 1, 2 * joints))
    orders, (values, scales, words) = columns[:, 0], with_scales(table, arrays[1:], columns[:, 1:], reading)
    for row, order in enumerate(orders):
        where = table.at_row(row)
        if order != int(order) or not 0 <= order <= MAX_HARMONIC or order in orders[:row]:
            raise InputError(f"{where}: harmonic {order:g}. Give each of 0 to {MAX_HARMONIC} at most once.")
        if order == 0 and values[row, joints:].any():
            raise InputError(f"{where}: harmonic 0 has no sine. Put the mean angles in the cos columns.")
        waves[int(order)] = values[row]
    waves[0, :joints] -= reading.zeros(waves[0, :joints])
    waves = waves[: int(orders.max()) + 1] * scales
    _check_size(table, waves[orders.astype(int)])
    return {"cos": waves[1:, :joints], "sin": waves[1:, joints:], "mean": waves[0, :joints]}, arrays[1:], words


def _check_size(table: Table, angles: Floats) -> None:
    for row in np.flatnonzero(~(np.abs(angles).max(axis=1) <= MAX_ANGLE))[:1]:
        size = f"{np.abs(angles[row]).max():g} rad is beyond the limit of 4π"
        raise InputError(f"{table.at_row(row)}: {size}. Check the unit. {say_zero_and_unit()}")


def _times(table: Table, clock: Array, points: Floats) -> Floats | None:
    times, is_on_the_clock = values_of(table, clock), ":" in "".join(clock.cells[:1]) or clock.unit == "stamp"
    if len(times) != len(points) or np.isnan(times).all():
        doubt = "the times are not plain numbers, one for each point"
    elif is_on_the_clock and not (np.diff(times) >= 0).all():
        # As a twelve-hour clock does at one o'clock.
        doubt = "the clock has gaps or goes back"
    elif len(rows := np.flatnonzero(np.diff(_side_by_side(table, [clock._replace(kind=NUMBERS)], ["time"])[:, 0]) < 0)):
        raise InputError(f"{table.at_row(rows[0] + 1)}: time runs backward here. Keep one recording, in order.")
    elif np.diff(points, axis=0)[times[1:] == times[:-1]].any() or np.abs(times).max() > 1e100:
        doubt = "the times are too coarse to tell all points apart"
    else:
        return times
    warnings.warn(f"{table.at_row(0)}: {doubt}. The rows are taken in order, at an even pace.", stacklevel=2)
    return None


def _polygon(choice: Choice, reading: Reading) -> tuple[Record, list[Array], str]:
    table, angles, _ = choice
    roles = [f"phi{joint + 1}" for joint in range(reading.joints)]
    values, scales, words = with_scales(table, angles, _side_by_side(table, angles, roles), reading)
    # A last point that repeats the first would count twice in the mean.
    zeros = reading.zeros(values[int((values[0] == values[-1]).all() and len(values) > 1) :].mean(axis=0))
    if reading.zero:
        words += f", straight at {abridged(list(dict.fromkeys(f'{zero:.6g}' for zero in zeros)), ' and ')}"
    _check_size(table, points := (values - zeros) * scales)
    others = points[(points != points[0]).any(axis=1)]
    if (others == others[:1]).all() or np.ptp(points, axis=0).max() < MIN_SIZE:
        raise InputError(f"{table.at_row(len(points) - 1)}: too few points: a gait needs 3 distinct ones.")
    clock, found = next(clocks_in(choice), (None, ""))
    times = _times(table, clock, points) if clock else None
    if np.abs(zeros * scales).max() > 2 * np.pi and not reading.unit:
        warnings.warn(f"{table.at()}: a zero beyond a whole turn suggests ticks. {say_zero_and_unit()}", stacklevel=2)
    is_computed = any(note.text.startswith((OPTIMISER, CYCLE)) for note in table.notes[:1])
    is_computed = is_computed and not is_edited(table, points)
    for row, damage in find_damage(points, times, reading.zero == [0] * reading.joints, is_computed):
        warnings.warn(f"{table.at_row(row)}: {damage}", stacklevel=2)
    return {"points": points, "times": times}, angles, words if times is None else f"{words}; time from {found}"


def read_gait(path: Path, data: bytes, reading: Reading) -> tuple[Record, Clock | None, str]:
    """Return the arguments of `Gait.polygon` or `Gait.fourier`, any clock, and in words what was taken."""
    # Huge values overflow on the way to their refusal.
    with np.errstate(all="ignore"):
        tables = open_file(path, data, sought_as_gait(reading.columns, reading.joints))
        choice = choose(str(path), tables, reading.columns)
        table = choice.table
        table.give_warnings()
        reading = with_stated_units(table, reading)
        record, arrays, words = _polygon(choice, reading) if choice.angles else _fourier(table, reading)
        tick = None if record.get("times") is None else seconds_a_tick(choice, record["times"])
    clock = Clock(tick, has_sample_rate(table, tick * record["times"])) if tick and 1e-30 < tick < 1e30 else None
    taken = f"{'columns' if table.lines else 'variables'} {abridged([label(table, array) for array in arrays])}"
    return record, clock, f"sheet {table.sheet}, {taken}, in {words}" if table.sheet else f"{taken}, in {words}"
