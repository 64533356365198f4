"""A recording as the motion of one body: its joints, its measured place, and the steps and windows to compare over."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from purcell_fast.arrays import Bools, Column, Floats, Ints
from purcell_fast.recordings.beat import Spectrum, bending_modes
from purcell_fast.recordings.samples import LONGEST_WAIT
from purcell_fast.swimmers.chain.recorded import Shapes

# A step this short, as a share of the beat, is followed even where a frame is missing in it.
_SHORT_STEP = 0.05
# In body lengths.
_LEAST_JUMP = 0.05
FEWEST_WINDOWS = 3


def _beginnings(is_step: Bools) -> Bools:
    return np.asarray(is_step & ~np.append(False, is_step[:-1]))


@dataclass(frozen=True)
class Windows:
    """Runs of steps with no gap in them: those of a beat, whole stretches, or single steps."""

    of_step: Ints  # each step's window, or −1 for none
    firsts: Ints  # the frames at which they begin
    lasts: Ints

    @classmethod
    def of(cls, is_step: Bools, begins: Bools) -> "Windows":
        firsts, of_step = np.flatnonzero(begins), np.where(is_step, np.cumsum(begins) - 1, -1)
        return cls(of_step, firsts, firsts + np.bincount(of_step[is_step]))


@dataclass(frozen=True, eq=False)
class RecordedMotion:
    """It holds only the usable frames."""

    time: Floats
    angles: Floats  # shape (frames, joints)
    lengths: Floats  # of the links, from back to front
    # The measured centroid, in body lengths, and the mean of the links' angles. None where no place was tracked.
    frame: tuple[Column, Floats] | None
    facts: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def spectrum(self) -> Spectrum:
        return Spectrum.of(self.time, bending_modes(self.angles))

    @cached_property
    def period(self) -> float:
        return self.spectrum.period()

    @cached_property
    def jumps(self) -> Bools:
        """The steps in which the measured place leaps, as when a stage is moved or the tracker takes another animal."""
        if self.frame is None:
            return np.zeros(len(self.time) - 1, bool)
        moves, waits = np.abs(np.diff(self.frame[0])), np.diff(self.time)
        usual = np.quantile(moves, 0.9) * np.maximum(waits / np.median(waits), 1)
        return np.asarray(moves > np.maximum(6 * usual, _LEAST_JUMP))

    @cached_property
    def shapes(self) -> Shapes:
        waits = np.diff(self.time)
        longest = max(LONGEST_WAIT * float(np.median(waits)), _SHORT_STEP * self.period)
        return Shapes(self.angles, np.where((waits <= longest) & ~self.jumps, 1 / waits, 0))

    @cached_property
    def stretches(self) -> Windows:
        """From gap to gap."""
        is_step = self.shapes.paces > 0
        return Windows.of(is_step, _beginnings(is_step))

    @cached_property
    def windows(self) -> Windows:
        """Each lasts a beat, in which the body's sway cancels. A short recording gets shorter ones.

        One step is left between two windows, so that they share no frame, and none of its noise. A long stretch can
        spare what is left at its end. In a short one that makes a window too, or joins the one before.
        """
        stretch, time, step = self.stretches.of_step, self.time, float(np.median(np.diff(self.time)))
        starts, spans = time[self.stretches.firsts], self.durations(self.stretches)
        spacing = max(min(self.period, spans.sum() / FEWEST_WINDOWS - step), step) + step
        beats = ((time[:-1] + time[1:]) / 2 - starts[stretch] + step) // spacing
        whole = ((spans + 1.5 * step) // spacing)[stretch]
        is_long = whole >= FEWEST_WINDOWS
        beats = np.where(is_long, beats, np.minimum(beats, np.maximum(np.rint(spans / spacing) - 1, 0)[stretch]))
        is_inside = (stretch >= 0) & ~((np.diff(beats, prepend=0) > 0) & (np.diff(stretch, prepend=-1) == 0))
        is_inside &= ~is_long | (beats < whole)
        return Windows.of(is_inside, _beginnings(is_inside))

    def durations(self, windows: Windows) -> Floats:
        return np.asarray(self.time[windows.lasts] - self.time[windows.firsts])

    def measured(self, windows: Windows) -> Column | None:
        """How far the centroid moves in each window, along and across the heading at its start."""
        if self.frame is None:
            return None
        place, heading = self.frame
        return np.asarray((place[windows.lasts] - place[windows.firsts]) * np.exp(-1j * heading[windows.firsts]))
