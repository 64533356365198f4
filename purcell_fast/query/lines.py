"""Curves across the (eta, eps) plane: the ridge of an objective, and where the direction reverses."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from purcell_fast.query.answers import MAXIMA, as_frame, gathered, no_answer, planes_with_objectives, usable_first
from purcell_fast.query.polish import move_to_tops, polisher_for
from purcell_fast.query.sources import MOTION, Cells, Plane, TableLike, as_source, joined, subset
from purcell_fast.query.windows import ALONG_EPS, at_end, has_direction, local_maxima, moving, strips, windows
from purcell_fast.swimmers.objectives import (
    Direction,
    Objective,
    ObjectivesLike,
    as_direction,
    as_objectives,
    direction_of,
)

REVERSAL = ["eta", "eps", "turns", "collides", "polished"]
_CARRIED = ("eta", "eps", *MOTION)


def _ridge_of(plane: Plane, objective: Objective, cells: Cells, direction: str | None) -> pd.DataFrame:
    if direction:
        cells = subset(cells, direction_of(cells["displacement"]) == direction)
    cells["polished"] = np.zeros(len(cells["eta"]), bool)
    free = ~cells["by_hole"]
    if polisher := polisher_for(plane, subset(cells, free)):
        tops = polisher.at(cells["eta"][free], polisher.climb_along_eps(objective, subset(cells, free)))
        move_to_tops(cells, free, tops, objective)
    cells["on_edge"] = cells["by_hole"] | at_end(plane, cells, "eps")
    cells = subset(cells, moving(cells))
    cells = subset(cells, usable_first(cells, cells["eta"]))
    best = subset(cells, np.unique(cells["eta"], return_index=True)[1])
    return as_frame(plane, best, MAXIMA, objective=objective.name)


def ridge_pieces(
    table_or_path: TableLike, objective: str | Iterable[str] | None, direction: str | None
) -> Iterator[pd.DataFrame]:
    objectives, direction = as_objectives(objective), as_direction(direction)
    source = as_source(table_or_path)
    yield no_answer(source, MAXIMA)
    for plane, aims in planes_with_objectives(source, objectives):
        for aim in aims:
            for strip in strips(plane):
                cells = joined([local_maxima(window, aim, ALONG_EPS) for window in windows(plane, strip)])
                yield _ridge_of(plane, aim, cells, direction)


def ridge(
    table_or_path: TableLike, objective: ObjectivesLike = None, *, direction: Direction | None = None
) -> pd.DataFrame:
    """Return the best eps for each eta and objective, in the columns of `optima`.

    Best means first in the order of `optima`: a maximum along eps that neither collides nor lies on the edge, if
    there is one. `direction`, "forward" or "reverse", keeps to strokes that swim that way.
    """
    return gathered(ridge_pieces(table_or_path, objective, direction))


def _sign_changes(plane: Plane, strip: range) -> tuple[Cells, Cells]:
    """Return the cells before and after each change of sign down the strip, skipping those that are noise."""
    befores, afters = [], []
    last: Cells = {}
    for window in windows(plane, strip):
        # Transposed, the cells of one column follow each other.
        chosen = (window["inner"] & has_direction(window)).T
        cells = {name: window[name].T[chosen] for name in (*_CARRIED, "eta_rank")}
        if last:
            cells = joined([last, cells])
            cells = subset(cells, np.argsort(cells["eta_rank"], kind="stable"))
        same_column = np.diff(cells["eta_rank"], append=-1) == 0
        changes = np.flatnonzero(same_column[:-1] & np.diff(cells["displacement"] < 0))
        befores.append(subset(cells, changes))
        afters.append(subset(cells, changes + 1))
        last = subset(cells, ~same_column)
    before, after = joined(befores), joined(afters)
    order = np.argsort(before["eta_rank"], kind="stable")
    return subset(before, order), subset(after, order)


def _reversal_of(plane: Plane, along: str, before: Cells, after: Cells) -> pd.DataFrame:
    share = before["displacement"] / (before["displacement"] - after["displacement"])
    cells = {name: before[name] + share * (after[name] - before[name]) for name in ("eta", "eps")}
    cells["turns"] = direction_of(after["displacement"])
    cells["collides"] = np.where(share < 0.5, before["collides"], after["collides"])
    polisher = polisher_for(plane, before)
    if polisher:
        cells[along] = polisher.cross(along, before, after)
        cells = subset(cells, ~np.isnan(cells[along]))
        cells["collides"] = polisher.at(cells["eta"], cells["eps"])["collides"]
    return as_frame(plane, cells, REVERSAL, polished=polisher is not None)


def _transposed(plane: Plane) -> Plane:
    return replace(plane, eps=plane.eta, eta=plane.eps, read=lambda rows, columns: plane.read(columns, rows))


def reversal_pieces(table_or_path: TableLike) -> Iterator[pd.DataFrame]:
    source = as_source(table_or_path)
    yield no_answer(source, REVERSAL)
    for plane in source.planes(MOTION):
        along, walked = ("eps", plane) if len(plane.eps) > 1 else ("eta", _transposed(plane))
        for strip in strips(walked):
            yield _reversal_of(plane, along, *_sign_changes(walked, strip))


def reversal(table_or_path: TableLike) -> pd.DataFrame:
    """Return each (eta, eps) at which displacement changes sign as eps grows, or as eta does if eps is fixed.

    `turns` is the direction beyond that point.
    """
    return gathered(reversal_pieces(table_or_path))
