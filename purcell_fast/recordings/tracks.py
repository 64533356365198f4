"""The two kinds of recording, cleaned: centrelines, and logs of joint angles. Each gives the motion of a body."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

import numpy as np

from purcell_fast.arrays import Bools, Column, Floats
from purcell_fast.errors import InputError, named
from purcell_fast.recordings import centreline
from purcell_fast.recordings.beat import bending_modes
from purcell_fast.recordings.cutting import MOST_NOISE, cut, equal_links, fitting_links
from purcell_fast.recordings.limits import FEWEST_POINTS, check_enough, check_extent
from purcell_fast.recordings.motion import RecordedMotion
from purcell_fast.recordings.samples import LONGEST_WAIT, rising, spikes
from purcell_fast.swimmers.body import Body

Head = Literal["first", "last"]
# So few points may be markers on a robot's joints.
_MARKERS = 8


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class Track(ABC):
    """`time` holds the usable frames' times, and `facts` says in words what was taken."""

    links: int  # unless the user asks for others
    is_head_known, are_links_given = True, False
    # What is wrong or doubtful about the tracked places. Only a replay needs those, so it waits until then.
    fault: InputError | None = None
    doubts: Sequence[str] = ()

    def __init__(self, time: Floats) -> None:
        self.frames, self.time = len(time), rising(time)
        self.facts: dict[str, str] = {}
        self._left_out: dict[str, int] = {}
        if ties := int(np.count_nonzero(np.diff(time) == 0)):
            self.facts["clock"] = f"{counted(ties, 'frame')} had the time of the one before, and were spread evenly"
        self._motion: RecordedMotion | None = None

    def _leave_out(self, bad: Bools, cause: str, *arrays: Column) -> list[Column]:
        """Return what remains of these arrays."""
        self._left_out[cause] = int(bad.sum())
        check_enough(int((~bad).sum()), self.frames, f" Left out: {self._causes()}." * bool(self._causes()))
        self.time = self.time[~bad]
        return [array[~bad] if bad.any() else array for array in arrays]

    def _causes(self) -> str:
        return ", ".join(f"{count:,} {cause}" for cause, count in self._left_out.items() if count)

    def _describe_frames(self) -> None:
        waits = np.diff(self.time)
        gaps, causes = waits[waits > LONGEST_WAIT * np.median(waits)], self._causes()
        rate = 1 / waits[waits <= LONGEST_WAIT * np.median(waits)].mean()
        span = f"from {round(self.time[0], 4):.14g} to {round(self.time[-1], 4):.14g} s, {rate:.3g} a second"
        frames = f"{len(self.time):,} of {self.frames:,}, {span}" + f"; left out: {causes}" * bool(causes)
        if 2 * len(self.time) < self.frames:
            warnings.warn(
                f"Only {len(self.time):,} of {self.frames:,} frames can be used. Left out: {causes}.", stacklevel=4
            )
        longest = f"{len(gaps):,}, the longest {gaps.max(initial=0):.3g} s"
        self.facts = {"frames": frames, "gaps": longest if len(gaps) else "none"} | self.facts

    def on(self, lengths: Floats) -> RecordedMotion:
        """The motion of a body with these links."""
        motion = self._motion
        if motion is None or not np.array_equal(motion.lengths, lengths):
            self._motion = motion = self._on(lengths)
        return motion

    @abstractmethod
    def _on(self, lengths: Floats) -> RecordedMotion: ...

    @abstractmethod
    def doubts_about(self, motion: RecordedMotion, is_body_given: bool) -> Iterator[str]:
        """What may spoil a comparison with the model."""


class Centrelines(Track):
    def __init__(
        self, time: Floats, points: Column, heads: Mapping[str, Head | None], names: Sequence[str] = (), unit: str = ""
    ) -> None:
        """`heads` holds what is said of the head, by who says it, the most trusted first."""
        check_extent(len(points), points.shape[1], "points")
        if points.shape[1] < FEWEST_POINTS:
            raise InputError(f"A frame has {counted(points.shape[1], 'point')}, and a centreline needs 4 or more.")
        super().__init__(time)
        points, mended = self._whole_frames(points, names)
        if (is_misshapen := centreline.are_misshapen(points)).mean() > 0.5:
            raise centreline.out_of_order("keeps no steady length", names)
        (points,) = self._leave_out(is_misshapen, "of an odd length or with a fold", points)
        if (swapped := centreline.are_swapped(points)) is None:
            cause = "The body turns so much from frame to frame that swapped ends cannot be found"
            warnings.warn(f"{cause}. Check that the frames are close enough in time.", stacklevel=3)
        elif swapped.any():
            points[swapped] = points[swapped, ::-1]
            mended.append(f"ends swapped back in {counted(swapped.sum(), 'frame')}")
        self.links = fitting_links(points)
        angles = cut(points, equal_links(min(self.links, 12))).angles
        points, angles = self._leave_out(spikes(self.time, bending_modes(angles)), "spikes", points, angles)
        head, why = self._head(heads, centreline.wave_direction(angles))
        self._points, lengths = points[:, :: -1 if head == "first" else 1], centreline.lengths_of(points)
        self._usual = cut(self._points, equal_links(self.links))
        self._unit = f"{unit or 'in the unit of x and y'}, varying by {lengths.std() / lengths.mean():.1%}"
        self._describe_frames()
        size = f"{self._usual.size:.4g} {self._unit}"
        self.facts |= {"points": "; ".join([f"{points.shape[1]} a frame", *mended]), "length": size}
        self.facts["head"] = f"the {head} point, {why}"

    def _whole_frames(self, points: Column, names: Sequence[str]) -> tuple[Column, list[str]]:
        points, mended = np.where(np.abs(points) < 1e100, points, np.nan), []
        seen = np.isfinite(points[np.isfinite(points).any(axis=1)])
        # Padding leaves nothing after a frame's first NaN. But a named body part that is missing is just that.
        if not centreline.are_words(names) and 2 * np.count_nonzero(
            ~seen[:, -1] & (seen[:, 1:] <= seen[:, :-1]).all(axis=1)
        ) > len(seen):
            points, mended = centreline.unpadded(points), ["frames with fewer were filled up"]
        centreline.check_order(points, names)
        if filled := centreline.fill_holes(points):
            mended.append(f"{filled:,} missing or doubtful ones filled in along the body")
        is_whole = np.isfinite(self.time) & (centreline.lengths_of(points) > 1e-100)
        cause, lacks = "missing or incomplete", np.isnan(points[np.isfinite(points).any(axis=1)]).sum(axis=0)
        if lacks.max() > len(points) / 2:
            cause += f" (most lack {centreline.name_of_point(int(lacks.argmax()), names)})"
        return self._leave_out(~is_whole, cause, points)[0], mended

    def _head(self, heads: Mapping[str, Head | None], wave: float) -> tuple[Head, str]:
        for who, head in heads.items():
            if head:
                return head, f"as {who}"
        self.is_head_known = False
        if abs(wave) < 0.2:
            return "first", f"as a guess; if it is not, give {named('head', 'last')}"
        return "last" if wave > 0 else "first", "since the waves of bending start there"

    def _on(self, lengths: Floats) -> RecordedMotion:
        spacing = np.median(np.abs(np.diff(centreline.sample_of(self._points))), axis=0)
        spacing /= spacing.sum()
        if len(spacing) < _MARKERS and (np.ptp(lengths) < 1e-9 < np.ptp(spacing) - 0.25 * spacing.mean()):
            listed = named("link_lengths", ",".join(f"{share:.3g}" for share in spacing))
            cause = "The points are unevenly spaced, and the line through them is cut into equal links"
            warnings.warn(f"{cause}. If they mark a robot's joints, give {listed}.", stacklevel=5)
        is_usual = np.array_equal(lengths, equal_links(self._usual.angles.shape[1] + 1))
        found = self._usual if is_usual else cut(self._points, lengths)
        if found.noise > 1.2 * MOST_NOISE:
            cause = f"The points are too noisy for {len(lengths)} links, whose angles jitter by {found.noise:.2g} rad"
            warnings.warn(f"{cause}. That may spoil every result. Give fewer {named('links')}.", stacklevel=5)
        dropped = counted(len(lengths) - 1 - found.patterns, "other")
        how = f"{found.patterns} patterns of bending are kept; {dropped} held only noise, or nothing"
        facts = {"length": f"{found.size:.4g} {self._unit}", "shapes": how}
        return RecordedMotion(self.time, found.angles, lengths, (found.centroid / found.size, found.heading), facts)

    def doubts_about(self, motion: RecordedMotion, is_body_given: bool) -> Iterator[str]:
        links = self._points.shape[1] - 1
        if links < _MARKERS - 1 and not (is_body_given and len(motion.lengths) == links):
            cause = f"{links + 1} points show a smooth body poorly, and would raise its drag ratio by 20% or far more"
            yield f"{cause}. Track more points. If they mark a robot's joints, say so with {named('links', links)}."


class JointLog(Track):
    def __init__(self, time: Floats, angles: Floats, pose: Floats | None, head: Head | None = None) -> None:
        """`pose` holds the middle link's x and y, in body lengths, and its heading."""
        check_extent(len(angles), angles.shape[1], "joints")
        super().__init__(time)
        self.links, rows = angles.shape[1] + 1, angles if pose is None else np.hstack([angles, pose])
        is_whole = np.isfinite(self.time) & (np.abs(rows) < 1e100).all(axis=1)
        (rows,) = self._leave_out(~is_whole, "missing or incomplete", rows)
        is_spike = spikes(self.time, rows[:, : self.links - 1])
        if pose is not None:
            is_spike |= spikes(self.time, rows[:, -3:-1], least=0.05)
            is_spike |= spikes(self.time, np.column_stack([np.cos(rows[:, -1]), np.sin(rows[:, -1])]), least=0.2)
        (rows,) = self._leave_out(is_spike, "spikes", rows)
        angles, self._pose = rows[:, : self.links - 1], None if pose is None else rows[:, -3:]
        # Seen from its other end, a body has its joints in the opposite order and sense.
        self._angles = np.ascontiguousarray(-angles[:, ::-1] if head == "first" else angles)
        if head == "first" and self._pose is not None:
            self._pose = self._pose + np.array([0, 0, np.pi])
        self._describe_frames()
        self.facts["joints"] = (
            f"{self.links - 1}, {'with no tracked place' if pose is None else 'and the tracked pose'}"
        )
        self.facts["head"] = f"beyond the {head or 'last'} joint, as {'given' if head else 'in a gait'}"

    def _on(self, lengths: Floats) -> RecordedMotion:
        if len(lengths) != self.links:
            cause = f"The recording has {self.links - 1} joints, so its body has {self.links} links"
            raise InputError(f"{cause}, and not {len(lengths)}.")
        if self._pose is None:
            return RecordedMotion(self.time, self._angles, lengths, None)
        (x, y, theta), (centroid, bend) = self._pose.T, Body(lengths).mean_frame(self._angles)
        return RecordedMotion(
            self.time, self._angles, lengths, (x + 1j * y + np.exp(1j * theta) * centroid, theta + bend)
        )

    def doubts_about(self, motion: RecordedMotion, is_body_given: bool) -> Iterator[str]:
        """In any fluid the body as a whole hardly turns, so its middle link rocks against the bend."""
        yield from self.doubts
        if self._pose is None or motion.frame is None:
            return
        theta, bend = np.unwrap(self._pose[:, 2]), motion.frame[1] - self._pose[:, 2]
        later = np.searchsorted(self.time, self.time + motion.period / 4).clip(0, len(theta) - 1)
        rocking, bending = theta[later] - theta, bend[later] - bend
        if bending.std() > 0.1 and not 0.1 < (recoil := -(rocking @ bending) / (bending @ bending)) < 5:
            mirrored = "y may point down, as in an image, or the joints may count the other way round"
            mirrored += f". Then give their unit a minus, as in {named('unit', '-1deg')}"
            cause = mirrored if recoil < -0.1 else "it may be in another unit, or not be the middle link's"
            yield f"The tracked heading does not rock as the joints demand: {cause}."
