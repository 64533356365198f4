"""The mean cycle of a recording, as a gait."""

import os
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.clock import Clock
from purcell_fast.gaits.gait import Gait, data_of, with_clock
from purcell_fast.gaits.servo_notes import timing_note
from purcell_fast.gaits.writing import CYCLE, write_gait
from purcell_fast.inputs.values import AxisLike, ValueLike
from purcell_fast.recordings.cycles.averaging import FEWEST_CYCLES, Overlay, overlay, swing_of, waves
from purcell_fast.recordings.cycles.mean_path import mean_path
from purcell_fast.recordings.motion import RecordedMotion
from purcell_fast.recordings.recording import Recording, motion_of, name_of
from purcell_fast.swimmers.body import Body

# The limit on the scatter grows with the root of the cycles' number, up to the second figure. Random motion seldom
# keeps within it, nor within that on the durations: see the tests.
_SCATTER_A_ROOT, _MOST_SCATTER, _MOST_JITTER = 0.16, 0.62, 0.2
# With less scatter than the first, no longer cycle is sought. More than the second gets a warning.
_PERFECT, _LOOSE = 0.03, 0.2
# Where the beat is weaker than this share of its usual strength, the swimmer rests.
_RESTING = 0.4


class MeanCycle(Gait):
    """A gait whose times are in seconds, with what its recording showed."""

    frequency: float  # in Hz
    cycles: int  # how many were used
    scatter: float  # their links' root mean square distance from the mean cycle, over its own swing

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Save as a CSV file, which also says that the times are in seconds."""
        points = data_of(self)["points"]
        summary = (
            f"{self.cycles} cycles at {self.frequency:.6g} Hz, scatter {self.scatter:.3g}, {points.shape[1] + 1} links"
        )
        return write_gait(data_of(self), Path(path), [f"{CYCLE}: {summary}", timing_note(points)], time="time_s")


class Averaged(NamedTuple):
    gait: MeanCycle
    found: int  # the whole cycles in the recording, used or not
    kind: str  # of the curve that was fitted
    # The samples that were used: their phases from the gait's start, and their joints' angles.
    phases: Floats
    angles: Floats
    frequencies: Floats  # of the cycles used


def _cycle_limits(moments: Floats, phase: Floats, strength: Floats, beats: int) -> tuple[Floats, Floats]:
    """When each run of so many beats starts and ends. They are counted back from each rest, away from a start-up."""
    is_active = strength > _RESTING * np.average(strength, weights=strength**2 + 1e-300)
    starts, ends = [np.zeros(0)], [np.zeros(0)]
    for first, last in np.flatnonzero(np.diff(is_active, prepend=False, append=False)).reshape(-1, 2) - (0, 1):
        # The filter blurs the phase at the two ends, so a cycle that seems almost whole counts.
        count = int((phase[last] - phase[first]) / beats + 0.15)
        limits = np.interp(phase[last] - beats * np.arange(count, -1, -1), phase, moments).clip(*moments[[first, last]])
        starts, ends = [*starts, limits[:-1]], [*ends, limits[1:]]
    return np.concatenate(starts), np.concatenate(ends)


def _scatter(found: Overlay | None) -> float:
    if found is None or found.is_kept.sum() < FEWEST_CYCLES:
        return np.inf
    phases, values = found.phases[found.is_used], found.values[found.is_used]
    series = found.series
    misses = values - (waves(phases, len(series) - 1) @ series).real
    # The fit has taken up some of the scatter.
    freedom = max(len(phases) - (2 * len(series) - 1) - 2 * found.is_kept.sum() / values.shape[1], 1)
    return float(np.sqrt((misses**2).sum() / freedom) / (swing_of(series) + 1e-300))


def _difference_of_beats(found: Overlay, beats: int) -> float:
    """How much the beats of a cycle differ, as a share of its swing. Were they alike, each would be a cycle."""
    series = found.series
    return swing_of(series * (np.arange(len(series)) % beats > 0)[:, None]) / swing_of(series)


def _unsteadiness(found: Overlay | None, scatter: float) -> str:
    """Why this is no steady beat, or else nothing. A few cycles of any motion may look alike, so they must agree."""
    if found is None or scatter == np.inf:
        return f"fewer than {FEWEST_CYCLES} whole cycles agree"
    durations = found.cycles.durations[found.is_kept]
    if scatter > (limit := min(_SCATTER_A_ROOT * np.sqrt(len(durations)), _MOST_SCATTER)):
        return f"its {len(durations)} best cycles scatter by {scatter:.0%} of their swing, and may by {limit:.0%}"
    if scatter > _LOOSE / 2 and 2 * len(durations) < len(found.is_kept):
        return f"only {len(durations)} of its {len(found.is_kept)} cycles agree"
    if (jitter := np.abs(np.diff(np.log(durations))).mean()) > _MOST_JITTER:
        return f"its cycles' durations change by {jitter:.0%} from one to the next"
    return ""


def _steadiest(motion: RecordedMotion, tilts: Floats) -> tuple[Overlay, float]:
    """The strongest beat may be a harmonic, as in a figure of eight. Then cycles of two or three beats agree better."""
    beat = motion.spectrum.moments, *motion.spectrum.phase_and_strength(motion.period)
    best = overlay(motion.time, tilts, *_cycle_limits(*beat, 1))
    least = _scatter(best)
    for beats in (2, 3):
        used = best.share_used if best else 0.0
        if least < _PERFECT and used > 0.75:
            break
        found = overlay(motion.time, tilts, *_cycle_limits(*beat, beats))
        # Every other beat alone would agree too, so it counts as well if far more of the samples do.
        is_fuller = found is not None and found.share_used > 1.3 * used
        is_better = (scatter := _scatter(found)) < min(least * (1.5 if is_fuller else 0.5), _LOOSE)
        if found and is_better and _difference_of_beats(found, beats) > max(scatter, _PERFECT):
            best, least = found, scatter
    if (cause := _unsteadiness(best, least)) or best is None:
        remedy = f"Pick a steady part with {named('begin')} and {named('end')}"
        raise InputError(f"The recording has no steady beat: {cause}. {remedy}.")
    return best, least


def average(motion: RecordedMotion, name: str) -> Averaged:
    if not np.ptp(motion.angles, axis=0).max() > 1e-9:
        raise InputError("The recording has no steady beat: the body does not change its shape.")
    # Against their mean, the links' angles weigh all parts of the body alike. Joints' angles would stress the noise.
    tilts = Body.link_angles(motion.angles)
    found, scatter = _steadiest(motion, tilts - (tilts @ motion.lengths)[:, None])
    phases, tilts = found.phases[found.is_used], found.values[found.is_used]
    if scatter > _LOOSE:
        cause = f"The cycles scatter by {scatter:.0%} of their swing, as those of an animal do that steers"
        warnings.warn(f"{cause}. Their mean is tidier than any of them, and may swim better.", stacklevel=3)
    path, durations = mean_path(phases, tilts, found.series), found.cycles.durations[found.is_kept]
    gait = MeanCycle.polygon(path.angles, times=path.phases * durations.mean(), name=name)
    with_clock(gait, Clock())
    gait.frequency, gait.cycles, gait.scatter = float(1 / durations.mean()), len(durations), scatter
    return Averaged(gait, len(found.is_kept), path.kind, (phases - path.start) % 1, np.diff(tilts), 1 / durations)


def mean_cycle(
    recording: Recording, *, links: ValueLike | None = None, link_lengths: AxisLike | None = None
) -> MeanCycle:
    """Return a recording's mean cycle as a smooth `Gait`, with times in seconds. One with no steady beat is refused.

    The start-up, pauses and bad samples are left out. The gait also has `frequency` in Hz, the number of `cycles` used,
    and their `scatter`. A centreline is cut into `links` equal links, or into `link_lengths`.
    """
    return average(motion_of(recording, {"links": links, "link_lengths": link_lengths}), name_of(recording)).gait
