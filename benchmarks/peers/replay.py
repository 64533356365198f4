"""The fit of a drag ratio in plain NumPy, with our method: one pass along the links, and then 24 small solves a node.

It works on pieces that fit the cache, as whole arrays would be slower.
"""

import numpy as np

from purcell_fast.arrays import Column, Floats
from purcell_fast.kernels.chain.replay import GAUSS_NODES, cubic_weights
from purcell_fast.recordings.fit import RATIOS, Fit, fit_ratio
from purcell_fast.recordings.motion import RecordedMotion

_PIECE = 1024


def _from_back_tip(steps: Floats) -> Floats:
    """From what each link adds, the sum up to its centre."""
    return np.cumsum(steps, axis=0) - 0.5 * steps


def _dot(one: Floats, other: Floats) -> Floats:
    return np.einsum("ls,ls->s", one, other)


def _sums(ex: Floats, ey: Floats, x: Floats, y: Floats, vx: Floats, vy: Floats) -> Floats:
    """The resistance's nine entries for a unit drag in the direction (ex, ey) at each centre."""
    arm, slip = x * ey - y * ex, vx * ex + vy * ey
    pairs = ((ex, ex), (ex, ey), (ey, ey), (ex, arm), (ey, arm), (arm, arm), (ex, slip), (ey, slip), (arm, slip))
    return np.array([_dot(*pair) for pair in pairs])


def _velocities(angles: Floats, rates: Floats) -> tuple[Column, Floats]:
    """Of the mean frame, shape (ratios, steps), from the equal links' angles and rates, shape (links, steps)."""
    links, cos, sin = len(angles), np.cos(angles), np.sin(angles)
    x, y = _from_back_tip(cos), _from_back_tip(sin)
    vx, vy = -_from_back_tip(rates * sin), _from_back_tip(rates * cos)
    along = _sums(cos, sin, x, y, vx, vy) / links
    mean_x, mean_y, mean_vx, mean_vy, mean_rate = (each.mean(axis=0) for each in (x, y, vx, vy, rates))
    spread = (_dot(x, x) + _dot(y, y)) / links + 1 / 12
    whirl, one = (_dot(x, vy) - _dot(y, vx)) / links + mean_rate / 12, np.ones(len(spread))
    across = np.array([one, 0 * one, one, -mean_y, mean_x, spread, mean_vx, mean_vy, whirl]) - along
    xx, xy, yy, xw, yw, ww, push_x, push_y, push_w = along[:, None] + RATIOS[:, None] * across[:, None]
    c_xw, c_yw, c_ww = xy * yw - yy * xw, xy * xw - xx * yw, xx * yy - xy * xy
    omega = -(c_xw * push_x + c_yw * push_y + c_ww * push_w) / (c_xw * xw + c_yw * yw + c_ww * ww)
    left_x, left_y = push_x + xw * omega, push_y + yw * omega
    u = (xy * left_y - yy * left_x) / c_ww - omega * mean_y + mean_vx
    v = (xy * left_x - xx * left_y) / c_ww + omega * mean_x + mean_vy
    return (u + 1j * v) * (np.exp(-1j * angles.mean(axis=0)) / links), omega + mean_rate


def fit_with_numpy(motion: RecordedMotion) -> Fit:
    windows, paces = motion.windows, np.pad(motion.shapes.paces, 1)
    found = np.zeros((len(windows.firsts), len(RATIOS)), complex)
    each = max(_PIECE // int(np.mean(windows.lasts - windows.firsts)), 1)
    for window in range(0, len(found), each):
        firsts, lasts = windows.firsts[window : window + each], windows.lasts[window : window + each]
        first, last = firsts[0], lasts[-1]
        joints = motion.angles[np.arange(first - 1, last + 2).clip(0, len(motion.angles) - 1)].T
        angles = np.cumsum(np.vstack([np.zeros(joints.shape[1]), joints]), axis=0)
        changes, nodes = np.diff(angles), []
        for share in GAUSS_NODES:
            own = np.maximum(paces[first + 1 : last + 1], 1e-9)
            weights = cubic_weights(paces[first:last], own, paces[first + 2 : last + 2], share)
            moved, rates = (a * changes[:, :-2] + b * changes[:, 1:-1] + c * changes[:, 2:] for a, b, c in weights)
            nodes.append(_velocities(angles[:, 1:-2] + moved, rates))
        (early, early_omega), (late, late_omega) = nodes
        steps = 0.5 * (early + late) + 1j * np.sqrt(3) / 12 * (early_omega * late - late_omega * early)
        turns = 0.5 * (early_omega + late_omega)
        headings = np.cumsum(turns, axis=1)
        steps *= (1 - turns * turns / 24) * np.exp(1j * (headings - 0.5 * turns))
        places = np.cumsum(steps, axis=1)
        moved = places[:, lasts - first - 1] - (places - steps)[:, firsts - first]
        found[window : window + each] = (moved * np.exp(-1j * (headings - turns)[:, firsts - first])).T
    return fit_ratio(found, motion.measured(windows))
