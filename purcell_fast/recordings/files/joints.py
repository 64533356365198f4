"""Find a robot's joint angles in a file, as for a gait, and any tracked pose beside them."""

import re
import warnings
from collections.abc import Sequence
from typing import cast

import numpy as np

from purcell_fast.arrays import Floats, Ints
from purcell_fast.errors import InputError, named
from purcell_fast.files.contents import NUMBERS, Table
from purcell_fast.files.paths import label
from purcell_fast.gaits.damage import off_centre
from purcell_fast.gaits.files.choosing import Choice, choose
from purcell_fast.gaits.files.names import meaning_in
from purcell_fast.gaits.files.units import with_scales
from purcell_fast.gaits.options import Reading, abridged, say_zero_and_unit
from purcell_fast.gaits.servo_notes import with_stated_units
from purcell_fast.inputs.axes import POSITIVE, Quantity
from purcell_fast.inputs.units import in_si
from purcell_fast.inputs.values import as_value
from purcell_fast.recordings.files.clock import seconds_of
from purcell_fast.recordings.files.names import HEADING, column_called, coordinates_in, length_unit
from purcell_fast.recordings.files.options import Asked, refuse_idle
from purcell_fast.recordings.files.values import filled_numbers_of
from purcell_fast.recordings.limits import check_enough
from purcell_fast.recordings.samples import spikes
from purcell_fast.recordings.tracks.joint_log import JointLog

_PIXELS = r"px|pixels?"


def _readings(choice: Choice) -> Floats:
    table, arrays, _ = choice
    if not arrays:
        raise InputError("These are a gait's Fourier coefficients, and no recording.")
    for array in arrays:
        if array.kind != NUMBERS or len(array.shape) != 1 or array.shape != arrays[0].shape:
            raise InputError(f"{label(table, array)} is no real vector of the same length as the other angles.")
    return np.column_stack([filled_numbers_of(table, array) for array in arrays])


def _in_radians(choice: Choice, readings: Floats, part: Ints, reading: Reading) -> tuple[Floats, Floats, str]:
    """Return the angles, the radians in each column's unit, and its name. `part` holds the rows to judge by."""
    rows = np.intersect1d(part, np.flatnonzero((np.abs(readings) < 1e100).all(axis=1)))
    check_enough(len(rows), len(part), " The others lack an angle.")
    # A failed read, such as 65535, must not decide the unit or the zero.
    sound = rows[~spikes(rows.astype(float), readings[rows])]
    is_sound = np.isin(np.arange(len(readings)), sound)[:, None]
    values, scales, words = with_scales(
        choice.table, choice.angles, np.where(is_sound, readings, readings[sound[0]]), reading
    )
    values = np.where(is_sound, values, readings)
    # A sensor may wrap round, as from 359 to 0 degrees.
    turns = np.abs(2 * np.pi / scales)
    if (np.ptp(values[sound], axis=0) <= 1.001 * turns).all():
        whole = np.unwrap(values[sound] / turns, period=1, axis=0) - values[sound] / turns
        if (whole := np.rint(whole)).any():
            values[sound] += (whole - np.rint(np.median(whole + values[sound] / turns, axis=0))) * turns
            words += ", unwrapped"
    zeros = reading.zeros(values[sound].mean(axis=0))
    if reading.zero:
        words += f", straight at {abridged(list(dict.fromkeys(f'{zero:.6g}' for zero in zeros)), ' and ')}"
    angles = (values - zeros) * scales
    if not (largest := np.quantile(np.abs(angles[sound]), 0.9)) <= 2 * np.pi:
        raise InputError(f"An angle of {largest:.4g} rad is beyond a whole turn. Check the unit. {say_zero_and_unit()}")
    for _, doubt in off_centre(angles[sound]) if reading.zero != [0] * reading.joints else ():
        warnings.warn(f"{choice.table.at()}: {doubt}", stacklevel=2)
    return angles, scales, words


def _body_length(unit: str, length: object, doubts: list[str]) -> tuple[float, str]:
    """Return the body's length in the unit of x and y, and that in words."""
    remedy = f"Give the body's length in that unit, as in {named('length', 150)}"
    if length is None and unit:
        raise InputError(f"x and y are in {unit}, and the model's are in body lengths. {remedy}.")
    if length is None:
        doubts.append(f"x and y have no unit, and are read as body lengths. If they have one: {remedy}.")
        return 1.0, "x and y are read as body lengths"
    text = re.sub(rf"\s*(?:{_PIXELS})$", "", length) if isinstance(length, str) else length
    if isinstance(text, int | float | np.number) or (isinstance(text, str) and not re.search(r"[^\W\d_]\s*$", text)):
        size = as_value(Quantity("length", *POSITIVE), text)
    elif not unit or re.fullmatch(_PIXELS, unit):
        raise InputError(f"{named('length')} {length}: x and y have no unit of length to convert it to. {remedy}.")
    else:
        size = in_si("length", text) / in_si("length", f"1 {unit}")
    return size, f"{size:.6g} {unit or 'in the unit of x and y'}"


def _pose(
    table: Table, count: int, scale: float, asked: Asked, doubts: list[str]
) -> tuple[Floats | None, dict[str, str]]:
    """`scale` is the radians in the joints' unit, which a heading without a unit of its own is taken to share."""
    owners = {
        name: axes for name, axes in coordinates_in(table).items() if axes["x"].shape == axes["y"].shape == (count,)
    }
    # Plain x and y come before any others.
    places = [owners[()]] if () in owners else list(owners.values())
    heading = column_called(table, HEADING, count)
    if len(places) != 1 or heading is None or heading.values is None:
        if places:
            cause = "several places are tracked" if len(places) > 1 else "x and y have no heading beside them"
            doubts.append(f"{cause}, so no pose is read. Call its columns x, y and heading.")
        refuse_idle({"length": asked.of_angles["length"]}, "a log with no tracked pose")
        return None, {}
    x, y, stated = places[0]["x"], places[0]["y"], meaning_in(table, heading).unit
    if length_unit(x) != length_unit(y):
        raise InputError(f"{x.name} and {y.name} differ in their unit.")
    is_shared = np.isclose(scale, [1, np.pi / 180]).any()
    if stated not in ("deg", "rad") and (stated or not is_shared):
        raise InputError(f"The unit of {heading.name} is not known. Put it in the name: heading_deg or heading_rad.")
    in_degrees = stated == "deg" if stated else scale < 0.5
    length, size = _body_length(length_unit(x), asked.of_angles["length"], doubts)
    pose = np.column_stack([filled_numbers_of(table, each) for each in (x, y, heading)])
    words = f"{x.name}, {y.name} and {heading.name}, in {'degrees' if in_degrees else 'radians'}"
    return pose / (length, length, 180 / np.pi if in_degrees else 1), {"pose": words, "length": size}


def joint_log(
    source: str, tables: Sequence[Table], asked: Asked, preface: str
) -> tuple[JointLog, Table, dict[str, str]]:
    """Return the log, its table, and in words what was taken. `preface` goes before a failure to find the angles."""
    degrees, zero, unit = (asked.of_angles[name] for name in ("degrees", "zero", "unit"))
    reading = Reading(cast(bool | None, degrees), asked.columns or None, zero, unit, asked.links)
    try:
        table, arrays, _ = choice = choose(source, tables, reading.columns)
    except InputError as error:
        raise InputError(f"{preface}{error}") from None
    readings, reading = _readings(choice), with_stated_units(table, reading)
    refuse_idle(asked.of_points, "a log of joint angles")
    time, clock = seconds_of(choice, len(readings), asked.fps)
    part = asked.part_of(time)
    angles, scales, words = _in_radians(choice, readings, np.flatnonzero(part), reading)
    doubts, fault = list[str](), None
    try:
        pose, facts = _pose(table, len(readings), abs(scales[0]), asked, doubts)
    except InputError as error:
        if asked.of_angles["length"] is not None:
            raise
        pose, facts, fault = None, {}, InputError(error if source in str(error) else f"{source}: {error}")
    log = JointLog(time[part], angles[part], None if pose is None else pose[part], asked.head)
    log.doubts, log.fault = [f"{source}: {doubt}" for doubt in doubts], fault
    taken = f"{'columns' if table.lines else 'variables'} {abridged([label(table, array) for array in arrays])}"
    return log, table, {"read": f"{taken}, in {words}", "time": clock} | facts
