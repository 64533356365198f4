"""A log of joint angles, perhaps with the tracked pose."""

from collections.abc import Iterator

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError, named
from purcell_fast.recordings.limits import check_extent
from purcell_fast.recordings.motion import RecordedMotion
from purcell_fast.recordings.samples import spikes
from purcell_fast.recordings.tracks.track import Head, Track
from purcell_fast.swimmers.body import Body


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
