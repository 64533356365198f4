"""The interacting model, solved the obvious way: a dense chain of beads, extrapolated in their spacing.

It shares no code with the package.
"""

import math

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import cho_factor, cho_solve
from threadpoolctl import ThreadpoolController

# Beside other tests, BLAS's threads would mostly wait for each other.
on_one_thread = ThreadpoolController().wrap(limits=1, user_api="blas")


def bead_radius(slenderness):
    return math.exp(1.5) / 4 / slenderness


def centreline(eta, slenderness, phi1, phi2, density, split=1):
    """Return the beads, shape (n, 2), and their velocities for the five motions, shape (2n, 5).

    There are about `density` beads to a bead's radius, one at each tip and joint, and `split` times as many gaps.
    """
    middle = min(eta, 1 - 2 / slenderness)
    side = (1 - 2 / slenderness - middle) / 2

    def along(length, crowding=0.0):
        gaps = math.ceil(density * max((1 + crowding) * length / bead_radius(slenderness), 6)) if length > 1e-12 else 0
        even = np.linspace(0, 1, split * gaps + 1)
        return length * (even - crowding * np.sin(2 * np.pi * even) / (2 * np.pi))

    # A short side link stirs the middle link's force on its own small scale.
    crowding = 0.97 if 0 < side < 6 * bead_radius(slenderness) else 0

    arm1 = np.outer(along(side)[1:], [-math.cos(phi1), math.sin(phi1)])
    arm2 = np.outer(along(side)[1:], [math.cos(phi2), math.sin(phi2)])
    joint = np.array([middle / 2, 0])
    beads = np.vstack([arm1 - joint, np.outer(along(middle, crowding), [1, 0]) - joint, arm2 + joint])
    quarter_turn = np.array([[0, 1], [-1, 0]])
    motions = np.zeros((len(beads), 2, 5))
    motions[:, :, :2] = np.eye(2)
    motions[:, :, 2] = beads @ quarter_turn
    motions[: len(arm1), :, 3] = -arm1 @ quarter_turn
    motions[len(beads) - len(arm2) :, :, 4] = arm2 @ quarter_turn
    return beads, motions.reshape(-1, 5)


def mobility(beads, b):
    dx, dy = (np.subtract.outer(part, part) for part in beads.T)
    r = np.hypot(dx, dy) + 1e-50
    apart = r >= 2 * b
    plain = np.where(apart, (1 + 2 * b**2 / (3 * r**2)) / (8 * np.pi * r), (1 - 9 * r / (32 * b)) / (6 * np.pi * b))
    along = np.where(apart, (1 - 2 * b**2 / r**2) / (8 * np.pi * r), 3 * r / (32 * b) / (6 * np.pi * b)) / r**2
    matrix = np.empty((len(beads), 2, len(beads), 2))
    matrix[:, 0, :, 0], matrix[:, 1, :, 1] = plain + along * dx * dx, plain + along * dy * dy
    matrix[:, 0, :, 1] = matrix[:, 1, :, 0] = along * dx * dy
    return matrix.reshape(2 * len(beads), -1)


@on_one_thread
def resistance(eta, slenderness, phi1, phi2, density=1.0, mobility=mobility):
    """The 5 × 5 resistance at viscosity 1. Its error falls as the spacing squared."""
    found = []
    for split in (1, 2):
        beads, motions = centreline(eta, slenderness, phi1, phi2, density, split)
        factor = cho_factor(mobility(beads, bead_radius(slenderness)), overwrite_a=True, check_finite=False)
        found.append(motions.T @ cho_solve(factor, motions, check_finite=False))
    return (4 * found[1] - found[0]) / 3


def straight_drag(slenderness, density=1.0):
    """Along, across and in turning."""
    return np.diag(resistance(1, slenderness, 0, 0, density))[:3]


def connection_and_metric(eta, slenderness, phi1, phi2, density=1.0, drag=None):
    full = resistance(eta, slenderness, phi1, phi2, density) / (drag or straight_drag(slenderness, density)[0])
    connection = -np.linalg.solve(full[:3, :3], full[:3, 3:])
    return connection, full[3:, 3:] + full[3:, :3] @ connection


def stroke(path, eta, eps, slenderness, nodes=10, density=1.0):
    """Follow a path of `slow_solver`'s, with Gauss's rule on each piece. The heading is its interpolant's integral."""
    points, weights = legendre.leggauss(nodes)
    up_to = legendre.legval(points, legendre.legint(np.linalg.inv(legendre.legvander(points, nodes - 1)), lbnd=-1)).T
    drag = straight_drag(slenderness, density)[0]
    position = heading = period = 0
    for piece in path:
        motion = []
        for angles, rates in (piece((1 + point) / 2) for point in points):
            connection, metric = connection_and_metric(eta, slenderness, *eps * angles, density, drag)
            motion.append([*connection @ rates, math.sqrt(abs(rates @ metric @ rates))])
        vx, vy, omega, root_power = eps / 2 * np.transpose(motion)
        position += weights @ ((vx + 1j * vy) * np.exp(1j * (heading + up_to @ omega)))
        heading, period = heading + weights @ omega, period + weights @ root_power
    return {"displacement": position.real, "drift": position.imag, "rotation": heading, "period": period}


def cut(path, parts):
    """The same path in more pieces."""

    def part(piece, k):
        return lambda t: (piece((k + t) / parts)[0], piece((k + t) / parts)[1] / parts)

    return [part(piece, k) for piece in path for k in range(parts)]


def shape_collides(eta, slenderness, phi1, phi2):
    """The rule of docs/rods.md, with each link as a row of points."""
    radius, middle = 1 / slenderness, min(eta, 1 - 2 / slenderness)
    along = np.linspace(0, (1 - middle) / 2 - radius, 400)
    link1, link2 = -middle / 2 - along * np.exp(-1j * phi1), middle / 2 + along * np.exp(1j * phi2)
    gaps = abs(np.subtract.outer(link1, link2))
    if along[-1] < 1e-12:
        return max(abs(phi1), abs(phi2)) >= math.pi
    if max(abs(phi1), abs(phi2)) >= math.pi or gaps[1:, 1:].min() < along[1]:
        return True
    for phi, link, ends in ((phi1, link1, gaps), (phi2, link2, gaps.T)):
        if abs(phi) > math.pi / 2 and abs(link[-1] - np.linspace(-middle, middle, 800) / 2).min() < 2 * radius:
            return True
        for end in (0, -1):
            nearest = ends[end].argmin()
            if ends[end, nearest] < 2 * radius and along[end] + middle + along[nearest] > 4 * radius:
                return True
    return False
