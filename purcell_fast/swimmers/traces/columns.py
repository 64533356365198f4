"""The columns of a trace, for any number of joints."""

import itertools
from collections.abc import Collection

ANGLE, RATE, TORQUE, COMMAND = "phi{}", "phi{}_rate", "torque{}", "command{}"
# The greatest speed of any point of the body. A robot's trace has it only while it is made.
TOP_SPEED = "top_speed"


def for_joints(pattern: str, joints: int) -> list[str]:
    return [pattern.format(joint + 1) for joint in range(joints)]


def joints_in(columns: Collection[object]) -> int:
    """Counted by the torques, since users may add angles of their own."""
    return next(joints for joints in itertools.count() if TORQUE.format(joints + 1) not in columns)


def named_like(pattern: str, columns: Collection[object]) -> list[str]:
    """The name for each joint of the trace that has these columns."""
    return for_joints(pattern, joints_in(columns))


def layout(joints: int, with_commands: bool) -> list[str]:
    angles, rates, torques, commands = (for_joints(each, joints) for each in (ANGLE, RATE, TORQUE, COMMAND))
    return ["time", *angles, *rates, "x", "y", "theta", *torques, "power", *commands * with_commands]


def si_columns(joints: int) -> dict[str, str]:
    """The columns that a robot adds, by those that they come from."""
    units = {"time": "s", **dict.fromkeys(for_joints(RATE, joints), "rad_s"), "x": "m", "y": "m"}
    units |= {**dict.fromkeys(for_joints(TORQUE, joints), "N_m"), "power": "W"}
    return {name: f"{name}_{unit}" for name, unit in units.items()}


def is_layout(columns: list[str]) -> bool:
    """Whether these are exactly a trace's columns, in order."""
    joints = joints_in(columns)
    endings = ((), si_columns(joints).values())
    return columns in ([*layout(joints, with_commands), *si] for with_commands in (False, True) for si in endings)
