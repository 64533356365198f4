"""What each of a robot's limits demands of the pace.

With no inertia, rates, torques and speeds grow in step with the pace, and power with its square. So each point of a
path is best passed at the most that its tightest limit allows, whatever happens before or after it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from purcell_fast.arrays import Floats, Values
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids.fluid import Fluid
from purcell_fast.swimmers.robot import Robot, unit_of_metric, unit_of_reynolds

NAMES = ("max_power", "max_torque", "max_rate", "motor", "max_reynolds")


def share_field(limit: str) -> str:
    """The name, among a robot's figures, of the share of the time for which a limit is the tightest."""
    return f"{limit.removeprefix('max_')}_limit_share"


@dataclass(frozen=True)
class Limits:
    robot: Robot
    fluid: Fluid

    @cached_property
    def _drag(self) -> float:
        return unit_of_metric(self.robot, self.fluid)

    def demands(self, rates: Floats, torques: Floats, speeds: Floats) -> dict[str, Floats]:
        """The seconds that one unit of the model's time must last, by limit, with a row for each thing that it bounds.

        Rates and torques have a row for each joint, and speeds one for each point of the body.
        """
        robot, torques, found = self.robot, self._drag * torques, {}
        if robot.max_power:
            found["max_power"] = np.sqrt(np.abs((rates * torques).sum(axis=0, keepdims=True)) / robot.max_power)
        if robot.max_torque:
            found["max_torque"] = np.abs(torques) / robot.max_torque
        if robot.max_rate:
            found["max_rate"] = np.abs(rates) / robot.max_rate
        if robot.stall_torque and robot.no_load_rate:
            # |a| + |b| is the larger of |a + b| and |a − b|. As two rows, its kinks are ones that a climb smooths.
            torque_use, rate_use = torques / robot.stall_torque, rates / robot.no_load_rate
            found["motor"] = np.abs(np.concatenate([torque_use + rate_use, torque_use - rate_use]))
        if robot.max_reynolds:
            found["max_reynolds"] = unit_of_reynolds(robot) * speeds / robot.max_reynolds
        return found

    def load_matrices(self, body: Body, values: Values, angles: Floats) -> Floats:
        """From the joints' rates to their torques. If a limit needs them, the points' vx and vy follow in more rows."""
        connection, metric = self.fluid.connection_and_metric(body, values, angles)
        if not self.robot.max_reynolds:
            return metric
        motions = np.concatenate([connection, np.broadcast_to(np.eye(body.joints), metric.shape)], axis=-2)
        velocities = body.velocities(angles, motions).reshape(*metric.shape[:-2], -1, body.joints)
        return np.concatenate([metric, velocities], axis=-2)

    def all_demands(self, rates: Floats, loads: Floats) -> Floats:
        """All rows of `demands`, for rates of shape (..., joints) and what `load_matrices` makes of them."""
        rates, loads = (np.ascontiguousarray(np.moveaxis(each, -1, 0)) for each in (rates, loads))
        torques, velocities = np.split(loads, [len(rates)])
        return np.concatenate(list(self.demands(rates, torques, np.hypot(*np.split(velocities, 2))).values()))
