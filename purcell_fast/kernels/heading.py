"""The mean heading of a cycle, against the middle link as it lies at the start.

The heading is the mean of the links' angles, weighted by length. The side links lie at θ − φ1 and θ + φ2, so with
w = (φ1 − φ2)/2 it is θ − (1 − eta) w. Its mean is over the length of the joints' path, so the pace does not change it.
"""

from typing import NamedTuple

from purcell_fast.kernels.jit import formula
from purcell_fast.kernels.numbers import Pack
from purcell_fast.spans import QUARTER_FROM_S, QUARTER_FROM_U

# Added to a path's length, it makes the mean over no path 0 without a branch.
_TINY = 1e-300


class PathSums(NamedTuple):
    """Integrals of 1, θ and w over the length of the joints' path, in any unit of that length."""

    length: Pack
    theta: Pack
    w: Pack


@formula
def extended(sums: PathSums, length: Pack, theta: Pack, w: Pack) -> PathSums:
    return PathSums(sums.length + length, sums.theta + length * theta, sums.w + length * w)


@formula
def mean_heading(sums: PathSums, eta: Pack) -> Pack:
    return (sums.theta - (1.0 - eta) * sums.w) / (sums.length + _TINY)


@formula
def heading_of_span(sums: PathSums, theta: Pack, eta: Pack, span: int) -> Pack:
    """`theta` is at the span's end. A symmetric gait rocks evenly about the middle link's angle at φ1 = φ2."""
    if span == QUARTER_FROM_U:
        return 0.0 * eta
    if span == QUARTER_FROM_S:
        return theta
    return mean_heading(sums, eta)
