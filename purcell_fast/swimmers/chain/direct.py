"""Compute strokes of any body in any fluid, by solving for the motion at each node directly."""

import numpy as np

from purcell_fast.arrays import Bools, Columns, Floats, Ints
from purcell_fast.gaits.gait import Gait
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.chain.solver import ChainSolver, Strokes
from purcell_fast.swimmers.chain.swings import Profiles
from purcell_fast.swimmers.fluids.rods import Rods
from purcell_fast.swimmers.solver import Limits


def _one_by_one(strokes: Strokes) -> list[tuple[Body, dict[str, Floats], Floats]]:
    each = (strokes.subset(np.array([place])) for place in range(len(strokes.amplitudes)))
    return [(one.body, dict(one.values), one.amplitudes) for one in each]  # type: ignore[arg-type]


class DirectSolver(ChainSolver):
    trace_steps = 256

    def integrate(self, strokes: Strokes, profiles: Profiles) -> dict[str, Floats]:
        solved = []
        for body, values, amplitudes in _one_by_one(strokes):
            (angles,), (rates,) = profiles.joint_motion(amplitudes)
            velocity, torques = self.fluid.velocity_and_torques(body, values, angles, rates)
            back_tip = np.einsum("nxq,nq->nx", body.jacobian(angles)[:, :, 0], np.hstack([velocity, rates]))
            solved.append(np.column_stack([back_tip, velocity[:, 2], (torques * rates).sum(axis=1)]).ravel())
        rows = strokes.rows()
        return self._call_kernel(np.hstack([rows, solved]), strokes.body, profiles, solved_from=rows.shape[1])

    def collide(self, strokes: Strokes, shapes: Profiles) -> Bools:
        return np.array(
            [body.collides(shapes.joint_motion(each)[0][0]).any() for body, _, each in _one_by_one(strokes)]
        )

    def excess(self, found: Columns) -> Floats:
        allowed = 1e-3 * np.hypot(found["displacement"], found["drift"]) + 2e-5
        return np.maximum(
            found["displacement_error"] / allowed, found["period_error"] / (1e-3 * found["period"] + 1e-7)
        )

    def compute(self, gait: Gait, block: Block, rows: range, firsts: Ints | None = None) -> None:
        super().compute(gait, block, rows, firsts)
        if isinstance(self.fluid, Rods):
            block["drag_ratio"][rows.start : rows.stop] = Rods.drag_ratio(block["slenderness"][rows.start : rows.stop])

    def check_body(self, body: Body) -> None:
        self.fluid.check_body(body)

    def step_cost(self, limits: Limits) -> int:
        return 500 * self.settings.links(limits) ** 2
