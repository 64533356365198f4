"""Walk over a plane in windows of bounded size, and find the cells that top their neighbours."""

from collections.abc import Iterator, Sequence

import numpy as np

from purcell_fast.arrays import Bools, Floats
from purcell_fast.query.sources import Cells, Plane
from purcell_fast.swimmers.objectives import Objective, distance, is_motion

WINDOW_CELLS = 2**18
WIDEST = 2**15

ALONG_EPS = ((-1, 0), (1, 0))
ALL_AROUND = (*ALONG_EPS, (0, -1), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1))


def _pieces(length: int, size: int) -> Iterator[range]:
    return (range(start, min(start + size, length)) for start in range(0, length, size))


def strips(plane: Plane) -> Iterator[range]:
    """Yield stretches of eta's ranks."""
    plane.check_is_grid()
    return _pieces(len(plane.eta), WIDEST)


def windows(plane: Plane, strip: range) -> Iterator[Cells]:
    """Yield the strip by rising eps, each window with a border one cell wide.

    Besides the columns, a window has `eps_rank`, `eta_rank`, `inside` (not beyond the grid's edge), `inner`
    (not in the border) and `moves` (present, and more than noise).
    """
    eta_rank = np.arange(strip.start - 1, strip.stop + 1)
    for band in _pieces(len(plane.eps), max(WINDOW_CELLS // len(eta_rank), 1)):
        eps_rank = np.arange(band.start - 1, band.stop + 1)[:, None]
        rows, columns = eps_rank.clip(0, len(plane.eps) - 1), eta_rank.clip(0, len(plane.eta) - 1)
        cells = plane.read(rows, columns)
        cells["eps_rank"], cells["eta_rank"] = np.broadcast_arrays(eps_rank, eta_rank)
        cells["inside"] = (rows == eps_rank) & (columns == eta_rank)
        cells["inner"] = np.pad(np.ones((len(band), len(strip)), bool), 1)
        cells["moves"] = cells["inside"] & moving(cells)
        yield cells


def moving(cells: Cells) -> Bools:
    return is_motion(distance(cells), cells)


def has_direction(cells: Cells) -> Bools:
    """A gait that drifts may move, and yet have a displacement whose sign is noise."""
    return is_motion(np.abs(cells["displacement"]), cells)


def across_reversal(x: Floats, y: Floats, other_x: Floats, other_y: Floats) -> Bools:
    """Whether the motion must pass through zero between two strokes. One that drifts can turn round instead."""
    return np.asarray(((x < 0) != (other_x < 0)) & (y == 0) & (other_y == 0))


def local_maxima(cells: Cells, objective: Objective, neighbours: Sequence[tuple[int, int]]) -> Cells:
    """Return the window's maxima, flat, with their `value` and whether they lie `by_hole`."""
    width = cells["moves"].shape[1]
    value = np.where(cells["moves"], objective.of(cells), np.nan).ravel()
    x, y = cells["displacement"].ravel(), cells["drift"].ravel()
    tops = np.flatnonzero(cells["inner"].ravel() & (value > 0))
    offsets = [down * width + right for down, right in neighbours]
    for offset in offsets:
        other = tops + offset
        # Of equal neighbours the first counts. One that swims the other way is across a valley, however high.
        higher = value[other] >= value[tops] if offset < 0 else value[other] > value[tops]
        tops = tops[~(higher & ~across_reversal(x[tops], y[tops], x[other], y[other]))]
    hole = cells["inside"].ravel() & np.isnan(x)
    at = np.divmod(tops, width)
    found = {name: values[at] for name, values in cells.items()}
    return found | {"value": value[tops], "by_hole": hole[tops[:, None] + offsets].any(axis=1)}


def at_end(plane: Plane, cells: Cells, name: str) -> Bools:
    """Whether cells lie at either end of an axis. One with a single value was not searched, so has no edge."""
    low, high = (plane.eta if name == "eta" else plane.eps).limits
    return (low < high) & ((cells[name] <= low) | (cells[name] >= high))
