"""Compute a block of strokes of one gait: choose their steps, group them into runs, and call the kernels."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from purcell_fast._errors import InputError
from purcell_fast.engine import steps as step_rule
from purcell_fast.gaits.curves import ROUNDING, Curve
from purcell_fast.gaits.sampling import members, outline, sample, step_pairs
from purcell_fast.kernels.launch import integrate_runs
from purcell_fast.kernels.layout import (
    ASPECT,
    DISPLACEMENT,
    DISPLACEMENT_ERROR,
    DRAG_RATIO,
    DRIFT,
    DU,
    DW,
    EFFICIENCY,
    EPS,
    ETA,
    FIELDS,
    INPUTS,
    LANES,
    PERIOD_ERROR,
    ROTATION,
    RUN,
    SAMPLE_ROWS,
    TORQUE_PERIOD,
)

# Sharing the joints' terms pays from about this many strokes a shape, while their table fits the cache.
_FEWEST_SHARING = 6
_MOST_SHARED_STEPS = 2**16
# A run is the unit that threads share out: at most this many stroke-nodes, and this many strokes.
_RUN_WORK = 2**21
_RUN_STROKES = 512
_MOST_DOUBLINGS = 5
_KEPT_STEPS = 2**13
_OF_MOTION = np.array([DISPLACEMENT, DRIFT, ROTATION, EFFICIENCY, DISPLACEMENT_ERROR])[:, None]


class Strokes(NamedTuple):
    block: np.ndarray  # shape (12, n), rows as in kernels.layout.FIELDS
    collides: np.ndarray

    @classmethod
    def empty(cls, count: int) -> "Strokes":
        return cls(np.empty((len(FIELDS), count)), np.empty(count, dtype=bool))

    def column(self, name: str) -> np.ndarray:
        return self.collides if name == "collides" else self.block[FIELDS.index(name)]


class Sampled(NamedTuple):
    """Several samplings side by side: number i is samples[:, bounds[i] : bounds[i + 1]]."""

    samples: np.ndarray
    bounds: np.ndarray

    @classmethod
    def join(cls, parts: list[np.ndarray]) -> "Sampled":
        # The kernel reads whole packs, so the last one must have something to run into.
        samples = np.hstack([*parts, np.zeros((SAMPLE_ROWS, LANES))])
        return cls(np.ascontiguousarray(samples), np.cumsum([0] + [part.shape[1] for part in parts]))


def _sample_all(curve: Curve, span: int, counts: tuple[int, ...], exact: bool) -> Sampled:
    return Sampled.join([sample(curve, span, step_pairs(curve, span, count, exact)) for count in counts])


_recent_samples = lru_cache(maxsize=8)(_sample_all)
_outline = lru_cache(maxsize=16)(outline)


def _sampled(curve: Curve, span: int, counts: tuple[int, ...], exact: bool) -> Sampled:
    small = sum(counts) + 2 * len(counts) * len(curve.knots) <= 8 * _KEPT_STEPS
    return (_recent_samples if small else _sample_all)(curve, span, counts, exact)


def _make_runs(
    firsts: np.ndarray, counts: np.ndarray, begins: np.ndarray, ends: np.ndarray, halvings: np.ndarray
) -> np.ndarray:
    """Cut groups of like strokes into runs of whole packs."""
    size = np.clip(_RUN_WORK // (ends - begins) // LANES * LANES, LANES, _RUN_STROKES)
    pieces = -(-counts // size)
    group, within = members(pieces)
    offset = within * size[group]
    runs = np.empty(len(group), dtype=RUN)
    runs["first"], runs["count"] = firsts[group] + offset, np.minimum(size[group], counts[group] - offset)
    runs["begin"], runs["end"], runs["halvings"] = begins[group], ends[group], halvings[group]
    return runs


class _Job(NamedTuple):
    curve: Curve
    span: int
    strokes: Strokes

    def integrate(self, order: np.ndarray, firsts: np.ndarray, steps: int | None, doublings: int = 0) -> None:
        """Integrate strokes[order]. Those from one of `firsts` to the next differ only in eta."""
        block = self.strokes.block
        leads = order if len(firsts) == len(order) else order[firsts]
        drag_ratio, aspect, eps = (block[row].take(leads) for row in (DRAG_RATIO, ASPECT, EPS))
        # A stroke's kind is its rung on the ladder, or with given steps its number of halvings.
        if steps is None:
            kinds = step_rule.default_rungs(self.curve, drag_ratio, aspect, eps)
            kinds = np.minimum(kinds + doublings * step_rule.DOUBLE, step_rule.TOP_RUNG)
            most_steps = step_rule.LADDER[kinds.max()]
        else:
            sampled = _sampled(self.curve, self.span, (steps,), True)
            with np.errstate(over="ignore"):
                reach = 2 * np.abs(sampled.samples[[DU, DW]]).max() * eps * np.maximum(aspect, 1)
            kinds, most_steps = step_rule.halvings(reach), steps

        counts = np.diff(firsts, append=len(order))
        shared = (
            len(order) >= _FEWEST_SHARING * len(firsts) and most_steps + 2 * len(self.curve.knots) <= _MOST_SHARED_STEPS
        )
        if not shared:
            kinds = kinds if len(firsts) == len(order) else np.repeat(kinds, counts)
            order = order.take(np.argsort(kinds, kind="stable"))
            tally = np.bincount(kinds)
            kinds = np.flatnonzero(tally)
            counts = tally[kinds]
            firsts = np.cumsum(counts) - counts

        if steps is not None:
            begins, ends = np.broadcast_to(sampled.bounds[:, None], (2, len(kinds)))
            self._launch(order, _make_runs(firsts, counts, begins, ends, kinds), sampled, shared)
            return
        wanted = step_rule.LADDER[kinds]
        distinct = np.unique(wanted)
        # Long samplings go one at a time, to bound the memory.
        batches = np.where(distinct + 2 * len(self.curve.knots) > _KEPT_STEPS, distinct, 0)
        for batch in np.unique(batches):
            together = distinct[batches == batch]
            chosen = (wanted >= together[0]) & (wanted <= together[-1])
            sampled = _sampled(self.curve, self.span, tuple(together.tolist()), False)
            place = np.searchsorted(together, wanted[chosen])
            begins, ends = sampled.bounds[place], sampled.bounds[place + 1]
            runs = _make_runs(firsts[chosen], counts[chosen], begins, ends, np.zeros_like(place))
            self._launch(order, runs, sampled, shared)

    def _launch(self, order: np.ndarray, runs: np.ndarray, sampled: Sampled, shared: bool) -> None:
        integrate_runs(*self.strokes, order, runs, sampled.samples, _outline(self.curve), self.span, shared)


def moves_one_joint(curve: Curve, aspect: np.ndarray | float) -> np.ndarray:
    return np.abs(aspect - np.float64(curve.one_joint_aspect or np.nan)) <= 8 * ROUNDING


def compute(
    curve: Curve,
    strokes: Strokes,
    steps: int | None,
    start: int = 0,
    stop: int | None = None,
    firsts: np.ndarray | None = None,
    span: int | None = None,
) -> None:
    """Fill the outputs of strokes[start:stop] from their inputs.

    `firsts` marks, from `start`, where each stretch of strokes that differ only in eta begins.
    `span` overrides the curve's own symmetry.
    """
    stop = len(strokes.collides) if stop is None else stop
    if start == stop:
        return
    job = _Job(curve, curve.span if span is None else span, strokes)
    block = strokes.block[:, start:stop]
    job.integrate(np.arange(start, stop), np.arange(stop - start) if firsts is None else firsts, steps)

    rough = step_rule.inaccurate(block)
    for doublings in range(1, _MOST_DOUBLINGS + 1):
        if steps is not None or not len(rough):
            break
        job.integrate(start + rough, np.arange(len(rough)), None, doublings)
        rough = rough[step_rule.inaccurate(block[:, rough])]

    broken = rough[~np.isfinite(block[DISPLACEMENT_ERROR, rough] + block[PERIOD_ERROR, rough])]
    if len(broken):
        inputs = ", ".join(f"{name} {value:g}" for name, value in zip(INPUTS, block[:, broken[0]], strict=False))
        raise InputError(f"The stroke at {inputs} overflows float64. Use a drag ratio and an aspect nearer 1.")
    # With no middle link the swimmer is a scallop. It returns exactly, and all that RK4 finds is its own error.
    block[_OF_MOTION, np.flatnonzero(block[ETA] == 0)] = 0
    if curve.one_joint_aspect is None:
        block[TORQUE_PERIOD] = np.nan
    elif not moves_one_joint(curve, np.array([block[ASPECT].min(), block[ASPECT].max()])).all():
        block[TORQUE_PERIOD, ~moves_one_joint(curve, block[ASPECT])] = np.nan
