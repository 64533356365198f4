"""The trade-off between distance and efficiency."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from purcell_fast.query.answers import as_frame, gathered, no_answer
from purcell_fast.query.sources import MOTION, Cells, TableLike, as_source, joined, subset
from purcell_fast.query.windows import moving
from purcell_fast.swimmers.objectives import Direction, as_direction, distance

FRONT = ["direction", "eta", "eps", "distance", "displacement", "efficiency", "collides"]


def _unbeaten(cells: Cells) -> Cells:
    order = np.lexsort((-cells["efficiency"], -cells["distance"]))
    efficiency = cells["efficiency"][order]
    best_farther = np.maximum.accumulate(np.append(-np.inf, efficiency))[:-1]
    return subset(cells, order[efficiency > best_farther])


def pareto_pieces(table_or_path: TableLike, direction: str | None) -> Iterator[pd.DataFrame]:
    direction, source = as_direction(direction), as_source(table_or_path)
    yield no_answer(source, FRONT)
    for plane in source.planes([*MOTION, "efficiency"]):
        fronts = []
        for cells in plane.batches():
            usable = moving(cells) & ~cells["collides"] & (cells["efficiency"] > 0)
            if direction:
                usable &= (cells["displacement"] < 0) == (direction == "reverse")
            shown = {name: cells[name] for name in ("eta", "eps", "displacement", "efficiency", "collides")}
            fronts.append(_unbeaten(subset(shown | {"distance": distance(cells)}, usable)))
            if len(fronts) > 16:
                fronts = [_unbeaten(joined(fronts))]
        yield as_frame(plane, _unbeaten(joined(fronts)), FRONT).iloc[::-1]


def pareto(table_or_path: TableLike, *, direction: Direction | None = None) -> pd.DataFrame:
    """Return the collision-free strokes that no other beats in both distance and efficiency, by rising distance.

    Each gait, drag ratio and aspect has its own front. `direction`, "forward" or "reverse", keeps to strokes
    that swim that way.
    """
    return gathered(pareto_pieces(table_or_path, direction))
