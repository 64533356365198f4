"""Draw a recording's cycles under their mean."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from purcell_fast.arrays import Floats, Record
from purcell_fast.figures import labels, style
from purcell_fast.figures.kymograph import draw_kymograph
from purcell_fast.figures.sheet import Sheet
from purcell_fast.gaits.gait import data_of
from purcell_fast.recordings.cycles.cycle import Averaged
from purcell_fast.swimmers.body import Body

# More samples than this would only blacken the panel.
_MOST_SAMPLES = 5000
_MOST_JOINTS = 4
_DOTS: Record = {"marker": ".", "linestyle": "none", "markersize": 3.5, "alpha": 0.4, "markeredgewidth": 0}


def _shown_angles(angles: Floats) -> tuple[dict[str, Floats], str]:
    """A joint among many bends little and is mostly noise, so then three links' angles against the mean are shown."""
    if angles.shape[1] <= _MOST_JOINTS:
        return {f"joint {joint + 1}": each for joint, each in enumerate(angles.T)}, "joint angle (rad)"
    tilts = Body.link_angles(angles)
    tilts -= tilts.mean(axis=1, keepdims=True)
    links = np.rint(np.array([0.15, 0.5, 0.85]) * angles.shape[1]).astype(int)
    return {f"link {link + 1}": tilts[:, link] for link in links}, "angle against the links' mean (rad)"


def _draw_plane(ax: Axes, samples: Floats, mean: Floats) -> None:
    ax.plot(*samples.T, color="0.3", **_DOTS)
    style.draw_loop(ax, mean, {"color": "black"})
    ax.set(xlabel=labels.LABELS["phi1"], ylabel=labels.LABELS["phi2"], title="the joints' path")
    ax.set_aspect("equal", adjustable="datalim")


def plot_cycles(found: Averaged) -> Figure:
    gait, entries = found.gait, style.Entries()
    mean, time = data_of(gait)["points"], data_of(gait)["times"]
    rows = np.linspace(0, len(found.phases) - 1, min(len(found.phases), _MOST_SAMPLES)).astype(int)
    sheet = Sheet(None, 1, 2, (4.8, 3.6))
    over_time, whole = sheet.axes[0]
    (samples, label), means = _shown_angles(found.angles[rows]), _shown_angles(mean)[0]
    for number, name in enumerate(means, start=1):
        line = style.line_style(number)
        over_time.plot(found.phases[rows] * time[-1], samples[name], color=line["color"], **_DOTS)
        (entries[f"mean, {name}"],) = over_time.plot(time, means[name], **line, zorder=3, path_effects=style.halo(2.5))
    (entries["recorded"],) = over_time.plot([], [], ".", color="0.5")
    over_time.set(xlabel="time in the cycle (s)", ylabel=label, xlim=(0, time[-1]), title="the cycles under their mean")
    if mean.shape[1] == 2:
        _draw_plane(whole, found.angles[rows], mean)
    else:
        draw_kymograph(sheet, whole, time, mean, "time in the cycle (s)", "joint angle (rad)")
        whole.set(title="the mean cycle")
    figure: Figure = whole.figure
    summary = f"{gait.cycles} cycles at {gait.frequency:.4g} Hz, scatter {gait.scatter:.1%}"
    figure.suptitle(f"{labels.literal(gait.name[:50])}: {summary}")
    sheet.finish(entries)
    return figure
