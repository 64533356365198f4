"""What all animations share: a still figure with some moving artists, and its frames as a GIF."""

import base64
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from purcell_fast.arrays import Column
from purcell_fast.disk import replacing

# Path itself can be subclassed only since Python 3.12.
if sys.platform == "win32":
    from pathlib import WindowsPath as _NativePath
else:
    from pathlib import PosixPath as _NativePath

INCHES, _DOTS_AN_INCH = (9.6, 4.4), 100
_FRAME_MILLISECONDS = 50


class GifPath(_NativePath):
    """A path that Jupyter shows as the animation in its file."""

    def _repr_html_(self) -> str | None:
        # Paths derived from this one, such as its parent, are of this class too.
        if self.suffix.lower() != ".gif" or not self.is_file():
            return None
        return f'<img alt="The swimmer" src="data:image/gif;base64,{base64.b64encode(self.read_bytes()).decode()}">'


def new_figure() -> Figure:
    figure = Figure(INCHES, _DOTS_AN_INCH, layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    return figure


def make_room(pool: Axes, points: Column, margin: float) -> None:
    """Let the panel hold all these complex points, at equal scales."""
    for corner in (-1 - 1j, 1 + 1j):
        padded = points.ravel() + margin * corner
        pool.update_datalim(np.column_stack([padded.real, padded.imag]))
    pool.margins(0)
    pool.set_aspect("equal", adjustable="datalim")


def frames_of_figure(
    figure: Figure, pools: Sequence[Axes], moving: Sequence[Artist], move: Callable[[int], None], count: int
) -> Iterator[Image.Image]:
    """`move` puts the moving artists where they stand in a frame. The rest is drawn only once."""
    canvas = figure.canvas
    assert isinstance(canvas, FigureCanvasAgg)
    for artist in moving:
        artist.set_animated(True)
    # Each pass of the layout widens the limits to keep the scales equal, so they are set again once it rests.
    canvas.draw()
    figure.set_layout_engine("none")
    for pool in pools:
        pool.autoscale()
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for number in range(count):
        move(number)
        canvas.restore_region(background)
        for artist in moving:
            figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def write_gif(frames: Iterator[Image.Image], path: Path, colours: int) -> None:
    # With one palette for all frames, the file need hold only the pixels that change.
    first = next(frames).quantize(colours, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    rest = (frame.quantize(palette=first, dither=Image.Dither.NONE) for frame in frames)
    with replacing(path) as temporary:
        first.save(temporary, save_all=True, append_images=rest, duration=_FRAME_MILLISECONDS, loop=0)
