"""Compute strokes of rods: sort them by slenderness and eta, choose their steps, and call the kernels."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from purcell_fast.arrays import Column, Floats, Ints
from purcell_fast.errors import InputError
from purcell_fast.gaits.curves import Curve
from purcell_fast.kernels.layout import DW, SAMPLE_ROWS
from purcell_fast.kernels.rods.drivers import mark_collisions
from purcell_fast.kernels.rods.launch import integrate_strokes
from purcell_fast.kernels.rods.layout import TINY
from purcell_fast.kernels.rods.records import STROKE
from purcell_fast.swimmers import rods_accuracy as accuracy
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.runs import Sampled
from purcell_fast.swimmers.sampling import outline, sample, step_pairs

# Bounds the memory of the kernel's records, and of what it marks for each eta.
_BATCH_STROKES = 2**14
# Samplings with more steps go one at a time, and are not kept.
_KEPT_STEPS = 2**13
_MOST_DOUBLINGS = 3
_NO_OUTLINE = np.zeros((2, 0))

_outline = lru_cache(maxsize=16)(outline)


def _sample(curve: Curve, steps: int, exact: bool) -> Floats:
    return sample(curve, curve.span, step_pairs(curve, curve.span, steps, exact))


_recent_sample = lru_cache(maxsize=64)(_sample)


def _batches(block: Block, rows: range) -> Iterator[tuple[float, Ints, Column]]:
    """Yield a slenderness, some of its rows by rising eta, and their records."""
    part = slice(rows.start, rows.stop)
    order = rows.start + np.lexsort((block["eta"][part], block["slenderness"][part]))
    for alike in np.split(order, 1 + np.flatnonzero(np.diff(block["slenderness"][order]))):
        for first in range(0, len(alike), _BATCH_STROKES):
            chosen = alike[first : first + _BATCH_STROKES]
            strokes = np.zeros(len(chosen), STROKE)
            for name in ("eta", "eps", "aspect"):
                strokes[name] = block[name][chosen]
            yield float(block["slenderness"][chosen[0]]), chosen, strokes


def _integrate(curve: Curve, slenderness: float, strokes: Column, steps: Ints, exact: bool) -> None:
    groups = np.where(steps + 2 * len(curve.knots) > _KEPT_STEPS, steps, 0)
    for group in np.unique(groups):
        chosen = slice(None) if (groups == group).all() else np.flatnonzero(groups == group)
        counts, places = np.unique(steps[chosen], return_inverse=True)
        samples, bounds = Sampled.join([(_sample if group else _recent_sample)(curve, int(n), exact) for n in counts])
        some = strokes[chosen]
        some["begin"], some["end"] = bounds[places], bounds[places + 1]
        integrate_strokes(slenderness, some, samples, _outline(curve), curve.span)
        strokes[chosen] = some


def _store(block: Block, rows: Ints, slenderness: float, strokes: Column) -> None:
    found = {name: strokes[name] for name in ("displacement", "drift", "rotation", "period", "torque_period")}
    found["displacement_error"], found["period_error"] = accuracy.errors(strokes, slenderness)
    # With no middle link the swimmer is a scallop. It returns exactly, and all that the kernel finds is its own error.
    for name in ("displacement", "drift", "rotation", "displacement_error"):
        found[name][strokes["eta"] == 0] = 0
    found["efficiency"] = (found["displacement"] ** 2 + found["drift"] ** 2) / (found["period"] ** 2 + TINY)
    for name, values in found.items():
        block[name][rows] = values
    block["collides"][rows] = strokes["collides"]


def compute(curve: Curve, block: Block, steps: int | None, rows: range) -> None:
    for slenderness, chosen, strokes in _batches(block, rows):
        aspect, eps = strokes["aspect"], strokes["eps"]
        counts = accuracy.default_steps(curve, aspect, eps) if steps is None else np.full(len(strokes), steps)
        _integrate(curve, slenderness, strokes, counts, steps is not None)
        coarse = np.flatnonzero(accuracy.need_more_steps(strokes))
        for doublings in range(1, _MOST_DOUBLINGS + 1):
            if steps is not None or not len(coarse):
                break
            again, counts = strokes[coarse], accuracy.default_steps(curve, aspect[coarse], eps[coarse], doublings)
            _integrate(curve, slenderness, again, counts, False)
            strokes[coarse] = again
            coarse = coarse[accuracy.need_more_steps(again)]

        broken = ~np.isfinite(strokes["step_gap"] + strokes["period_step_gap"])
        if broken.any():
            raise InputError(f"The stroke at aspect {aspect[broken][0]:g} overflows float64. Use an aspect nearer 1.")
        strokes["torque_period"][~curve.moves_one_joint(aspect)] = np.nan
        _store(block, chosen, slenderness, strokes)


def compute_sampled(paths: Floats, span: int, block: Block) -> None:
    samples = np.zeros((block.count, SAMPLE_ROWS, paths.shape[2]))
    samples[:, : DW + 1], samples[:, -1] = paths, paths.shape[2]
    joined, bounds = Sampled.join(list(samples))
    for slenderness, chosen, strokes in _batches(block, range(block.count)):
        strokes["begin"], strokes["end"] = bounds[chosen], bounds[chosen + 1]
        integrate_strokes(slenderness, strokes, joined, _NO_OUTLINE, span)
        _store(block, chosen, slenderness, strokes)


def seek_collisions(curve: Curve, block: Block) -> None:
    bodies = np.array([block[name] for name in ("eta", "slenderness", "eps", "aspect")])
    mark_collisions(bodies, _outline(curve), block["collides"])
