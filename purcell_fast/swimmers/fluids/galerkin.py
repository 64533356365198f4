"""The resistance of real rods on any body, by Galerkin's method.

The force on a link is a point force at each end, which it shares with its neighbour, and a few Legendre polynomials
between. With M the mobility of these basis functions and J their power in each motion, the resistance is Jᵀ M⁻¹ J.

A link's block with itself is integrated exactly. Between links, a product of Gauss rules would let two nodes that meet
feel each other more than themselves, and M would not be positive definite. So each node is smeared into a blob about
as wide as the spacing there. M is then the mobility of those blobs, plus what each link has over its own blobs, and
neither part is negative in any shape.
"""

from functools import cache, lru_cache

import numpy as np
from numpy.polynomial.legendre import Legendre, legvander

from purcell_fast.arrays import Floats
from purcell_fast.kernels.chain.rods import NODES, Discretisation, blob_mobility, new_scratch, solve_shapes
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.rods.basis import CROWDING, crowded_place, crowded_slope, gauss
from purcell_fast.kernels.rods.layout import centreline_of
from purcell_fast.kernels.rods.mobility import UNIT, mobility
from purcell_fast.kernels.workers import share_out, workers_for
from purcell_fast.swimmers.body import Body

# Links that lie on each other make M singular, so each basis function gets this share more of its own mobility.
_REGULARISATION = 1e-6
# The pairs of basis functions that a thread takes at once: about a millisecond.
_TASK_WORK = 2**17

_U, _GAUSS = gauss(NODES - 2)
# Along a link, from 0 to 1. The nodes crowd toward the joints, where the links come closest.
_PLACES = np.concatenate([[0], (1 + crowded_place(_U, CROWDING)) / 2, [1]])
_SPACINGS = np.pad(_GAUSS * crowded_slope(_U, CROWDING), 1)
_gauss = cache(gauss)


class _Fitted:
    """`make accuracy` shows the margin of each."""

    # A blob's width over the nodes' spacing. A row of much narrower ones is more mobile than the link itself.
    width, rough_width = 0.7, 1.1


@cache
def _weights(modes: int) -> Floats:
    """Each basis function's force at each node, shape (NODES, LANES): the back end, the modes and the front end."""
    weights = np.zeros((NODES, LANES))
    weights[:, 1 : modes + 1] = _SPACINGS[:, None] * legvander(2 * _PLACES - 1, modes - 1)
    weights[0, 0] = weights[-1, modes + 1] = 1
    return weights


@cache
def _rule(modes: int) -> tuple[Floats, Floats, Floats]:
    """The nodes' places, the weights there, and each basis function's net force and moment.

    For distant links a few of Lobatto's nodes follow. They sum the polynomial through them as the others would.
    """
    weights, few = _weights(modes), np.r_[-1, Legendre.basis(LANES - 1).deriv().roots().real, 1]
    through = legvander(2 * _PLACES - 1, LANES - 1) @ np.linalg.inv(legvander(few, LANES - 1))
    moments = np.stack([np.ones(NODES), _PLACES]) @ weights
    return np.append(_PLACES, (1 + few) / 2), np.vstack([weights, through.T @ weights]), moments


def _exact_own_block(length: float, modes: int) -> Floats:
    """The modes' mobility along and across their link, as an integral over the distance between two of its points."""
    (u, weights), (v, inner_weights) = _gauss(NODES), _gauss(modes)
    # Even steps while the spheres overlap, and then even steps in the logarithm.
    kink = min(1 / length, 1)
    beyond = kink ** ((1 - u) / 2)
    apart, spacing = np.append(kink * (1 + u) / 2, beyond), np.append(kink * weights, -np.log(kink) * beyond * weights)
    behind = np.outer(1 - apart, 1 + v) - 1
    back, front = legvander(np.stack([behind, behind + 2 * apart[:, None]]), modes - 1)
    along, _, across, _ = mobility(apart * length, 0 * apart, 0.0)
    half = np.tensordot(np.stack([along, across]) * spacing * (1 - apart), back.mT * inner_weights @ front, 1)
    return np.asarray(half + half.mT)


@lru_cache(4096)
def _link(length: float, modes: int, width: float) -> tuple[Floats, Floats]:
    """For a link so many diameters long: its blobs' squared widths, and its block with itself, along and across."""
    squared_widths, weights = 1 + (width * length * _SPACINGS) ** 2, _weights(modes)[:, : modes + 2]
    apart = length * np.subtract.outer(_PLACES, _PLACES)
    along, _, across = blob_mobility(apart, 0 * apart, np.add.outer(squared_widths, squared_widths) / 2)
    own = weights.T @ np.stack([along, across]) @ weights
    excess, vectors = np.linalg.eigh(_exact_own_block(length, modes) - own[:, 1:-1, 1:-1])
    # Only the positive part is added. Its corner is rounded, to keep the result smooth in the length.
    excess = (excess + np.hypot(excess, _REGULARISATION * own[:, 1, 1:2])) / 2
    own[:, 1:-1, 1:-1] += vectors * excess[:, None] @ vectors.mT
    return squared_widths, own * (1 + _REGULARISATION * np.eye(modes + 2))


def resistances(body: Body, slenderness: Floats | float, angles: Floats, is_rough: bool = False) -> Floats:
    """Shape (..., 3 + joints, 3 + joints), at length and viscosity 1. The inputs broadcast."""
    links, motions = body.joints + 1, body.joints + 3
    # Sharp joints need six modes. A body of many links bends gently, and its time goes into Cholesky's method.
    modes, width = (6 if links <= 24 else 4) - 2 * is_rough, _Fitted.rough_width if is_rough else _Fitted.width
    shape, slenderness = np.broadcast(body.lengths[..., 0], slenderness, angles[..., 0]).shape, np.asarray(slenderness)
    diameter = centreline_of(0, 1).diameter / slenderness[..., None]
    # The centreline stops one radius short of each tip.
    radius, is_end = 1 / slenderness[..., None], np.isin(np.arange(links), (0, links - 1))
    lengths = np.clip(body.lengths - is_end * radius, 1e-13, 1 - 2 * radius) / diameter
    distinct = np.unique(lengths)
    kinds = np.broadcast_to(np.searchsorted(distinct, lengths), (*shape, links)).reshape(-1, links).copy()
    angles = np.broadcast_to(angles, (*shape, links - 1)).reshape(-1, links - 1).astype(float, order="C")
    found, work = np.empty((len(angles), motions, motions)), (links * (modes + 1)) ** 2
    tasks = range(0, len(angles), max(_TASK_WORK // work, 1))
    if tasks:
        widths, own = map(np.array, zip(*(_link(each, modes, width) for each in distinct), strict=True))
        rods = Discretisation(distinct, widths, own, *_rule(modes), body.turns.T.copy())
        scratch = [new_scratch(rods) for _ in range(workers_for(len(angles) * work, len(tasks)))]

        def solve(worker: int, first: int) -> None:
            some = slice(first, first + tasks.step)
            solve_shapes(rods, angles[some], kinds[some], scratch[worker], found[some])

        share_out(solve, tasks, len(scratch))
    if not np.isfinite(found).all():
        raise np.linalg.LinAlgError("The mobility is not positive definite.")
    # From diameters back to the body's length. Turning moves a point by its distance, which has that unit too.
    units = np.where(np.arange(motions) < 2, 1, diameter)
    return np.asarray(
        found.reshape(*shape, motions, motions) * (UNIT * diameter * units)[..., None] * units[..., None, :]
    )
