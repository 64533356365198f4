"""Any body from first principles. It shares no code with the package, and is meant to be obvious.

Points of the plane are complex numbers. A path is a list of pieces, as in `slow_solver`.
"""

import itertools

import numpy as np
from scipy.integrate import solve_ivp

# Two Gauss points on [0, 1] integrate the drag along a straight link exactly.
POINTS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


def middle_of(values):
    return (values[(len(values) - 1) // 2] + values[len(values) // 2]) / 2


def link_angles(angles):
    headings = np.append(0, np.cumsum(angles))
    return headings - middle_of(headings)


def ends(lengths, angles, rates):
    """The tips and joints in the body's frame, and their velocities in it."""
    links = lengths * np.exp(1j * link_angles(angles))
    places, velocities = np.append(0, np.cumsum(links)), np.append(0, np.cumsum(1j * link_angles(rates) * links))
    return places - middle_of(places), velocities - middle_of(velocities)


def motion(lengths, payload, drag_ratio, angles, rates):
    """Return (vx, vy, ω) and the power. The body moves so as to lose the least power, which is a least-squares fit."""
    places, velocities = ends(lengths, angles, rates)
    at_ends = np.column_stack([np.ones(len(places)), np.full(len(places), 1j), 1j * places, velocities])
    rows = [np.sqrt(payload) * at_ends[-1:].real, np.sqrt(payload) * at_ends[-1:].imag]
    for share in POINTS:
        own = ((1 - share) * at_ends[:-1] + share * at_ends[1:]) * np.exp(-1j * link_angles(angles))[:, None]
        own *= np.sqrt(lengths / 2)[:, None]
        rows += [own.real, np.sqrt(drag_ratio) * own.imag]
    rows = np.vstack(rows)
    velocity = np.linalg.lstsq(rows[:, :3], -rows[:, 3])[0]
    return velocity, np.sum((rows[:, :3] @ velocity + rows[:, 3]) ** 2)


def wave(links, waves):
    def piece(t):
        phases = 2 * np.pi * (t + waves * (np.arange(1, links + 1) - (links + 1) / 2) / links)
        return np.diff(np.sin(phases)), np.diff(2 * np.pi * np.cos(phases))

    return [piece]


def stroke(path, lengths, eps=1, payload=0, drag_ratio=2):
    lengths = np.asarray(lengths) / np.sum(lengths)

    def field(t, state, piece):
        angles, rates = (eps * vector for vector in piece(t))
        (vx, vy, omega), power = motion(lengths, payload, drag_ratio, angles, rates)
        velocity, speed = (vx + 1j * vy) * np.exp(1j * state[2]), np.linalg.norm(rates)
        heading = state[2] + lengths @ link_angles(angles)
        return [
            velocity.real,
            velocity.imag,
            omega,
            np.sqrt(power),
            power / np.abs(rates).max(),
            speed * heading,
            speed,
        ]

    state = np.zeros(7)
    for piece in path:
        state = solve_ivp(field, (0, 1), state, "DOP853", args=(piece,), rtol=1e-10, atol=1e-11).y[:, -1]
    names = ("displacement", "drift", "rotation", "period", "torque_period")
    return dict(zip(names, state, strict=False)) | {"heading": state[5] / state[6]}


def shape_collides(lengths, angles):
    def side(a, b, point):
        return ((point - a) * np.conj(b - a)).imag

    def cross(one, other):
        return side(*one, other[0]) * side(*one, other[1]) < 0 and side(*other, one[0]) * side(*other, one[1]) < 0

    links = list(itertools.pairwise(ends(lengths, angles, angles)[0]))
    pairs = ((one, other) for n, one in enumerate(links) for other in links[n + 2 :])
    return np.abs(angles).max() >= np.pi or any(cross(*pair) for pair in pairs)
