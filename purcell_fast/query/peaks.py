"""Every local maximum of a result."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from purcell_fast.query.answers import MAXIMA, as_frame, gathered, no_answer, planes_with_objectives, usable_first
from purcell_fast.query.polish import Polisher, move_to_tops, polisher_for
from purcell_fast.query.sources import Cells, Plane, TableLike, as_source, joined, subset
from purcell_fast.query.windows import ALL_AROUND, at_end, local_maxima, moving, strips, windows
from purcell_fast.swimmers.objectives import Objective, ObjectivesLike, as_objectives

# Maxima closer than this in eta and in eps are one.
_SAME = 1e-4
_KEPT = ("eta", "eps", "displacement", "drift", "displacement_error", "collides", "value", "by_hole")


def _thinned(cells: Cells) -> Cells:
    """On a very fine axis, rounding makes many maxima of one top. Keep the highest in each small square."""
    order = np.lexsort((cells["eta"], cells["eps"], -cells["value"]))
    squares = np.column_stack([cells["eta"] // _SAME, cells["eps"] // _SAME, cells["displacement"] < 0])
    _, first = np.unique(squares[order], axis=0, return_index=True)
    return {name: cells[name][order[np.sort(first)]] for name in _KEPT}


def _distinct(cells: Cells) -> Cells:
    """Several cells along a slanting ridge climb to one top."""
    kept: list[int] = []
    for i in usable_first(cells):
        near = np.maximum(*(np.abs(cells[name][kept] - cells[name][i]) for name in ("eta", "eps"))) < _SAME
        if not (near & (cells["displacement"][kept] * cells["displacement"][i] >= 0)).any():
            kept.append(i)
    return subset(cells, np.array(kept, dtype=int))


def _polish(polisher: Polisher, objective: Objective, cells: Cells) -> None:
    # Beside rows that the user has removed, a climb would only lead back into them.
    free = np.flatnonzero(~cells["by_hole"])
    if len(free):
        eta, eps = np.transpose([polisher.climb(objective, subset(cells, i)) for i in free])
        move_to_tops(cells, free, polisher.at(eta, eps, finer=4), objective)


def plane_optima(plane: Plane, objectives: Sequence[Objective]) -> list[pd.DataFrame]:
    found: dict[str, Cells] = {}
    for strip in strips(plane):
        for window in windows(plane, strip):
            for objective in objectives:
                new = _thinned(local_maxima(window, objective, ALL_AROUND))
                found[objective.name] = _thinned(joined([found.get(objective.name, new), new]))
    polisher = polisher_for(plane, joined(list(found.values())))
    frames = []
    for objective in objectives:
        cells = found[objective.name]
        cells["polished"] = np.zeros(len(cells["eta"]), bool)
        if polisher:
            _polish(polisher, objective, cells)
        cells["on_edge"] = cells["by_hole"] | at_end(plane, cells, "eta") | at_end(plane, cells, "eps")
        cells["on_edge"] |= (len(plane.eta) > 1) & (cells["eta"] >= objective.highest_eta)
        cells = _distinct(subset(cells, moving(cells)))
        frames.append(as_frame(plane, cells, MAXIMA, objective=objective.name))
    return frames


def optima(table_or_path: TableLike, objective: ObjectivesLike = None) -> pd.DataFrame:
    """Return every local maximum for each gait, drag ratio and aspect, polished off the grid.

    `objective` is one or several of displacement, efficiency (these two by default), torque-speed and
    becker-speed. Within a gait and objective, those that neither collide nor lie on the grid's edge come first.
    """
    objectives, source = as_objectives(objective), as_source(table_or_path)
    pairs = planes_with_objectives(source, objectives)
    table = gathered([no_answer(source, MAXIMA), *(frame for pair in pairs for frame in plane_optima(*pair))])
    gait = pd.Index(list(source.gaits)).get_indexer(pd.Index(table["gait"]))
    aim = pd.Index([objective.name for objective in objectives]).get_indexer(pd.Index(table["objective"]))
    # The sort is stable, so drag ratios and aspects keep rising, and values falling.
    return table.iloc[np.lexsort((table["on_edge"], table["collides"], aim, gait))].reset_index(drop=True)
