"""A quantity of every joint in colour, over time and along the body."""

import numpy as np
from matplotlib.axes import Axes

from purcell_fast.arrays import Floats
from purcell_fast.figures import scales, style
from purcell_fast.figures.sheet import Sheet

# A trace's rows are uneven in time, so it is drawn at so many even moments: more than a panel can show.
_MOMENTS = 1000


def draw_kymograph(sheet: Sheet, ax: Axes, time: Floats, values: Floats, time_label: str, label: str) -> None:
    """`values` has the shape (moments, joints)."""
    joints, top = np.arange(1.0, values.shape[1] + 1), np.abs(values).max() or 1
    moments = np.linspace(time[0], time[-1], 2 * _MOMENTS + 1)[1::2]
    image = ax.imshow(
        [np.interp(moments, time, joint) for joint in values.T],
        cmap=style.DIVERGING,
        vmin=-top,
        vmax=top,
        extent=(time[0], time[-1], 0.5, len(joints) + 0.5),
        origin="lower",
        aspect="auto",
        interpolation="nearest",
    )
    ax.set(xlabel=time_label, ylabel="joint, from back to front")
    scales.tick_whole_numbers(ax, "y", joints)
    sheet.add_colour_bar(0, image, label, "neither", only=ax)
