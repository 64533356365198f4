"""Compute strokes under local drag: group them into runs that follow the same samples, and call the kernel."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Column, Columns, Floats, Ints, Values, subset
from purcell_fast.errors import InputError
from purcell_fast.gaits.curves import Curve
from purcell_fast.gaits.gait import CIRCLE, Gait, curve_of, same_path
from purcell_fast.kernels.layout import DU, DW, LANES
from purcell_fast.kernels.purcell.layout import INPUTS, RUN, Weights
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.purcell import local_accuracy as accuracy
from purcell_fast.swimmers.purcell.modes import SHORT_STEPS, Sampled, outline, sampled
from purcell_fast.swimmers.purcell.prescribed import PrescribedSolver
from purcell_fast.swimmers.sampling import members
from purcell_fast.swimmers.steps import STEPS_AT, Excess, doubled, refine

# Sharing the joints' terms pays from about this many strokes a shape, while their table fits the cache.
_FEWEST_SHARING = 6
_MOST_SHARED_STEPS = 2**16
# Up to this many steps in all, strokes that share nothing are not worth compiling the other kernel for.
_FEW_STEPS = 2**19
# A run is the unit that threads share out: at most this many stroke-nodes, and this many strokes.
_RUN_WORK = 2**21
_RUN_STROKES = 512
# The joints' travel in one step, in radians, up to which the heading's short polynomials need no help.
_SMALL_TRAVEL = 0.125
# The inputs that a stretch of strokes has in common.
_ALL_BUT_ETA = ("drag_ratio", "aspect", "eps")
_PLAIN = accuracy.weights_for(CIRCLE, extrapolated=False)


def _call_kernel(
    block: Block, order: Ints, runs: Column, samples: Floats, shapes: Floats, span: int, weights: Weights, shared: bool
) -> None:
    from purcell_fast.kernels.purcell.launch import add_headings, integrate_runs

    integrate_runs(block.numbers, block["collides"], order, runs, samples, shapes, span, weights, shared)
    if block.with_heading:
        add_headings(block.numbers, order, runs, samples, span)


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
    """Group i is order[firsts[i]:][: counts[i]], of one kind: a level of steps, or a number of halvings."""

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


def _cut_where_changed(firsts: Ints, values: Column) -> Ints:
    """Add to the groups' firsts each place at which the values change."""
    is_first = np.append(True, values[1:] != values[:-1])
    is_first[firsts] = True
    return np.flatnonzero(is_first)


def _halvings(curve: Curve, steps: int, values: Columns) -> Column:
    """How often to halve the heading's turn in a step, for the short polynomials to hold."""
    fastest = np.abs(sampled(curve, (steps,), True).samples[[DU, DW]]).max()
    with np.errstate(over="ignore"):
        step_travel = 2 * fastest * values["eps"] * np.maximum(values["aspect"], 1)
        return np.asarray(np.ceil(np.log2(np.clip(step_travel / _SMALL_TRAVEL, 1, 2.0**40))), np.uint8)


def _calls(curve: Curve, steps: int | None, groups: _Groups) -> Iterator[tuple[Column, Floats]]:
    """Yield the runs and the samples for each call of the kernel."""
    _, firsts, counts, kinds = groups
    if steps is not None:
        samples, bounds = sampled(curve, (steps,), True)
        begins, ends = np.broadcast_to(bounds[:, None], (2, len(kinds)))
        yield _make_runs(firsts, counts, begins, ends, kinds), samples
        return
    levels = np.flatnonzero(np.bincount(kinds))
    short = int((STEPS_AT[levels] + 2 * len(curve.knots) <= SHORT_STEPS).sum())
    for together in filter(len, (levels[:short], *levels[short:, None])):
        chosen = slice(None) if len(together) == len(levels) else (kinds >= together[0]) & (kinds <= together[-1])
        samples, bounds = sampled(curve, tuple(STEPS_AT[together].tolist()), False)
        place = together.searchsorted(kinds[chosen])
        yield _make_runs(firsts[chosen], counts[chosen], bounds[place], bounds[place + 1], 0 * place), samples


class LocalSolver(PrescribedSolver):
    def first_levels(self, gait: Gait, values: Values) -> Column:
        return accuracy.first_levels(gait, values)

    def _integrate(self, gait: Gait, block: Block, groups: _Groups) -> None:
        """The strokes of each group differ only in eta."""
        curve, steps, count = curve_of(gait), self.settings.steps, len(groups.firsts)
        most_steps = (steps or STEPS_AT[groups.kinds.max()]) + 2 * len(curve.knots)
        pays = len(groups.order) >= _FEWEST_SHARING * count or count * most_steps <= _FEW_STEPS
        shared, weights = pays and most_steps <= _MOST_SHARED_STEPS, accuracy.weights_for(gait, not steps)
        groups = groups if shared else groups.by_kind()
        for runs, samples in _calls(curve, steps, groups):
            _call_kernel(block, groups.order, runs, samples, outline(curve), curve.span, weights, shared)

    def compute(self, gait: Gait, block: Block, rows: range, firsts: Ints | None = None) -> None:
        curve, steps, every = curve_of(gait), self.settings.steps, subset(block, slice(rows.start, rows.stop))

        def integrate(strokes: Ints, doublings: Ints) -> Excess:
            if len(strokes) < len(rows):
                inputs = {name: block[name][strokes] for name in INPUTS}
                leads = np.flatnonzero(np.diff([inputs[name] for name in _ALL_BUT_ETA], prepend=-1).any(axis=0))
            else:
                inputs, leads = every, np.arange(len(rows)) if firsts is None else firsts
            if not steps and same_path(gait, CIRCLE):
                leads = _cut_where_changed(leads, accuracy.circle_bands(inputs["eta"]))
            alike = inputs if len(leads) == len(strokes) else {name: inputs[name][leads] for name in INPUTS}
            kinds = _halvings(curve, steps, alike) if steps else doubled(self.first_levels(gait, alike), doublings[0])
            counts = np.diff(leads, append=len(strokes))
            self._integrate(gait, block, _Groups(strokes, leads, counts, kinds))
            found = every if inputs is every else subset(block, strokes)
            return accuracy.excess(found, accuracy.tolerances(accuracy.is_everyday(gait, alike), counts))

        missed = refine(integrate, np.arange(rows.start, rows.stop), 0 if steps else accuracy.MOST_DOUBLINGS)
        for broken in missed[~np.isfinite(block["displacement_error"][missed] + block["period_error"][missed])][:1]:
            where = ", ".join(f"{name} {block[name][broken]:g}" for name in INPUTS)
            raise InputError(f"The stroke at {where} overflows float64. Use a drag ratio and an aspect nearer 1.")
        aspects = every["aspect"] if firsts is None else every["aspect"][firsts]
        if curve.one_joint_aspect is None:
            every["torque_period"][:] = np.nan
        elif not curve.moves_one_joint(aspects).all():
            every["torque_period"][~curve.moves_one_joint(every["aspect"])] = np.nan

    def collisions(self, gait: Gait, block: Block) -> None:
        curve, order, none = curve_of(gait), np.arange(block.count), np.zeros(1, np.int64)
        runs = _make_runs(none, none + block.count, none, none, none)
        _call_kernel(block, order, runs, Sampled.join([]).samples, outline(curve), curve.span, _PLAIN, shared=True)

    def inaccurate(self, columns: Columns) -> Ints:
        places, ratios = accuracy.excess(columns, accuracy.PLAIN)
        return places[~(ratios <= 1)]
