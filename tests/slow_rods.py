"""The interacting model, solved the obvious way: a dense chain of beads, extrapolated in their spacing.

It shares no code with the package.
"""

import math

import numpy as np
from scipy.linalg import cho_factor, cho_solve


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


def resistance(eta, slenderness, phi1, phi2, density=1.0):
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
