"""Draw a replay: the two paths with the body along them, the speeds over time, and the error against the drag ratio."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from purcell_fast.arrays import Column, Floats, Ints
from purcell_fast.figures import labels
from purcell_fast.figures.sheet import Sheet
from purcell_fast.figures.style import Entries
from purcell_fast.inputs.axes import AXES
from purcell_fast.recordings.comparison import Comparison, over_all_ratios
from purcell_fast.recordings.fit import CONFIDENCE
from purcell_fast.recordings.path import PredictedPath

MEASURED, PREDICTED = "black", "#D55E00"
_BLUE = "#0072B2"
_MOST_BODIES = 6


def title_of(path: PredictedPath, name: str) -> str:
    body, axis = path.replay.body, path.replay.fluid.axis
    values = {"links": body.joints + 1, axis: path.value} | ({"payload": float(body.payload)} if body.payload else {})
    return ", ".join([labels.literal(name[:60]), *labels.stated(values)])


def predicted_label(path: PredictedPath) -> str:
    return "predicted" + ", anew from each gap" * bool(path.measured and path.stretch[-1])


def outlines(path: PredictedPath, frame: tuple[Column, Floats], rows: Ints) -> Column:
    """The body's tips and joints in these rows, if its mean frame moves so."""
    place, theta = path.poses(*frame, rows)
    points = path.replay.body.points(path.replay.motion.angles[path.frames[rows]])
    return np.asarray(place[:, None] + np.exp(1j * theta)[:, None] * points)


def broken_at_gaps(path: PredictedPath, place: Column) -> Floats:
    """x and y, with NaN between stretches."""
    broken = np.insert(place, np.flatnonzero(np.diff(path.stretch[: len(place)])) + 1, np.nan * 1j)
    return np.array([broken.real, broken.imag])


def _draw_paths(ax: Axes, path: PredictedPath) -> Entries:
    entries: Entries = {}
    # Bodies that overlap much would hide each other and the path.
    count = int(np.clip(1 + 0.8 * np.abs(path.place - path.place[0]).max(), 2, _MOST_BODIES))
    rows = np.linspace(0, len(path.frames) - 1, count).astype(int)
    both = (
        ("measured", path.measured, MEASURED, 5),
        (predicted_label(path), (path.place, path.heading), PREDICTED, 2.5),
    )
    for label, frame, colour, width in both:
        if frame:
            bodies = outlines(path, frame, rows)
            ax.plot(bodies.real.T, bodies.imag.T, color=colour, linewidth=width, alpha=0.3, solid_capstyle="round")
            ax.plot(bodies[:, -1].real, bodies[:, -1].imag, "o", color=colour, alpha=0.5, markersize=width + 3, mew=0)
            (entries[label],) = ax.plot(
                *broken_at_gaps(path, frame[0]), color=colour, linewidth=0.6 + width / 5, zorder=3
            )
    (entries["body and head"],) = ax.plot([], [], "o-", color="0.7", linewidth=4, markersize=8)
    (entries["start"],) = ax.plot(path.place[0].real, path.place[0].imag, "s", color="black", mfc="white", zorder=4)
    ax.set(xlabel="$x / l$", ylabel="$y / l$", title="path of the centroid")
    ax.set_aspect("equal", adjustable="datalim")
    return entries


def _draw_speeds(ax: Axes, path: PredictedPath, comparison: Comparison) -> None:
    motion = path.replay.motion
    starts, ends = motion.time[motion.windows.firsts], motion.time[motion.windows.lasts]
    size = 5 if len(starts) < 100 else 2
    for moved, colour, marker in (
        (motion.measured(motion.windows), MEASURED, "o"),
        (comparison.predicted, PREDICTED, "x"),
    ):
        if moved is not None:
            speeds = np.abs(moved) / (ends - starts)
            ax.plot((starts + ends) / 2, speeds, marker=marker, markersize=size, color=colour, linewidth=0.6)
    ax.update_datalim([(starts[0], 0)])
    ax.set(
        xlabel="time (s)",
        ylabel="speed (body lengths / s)",
        title="speed in each window",
        ylim=(0, 1.1 * ax.dataLim.y1),
    )


def _draw_over_ratios(ax: Axes, path: PredictedPath, comparison: Comparison) -> Entries:
    """Without places there is no error, and the predicted speed stands in."""
    entries: Entries = {}
    column, curve = over_all_ratios(path.replay, comparison)
    scale, records = 100 if column == "error" else 1, comparison.records
    (entries["local drag, all windows"],) = ax.semilogx(curve[0], scale * curve[1], color=_BLUE)
    if fit := comparison.fitted:
        low, high = np.where(np.isnan([fit.low, fit.high]), curve[0, [0, -1]], [fit.low, fit.high])
        entries[f"{CONFIDENCE:.0%} interval"] = ax.axvspan(low, high, color=_BLUE, alpha=0.2, linewidth=0.5)
    marks = np.array([(record["drag_ratio"], scale * record[column]) for record in records]).T
    label = "fitted, on windows left out" if fit else f"{path.replay.fluid.name}, as printed"
    (entries[label],) = ax.plot(*marks, "D", color=_BLUE, mfc="white", clip_on=False, zorder=3)
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.set(xlabel=AXES["drag_ratio"].label, ylim=(0, None))
    if column == "error":
        top = max(min(scale * curve[1].max(), 150), marks[1].max())
        ax.set(ylabel="error (%)", title="error of the displacement", ylim=(0, 1.05 * top))
    else:
        ax.set(ylabel="speed (body lengths / s)", title="predicted speed")
    return entries


def plot_replay(path: PredictedPath, comparison: Comparison, name: str) -> Figure:
    sheet = Sheet(None, 1, 3, (4, 3.6))
    paths, speeds, errors = sheet.axes[0]
    entries = _draw_paths(paths, path)
    _draw_speeds(speeds, path, comparison)
    entries |= _draw_over_ratios(errors, path, comparison)
    figure: Figure = paths.figure
    figure.suptitle(title_of(path, name))
    sheet.finish(entries)
    return figure
