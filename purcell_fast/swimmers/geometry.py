"""What the swimmer does at one shape: its connection, metric and curvature."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError
from purcell_fast.inputs.stroke import Given, axes_in_use
from purcell_fast.inputs.values import as_choice, as_values, broadcast_shape, real_array
from purcell_fast.swimmers.choice import fluid_for
from purcell_fast.swimmers.model import Fluid, Values

Frame = Literal["mean", "middle"]


def _checked(given: Given) -> tuple[Fluid, tuple[Values, Floats, Floats]]:
    values = {name: as_values(name, value) for name, value in axes_in_use(given).items()}
    angles = {name: real_array(name, given[name]) for name in ("phi1", "phi2")}
    for name, angle in angles.items():
        if not np.isfinite(angle).all():
            raise InputError(f"{name}: every angle must be finite.")
    broadcast_shape(values | angles)
    return fluid_for(values), (values, angles["phi1"], angles["phi2"])


def connection(
    eta: ArrayLike,
    phi1: ArrayLike,
    phi2: ArrayLike,
    drag_ratio: ArrayLike | None = None,
    *,
    slenderness: ArrayLike | None = None,
) -> Floats:
    """Return G, shape (..., 3, 2): the body velocity (vx, vy, ω) is G φ̇. The inputs broadcast."""
    fluid, shapes = _checked(locals())
    return fluid.connection(*shapes)


def metric(
    eta: ArrayLike,
    phi1: ArrayLike,
    phi2: ArrayLike,
    drag_ratio: ArrayLike | None = None,
    *,
    slenderness: ArrayLike | None = None,
) -> Floats:
    """Return W, shape (..., 2, 2): the joint torques are W φ̇, and the power φ̇ᵀ W φ̇. The inputs broadcast."""
    fluid, shapes = _checked(locals())
    return fluid.metric(*shapes)


def curvature(
    eta: ArrayLike,
    phi1: ArrayLike,
    phi2: ArrayLike,
    drag_ratio: ArrayLike | None = None,
    *,
    frame: Frame = "mean",
    slenderness: ArrayLike | None = None,
) -> Floats:
    """Return the connection's curvature, shape (..., 3), with its Lie-bracket term.

    It is the net (x, y, θ) of a small clockwise loop about (phi1, phi2), for each unit of area enclosed.
    `frame` is "middle", the middle link's, or "mean": at the centroid, along the links' mean heading. The mean
    frame barely rocks during a stroke, so in it a large loop, too, moves by about the curvature that it encloses.
    """
    fluid, (values, phi1, phi2) = _checked(locals())
    along_1, along_2 = fluid.connection_slopes(values, phi1, phi2)
    curl_x, curl_y, turn = np.moveaxis(along_2[..., 0] - along_1[..., 1], -1, 0)
    (x1, x2), (y1, y2), (turn1, turn2) = np.moveaxis(fluid.connection(values, phi1, phi2), (-2, -1), (0, 1))
    shift = curl_x + turn1 * y2 - turn2 * y1 + 1j * (curl_y + turn2 * x1 - turn1 * x2)
    if as_choice("frame", frame, get_args(Frame)) == "mean":
        centroid = (1 - values["eta"]) ** 2 / 8 * (np.exp(1j * phi2) - np.exp(-1j * phi1))
        # This weight cancels the middle link's rocking in small strokes.
        heading = fluid.connection(values, np.zeros(()), np.zeros(()))[..., 2, 0] * (phi2 - phi1)
        shift = (shift + 1j * turn * centroid) * np.exp(-1j * heading)
    return np.stack([shift.real, shift.imag, turn], axis=-1)
