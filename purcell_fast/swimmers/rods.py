"""Real rods: links with a radius, each of which feels the flow that the others stir up.

Kernels are imported where they are used, since reading a result needs no Numba.
"""

from typing import TYPE_CHECKING, ClassVar

import numpy as np

from purcell_fast.arrays import Bools, Columns, Floats, Ints
from purcell_fast.gaits.gait import Gait, curve_of
from purcell_fast.inputs.stroke import MAX_STEPS, Stroke
from purcell_fast.swimmers import rods_accuracy as accuracy
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.model import Fluid, Limits, Values
from purcell_fast.swimmers.sampling import repeats, step_pairs

if TYPE_CHECKING:
    import pandas as pd

# Central differences with this step give G's slopes to about 1e-6.
_DIFFERENCE = 1e-3
# The gap between the links counts in this share of the length, which is about a side link's.
_CLEARANCE_UNIT = 0.3


def _connection_and_metric(values: Values, phi1: Floats, phi2: Floats) -> tuple[Floats, Floats]:
    from purcell_fast.kernels.rods.direct import responses

    terms = responses(values["eta"], values["slenderness"], phi1, phi2)
    return terms[..., :6].reshape(*terms.shape[:-1], 3, 2), terms[..., [[6, 7], [7, 8]]]


def _straight_drags(slenderness: Floats | float) -> Floats:
    from purcell_fast.kernels.rods.direct import straight_drags

    return straight_drags(slenderness)


class Rods(Fluid):
    step_cost: ClassVar[int] = 128

    def compute(self, gait: Gait, block: Block, rows: range, firsts: Ints | None = None) -> None:
        from purcell_fast.swimmers.rods_strokes import compute

        part = slice(rows.start, rows.stop)
        block["drag_ratio"][part] = self.drag_ratio({"slenderness": block["slenderness"][part]})
        compute(curve_of(gait), block, self.settings.steps, rows)

    def compute_sampled(self, samples: Floats, span: int, block: Block) -> None:
        from purcell_fast.swimmers.rods_strokes import compute_sampled

        compute_sampled(samples, span, block)

    def collisions(self, gait: Gait, block: Block) -> None:
        from purcell_fast.swimmers.rods_strokes import seek_collisions

        seek_collisions(curve_of(gait), block)

    def trace(self, stroke: Stroke, pace: str) -> "pd.DataFrame":
        from purcell_fast.swimmers.prescribed import follow

        return follow(self, stroke, pace)

    def most_steps(self, gait: Gait, limits: Limits) -> int:
        curve, given = curve_of(gait), self.settings.steps
        wanted = given or int(accuracy.default_steps(curve, np.array(limits["aspect"][1]), np.array(limits["eps"][1])))
        return 2 * repeats(curve.span) * int(step_pairs(curve, curve.span, wanted, given is not None).sum())

    def smooth_steps(self, stroke: Stroke, factor: int) -> int:
        usual = accuracy.default_steps(stroke.curve, np.array(stroke.values["aspect"]), np.array(stroke.values["eps"]))
        return min(factor * int(usual) + 2 * len(stroke.curve.knots), MAX_STEPS)

    def rough(self, columns: Columns) -> Ints:
        return accuracy.short_of_steps(columns, self.settings.steps)

    def drag_ratio(self, values: Values) -> Floats:
        """The straight swimmer's drag across its length over that along it."""
        drags = _straight_drags(values["slenderness"])
        return drags[..., 1] / drags[..., 0]

    def connection(self, values: Values, phi1: Floats, phi2: Floats) -> Floats:
        return _connection_and_metric(values, phi1, phi2)[0]

    def connection_slopes(self, values: Values, phi1: Floats, phi2: Floats) -> tuple[Floats, Floats]:
        # In one call, mirror images among the four share their solves.
        shifts = _DIFFERENCE * np.array([[1, -1, 0, 0], [0, 0, 1, -1]])
        spread = {name: np.expand_dims(value, -1) for name, value in values.items()}
        found = self.connection(spread, np.add.outer(phi1, shifts[0]), np.add.outer(phi2, shifts[1]))
        right, left, above, below = np.moveaxis(found / (2 * _DIFFERENCE), -3, 0)
        return right - left, above - below

    def metric(self, values: Values, phi1: Floats, phi2: Floats) -> Floats:
        return _connection_and_metric(values, phi1, phi2)[1]

    def motion(self, values: Values, angles: Floats, rates: Floats) -> tuple[Floats, ...]:
        connection, metric = _connection_and_metric(values, *angles)
        velocity = np.einsum("...ij,j...->i...", connection, rates)
        return (*velocity, np.einsum("i...,...ij,j...->...", rates, metric, rates))

    def collides(self, values: Values, phi1: Floats, phi2: Floats) -> Bools:
        from purcell_fast.kernels.rods.contact import touching

        return touching(values["eta"], values["slenderness"], phi1, phi2) > 0

    def clearance(self, values: Values, u: Floats, w: Floats, margin: float) -> Floats:
        from purcell_fast.kernels.rods.contact import depth_of_contact

        return -depth_of_contact(values["eta"], values["slenderness"], u + w, u - w) / _CLEARANCE_UNIT - margin

    def drag_along(self, length: float, radius: float, viscosity: float) -> float:
        return viscosity * float(_straight_drags(length / radius)[0])
