"""Walk over a grid in windows of bounded size, and find the cells that top their neighbours."""

import itertools
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Bools, Columns, Floats, Ints
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.query.cells import Cells
from purcell_fast.query.grids import Box, Grid, tiles
from purcell_fast.swimmers.bearing import standard_motion
from purcell_fast.swimmers.objectives import Objective, is_motion

WINDOW_CELLS = 2**19


class Window(NamedTuple):
    """`cells` fill `box`, which is `inner` with a border. `x` and `y` among them are from the standard start."""

    box: Box
    inner: Box
    cells: Cells


def windows(
    grid: Grid, box: Box, stroke: Stroke | None, columns: Sequence[str], bordered: Sequence[str] = ()
) -> Iterator[Window]:
    """Yield the box in row order. Along the `bordered` axes a window also has its neighbours' nearest cells."""

    def read(inner: Box) -> Window:
        wider = {
            name: range(max(inner[name].start - 1, 0), min(inner[name].stop + 1, len(grid.axes[name])))
            for name in bordered
        }
        return Window({**inner, **wider}, inner, grid.within({**inner, **wider}, columns))

    # The next window is read while this one is searched.
    with ThreadPoolExecutor(1) as reader:
        reading: deque[Future[Window]] = deque()
        for inner in itertools.chain(tiles(box, list(box), WINDOW_CELLS), [None]):
            reading.extend([reader.submit(read, inner)] if inner else [])
            if len(reading) > 1 or inner is None:
                window = reading.popleft().result()
                window.cells["x"], window.cells["y"] = standard_motion(stroke, window.cells)
                yield window


def has_direction(cells: Columns) -> Bools:
    """A gait that drifts may move, and yet have a direction that is noise."""
    return is_motion(np.abs(cells["x"]), cells)


def _unbeaten_along(axis: int, value: Floats, *sides: Bools) -> Bools:
    """A quick first sieve: the cells that no neighbour along one axis beats, of those on the same `sides`."""
    before, after = ((*[slice(None)] * axis, part) for part in (slice(None, -1), slice(1, None)))
    apart = np.logical_or.reduce([side[before] != side[after] for side in sides])
    unbeaten = value > 0
    unbeaten[before] &= apart | ~(value[after] > value[before])
    unbeaten[after] &= apart | ~(value[before] >= value[after])
    return unbeaten


def local_maxima(window: Window, objective: Objective, over: Sequence[str]) -> tuple[Cells, dict[str, Ints]]:
    """Return the window's maxima, flat, and their ranks.

    They gain `value`; `negative`, their side of the objective's zero; `hemmed`, if a neighbour is missing, or is
    higher but collides while they do not; and `obstacle`, that neighbour's values along the axes `over`.
    """
    cells, names = window.cells, list(window.box)
    value, negative, collides = objective.of(cells), cells[objective.sign] < 0, cells["collides"]
    axes = sorted(names.index(name) for name in over)
    longest = max(axes, key=lambda axis: (value.shape[axis] > 1, axis))
    place = np.array(np.unravel_index(np.flatnonzero(_unbeaten_along(longest, value, negative, collides)), value.shape))
    origin = np.array([[window.box[name].start] for name in names])
    low, high = np.array([(window.inner[name].start, window.inner[name].stop) for name in names]).T[..., None] - origin
    place = place[:, ((low <= place) & (place < high)).all(axis=0)]
    obstacle, hemmed = place.copy(), np.zeros(place.shape[1], bool)

    for step in filter(any, itertools.product((0, -1, 1), repeat=len(axes))):
        moved = place.copy()
        moved[axes] += np.array(step)[:, None]
        inside = ((moved >= 0) & (moved < np.array(value.shape)[:, None])).all(axis=0)
        here, there = tuple(place), tuple(np.where(inside, moved, place))
        # Of equal neighbours the first counts.
        higher = inside & (value[there] >= value[here] if step < (0,) * len(axes) else value[there] > value[here])
        # One on the other side of zero is across a valley, however high. But a stroke that drifts can turn round.
        valley = (cells["y"][here] == 0) & (cells["y"][there] == 0) if objective.sign == "x" else True
        higher &= ~((negative[here] != negative[there]) & valley)
        blocked = (higher & collides[there] & ~collides[here]) | np.isnan(value[there])
        obstacle, hemmed, kept = np.where(blocked, moved, obstacle), hemmed | blocked, blocked | ~higher
        place, obstacle, hemmed = place[:, kept], obstacle[:, kept], hemmed[kept]

    here = tuple(place)
    found = {name: values[here] for name, values in cells.items()}
    found |= {"value": value[here], "negative": negative[here], "hemmed": hemmed}
    found["obstacle"] = np.stack([cells[name][tuple(obstacle)] for name in over], axis=1)
    return found, dict(zip(names, place + origin, strict=True))
