"""The travelling wave, which fits any number of links.

Link i = 1…N lies at the angle eps · sin 2π(t + waves · (i − (N + 1)/2) / N), and the joints are the differences. So eps
is a link's largest tilt, and the stroke tends to a smooth wave as N grows.
"""

from functools import lru_cache

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.gaits.curves import Curve
from purcell_fast.gaits.gait import CIRCLE, Gait, curve_of, is_wave


def link_phases(links: int, waves: Floats | float) -> Floats:
    """Shape (..., links). A whole wavelength on each link bends no joint, and must leave no rounding to magnify."""
    whole, rest = np.divmod(np.expand_dims(waves, -1), links)
    return np.asarray(
        2 * np.pi * rest * (np.arange(links) - (links - 1) / 2) / links + np.pi * (whole * (links - 1) % 2)
    )


@lru_cache(maxsize=16)
def wave_on(links: int, waves: float, name: str = "wave") -> Gait:
    """The path of one body's joints. With no waves it stands still, which `Gait.fourier` would refuse."""
    phases, mean = link_phases(links, waves), np.zeros(links - 1)
    cos, sin = np.diff(np.sin(phases)), np.diff(np.cos(phases))
    return Gait._of(name, {"cos": np.array([mean, cos]), "sin": np.array([mean, sin])})


def curve_like(gait: Gait) -> Curve:
    """The gait's curve. For the wave it is the circle, which has the same symmetry and the same one harmonic."""
    return curve_of(CIRCLE if is_wave(gait) else gait)
