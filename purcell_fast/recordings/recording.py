"""The public Recording."""

import math
import os
import warnings
from pathlib import Path
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.damage import off_centre
from purcell_fast.gaits.gait import ColumnsLike, PerJoint
from purcell_fast.gaits.limits import MAX_ANGLE
from purcell_fast.inputs.bodies import Given
from purcell_fast.inputs.stroke import Settings
from purcell_fast.inputs.values import ValueLike, as_choice, as_value, real_array
from purcell_fast.measures import DEGREES, MAX_LINKS, PURE_NUMBER, RADIANS, SECONDS, Measure
from purcell_fast.quantities import magnitude
from purcell_fast.recordings.motion import RecordedMotion
from purcell_fast.recordings.tracks.centrelines import Centrelines
from purcell_fast.recordings.tracks.cutting import equal_links
from purcell_fast.recordings.tracks.joint_log import JointLog
from purcell_fast.recordings.tracks.track import Head, Track
from purcell_fast.swimmers.body import Body
from purcell_fast.text import printable

_PLACE = Measure("a length", "m", "plain numbers in any one unit", (("", 1),))


def _array(name: str, values: object, measure: Measure) -> Floats:
    """Masked values count as missing."""
    is_masked = isinstance(values, np.ma.MaskedArray) and values.dtype.kind in "fiu"
    plain = np.ma.filled(np.ma.asarray(values, float), np.nan) if is_masked else values
    return real_array(name, plain, measure)


def _seconds(time: object) -> Floats:
    seconds = _array("time", time, SECONDS)
    waits = np.diff(seconds[np.isfinite(seconds)])
    if len(waits) and np.median(waits) >= 1 and magnitude(time, SECONDS, "time") is time:
        cause = f"time is read in seconds, so the frames are {np.median(waits):.4g} s apart"
        warnings.warn(f"{cause}. If it counts frames or milliseconds, convert it.", stacklevel=3)
    return seconds


def _by_frame(name: str, values: Floats, time: Floats, columns: str) -> Floats:
    if time.ndim != 1 or values.ndim != 2 or len(time) not in values.shape:
        shapes = f"{name} has the shape {values.shape}, and time {time.shape}"
        raise InputError(f"{shapes}. Give the shapes (frames, {columns}) and (frames,).")
    return values if len(values) == len(time) else values.T


def _as_head(head: object) -> Head | None:
    return None if head is None else as_choice("head", head, get_args(Head))


class Recording:
    """A real swimmer's shapes over time, perhaps with its places. Print it to see what was taken.

    Make one with `Recording.read`, `Recording.from_points` or `Recording.from_angles`.
    """

    _track: Track
    _name: str

    def __init__(self) -> None:
        raise TypeError("Make a recording with Recording.read(path), .from_points(...) or .from_angles(...).")

    @classmethod
    def _from(cls, track: Track, name: str = "recording") -> "Recording":
        recording = object.__new__(cls)
        recording._track, recording._name = track, printable(name)
        return recording

    @classmethod
    def from_points(cls, x: ArrayLike, y: ArrayLike, time: ArrayLike, *, head: Head | None = None) -> "Recording":
        """`x` and `y`, shape (frames, points), hold a centreline from tip to tip, in any unit. `time` is in seconds.

        NaN marks a missing point. `head` is "first" or "last"; by default it is where the waves of bending start.
        """
        seconds, xs, ys = _seconds(time), _array("x", x, _PLACE), _array("y", y, _PLACE)
        if xs.shape != ys.shape:
            raise InputError(f"x has the shape {xs.shape}, and y {ys.shape}. Give both the shape (frames, points).")
        with np.errstate(all="ignore"):
            points = _by_frame("x", xs, seconds, "points") + 1j * _by_frame("y", ys, seconds, "points")
            return cls._from(Centrelines(seconds, points, {"given": _as_head(head)}))

    @classmethod
    def from_angles(
        cls, angles: ArrayLike, time: ArrayLike, pose: ArrayLike | None = None, *, degrees: bool = False
    ) -> "Recording":
        """`angles`, shape (frames, joints), run from back to front. `time` is in seconds. NaN marks a failed read.

        `pose`, shape (frames, 3), holds the middle link's x and y in body lengths, and its heading, as in a `trace`.
        """
        seconds, scale = _seconds(time), math.pi / 180 if degrees else 1
        joints = scale * _by_frame(
            "angles", _array("angles", angles, DEGREES if degrees else RADIANS), seconds, "joints"
        )
        if not 2 <= joints.shape[1] < MAX_LINKS:
            raise InputError(f"angles: a body has 2 to {MAX_LINKS - 1} joints, not {joints.shape[1]}.")
        if np.count_nonzero(np.abs(joints) > MAX_ANGLE / 2) > joints.size / 20:
            raise InputError(
                "angles: many are beyond a whole turn." + " If they are degrees, pass degrees=True." * (not degrees)
            )
        whole = joints[(np.abs(joints) < MAX_ANGLE).all(axis=1)]
        if len(whole) and any(off_centre(whole)):
            warnings.warn(
                "angles: their mean is far from straight. If a straight joint does not read 0, subtract that.",
                stacklevel=2,
            )
        places = None if pose is None else _by_frame("pose", _array("pose", pose, PURE_NUMBER), seconds, "3")
        if places is not None and places.shape[1] != 3:
            raise InputError(f"pose: give x, y and the heading of each frame, not {places.shape[1]} values.")
        with np.errstate(all="ignore"):
            return cls._from(JointLog(seconds, joints, None if places is None else places * (1, 1, scale)))

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        *,
        fps: ValueLike | None = None,
        track: str | int | None = None,
        head: Head | None = None,
        begin: ValueLike | None = None,
        end: ValueLike | None = None,
        columns: ColumnsLike | None = None,
        links: int | None = None,
        degrees: bool | None = None,
        zero: PerJoint | None = None,
        unit: PerJoint | None = None,
        length: ValueLike | None = None,
        points: int | None = None,
        min_likelihood: ValueLike | None = None,
    ) -> "Recording":
        """Read centrelines or joint angles from WCON, DeepLabCut, SLEAP, or any file that `Gait.read` opens.

        `fps` gives the frames a second, `track` picks one of several animals, and `begin` and `end`, in seconds, a
        part. `columns` picks the arrays of x and y, the body parts in their order, or the joints.

        For centrelines: `points` says how many a frame has, where an array could lie either way. A point whose
        likelihood is below `min_likelihood`, by default 0.5, counts as missing. `links` says how many to cut.

        For joint angles: `links`, `degrees`, `zero` and `unit` are as in `Gait.read`. `length` is the body's, in the
        unit of the tracked x and y, or with a unit of its own.
        """
        from purcell_fast.recordings.files.options import Asked
        from purcell_fast.recordings.files.reading import read_track

        of_angles = {"degrees": degrees, "zero": zero, "unit": unit, "length": length}
        of_points = {"points": points, "min_likelihood": min_likelihood}
        asked = Asked(fps, track, _as_head(head), (begin, end), columns, links, of_angles, of_points)
        return cls._from(read_track(Path(path), asked), Path(path).stem)

    def __str__(self) -> str:
        return "\n".join(f"{name:<11} {printable(fact)}" for name, fact in self._track.facts.items())

    def __repr__(self) -> str:
        return f"<Recording {self._name!r}: {len(self._track.time):,} of {self._track.frames:,} frames>"


def name_of(recording: Recording) -> str:
    return recording._name


def track_of(recording: object) -> Track:
    if not isinstance(recording, Recording):
        raise InputError(f"Expected a Recording, as Recording.read(path) gives one, not {type(recording).__name__}.")
    return recording._track


def motion_of(recording: Recording, given: Given) -> RecordedMotion:
    """On the links that are `given`, as in a sweep. By default they are equal, and as many as suits the recording."""
    track, settings = track_of(recording), Settings.of({"link_lengths": None, **given})
    values = {name: as_value(name, given[name]) for name in ("links", "eta", "skew") if given.get(name) is not None}
    lengths = Body.of({"links": track.links} | values, settings).lengths
    if lengths.min() < 1e-6:
        raise InputError(f"A link has no length. Choose another {named('eta')} or {named('skew')}.")
    # Equal links stay exactly equal.
    return track.on(equal_links(len(lengths)) if np.ptp(lengths) < 1e-12 else lengths)
