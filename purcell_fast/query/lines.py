"""Curves across a result's plane: the ridge of an objective, and where the direction reverses."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from purcell_fast.arrays import Advance, Floats, subset
from purcell_fast.query import grids
from purcell_fast.query.agreement import reproduces, warn_of_edit
from purcell_fast.query.answers import MAXIMA, Caveats, as_frame, details, gathered, no_answer
from purcell_fast.query.cells import Cells, begins_group, count, joined
from purcell_fast.query.grids import Box, Grid, ranks_of, size_of, tiles
from purcell_fast.query.maxima import Maxima
from purcell_fast.query.polish import Probe, probe_for
from purcell_fast.query.sources import MOTION, Source, TableLike, as_source
from purcell_fast.query.windows import windows
from purcell_fast.swimmers.direction import along_and_across, direction_of, has_direction
from purcell_fast.swimmers.objectives import (
    OBJECTIVES,
    Direction,
    Objective,
    ObjectivesLike,
    as_direction,
    as_objectives,
    winds,
)

REVERSAL = ["eta", "eps", "turns", "collides", "polished"]


def _width(source: Source, box: Box) -> int:
    """How many lines along eps a plane has."""
    return math.prod(len(box[name]) for name in source.plane[:-1])


def _planes(source: Source, box: Box) -> Iterator[Box]:
    """Cut a box into whole planes, as many at a time as a strip can hold."""
    return tiles(box, [name for name in box if name not in source.plane], max(grids.WIDEST // _width(source, box), 1))


def _ridge_strips(
    source: Source, gait: str, grid: Grid, box: Box, objective: Objective, direction: str | None, advance: Advance
) -> Iterator[Cells]:
    search = Maxima(source, gait, ["eps"], [objective])
    for strip in tiles(box, source.plane[:-1], grids.WIDEST):
        (cells,) = search.on_grid([(grid, strip)], advance)
        cells = subset(cells, direction_of(cells) == direction) if direction else cells
        cells = search.finished(cells, objective, probe_for(source, gait, cells), lambda done: None)
        yield subset(cells, begins_group(cells, search.groups))


def ridge_pieces(
    source: Source, objective: str | Iterable[str] | None, direction: str | None
) -> Iterator[pd.DataFrame]:
    objectives, direction, caveats = as_objectives(objective), as_direction(direction), Caveats(source)

    def frames(gait: str, grid: Grid, box: Box) -> Iterator[pd.DataFrame]:
        for aim in objectives:
            for cells in _ridge_strips(source, gait, grid, box, aim, direction, advance):
                caveats.check_strokes(gait, cells)
                yield as_frame(source, gait, cells, MAXIMA, objective=aim.name)

    for gait in source.gaits:
        caveats.check_objectives(gait, objectives)
    yield no_answer(source, MAXIMA)
    with source.meter("Searching", source.rows * len(objectives)) as advance:
        for gait in source.gaits:
            for grid, box in source.boxes(gait, ["eps"], Maxima(source, gait, ["eps"], objectives).columns):
                for planes in _planes(source, box):
                    if _width(source, planes) > grids.WIDEST:
                        yield from frames(gait, grid, planes)
                        continue
                    table = gathered([no_answer(source, MAXIMA), *frames(gait, grid, planes)])
                    yield table.sort_values([name for name in source.axes if name not in source.plane], kind="stable")


def ridge(
    table_or_path: TableLike, objective: ObjectivesLike = None, *, direction: Direction | None = None
) -> pd.DataFrame:
    """Return the best eps for each objective and each value of the other axes, in the columns of `optima`.

    Best means first in the order of `optima`: a maximum along eps that neither collides nor lies on an edge, if
    there is one. `direction`, "forward" or "reverse", keeps to strokes that swim that way.
    """
    return gathered(ridge_pieces(as_source(table_or_path), objective, direction))


def _sign_changes(source: Source, gait: str, grid: Grid, strip: Box, along: str) -> tuple[Cells, Cells]:
    """Return the cells before and after each change of direction along an axis, skipping those that are noise."""
    befores, afters, last = [], [], Cells()
    across, axis = [name for name in strip if name != along], list(strip).index(along)
    for window in windows(grid, strip, source.stroke(gait), [*{*MOTION, *details(source)}]):
        ranks = ranks_of(window.box)
        line = np.ravel_multi_index([ranks[name] for name in across], [len(grid.axes[name]) for name in across])
        cells = window.cells | {"line": np.broadcast_to(line, window.cells["x"].shape)}
        # With that axis last, the cells of one line follow each other.
        chosen = np.moveaxis(has_direction(cells), axis, -1)
        cells = {name: np.moveaxis(values, axis, -1)[chosen] for name, values in cells.items()}
        if last:
            cells = joined([last, cells])
            cells = subset(cells, np.argsort(cells["line"], kind="stable"))
        same_line = np.diff(cells["line"], append=-1) == 0
        changes = np.flatnonzero(same_line[:-1] & np.diff(cells["x"] < 0))
        befores.append(subset(cells, changes))
        afters.append(subset(cells, changes + 1))
        last = subset(cells, ~same_line)
    before, after = joined(befores), joined(afters)
    order = np.argsort(before["line"], kind="stable")
    return subset(before, order), subset(after, order)


def _crossings(probe: Probe, along: str, before: Cells, after: Cells) -> Floats:
    """Return where the direction changes between pairs of cells; NaN where it does not after all."""
    from scipy.optimize import elementwise

    def forward(values: Floats, rows: Floats) -> Floats:
        found = probe.at(subset(before, rows.astype(int)) | {along: values}, factor=4)
        return along_and_across(found, found["heading"])[0]

    bracket, rows = (before[along], after[along]), np.arange(count(before))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(elementwise.find_root(forward, bracket, args=(rows,), tolerances={"xatol": 1e-12}).x)


def _probe_between(source: Source, gait: str, before: Cells, after: Cells) -> Probe | None:
    """Return None unless computing these pairs of cells again gives back their motion."""
    probe, motion = probe_for(source, gait, before), OBJECTIVES["displacement"]
    pairs = {name: np.stack([before[name], after[name]], axis=-1) for name in before}
    if probe and not reproduces(probe.stroke, pairs, motion).all():
        warn_of_edit(gait, motion)
        return None
    return probe


def reversals(source: Source, gait: str, along: str | None, advance: Advance) -> Iterator[Cells]:
    """By default they are sought along eps, or along the plane's other axis if eps has one value.

    Those at which a sprung joint winds are only interpolated, as polishing them would take far longer than the sweep.
    """
    for grid, box in source.boxes(gait, [along or "eps"], [*MOTION, *details(source)]):
        axis = along or ("eps" if len(box["eps"]) > 1 else source.plane[0])
        for planes in _planes(source, box) if axis in source.plane else [box]:
            for strip in tiles(planes, [name for name in planes if name != axis], grids.WIDEST):
                before, after = _sign_changes(source, gait, grid, strip, axis)
                share = before["x"] / (before["x"] - after["x"])
                cells = before | {axis: before[axis] + share * (after[axis] - before[axis])}
                cells["turns"] = direction_of(after)
                cells["collides"] = np.where(share < 0.5, before["collides"], after["collides"])
                cells["polished"] = np.zeros(count(cells), bool)
                if probe := _probe_between(source, gait, before, after):
                    cells["polished"] = chosen = ~np.broadcast_to(winds(before) & winds(after), count(cells))
                    pairs = subset(before, chosen), subset(after, chosen)
                    cells[axis][chosen] = _crossings(probe.for_direction(), axis, *pairs)
                    cells = subset(cells, ~np.isnan(cells[axis]))
                    cells["collides"][cells["polished"]] = probe.collides(subset(cells, cells["polished"]))
                advance(size_of(strip))
                yield cells


def reversal_pieces(source: Source) -> Iterator[pd.DataFrame]:
    caveats = Caveats(source)
    yield no_answer(source, REVERSAL)
    with source.meter("Searching", source.rows) as advance:
        for gait in source.gaits:
            for cells in reversals(source, gait, None, advance):
                caveats.check_strokes(gait, cells)
                yield as_frame(source, gait, cells, REVERSAL)


def reversal(table_or_path: TableLike) -> pd.DataFrame:
    """Return each point at which the direction changes as eps grows. `turns` is the direction beyond it.

    If eps is fixed, they are sought along the first that is swept of eta, waves and skew.
    """
    return gathered(reversal_pieces(as_source(table_or_path)))
