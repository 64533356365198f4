"""Share packs of strokes, or the steps of a recording, among threads."""

import numpy as np
from numba import prange

from purcell_fast.arrays import Advance, Bools, Floats, Ints
from purcell_fast.kernels.chain import wave
from purcell_fast.kernels.chain.collisions import LINK_ROWS, contact_along
from purcell_fast.kernels.chain.layout import FOUND, SUMMED, Chain, Rules, Waves
from purcell_fast.kernels.chain.replay import LINK_COLUMNS, TERMS, TILE, replay_steps
from purcell_fast.kernels.chain.stroke import integrate_pack
from purcell_fast.kernels.jit import entry, routine
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.simd import aligned, fetch_and_add, store
from purcell_fast.kernels.workers import in_parallel, is_warmed_up, share_out, workers_for

# Links × nodes × strokes in one call. Python sees Ctrl-C only between calls, and this many take a tenth of a second.
_CALL_WORK = 4 * 10**7
# The same for a recording, whose threads take turns at such tasks: a few milliseconds.
_TASK_WORK = 5 * 10**5
# The waves that a thread takes at once.
_DRAW = 16 * LANES


@routine
def _gather(strokes: Floats, first: int, pack: Floats) -> None:
    for lane in range(LANES):
        # Spare lanes repeat the last stroke.
        stroke = min(first + lane, len(strokes) - 1)
        for row in range(strokes.shape[1]):
            pack[row, lane] = strokes[stroke, row]


@entry(allocates=False)
def integrate_share(
    worker: int | np.int64, strokes: Floats, samples: Floats, chain: Chain, found: Floats, packs: Floats, ticket: Ints
) -> None:
    """Integrate packs until none is left. `ticket` holds the number of the next one, and `packs` is scratch space."""
    first = LANES * fetch_and_add(ticket)
    while first < len(strokes):
        _gather(strokes, first, packs[worker])
        integrate_pack(packs[worker], samples, chain, found, first)
        first = LANES * fetch_and_add(ticket)


@entry(parallel=True)
def integrate_in_parallel(
    strokes: Floats, samples: Floats, chain: Chain, found: Floats, packs: Floats, ticket: Ints
) -> None:
    for worker in prange(len(packs)):
        integrate_share(np.int64(worker), strokes, samples, chain, found, packs, ticket)


@entry(allocates=False)
def sum_share(
    worker: int | np.int64,
    waves: Waves,
    rules: Rules,
    found: Floats,
    inputs: Floats,
    links: Floats,
    nodes: Floats,
    ticket: Ints,
) -> None:
    """As `integrate_share`. Each draw is of several packs, since two cores fight over neighbouring cache lines."""
    drawn = _DRAW * fetch_and_add(ticket)
    while drawn < len(waves.kinds):
        for first in range(drawn, min(drawn + _DRAW, len(waves.kinds)), LANES):
            wave.sum_pack(waves, rules, found, first, inputs[worker], links[worker], nodes[worker])
        drawn = _DRAW * fetch_and_add(ticket)


@entry(parallel=True)
def sum_in_parallel(
    waves: Waves, rules: Rules, found: Floats, inputs: Floats, links: Floats, nodes: Floats, ticket: Ints
) -> None:
    for worker in prange(len(inputs)):
        sum_share(np.int64(worker), waves, rules, found, inputs, links, nodes, ticket)


@entry(allocates=False)
def _find_contacts(
    strokes: Floats, outline: Floats, chain: Chain, contacts: Floats, pack: Floats, links: Floats
) -> None:
    for first in range(0, len(strokes), LANES):
        _gather(strokes, first, pack)
        store(contacts, 0, first, contact_along(pack, outline, chain, links))


def _in_whole_packs(count: int) -> int:
    return -(-count // LANES) * LANES


def integrate_strokes(strokes: Floats, samples: Floats, chain: Chain) -> Floats:
    """Return the rows FOUND for these strokes. The arrays are described in `layout`."""
    each, pieces = chain.links * len(samples), []
    workers = workers_for(each * len(strokes), len(strokes) // LANES + 1) if is_warmed_up(each * len(strokes)) else 1
    packs, size = aligned(workers, strokes.shape[1] + 2, LANES), workers * _in_whole_packs(_CALL_WORK // each + 1)
    for first in range(0, len(strokes), size):
        some = strokes[first : first + size]
        found = aligned(len(FOUND), _in_whole_packs(len(some)))
        job = (some, samples, chain, found, packs, np.zeros(1, np.int64))
        if workers == 1:
            integrate_share(0, *job)
        else:
            in_parallel(integrate_in_parallel, integrate_share, job, workers)
        pieces.append(found[:, : len(some)])
    return np.hstack(pieces)


def sum_waves(waves: Waves, rules: Rules) -> Floats:
    """Return the rows SUMMED for these strokes."""
    count, links = len(waves.kinds), waves.lengths.shape[1]
    work = 2 * count * links * int(rules.counts[0])
    workers = workers_for(work, count // _DRAW + 1) if is_warmed_up(work) else 1
    # Spare rows keep the workers' inputs far apart, or each core would fetch ahead into what the other writes.
    inputs = np.full((workers, 16 * wave.INPUT_ROWS, LANES), np.nan)
    found = aligned(len(SUMMED), _in_whole_packs(count))
    scratch = aligned(workers, links, wave.LINK_COLUMNS), aligned(workers, rules.counts[-1], wave.NODE_COLUMNS)
    job = (waves, rules, found, inputs, *scratch, np.zeros(1, np.int64))
    if workers == 1:
        sum_share(0, *job)
    else:
        in_parallel(sum_in_parallel, sum_share, job, workers)
    return found[:, :count]


def find_collisions(strokes: Floats, outline: Floats, chain: Chain) -> Bools:
    """Whether each stroke collides. `outline` is laid out as samples are."""
    each, contacts = chain.links * len(outline), aligned(1, _in_whole_packs(len(strokes)))
    size = _in_whole_packs(_CALL_WORK // (chain.links * each) + 1)

    def find(worker: int, first: int) -> None:
        scratch = aligned(strokes.shape[1], LANES), aligned(LINK_ROWS * (chain.links + 1), LANES)
        _find_contacts(strokes[first : first + size], outline, chain, contacts[0, first:][None], *scratch)

    firsts = range(0, len(strokes), size)
    share_out(find, firsts, workers_for(each * len(strokes), len(firsts)))
    return np.asarray(contacts[0, : len(strokes)] >= 0)


def replay_windows(
    angles: Floats, paces: Floats, window_of: Ints, lengths: Floats, payload: float, ratios: Floats, advance: Advance
) -> Floats:
    """Return x, y and θ at each window's end, shape (windows, 3, ratios). The arrays are described in `replay`."""
    packed = np.pad(ratios, (0, -len(ratios) % LANES), "edge")[None]
    poses, each = aligned(3 * (window_of.max() + 1), packed.size), 2 * (len(lengths) + packed.size)
    # A window's steps follow from one another, so a task takes whole windows.
    starts = np.flatnonzero(np.diff(window_of, prepend=-2))
    edges = [*starts[np.diff(starts // (_TASK_WORK // each + 1), prepend=-1) > 0].tolist(), len(window_of)]

    def replay(worker: int, task: int) -> None:
        steps, links = (edges[task], edges[task + 1]), len(lengths)
        scratch = aligned(links, TILE + LANES), aligned(links, LINK_COLUMNS), aligned(2 * TERMS, TILE)
        replay_steps(angles, paces, window_of, lengths, payload, packed, steps, *scratch, poses)
        advance(int(np.count_nonzero(window_of[slice(*steps)] >= 0)))

    share_out(replay, range(len(edges) - 1), workers_for(each * len(window_of), len(edges) - 1))
    return poses.reshape(-1, 3, packed.size)[..., : len(ratios)]
