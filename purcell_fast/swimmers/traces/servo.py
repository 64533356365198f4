"""A stroke as rows for a servo, which moves at an even rate from each row to the next.

The rows stand either wherever the limits need them, or on the ticks of the servo's own clock. The last row is the first
again, so its time is the cycle's. The stroke is taken at eps and aspect 1.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from purcell_fast.arrays import Columns, Floats
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.clock import Clock
from purcell_fast.gaits.gait import Gait, curve_of, data_of, with_clock
from purcell_fast.gaits.limits import MAX_POINTS
from purcell_fast.gaits.timetable import timetable_of
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids import fluid_for
from purcell_fast.swimmers.objectives import distance
from purcell_fast.swimmers.robot import Robot
from purcell_fast.swimmers.robot_inputs import SAME_FREQUENCY
from purcell_fast.swimmers.rows import compute_points
from purcell_fast.swimmers.traces.limits import Limits

# Rows with free times lie so close that an even rate between them passes no limit by more than _OVERSHOOT.
_OVERSHOOT = 1e-3
_FEWEST_POINTS = 256
_POINTS_ON_A_CURVE = 1024
_MOST_REFINEMENTS = 4
_MOST_PIECES = 8
# The entries of the metric at all points together. This bounds the memory that many joints take, here and in a trace.
_MOST_ENTRIES = 2**22
# Rows on a clock keep this far within the limits, which covers the peaks between the points that are checked.
_MARGIN = 2e-4
_FEWEST_ROWS, _AMPLE_ROWS = 4, 16
_MOST_SPACINGS = 12


def _most_points(joints: int) -> int:
    return min(_MOST_ENTRIES // joints**2, MAX_POINTS)


def _slowness(stroke: Stroke, robot: Robot, points: Floats, parts: int) -> Floats:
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
        slowness = _slowness(stroke, robot, points, 2)
        seconds = np.array([1, 4, 1]) / 6 @ slowness
        excess = (slowness.max(axis=0) / seconds - 1) / _OVERSHOOT
        pieces, room = np.clip(excess, 1, _MOST_PIECES), _most_points(points.shape[1]) - len(points)
        if excess.max() <= 1 or refinement == _MOST_REFINEMENTS or room < len(points) / 2:
            break
        added = np.ceil(pieces) - 1
        points = _divided(points, pieces if added.sum() <= room else 1 + np.floor(added * room / added.sum()))
    # An edge that is still too uneven goes slower instead.
    seconds = np.maximum(seconds, slowness.max(axis=0) / (1 + _OVERSHOOT))
    return with_clock(Gait.polygon(points, name=gait.name, times=np.append(0, np.cumsum(seconds))), Clock())


class _Sampler:
    """Picks rows from a stroke, one for each tick of a clock."""

    def __init__(self, stroke: Stroke, robot: Robot, sample_rate: float) -> None:
        self.stroke, self.robot, self.sample_rate = stroke, robot, sample_rate
        self.gait = timed(stroke, robot) if robot.limits else stroke.path
        self.is_mirrored = stroke.curve.is_mirrored

    def check(self, count: float) -> None:
        most = _most_points(self.stroke.curve.joints)
        if not _FEWEST_ROWS <= count < most:
            cause = f"a cycle would have {count:,.0f} rows, and may have from {_FEWEST_ROWS} to {most - 1:,}"
            raise InputError(f"{named('sample_rate')} {self.sample_rate:g}: {cause}.")

    def rows_at(self, phases: Floats) -> Floats:
        """Where it can, the second half mirrors the first exactly, so that a straight stroke does not come to turn."""
        rows, (half, odd) = timetable_of(self.gait).position(phases[:-1] % 1), divmod(len(phases) - 1, 2)
        if self.is_mirrored and not odd:
            rows[half:] = -rows[:half]
        return np.vstack([rows, rows[:1]])

    def uses(self, rows: Floats) -> Floats:
        """For each edge, its pace over the fastest that the limits allow all along it."""
        slowness = _slowness(self.stroke, self.robot, rows, max(_POINTS_ON_A_CURVE // len(rows), 2))
        return np.asarray(slowness.max(axis=0) * self.sample_rate * (1 + _MARGIN))

    def evenly_loaded(self, count: int, start: float) -> tuple[float, Floats]:
        """Space the rows so that all edges use the limits alike. Return the greatest use, and the rows."""
        self.check(count)
        phases, tried = start + np.linspace(0, 1, count + 1), []
        for _ in range(_MOST_SPACINGS):
            uses = self.uses(rows := self.rows_at(phases))
            tried.append((float(uses.max()), rows))
            if uses.max() < uses.mean() * (1 + _OVERSHOOT):
                break
            phases = np.interp(np.linspace(0, uses.sum(), count + 1), np.append(0, np.cumsum(uses)), phases)
        return min(tried, key=lambda each: each[0])

    def within_limits(self) -> Iterator[Floats]:
        """Yield ever longer cycles. Those that are too short get a smaller swing, and the last needs none."""
        ticks = data_of(self.gait)["times"][-1] * self.sample_rate
        count, use = max(2 * int(ticks / 2) - 2, _FEWEST_ROWS), math.inf
        while use > 1 or count <= _AMPLE_ROWS:
            # Where the rows are few, it matters whether they fall on the path's corners or between them.
            for start in (0.5 / count, 0) if count <= _AMPLE_ROWS else (0,):
                use, rows = self.evenly_loaded(count, start)
                while (excess := self.uses(rows).max()) > 1:
                    rows = rows / (excess + _MARGIN)
                yield rows
            count += 2 * max(round(count * (use - 1) / 4), 1)

    def played(self, rows: Floats) -> tuple[Gait, Columns]:
        """Return the gait and its results. A cut corner may lead into a collision, which a smaller swing avoids."""
        times = np.arange(len(rows)) / self.sample_rate
        while True:
            gait = with_clock(Gait.polygon(rows, name=self.gait.name, times=times), Clock(is_sampled=True))
            if not (results := compute_points(replace(self.stroke, gait=gait), {}))["collides"][0]:
                return gait, results
            rows = rows * 0.995


def _whole_rows(ticks: float) -> int:
    """Only an even number keeps a gait exactly straight. An odd one is taken if it alone keeps the frequency."""
    even, nearest = 2 * round(ticks / 2), round(ticks)
    return next((count for count in (even, nearest) if abs(count / ticks - 1) <= SAME_FREQUENCY), even)


def sampled(stroke: Stroke, robot: Robot, sample_rate: float, is_race: bool) -> Gait:
    """The gait with so many rows a second: within the robot's limits, or as near to its frequency as whole rows allow.

    If it `is_race`, the swing may shrink a little where that saves enough rows to swim faster.
    """
    sampler = _Sampler(stroke, robot, sample_rate)
    if robot.frequency:
        sampler.check(count := _whole_rows(sample_rate / robot.frequency))
        return sampler.played(sampler.rows_at(np.linspace(0, 1, count + 1)))[0]
    cycles = list(sampler.within_limits())
    if not is_race:
        return sampler.played(cycles[-1])[0]
    played = [sampler.played(rows) for rows in cycles]
    return max(played, key=lambda each: distance(each[1])[0] / data_of(each[0])["times"][-1])[0]
