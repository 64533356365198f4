"""Contour lines that bear their values, which give a map's sign and size in greyscale too."""

import numpy as np
from matplotlib.axes import Axes

from purcell_fast.arrays import Floats
from purcell_fast.figures import style

# A level that falls into more pieces than this traces noise.
MOST_PIECES = 12
# Between fewer values than this along an axis, a contour is a guess.
_FEWEST_VALUES = 8
# Half the width and height of a number, as shares of the panel.
_HALF_LABEL = np.array([0.06, 0.03])


def _thinned(points: Floats) -> Floats:
    points = points[np.isfinite(points).all(axis=1)]
    return points[:: len(points) // 200 + 1]


def _write_values(ax: Axes, pieces: list[tuple[float, Floats]]) -> None:
    """Write each where it stands clearest of the frame, the marks, the other numbers and its own line's ends."""
    to_panel = ax.transScale + ax.transLimits
    taken = [to_panel.transform(_thinned(np.asarray(line.get_xydata()))) for line in ax.lines]
    # The shortest have the least choice, and go first.
    for level, piece in sorted(pieces, key=lambda pair: len(pair[1])):
        places = to_panel.transform(_thinned(piece))
        ends = places[:0] if (piece[0] == piece[-1]).all() else places[[0, -1]]
        gaps = (np.abs(places[:, None] - np.vstack([*taken, ends])) / _HALF_LABEL).max(axis=2)
        room = np.minimum(gaps.min(axis=1, initial=4), (np.minimum(places, 1 - places) / _HALF_LABEL).min(axis=1))
        if room.max() > 1.4:
            at, text = places[room.argmax()], f"{level:g}".replace("-", "−")
            x, y = to_panel.inverted().transform(at)
            ax.text(x, y, text, size=7, ha="center", va="center", path_effects=style.halo(2), in_layout=False)
            taken.append(at + _HALF_LABEL * [(1, 1), (1, -1), (-1, 1), (-1, -1), (0, 0)])


def draw_contours(ax: Axes, grid: list[Floats], values: Floats, levels: Floats) -> None:
    """Call this last, when the panel has its limits and its marks."""
    known = values[np.isfinite(values)]
    levels = levels[(levels > known.min(initial=np.inf)) & (levels < known.max(initial=-np.inf))]
    if not len(levels) or min(values.shape) < _FEWEST_VALUES:
        return
    lines = ax.contour(*grid, values, levels=levels, colors="0.2", linewidths=0.5, linestyles="solid")
    if max(map(len, lines.allsegs)) > MOST_PIECES:
        lines.remove()
        return
    by_level = zip(levels, lines.allsegs, strict=True)
    _write_values(ax, [(level, piece) for level, pieces in by_level for piece in pieces if len(piece)])
