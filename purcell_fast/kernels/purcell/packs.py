"""Copy strokes from a block into the lanes of a pack, and their results back."""

from purcell_fast.arrays import Floats, Ints
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.purcell.layout import ALL_ROWS, INPUT_ROWS
from purcell_fast.kernels.simd import load, store


@formula
def _side_by_side(order: Ints, first: int, stop: int) -> bool:
    """Whether a whole pack's strokes are neighbours in the block. `order` rises within a run."""
    return first + LANES <= stop and order[first + LANES - 1] - order[first] == LANES - 1


@routine
def gather(block: Floats, order: Ints, first: int, stop: int, pack: Floats) -> None:
    if _side_by_side(order, first, stop):
        for row in range(INPUT_ROWS):
            store(pack, row, 0, load(block, row, order[first]))
        return
    # Spare lanes repeat the last stroke, so every stroke takes the same instructions.
    for lane in range(LANES):
        stroke = order[first + lane if first + lane < stop else stop - 1]
        for row in range(INPUT_ROWS):
            pack[row, lane] = block[row, stroke]


@routine
def scatter(block: Floats, order: Ints, first: int, stop: int, pack: Floats) -> None:
    if _side_by_side(order, first, stop):
        for row in range(INPUT_ROWS, ALL_ROWS):
            store(block, row, order[first], load(pack, row, 0))
        return
    for lane in range(LANES if first + LANES < stop else stop - first):
        stroke = order[first + lane]
        for row in range(INPUT_ROWS, ALL_ROWS):
            block[row, stroke] = pack[row, lane]
