"""Place RK4's steps along a curve, so that they end on its corners and crowd where √power has a kink."""

from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Floats, Ints
from purcell_fast.gaits.curves import Curve
from purcell_fast.spans import HALF_CYCLE, QUARTER_FROM_S, QUARTER_FROM_U, REPEATS

# Steps on a curved piece shrink by this fraction toward its ends, where √power has its near-kinks.
_CROWDING = 0.5
_CROWDING_NEAR_STALLS = 0.9
# Points a cycle at which collisions are sought, besides the corners and extremes.
_OUTLINE_POINTS = 1024


class Nodes(NamedTuple):
    """Where RK4 evaluates a curve. Neighbouring pieces each have a node at the knot between them."""

    t: Floats
    dt: Floats  # the rate of t, for a step of length 1
    inside: Floats  # the middle of the node's piece
    piece_nodes: Ints


def members(sizes: Ints) -> tuple[Ints, Ints]:
    """For groups of these sizes laid end to end, return each member's group and its place within it."""
    group = np.repeat(np.arange(len(sizes)), sizes)
    return group, np.arange(len(group)) - (np.cumsum(sizes) - sizes)[group]


def step_pairs(curve: Curve, span: int, steps: int, exact: bool) -> Ints:
    """Share `steps` a cycle among the pieces, in pairs so that every other node gives the error estimate.

    With `exact` the total is the nearest possible at or above `steps`; otherwise each piece rounds up.
    """
    widths = np.diff(curve.knots_of(span))
    total = -(-steps // (2 * REPEATS[span]))
    fair = total * widths / widths.sum()
    # A curved piece may bend sharply however short it is.
    floor = total / (2 * len(widths)) if curve.harmonic else 0
    if not exact:
        return np.asarray(np.ceil(np.maximum(fair, floor) * (1 - 1e-9)).astype(np.int64))
    if span == HALF_CYCLE:
        # This span ends on no mirror line, so it may cut off a sliver of a piece.
        fair = np.maximum(fair, floor)
    spare = max(total - len(widths), 0)
    wanted = np.cumsum(np.maximum(fair - 1, 1e-9))
    return np.asarray(1 + np.diff(np.rint(spare * wanted / wanted[-1]), prepend=0).astype(np.int64))


def steps_taken(curve: Curve, span: int, steps: int, exact: bool) -> int:
    """In a whole cycle, once they are rounded up to fit the pieces."""
    return 2 * REPEATS[span] * int(step_pairs(curve, span, steps, exact).sum())


def outline_times(curve: Curve, span: int, *more: Floats) -> Floats:
    """The moments of a span at which collisions are sought: even ones, each joint's extremes, and any `more`."""
    even = np.linspace(0, curve.duration, int(_OUTLINE_POINTS * max(curve.harmonic, 1)) + 1)
    t = np.concatenate([even, curve.extremes(np.eye(curve.joints)), *more])
    return np.asarray(t[t <= curve.duration / REPEATS[span] * (1 + 1e-9)])


def place_nodes(curve: Curve, span: int, pairs: Ints, crowded: bool = True) -> Nodes:
    knots = curve.knots_of(span)
    counts = 4 * pairs + 1
    piece, within = members(counts)
    along = within / (4 * pairs[piece])
    slope = np.ones_like(along)
    if curve.harmonic and crowded:
        # A phase of 0 or 2π crowds the nodes. A quarter's end on a Z has no kink, and gets π.
        first, last = np.zeros(len(pairs)), np.full(len(pairs), 2 * np.pi)
        if span == QUARTER_FROM_U:
            last[-1] = np.pi
        elif span == QUARTER_FROM_S:
            first[0] = np.pi
        sweep = (last - first)[piece]
        phase = first[piece] + sweep * along
        crowding = _CROWDING_NEAR_STALLS if curve.may_stall else _CROWDING
        along, slope = along - crowding * np.sin(phase) / sweep, 1 - crowding * np.cos(phase)
    start, width = knots[piece], np.diff(knots)[piece]
    return Nodes(start + width * along, width * slope / (2 * pairs[piece]), start + width / 2, counts[piece])
