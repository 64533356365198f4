"""Compute strokes of one gait under local drag: choose their steps, group them into runs, and call the kernels."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Column, Floats, Ints
from purcell_fast.errors import InputError
from purcell_fast.gaits.curves import Curve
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
    INPUTS,
    LANES,
    PERIOD_ERROR,
    ROTATION,
    RUN,
    SAMPLE_ROWS,
    TORQUE_PERIOD,
)
from purcell_fast.swimmers import steps as step_rule
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.sampling import members, outline, sample, step_pairs

# Sharing the joints' terms pays from about this many strokes a shape, while their table fits the cache.
_FEWEST_SHARING = 6
_MOST_SHARED_STEPS = 2**16
# A run is the unit that threads share out: at most this many stroke-nodes, and this many strokes.
_RUN_WORK = 2**21
_RUN_STROKES = 512
_MOST_DOUBLINGS = 5
_KEPT_STEPS = 2**13
_OF_MOTION = np.array([DISPLACEMENT, DRIFT, ROTATION, EFFICIENCY, DISPLACEMENT_ERROR])[:, None]
# Shapes that cannot collide, for strokes whose collisions are not sought.
_NO_OUTLINE = np.zeros((2, LANES))


class Sampled(NamedTuple):
    """Several samplings side by side: number i is samples[:, bounds[i] : bounds[i + 1]]."""

    samples: Floats
    bounds: Ints

    @classmethod
    def join(cls, parts: list[Floats]) -> "Sampled":
        # The kernel reads whole packs, so the last one must have something to run into.
        samples = np.hstack([*parts, np.zeros((SAMPLE_ROWS, LANES))])
        return cls(np.ascontiguousarray(samples), np.cumsum([0] + [part.shape[1] for part in parts]))


def _sample_all(curve: Curve, counts: tuple[int, ...], exact: bool) -> Sampled:
    return Sampled.join([sample(curve, curve.span, step_pairs(curve, curve.span, count, exact)) for count in counts])


_recent_samples = lru_cache(maxsize=8)(_sample_all)
_outline = lru_cache(maxsize=16)(outline)


def _sampled(curve: Curve, counts: tuple[int, ...], exact: bool) -> Sampled:
    small = sum(counts) + 2 * len(counts) * len(curve.knots) <= 8 * _KEPT_STEPS
    return (_recent_samples if small else _sample_all)(curve, counts, exact)


def _make_runs(firsts: Ints, counts: Ints, begins: Ints, ends: Ints, halvings: Ints) -> Column:
    """Cut groups of like strokes into runs of whole packs."""
    size = np.clip(_RUN_WORK // (ends - begins) // LANES * LANES, LANES, _RUN_STROKES)
    pieces = -(-counts // size)
    group, within = members(pieces)
    offset = within * size[group]
    runs = np.empty(len(group), dtype=RUN)
    runs["first"], runs["count"] = firsts[group] + offset, np.minimum(size[group], counts[group] - offset)
    runs["begin"], runs["end"], runs["halvings"] = begins[group], ends[group], halvings[group]
    return runs


class _Groups(NamedTuple):
    """Group i is the strokes order[firsts[i]:][: counts[i]], all of one kind: a rung, or a number of halvings."""

    order: Ints
    firsts: Ints
    counts: Ints
    kinds: Column

    def by_kind(self) -> "_Groups":
        """Merge the groups of each kind."""
        kinds = self.kinds if len(self.firsts) == len(self.order) else np.repeat(self.kinds, self.counts)
        tally = np.bincount(kinds)
        present = np.flatnonzero(tally)
        counts = tally[present]
        return _Groups(self.order.take(np.argsort(kinds, kind="stable")), np.cumsum(counts) - counts, counts, present)


class _Job(NamedTuple):
    curve: Curve
    block: Block
    steps: int | None

    def integrate(self, order: Ints, firsts: Ints, doublings: int = 0) -> None:
        """Integrate the strokes `order`. Those from one of `firsts` to the next differ only in eta."""
        kinds = self._kinds(order if len(firsts) == len(order) else order[firsts], doublings)
        groups = _Groups(order, firsts, np.diff(firsts, append=len(order)), kinds)
        most_steps = (self.steps or step_rule.LADDER[kinds.max()]) + 2 * len(self.curve.knots)
        shared = len(order) >= _FEWEST_SHARING * len(firsts) and most_steps <= _MOST_SHARED_STEPS
        groups = groups if shared else groups.by_kind()
        block, shapes = (self.block.numbers, self.block["collides"]), _outline(self.curve)
        for runs, samples in self._launches(groups):
            integrate_runs(*block, groups.order, runs, samples, shapes, self.curve.span, shared)

    def _kinds(self, leads: Ints, doublings: int) -> Column:
        drag_ratio, aspect, eps = (self.block.numbers[row].take(leads) for row in (DRAG_RATIO, ASPECT, EPS))
        if self.steps is None:
            rungs = step_rule.default_rungs(self.curve, drag_ratio, aspect, eps)
            return np.minimum(rungs + doublings * step_rule.DOUBLE, step_rule.TOP_RUNG)
        fastest = np.abs(_sampled(self.curve, (self.steps,), True).samples[[DU, DW]]).max()
        with np.errstate(over="ignore"):
            return step_rule.halvings(2 * fastest * eps * np.maximum(aspect, 1))

    def _launches(self, groups: _Groups) -> Iterator[tuple[Column, Floats]]:
        """Yield the runs and the samples for each call of the kernel."""
        _, firsts, counts, kinds = groups
        if self.steps is not None:
            samples, bounds = _sampled(self.curve, (self.steps,), True)
            begins, ends = np.broadcast_to(bounds[:, None], (2, len(kinds)))
            yield _make_runs(firsts, counts, begins, ends, kinds), samples
            return
        wanted = step_rule.LADDER[kinds]
        distinct = np.unique(wanted)
        # Long samplings go one at a time, to bound the memory.
        batches = np.where(distinct + 2 * len(self.curve.knots) > _KEPT_STEPS, distinct, 0)
        for batch in np.unique(batches):
            together = distinct[batches == batch]
            chosen = (wanted >= together[0]) & (wanted <= together[-1])
            samples, bounds = _sampled(self.curve, tuple(together.tolist()), False)
            place = np.searchsorted(together, wanted[chosen])
            yield _make_runs(firsts[chosen], counts[chosen], bounds[place], bounds[place + 1], 0 * place), samples


def compute_sampled(paths: Floats, span: int, block: Block) -> None:
    samples = np.zeros((block.count, SAMPLE_ROWS, paths.shape[2]))
    samples[:, : DW + 1], samples[:, -1] = paths, paths.shape[2]
    (joined, bounds), order = Sampled.join(list(samples)), np.arange(block.count)
    runs = _make_runs(order, 0 * order + 1, bounds[:-1], bounds[1:], 0 * order)
    integrate_runs(block.numbers, block["collides"], order, runs, joined, _NO_OUTLINE, span, shared=False)


def compute(curve: Curve, strokes: Block, steps: int | None, rows: range, firsts: Ints | None) -> None:
    job, block = _Job(curve, strokes, steps), strokes.numbers[:, rows.start : rows.stop]
    job.integrate(np.arange(rows.start, rows.stop), np.arange(len(rows)) if firsts is None else firsts)

    rough = step_rule.inaccurate(block)
    for doublings in range(1, _MOST_DOUBLINGS + 1):
        if steps is not None or not len(rough):
            break
        job.integrate(rows.start + rough, np.arange(len(rough)), doublings)
        rough = rough[step_rule.inaccurate(block[:, rough])]

    broken = rough[~np.isfinite(block[DISPLACEMENT_ERROR, rough] + block[PERIOD_ERROR, rough])]
    if len(broken):
        inputs = ", ".join(f"{name} {value:g}" for name, value in zip(INPUTS, block[:, broken[0]], strict=False))
        raise InputError(f"The stroke at {inputs} overflows float64. Use a drag ratio and an aspect nearer 1.")
    # With no middle link the swimmer is a scallop. It returns exactly, and all that RK4 finds is its own error.
    block[_OF_MOTION, np.flatnonzero(block[ETA] == 0)] = 0
    if curve.one_joint_aspect is None:
        block[TORQUE_PERIOD] = np.nan
    elif not curve.moves_one_joint(np.array([block[ASPECT].min(), block[ASPECT].max()])).all():
        block[TORQUE_PERIOD, ~curve.moves_one_joint(block[ASPECT])] = np.nan
