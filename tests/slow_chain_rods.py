"""Real rods on any body, solved the obvious way: a dense chain of beads, extrapolated in their spacing.

It shares no code with the package.
"""

import math

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import cho_factor, cho_solve
from slow_rods import bead_radius, mobility, on_one_thread, straight_drag


def places(lengths, angles, arcs):
    """The points that lie so far from the back tip, as complex numbers in the body's frame."""
    headings = np.append(0, np.cumsum(angles))
    headings = headings - (headings[len(angles) // 2] + headings[len(lengths) // 2]) / 2
    ends = np.append(0, np.cumsum(lengths * np.exp(1j * headings)))
    ends -= (ends[len(lengths) // 2] + ends[len(ends) // 2]) / 2
    return np.interp(arcs, np.append(0, np.cumsum(lengths)), ends)


def motions(lengths, angles, arcs):
    """Their velocities in each motion, shape (2 × points, 3 + joints)."""
    here = places(lengths, angles, arcs)
    steps = 1e-5 * np.eye(len(angles))
    bends = [(places(lengths, angles + step, arcs) - places(lengths, angles - step, arcs)) / 2e-5 for step in steps]
    columns = np.transpose([1 + 0 * here, 1j + 0 * here, 1j * here, *bends])
    return np.stack([columns.real, columns.imag], axis=1).reshape(2 * len(arcs), -1)


@on_one_thread
def resistance(lengths, slenderness, angles, density=1.0):
    """At viscosity 1, with about `density` beads to a bead's radius and then twice as many."""
    ends = np.clip(np.append(0, np.cumsum(lengths)), 1 / slenderness, 1 - 1 / slenderness)
    gaps = np.ceil(density * np.maximum(np.diff(ends) / bead_radius(slenderness), 4)).astype(int)
    found = []
    for split in (1, 2):
        arcs = np.interp(np.arange(split * gaps.sum() + 1), np.append(0, np.cumsum(split * gaps)), ends)
        beads, moved = places(lengths, angles, arcs), motions(lengths, angles, arcs)
        matrix = mobility(np.transpose([beads.real, beads.imag]), bead_radius(slenderness))
        found.append(moved.T @ cho_solve(cho_factor(matrix, overwrite_a=True, check_finite=False), moved))
    return (4 * found[1] - found[0]) / 3


def follow(path, resistance_at, nodes):
    """A path is a list of pieces, each of which gives angles and their rates for 0 ≤ t ≤ 1. Gauss's rule sums each."""
    points, weights = legendre.leggauss(nodes)
    up_to = legendre.legval(points, legendre.legint(np.linalg.inv(legendre.legvander(points, nodes - 1)), lbnd=-1)).T
    position = heading = period = 0
    for piece in path:
        motion = []
        for angles, rates in (piece((1 + point) / 2) for point in points):
            full = resistance_at(angles)
            velocity = np.append(-np.linalg.solve(full[:3, :3], full[:3, 3:] @ rates), rates)
            motion.append([*velocity[:3], math.sqrt(velocity @ full @ velocity)])
        vx, vy, omega, root_power = np.transpose(motion) / 2
        position += weights @ ((vx + 1j * vy) * np.exp(1j * (heading + up_to @ omega)))
        heading, period = heading + weights @ omega, period + weights @ root_power
    return {"displacement": position.real, "drift": position.imag, "rotation": heading, "period": period}


def stroke(path, lengths, slenderness, payload=0.0, nodes=8, density=1.0):
    drag = straight_drag(slenderness, density)[0]

    def resistance_at(angles):
        tip = motions(lengths, angles, [1.0])
        return resistance(lengths, slenderness, angles, density) / drag + payload * tip.T @ tip

    return follow(path, resistance_at, nodes)


def wave(links, waves, eps, pieces=4):
    def piece(k):
        def at(t):
            phases = 2 * np.pi * ((k + t) / pieces + waves * (np.arange(links) - (links - 1) / 2) / links)
            return eps * np.diff(np.sin(phases)), eps * 2 * np.pi / pieces * np.diff(np.cos(phases))

        return at

    return [piece(k) for k in range(pieces)]


def polygon(corners):
    sides = zip(corners, np.roll(corners, -1, axis=0), strict=True)
    return [lambda t, start=start, end=end: (start + t * (end - start), end - start) for start, end in sides]
