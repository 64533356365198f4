"""How a gait swings each link, as the kernel reads it: each stroke's amplitudes, and the profiles that they scale."""

from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from purcell_fast.arrays import Columns, Floats, Ints, Values
from purcell_fast.gaits.curves import mirror_parts, stretched
from purcell_fast.gaits.gait import Gait, is_wave
from purcell_fast.gaits.wave import curve_like, link_phases
from purcell_fast.kernels.chain.layout import FIRST_PROFILE
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.sampling import outline_times, place_nodes, step_pairs


class Profiles(NamedTuple):
    """A stroke's link angles are its amplitudes, shape (links, terms), times these, summed over the terms."""

    samples: Floats  # in the columns of `kernels.chain.layout`
    terms: int
    span: int

    @classmethod
    def of(
        cls, values: Floats, rates: Floats, span: int, piece_nodes: Ints | int, per_rate: Floats | float = 0
    ) -> Self:
        """`values` and `rates` have the shape (nodes, links, terms), or (nodes, 1, terms) if all links share them."""
        count, _, terms = values.shape
        heads = np.broadcast_to(piece_nodes, count), np.broadcast_to(per_rate, count)
        return cls(np.column_stack([*heads, np.stack([values, rates], axis=-1).reshape(count, -1)]), terms, span)

    @property
    def stride(self) -> int:
        return 0 if self.samples.shape[1] == FIRST_PROFILE + 2 * self.terms else 2 * self.terms

    def joint_motion(self, amplitudes: Floats) -> tuple[Floats, Floats]:
        """The joints' angles and rates, shape (strokes, nodes, joints), for amplitudes (strokes, links, terms)."""
        profiles = self.samples[:, FIRST_PROFILE:].reshape(len(self.samples), -1, self.terms, 2)
        if self.terms > 2:
            # An optimiser's links all have the same profiles. Its many terms need the speed of a matrix product.
            angles, rates = profiles[:, 0].transpose(2, 0, 1)[:, None] @ np.diff(amplitudes, axis=1).mT
        else:
            angles, rates = np.diff(np.einsum("slt,nltk->ksnl", amplitudes, profiles))
        return angles, rates


def tilts_of(gait: Gait, links: int, columns: Columns) -> tuple[Floats, Ints]:
    """The amplitudes at eps and aspect 1, shape (kinds, links, terms), and each stroke's kind.

    `aspect` scales the second term, which only three links need apart.
    """
    if not is_wave(gait):
        return np.ones((1, links, 2 if links == 3 else 1)), np.zeros(len(columns["eps"]), np.int64)
    # A grid has long runs of one value, and sorting only their first is much quicker.
    firsts = np.flatnonzero(np.append(True, columns["waves"][1:] != columns["waves"][:-1]))
    waves, kinds = np.unique(columns["waves"][firsts], return_inverse=True)
    tilts = np.stack([np.sin(phases := link_phases(links, waves)), np.cos(phases)], axis=-1)
    against_middle = tilts - (tilts[:, [links // 2]] + tilts[:, [(links - 1) // 2]]) / 2
    return against_middle, kinds.repeat(np.diff(firsts, append=len(columns["waves"])))


def _profiles(gait: Gait, shapes: Floats) -> Floats:
    """From the shapes along `curve_like(gait)`, or from their rates."""
    same, opposite = mirror_parts(shapes)
    if is_wave(gait):
        # The circle's two mirror parts are cos and sin, over √2.
        return np.stack([same[:, :1], opposite[:, :1]], axis=-1) * 2**0.5
    return np.stack([Body.link_angles(part) for part in ([same, opposite] if shapes.shape[1] == 2 else [shapes])], -1)


@lru_cache(maxsize=16)
def sampled(gait: Gait, span: int, steps: int, exact: bool) -> Profiles:
    curve = curve_like(gait)
    # A wave seldom brings all its joints near rest at once, and then even steps are best.
    nodes = place_nodes(curve, span, step_pairs(curve, span, steps, exact), crowded=not is_wave(gait))
    shapes, rates = curve.joint_motion(nodes.t, nodes.inside, nodes.dt, 1, 1)
    per_rate = 1 / np.abs(stretched(rates, aspect)).max(axis=1) if (aspect := curve.one_joint_aspect) else 0
    return Profiles.of(_profiles(gait, shapes), _profiles(gait, rates), span, nodes.piece_nodes, per_rate)


def wave_at(phases: Floats, span: int) -> Profiles:
    """With rates for each radian of the phase."""
    cos, sin = np.cos(phases)[:, None], np.sin(phases)[:, None]
    return Profiles.of(np.stack([cos, sin], axis=-1), np.stack([-sin, cos], axis=-1), span, 0)


@lru_cache(maxsize=16)
def outline(gait: Gait, span: int) -> Profiles:
    """The shapes at which collisions are sought."""
    curve = curve_like(gait)
    values = _profiles(gait, curve.position(np.unique(outline_times(curve, span))))
    return Profiles.of(values, 0 * values, span, 0)


def widest_spread(gait: Gait, columns: Values, shapes: Profiles) -> Floats:
    """At most how far any two links' angles differ along each stroke."""
    values = shapes.samples[:, FIRST_PROFILE::2].reshape(len(shapes.samples), -1, shapes.terms)
    # Stretching a gait widens it by no more than it widens the mirror part that it scales.
    plain, opposite = (2, 2) if is_wave(gait) else (np.ptp(v, axis=1).max() for v in (values.sum(-1), values[..., -1]))
    return np.asarray(columns["eps"] * (plain + np.abs(columns["aspect"] - 1) * opposite))
