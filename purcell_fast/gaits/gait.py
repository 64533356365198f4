"""The public Gait: a named, immutable closed path of the joint angles."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Self, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from purcell_fast.arrays import Floats, Record
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.clock import Clock
from purcell_fast.gaits.curves import Curve, Fourier, Polygon
from purcell_fast.gaits.limits import MAX_HARMONIC, MAX_POINTS, MIN_SIZE, angle_rows, finite_numbers
from purcell_fast.measures import SECONDS
from purcell_fast.quantities import HasUnit, HasUnits, has_unit_of_time
from purcell_fast.text import printable, read_bytes

# A file's angles, by name or by position from 1: "q1,q2", ("q1", "q2") or (2, 3).
ColumnsLike = str | Sequence[str | int]
# One value for all joints, or one for each: 512, "mean", "0.088deg,-0.088deg" or (90, 85).
PerJoint = float | str | HasUnit | HasUnits | Sequence[float | str | HasUnit | HasUnits]


class ReadOptions(TypedDict, total=False):
    """How to read a gait file: the keywords of `Gait.read`, but for the name."""

    degrees: bool | None
    columns: ColumnsLike | None
    zero: PerJoint | None
    unit: PerJoint | None
    links: int | None


class Gait:
    """A closed path s(t) of the joint angles (phi1, phi2, ...), in radians. A stroke follows eps · s(t).

    Make one with `Gait.polygon`, `Gait.fourier` or `Gait.read`.
    """

    _name: str
    _data: dict[str, Floats]
    # What was taken from its file, and the unit of its times, if these are known. They are no part of its identity.
    _origin: str | None = None
    _clock: Clock | None = None

    def __init__(self) -> None:
        raise TypeError("Make a gait with Gait.polygon(...), Gait.fourier(...) or Gait.read(path).")

    @classmethod
    def _of(cls, name: str, data: dict[str, Floats], origin: str | None = None) -> Self:
        if not isinstance(name, str) or not name:
            raise InputError(f"A gait's name must be some text, not {name!r}.")
        gait = object.__new__(cls)
        gait._name, gait._data, gait._origin = printable(name), data, origin
        for array in data.values():
            array.flags.writeable = False
        return gait

    @classmethod
    def polygon(
        cls, points: ArrayLike, *, name: str = "polygon", degrees: bool = False, times: ArrayLike | None = None
    ) -> Self:
        """Join `points`, rows with an angle for each joint, by straight lines, and the last to the first.

        `times` says when each point is reached; it affects only `trace`. Without it the pace is even. With a unit, the
        times also give a robot its frequency.
        """
        corners = angle_rows(points, "A polygon's points", degrees)
        if len(corners) > MAX_POINTS:
            raise InputError(f"A gait may have {MAX_POINTS:,} points, not {len(corners):,}. Thin it out.")
        if len(corners) < 2 or np.ptp(corners, axis=0).max() < MIN_SIZE:
            raise InputError("Too few points: a gait needs 2 distinct ones to move its joints, and 3 to swim.")
        data = {"points": corners}
        if times is not None:
            data["times"] = finite_numbers(times, "A polygon's times", SECONDS)
            if data["times"].shape != (len(corners),):
                raise InputError(f"times must hold one value for each of the {len(corners)} points.")
            waits = np.diff(data["times"])
            if (waits < 0).any() or np.diff(corners, axis=0)[waits == 0].any():
                raise InputError("times must increase from each point to the next.")
        gait = cls._of(name, data)
        gait._clock = Clock() if has_unit_of_time(times) else None
        return gait

    @classmethod
    def fourier(
        cls,
        cos: ArrayLike,
        sin: ArrayLike,
        *,
        mean: ArrayLike | None = None,
        name: str = "fourier",
        degrees: bool = False,
    ) -> "Gait":
        """s(t) = mean + Σ cos[n−1] cos nt + sin[n−1] sin nt. Each row holds all joints, from harmonic 1 up."""
        cosines = angle_rows(cos, "The cos coefficients", degrees)
        sines = angle_rows(sin, "The sin coefficients", degrees)
        zeros = np.zeros(cosines.shape[1])
        centre = angle_rows([zeros if mean is None else mean], "The mean angles", degrees)
        if len(counts := {each.shape[1] for each in (cosines, sines, centre)}) > 1:
            raise InputError(f"cos, sin and mean must have equally many joints, not {min(counts)} and {max(counts)}.")
        if len(cosines) != len(sines):
            raise InputError(f"cos has {len(cosines)} harmonics and sin {len(sines)}. Pad the shorter with zeros.")
        if len(cosines) > MAX_HARMONIC:
            raise InputError(f"A gait may have {MAX_HARMONIC} harmonics, not {len(cosines)}. Give it as points.")
        if not (np.abs([cosines, sines]) >= MIN_SIZE).any():
            raise InputError("The gait does not move: every cos and sin coefficient is zero.")
        return cls._of(name, {"cos": np.vstack([centre, cosines]), "sin": np.vstack([zeros, sines])})

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        *,
        degrees: bool | None = None,
        name: str | None = None,
        columns: ColumnsLike | None = None,
        zero: PerJoint | None = None,
        unit: PerJoint | None = None,
        links: int | None = None,
    ) -> "Gait":
        """Read points or Fourier coefficients from a text table, a serial log, JSON, Excel, NumPy or MATLAB.

        `degrees` settles the unit where the file does not state it. `columns` picks the angles, by name, path
        or position from 1, as in ("q1", "q2") or (2, 3). `zero` is the reading of a straight joint, or "mean", and
        `unit` the angle that one unit of the file is, as in "0.088deg". The name defaults to the file's.

        A file is read for two joints, unless `links` says that the body has more than three links.
        """
        data = read_bytes(Path(path))
        return from_bytes(data, path, name=name, degrees=degrees, columns=columns, zero=zero, unit=unit, links=links)

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Save as a CSV file, from which `Gait.read` restores the gait without loss."""
        from purcell_fast.gaits.servo_notes import timing_note
        from purcell_fast.gaits.writing import OPTIMISER, write_gait

        notes = [OPTIMISER, timing_note(self._data["points"], None, rate)] if (rate := sample_rate_of(self)) else []
        return write_gait(self._data, Path(path), notes)

    @property
    def name(self) -> str:
        return self._name

    def points(self, count: int = 360) -> Floats:
        """Return the joints' angles at `count` even steps round the path, shape (count, joints)."""
        if not isinstance(count, int | np.integer) or count < 0:
            raise InputError(f"{named('count')} {count}: must be a plain whole number, and not negative.")
        return self._curve.position(np.linspace(0, self._curve.duration, count, endpoint=False))

    @cached_property
    def _curve(self) -> Curve:
        if is_wave(self):
            raise InputError(
                "The wave's path varies with the body and its waves. Here, give a gait with one fixed path."
            )
        if "points" in self._data:
            return Polygon(self._data["points"])
        return Fourier(self._data["cos"], self._data["sin"])

    @cached_property
    def _key(self) -> tuple[tuple[str, int, bytes], ...]:
        return tuple((field, len(array), array.tobytes()) for field, array in sorted(self._data.items()))

    def __setstate__(self, state: Record) -> None:
        """What a pickle has cached may be another version's."""
        vars(self).update({name: value for name, value in state.items() if name not in ("_curve", "_key")})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Gait) and (self._name, self._key) == (other._name, other._key)

    def __hash__(self) -> int:
        return hash((self._name, self._key))

    def __repr__(self) -> str:
        if is_wave(self):
            return f"<Gait {self._name!r}: travelling wave>"
        if "points" in self._data:
            return f"<Gait {self._name!r}: polygon of {len(self._data['points'])} points>"
        return f"<Gait {self._name!r}: Fourier series to harmonic {len(self._data['cos']) - 1}>"


GaitLike = str | os.PathLike[str] | Gait
GaitsLike = GaitLike | Iterable[GaitLike] | None

_HALF_ROOT = np.sqrt(0.5)
SQUARE = Gait.polygon([(1, 1), (1, -1), (-1, -1), (-1, 1)], name="square")
CIRCLE = Gait.fourier([(_HALF_ROOT, _HALF_ROOT)], [(_HALF_ROOT, -_HALF_ROOT)], name="circle")
FLAP = Gait.fourier([(0, 0)], [(0, 1)], name="flap")
# It has no data, since its path depends on the body: see `gaits.wave`.
WAVE = Gait._of("wave", {})
# These names always mean the built-in gait. Users' own gaits and files may be called flap or wave.
RESERVED = {"square": SQUARE, "circle": CIRCLE, "circular": CIRCLE}
BUILT_IN = RESERVED | {"flap": FLAP, "wave": WAVE}


def is_wave(gait: Gait) -> bool:
    return not gait._data


def curve_of(gait: Gait) -> Curve:
    return gait._curve


def data_of(gait: Gait) -> Mapping[str, Floats]:
    """Either `points` and perhaps `times`, or `cos` and `sin` from harmonic 0 up."""
    return gait._data


def how_read(gait: Gait) -> str | None:
    """The columns and the unit that were taken from the gait's file, such as "columns q1, q2, in degrees"."""
    return gait._origin


def with_clock(gait: Gait, clock: Clock | None) -> Gait:
    """Only for a gait that has just been made."""
    gait._clock = clock
    return gait


def cycle_seconds(gait: Gait) -> float | None:
    """How long a cycle lasts at the gait's own times, if their unit is known."""
    if not (gait._clock and isinstance(curve := gait._curve, Polygon)):
        return None
    return gait._clock.tick * float(curve.edge_times(gait._data["times"]).sum())


def sample_rate_of(gait: Gait) -> float | None:
    """The rows a second, if the gait was made for a servo's clock."""
    seconds = cycle_seconds(gait)
    return (len(gait._data["times"]) - 1) / seconds if seconds and gait._clock and gait._clock.is_sampled else None


def scaled(gait: Gait, factor: float, name: str) -> Gait:
    data = {field: array if field == "times" else factor * array for field, array in gait._data.items()}
    return Gait._of(name, data)


def same_path(gait: Gait, other: Gait) -> bool:
    return gait._key == other._key


def to_record(gait: Gait) -> Record:
    """The gait as plain data: its name, and the arguments that make it again."""
    if is_wave(gait):
        return {"name": gait.name, "wave": True}
    if "points" in gait._data:
        return {"name": gait.name, **{field: array.tolist() for field, array in gait._data.items()}}
    cos, sin = gait._data["cos"].tolist(), gait._data["sin"].tolist()
    return {"name": gait.name, "mean": cos[0], "cos": cos[1:], "sin": sin[1:]}


def from_record(record: Record) -> Gait:
    fields = set(record) - {"name", "degrees"}
    if not isinstance(record.get("degrees", False), bool):
        raise InputError(f"A gait's degrees must be true or false, not {record['degrees']!r}.")
    if fields == {"wave"} and record["wave"] is True:
        return Gait._of(record.get("name", "wave"), {})
    if fields - {"times"} == {"points"}:
        return Gait.polygon(**record)
    if fields - {"mean"} == {"cos", "sin"}:
        return Gait.fourier(**record)
    raise InputError(
        f"A gait has the keys {json.dumps(sorted(record))}. Give points (and perhaps times), or cos and sin "
        "(and perhaps mean); either may have name and degrees."
    )


def from_bytes(
    data: bytes, file_name: str | os.PathLike[str], *, name: str | None = None, **options: Unpack[ReadOptions]
) -> Gait:
    """Read a gait file's content. `file_name` names the gait and stands in messages; nothing is opened."""
    from purcell_fast.gaits.files.reading import read_gait
    from purcell_fast.gaits.options import Reading

    path = Path(file_name)
    record, clock, origin = read_gait(path, data, Reading(**options))
    try:
        gait = from_record(record | {"name": printable(path.stem) if name is None else name})
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    gait._origin = printable(origin)
    return with_clock(gait, clock)
