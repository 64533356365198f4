"""Tracked centrelines: mended, turned so that the head is in front, and cut into links."""

import warnings
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from purcell_fast.arrays import Column, Floats
from purcell_fast.errors import InputError, named
from purcell_fast.recordings.beat import bending_modes
from purcell_fast.recordings.limits import FEWEST_POINTS, check_extent
from purcell_fast.recordings.motion import RecordedMotion
from purcell_fast.recordings.samples import sample_of, spikes
from purcell_fast.recordings.tracks import mending
from purcell_fast.recordings.tracks.cutting import MOST_NOISE, cut, equal_links, fitting_links
from purcell_fast.recordings.tracks.track import Head, Track, counted

# So few points may be markers on a robot's joints.
_MARKERS = 8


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
        if (is_misshapen := mending.are_misshapen(points)).mean() > 0.5:
            raise mending.out_of_order("keeps no steady length", names)
        (points,) = self._leave_out(is_misshapen, "of an odd length or with a fold", points)
        if (swapped := mending.are_swapped(points)) is None:
            cause = "The body turns so much from frame to frame that swapped ends cannot be found"
            warnings.warn(f"{cause}. Check that the frames are close enough in time.", stacklevel=3)
        elif swapped.any():
            points[swapped] = points[swapped, ::-1]
            mended.append(f"ends swapped back in {counted(swapped.sum(), 'frame')}")
        self.links = fitting_links(points)
        angles = cut(points, equal_links(min(self.links, 12))).angles
        points, angles = self._leave_out(spikes(self.time, bending_modes(angles)), "spikes", points, angles)
        head, why = self._head(heads, mending.wave_direction(angles))
        self._points, lengths = points[:, :: -1 if head == "first" else 1], mending.lengths_of(points)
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
        is_padded = ~seen[:, -1] & (seen[:, 1:] <= seen[:, :-1]).all(axis=1)
        if 2 * is_padded.sum() > len(seen) and not mending.are_words(names):
            points, mended = mending.unpadded(points), ["frames with fewer were filled up"]
        mending.check_order(points, names)
        if filled := mending.fill_holes(points):
            mended.append(f"{filled:,} missing or doubtful ones filled in along the body")
        is_whole = np.isfinite(self.time) & (mending.lengths_of(points) > 1e-100)
        cause, lacks = "missing or incomplete", np.isnan(points[np.isfinite(points).any(axis=1)]).sum(axis=0)
        if lacks.max() > len(points) / 2:
            cause += f" (most lack {mending.name_of_point(int(lacks.argmax()), names)})"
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
        spacing = np.median(np.abs(np.diff(sample_of(self._points))), axis=0)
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
