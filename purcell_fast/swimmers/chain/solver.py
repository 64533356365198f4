"""Compute strokes of any body under local drag: group those of one kind, and refine their steps."""

from collections.abc import Callable, Iterator
from typing import ClassVar

import numpy as np

from purcell_fast.arrays import Bools, Column, Columns, Floats, Ints, subset
from purcell_fast.errors import InputError
from purcell_fast.gaits.gait import Gait
from purcell_fast.gaits.wave import curve_like
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.stroke import MAX_STEPS, Stroke
from purcell_fast.kernels.chain.layout import FOUND, Chain
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.chain.strokes import Strokes, batches
from purcell_fast.swimmers.chain.swings import Profiles, outline, sampled, widest_spread
from purcell_fast.swimmers.sampling import steps_taken
from purcell_fast.swimmers.solver import Limits, Solver
from purcell_fast.swimmers.steps import Excess, refine

# The promised error of displacement and period. With given steps an estimate is 15 times the error.
PROMISE, PLAIN_FACTOR = 1e-7, 15
_MOST_DOUBLINGS, _DOUBLINGS_AT_ONCE = 10, 4
# More than this only resolve a kink in √power, which is not worth a finer trace or a finer search.
_AMPLE_STEPS = 1024
# Bounds the memory of the strokes' rows.
_LINKS_AT_ONCE = 2**17

# Such as `ChainSolver.by_rk4`.
Scheme = Callable[[Gait, Strokes, int, int], dict[str, Floats]]


class ChainSolver(Solver):
    foresees_steps = False
    # Every stroke starts with so many steps for each harmonic, and its error estimates say how often to double them.
    first_steps: ClassVar[int] = 32
    # For the size of a chunk.
    usual_doublings: ClassVar[int] = 3

    def integrate(self, strokes: Strokes, profiles: Profiles) -> dict[str, Floats]:
        """The motion, heading, periods and error estimates of strokes that all follow these profiles, by name."""
        return self._call_kernel(strokes.rows(), strokes.body, profiles, solved_from=0)

    def _call_kernel(self, rows: Floats, body: Body, profiles: Profiles, solved_from: int) -> dict[str, Floats]:
        from purcell_fast.kernels.chain.launch import integrate_strokes

        extrapolates = self.settings.steps is None
        chain = Chain(body.joints + 1, profiles.terms, profiles.stride, profiles.span, extrapolates, solved_from)
        return dict(zip(FOUND, integrate_strokes(rows, profiles.samples, chain), strict=True))

    def collide(self, gait: Gait, strokes: Strokes, span: int) -> Bools:
        """Links cannot meet before the body turns by π."""
        shapes = outline(gait, span)
        collides = widest_spread(gait, strokes.values, shapes) >= np.pi - 1e-9
        if collides.any():
            from purcell_fast.kernels.chain.launch import find_collisions

            chain = Chain(strokes.body.joints + 1, shapes.terms, shapes.stride, span, False, 0)
            collides[collides] = find_collisions(strokes.subset(np.flatnonzero(collides)).rows(), shapes.samples, chain)
        return np.asarray(collides)

    def excess(self, found: Columns) -> Floats:
        """How many times its tolerance the larger error estimate is."""
        tolerance = PROMISE * (PLAIN_FACTOR if self.settings.steps else 1)
        return np.asarray(np.maximum(found["displacement_error"], found["period_error"]) / tolerance)

    def _batches(self, gait: Gait, columns: Columns) -> Iterator[tuple[Ints | slice, Strokes, int]]:
        inputs = {name: columns[name] for name in AXES if name in columns and name != AXES[self.fluid.axis].replaces}
        return batches(gait, inputs, self.settings)

    def _starting_steps(self, gait: Gait) -> int:
        return self.settings.steps or self.first_steps * round(max(curve_like(gait).harmonic, 1))

    def by_rk4(self, gait: Gait, strokes: Strokes, span: int, steps: int) -> dict[str, Floats]:
        """As `integrate`, with so many steps a cycle."""
        return self.integrate(strokes, sampled(gait, span, steps, self.settings.steps is not None))

    def stepped(self, scheme: Scheme, gait: Gait, strokes: Strokes, span: int, collides: Bools) -> dict[str, Column]:
        """What the scheme gives, with `collides` and the `steps` that each stroke needed."""
        count, size = len(strokes.kinds), _LINKS_AT_ONCE // (strokes.body.joints + 1)
        found: dict[str, Column] = {"collides": collides} | {name: np.zeros(count) for name in (*FOUND, "steps")}

        def integrate(chosen: Ints, doublings: Ints) -> Excess:
            for doubling in np.flatnonzero(np.bincount(doublings)).tolist():
                alike, steps = chosen[doublings == doubling], min(self._starting_steps(gait) << doubling, MAX_STEPS)
                found["steps"][alike] = steps
                for some in np.split(alike, range(size, len(alike), size)):
                    for name, values in scheme(gait, strokes.subset(some), span, steps).items():
                        found[name][some] = values
            return Excess(np.arange(len(chosen)), self.excess(subset(found, chosen)))

        with np.errstate(all="ignore"):
            refine(integrate, np.arange(count), 0 if self.settings.steps else _MOST_DOUBLINGS, _DOUBLINGS_AT_ONCE)
        if not np.isfinite(found["displacement_error"] + found["period_error"]).all():
            raise InputError("A stroke overflows float64. Use a drag ratio and an aspect nearer 1, or more steps.")
        return found

    def refined(self, gait: Gait, strokes: Strokes, span: int) -> dict[str, Column]:
        """The results by name, as accurate as is promised, and `collides`."""
        return self.stepped(self.by_rk4, gait, strokes, span, self.collide(gait, strokes, span))

    def compute(self, gait: Gait, block: Block, rows: range, firsts: Ints | None = None) -> None:
        every, curve = subset({**block, "heading": block.heading}, slice(rows.start, rows.stop)), curve_like(gait)
        for places, strokes, span in self._batches(gait, every):
            found, values = self.refined(gait, strokes, span), strokes.values
            # With two links that have a length, the swimmer is a scallop. All that RK4 finds is its own error.
            if np.any(is_scallop := np.count_nonzero(strokes.body.lengths, axis=-1) <= 2):
                for name in ("displacement", "drift", "rotation", "displacement_error"):
                    found[name] = np.where(is_scallop, 0, found[name])
            squared = np.maximum(found["period"] ** 2, np.finfo(float).tiny)
            found["efficiency"] = (found["displacement"] ** 2 + found["drift"] ** 2) / squared
            if curve.one_joint_aspect:
                torque_period = found["torque_period"] / np.maximum(values["eps"], np.finfo(float).tiny)
                found["torque_period"] = np.where(curve.moves_one_joint(values["aspect"]), torque_period, np.nan)
            else:
                found["torque_period"] = np.array(np.nan)
            for name in found.keys() & every.keys():
                every[name][places] = found[name]

    def collisions(self, gait: Gait, block: Block) -> None:
        for places, strokes, span in self._batches(gait, block):
            block["collides"][places] = self.collide(gait, strokes, span)

    def step_cost(self, limits: Limits) -> int:
        return 2 * self.settings.links(limits)

    def most_steps(self, gait: Gait, limits: Limits) -> int:
        curve, given = curve_like(gait), self.settings.steps
        span = Body.like(limits, self.settings).span(curve)
        return steps_taken(curve, span, given or self._starting_steps(gait) << self.usual_doublings, given is not None)

    def smooth_steps(self, stroke: Stroke, factor: int) -> int:
        solver = type(self)(self.fluid, stroke.with_steps(None).settings)
        ((_, strokes, span),) = solver._batches(stroke.gait, {name: np.full(1, v) for name, v in stroke.values.items()})
        found = solver.stepped(solver.by_rk4, stroke.gait, strokes, span, solver.collide(stroke.gait, strokes, span))
        needed = min(int(found["steps"][0]), _AMPLE_STEPS)
        return min(factor * max(needed, solver._starting_steps(stroke.gait)) + 2 * len(stroke.curve.knots), MAX_STEPS)

    def inaccurate(self, columns: Columns) -> Ints:
        return np.flatnonzero(~(self.excess(columns) <= 1))
