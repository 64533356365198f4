"""Cut a cycle into steps, and sample the gait at their stages."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Floats, Ints
from purcell_fast.gaits.timetable import Timetable
from purcell_fast.swimmers.sampling import members

# After a corner, a spring takes a short time to catch up: its boundary layer. Steps follow a layer down to the
# thickness at which all of a cycle's layers together hold this share of its power.
NEGLECTED_LAYERS = 1e-6


class Steps(NamedTuple):
    """Each step's leg of the timetable, and its start and width as shares of that leg."""

    leg: Ints
    start: Floats
    width: Floats

    def split(self, parts: int) -> "Steps":
        width = np.repeat(self.width / parts, parts)
        within = np.tile(np.arange(parts), len(self.leg))
        return Steps(np.repeat(self.leg, parts), np.repeat(self.start, parts) + within * width, width)


def thinnest_layers(timetable: Timetable) -> Floats:
    """For each leg, the time below which the layer at its start no longer counts."""
    return NEGLECTED_LAYERS / np.maximum(timetable.kinks * len(timetable.kinks), NEGLECTED_LAYERS)


def _first_steps(timetable: Timetable, layer: float) -> Floats:
    """The longest step with which each leg may start. A layer may outlast its leg, and the cycle's end too."""
    starts, own = timetable.times[:-1], np.maximum(thinnest_layers(timetable), layer)
    laps = np.minimum.accumulate(np.append(own - (starts - 1), own - starts))
    return np.maximum(laps[len(starts) :] + starts, float(own.min()))


@lru_cache(maxsize=32)
def cut(timetable: Timetable, count: int, layer: float) -> Steps:
    """Share `count` steps a cycle among the legs, and halve a leg's first again and again until it is a `layer` long.

    Of a mirrored gait, only the first half is cut.
    """
    durations = np.diff(timetable.times)
    # A leg gets its share of the time or of the way, whichever is more.
    shares = np.maximum(durations, np.diff(timetable.parameters) / timetable.parameters[-1])
    spans = np.minimum(((0.5 if timetable.is_mirrored else 1) - timetable.times[:-1]) / durations, 1)
    spans = spans[spans > 1e-9]
    legs = len(spans)
    even = np.ceil(count * shares[:legs] * spans * (1 - 1e-9)).astype(np.int64)
    widths = spans / even
    too_long = widths * durations[:legs] / _first_steps(timetable, layer)[:legs]
    halvings = np.ceil(np.log2(np.maximum(too_long, 1))).astype(np.int64)
    leg, within = members(even + halvings)
    beyond = within - halvings[leg]
    ends = np.where(beyond < 0, 2.0 ** np.minimum(beyond, 0), beyond + 1) * widths[leg]
    starts = np.where(within == 0, 0, np.roll(ends, 1))
    return Steps(leg, starts, ends - starts)


def sample(timetable: Timetable, steps: Steps, stages: Floats) -> Floats:
    """Return the mesh that `kernels.springs.layout` describes, for stages at these shares of a step."""
    leg = np.repeat(steps.leg, len(stages))
    shares = (steps.start[:, None] + steps.width[:, None] * stages).ravel()
    durations = np.repeat(steps.width, len(stages)) * np.diff(timetable.times)[leg]
    position, rates = timetable.motion(leg, shares)
    return np.ascontiguousarray(np.vstack([position, rates * durations, durations]))
