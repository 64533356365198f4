"""Turn chunks into parts on this machine."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa

from purcell_fast.engine import parts
from purcell_fast.engine.description import Sweep
from purcell_fast.engine.objectives import Columns
from purcell_fast.engine.rows import compute_rows, stretches
from purcell_fast.engine.strokes import Strokes
from purcell_fast.engine.tally import Tally

Report = Callable[[int, Tally], None]

# One writes while the other waits for the disk to sync.
_WRITERS = 2


def tally_chunk(sweep: Sweep, number: int, column: Columns) -> Tally:
    rows, tally = sweep.chunk(number), Tally()
    tally.count_rough(column)
    for gait, part in stretches(sweep, rows):
        tally.seek_best(column, gait, part, rows.start + part.start)
    return tally


def chunk_table(sweep: Sweep, rows: range, strokes: Strokes) -> pa.Table:
    codes = np.empty(len(rows), np.int32)
    for gait, part in stretches(sweep, rows):
        codes[part] = gait
    return parts.to_arrow([gait.name for gait in sweep.gaits], codes, strokes)


def compute_chunk(sweep: Sweep, number: int, spare: Strokes | None = None) -> Strokes:
    rows = sweep.chunk(number)
    strokes = spare if spare and len(spare.collides) == len(rows) else Strokes.empty(len(rows))
    compute_rows(sweep, rows, strokes)
    return strokes


def store_chunk(sweep: Sweep, number: int, strokes: Strokes, folder: Path) -> Tally:
    parts.write_part(sweep, number, chunk_table(sweep, sweep.chunk(number), strokes), folder)
    return tally_chunk(sweep, number, strokes.column)


def run_here(sweep: Sweep, numbers: Iterable[int], folder: Path, report: Report) -> None:
    """Compute each chunk while earlier ones are written, in a fixed number of buffers."""
    pending: deque[tuple[int, Strokes, Future[Tally]]] = deque()

    def finish_oldest() -> Strokes:
        number, strokes, writing = pending.popleft()
        report(number, writing.result())
        return strokes

    with ThreadPoolExecutor(_WRITERS) as writers:
        for number in numbers:
            spare = finish_oldest() if len(pending) > _WRITERS or (pending and pending[0][2].done()) else None
            strokes = compute_chunk(sweep, number, spare)
            pending.append((number, strokes, writers.submit(store_chunk, sweep, number, strokes, folder)))
        while pending:
            finish_oldest()
