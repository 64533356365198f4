"""The two Runge–Kutta methods. The kernels take either as data, so one stepper serves both.

The implicit one is Radau IIA, from Hairer & Wanner, Solving Ordinary Differential Equations II, chapter IV.
"""

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.kernels.springs.layout import Tableau

_POWERS = np.arange(3)


def _rate_through(c: Floats) -> Floats:
    """The matrix that turns moves at the times `c` into a parabola's coefficients. Moves at one time are averaged."""
    return np.asarray(np.linalg.pinv(c[:, None] ** _POWERS), float)


def _tableau(a: Floats, b: Floats, c: Floats) -> Tableau:
    parabola = _rate_through(c)
    halves = (np.append(c, 1 + c)[:, None] / 2) ** _POWERS @ parabola / 2
    return Tableau(a, np.array([b]), c, parabola / (_POWERS[:, None] + 1), halves, not np.triu(a).any())


def _radau() -> Tableau:
    """Collocation at the three Radau points. It has order 5, and damps a mode however fast it is."""
    c = np.array([4 - np.sqrt(6), 4 + np.sqrt(6), 10]) / 10
    a = (c[:, None] ** (_POWERS + 1) / (_POWERS + 1)) @ _rate_through(c)
    return _tableau(a, a[-1], c)


RK4 = _tableau(np.diag([0.5, 0.5, 1], -1), np.array([1, 2, 2, 1]) / 6, np.array([0, 0.5, 0.5, 1]))
RADAU = _radau()
MOST_STAGES = 4
