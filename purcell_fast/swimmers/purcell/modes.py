"""A gait in u and w, as the kernels read it."""

from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from purcell_fast.arrays import Floats, Ints
from purcell_fast.gaits.curves import Curve
from purcell_fast.kernels.layout import LANES, SAMPLE_ROWS
from purcell_fast.swimmers.sampling import outline_times, place_nodes, step_pairs

# The weights of the two joints in w.
W_WEIGHTS = np.array([0.5, -0.5])
# Samplings with more steps go to the kernel one at a time, to bound the memory.
SHORT_STEPS = 2**13


def to_modes(angles: Floats) -> Floats:
    """(..., 2) of (φ1, φ2) → (2, ...) of (u, w)."""
    return np.stack([angles[..., 0] + angles[..., 1], angles[..., 0] - angles[..., 1]]) / 2


class Sampled(NamedTuple):
    """Samplings side by side, in the rows of `kernels.layout`: number i is samples[:, bounds[i] : bounds[i + 1]]."""

    samples: Floats
    bounds: Ints

    @classmethod
    def join(cls, parts: list[Floats]) -> Self:
        # The kernel reads whole packs, so the last one must have something to run into.
        samples = np.hstack([*parts, np.zeros((SAMPLE_ROWS, LANES))])
        return cls(np.ascontiguousarray(samples), np.cumsum([0] + [part.shape[1] for part in parts]))


def _sample(curve: Curve, steps: int, exact: bool) -> Floats:
    nodes = place_nodes(curve, curve.span, step_pairs(curve, curve.span, steps, exact))
    rates = to_modes(curve.velocity(nodes.t, nodes.inside)) * nodes.dt
    # With one joint at rest, the other's rate is 2 du.
    moving = 2 * np.abs(rates[0]) if curve.one_joint_aspect else np.zeros_like(nodes.t)
    per_rate = np.divide(1, moving, out=np.zeros_like(moving), where=moving > 0)
    return np.vstack([to_modes(curve.position(nodes.t)), rates, per_rate, nodes.piece_nodes])


@lru_cache(maxsize=16)
def _recent(curve: Curve, counts: tuple[int, ...], exact: bool) -> Sampled:
    return Sampled.join([_sample(curve, count, exact) for count in counts])


def sampled(curve: Curve, counts: tuple[int, ...], exact: bool) -> Sampled:
    """The curve at each of these numbers of steps a cycle. Only small results are kept for the next call."""
    small = sum(counts) + 2 * len(counts) * len(curve.knots) <= 8 * SHORT_STEPS
    return (_recent if small else _recent.__wrapped__)(curve, counts, exact)


@lru_cache(maxsize=16)
def outline(curve: Curve) -> Floats:
    """The shapes at which collisions are sought: |u| and |w| by falling |u|, shape (2, a multiple of LANES)."""
    t = outline_times(curve, curve.span, curve.zeros(W_WEIGHTS))
    points = np.abs(to_modes(curve.position(t)))
    points = points[:, np.argsort(-points[0], kind="stable")]
    return np.ascontiguousarray(np.pad(points, ((0, 0), (0, -len(t) % LANES))))
