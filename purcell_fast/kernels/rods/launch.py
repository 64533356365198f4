"""Run a job of strokes, and build whole tables for other kernels.

A job has three stages, whose tasks threads share: find the points that each run needs, solve those of each sheet, and
integrate each run.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Bools, Column, Floats, Ints
from purcell_fast.kernels.jit import entry
from purcell_fast.kernels.rods.accuracy import STROKE
from purcell_fast.kernels.rods.contact import stroke_collides
from purcell_fast.kernels.rods.coupling import couple_links_to_themselves
from purcell_fast.kernels.rods.direct import straight_drags
from purcell_fast.kernels.rods.lattice import POINTS, SHEET_POINTS, STENCIL, WIDTH
from purcell_fast.kernels.rods.layout import centreline_of
from purcell_fast.kernels.rods.stroke import (
    NODE_COLUMNS,
    direct_share_of,
    integrate_stroke,
    mark_needed,
    read_table,
    solve_coarse_nodes,
)
from purcell_fast.kernels.rods.table import (
    Buffers,
    Sheets,
    interpolate_table,
    new_buffers,
    sheets_of,
    solve_sheet,
)
from purcell_fast.kernels.simd import aligned
from purcell_fast.kernels.workers import share_out, workers_for

# Costs are counted in nodes read from a table. A run's table costs about this many, and so does a solved point.
_TABLE_COST, _POINT_COST = 500, 100
# Longer runs are cut, for threads to share.
_RUN_COST = 2**16
# Threads are woken by the cost in nodes of local drag, which are this much cheaper.
_LOCAL_NODES = 30


class _Job(NamedTuple):
    """Strokes of one slenderness. Run k is strokes[bounds[k] : bounds[k + 1]], which all have one eta."""

    slenderness: float
    drag: float  # the unit of force
    strokes: Column
    bounds: Ints
    samples: Floats
    outline: Floats
    span: int
    # For each run: the points of a sheet that it needs, and what `Sheets.around` gives.
    needed: Bools
    first_sheets: Ints
    weights: Floats
    # For each sheet: its eta, its rows of solved points, and which of them the job has yet to solve.
    etas: Floats
    points: Floats
    wanted: Bools


def _survey_run(job: _Job, run: int, buffers: Buffers, nodes: Floats) -> None:
    mark_needed(job.strokes[job.bounds[run] : job.bounds[run + 1]], job.samples, buffers, job.needed[run])


def _fill_sheet(job: _Job, sheet: int, buffers: Buffers, nodes: Floats) -> None:
    points = job.points[sheet * SHEET_POINTS :]
    solve_sheet(buffers, job.etas[sheet], job.slenderness, job.drag, job.wanted[sheet], points)


def _fill_table(job: _Job, run: int, buffers: Buffers) -> None:
    eta, points = job.strokes["eta"][job.bounds[run]], job.points[job.first_sheets[run] * SHEET_POINTS :]
    interpolate_table(buffers, eta, job.slenderness, job.needed[run], points, job.weights[run])


@entry(allocates=False)
def _from_table(
    strokes: Column, slenderness: float, samples: Floats, outline: Floats, span: int, buffers: Buffers, nodes: Floats
) -> None:
    for i in range(len(strokes)):
        stroke = strokes[i]
        stroke.collides = stroke_collides(outline, stroke.eta, slenderness, stroke.eps, stroke.aspect)
        too_coarse = read_table(buffers, samples, stroke, nodes)
        integrate_stroke(stroke, samples, span, nodes)
        # Rods that pass through each other have no true motion to come closer to.
        stroke.direct_share = direct_share_of(stroke) if too_coarse and not stroke.collides else 0.0


@entry(allocates=False)
def _with_direct_solves(
    strokes: Column, slenderness: float, drag: float, samples: Floats, span: int, buffers: Buffers, nodes: Floats
) -> None:
    """Apart from `_from_table`, since only strokes near contact need to wait for it to compile."""
    body = centreline_of(strokes[0].eta, slenderness)
    couple_links_to_themselves(buffers.work, body)
    for i in range(len(strokes)):
        stroke = strokes[i]
        if stroke.direct_share > 0:
            read_table(buffers, samples, stroke, nodes)
            solve_coarse_nodes(buffers, body, drag, samples, stroke, nodes)
            integrate_stroke(stroke, samples, span, nodes)


def _integrate_run(job: _Job, run: int, buffers: Buffers, nodes: Floats) -> None:
    strokes = job.strokes[job.bounds[run] : job.bounds[run + 1]]
    _fill_table(job, run, buffers)
    _from_table(strokes, job.slenderness, job.samples, job.outline, job.span, buffers, nodes)
    if strokes["direct_share"].max() > 0:
        _with_direct_solves(strokes, job.slenderness, job.drag, job.samples, job.span, buffers, nodes)


def _run_stage(job: _Job, stage: Callable[[_Job, int, Buffers, Floats], None], costs: Ints, longest: int) -> None:
    tasks = np.flatnonzero(costs).tolist()
    workers = workers_for(_LOCAL_NODES * int(costs.sum()), len(tasks))
    own = [(new_buffers(), np.empty((longest, NODE_COLUMNS))) for _ in range(workers)]
    share_out(lambda worker, task: stage(job, task, *own[worker]), tasks, workers)


def _job(sheets: Sheets, strokes: Column, firsts: Ints, samples: Floats, outline: Floats, span: int) -> _Job:
    given = (strokes, np.append(firsts, len(strokes)), samples, outline, span)
    for_runs = (np.zeros((len(firsts), SHEET_POINTS), bool), *sheets.around(strokes["eta"][firsts]))
    for_sheets = (sheets.etas, sheets.points, np.zeros_like(sheets.solved))
    return _Job(sheets.slenderness, float(straight_drags(sheets.slenderness)[0]), *given, *for_runs, *for_sheets)


def _solve_needed(job: _Job, sheets: Sheets) -> None:
    for first, needed in zip(job.first_sheets, job.needed, strict=True):
        job.wanted[first : first + STENCIL] |= needed
    job.wanted[sheets.solved] = False
    if job.wanted.any():
        _run_stage(job, _fill_sheet, _POINT_COST * job.wanted.sum(axis=1), 0)
        # Marked only now, so that another thread, or a call after Ctrl-C, never reads half a point.
        sheets.solved[job.wanted] = True


def integrate_strokes(slenderness: float, strokes: Column, samples: Floats, outline: Floats, span: int) -> None:
    """Fill the results of an array of STROKE. Neighbours of one eta share a table."""
    lengths = strokes["end"] - strokes["begin"]
    starts = (np.diff(strokes["eta"], prepend=-1) != 0) | (np.diff(np.cumsum(lengths) // _RUN_COST, prepend=0) > 0)
    firsts, sheets = np.flatnonzero(starts), sheets_of(float(slenderness))
    job = _job(sheets, strokes, firsts, samples, outline, span)
    costs = np.add.reduceat(lengths, firsts) + _TABLE_COST
    _run_stage(job, _survey_run, costs // 8 + 1, 0)
    _solve_needed(job, sheets)
    _run_stage(job, _integrate_run, costs, lengths.max())


def whole_tables(etas: Floats, slenderness: Floats | float) -> Floats:
    """A table of every point for each eta, one under another, for `lattice.look_up`."""
    etas, each = np.broadcast_arrays(np.atleast_1d(etas), slenderness)
    tables, nothing, buffers = aligned(len(etas), POINTS, WIDTH), np.zeros((0, 0)), new_buffers()
    for value in np.unique(each):
        chosen, sheets = np.flatnonzero(each == value), sheets_of(float(value))
        # Each eta is a run of one stroke, which needs every point.
        strokes = np.zeros(len(chosen), STROKE)
        strokes["eta"] = etas[chosen]
        job = _job(sheets, strokes, np.arange(len(chosen)), nothing, nothing, 0)
        job.needed[:] = True
        _solve_needed(job, sheets)
        for run, table in enumerate(chosen):
            _fill_table(job, run, buffers._replace(table=tables[table]))
    return tables.reshape(-1, WIDTH)
