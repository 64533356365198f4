"""The paper's model: each piece of a link meets a drag that depends on its own velocity alone.

Kernels are imported where they are used, since reading a result needs no Numba.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from purcell_fast.arrays import Bools, Column, Columns, Floats, Ints
from purcell_fast.gaits.gait import Gait, curve_of
from purcell_fast.inputs.stroke import MAX_STEPS, Stroke
from purcell_fast.swimmers import extrapolation
from purcell_fast.swimmers import steps as step_rule
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.model import Fluid, Limits, Values
from purcell_fast.swimmers.sampling import repeats, step_pairs

if TYPE_CHECKING:
    import pandas as pd

# A complex step gives a derivative to rounding, with no difference to cancel.
_COMPLEX_STEP = 1e-30


def _motion(values: Values, phi1: Column, phi2: Column, *rates: Floats | float) -> tuple[Floats, ...]:
    from purcell_fast.kernels.resistance import motion_at

    return motion_at(values["eta"], values["drag_ratio"], (phi1, phi2), rates)


def _overlap(u: Floats, w: Floats) -> Floats:
    from purcell_fast.kernels.collision import overlap

    return overlap(u, w, 1, 1)


class LocalDrag(Fluid):
    def compute(self, gait: Gait, block: Block, rows: range, firsts: Ints | None = None) -> None:
        from purcell_fast.swimmers.runs import compute

        compute(gait, block, self.settings.steps, rows, firsts)

    def collisions(self, gait: Gait, block: Block) -> None:
        from purcell_fast.swimmers.runs import seek_collisions

        seek_collisions(curve_of(gait), block)

    def compute_sampled(self, samples: Floats, span: int, block: Block) -> None:
        from purcell_fast.swimmers.runs import compute_sampled

        compute_sampled(samples, span, block)

    def trace(self, stroke: Stroke, pace: str) -> "pd.DataFrame":
        from purcell_fast.swimmers.prescribed import follow

        return follow(self, stroke, pace)

    def most_steps(self, gait: Gait, limits: Limits) -> int:
        curve, given = curve_of(gait), self.settings.steps
        hardest = np.array(limits["drag_ratio"]), np.array(limits["aspect"][1]), np.array(limits["eps"][1])
        wanted = given or int(step_rule.LADDER[extrapolation.rungs(gait, *hardest).max()])
        return 2 * repeats(curve.span) * int(step_pairs(curve, curve.span, wanted, given is not None).sum())

    def smooth_steps(self, stroke: Stroke, factor: int) -> int:
        usual = step_rule.default_steps(stroke.curve, *map(stroke.values.__getitem__, ("drag_ratio", "aspect", "eps")))
        return min(factor * usual + 2 * len(stroke.curve.knots), MAX_STEPS)

    def rough(self, columns: Columns) -> Ints:
        return step_rule.too_rough(columns["eta"], columns["displacement_error"], columns["period_error"])

    def connection(self, values: Values, phi1: Column, phi2: Column) -> Floats:
        columns = [_motion(values, phi1, phi2, *rates)[:3] for rates in ((1, 0), (0, 1))]
        return np.stack([np.stack(column, axis=-1) for column in columns], axis=-1)

    def connection_slopes(self, values: Values, phi1: Floats, phi2: Floats) -> tuple[Floats, Floats]:
        along_1 = self.connection(values, phi1 + 1j * _COMPLEX_STEP, phi2)
        along_2 = self.connection(values, phi1, phi2 + 1j * _COMPLEX_STEP)
        return along_1.imag / _COMPLEX_STEP, along_2.imag / _COMPLEX_STEP

    def metric(self, values: Values, phi1: Floats, phi2: Floats) -> Floats:
        first, second, both, opposed = (
            _motion(values, phi1, phi2, *rates)[3] for rates in ((1, 0), (0, 1), (1, 1), (1, -1))
        )
        mixed = (both - opposed) / 4
        return np.stack([np.stack([first, mixed], axis=-1), np.stack([mixed, second], axis=-1)], axis=-2)

    def motion(self, values: Values, angles: Floats, rates: Floats) -> tuple[Floats, ...]:
        return _motion(values, *angles, *rates)

    def collides(self, values: Values, phi1: Floats, phi2: Floats) -> Bools:
        u, w = np.abs(phi1 + phi2) / 2, np.abs(phi1 - phi2) / 2
        return (u + w >= np.pi) | ((1 - values["eta"]) * _overlap(u, w) >= 2 * values["eta"])

    def clearance(self, values: Values, u: Floats, w: Floats, margin: float) -> Floats:
        return np.asarray(2 * values["eta"] / (1 - values["eta"]) - margin - _overlap(u, w).clip(-2, 4))

    def drag_along(self, length: float, radius: float, viscosity: float) -> float:
        return 2 * math.pi * viscosity / math.log(length / radius)
