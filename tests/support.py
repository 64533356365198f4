"""Helpers that several test modules share."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import slow_solver

import purcell_fast as pf

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "purcell_fast"]
TRIANGLE = pf.Gait.polygon([(0, 0), (0, 1), (1, 0)], name="triangle")
SQUARE_POINTS = [(1, 1), (1, -1), (-1, -1), (-1, 1)]
MOTION = ["displacement", "drift", "rotation", "period"]


def python(code, *arguments, timeout=200, cwd=None, **variables):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=timeout, cwd=cwd, env=os.environ | variables)


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.005)


def random_gait(seed):
    """Return a gait with no symmetry, and the same path for the slow solver. Even seeds give polygons."""
    random = np.random.default_rng(seed)
    if seed % 2 == 0:
        points = random.uniform(-1.3, 1.3, (random.integers(3, 8), 2))
        return pf.Gait.polygon(points), slow_solver.polygon(points)
    orders = np.arange(1, random.integers(2, 6))[:, None]
    cos, sin = random.uniform(-0.8, 0.8, (2, len(orders), 2)) / orders
    mean = random.uniform(-0.4, 0.4, 2)
    return pf.Gait.fourier(cos, sin, mean=mean), slow_solver.fourier(cos, sin, mean)
