"""What the tests of springs share."""

import numpy as np
import pytest
import slow_springs
from support import MOTION

import purcell_fast as pf

RESULTS = [*MOTION, "efficiency", "displacement_error", "period_error", "peak_angle", "multiplier"]


def one(gait, eta, eps, stiffness=None, **inputs):
    return pf.evaluate(eta, eps, gait, stiffness=stiffness, **inputs).iloc[0]


def timed_gait(seed):
    """Return a gait with no symmetry, and its path for the twin. Even seeds give polygons with a pause."""
    random = np.random.default_rng(seed)
    if seed % 2:
        orders = np.arange(1, 4)[:, None]
        (cos, sin), mean = random.uniform(-0.8, 0.8, (2, 3, 2)) / orders, random.uniform(-0.4, 0.4, 2)
        return pf.Gait.fourier(cos, sin, mean=mean), slow_springs.fourier(cos, sin, mean)
    points, times = random.uniform(-1.3, 1.3, (4, 2))[[0, 1, 1, 2, 3]], np.cumsum(random.uniform(0.2, 1, 6))
    return pf.Gait.polygon([*points, points[0]], times=times), slow_springs.polygon(points, times)


def assert_honest(row, exact, slack=3e-9):
    """The errors are within their estimates, but for the twin's own, and the estimates within the promise."""
    miss = np.hypot(row["displacement"] - exact["displacement"], row["drift"] - exact["drift"])
    assert miss - slack <= row["displacement_error"] <= 1e-6
    assert abs(row["period"] / exact["period"] - 1) - 10 * slack <= row["period_error"] / row["period"] <= 1.01e-5
    assert row["rotation"] == pytest.approx(exact["rotation"], abs=1e-6)
    assert row["peak_angle"] == pytest.approx(exact["peak_angle"], abs=1e-4)
