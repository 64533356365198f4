"""What the swimmer does at one shape: its connection, metric and curvature."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from purcell_fast._errors import InputError
from purcell_fast.engine.values import QUANTITIES, as_choice, as_values, broadcast_shape, real_array
from purcell_fast.kernels.collision import overlap
from purcell_fast.kernels.resistance import motion_at

# A complex step gives a derivative to rounding, with no difference to cancel.
_COMPLEX_STEP = 1e-30


def _checked(eta: Any, phi1: Any, phi2: Any, drag_ratio: Any) -> tuple[np.ndarray, ...]:
    arrays = {
        "eta": as_values(QUANTITIES["eta"], eta),
        "phi1": real_array("phi1", phi1),
        "phi2": real_array("phi2", phi2),
        "drag_ratio": as_values(QUANTITIES["drag_ratio"], drag_ratio),
    }
    for name in ("phi1", "phi2"):
        if not np.isfinite(arrays[name]).all():
            raise InputError(f"{name}: every angle must be finite.")
    broadcast_shape(arrays)
    return tuple(arrays.values())


def _connection(eta: Any, phi1: Any, phi2: Any, drag_ratio: Any) -> np.ndarray:
    columns = [motion_at(eta, drag_ratio, (phi1, phi2), rates)[:3] for rates in ((1, 0), (0, 1))]
    return np.stack([np.stack(column, axis=-1) for column in columns], axis=-1)


def connection(eta: ArrayLike, phi1: ArrayLike, phi2: ArrayLike, drag_ratio: ArrayLike = 2) -> np.ndarray:
    """Return G, shape (..., 3, 2): the body velocity (vx, vy, ω) is G φ̇. The inputs broadcast."""
    return _connection(*_checked(eta, phi1, phi2, drag_ratio))


def metric(eta: ArrayLike, phi1: ArrayLike, phi2: ArrayLike, drag_ratio: ArrayLike = 2) -> np.ndarray:
    """Return W, shape (..., 2, 2): the joint torques are W φ̇, and the power φ̇ᵀ W φ̇. The inputs broadcast."""
    eta, phi1, phi2, drag_ratio = _checked(eta, phi1, phi2, drag_ratio)
    first, second, both, opposed = (
        motion_at(eta, drag_ratio, (phi1, phi2), rates)[3] for rates in ((1, 0), (0, 1), (1, 1), (1, -1))
    )
    mixed = (both - opposed) / 4
    return np.stack([np.stack([first, mixed], axis=-1), np.stack([mixed, second], axis=-1)], axis=-2)


def curvature(
    eta: ArrayLike, phi1: ArrayLike, phi2: ArrayLike, drag_ratio: ArrayLike = 2, *, frame: str = "mean"
) -> np.ndarray:
    """Return the connection's curvature, shape (..., 3), with its Lie-bracket term.

    It is the net (x, y, θ) of a small clockwise loop about (phi1, phi2), for each unit of area enclosed.
    `frame` is "middle", the middle link's, or "mean": at the centroid, along the links' mean heading. The mean
    frame barely rocks during a stroke, so in it a large loop, too, moves by about the curvature that it encloses.
    """
    frame = as_choice("--frame", frame, ("mean", "middle"))
    eta, phi1, phi2, drag_ratio = _checked(eta, phi1, phi2, drag_ratio)
    along_1 = _connection(eta, phi1 + 1j * _COMPLEX_STEP, phi2, drag_ratio)
    along_2 = _connection(eta, phi1, phi2 + 1j * _COMPLEX_STEP, drag_ratio)
    curl_x, curl_y, turn = np.moveaxis((along_2[..., 0].imag - along_1[..., 1].imag) / _COMPLEX_STEP, -1, 0)
    (x1, x2), (y1, y2), (turn1, turn2) = np.moveaxis(along_1.real, (-2, -1), (0, 1))
    shift = curl_x + turn1 * y2 - turn2 * y1 + 1j * (curl_y + turn2 * x1 - turn1 * x2)
    if frame == "mean":
        centroid = (1 - eta) ** 2 / 8 * (np.exp(1j * phi2) - np.exp(-1j * phi1))
        # This weight cancels the middle link's rocking in small strokes.
        heading = _connection(eta, 0, 0, drag_ratio)[..., 2, 0] * (phi2 - phi1)
        shift = (shift + 1j * turn * centroid) * np.exp(-1j * heading)
    return np.stack([shift.real, shift.imag, turn], axis=-1)


def shape_collides(eta: float, phi1: np.ndarray, phi2: np.ndarray) -> np.ndarray:
    u, w = np.abs(phi1 + phi2) / 2, np.abs(phi1 - phi2) / 2
    return (u + w >= np.pi) | ((1 - eta) * overlap(u, w, 1, 1) >= 2 * eta)
