"""Our RK4 scheme for any array library.

Along the square's first edge φ1 = eps, and φ2 falls from eps to −eps. Peers compute displacement and period
only: no error estimates, torque period or collisions.
"""

from typing import Any

from benchmarks.problem import DRAG_RATIO
from purcell_fast.kernels.resistance import Joints, body_motion, joint_terms, link_terms
from purcell_fast.kernels.rk4 import Pose, rk4_step

STEP_COUNTS = list(range(32, 1025, 8))
PLOTTED_STEPS = [32, 128, 256, 512]


class Scheme:
    """With `polynomials` the heading turns as in our kernel; without, by the library's sine and cosine."""

    def __init__(self, xp: Any, eta: Any, eps: Any, steps: int, polynomials: bool) -> None:
        self.xp, self.polynomials, self.steps = xp, polynomials, steps // 4
        self.links = link_terms(eta, DRAG_RATIO)
        phi2 = xp.linspace(1, -1, 2 * self.steps + 1)[:, None, None] * eps[:, None]
        phi1, rate = eps[:, None] + 0 * phi2, -2 * eps[:, None] / self.steps + 0 * phi2
        # Shape (nodes, eps, 1): computed once for each eps, as in our kernel.
        self.joints = joint_terms(xp.cos(phi1), xp.sin(phi1), xp.cos(phi2), xp.sin(phi2), 0, rate)
        self.zero = xp.zeros((len(eps), len(eta)))

    def nodes(self, index: Any) -> Joints:
        return Joints(*(term[index] for term in self.joints))

    def _visit(self, joints: Joints) -> tuple[Any, ...]:
        vx, vy, omega, effort = body_motion(self.links, joints)
        return vx, vy, omega, self.xp.sqrt(self.xp.abs(effort))

    def start(self) -> Any:
        zero = self.zero
        return (
            Pose(zero, zero, zero, zero + 1, zero) if self.polynomials else (zero, zero),
            self._visit(self.nodes(0)),
            zero,
        )

    def step(self, state: Any, middle_joints: Joints, end_joints: Joints) -> Any:
        (pose, start, period), middle, end = state, self._visit(middle_joints), self._visit(end_joints)
        if self.polynomials:
            pose = rk4_step(pose, start, middle, end, 1.0, 0)
        else:
            x, theta = pose
            stages = ((1, start, 0), (2, middle, start[2] / 2), (2, middle, middle[2] / 2), (1, end, middle[2]))
            for weight, (vx, vy, *_), turn in stages:
                x = x + weight * (vx * self.xp.cos(theta + turn) - vy * self.xp.sin(theta + turn))
            pose = x, theta + (start[2] + 4 * middle[2] + end[2]) / 6
        return pose, end, period + start[3] + 4 * middle[3] + end[3]

    def finish(self, state: Any) -> tuple[Any, Any]:
        pose, _, period = state
        return 4 / 6 * pose[0], 4 / 6 * self.xp.sqrt(self.links.swing) * period
