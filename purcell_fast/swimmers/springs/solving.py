"""Find the cycles of many strokes, and find again with more steps those that are too rough."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Bools, Floats, Ints
from purcell_fast.kernels.rods.lattice import POINTS
from purcell_fast.kernels.springs import layout
from purcell_fast.kernels.springs.launch import find_all
from purcell_fast.kernels.springs.layout import Mounting, Scratch, Tableau
from purcell_fast.kernels.springs.tableaus import RADAU, RK4
from purcell_fast.swimmers.springs.accuracy import excess, unseen_errors, unseen_layers
from purcell_fast.swimmers.springs.meshes import sample
from purcell_fast.swimmers.springs.plans import DOUBLINGS, EXPLICIT, Plan, first_plans
from purcell_fast.swimmers.springs.problem import Problem

_MOST_DOUBLINGS = 7
# Of a rough mesh. A step of it takes about 5 kB.
_MOST_STEPS = 2**19
# A branch may only seem to end, on a mesh that is too rough. It must still do so after this many doublings.
_DOUBLINGS_TO_CONFIRM = 2
_TABLES_AT_ONCE = 32


class Solved(NamedTuple):
    """A stroke's cycle in full. It is in the first lane of the first worker's `scratch`."""

    plan: Plan
    method: Tableau
    scratch: Scratch


class Cycles(NamedTuple):
    columns: dict[str, Floats]  # named by `kernels.springs.layout.FIELDS`
    settled: Bools
    last: Solved | None


def _alike(keys: Ints) -> list[Ints]:
    """Group the places of equal keys."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []


def _batches(problem: Problem, block: Floats, strokes: Ints) -> Iterator[tuple[Ints, Floats | None]]:
    """Yield some of the strokes, and the tables of G and W that they need. Local drag needs none."""
    if problem.fluid_axis != "slenderness":
        yield strokes, None
        return
    from purcell_fast.swimmers.springs.tables import tables_of

    bodies, place = np.unique(block[layout.ETA, strokes] + 1j * block[layout.SLENDERNESS, strokes], return_inverse=True)
    block[layout.TABLE_ROW, strokes] = place % _TABLES_AT_ONCE * POINTS
    for batch, members in enumerate(_alike(place // _TABLES_AT_ONCE)):
        yield strokes[members], tables_of(tuple(bodies[batch * _TABLES_AT_ONCE :][:_TABLES_AT_ONCE]))


def _solve(problem: Problem, tables: Floats | None, plan: Plan, block: Floats, strokes: Ints) -> Solved | None:
    timetable, method = problem.timetable, RK4 if plan.explicit else RADAU
    steps = plan.steps(timetable)
    if len(steps.leg) > _MOST_STEPS:
        block[layout.VERDICT, strokes] = np.nan
        return None
    closing = -1.0 if timetable.is_mirrored else 1.0
    mounting = Mounting(problem.sprung.start, problem.sprung.stop, problem.by_torque, closing)
    rough, fine = sample(timetable, steps, method.c), sample(timetable, steps.split(2), method.c)
    block[:, strokes], scratch = find_all(block[: layout.INPUT_ROWS, strokes], tables, mounting, method, rough, fine)
    return Solved(plan, method, scratch)


def _judged(columns: dict[str, Floats], strokes: Ints, layers: Floats, tabulated: bool) -> Floats:
    """Complete the error estimates of strokes that were just solved, and return their `excess`."""
    found = {name: column[strokes] for name, column in columns.items()}
    with np.errstate(all="ignore"):
        for name, unseen in unseen_errors(found, layers[strokes], tabulated).items():
            columns[name][strokes] = found[name] = found[name] + unseen
        return excess(found, tabulated)


def find_cycles(problem: Problem, steps: int | None) -> Cycles:
    """With given `steps` nothing is refined, and a cycle that was found counts as settled however rough it is."""
    block = np.zeros((layout.ALL_ROWS, len(problem.values["eta"])))
    columns = dict(zip(layout.FIELDS, block, strict=True))
    for name, values in problem.values.items():
        columns[name][:] = values
    layers = unseen_layers(problem)
    plans, settled, last = first_plans(problem, steps), np.zeros(block.shape[1], bool), None
    sought = np.flatnonzero(~np.any(list(problem.hopeless.values()), axis=0))
    for strokes, tables in _batches(problem, block, sought):
        while len(strokes):
            explicit, counts, depths, doublings = plans[:, strokes]
            for members in _alike(((counts * 64 + depths) * 16 + doublings) * 2 + explicit):
                plan = Plan(*plans[:, strokes[members[0]]].tolist())
                last = _solve(problem, tables, plan, block, strokes[members])
            verdicts = block[layout.VERDICT, strokes]
            over = np.where(verdicts == layout.FOUND, _judged(columns, strokes, layers, tables is not None), np.nan)
            settled[strokes] = over <= (1 if steps is None else np.finfo(float).max)
            # A doubling divides the estimates by about 16 or 32.
            more = np.where(np.isfinite(over), np.log2(np.clip(over, 2, 2**12)) / 4.5, _DOUBLINGS_TO_CONFIRM)
            plans[DOUBLINGS, strokes] += np.ceil(more).astype(np.int64)
            plans[EXPLICIT, strokes[~np.isfinite(over)]] = False
            ended = (verdicts == layout.BRANCH_ENDS) & (doublings >= _DOUBLINGS_TO_CONFIRM) & (explicit == 0)
            spent = ended | np.isnan(verdicts) | (plans[DOUBLINGS, strokes] > _MOST_DOUBLINGS)
            strokes = strokes[~settled[strokes] & ~spent & (steps is None)]
    return Cycles(columns, settled, last)
