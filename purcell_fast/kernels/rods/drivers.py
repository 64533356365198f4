"""What Python calls: shapes solved directly, and a job of strokes on one thread or in a prange over several."""

from typing import NamedTuple

from numba import prange

from purcell_fast.arrays import Bools, Column, Floats, Ints
from purcell_fast.kernels.jit import entry, formula
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.rods.contact import stroke_collides
from purcell_fast.kernels.rods.coupling import couple_links_to_themselves
from purcell_fast.kernels.rods.lattice import REACH, SHEET_POINTS
from purcell_fast.kernels.rods.layout import ANSWER, ANSWER_TERMS, body_of
from purcell_fast.kernels.rods.motion import read_table, solve_doubtful_nodes, visit_cells
from purcell_fast.kernels.rods.solve import solve
from purcell_fast.kernels.rods.stroke import integrate_stroke, urgency_of
from purcell_fast.kernels.rods.table import Bench, blend_table, mark_needed, solve_sheet
from purcell_fast.kernels.simd import load, peek
from purcell_fast.kernels.tickets import draw

# A job's stages, in order. A task of SOLVE is a sheet, and one of the others a run.
SURVEY, SOLVE, INTEGRATE = range(3)


class Job(NamedTuple):
    """Strokes of one slenderness. Run k is strokes[bounds[k] : bounds[k + 1]], which all have one eta."""

    slenderness: float
    drag: float  # the unit of force
    strokes: Column
    bounds: Ints
    samples: Floats
    outline: Floats
    span: int
    # For each run, what `Sheets.around` gives.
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


@formula
def _integrate_run(job: Job, run: int, bench: Bench, nodes: Floats) -> None:
    body, fresh = body_of(job.strokes[job.bounds[run]].eta, job.slenderness), True
    blend_table(bench, body, job.points, job.first_sheets[run] * SHEET_POINTS, job.weights[run])
    for i in range(job.bounds[run], job.bounds[run + 1]):
        stroke = job.strokes[i]
        stroke.collides = stroke_collides(job.outline, stroke.eta, job.slenderness, stroke.eps, stroke.aspect)
        doubtful = read_table(bench, job.samples, stroke, nodes)
        integrate_stroke(stroke, job.samples, job.span, nodes)
        # Rods that pass through each other have no true motion to come closer to.
        if doubtful and not stroke.collides and urgency_of(stroke) > 0:
            if fresh:
                couple_links_to_themselves(bench.work, body)
                fresh = False
            solve_doubtful_nodes(bench, body, job.drag, job.samples, stroke, nodes, urgency_of(stroke))
            integrate_stroke(stroke, job.samples, job.span, nodes)


@entry()
def take_share(job: Job, stage: int, bench: Bench, nodes: Floats, turn: Ints, stop: int) -> None:
    """Draw the stage's tasks from `turn` until they reach `stop`."""
    for _ in range(stop):
        task = draw(turn)
        if task >= stop:
            break
        if stage == SOLVE:
            body = body_of(job.etas[task], job.slenderness)
            solve_sheet(bench, body, job.drag, job.wanted[task], job.points, task * SHEET_POINTS)
            continue
        for i in range(job.bounds[task], job.bounds[task + 1]):
            visit_cells(bench, job.samples, job.strokes[i])
        mark_needed(bench)
        if stage == INTEGRATE:
            _integrate_run(job, task, bench, nodes)
            continue
        # Threads may meet here, but all write the same.
        for point in range(SHEET_POINTS):
            if bench.needed[point]:
                for k in range(REACH):
                    job.wanted[job.first_sheets[task] + k, point] = True


@entry(parallel=True)
def share_out(job: Job, stage: int, benches: Bench, nodes: Floats, turn: Ints, stop: int) -> None:
    slenderness, drag, strokes, bounds, samples, outline, span, first_sheets, weights, etas, points, wanted = job
    work, table, scratch, visited, needed, queue = benches
    for k in prange(len(nodes)):
        # Numba cannot pass a tuple of arrays into a prange, so they go in one by one.
        own = Job(
            slenderness, drag, strokes, bounds, samples, outline, span, first_sheets, weights, etas, points, wanted
        )
        take_share(
            own, stage, Bench(work[k], table[k], scratch[k], visited[k], needed[k], queue[k]), nodes[k], turn, stop
        )
