"""Sums round the cycle of a wave, from evenly spaced nodes.

The velocity depends on the shape alone, so the heading, the distance and the period are plain integrals of smooth,
periodic functions. For those the trapezoidal rule converges geometrically, and so needs far fewer nodes than RK4
(Trefethen & Weideman, SIAM Review 56, 385, 2014). Its error comes from harmonics twice as high as any that the nodes
resolve, so two of the highest that they do resolve are a cautious estimate of it.

A wave's second half mirrors its first. So the heading rocks evenly about its mean, along which the body swims.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Column, Columns, Floats, Ints
from purcell_fast.kernels.chain.layout import SUMMED
from purcell_fast.spans import HALF_CYCLE

# In a quarter of the cycle. A stroke that needs more has a kink or a sharp peak, on which the rules gain nothing.
MOST_INTERVALS = 64


class Rule(NamedTuple):
    """Each row of its matrices is multiplied by the values at the nodes. Rates are for each radian of the phase."""

    phases: Floats
    sums: Floats  # of what repeats each half cycle: its integral, and three parts of two high harmonics
    rocking: Floats  # from the rate of turning to the heading at each node, against its mean

    def summed(self, velocity: Column, omega: Floats, power: Floats, bend: Floats) -> dict[str, Floats]:
        """From the mean frame's motion, shape (strokes, nodes), and its angle against the middle link at the start.

        `kernels/chain/wave.py` does the same for local drag.
        """
        # Unlike a matrix product, einsum rounds a stroke alike however many others there are.
        rocking = np.einsum("sn,kn->sk", omega, self.rocking)
        integrands = [(velocity * np.exp(1j * rocking)).real, np.sqrt(np.abs(power))]
        distance, period = np.einsum("isn,kn->isk", integrands, self.sums)
        errors = (np.linalg.norm(sums[:, 1:], axis=1) for sums in (distance, period))
        return dict(zip(SUMMED, (distance[:, 0], bend - rocking[:, 0], period[:, 0], *errors), strict=True))


def _nodes(intervals: int, span: int) -> Ints:
    """The numbers of the span's nodes. If the intervals are a power of two, those of each coarser rule come first."""
    nodes = np.arange(2 * intervals if span == HALF_CYCLE else intervals + 1)
    return nodes[np.argsort(-np.gcd(nodes, intervals), kind="stable")]


@cache
def rule_of(intervals: int, span: int) -> Rule:
    """With so many intervals in a quarter of the cycle."""
    nodes, cycle = _nodes(intervals, span), np.arange(4 * intervals)
    half, within = np.divmod(cycle, 2 * intervals)
    # A body that is the same from both ends also plays its first quarter backward, turning the other way.
    is_played_back = (within > intervals) & (span != HALF_CYCLE)
    images = np.where(is_played_back, 2 * intervals - within, within)[:, None] == nodes
    signs = (-1.0) ** (half + is_played_back)[:, None]
    spectrum = np.fft.rfft(images, axis=0) * (2 * np.pi / len(cycle))
    # A kink in √power halfway between two nodes hides from the highest harmonics, but not from one an eighth lower.
    highest, lower = spectrum[-1], spectrum[-1 - 2 * max(intervals // 8, 1)]
    sums = np.stack([spectrum[0].real, highest.real, lower.real, lower.imag])
    turning = np.fft.rfft(signs * images, axis=0)
    turning[1:] /= 1j * np.arange(1, len(turning))[:, None]
    return Rule(2 * np.pi * nodes / len(cycle), sums, np.fft.irfft(turning, axis=0)[nodes])


def as_found(summed: Columns, span: int) -> dict[str, Floats]:
    """From the distance along the mean heading to the motion in the middle link's frame. A wave never turns."""
    found, distance = dict(summed), summed["distance"]
    del found["distance"]
    if span == HALF_CYCLE:
        found |= {"displacement": distance * np.cos(found["heading"]), "drift": distance * np.sin(found["heading"])}
    else:
        found |= {"displacement": distance, "drift": np.zeros(len(distance)), "heading": np.zeros(len(distance))}
    return found | {"rotation": np.zeros(len(distance))}
