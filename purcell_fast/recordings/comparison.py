"""Drive the model through a recording's shapes, and compare its motion with the measured one."""

import warnings
from dataclasses import dataclass, replace

import numpy as np

from purcell_fast.arrays import Column, Floats
from purcell_fast.errors import InputError, named
from purcell_fast.inputs.bodies import Given
from purcell_fast.inputs.ranges import as_axis
from purcell_fast.inputs.stroke import axes_in_use
from purcell_fast.inputs.values import as_value
from purcell_fast.recordings import fit
from purcell_fast.recordings.motion import FEWEST_WINDOWS, RecordedMotion, Windows
from purcell_fast.recordings.recording import Recording, motion_of, track_of
from purcell_fast.recordings.samples import sample_of
from purcell_fast.recordings.tracks.track import Track
from purcell_fast.runner.progress import progress_meter
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.chain.recorded import with_parameter
from purcell_fast.swimmers.drives.recorded import window_poses
from purcell_fast.swimmers.fluids import fluid_for
from purcell_fast.swimmers.fluids.fluid import Fluid

# Windows × values of the fluid's axis.
_MOST_PREDICTIONS = 10**7
# Beyond this error, a fitted ratio says little.
_POOR = 0.3
# With fewer frames in a beat, the cubic between them loses more than half a percent of the displacement.
_FEWEST_FRAMES_A_BEAT = 7.5


def _question(track: Track, motion: RecordedMotion, given: Given) -> None:
    if track.fault:
        raise track.fault
    is_body_given = track.are_links_given or any(given.get(name) is not None for name in ("links", "link_lengths"))
    for doubt in track.doubts_about(motion, is_body_given):
        warnings.warn(doubt, stacklevel=4)
    if (frames := motion.period / float(np.median(np.diff(motion.time)))) < _FEWEST_FRAMES_A_BEAT:
        cause = f"A beat has only {frames:.2g} frames, so the shapes between them are guessed"
        effect = "A wave's drag ratio comes out 3% too high with 5 frames, and 30% with 3"
        warnings.warn(f"{cause}. {effect}. Record more frames in a beat.", stacklevel=4)


@dataclass(frozen=True)
class Replay:
    """A recording's motion, and the model that is to predict it."""

    motion: RecordedMotion
    body: Body
    fluid: Fluid
    values: Floats | None  # of the fluid's axis; None if the drag ratio is to be fitted
    shows_progress: bool

    @classmethod
    def of(cls, recording: Recording, given: Given, shows_progress: bool) -> "Replay":
        in_use = axes_in_use({name: given.get(name) for name in ("drag_ratio", "slenderness")})
        fluid, motion = fluid_for(in_use), motion_of(recording, given)
        body = Body(motion.lengths, as_value("payload", 0 if given.get("payload") is None else given["payload"]))
        if body.payload and not track_of(recording).is_head_known:
            guess = track_of(recording).facts["head"]
            warnings.warn(
                f"The payload sits at the head, taken to be {guess}. Say which with {named('head')}.", stacklevel=3
            )
        if not np.ptp(sample_of(motion.angles), axis=0).max() > 1e-9:
            raise InputError("The body does not change its shape in this recording, so there is nothing to replay.")
        _question(track_of(recording), motion, given)
        if given.get(fluid.axis) is None and motion.frame is not None:
            return cls(motion, body, fluid, None, shows_progress)
        values = as_axis(fluid.axis, in_use[fluid.axis]).values()
        fluid.check_body(with_parameter(fluid, body, values.min())[0])
        return cls(motion, body, fluid, values, shows_progress)

    def poses(self, values: Floats, windows: Windows) -> Floats:
        """The mean frame's x, y and θ at each window's end, as seen from its start: shape (windows, 3, values)."""
        if len(values) * len(windows.firsts) > _MOST_PREDICTIONS:
            raise InputError(f"{named(self.fluid.axis)}: {len(values):,} values are too many for this recording.")
        steps = int((windows.lasts - windows.firsts).sum())
        with progress_meter("replay", steps, 0, self.shows_progress, "steps") as advance:
            return window_poses(self.fluid, self.body, values, self.motion.shapes, windows.of_step, advance)

    def displacements(self, values: Floats) -> Column:
        """In each window, shape (windows, values)."""
        poses = self.poses(values, self.motion.windows)
        return np.asarray(poses[:, 0] + 1j * poses[:, 1])


@dataclass(frozen=True)
class Comparison:
    records: list[dict[str, float]]  # NaN where a figure is not known
    best: int  # the record with the least error, or else the first
    predicted: Column  # each window's displacement there
    fitted: fit.Fit | None


def _fitted(replay: Replay, measured: Column) -> fit.Fit:
    remedy = f"Give {named('drag_ratio')} to replay it all the same"
    if len(measured) < FEWEST_WINDOWS:
        raise InputError(f"The recording is too short to fit a drag ratio and test it. {remedy}.")
    found = fit.fit_ratio(replay.displacements(fit.RATIOS), measured)
    low, high = np.isnan(found.low), np.isnan(found.high)
    if low or high:
        side = "on either side" if low and high else "from below" if low else "from above"
        bound = "" if low and high else f" below {found.high:.3g}" if low else f" above {found.low:.3g}"
        tried = f"Ratios from {fit.LOWEST:g} to {fit.HIGHEST:g} were tried"
        cause = f"The data do not bound the drag ratio {side}" + f": they show only that it lies{bound}" * bool(bound)
        warnings.warn(f"{cause}. {tried}.", stacklevel=4)
    if found.error > _POOR:
        cause = f"No drag ratio explains this motion: the error is {found.error:.0%}"
        checks = "Look for a current, a moving camera, a wrong length, a mirrored y, or a motion out of the plane"
        warnings.warn(f"{cause}. {checks}.", stacklevel=4)
    elif found.ratio < 1:
        cause = "The body moves against the way that any smooth rod would, so the drag ratio is below 1"
        warnings.warn(
            f"{cause}. Look for a heading that points backward, or joints in the wrong order or sense.", stacklevel=4
        )
    return found


def compare(replay: Replay) -> Comparison:
    motion, windows, fitted = replay.motion, replay.motion.windows, None
    measured = motion.measured(windows)
    if measured is not None and not np.abs(measured).max() > 1e-9:
        if replay.values is None:
            raise InputError(f"The tracked place does not move, so no ratio can be fitted. Give {named('drag_ratio')}.")
        measured = None
    if replay.values is None and measured is not None:
        fitted = _fitted(replay, measured)
        values, predicted, errors = np.array([fitted.ratio]), fitted.predicted[:, None], np.array([fitted.error])
    else:
        values = np.asarray(replay.values)
        predicted, errors = replay.displacements(values), np.full(len(values), np.nan)
        if measured is not None:
            errors = np.linalg.norm(predicted - measured[:, None], axis=0) / np.linalg.norm(measured)
    durations = motion.durations(windows)
    # Only in a whole beat does the sway cancel, so where such windows prevail, the speeds are theirs.
    is_whole = np.abs(durations - motion.period) < 1.5 * np.median(np.diff(motion.time))
    weights = is_whole | (durations[is_whole].sum() < durations.sum() / 2)
    weights = weights / durations[weights].sum()
    columns = {
        replay.fluid.axis: values,
        "drag_ratio": replay.fluid.drag_ratio(values),
        "drag_ratio_low": fitted.low if fitted else np.nan,
        "drag_ratio_high": fitted.high if fitted else np.nan,
        "error": errors,
        "measured_speed": np.nan if measured is None else weights @ np.abs(measured),
        "predicted_speed": weights @ np.abs(predicted),
    }
    rows = np.transpose(np.broadcast_arrays(*columns.values())).tolist()
    best = 0 if measured is None else int(errors.argmin())
    return Comparison([dict(zip(columns, row, strict=True)) for row in rows], best, predicted[:, best], fitted)


def over_all_ratios(replay: Replay, comparison: Comparison) -> tuple[str, Floats]:
    """Under local drag, the error or else the predicted speed. Return its name, and rows of the ratios and of it."""
    if comparison.fitted:
        return "error", np.array([comparison.fitted.ratios, comparison.fitted.errors])
    ratios = np.geomspace(fit.LOWEST, fit.HIGHEST, 161)
    records = compare(replace(replay, fluid=fluid_for(()), values=ratios)).records
    name = "predicted_speed" if np.isnan(records[0]["error"]) else "error"
    return name, np.array([ratios, [record[name] for record in records]])


def records_of(recording: Recording, replay: Replay, comparison: Comparison) -> list[dict[str, float]]:
    stretches = replay.motion.stretches
    used = int((stretches.lasts - stretches.firsts + 1).sum())
    return [record | {"frames": track_of(recording).frames, "frames_used": used} for record in comparison.records]
