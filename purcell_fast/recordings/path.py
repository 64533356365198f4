"""The predicted path of a replay, frame by frame, with the torques and power along it."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from purcell_fast.arrays import Column, Floats, Ints
from purcell_fast.errors import InputError, named
from purcell_fast.recordings.comparison import Comparison, Replay
from purcell_fast.recordings.motion import Windows
from purcell_fast.runner.progress import progress_meter
from purcell_fast.swimmers.chain.recorded import chained, in_batches, with_parameter
from purcell_fast.swimmers.traces.columns import joints_in, layout

if TYPE_CHECKING:
    import pandas as pd

_MEASURED = ["measured_x", "measured_y", "measured_theta"]


class PredictedPath(NamedTuple):
    """The mean frame's motion. Each stretch starts from the measured pose, or without one where the last ended."""

    replay: Replay
    value: float  # of the fluid's axis
    frames: Ints  # those that lie in a stretch
    stretch: Ints  # the one that each lies in
    place: Column
    heading: Floats

    @property
    def measured(self) -> tuple[Column, Floats] | None:
        frame = self.replay.motion.frame
        return None if frame is None else (frame[0][self.frames], np.unwrap(frame[1][self.frames]))

    def poses(self, place: Column, heading: Floats, rows: Ints) -> tuple[Column, Floats]:
        """From the mean frame's place and heading to those of the body's own frame, in these rows."""
        centroid, bend = self.replay.body.mean_frame(self.replay.motion.angles[self.frames[rows]])
        theta = heading[rows] - bend
        return place[rows] - np.exp(1j * theta) * centroid, theta


def path_of(replay: Replay, comparison: Comparison) -> PredictedPath:
    motion, value = replay.motion, comparison.records[comparison.best][replay.fluid.axis]
    if motion.frame is None and len(comparison.records) > 1:
        raise InputError(f"{named(replay.fluid.axis)}: a path needs one value, and no places are there to choose it.")
    is_step, stretches = motion.shapes.paces > 0, motion.stretches
    # The motion that leads to each frame. There is none across a gap.
    moves = np.zeros((len(motion.time), 3))
    moves[1:][is_step] = replay.poses(np.array([value]), Windows.of(is_step, is_step))[..., 0]
    frames = np.flatnonzero(np.append(is_step, False) | np.append(False, is_step))
    firsts, stretch = np.searchsorted(frames, stretches.firsts), np.searchsorted(stretches.firsts, frames, "right") - 1
    place, heading = chained(moves[frames], firsts[: 1 if motion.frame is None else None])
    path = PredictedPath(replay, value, frames, stretch, place, heading)
    if path.measured:
        start, turn = (each[firsts][stretch] for each in path.measured)
    else:
        # As in a trace, the body's own frame starts at (0, 0, 0).
        start, turn = replay.body.mean_frame(motion.angles[frames[:1]])
    return path._replace(place=start + np.exp(1j * turn) * place, heading=turn + heading)


def _rates(path: PredictedPath, rows: Ints) -> Floats:
    """From the step that begins at each frame, or else from the one that ends there."""
    shapes, frames = path.replay.motion.shapes, path.frames[rows]
    is_last = np.append(shapes.paces, 0)[frames] == 0
    steps = frames - is_last
    return np.where(is_last[:, None], shapes.at(steps, 1)[1], shapes.at(steps, 0)[1]) * shapes.paces[steps, None]


def path_table(path: PredictedPath) -> "pd.DataFrame":
    """A trace's columns, with time in seconds. Then the stretch, and any measured pose."""
    import pandas as pd

    replay, measured, pieces = path.replay, path.measured, []
    with progress_meter("torques", len(path.frames), 0, replay.shows_progress, "frames") as advance:
        for rows in in_batches(np.arange(len(path.frames)), replay.body, advance):
            angles, rates = replay.motion.angles[path.frames[rows]], _rates(path, rows)
            body, values = with_parameter(replay.fluid, replay.body, path.value)
            torques = replay.fluid.velocity_and_torques(body, values, angles, rates)[1]
            place, theta = path.poses(path.place, path.heading, rows)
            columns = [replay.motion.time[path.frames[rows]], angles, rates, place.real, place.imag, theta, torques]
            columns += [(torques * rates).sum(axis=1), path.stretch[rows] + 1]
            if measured:
                place, theta = path.poses(*measured, rows)
                columns += [place.real, place.imag, theta]
            pieces.append(np.column_stack(columns))
    names = [*layout(replay.body.joints, False), "stretch", *_MEASURED * bool(measured)]
    return pd.DataFrame(np.vstack(pieces), columns=names).astype({"stretch": int})


def is_path_layout(columns: list[str]) -> bool:
    own = [*layout(joints_in(columns), False), "stretch"]
    return columns in (own, own + _MEASURED)
