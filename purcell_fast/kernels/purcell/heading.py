"""The mean heading of strokes. Few callers need it, so it is a kernel of its own, which the others need not compile."""

from purcell_fast.arrays import Column, Floats, Ints
from purcell_fast.kernels.heading import PathSums, extended, heading_of_span
from purcell_fast.kernels.jit import entry, routine
from purcell_fast.kernels.layout import DU, DW, LANES, PIECE_NODES, W
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.purcell.layout import ASPECT, DRAG_RATIO, EPS, ETA, HEADING, Run
from purcell_fast.kernels.purcell.packs import gather
from purcell_fast.kernels.purcell.stroke import motion_at
from purcell_fast.kernels.resistance import link_terms
from purcell_fast.kernels.simd import load, peek, splat, sqrt, store


@routine
def _heading_of(pack: Floats, samples: Floats, run: Run, span: int) -> Pack:
    eps, aspect, eta = load(pack, EPS, 0), load(pack, ASPECT, 0), load(pack, ETA, 0)
    links = link_terms(eta, load(pack, DRAG_RATIO, 0))
    theta = start = middle = splat(0.0)
    sums, first = PathSums(theta, theta, theta), run.begin
    while first < run.end:
        last = first + int(peek(samples, PIECE_NODES, first)) - 1
        for n in range(first, last + 1):
            omega = motion_at(links, eps, aspect, samples, n, None, 0, run)[2]
            if (n - first) % 2:
                middle = omega
                continue
            # Simpson's rule gives θ at the end of each step, and then the sums over each pair of steps.
            if n > first:
                theta = theta + (start + 4.0 * middle + omega) * (1 / 6)
            start, weight = omega, 4.0 if (n - first) % 4 else 2.0 if first < n < last else 1.0
            du, dw = peek(samples, DU, n), aspect * peek(samples, DW, n)
            sums = extended(sums, weight * sqrt(dw * dw + du * du), theta, eps * aspect * peek(samples, W, n))
        first = last + 1
    return heading_of_span(sums, theta, eta, span)


@entry(allocates=False)
def find_headings(block: Floats, order: Ints, runs: Column, samples: Floats, span: int, pack: Floats) -> None:
    """Fill the HEADING in `block` for the strokes of these runs. `pack` is scratch space."""
    for number in range(len(runs)):
        run = runs[number]
        for first in range(run.first, run.first + run.count, LANES):
            gather(block, order, first, run.first + run.count, pack)
            store(pack, HEADING, 0, _heading_of(pack, samples, run, span))
            for lane in range(min(LANES, run.first + run.count - first)):
                block[HEADING, order[first + lane]] = pack[HEADING, lane]
