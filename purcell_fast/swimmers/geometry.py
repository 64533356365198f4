"""What the swimmer does at one shape: its connection, metric and curvature."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from purcell_fast.arrays import Floats, Values
from purcell_fast.errors import InputError
from purcell_fast.inputs.bodies import Given
from purcell_fast.inputs.stroke import Settings, axes_in_use
from purcell_fast.inputs.values import AxisLike, as_choice, as_values, broadcast_shape, real_array
from purcell_fast.measures import RADIANS
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids import fluid_for
from purcell_fast.swimmers.fluids.fluid import Fluid

Frame = Literal["mean", "middle"]

# A complex step gives a derivative to rounding, with no difference to cancel (Squire & Trapp, SIAM Review 40, 110).
_COMPLEX_STEP = 1e-30
# Where a fluid takes no complex angles, central differences with this step give G's slopes to about 1e-6.
_DIFFERENCE = 1e-3


def _shapes(phi1: ArrayLike | None, phi2: ArrayLike | None, angles: ArrayLike | None) -> Floats:
    listed = {"phi1": phi1, "phi2": phi2, "angles": angles}
    arrays = {name: real_array(name, each, RADIANS) for name, each in listed.items() if each is not None}
    if list(arrays) not in (["phi1", "phi2"], ["angles"]):
        raise InputError("Give the shape either as phi1 and phi2, or as angles, with one for each joint.")
    for name in (name for name, array in arrays.items() if not np.isfinite(array).all()):
        raise InputError(f"{name}: every angle must be finite.")
    broadcast_shape(arrays)
    shapes = arrays["angles"] if "angles" in arrays else np.stack(np.broadcast_arrays(*arrays.values()), axis=-1)
    if not shapes.ndim or shapes.shape[-1] < 2:
        raise InputError(f"angles: the last axis must hold two joints or more, and the shape is {shapes.shape}.")
    return shapes


def _checked(given: Given, angles: Floats) -> tuple[Fluid, Body, Values]:
    """The angles tell how many links there are."""
    settings, links = Settings.of(given), angles.shape[-1] + 1
    counted = {"links": links} if given.get("links") is None and not settings.link_lengths and links > 3 else {}
    values = {name: as_values(name, value) for name, value in axes_in_use({**given, **counted}).items()}
    if np.any(values.get("links", settings.links({})) != links):
        raise InputError(f"These angles are those of {links} links, and the body has another number. Give one a joint.")
    broadcast_shape({**values, "angles": angles[..., 0]})
    return fluid_for(values), Body.of(values, settings), values


def _connection_and_slopes(fluid: Fluid, values: Values, angles: Floats) -> tuple[Floats, Floats]:
    """Return G, and its derivative by each joint's angle, along the axis before G's own two."""
    each, spread = np.eye(angles.shape[-1]), {name: np.expand_dims(value, -1) for name, value in values.items()}
    body = Body.of(spread, Settings())
    if fluid.is_closed_form:
        found = fluid.connection_and_metric(body, spread, angles[..., None, :] + 1j * _COMPLEX_STEP * each)[0]
        return found[..., 0, :, :].real, found.imag / _COMPLEX_STEP
    # In one call, mirror images among the shapes share their solves.
    shifts = _DIFFERENCE * np.vstack([each, -each, 0 * each[0]])
    found = fluid.connection_and_metric(body, spread, angles[..., None, :] + shifts)[0]
    above, below, here = np.split(found, [len(each), -1], axis=-3)
    return here[..., 0, :, :], (above - below) / (2 * _DIFFERENCE)


def connection(
    eta: ArrayLike | None = None,
    phi1: ArrayLike | None = None,
    phi2: ArrayLike | None = None,
    drag_ratio: ArrayLike | None = None,
    *,
    slenderness: ArrayLike | None = None,
    angles: ArrayLike | None = None,
    links: ArrayLike | None = None,
    skew: ArrayLike | None = None,
    payload: ArrayLike | None = None,
    link_lengths: AxisLike | None = None,
) -> Floats:
    """Return G, shape (..., 3, joints): the body velocity (vx, vy, ω) is G φ̇. The inputs broadcast.

    `angles`, shape (..., joints), takes the place of `phi1` and `phi2`. The body is given as in `sweep`.
    """
    given = {"eta": eta, "links": links, "skew": skew, "payload": payload, "link_lengths": link_lengths}
    shapes = _shapes(phi1, phi2, angles)
    fluid, body, values = _checked({**given, "drag_ratio": drag_ratio, "slenderness": slenderness}, shapes)
    return fluid.connection_and_metric(body, values, shapes)[0]


def metric(
    eta: ArrayLike | None = None,
    phi1: ArrayLike | None = None,
    phi2: ArrayLike | None = None,
    drag_ratio: ArrayLike | None = None,
    *,
    slenderness: ArrayLike | None = None,
    angles: ArrayLike | None = None,
    links: ArrayLike | None = None,
    skew: ArrayLike | None = None,
    payload: ArrayLike | None = None,
    link_lengths: AxisLike | None = None,
) -> Floats:
    """Return W, shape (..., joints, joints): the torques are W φ̇, and the power φ̇ᵀ W φ̇. See `connection`."""
    given = {"eta": eta, "links": links, "skew": skew, "payload": payload, "link_lengths": link_lengths}
    shapes = _shapes(phi1, phi2, angles)
    fluid, body, values = _checked({**given, "drag_ratio": drag_ratio, "slenderness": slenderness}, shapes)
    return fluid.metric(body, values, shapes)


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
    angles = _shapes(phi1, phi2, None)
    fluid, body, values = _checked({"eta": eta, "drag_ratio": drag_ratio, "slenderness": slenderness}, angles)
    connection, slopes = _connection_and_slopes(fluid, values, angles)
    curl_x, curl_y, turn = np.moveaxis(slopes[..., 1, :, 0] - slopes[..., 0, :, 1], -1, 0)
    (x1, x2), (y1, y2), (turn1, turn2) = np.moveaxis(connection, (-2, -1), (0, 1))
    shift = curl_x + turn1 * y2 - turn2 * y1 + 1j * (curl_y + turn2 * x1 - turn1 * x2)
    if as_choice("frame", frame, get_args(Frame)) == "mean":
        points = body.points(angles)
        centroid = (body.lengths * (points[..., :-1] + points[..., 1:]) / 2).sum(axis=-1)
        # This heading cancels the middle link's rocking in small strokes.
        straight = fluid.connection_and_metric(body, values, np.zeros(body.joints))[0]
        heading = -(straight[..., 2, :] * angles).sum(axis=-1)
        shift = (shift + 1j * turn * centroid) * np.exp(-1j * heading)
    return np.stack([shift.real, shift.imag, turn], axis=-1)
