"""What both kinds share: their times, the frames left out, and the words for what was taken."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from typing import Literal

import numpy as np

from purcell_fast.arrays import Bools, Column, Floats
from purcell_fast.errors import InputError
from purcell_fast.recordings.limits import check_enough
from purcell_fast.recordings.motion import RecordedMotion
from purcell_fast.recordings.samples import LONGEST_WAIT, rising

Head = Literal["first", "last"]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_few(names: Collection[str]) -> str:
    return ", ".join(list(names)[:40]) + ", ..." * (len(names) > 40)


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
