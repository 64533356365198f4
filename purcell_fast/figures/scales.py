"""How values are laid along a figure's axes and its colour bar."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import (
    AutoLocator,
    FixedLocator,
    LogLocator,
    MaxNLocator,
    NullFormatter,
    ScalarFormatter,
    StrMethodFormatter,
)

from purcell_fast.arrays import Bools, Column, Floats
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.ranges import Listed

# Values below this are rounding, and must not be stretched over a colour scale.
SMALLEST = 1e-14
# No result is promised to better than this share of itself.
RELATIVE_ERROR = 1e-5
# Around values that differ only by their errors, a scale leaves this many times the errors, which hides them.
FLAT_ROOM = 100
_MOST_TICKS = 10


def as_shown(column: str, values: Column) -> Floats:
    return 100 * values if column == "efficiency" else values.astype(float)


def is_logarithmic(name: str, values: Floats) -> bool:
    """Whether an axis's rising values have even ratios, or nearly so if they are of a kind that spans decades."""
    if len(values) < 3 or values[0] <= 0:
        return False
    even = np.linspace(0, 1, len(values))
    off_log, off_linear = (np.abs((v - v[0]) / np.ptp(v) - even).max() for v in (np.log(values), values))
    spans_decades = values[-1] >= (10 if AXES[name].by_ratio else 100) * values[0]
    return Listed(values).is_logarithmic or bool(spans_decades and 2 * off_log < off_linear)


def make_logarithmic(ax: Axes, side: str, values: Floats) -> None:
    ax.set(**{f"{side}scale": "log"})
    axis, span = ax.xaxis if side == "x" else ax.yaxis, values.max() / values.min()
    if span < 10:
        axis.set_major_locator(AutoLocator())
    elif span < 200:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    if span < 200:
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def tick_whole_numbers(ax: Axes, side: str, values: Floats) -> None:
    """Call this once the axis has its scale. A few values get a tick each, if those would not crowd."""
    axis, counts = ax.xaxis if side == "x" else ax.yaxis, np.unique(values)
    gaps = np.diff(axis.get_transform().transform(counts))
    if gaps.min(initial=np.inf) * _MOST_TICKS >= gaps.sum():
        axis.set_major_locator(FixedLocator(counts.tolist()))
    elif axis.get_scale() == "linear" or counts[-1] < 10 * counts[0]:
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))


def sure_range(values: Floats, errors: Floats) -> tuple[float, float]:
    """The values surely reach down to the first, and up to the second. For a constant, the first is the larger."""
    known = np.isfinite(values)
    return (values + errors)[known].min(initial=np.inf), (values - errors)[known].max(initial=-np.inf)


def keep_constant_flat(ax: Axes, values: Floats, errors: Floats) -> None:
    """Matplotlib would stretch the errors of a constant over the whole panel."""
    known, (low, high) = values[np.isfinite(values)], sure_range(values, errors)
    if len(known) and low >= high and np.ptp(known):
        middle = float(np.median(known))
        room = max(0.05 * abs(middle), FLAT_ROOM * float(np.ptp(known)))
        ax.set_ylim(middle - room, middle + room)


def without_offsets(ax: Axes) -> None:
    """Ticks show whole values. An offset in the corner is easily missed, and a tiny change then looks large."""
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
            formatter.set_useOffset(False)
    # The labels of a narrow range are long.
    if ax.get_xscale() == "linear" and np.ptp(ax.get_xlim()) < 0.01 * np.abs(ax.get_xlim()).max():
        ax.locator_params("x", nbins=3)


def cell_edges(values: Floats, logarithmic: bool, is_whole: bool = False) -> Floats:
    """Halfway between neighbours as the axis shows them, and at the end values. A count has a whole cell there too."""
    between = np.sqrt(values[:-1]) * np.sqrt(values[1:]) if logarithmic else (values[:-1] + values[1:]) / 2
    ends, inner = values[[0, -1]], between[[0, -1]]
    ends = ends if not is_whole else ends**2 / inner if logarithmic else 2 * ends - inner
    return np.concatenate([ends[:1], between, ends[1:]])


def colour_range(values: Floats, usable: Bools) -> tuple[float, bool, str]:
    """Return the top of a colour scale that fits the usable values, whether any is negative, and the ends passed."""
    known = np.isfinite(values)
    top = np.abs(values[known & usable]).max(initial=0)
    if top <= SMALLEST:
        top = max(np.abs(values[known]).max(initial=0), SMALLEST)
    low, high = values[known].min(initial=0), values[known].max(initial=0)
    return top, low < -SMALLEST, ("neither", "min", "max", "both")[int(low < -top) + 2 * int(high > top)]
