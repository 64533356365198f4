"""Our own discretisation of rods in JAX, batched over a stroke's shapes: the same 80 unknowns and the same rules."""

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.scipy.linalg import solve_triangular

from purcell_fast.arrays import Floats
from purcell_fast.kernels.rods.basis import CROWDING, crowded_place, crowded_slope, gauss, link_rule
from purcell_fast.kernels.rods.layout import BASIS, FAR_COLLAR, FAR_END, MODES, NEAR_COLLAR, NEAR_END, centreline_of
from purcell_fast.kernels.rods.mobility import UNIT

jax.config.update("jax_enable_x64", True)

_OUTER, _PRODUCT, _EXACT = link_rule(22, 4, 0.25), link_rule(14, 3, 0), link_rule(MODES, 2, 0)
# Turns the middle link's shapes round, for joint 2.
_BACKWARD = np.eye(BASIS)[[*range(MODES), FAR_COLLAR, FAR_COLLAR + 1, NEAR_COLLAR, NEAR_COLLAR + 1, NEAR_END, FAR_END]]
_BACKWARD[1:MODES:2] *= -1
_RIDGE = np.diag(np.where(np.arange(BASIS) < FAR_END, 1e-6, 1e-7))


def _tensor(plain: Array, along: Array, e: Array) -> Array:
    """xx, xy and yy on a new last axis, for directions given as complex numbers."""
    return jnp.stack([plain + along * e.real**2, along * e.real * e.imag, plain + along * e.imag**2], axis=-1)


def _mobility(apart: Array) -> Array:
    squared = apart.real**2 + apart.imag**2 + 1e-200
    inverse = jax.lax.rsqrt(squared)
    far, overlap = jnp.minimum(inverse, 1), jnp.maximum(1 - squared * inverse, 0)
    return _tensor(far + far**3 / 6 + 1.5 * overlap, (far - (far**3 + overlap) / 2) * inverse**2, apart)


def _places(rule: Floats, length: Array) -> Array:
    collar = jnp.minimum(0.4 * length, 1)
    return rule[BASIS] * (length - 2 * collar) + rule[BASIS + 1] * collar


def _piece(point: Array, half: Array, modes: int, crowding: float, nodes: int) -> Array:
    """The flow of a piece's modes at points measured from its centre, shape (points, modes, 3)."""
    reach = jnp.sqrt(jnp.maximum(1 - point.imag**2, 0))[:, None] / abs(half) * np.array([0, -1, 1])
    u = place = jnp.clip(point.real[:, None] / half + reach, -1, 1)
    for _ in range(4 if crowding else 0):
        u = u - (crowded_place(u, crowding) - place) / crowded_slope(u, crowding)
    nearest, sign = u[:, :1], np.array([-1, 1, -1, 1])
    scale = jnp.sqrt(abs(point[:, None] - half * crowded_place(nearest, crowding)) ** 2 + 0.25)
    scale = scale / abs(half) / crowded_slope(nearest, crowding)
    splits = abs(u[:, 1:] - nearest)
    first, last = (
        jnp.sqrt(jnp.sqrt(jnp.sqrt(scale + jnp.hstack(ends))))[..., None]
        for ends in ([0 * splits, splits], [splits, 1 - sign[:2] * nearest])
    )
    x = first + (last - first) * (1 + gauss(nodes)[0]) / 2
    u = (nearest[..., None] + sign[:, None] * (x**8 - scale[..., None])).reshape(len(point), -1)
    weighted = [(4 * x**7 * (last - first) * gauss(nodes)[1]).reshape(u.shape)]
    for n in range(modes - 1):
        weighted.append(((2 * n + 1) * u * weighted[n] - n * weighted[n - 1]) / (n + 1))
    return jnp.stack(weighted, axis=1) @ _mobility(point[:, None] - half * crowded_place(u, crowding))


def _couple(direction: Array, own: Array, other: Array) -> Array:
    """A link from the origin in that direction, against one along +x: shape (BASIS, BASIS, 3)."""
    points, collar = _places(_OUTER, own) * direction, jnp.minimum(0.4 * other, 1)
    flows = [
        _piece(points - other / 2, other / 2 - collar, MODES, CROWDING, 12),
        _piece(points - collar / 2, collar / 2, 2, 0, 4),
        _piece(points - other + collar / 2, -collar / 2, 2, 0, 4),
        _mobility(jnp.stack([points - other, points], axis=1)),
    ]
    return jnp.tensordot(_OUTER[:BASIS], jnp.concatenate(flows, axis=1), 1)


@jax.jit
def own_block(length: Array) -> Array:
    """It depends on eta alone, so the peer is not charged for it."""
    block = jnp.moveaxis(_couple(jnp.array(1 + 0j), length, length), -1, 0)
    block = jnp.tril(block) + jnp.swapaxes(jnp.tril(block, -1), 1, 2)
    return block[::2] * (1 + _RIDGE)


def _resistance(side: Array, middle: Array, owns: Array, angles: Array, joint_1: Array, joint_2: Array) -> Array:
    e1, e2, along = -jnp.exp(-1j * angles[0]), jnp.exp(1j * angles[1]), _places(_PRODUCT, side)
    apart = _mobility(middle + along * e2 - along[:, None] * e1)
    sides = jnp.einsum("mi,ijc,nj->mnc", _PRODUCT[:NEAR_END], apart, _PRODUCT[:NEAR_END])
    joint_2 = jnp.einsum("mnc,kn->mkc", joint_2, _BACKWARD) * np.array([1, -1, 1])
    own_1, own_2, own_middle = (
        _tensor(b[1], b[0] - b[1], e) for b, e in zip(owns, (e1, e2, jnp.array(1j**0)), strict=True)
    )
    # The joints' point forces are counted with the middle link.
    rows = [
        [own_1[:-1, :-1], sides, joint_1[:-1]],
        [sides.swapaxes(0, 1), own_2[:-1, :-1], joint_2[:-1]],
        [joint_1[:-1].swapaxes(0, 1), joint_2[:-1].swapaxes(0, 1), own_middle],
    ]
    xx, xy, yy = jnp.moveaxis(jnp.concatenate([jnp.concatenate(row, axis=1) for row in rows]), -1, 0)

    force, moment = _EXACT[:BASIS].sum(axis=1), _EXACT[:NEAR_END] @ _places(_EXACT, side)
    arms = [moment * e1, moment * e2, _EXACT[:BASIS] @ _places(_EXACT, middle)]
    forces, zeros = np.concatenate([force[:-1], force[:-1], force]), [0 * arm for arm in arms]
    centres = jnp.concatenate(arms) + middle / 2 * forces * np.repeat([-1, 1, -1], [NEAR_END, NEAR_END, BASIS])
    swings = [-jnp.concatenate([arms[0], *zeros[1:]]), jnp.concatenate([zeros[0], arms[1], zeros[2]])]
    motions = jnp.stack([forces, 1j * forces, 1j * centres, *(1j * swing for swing in swings)], axis=1)
    factor = jnp.linalg.cholesky(jnp.block([[xx, xy], [xy, yy]]), symmetrize_input=False)
    reduced = solve_triangular(factor, jnp.vstack([motions.real, motions.imag]), lower=True)
    return reduced.T @ reduced


@jax.jit
def _resistances(side: Array, middle: Array, owns: Array, phi1: Array, phi2: Array) -> Array:
    joint_1, joint_2 = (jax.vmap(lambda phi: _couple(-jnp.exp(-1j * phi), side, middle))(phi) for phi in (phi1, phi2))
    joint_1, angles = jnp.broadcast_to(joint_1, joint_2.shape), jnp.stack(jnp.broadcast_arrays(phi1, phi2), axis=1)
    return jax.vmap(_resistance, (None, None, None, 0, 0, 0))(side, middle, owns, angles, joint_1, joint_2)


class Galerkin:
    def __init__(self, eta: float, slenderness: float) -> None:
        side, middle, self._diameter = centreline_of(eta, slenderness)
        self._lengths = side / self._diameter, middle / self._diameter
        self._owns = jnp.stack([own_block(self._lengths[link]) for link in (0, 0, 1)])

    def __call__(self, phi1: Floats, phi2: Floats) -> Floats:
        """The 5 × 5 resistance at each shape, for viscosity 1. `phi1` may have one entry, for a joint at rest."""
        scale = np.array([1, 1, *3 * [self._diameter]])
        found = np.asarray(_resistances(*self._lengths, self._owns, phi1, phi2))
        return UNIT * self._diameter * np.outer(scale, scale) * found
