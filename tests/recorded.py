"""Recordings made by the slow twin, and the ways in which trackers and sensors spoil them."""

from functools import cache
from typing import NamedTuple

import numpy as np
import slow_chain
from scipy.integrate import solve_ivp

import purcell_fast as pf


class Swim(NamedTuple):
    time: np.ndarray
    angles: np.ndarray
    pose: np.ndarray  # the middle link's x, y and heading
    points: np.ndarray  # complex, from back to front


def circle(phase):
    turn = 2 * np.pi * phase + np.array([-np.pi / 4, np.pi / 4])
    return np.cos(turn), -2 * np.pi * np.sin(turn)


def square(phase):
    corners = np.array([(1, 1), (1, -1), (-1, -1), (-1, 1), (1, 1)])
    edge = min(int(4 * phase), 3)
    rates = 4.0 * (corners[edge + 1] - corners[edge])
    return corners[edge] + (phase - edge / 4) * rates, rates


@cache
def _one_cycle(gait, lengths, drag_ratio, payload):
    """The angles and the pose at many phases."""
    lengths, phases = np.array(lengths) / np.sum(lengths), np.linspace(0, 1, 2001)
    wave = slow_chain.wave(len(lengths), 1.25)[0]
    shape = {"circle": circle, "square": square, "wave": lambda phase: 0.7 * np.array(wave(phase))}[gait]

    def field(phase, pose):
        vx, vy, omega = slow_chain.motion(lengths, payload, drag_ratio, *shape(phase))[0]
        velocity = (vx + 1j * vy) * np.exp(1j * pose[2])
        return velocity.real, velocity.imag, omega

    poses = solve_ivp(field, (0, 1), np.zeros(3), t_eval=phases, rtol=1e-8, atol=1e-9).y
    return phases, np.array([shape(phase)[0] for phase in phases]).T, poses


def swim(time, gait="wave", lengths=(1,) * 12, drag_ratio=2, payload=0, phase=None):
    """By default at one cycle a second. None of these gaits turns, so each cycle adds the same displacement."""
    phases, angles, poses = _one_cycle(gait, tuple(lengths), drag_ratio, payload)
    cycles, phase = np.divmod(time if phase is None else phase, 1)
    angles, pose = (np.transpose([np.interp(phase, phases, row) for row in rows]) for rows in (angles, poses))
    pose[:, :2] += cycles[:, None] * poses[:2, -1]
    shares = np.array(lengths) / np.sum(lengths)
    own = np.array([slow_chain.ends(shares, each, each)[0] for each in angles])
    return Swim(time, angles, pose, (pose[:, :1] + 1j * pose[:, 1:2]) + np.exp(1j * pose[:, 2:]) * own)


def tracked(points, seed, noise=0.002):
    """With noise, in body lengths; a tenth of the frames missing in runs; and some runs with their ends swapped."""
    random = np.random.default_rng(seed)
    points = points + noise * (random.normal(size=points.shape) + 1j * random.normal(size=points.shape))
    for first in random.integers(0, len(points), len(points) // 100):
        run = slice(first, first + random.integers(1, 20))
        points[run] = points[run, ::-1].copy()
    for first in random.integers(0, len(points), len(points) // 60):
        points[first : first + random.integers(1, 12)] = np.nan
    return points


def of_points(points, time, **options):
    return pf.Recording.from_points(points.real, points.imag, time, **options)


def robot_log(gait, seed, frequency=1.0, drift=0.0, cycles=10, noise=0.5):
    """Time and angles at 50 Hz: half a second of rest, a start-up of one cycle, and then two failed reads."""
    random, time = np.random.default_rng(seed), np.arange(int(50 * (0.5 + cycles / frequency)) + 1) / 50
    elapsed = frequency * (time - 0.5).clip(0)
    phase = elapsed * (1 + drift * (elapsed / cycles - 1) / 2)
    shape = {"circle": circle, "square": square}[gait]
    angles = np.array([shape(each)[0] for each in phase % 1]) * phase.clip(0, 1)[:, None]
    angles += np.radians(noise) * random.normal(size=angles.shape)
    angles[random.integers(100, len(time), 2), random.integers(0, 2, 2)] = 0, -np.pi
    return time, angles
