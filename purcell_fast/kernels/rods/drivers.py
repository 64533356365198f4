"""What Python calls: shapes solved directly, and a job of strokes on one thread or in a prange over several.

A job has three stages: `survey_run` for each run, `fill_sheet` for each sheet, and `integrate_run` for each run.
"""

from typing import NamedTuple

from numba import prange

from purcell_fast.arrays import Bools, Column, Floats, Ints
from purcell_fast.kernels.jit import entry
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.rods.contact import stroke_collides
from purcell_fast.kernels.rods.coupling import couple_links_to_themselves
from purcell_fast.kernels.rods.indirect import Address, call_at
from purcell_fast.kernels.rods.lattice import REACH, SHEET_POINTS
from purcell_fast.kernels.rods.layout import ANSWER, ANSWER_TERMS, body_of
from purcell_fast.kernels.rods.motion import read_table, solve_doubtful_nodes, visit_cells
from purcell_fast.kernels.rods.solve import solve
from purcell_fast.kernels.rods.stroke import integrate_stroke, urgency_of
from purcell_fast.kernels.rods.table import Bench, blend_table, mark_needed, solve_sheet
from purcell_fast.kernels.simd import load, peek
from purcell_fast.kernels.tickets import draw


class Job(NamedTuple):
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


@entry()
def answer_shapes(shapes: Floats, answers: Floats, work: Floats) -> None:
    """The rows of `shapes` are slenderness, eta, φ1 and φ2, with LANES spare columns. W is for viscosity 1."""
    first, fresh = 0, True
    while first < len(answers):
        # A pack holds the shapes of one body.
        slenderness, eta, lanes = shapes[0, first], shapes[1, first], 0
        while lanes < LANES and shapes[0, first + lanes] == slenderness and shapes[1, first + lanes] == eta:
            lanes += 1
        body = body_of(eta, slenderness)
        if fresh:
            couple_links_to_themselves(work, body)
        solve(work, body, load(shapes, 2, first), load(shapes, 3, first), 1.0)
        for lane in range(min(lanes, len(answers) - first)):
            for term in range(ANSWER_TERMS):
                answers[first + lane, term] = peek(work, 0, (ANSWER + term) * LANES + lane)
        first += lanes
        fresh = shapes[0, first] != slenderness or shapes[1, first] != eta


@entry()
def mark_collisions(bodies: Floats, outline: Floats, collides: Bools) -> None:
    """The rows of `bodies` are eta, slenderness, eps and aspect."""
    for i in range(len(collides)):
        collides[i] = stroke_collides(outline, bodies[0, i], bodies[1, i], bodies[2, i], bodies[3, i])


@entry()
def survey_run(job: Job, run: int, bench: Bench, nodes: Floats) -> None:
    for i in range(job.bounds[run], job.bounds[run + 1]):
        visit_cells(bench, job.samples, job.strokes[i])
    mark_needed(bench.visited, job.needed[run])
    for point in range(SHEET_POINTS):
        if job.needed[run, point]:
            # Threads may meet here, but all write the same.
            for k in range(REACH):
                job.wanted[job.first_sheets[run] + k, point] = True


@entry()
def fill_sheet(job: Job, sheet: int, bench: Bench, nodes: Floats) -> None:
    body = body_of(job.etas[sheet], job.slenderness)
    solve_sheet(bench, body, job.drag, job.wanted[sheet], job.points, sheet * SHEET_POINTS)


@entry()
def integrate_run(job: Job, run: int, bench: Bench, nodes: Floats) -> None:
    body, fresh = body_of(job.strokes[job.bounds[run]].eta, job.slenderness), True
    blend_table(bench, body, job.needed[run], job.points, job.first_sheets[run] * SHEET_POINTS, job.weights[run])
    for i in range(job.bounds[run], job.bounds[run + 1]):
        stroke = job.strokes[i]
        stroke.collides = stroke_collides(job.outline, stroke.eta, job.slenderness, stroke.eps, stroke.aspect)
        doubtful = read_table(bench, job.samples, stroke, nodes)
        integrate_stroke(stroke, job.samples, job.span, nodes)
        # Rods that pass through each other have no true motion to come closer to.
        urgency = urgency_of(stroke) if doubtful and not stroke.collides else 0.0
        if urgency > 0:
            if fresh:
                couple_links_to_themselves(bench.work, body)
                fresh = False
            solve_doubtful_nodes(bench, body, job.drag, job.samples, stroke, nodes, urgency)
            integrate_stroke(stroke, job.samples, job.span, nodes)


@entry(parallel=True)
def share_out(stage: Address, job: Job, benches: Bench, nodes: Floats, turn: Ints, stop: int) -> None:
    """Each worker draws the stage's tasks from `turn`, until they reach `stop`."""
    # Numba cannot pass a tuple of arrays into a prange, so they go in one by one.
    slenderness, drag, strokes, bounds, samples, outline, span, needed, firsts, weights, etas, points, wanted = job
    work, table, scratch, visited, queue = benches
    for k in prange(len(nodes)):
        own = Job(
            slenderness, drag, strokes, bounds, samples, outline, span, needed, firsts, weights, etas, points, wanted
        )
        bench = Bench(work[k], table[k], scratch[k], visited[k], queue[k])
        for _ in range(stop):
            task = draw(turn)
            if task >= stop:
                break
            call_at(stage, (own, task, bench, nodes[k]))
