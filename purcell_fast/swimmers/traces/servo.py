"""A stroke as rows for a servo, which moves at an even rate from each row to the next.

The rows stand wherever the limits need them. The last is the first again, so its time is the cycle's. The stroke is
taken at eps and aspect 1.
"""

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.gaits.clock import Clock
from purcell_fast.gaits.gait import Gait, curve_of, data_of, with_clock
from purcell_fast.gaits.limits import MAX_POINTS
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids import fluid_for
from purcell_fast.swimmers.robot import Robot
from purcell_fast.swimmers.traces.limits import Limits

# The rows lie so close that an even rate between them passes no limit by more than _OVERSHOOT.
_OVERSHOOT = 1e-3
_FEWEST_POINTS = 256
_POINTS_ON_A_CURVE = 1024
_MOST_REFINEMENTS = 4
_MOST_PIECES = 8
# The entries of the metric at all points together. This bounds the memory that many joints take, here and in a trace.
_MOST_ENTRIES = 2**22


def most_points(joints: int) -> int:
    return min(_MOST_ENTRIES // joints**2, MAX_POINTS)


def edge_seconds(stroke: Stroke, robot: Robot, points: Floats, parts: int) -> Floats:
    """The seconds that each edge of a closed path needs, as judged at the ends of its parts: (parts + 1, edges)."""
    limits, moves = Limits(robot, fluid_for(stroke.values)), np.diff(points, axis=0)
    places = points[:-1] + np.arange(parts)[:, None, None] / parts * moves
    matrices = limits.load_matrices(Body.of(stroke.values, stroke.settings), stroke.values, places)
    loads = np.einsum("knij,nj->kni", np.concatenate([matrices, np.roll(matrices[:1], -1, axis=1)]), moves)
    return np.asarray(limits.all_demands(np.broadcast_to(moves, (parts + 1, *moves.shape)), loads).max(axis=0))


def _divided(points: Floats, pieces: Floats) -> Floats:
    """Cut each edge of a path, shape (points, joints), into at least so many even pieces."""
    edges = zip(points[:-1], points[1:], np.maximum(np.ceil(pieces), 1).astype(int), strict=True)
    return np.vstack([*(np.linspace(start, end, count, endpoint=False) for start, end, count in edges), points[-1:]])


def timed(stroke: Stroke, robot: Robot) -> Gait:
    """The gait as points, with the times in seconds at which the robot can reach them."""
    gait = stroke.path
    corners = data_of(gait)["points"] if "points" in data_of(gait) else gait.points(_POINTS_ON_A_CURVE)
    corners = corners[(corners != np.roll(corners, -1, axis=0)).any(axis=1)]
    points = np.vstack([corners, corners[:1]])
    points = _divided(points, _FEWEST_POINTS * np.abs(np.diff(points, axis=0)).sum(axis=1) / curve_of(gait).length)
    for refinement in range(_MOST_REFINEMENTS + 1):
        slowness = edge_seconds(stroke, robot, points, 2)
        seconds = np.array([1, 4, 1]) / 6 @ slowness
        excess = (slowness.max(axis=0) / seconds - 1) / _OVERSHOOT
        pieces, room = np.clip(excess, 1, _MOST_PIECES), most_points(points.shape[1]) - len(points)
        if excess.max() <= 1 or refinement == _MOST_REFINEMENTS or room < len(points) / 2:
            break
        added = np.ceil(pieces) - 1
        points = _divided(points, pieces if added.sum() <= room else 1 + np.floor(added * room / added.sum()))
    # An edge that is still too uneven goes slower instead.
    seconds = np.maximum(seconds, slowness.max(axis=0) / (1 + _OVERSHOOT))
    return with_clock(Gait.polygon(points, name=gait.name, times=np.append(0, np.cumsum(seconds))), Clock())
