"""The trade-off between distance and efficiency."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from purcell_fast.arrays import subset
from purcell_fast.query.answers import Caveats, as_frame, details, gathered, no_answer
from purcell_fast.query.cells import Cells, joined
from purcell_fast.query.grids import size_of, tiles
from purcell_fast.query.sources import MOTION, Source, TableLike, as_source
from purcell_fast.query.windows import Window, windows
from purcell_fast.swimmers.direction import direction_of, net_motion
from purcell_fast.swimmers.objectives import Direction, as_direction, distance, moves

FRONT = ["direction", "eta", "eps", "distance", "displacement", "efficiency", "collides"]


def _unbeaten(cells: Cells) -> Cells:
    order = np.lexsort((-cells["efficiency"], -cells["distance"]))
    efficiency = cells["efficiency"][order]
    best_farther = np.maximum.accumulate(np.append(-np.inf, efficiency))[:-1]
    return subset(cells, order[efficiency > best_farther])


def _front(window: Window, direction: str | None) -> Cells:
    cells: Cells = window.cells | {"distance": distance(window.cells)}
    usable = moves(cells) & ~cells["collides"] & (cells["efficiency"] > 0)
    return _unbeaten(subset(cells, usable & (direction_of(cells) == direction) if direction else usable))


def pareto_pieces(source: Source, direction: str | None) -> Iterator[pd.DataFrame]:
    direction, caveats = as_direction(direction), Caveats(source)
    columns = [*{*MOTION, "efficiency", *details(source)}]
    yield no_answer(source, FRONT)
    with source.meter("Searching", source.rows) as advance:
        for gait in source.gaits:
            for grid, box in source.boxes(gait, [], columns):
                for plane in tiles(box, [name for name in box if name not in source.plane], 1):
                    fronts: list[Cells] = []
                    # Unless it chooses the strokes, the direction is computed for the front alone.
                    for window in windows(grid, plane, source.stroke(gait) if direction else None, columns):
                        fronts.append(_front(window, direction))
                        fronts = [_unbeaten(joined(fronts))] if len(fronts) > 16 else fronts
                        advance(size_of(window.inner))
                    cells = _unbeaten(joined(fronts))
                    cells["x"], cells["y"] = net_motion(source.stroke(gait), cells)
                    caveats.check_strokes(gait, cells)
                    yield as_frame(source, gait, cells, FRONT, direction=direction_of(cells)).iloc[::-1]


def pareto(table_or_path: TableLike, *, direction: Direction | None = None) -> pd.DataFrame:
    """Return the collision-free strokes that no other beats in both distance and efficiency, by rising distance.

    Each gait, and each combination of the axes that `optima` does not search by default, has its own front.
    `direction`, "forward" or "reverse", keeps to strokes that swim that way.
    """
    return gathered(pareto_pieces(as_source(table_or_path), direction))
