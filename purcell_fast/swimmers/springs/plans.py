"""Each stroke's method and steps. They follow from its own inputs, so its value does not depend on other strokes."""

from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Floats, Ints
from purcell_fast.gaits.timetable import Timetable
from purcell_fast.swimmers.springs.meshes import Steps, cut, thinnest_layers
from purcell_fast.swimmers.springs.problem import Problem

# RK4 is stable while step × rate of decay is below 2.78. The rate here is the straight swimmer's: bending raises it.
_RK4_DECAY_A_STEP = 0.25
# For the same error, RK4 takes about this many times the steps of the Radau method, whose order is one higher.
_RK4_STEPS = 2.5
_RUNGS_AN_OCTAVE = 3
_MOST_COUNT = 2**15


class Plan(NamedTuple):
    """The rough mesh has `even` steps a cycle, and after a corner more, down to a duration of 2^−`depth`.

    Each of these is then halved `doublings` times.
    """

    explicit: int
    even: int
    depth: int
    doublings: int

    def steps(self, timetable: Timetable) -> Steps:
        return cut(timetable, self.even, 2.0**-self.depth).split(2**self.doublings)


EXPLICIT, EVEN, DEPTH, DOUBLINGS = range(len(Plan._fields))


def _on_ladder(counts: Floats) -> Floats:
    """Round up to one of a few even counts, so that strokes of similar size share their mesh."""
    rungs = np.ceil(_RUNGS_AN_OCTAVE * np.log2(np.minimum(counts, _MOST_COUNT)) - 1e-9)
    on_ladder: Floats = 2 * np.ceil(2 ** (rungs / _RUNGS_AN_OCTAVE) / 2 - 1e-9)
    return on_ladder


def usual_counts(timetable: Timetable, travel: Floats) -> Floats:
    """The Radau steps a cycle of the rough mesh. The constants are fitted, so that few strokes need doubling."""
    travel, harmonic = np.nan_to_num(travel), max(timetable.curve.harmonic, 1)
    with np.errstate(over="ignore"):
        counts = np.maximum(harmonic * np.maximum(12, 6 * np.sqrt(travel)), 0.55 * travel**1.1)
    return np.asarray(np.minimum(counts, _MOST_COUNT))


def first_plans(problem: Problem, steps: int | None) -> Ints:
    """Return the fields of each stroke's Plan, shape (4, strokes). `steps` are those of the fine mesh."""
    layers = problem.layers[0]
    if steps is None:
        usual = usual_counts(problem.timetable, problem.travel)
        implicit_counts, explicit_counts = _on_ladder(usual), _on_ladder(_RK4_STEPS * usual)
    else:
        implicit_counts = explicit_counts = np.full(len(layers), np.ceil(steps / 2))
    explicit = layers * _RK4_DECAY_A_STEP >= 1 / explicit_counts
    # Half a layer's time is a good first step. Even depths halve the number of meshes.
    thinnest = np.clip(layers / 2, thinnest_layers(problem.timetable).min(), 1)
    depths = np.where(explicit, 0, 2 * np.ceil(-np.log2(thinnest) / 2))
    counts = np.where(explicit, explicit_counts, implicit_counts)
    return np.array([explicit, counts, depths, np.zeros_like(counts)], dtype=np.int64)
