"""Compute strokes of real rods: sort them by slenderness and eta, and call the kernels."""

from collections.abc import Iterator

import numpy as np

from purcell_fast.arrays import Column, Columns, Floats, Ints, Values, subset
from purcell_fast.errors import InputError
from purcell_fast.gaits.curves import Curve
from purcell_fast.gaits.gait import Gait, curve_of
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.kernels.rods.accuracy import STROKE
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.fluids.rods import Rods
from purcell_fast.swimmers.purcell import rods_accuracy as accuracy
from purcell_fast.swimmers.purcell.modes import SHORT_STEPS, Sampled, outline, sampled
from purcell_fast.swimmers.purcell.prescribed import PrescribedSolver
from purcell_fast.swimmers.solver import Limits
from purcell_fast.swimmers.steps import STEPS_AT, Excess, doubled, refine

# Bounds the memory of the kernel's records, and of what it marks for each eta.
_BATCH_STROKES = 2**14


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


def _call_kernel(
    slenderness: float, strokes: Column, samplings: Sampled, which: Ints, shapes: Floats, span: int
) -> None:
    from purcell_fast.kernels.rods.launch import integrate_strokes

    strokes["begin"], strokes["end"] = samplings.bounds[which], samplings.bounds[which + 1]
    integrate_strokes(slenderness, strokes, samplings.samples, shapes, span)


def _store(block: Block, rows: Ints, slenderness: float, strokes: Column) -> None:
    found = {name: strokes[name] for name in ("displacement", "drift", "rotation", "period", "torque_period")}
    found["displacement_error"], found["period_error"] = accuracy.errors(strokes, slenderness)
    # With no middle link the swimmer is a scallop. It returns exactly, and all that the kernel finds is its own error.
    for name in ("displacement", "drift", "rotation", "displacement_error"):
        found[name][strokes["eta"] == 0] = 0
    found["efficiency"] = (found["displacement"] ** 2 + found["drift"] ** 2) / (found["period"] ** 2 + 1e-200)
    for name, values in found.items():
        block[name][rows] = values
    block["collides"][rows], block.heading[rows] = strokes["collides"], strokes["heading"]


class RodsSolver(PrescribedSolver):
    def step_cost(self, limits: Limits) -> int:
        return 128

    def first_levels(self, gait: Gait, values: Values) -> Column:
        return accuracy.first_levels(curve_of(gait), values)

    def usual_steps(self, stroke: Stroke) -> int:
        return int(STEPS_AT[self.first_levels(stroke.gait, stroke.values)])

    def _compute_batch(self, curve: Curve, slenderness: float, strokes: Column) -> None:
        given = self.settings.steps
        levels = accuracy.first_levels(curve, {name: strokes[name] for name in ("aspect", "eps")})

        def integrate(chosen: Ints, doublings: Ints) -> Excess:
            steps = np.full(len(chosen), given) if given else STEPS_AT[doubled(levels[chosen], doublings[0])]
            groups = np.where(steps + 2 * len(curve.knots) > SHORT_STEPS, steps, 0)
            for group in np.unique(groups):
                counts, which = np.unique(steps[groups == group], return_inverse=True)
                some, samplings = strokes[chosen[groups == group]], sampled(curve, tuple(counts.tolist()), bool(given))
                _call_kernel(slenderness, some, samplings, which, outline(curve), curve.span)
                strokes[chosen[groups == group]] = some
            return accuracy.excess(strokes[chosen])

        refine(integrate, np.arange(len(strokes)), 0 if given else accuracy.MOST_DOUBLINGS)
        for aspect in strokes["aspect"][~np.isfinite(strokes["step_gap"] + strokes["period_step_gap"])][:1]:
            raise InputError(f"The stroke at aspect {aspect:g} overflows float64. Use an aspect nearer 1.")
        strokes["torque_period"][~curve.moves_one_joint(strokes["aspect"])] = np.nan

    def compute(self, gait: Gait, block: Block, rows: range, firsts: Ints | None = None) -> None:
        every = subset(block, slice(rows.start, rows.stop))
        every["drag_ratio"][:] = Rods.drag_ratio(every["slenderness"])
        for slenderness, chosen, strokes in _batches(block, rows):
            self._compute_batch(curve_of(gait), slenderness, strokes)
            _store(block, chosen, slenderness, strokes)

    def collisions(self, gait: Gait, block: Block) -> None:
        from purcell_fast.kernels.rods.contact import mark_collisions

        bodies = np.array([block[name] for name in ("eta", "slenderness", "eps", "aspect")])
        mark_collisions(bodies, outline(curve_of(gait)), block["collides"])

    def inaccurate(self, columns: Columns) -> Ints:
        return accuracy.short_of_steps(columns, self.settings.steps)
