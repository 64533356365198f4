"""The swimmer from first principles. It shares no code with the package, and is meant to be obvious."""

from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

# Two Gauss points on [0, 1] integrate the drag along a straight link exactly.
POINTS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


def direction(angle):
    return np.array([np.cos(angle), np.sin(angle)])


def across(vector):
    return np.array([-vector[1], vector[0]])


def links(eta, phi1, phi2):
    """Yield each link's root, its unit direction from there, its length, and its turn for unit joint rates."""
    side = (1 - eta) / 2
    yield np.array([-eta / 2, 0]), direction(0), eta, (0, 0)
    yield np.array([-eta / 2, 0]), -direction(-phi1), side, (-1, 0)
    yield np.array([eta / 2, 0]), direction(phi2), side, (0, 1)


def resistance(eta, phi1, phi2, drag_ratio):
    """The 5×5 form in (vx, vy, ω, φ̇1, φ̇2) that gives the power lost to the fluid."""
    total = np.zeros((5, 5))
    for root, along, length, turns in links(eta, phi1, phi2):
        axes = np.array([along, across(along)])
        drag = length / 2 * (axes.T * (1, drag_ratio)) @ axes
        for share in POINTS:
            x, y = (share * length * along).tolist()
            velocity = np.array(
                [[1, 0, -root[1] - y, -turns[0] * y, -turns[1] * y], [0, 1, root[0] + x, turns[0] * x, turns[1] * x]]
            )
            total += velocity.T @ drag @ velocity
    return total


def connection_and_metric(eta, phi1, phi2, drag_ratio=2):
    full = resistance(eta, phi1, phi2, drag_ratio)
    connection = -np.linalg.solve(full[:3, :3], full[:3, 3:])
    return connection, full[3:, 3:] + full[3:, :3] @ connection


def polygon(points):
    """A path is a list of pieces, each a function from t in [0, 1] to (angles, rates)."""
    corners = np.array([*points, points[0]], dtype=float)
    return [lambda t, a=a, b=b: (a + t * (b - a), b - a) for a, b in pairwise(corners)]


def fourier(cos, sin, mean=(0, 0)):
    orders = 2 * np.pi * np.arange(1, len(cos) + 1)

    def piece(t):
        c, s = np.cos(orders * t), np.sin(orders * t)
        return mean + c @ cos + s @ sin, (orders * c) @ sin - (orders * s) @ cos

    return [piece]


SQUARE = polygon([(1, 1), (1, -1), (-1, -1), (-1, 1)])
CIRCLE = fourier(np.sqrt([[0.5, 0.5]]), np.sqrt(0.5) * np.array([[1, -1]]))


def stroke(path, eta, eps, drag_ratio=2, aspect=1):
    scale = eps / 2 * np.array([[1 + aspect, 1 - aspect], [1 - aspect, 1 + aspect]])

    def field(t, state, piece):
        angles, rates = (scale @ vector for vector in piece(t))
        connection, metric = connection_and_metric(eta, *angles, drag_ratio)
        vx, vy, omega = connection @ rates
        power = abs(rates @ metric @ rates)
        heading = direction(state[2])
        return [*(vx * heading + vy * across(heading)), omega, np.sqrt(power), power / np.abs(rates).max()]

    state = np.zeros(5)
    for piece in path:
        state = solve_ivp(field, (0, 1), state, "DOP853", args=(piece,), rtol=1e-11, atol=1e-12).y[:, -1]
    return dict(zip(("displacement", "drift", "rotation", "period", "torque_period"), state, strict=True))


def mean_heading(eta, shapes, thetas):
    """The links' angles, weighted by their lengths, and then averaged over the length of the joints' path."""
    shapes, thetas, side = np.array(shapes), np.array(thetas), (1 - eta) / 2
    headings = side * (thetas - shapes[:, 0]) + eta * thetas + side * (thetas + shapes[:, 1])
    steps = np.linalg.norm(np.diff(shapes, axis=0), axis=1)
    return steps @ (headings[:-1] + headings[1:]) / 2 / steps.sum()


def shape_collides(eta, phi1, phi2):
    """Intersect the two side links as line segments."""
    if max(abs(phi1), abs(phi2)) >= np.pi:
        return True
    _, (root1, along1, side, _), (root2, along2, _, _) = links(eta, phi1, phi2)
    matrix = np.column_stack([along1, -along2])
    if abs(np.linalg.det(matrix)) < 1e-12:
        return False
    reach = np.linalg.solve(matrix, root2 - root1)
    return bool(((reach >= 0) & (reach <= side)).all())
