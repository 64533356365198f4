"""Animate one stroke: the swimmer, beside its place in the plane of joint angles."""

import base64
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D
from PIL import Image

from purcell_fast.arrays import Column, Floats
from purcell_fast.disk import check_output_file, replacing
from purcell_fast.figures import labels
from purcell_fast.figures.body import Body, link_ends
from purcell_fast.figures.sheet import Sheet
from purcell_fast.figures.stroke import draw_joint_angles, title_of
from purcell_fast.inputs.values import as_count

# Path itself can be subclassed only since Python 3.12.
if sys.platform == "win32":
    from pathlib import WindowsPath as _NativePath
else:
    from pathlib import PosixPath as _NativePath

_FRAMES_A_CYCLE = 40
_FRAME_MILLISECONDS = 50
_INCHES, _DOTS_AN_INCH = (9.6, 4.4), 100
_COLOURS = 32
_MARGIN = 0.07


class GifPath(_NativePath):
    """A path that Jupyter shows as the animation in its file."""

    def _repr_html_(self) -> str | None:
        # Paths derived from this one, such as its parent, are of this class too.
        if self.suffix.lower() != ".gif" or not self.is_file():
            return None
        return f'<img alt="The swimmer" src="data:image/gif;base64,{base64.b64encode(self.read_bytes()).decode()}">'


def _poses(trace: pd.DataFrame, cycles: int) -> tuple[Floats, Floats, Column, Floats]:
    """Return both joint angles, the centre as a complex number, and the heading, in each frame."""
    times = np.linspace(0, trace["time"].iloc[-1], _FRAMES_A_CYCLE + 1)
    phi1, phi2, x, y, theta = (np.interp(times, trace["time"], trace[n]) for n in ("phi1", "phi2", "x", "y", "theta"))
    turned = theta[-1] * np.arange(cycles)[:, None]
    moves = (x + 1j * y) * np.exp(1j * turned)
    centres = np.cumsum(moves[:, -1:], axis=0) - moves[:, -1:] + moves[:, :-1]
    return np.tile(phi1[:-1], cycles), np.tile(phi2[:-1], cycles), centres.ravel(), (turned + theta[:-1]).ravel()


def _frame_the_pool(ax: Axes, ends: Column, trace: pd.DataFrame) -> float:
    """Set the limits and labels, in SI if the trace is a robot's. Return the body's length in the panel's units."""
    length, names = 1.0, ("$x / l$", "$y / l$")
    if "robot" in trace.attrs:
        size, unit = labels.prefixed(trace.attrs["robot"]["length"], "m")
        length, names = trace.attrs["robot"]["length"] / size, (f"x ({unit})", f"y ({unit})")
    for corner in (-1 - 1j, 1 + 1j):
        padded = length * (ends.ravel() + _MARGIN * corner)
        ax.update_datalim(np.column_stack([padded.real, padded.imag]))
    ax.margins(0)
    ax.set(xlabel=names[0], ylabel=names[1])
    ax.set_aspect("equal", adjustable="datalim")
    return length


def _frames(trace: pd.DataFrame, title: str, cycles: int) -> Iterator[Image.Image]:
    eta, poses = trace.attrs["eta"], list(zip(*_poses(trace, cycles), strict=True))
    figure = Figure(_INCHES, _DOTS_AN_INCH, layout="constrained", facecolor="white")
    canvas = FigureCanvasAgg(figure)
    sheet = Sheet(figure.subplots(1, 2, width_ratios=(1.6, 1)), 1, 2, _INCHES)
    pool, plane = sheet.axes[0]
    figure.suptitle(title)
    length = _frame_the_pool(pool, np.array([link_ends(eta, *pose) for pose in poses]), trace)
    entries = draw_joint_angles(plane, trace)
    plane.margins(0.12)
    plane.set_aspect("equal", adjustable="datalim")
    plane.locator_params(nbins=5)
    (track,) = pool.plot([], [], color="#009E73", linewidth=1)
    (dot,) = plane.plot([], [], "o", color="black", markerfacecolor="#009E73", markersize=11)
    body = Body(pool, eta, Affine2D().scale(length))
    moving = [track, dot, *body.artists]
    sheet.finish({"path of the middle link": track} | entries)
    for artist in moving:
        artist.set_animated(True)
    # Each pass of the layout widens the limits to keep the scales equal, so they are set again once it rests.
    canvas.draw()
    figure.set_layout_engine("none")
    pool.autoscale()
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    trail = length * np.array([centre for _, _, centre, _ in poses])
    for number, pose in enumerate(poses):
        body.move(*pose)
        track.set_data(trail[: number + 1].real, trail[: number + 1].imag)
        dot.set_data([pose[0]], [pose[1]])
        canvas.restore_region(background)
        for artist in moving:
            figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def animate_stroke(trace: pd.DataFrame, path: str | os.PathLike[str], *, cycles: int = 3) -> Path:
    """Write a GIF of the swimmer going through a `trace` several times. Jupyter shows the returned path as that GIF."""
    title, output, cycles = title_of(trace), GifPath(path), as_count("cycles", cycles, 1, 20)
    check_output_file(output, "path", (".gif",))
    frames = _frames(trace, title, cycles)
    # With one palette for all frames, the file need hold only the pixels that change.
    first = next(frames).quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    rest = (frame.quantize(palette=first, dither=Image.Dither.NONE) for frame in frames)
    with replacing(output) as temporary:
        first.save(temporary, save_all=True, append_images=rest, duration=_FRAME_MILLISECONDS, loop=0)
    return output
