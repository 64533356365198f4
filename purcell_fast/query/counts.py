"""Maximise over the number of links, given the maxima that each count has of its own."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from purcell_fast.arrays import subset
from purcell_fast.query.cells import Cells, begins_group, count, sorted_by
from purcell_fast.query.polish import Scale


def best_counts(cells: Cells, groups: Sequence[str], over: Sequence[str]) -> Cells:
    """Keep the maxima that neither neighbouring count beats. They come back by group, the most usable first.

    A hill moves along the axes `over` from one count to the next, so there it is the nearest maximum of its kind.
    """
    cells = sorted_by(cells, *(cells[name] for name in groups), cells["links"])
    points, beaten = Scale(over, cells).of(cells), np.zeros(count(cells), bool)
    group, rank = (np.cumsum(begins_group(cells, keys)) for keys in (groups, [*groups, "links"]))
    kinds = pd.DataFrame({"group": group, "rank": rank, "negative": cells["negative"], "collides": cells["collides"]})
    for step in (-1, 1):
        pairs = kinds.reset_index().merge(kinds.assign(rank=rank + step).reset_index(), on=list(kinds))
        here, there = pairs["index_x"].to_numpy(), pairs["index_y"].to_numpy()
        order = np.lexsort((np.abs(points[here] - points[there]).max(axis=1), here))
        nearest = order[np.unique(here[order], return_index=True)[1]]
        beaten[here[nearest]] |= cells["value"][there[nearest]] > cells["value"][here[nearest]]
    first, last = (kinds.groupby("group")["rank"].transform(end).to_numpy() for end in ("min", "max"))
    # A count at an end of the sweep is still a body's true optimum, so that edge does not put it after the others.
    edges = {"cut_short": cells["on_edge"], "on_edge": cells["on_edge"] | (rank == first) ^ (rank == last)}
    cells = subset(cells | edges, ~beaten)
    return sorted_by(cells, group[~beaten], cells["collides"], cells["cut_short"], -cells["value"])
