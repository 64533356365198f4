"""The file that `optimize --out` writes. If it has times it is a servo file, which may be in the servo's own units."""

from collections.abc import Mapping
from pathlib import Path

from purcell_fast.errors import InputError
from purcell_fast.gaits.gait import data_of, sample_rate_of
from purcell_fast.gaits.options import Reading
from purcell_fast.gaits.servo_notes import readings_of, timing_note
from purcell_fast.gaits.writing import CYCLE, OPTIMISER, is_written_by, write_gait
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.swimmers.fluids import fluid_for

_UNITS = ("zero", "unit", "degrees")


def servo_units(options: Mapping[str, object], links: int) -> Reading | None:
    """The zero and the unit in which to write, if either is given."""
    zero, unit, degrees = (options[name] for name in _UNITS)
    if zero is None and unit is None:
        return None
    if unit is None and degrees is None:
        raise InputError(f"--zero {zero}: say what one unit of the servo file is too, as in --unit 1deg.")
    servo = Reading(zero=zero, unit=("1deg" if degrees else "1rad") if unit is None else unit, links=links)
    if None in servo.zero:
        raise InputError(f"--zero {zero}: the servo file needs the number at which a joint is straight, such as 90.")
    if degrees and servo.is_unit_bare:
        raise InputError(f"--unit {unit}: a plain number is in radians. For degrees, write --unit 1deg.")
    return servo


def refuse_idle_units(options: Mapping[str, object], lacking: str) -> None:
    for name in (name for name in ("zero", "unit") if options[name] is not None):
        raise InputError(
            f"--{name} is for a servo file, or for a file to --start from. Add {lacking}, or leave it out."
        )


def for_the_start(options: Mapping[str, object], start: str | None) -> Mapping[str, object]:
    """The servo's units also suit a start that is its log, but no file of ours, which states its own."""
    path = Path(start or "").expanduser()
    is_log = path.is_file() and not any(is_written_by(command, path) for command in (OPTIMISER, CYCLE))
    return options if is_log else {**options, **dict.fromkeys(_UNITS)}


def save(best: Stroke, summary: str, out: Path, servo: Reading | None) -> str | None:
    """Return a remark on the file, if there is any to make."""
    data, lengths, rate = data_of(best.gait), best.settings.link_lengths, sample_rate_of(best.gait)
    inputs = [f"link lengths {','.join(map(repr, lengths))}" if lengths else f"eta {best.values['eta']!r}"]
    shown = (name for name in ("links", "skew", "payload", fluid_for(best.values).axis) if name in best.values)
    inputs += [f"{name.replace('_', ' ')} {best.values[name]:.15g}" for name in shown]
    comments = [f"{OPTIMISER}: {summary} at eps 1, {', '.join(inputs)}"]
    if "times" in data:
        comments.append(timing_note(data["points"], servo, rate))
    write_gait(data, out, comments, servo=servo)
    if not servo:
        return None
    readings = readings_of(data["points"], servo)
    return f"{out} has {len(readings):,} rows, with readings from {readings.min():.4g} to {readings.max():.4g}."
