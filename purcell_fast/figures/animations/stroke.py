"""Animate one stroke: the swimmer, beside its place in the gait."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D
from PIL import Image

from purcell_fast.arrays import Column, Floats
from purcell_fast.disk import check_output_file
from purcell_fast.figures import labels, style
from purcell_fast.figures.animations import gif
from purcell_fast.figures.body import BodyDrawing
from purcell_fast.figures.sheet import Sheet
from purcell_fast.figures.stroke import draw_joint_angles, path_name, title_of
from purcell_fast.inputs.values import as_count
from purcell_fast.swimmers.traces.columns import ANGLE, joints_in, named_like
from purcell_fast.swimmers.traces.totals import body_of, frames_of, link_ends

_FRAMES_A_CYCLE = 40
# A kymograph's colour scale needs more than lines do.
_COLOURS, _COLOURS_OF_A_SCALE = 32, 160
_GREEN = "#009E73"
_MARGIN = 0.07


def _frame_the_pool(ax: Axes, ends: Column, trace: pd.DataFrame) -> float:
    """Set the limits and labels, in SI if the trace is a robot's. Return the body's length in the panel's units."""
    length, names = 1.0, ("$x / l$", "$y / l$")
    if "robot" in trace.attrs:
        size, unit = labels.prefixed(trace.attrs["robot"]["length"], "m")
        length, names = trace.attrs["robot"]["length"] / size, (f"x ({unit})", f"y ({unit})")
    gif.make_room(ax, length * ends, length * _MARGIN)
    ax.set(xlabel=names[0], ylabel=names[1])
    return length


def _mark_the_present(ax: Axes, angles: Floats) -> tuple[Line2D, Floats]:
    """Return the mark, and its x and y in each frame: a dot in the joints' plane, or a line across a kymograph."""
    if angles.shape[1] == 2:
        ax.margins(0.12)
        return ax.plot([], [], "o", color="black", markerfacecolor=_GREEN, markersize=11)[0], angles[..., None]
    (line,) = ax.plot([], [], color=_GREEN, linewidth=2.5, path_effects=style.halo(4.5), transform=ax.transAxes)
    shares = np.arange(len(angles)) / _FRAMES_A_CYCLE % 1
    return line, np.array([[(share, share), (0, 1)] for share in shares])


def _frames(trace: pd.DataFrame, title: str, cycles: int) -> Iterator[Image.Image]:
    body, frames = body_of(trace), frames_of(trace.select_dtypes("number"), _FRAMES_A_CYCLE, cycles)
    ends, angles = link_ends(frames, body), frames[named_like(ANGLE, frames.columns)].to_numpy()
    figure = gif.new_figure()
    sheet = Sheet(figure.subplots(1, 2, width_ratios=(1.6, 1)), 1, 2, gif.INCHES)
    pool, plane = sheet.axes[0]
    figure.suptitle(title)
    length = _frame_the_pool(pool, ends, trace)
    entries = draw_joint_angles(sheet, plane, trace)
    (track,) = pool.plot([], [], color=_GREEN, linewidth=1)
    mark, places = _mark_the_present(plane, angles)
    drawing = BodyDrawing(pool, body, Affine2D().scale(length))
    moving = [track, mark, *drawing.artists]
    sheet.finish({path_name(trace): track} | drawing.entries | entries)
    poses = frames[["x", "y", "theta"]].to_numpy()

    def move(number: int) -> None:
        drawing.move(angles[number], complex(*poses[number, :2]), poses[number, 2])
        track.set_data(*length * poses[: number + 1, :2].T)
        mark.set_data(*places[number])

    return gif.frames_of_figure(figure, [pool], moving, move, len(poses))


def animate_stroke(trace: pd.DataFrame, path: str | os.PathLike[str], *, cycles: int = 3) -> Path:
    """Write a GIF of the swimmer going through a `trace` several times. Jupyter shows the returned path as that GIF."""
    title, output, cycles = title_of(trace), gif.GifPath(path), as_count("cycles", cycles, 1, 20)
    check_output_file(output, "path", (".gif",))
    colours = _COLOURS if joints_in(trace.columns) == 2 else _COLOURS_OF_A_SCALE
    gif.write_gif(_frames(trace, title, cycles), output, colours)
    return output
