"""Families of gaits that are linear in their parameters, so that many can be sampled at once."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.design.symmetry import BUILT_IN, Symmetry
from purcell_fast.gaits.gait import SQUARE, Gait, scaled
from purcell_fast.spans import FULL_CYCLE, QUARTER_FROM_U
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.purcell.modes import to_angles
from purcell_fast.swimmers.purcell.prescribed import PrescribedSolver

# From t to (u, w), shape (2, len(t)).
Path = Callable[[Floats], Floats]

_NAME = "optimized"
# A polygon drops the corners at which it turns by less than this.
_STRAIGHT = 1e-4
# The motors' load is found at two points in each of at least so many stretches a quarter.
_GAUSS_STRETCHES = 16


@dataclass(frozen=True, eq=False)
class Family:
    symmetry: Symmetry
    basis: Callable[[Floats], Floats]  # from t to what each parameter adds to u, w and their rates: (parameters, 4, t)
    gait: Callable[[Floats], Gait]
    scales: Floats  # a modest change of each parameter
    # Each count is for a quarter of the cycle.
    steps: int
    checks: int  # the points at which limits are kept
    edges: int = 0  # none, for a smooth gait

    def path(self, parameters: Floats) -> Path:
        return lambda t: np.tensordot(parameters, self.basis(t)[:, :2], 1)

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

    @cached_property
    def _nodes(self) -> Floats:
        quarters, step = 1 if self.symmetry is BUILT_IN else 4, np.pi / 2 / self.steps
        even = np.arange(2 * quarters * self.steps + 1) * step / 2
        # A polygon comes to rest at each corner, so that the kernel can take it for one smooth piece.
        beat, ease = 4 * max(self.edges, 1), float(self.edges > 0)
        found = self.basis(even - ease * np.sin(beat * even) / beat)
        found[:, 2:] *= step * (1 - ease * np.cos(beat * even))
        return found

    def fit(self, path: Path) -> Floats:
        """The parameters of the member that lies nearest to a path with the same symmetry."""
        terms = self.at_knots.reshape(len(self.scales), -1).T
        return np.asarray(np.linalg.lstsq(terms, path(self.knots).ravel())[0], float)

    def integrate(self, solver: PrescribedSolver, parameters: Floats, block: Block) -> None:
        """Integrate one gait for each row of `parameters` and of `block`, in one call of the kernel."""
        span = QUARTER_FROM_U if self.symmetry is BUILT_IN else FULL_CYCLE
        solver.compute_paths(np.tensordot(parameters, self._nodes, 1), span, block)


@lru_cache(maxsize=16)
def fourier_family(symmetry: Symmetry, harmonics: int, coarse: bool = False) -> Family:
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
        modes = np.zeros((2, 2, orders.max() + 1))
        modes[coordinates, sines, orders] = parameters
        cos, sin = to_angles(modes)
        return Gait.fourier(cos[1:], sin[1:], mean=cos[0], name=_NAME)

    steps, checks = (48, 24) if coarse else (max(256, 32 * harmonics), max(64, 6 * harmonics))
    return Family(symmetry, basis, gait, 0.2 / np.maximum(orders, 1), steps, checks)


@lru_cache(maxsize=16)
def polygon_family(symmetry: Symmetry, edges: int) -> Family:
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
        points = to_angles(np.tensordot(parameters, corners, 1))
        onward = (np.roll(points, -1, axis=0) - points) @ [1, 1j]
        kept = np.abs(np.angle(onward * np.roll(onward, 1).conj())) > _STRAIGHT
        # The first point stays, so that a symmetric gait starts on its mirror line.
        kept[0] = True
        return Gait.polygon(points[kept], name=_NAME)

    return Family(symmetry, basis, gait, np.full(len(corners), 0.2 * np.sqrt(edges)), 96, 48, edges)


@lru_cache(maxsize=2)
def multiples_of(shape: Gait) -> Family:
    """The square or the circle, with eps as the one parameter."""
    wider, size = (polygon_family(BUILT_IN, 1), 1) if shape is SQUARE else (fourier_family(BUILT_IN, 1), np.sqrt(0.5))
    return replace(
        wider,
        basis=lambda t: size * wider.basis(t).sum(axis=0, keepdims=True),
        gait=lambda parameters: scaled(shape, parameters[0], f"best {shape.name}"),
        scales=np.array([0.2]),
        steps=256,
    )
