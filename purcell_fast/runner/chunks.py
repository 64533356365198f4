"""Turn chunks into parts on this machine."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa

from purcell_fast.runner.tally import Tally, tally_rows
from purcell_fast.store import parts
from purcell_fast.store.plan import Plan
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.rows import compute_rows, stretches

Report = Callable[[int, Tally], None]

# One writes while the other waits for the disk to sync.
_WRITERS = 2


def chunk_table(plan: Plan, rows: range, strokes: Block) -> pa.Table:
    codes = np.empty(len(rows), np.int32)
    for gait, part in stretches(plan.sweep, rows):
        codes[part] = gait
    return parts.to_arrow([gait.name for gait in plan.sweep.gaits], codes, strokes, plan.model.nullable)


def compute_chunk(plan: Plan, number: int, spare: Block | None = None) -> Block:
    rows = plan.chunk(number)
    strokes = spare if spare and spare.count == len(rows) else Block(plan.model.columns, len(rows))
    compute_rows(plan.solver, plan.sweep, rows, strokes)
    return strokes


def store_chunk(plan: Plan, number: int, strokes: Block, folder: Path) -> Tally:
    parts.write_part(plan, number, chunk_table(plan, plan.chunk(number), strokes), folder)
    return tally_rows(plan, plan.chunk(number), strokes)


def run_here(plan: Plan, numbers: Iterable[int], folder: Path, report: Report) -> None:
    """Compute each chunk while earlier ones are written, in a fixed number of buffers."""
    pending: deque[tuple[int, Block, Future[Tally]]] = deque()

    def finish_oldest() -> Block:
        number, strokes, writing = pending.popleft()
        report(number, writing.result())
        return strokes

    with ThreadPoolExecutor(_WRITERS) as writers:
        for number in numbers:
            spare = finish_oldest() if len(pending) > _WRITERS or (pending and pending[0][2].done()) else None
            strokes = compute_chunk(plan, number, spare)
            pending.append((number, strokes, writers.submit(store_chunk, plan, number, strokes, folder)))
        while pending:
            finish_oldest()
