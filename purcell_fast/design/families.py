"""Families of gaits that are sums of a few profiles, so that many can be sampled at once.

A gait is written in modes. Two joints have one pair of them, u and w. More joints have more pairs, of which the first
is the same from both ends of the body and the second is opposite. Every pair has the same profiles to choose from.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache

import numpy as np

from purcell_fast.arrays import Floats, Ints
from purcell_fast.design.symmetry import BUILT_IN, HALF_TURN, Symmetry
from purcell_fast.gaits.gait import SQUARE, Gait, scaled
from purcell_fast.gaits.wave import link_phases
from purcell_fast.spans import FULL_CYCLE, HALF_CYCLE, QUARTER_FROM_U, REPEATS
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.chain.swings import Profiles

# From t to the modes, shape (modes, len(t)).
Path = Callable[[Floats], Floats]

_NAME = "optimized"
# A polygon drops the corners at which it turns by less than this.
_STRAIGHT = 1e-4
# The motors' load is found at two points in each of at least so many stretches a quarter.
_GAUSS_STRETCHES = 16


@cache
def _modes(joints: int) -> Floats:
    """The joints' angles in each mode, shape (modes, joints). An odd number of joints leaves the last mode empty.

    Of many links, each mode tilts them by a cosine along the body. The drag depends on those tilts, so all modes then
    matter about equally, and a climb needs far fewer steps than with the joints' own angles.
    """
    if joints == 2:
        return np.array([[1.0, 1], [1, -1]])
    tilts = -np.cos(np.pi * np.outer(np.arange(1, joints + 1), np.arange(joints + 1) + 0.5) / (joints + 1))
    return np.pad(np.diff(tilts), ((0, joints % 2), (0, 0)))


def in_modes(angles: Floats) -> Floats:
    """From (..., joints) to (..., modes). The modes are at right angles to each other."""
    modes = _modes(angles.shape[-1])
    return np.asarray(angles @ modes.T / np.maximum(np.square(modes).sum(axis=1), 1e-300))


def in_angles(modes: Floats, joints: int) -> Floats:
    """From (..., modes, points) to (..., points, joints)."""
    return np.asarray(modes.mT @ _modes(joints))


def _summed(weights: Floats, terms: Floats) -> Floats:
    """For weights (..., pairs × terms) and terms (terms, 2, points), the modes: (..., modes, points)."""
    sums = np.tensordot(weights.reshape(*weights.shape[:-1], -1, len(terms)), terms, 1)
    return sums.reshape(*weights.shape[:-1], -1, terms.shape[-1])


def _for_each_pair(scales: Floats, coordinates: Floats, joints: int) -> Floats:
    """The scales of all weights, given those of the terms and the mode of its pair that each one moves."""
    return np.asarray(scales * (np.arange(0, joints, 2)[:, None] + coordinates < joints)).ravel()


@dataclass(frozen=True, eq=False)
class Family:
    symmetry: Symmetry
    joints: int
    basis: Callable[[Floats], Floats]  # from t to what each term adds to a pair of modes and their rates: (terms, 4, t)
    gait: Callable[[Floats], Gait]
    scales: Floats  # a modest change of each parameter
    # Each count is for a quarter of the cycle.
    steps: int
    checks: int  # the points at which limits are kept
    edges: int = 0  # none, for a smooth gait
    # From the parameters to each pair's weight for each term. Scaling the one scales the other.
    weights: Callable[[Floats], Floats] = field(default=lambda parameters: parameters)

    def modes(self, parameters: Floats, terms: Floats) -> Floats:
        return _summed(self.weights(parameters), terms)

    def angles(self, parameters: Floats, terms: Floats) -> Floats:
        return in_angles(self.modes(parameters, terms), self.joints)

    def path(self, parameters: Floats) -> Path:
        return lambda t: self.modes(parameters, self.basis(t)[:, :2])

    @cached_property
    def knots(self) -> Floats:
        """Where to look at the arc for the joints' bound and the loop's shape. Of a polygon, the corners will do."""
        return self.symmetry.arc(self.edges or self.checks)

    @cached_property
    def at_knots(self) -> Floats:
        return np.ascontiguousarray(self.basis(self.knots)[:, :2])

    @cached_property
    def outline(self) -> Floats:
        return np.ascontiguousarray(self.basis(self.symmetry.arc(self.checks))[:, :2])

    @cached_property
    def gauss_points(self) -> Floats:
        """The arc at its Gauss points, with the rates weighted so that a sum over them is the whole cycle's."""
        ends = self.symmetry.arc(max(_GAUSS_STRETCHES, self.checks // 4))
        half = (ends[1] - ends[0]) / 2
        found = self.basis(np.add.outer(ends[:-1], half * (1 + np.array([-1, 1]) / np.sqrt(3))).ravel())
        found[:, 2:] *= half * 4 / self.symmetry.quarters
        return found

    def fit(self, path: Path) -> Floats:
        """The parameters of the member that lies nearest to a path with the same symmetry."""
        terms = self.at_knots.reshape(len(self.at_knots), -1).T
        return np.asarray(np.linalg.lstsq(terms, path(self.knots).reshape(-1, len(terms)).T)[0].T.ravel(), float)

    def swings(self, parameters: Floats, steps: int) -> tuple[Floats, Profiles]:
        """Rows of parameters as the kernel takes them, with at least so many steps a quarter."""
        profiles, terms, coordinates = _profiles(self, steps)
        weights = self.weights(parameters).reshape(len(parameters), -1, len(self.at_knots))[..., terms]
        tilts = Body.link_angles(_modes(self.joints)).reshape(-1, 2, self.joints + 1)[:, coordinates]
        return (weights.transpose(2, 0, 1) @ tilts.swapaxes(0, 1)).transpose(1, 2, 0), profiles


@lru_cache(maxsize=16)
def _profiles(family: Family, steps: int) -> tuple[Profiles, Ints, Ints]:
    """A profile for each term and each mode of a pair that it moves. Return them, with those terms and modes."""
    span = {BUILT_IN: QUARTER_FROM_U, HALF_TURN: HALF_CYCLE}.get(family.symmetry, FULL_CYCLE)
    pieces = max(family.edges, 1)
    pairs, width = -(-steps // (2 * pieces)), np.pi / 2 / pieces
    # A piece's ends lie just inside it, so that they have its rates.
    along = np.linspace(0, 1, 4 * pairs + 1).clip(1e-12, 1 - 1e-12)
    found = family.basis(width * np.add.outer(np.arange(4 * pieces // REPEATS[span]), along).ravel())
    terms, coordinates = np.nonzero(found[:, :2].any(axis=-1))
    values, rates = (found[terms, coordinates + first].T[:, None] for first in (0, 2))
    return Profiles.of(values, rates * width / (2 * pairs), span, len(along)), terms, coordinates


@lru_cache(maxsize=16)
def fourier_family(symmetry: Symmetry, joints: int, harmonics: int, coarse: bool = False) -> Family:
    """Every Fourier gait with this symmetry. A coarse family is quicker, and good to about 1e-4."""
    harmonics = max(harmonics, symmetry.lobes)
    waves = [(c, n, sine) for c in (0, 1) for sine in (False, True) for n in range(sine, harmonics + 1)]
    coordinates, orders, sines = np.array([wave for wave in waves if symmetry.allows(*wave)]).T
    each = np.arange(len(orders))

    def basis(t: Floats) -> Floats:
        found, phases = np.zeros((len(orders), 4, len(t))), np.outer(orders, t) - sines[:, None] * np.pi / 2
        found[each, coordinates], found[each, coordinates + 2] = np.cos(phases), -orders[:, None] * np.sin(phases)
        return found

    def gait(parameters: Floats) -> Gait:
        terms = np.zeros((len(orders), 2, 2, orders.max() + 1))
        terms[each, coordinates, sines, orders] = 1
        cos, sin = np.split(in_angles(_summed(parameters, terms.reshape(len(orders), 2, -1)), joints), 2)
        return Gait.fourier(cos[1:], sin[1:], mean=cos[0], name=_NAME)

    steps, checks = (48, 24) if coarse else (max(256, 32 * harmonics), max(64, 6 * harmonics))
    scales = _for_each_pair(0.2 / np.maximum(orders, 1), coordinates, joints)
    return Family(symmetry, joints, basis, gait, scales, steps, checks)


def corners_of(points: Floats) -> Floats:
    """Those points of a closed path at which it turns."""
    onward = np.roll(points, -1, axis=0) - points
    before, lengths = np.roll(onward, 1, axis=0), np.linalg.norm(onward, axis=1)
    kept = (onward * before).sum(axis=1) < np.cos(_STRAIGHT) * lengths * np.roll(lengths, 1)
    # The first point stays, so that a symmetric gait starts on its mirror line.
    kept[0] = True
    return np.asarray(points[kept])


@lru_cache(maxsize=16)
def polygon_family(symmetry: Symmetry, joints: int, edges: int) -> Family:
    """Every polygon with this symmetry, and so many edges to a quarter."""
    count = 4 * edges
    moves = np.sign(symmetry.symmetric_part(np.eye(2 * count).reshape(-1, 2, count))).reshape(2 * count, -1)
    # A corner's images move with it, so only the first of them is a parameter.
    corners = moves[moves.any(axis=1) & (np.abs(moves).argmax(axis=1) == np.arange(2 * count))].reshape(-1, 2, count)
    sides = np.roll(corners, -1, axis=-1) - corners

    def basis(t: Floats) -> Floats:
        whole, share = np.divmod(t * count / (2 * np.pi), 1)
        edge = whole.astype(int) % count
        return np.hstack([corners[..., edge] + share * sides[..., edge], sides[..., edge] * count / (2 * np.pi)])

    def gait(parameters: Floats) -> Gait:
        return Gait.polygon(corners_of(in_angles(_summed(parameters, corners), joints)), name=_NAME)

    scales = _for_each_pair(np.full(len(corners), 0.2 * np.sqrt(edges)), corners[:, 1].any(axis=1), joints)
    return Family(symmetry, joints, basis, gait, scales, 96, 48, edges)


@lru_cache(maxsize=4)
def multiples_of(shape: Gait, symmetry: Symmetry) -> Family:
    """The square or the circle, with eps as the one parameter. Of their symmetry the body may share only a part."""
    is_square = shape is SQUARE
    wider, size = (polygon_family(BUILT_IN, 2, 1), 1) if is_square else (fourier_family(BUILT_IN, 2, 1), np.sqrt(0.5))
    return replace(
        wider,
        symmetry=symmetry,
        basis=lambda t: size * wider.basis(t).sum(axis=0, keepdims=True),
        gait=lambda parameters: scaled(shape, parameters[0], f"best {shape.name}"),
        scales=np.array([0.2]),
        steps=256,
    )


@lru_cache(maxsize=4)
def wave_family(symmetry: Symmetry, joints: int) -> Family:
    """The travelling waves. The parameters are eps, and eps times the wavelengths on one link."""
    wider, links = fourier_family(BUILT_IN, joints, 1), joints + 1

    def weights(parameters: Floats) -> Floats:
        # The wave's cosine is the same from both ends and its sine is opposite, so their modes do not mix.
        phases = link_phases(links, links * parameters[..., 1] / np.maximum(parameters[..., 0], 1e-12))
        return parameters[..., :1] * in_modes(np.diff(np.sin(phases) + np.cos(phases)))

    scales = np.array([0.2, 0.2 / links])
    return replace(
        wider, symmetry=symmetry, gait=lambda each: wider.gait(weights(each)), scales=scales, weights=weights
    )
