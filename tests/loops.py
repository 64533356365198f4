"""Plain geometry of closed paths, to check the optimiser's promises."""

import numpy as np

from purcell_fast.gaits.gait import data_of


def outline(gait, count=1500):
    return data_of(gait)["points"] if "points" in data_of(gait) else gait.points(count)


def crossings(points):
    """How many pairs of edges cross."""
    starts = points @ [1, 1j]
    edges = np.roll(starts, -1) - starts
    sides = ((starts[None] - starts[:, None]) * edges[:, None].conj()).imag
    straddles = sides * np.roll(sides, -1, axis=1) < -1e-24
    return int((straddles & straddles.T).sum()) // 2


def windings(points):
    """The numbers of times that the path goes round the points of a grid."""
    x, y = (np.linspace(row.min(), row.max(), 23) + shift for row, shift in zip(points.T, (1e-5, 3e-5), strict=True))
    seen = points @ [1, 1j] - np.add.outer(x, 1j * y).reshape(-1, 1)
    return set(np.rint(np.angle(np.roll(seen, -1, axis=1) / seen).sum(axis=1) / (2 * np.pi)).astype(int))
