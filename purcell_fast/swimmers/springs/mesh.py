"""The first guess of a sprung stroke's method and steps, and the mesh that those make.

Both follow from the stroke's own inputs, so its value does not depend on other strokes.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Floats, Ints
from purcell_fast.gaits.timetable import Timetable
from purcell_fast.swimmers.purcell.modes import to_modes
from purcell_fast.swimmers.sampling import members
from purcell_fast.swimmers.springs.linear import SprungStrokes

# After a corner, a spring takes a short time to catch up: its boundary layer. Steps follow a layer down to the
# thickness at which all of a cycle's layers together hold this share of its power.
NEGLECTED_LAYERS = 1e-6
_LEVELS_A_DOUBLING = 3
_MOST_COUNT = 2**15


class _Fitted:
    """With these few strokes need a second round. `make accuracy` shows the margin of each."""

    # Radau steps a cycle of the coarse mesh. For each harmonic: at least, and times √travel. And times travel^1.1.
    fewest_steps, curved_steps, steps = 12, 6, 0.55
    # For the same error, RK4 takes about this many times the steps of the Radau method, whose order is one higher.
    rk4_factor = 2.5
    # RK4 is stable if a boundary layer spans 0.36 steps. The layer here is the straight swimmer's: bending thins it.
    rk4_steps_a_layer = 4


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
def _cut(timetable: Timetable, count: int, layer: float) -> Steps:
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
    return np.ascontiguousarray(np.vstack([to_modes(position), to_modes(rates) * durations, durations]))


class Mesh(NamedTuple):
    """The coarse mesh has `even` steps a cycle, and after a corner more, down to a duration of 2^−`depth`.

    Each of these is then halved `doublings` times. The method is RK4 if `explicit`, or else Radau's.
    """

    explicit: int
    even: int
    depth: int
    doublings: int

    def steps(self, timetable: Timetable) -> Steps:
        return _cut(timetable, self.even, 2.0**-self.depth).split(2**self.doublings)


def _on_a_level(counts: Floats) -> Floats:
    """Round up to one of a few even counts, so that strokes of similar size share their mesh."""
    levels = np.ceil(_LEVELS_A_DOUBLING * np.log2(np.minimum(counts, _MOST_COUNT)) - 1e-9)
    return np.asarray(2 * np.ceil(2 ** (levels / _LEVELS_A_DOUBLING) / 2 - 1e-9))


def usual_counts(timetable: Timetable, travel: Floats) -> Floats:
    """The Radau steps a cycle of the coarse mesh."""
    travel, harmonic = np.nan_to_num(travel), max(timetable.curve.harmonic, 1)
    with np.errstate(over="ignore"):
        curved = harmonic * np.maximum(_Fitted.fewest_steps, _Fitted.curved_steps * np.sqrt(travel))
        return np.asarray(np.minimum(np.maximum(curved, _Fitted.steps * travel**1.1), _MOST_COUNT))


def first_meshes(strokes: SprungStrokes, steps: int | None) -> Ints:
    """Return each stroke's `explicit`, `even` and `depth`, shape (3, strokes). `steps` are those of the fine mesh."""
    layers = strokes.layers[0]
    if steps is None:
        usual = usual_counts(strokes.timetable, strokes.travel)
        implicit_counts, explicit_counts = _on_a_level(usual), _on_a_level(_Fitted.rk4_factor * usual)
    else:
        implicit_counts = explicit_counts = np.full(len(layers), np.ceil(steps / 2))
    explicit = layers >= _Fitted.rk4_steps_a_layer / explicit_counts
    # Half a layer's time is a good first step. Even depths halve the number of meshes.
    thinnest = np.clip(layers / 2, thinnest_layers(strokes.timetable).min(), 1)
    depths = np.where(explicit, 0, 2 * np.ceil(-np.log2(thinnest) / 2))
    return np.array([explicit, np.where(explicit, explicit_counts, implicit_counts), depths], dtype=np.int64)
