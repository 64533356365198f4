"""Strokes of real rods on any body: their steps, their error estimates, and a word on how long they will take."""

from dataclasses import replace

import numpy as np

from purcell_fast.arrays import Column, Columns, Floats, Ints
from purcell_fast.gaits.gait import Gait, is_wave
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.chain.direct import DirectSolver
from purcell_fast.swimmers.chain.solver import PLAIN_FACTOR, Scheme
from purcell_fast.swimmers.chain.strokes import Strokes
from purcell_fast.swimmers.chain.swings import outline, widest_spread
from purcell_fast.swimmers.fluids.rods import GeneralRods, announce, seconds_a_shape
from purcell_fast.swimmers.solver import Limits

# Past this, a stroke keeps its error estimates.
_MOST_STEPS = 2**11
# Links whose angles differ by less leave each other room.
_CLOSE_SPREAD = np.radians(150)


class _Fitted:
    """`make accuracy` shows the margin of each."""

    # What the steps' error estimates may reach, and what the solve of a shape leaves, as shares of the result.
    step_tolerance, solve_error = 3e-3, 3e-3
    # A distance may pass through zero while its error does not. So errors also count against how far such a stroke
    # could move: this share of its period, times the spread of its links' angles or else times the period again.
    reach = 0.04
    # An end link is a stub below so many radii and this share of the longest. The period then errs so many times more.
    stub_radii, stub_share, stub_factor = 8, 0.25, 5
    # The weight of the gap to a rougher solve.
    rough_gap = 2


def _scale(found: Columns, spread: Floats) -> Floats:
    return np.asarray(np.hypot(found["displacement"], found["drift"]) + _Fitted.reach * found["period"] * spread)


class ChainRodsSolver(DirectSolver):
    # Every node costs a solve, and the promise is looser.
    first_steps, usual_doublings, trace_steps = 16, 1, 256

    def excess(self, found: Columns) -> Floats:
        """The numbers of a stroke that collides mean nothing, so they are not worth more steps."""
        tolerance = _Fitted.step_tolerance * (PLAIN_FACTOR if self.settings.steps else 1)
        of_motion = found["displacement_error"] / (tolerance * _scale(found, found["period"]) + 1e-15)
        ratios = np.maximum(of_motion, found["period_error"] / (tolerance * found["period"] + 1e-12))
        return np.where(found["collides"] | (found.get("steps", 0) >= _MOST_STEPS), 0, ratios)

    def _scheme(self, gait: Gait) -> Scheme:
        return self.by_periodic_rule if is_wave(gait) and self.settings.steps is None else self.by_rk4

    def refined(self, gait: Gait, strokes: Strokes, span: int) -> dict[str, Column]:
        """The error estimates gain what the solves leave."""
        found = self.stepped(self._scheme(gait), gait, strokes, span, self.collide(gait, strokes, span))
        lengths, fit = strokes.body.lengths, _Fitted
        spread = widest_spread(gait, strokes.values, outline(gait, span))
        stub = np.minimum(fit.stub_radii * strokes.body.radius, fit.stub_share * lengths.max(axis=-1))
        has_stub = lengths[..., [0, -1]].min(axis=-1) < stub
        found["displacement_error"] += fit.solve_error * _scale(found, spread)
        found["period_error"] += fit.solve_error * np.where(has_stub, fit.stub_factor, 1) * found["period"]
        # Where links may come close no share holds, and a rougher solve tells how much the result hangs on the gap.
        is_close = (spread >= _CLOSE_SPREAD) & ~found["collides"]
        for steps in np.unique(found["steps"][is_close]):
            some = np.flatnonzero(is_close & (found["steps"] == steps))
            scheme = replace(self, fluid=GeneralRods(is_rough=True))._scheme(gait)
            rough = scheme(gait, strokes.subset(some), span, int(steps))
            x, y, period = (rough[name] - found[name][some] for name in ("displacement", "drift", "period"))
            found["displacement_error"][some] += fit.rough_gap * np.hypot(x, y)
            found["period_error"][some] += fit.rough_gap * np.abs(period)
        return found

    def compute(self, gait: Gait, block: Block, rows: range, firsts: Ints | None = None) -> None:
        part = slice(rows.start, rows.stop)
        links = block["links"][part] if "links" in block else np.array(self.settings.links({}))
        # The rows that follow in the block are yet to come, and are taken to be like these.
        shapes = (block.count - rows.start) * self.most_steps(gait, {"links": links})
        announce(shapes * float(np.mean(seconds_a_shape(links))))
        super().compute(gait, block, rows, firsts)
        block["drag_ratio"][part] = GeneralRods.drag_ratio(block["slenderness"][part])

    def step_cost(self, limits: Limits) -> int:
        # A step of local drag takes about a nanosecond.
        return int(1e9 * seconds_a_shape(self.settings.links(limits)))

    def smooth_steps(self, stroke: Stroke, factor: int) -> int:
        self.fluid.check_body(Body.of(stroke.values, stroke.settings))
        # A trace follows, or a longer search. It solves two shapes a step for the pose, and one for the torques.
        announce(3 * self.trace_steps * float(seconds_a_shape(self.settings.links(stroke.values))))
        return super().smooth_steps(stroke, factor)

    def inaccurate(self, columns: Columns) -> Ints:
        """Only few given steps are to blame. Near contact no steps help, and the error columns say so."""
        is_ample = (self.settings.steps or _MOST_STEPS) > 4 * self.first_steps
        return np.zeros(0, np.int64) if is_ample else super().inaccurate(columns)
