"""Walk over a grid in windows of bounded size."""

import itertools
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

from purcell_fast.inputs.stroke import Stroke
from purcell_fast.query.cells import Cells
from purcell_fast.query.grids import Box, Grid, tiles
from purcell_fast.swimmers.direction import net_motion

WINDOW_CELLS = 2**19


class Window(NamedTuple):
    """`cells` fill `box`, which is `inner` with a border. `x` and `y` among them are along and across the heading."""

    box: Box
    inner: Box
    cells: Cells


def windows(
    grid: Grid, box: Box, stroke: Stroke | None, columns: Sequence[str], bordered: Sequence[str] = ()
) -> Iterator[Window]:
    """Yield the box in row order. Along the `bordered` axes a window also has its neighbours' nearest cells.

    Without a `stroke` no heading is computed, and `x` and `y` are the table's displacement and drift.
    """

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
                window.cells["x"], window.cells["y"] = net_motion(stroke, window.cells)
                yield window
