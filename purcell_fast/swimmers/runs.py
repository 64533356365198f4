"""Compute strokes of one gait under local drag: choose their steps, group them into runs, and call the kernels."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Column, Floats, Ints
from purcell_fast.errors import InputError
from purcell_fast.gaits.curves import Curve
from purcell_fast.gaits.gait import CIRCLE, Gait, curve_of
from purcell_fast.kernels.launch import integrate_runs
from purcell_fast.kernels.layout import (
    ASPECT,
    DISPLACEMENT_ERROR,
    DRAG_RATIO,
    DU,
    DW,
    EPS,
    INPUTS,
    LANES,
    PERIOD_ERROR,
    RUN,
    SAMPLE_ROWS,
    TORQUE_PERIOD,
)
from purcell_fast.swimmers import extrapolation
from purcell_fast.swimmers import steps as step_rule
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.sampling import members, outline, sample, step_pairs

# Sharing the joints' terms pays from about this many strokes a shape, while their table fits the cache.
_FEWEST_SHARING = 6
_MOST_SHARED_STEPS = 2**16
# Up to this many steps in all, strokes that share nothing are not worth compiling the other kernel for.
_FEW_STEPS = 2**19
# A run is the unit that threads share out: at most this many stroke-nodes, and this many strokes.
_RUN_WORK = 2**21
_RUN_STROKES = 512
_MOST_DOUBLINGS = 5
_KEPT_STEPS = 2**13
# Shapes that cannot collide, for strokes whose collisions are not sought.
_NO_OUTLINE = np.zeros((2, LANES))

_PLAIN = extrapolation.blend_for(curve_of(CIRCLE), extrapolated=False)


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
    size = np.minimum(np.maximum(_RUN_WORK // LANES // (ends - begins + 1), 1) * LANES, _RUN_STROKES)
    runs = np.stack([firsts, counts, begins, ends, halvings], axis=1, dtype=np.int64)
    if (counts > size).any():
        group, within = members(-(-counts // size))
        runs, offset = runs[group], within * size[group]
        runs[:, 0], runs[:, 1] = runs[:, 0] + offset, np.minimum(size[group], runs[:, 1] - offset)
    return runs.view(RUN)[:, 0]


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
    gait: Gait
    curve: Curve
    block: Block
    steps: int | None

    def integrate(self, order: Ints, firsts: Ints, doublings: int = 0) -> None:
        """Integrate the strokes `order`. Those from one of `firsts` to the next differ only in eta."""
        kinds = self._kinds(order if len(firsts) == len(order) else order[firsts], doublings)
        groups = _Groups(order, firsts, np.diff(firsts, append=len(order)), kinds)
        most_steps = (self.steps or step_rule.LADDER[kinds.max()]) + 2 * len(self.curve.knots)
        pays = len(order) >= _FEWEST_SHARING * len(firsts) or len(firsts) * most_steps <= _FEW_STEPS
        shared, blend = pays and most_steps <= _MOST_SHARED_STEPS, extrapolation.blend_for(self.curve, not self.steps)
        groups = groups if shared else groups.by_kind()
        block, shapes = (self.block.numbers, self.block["collides"]), _outline(self.curve)
        for runs, samples in self._launches(groups):
            integrate_runs(*block, groups.order, runs, samples, shapes, self.curve.span, blend, shared)

    def _kinds(self, leads: Ints, doublings: int) -> Column:
        drag_ratio, aspect, eps = (self.block.numbers[row].take(leads) for row in (DRAG_RATIO, ASPECT, EPS))
        if self.steps is None:
            rungs = extrapolation.rungs(self.gait, drag_ratio, aspect, eps)
            return np.asarray(np.minimum(rungs + doublings * step_rule.DOUBLE, step_rule.TOP_RUNG))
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
        rungs = np.flatnonzero(np.bincount(kinds))
        # Long samplings go one at a time, to bound the memory.
        short = int((step_rule.LADDER[rungs] + 2 * len(self.curve.knots) <= _KEPT_STEPS).sum())
        for together in filter(len, (rungs[:short], *rungs[short:, None])):
            chosen = slice(None) if len(together) == len(rungs) else (kinds >= together[0]) & (kinds <= together[-1])
            samples, bounds = _sampled(self.curve, tuple(step_rule.LADDER[together].tolist()), False)
            place = together.searchsorted(kinds[chosen])
            yield _make_runs(firsts[chosen], counts[chosen], bounds[place], bounds[place + 1], 0 * place), samples


def _stretches(block: Floats, strokes: Ints) -> Ints:
    """Where, among these strokes, a stretch begins that differs only in eta."""
    others = block[[[DRAG_RATIO], [ASPECT], [EPS]], strokes]
    return np.flatnonzero(np.diff(others, prepend=-1).any(axis=0))


def compute_sampled(paths: Floats, span: int, block: Block) -> None:
    samples = np.zeros((block.count, SAMPLE_ROWS, paths.shape[2]))
    samples[:, : DW + 1], samples[:, -1] = paths, paths.shape[2]
    (joined, bounds), order = Sampled.join(list(samples)), np.arange(block.count)
    runs = _make_runs(order, 0 * order + 1, bounds[:-1], bounds[1:], 0 * order)
    integrate_runs(block.numbers, block["collides"], order, runs, joined, _NO_OUTLINE, span, _PLAIN, shared=False)


def seek_collisions(curve: Curve, block: Block) -> None:
    order, none = np.arange(block.count), np.zeros(1, np.int64)
    runs, samples = _make_runs(none, none + block.count, none, none, none), np.zeros((SAMPLE_ROWS, LANES))
    integrate_runs(block.numbers, block["collides"], order, runs, samples, _outline(curve), curve.span, _PLAIN, True)


def compute(gait: Gait, strokes: Block, steps: int | None, rows: range, firsts: Ints | None) -> None:
    curve = curve_of(gait)
    job, block = _Job(gait, curve, strokes, steps), strokes.numbers[:, rows.start : rows.stop]
    job.integrate(np.arange(rows.start, rows.stop), np.arange(len(rows)) if firsts is None else firsts)

    alike = block if firsts is None else block[: len(INPUTS), firsts]
    rough = extrapolation.need_more_steps(gait, block, alike)
    for doublings in range(1, _MOST_DOUBLINGS + 1):
        if steps is not None or not len(rough):
            break
        job.integrate(rows.start + rough, _stretches(block, rough), doublings)
        rough = rough[extrapolation.need_more_steps(gait, block[:, rough], alike)]

    broken = rough[~np.isfinite(block[DISPLACEMENT_ERROR, rough] + block[PERIOD_ERROR, rough])]
    if len(broken):
        inputs = ", ".join(f"{name} {value:g}" for name, value in zip(INPUTS, block[:, broken[0]], strict=False))
        raise InputError(f"The stroke at {inputs} overflows float64. Use a drag ratio and an aspect nearer 1.")
    if curve.one_joint_aspect is None:
        block[TORQUE_PERIOD] = np.nan
    elif not curve.moves_one_joint(alike[ASPECT]).all():
        block[TORQUE_PERIOD, ~curve.moves_one_joint(block[ASPECT])] = np.nan
