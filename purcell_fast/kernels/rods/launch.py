"""Start the kernels for strokes of rods, and build whole tables for other kernels."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from purcell_fast.arrays import Column, Floats, Ints
from purcell_fast.kernels.launch import parallel_lock, workers_for
from purcell_fast.kernels.rods.direct import straight_drags
from purcell_fast.kernels.rods.drivers import Job, fill_sheet, integrate_run, share_out, survey_run
from purcell_fast.kernels.rods.indirect import address_of
from purcell_fast.kernels.rods.lattice import IMAGE_ROWS, IMAGE_SIGNS, IMAGE_TERMS, POINTS, REACH, SHEET_POINTS, WIDTH
from purcell_fast.kernels.rods.layout import TERMS, aligned, body_of
from purcell_fast.kernels.rods.motion import NODE_COLUMNS
from purcell_fast.kernels.rods.records import STROKE
from purcell_fast.kernels.rods.sheets import Sheets, scales, sheets_of
from purcell_fast.kernels.rods.table import Bench, benches

# Costs are counted in nodes read from a table. A run's table costs about this many, and so does a solved point.
_TABLE_COST, _POINT_COST = 500, 100
# Longer runs are cut, for threads to share.
_RUN_COST = 2**16
# Python sees Ctrl-C only between calls, and this much takes about a tenth of a second.
_CALL_COST = 2**20
# Threads are woken by the cost in nodes of local drag, which are this much cheaper.
_LOCAL_NODES = 30
# With fewer tasks, such as the six sheets of a single stroke, loading the threads' code would cost more than it saves.
_FEWEST_SHARED = REACH + 1


def _run_stage(job: Job, stage: Callable[[Job, int, Bench, Floats], None], costs: Ints, longest: int) -> None:
    before = np.cumsum(costs) - costs
    tasks = np.flatnonzero(costs)
    workers = workers_for(_LOCAL_NODES * int(costs.sum()), len(tasks) if len(tasks) >= _FEWEST_SHARED else 1)
    # The spare rows keep two workers from writing to one cache line.
    space, nodes = benches(workers), np.empty((workers, longest + 2, NODE_COLUMNS))
    bench = Bench(*(part[0] for part in space))
    if workers == 1:
        for task in tasks.tolist():
            stage(job, task, bench, nodes[0])
        return
    address, done = address_of(stage, (job, 0, bench, nodes[0])), 0
    while done < len(costs):
        stop = int(np.searchsorted(before, before[done] + workers * _CALL_COST))
        stop = min(max(stop, done + workers), len(costs))
        with parallel_lock:
            share_out(address, job, space, nodes, np.array([done]), stop)
        done = stop


@lru_cache(maxsize=16)
def _unit_of_force(slenderness: float) -> float:
    return float(straight_drags(slenderness)[0])


def _job(
    sheets: Sheets, etas: Floats, strokes: Column, bounds: Ints, samples: Floats, outline: Floats, span: int
) -> Job:
    fluid, lattice = (sheets.slenderness, _unit_of_force(sheets.slenderness)), (sheets.etas, sheets.points)
    return Job(
        *fluid,
        strokes,
        bounds,
        samples,
        outline,
        span,
        np.zeros((len(etas), SHEET_POINTS), bool),
        *sheets.around(etas),
        *lattice,
        np.zeros_like(sheets.solved),
    )


def _solve_wanted(job: Job, sheets: Sheets) -> None:
    job.wanted[sheets.solved] = False
    if job.wanted.any():
        _run_stage(job, fill_sheet, _POINT_COST * job.wanted.sum(axis=1), 0)
        # Marked only now, so that another thread, or a call after Ctrl-C, never reads half a point.
        sheets.solved[job.wanted] = True


def integrate_strokes(slenderness: float, strokes: Column, samples: Floats, outline: Floats, span: int) -> None:
    """Fill the results of an array of `records.STROKE`. Neighbours of one eta share a table."""
    lengths = strokes["end"] - strokes["begin"]
    starts = (np.diff(strokes["eta"], prepend=-1) != 0) | (np.diff(np.cumsum(lengths) // _RUN_COST, prepend=0) > 0)
    firsts, sheets = np.flatnonzero(starts), sheets_of(float(slenderness))
    job = _job(sheets, strokes["eta"][firsts], strokes, np.append(firsts, len(strokes)), samples, outline, span)
    costs = np.add.reduceat(lengths, firsts) + _TABLE_COST
    _run_stage(job, survey_run, costs // 8 + 1, 0)
    _solve_wanted(job, sheets)
    _run_stage(job, integrate_run, costs, lengths.max())


def whole_tables(etas: Floats, slenderness: Floats | float) -> Floats:
    """A table of every point for each eta, one under another, for `lattice.look_up`."""
    etas, each = np.broadcast_arrays(np.atleast_1d(etas), slenderness)
    tables, nothing = aligned(len(etas), POINTS, WIDTH), np.zeros((0, 0))
    for value in np.unique(each):
        chosen, sheets = np.flatnonzero(each == value), sheets_of(float(value))
        job = _job(sheets, etas[chosen], np.zeros(0, STROKE), np.zeros(0, np.int64), nothing, nothing, 0)
        job.wanted[job.first_sheets[:, None] + np.arange(REACH)] = True
        _solve_wanted(job, sheets)
        points = sheets.points.reshape(-1, SHEET_POINTS, WIDTH)
        for k, first, weights in zip(chosen, job.first_sheets, job.weights[:, 0], strict=True):
            blended = np.einsum("k,kpt->pt", weights, points[first : first + REACH])[:, :TERMS]
            blended *= np.repeat(scales(body_of(etas[k], value)), (6, 3))
            for rows, signs, terms in zip(IMAGE_ROWS, IMAGE_SIGNS, IMAGE_TERMS, strict=True):
                tables[k, rows, :TERMS] = signs[:TERMS] * blended[:, terms[:TERMS]]
    return tables.reshape(-1, WIDTH)
