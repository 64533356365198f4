"""One stroke through time."""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from purcell_fast._errors import InputError
from purcell_fast.engine.geometry import metric
from purcell_fast.engine.steps import MAX_STEPS, generous_steps
from purcell_fast.engine.strokes import moves_one_joint
from purcell_fast.engine.values import as_choice, as_count, as_value
from purcell_fast.gaits.curves import ROUNDING, Polygon
from purcell_fast.gaits.gait import Gait, GaitLike, as_gait
from purcell_fast.gaits.sampling import Nodes, members, place_nodes, step_pairs
from purcell_fast.kernels.layout import FULL_CYCLE
from purcell_fast.kernels.resistance import motion_at
from purcell_fast.kernels.rk4 import Pose, rk4_step, whole_cycle

COLUMNS = ("time", "phi1", "phi2", "phi1_rate", "phi2_rate", "x", "y", "theta", "torque1", "torque2", "power")
PACES = ("gait", "power", "torque")
_FEWEST_STEPS = 1024
# Enough for the heading's polynomials even when one step turns a joint many times round.
_HALVINGS = 10


class _Path(NamedTuple):
    """The stroke at RK4's nodes. Rates are for a step of length 1."""

    nodes: Nodes
    angles: np.ndarray
    rates: np.ndarray
    starts: np.ndarray  # the first node of each step
    shown: np.ndarray  # the nodes at which steps meet, both sides of a corner included

    def accumulate(self, steps: np.ndarray) -> np.ndarray:
        gains = np.zeros(len(self.nodes.t), steps.dtype)
        gains[self.starts + 2] = steps
        return np.cumsum(gains)[self.shown]

    def integrate(self, rate: np.ndarray) -> np.ndarray:
        return self.accumulate((rate[self.starts] + 4 * rate[self.starts + 1] + rate[self.starts + 2]) / 6)


def _path(gait: Gait, eps: float, aspect: float, steps: int) -> _Path:
    curve = gait._curve
    pairs = step_pairs(curve, FULL_CYCLE, steps, exact=True)
    nodes = place_nodes(curve, FULL_CYCLE, pairs)
    _, within = members(4 * pairs + 1)
    angles, rates = curve.joint_motion(nodes.t, nodes.inside, nodes.dt, eps, aspect)
    meets = within % 2 == 0
    starts = np.flatnonzero(meets & (within < nodes.piece_nodes - 1))
    return _Path(nodes, angles, rates, starts, np.flatnonzero(meets))


def _pose(path: _Path, velocity: tuple[np.ndarray, ...]) -> dict[str, np.ndarray]:
    """Each step's motion in its own frame needs no other step's, so all are taken at once and then chained."""
    start, middle, end = (tuple(part[path.starts + node] for part in velocity) for node in range(3))
    step = rk4_step(Pose(0, 0, 0, 1, 0), start, middle, end, 1.0, _HALVINGS)
    x, y, turn = whole_cycle(step, 1.0, FULL_CYCLE)
    position = path.accumulate((x + 1j * y) * np.exp(1j * (np.cumsum(turn) - turn)))
    return {"x": position.real, "y": position.imag, "theta": path.accumulate(turn)}


def _written_pace(gait: Gait, path: _Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the time that a step takes at each node, and the pause before it and at the very end."""
    curve, nodes = gait._curve, path.nodes
    if not isinstance(curve, Polygon) or "times" not in gait._data:
        return nodes.dt / curve.duration, np.zeros(len(nodes.t)), np.zeros(1)
    lengths, waits = np.diff(curve.point_parameters), np.diff(gait._data["times"])
    moves = lengths > ROUNDING * lengths.sum()
    # The closing edge has no time of its own. It takes the usual interval, unless the last point is the first.
    waits = np.append(waits, np.median(waits[waits > 0]) if lengths[-1] > 1e-9 * lengths.sum() else lengths[-1])
    waits[-1] *= moves[-1]
    waits /= waits.sum()
    edge = np.searchsorted(curve.knots, nodes.inside) - 1
    paused = np.cumsum(waits * ~moves)
    return nodes.dt * (waits[moves] / np.diff(curve.knots))[edge], paused[moves][edge], paused[-1:]


def _with_pauses(table: pd.DataFrame, paused: np.ndarray, in_all: float) -> pd.DataFrame:
    """Add a row at rest at each end of a pause. `paused` is the time paused before each row."""
    table["time"] += paused
    lengths = np.diff(paused, prepend=0, append=in_all)
    after = np.flatnonzero(lengths > 0)
    if not len(after):
        return table
    beside = np.minimum(after, len(table) - 1)
    ends = table.iloc[beside].set_axis(after - 0.25)
    ends["time"] += np.where(after == len(table), lengths[after], 0)
    ends[["phi1_rate", "phi2_rate", "torque1", "torque2", "power"]] = 0.0
    starts = ends.assign(time=ends["time"] - lengths[after]).set_axis(after - 0.5)
    return pd.concat([table, starts, ends]).sort_index().reset_index(drop=True)


def trace(
    eta: float | str,
    eps: float | str,
    gait: GaitLike = "square",
    pace: str = "gait",
    drag_ratio: float | str = 2,
    aspect: float | str = 1,
    steps: int | None = None,
) -> pd.DataFrame:
    """Return time, joint angles and rates, pose, joint torques and power along one cycle.

    `pace` is "gait" (as written, in one unit of time), "power" (constant unit power) or "torque" (constant unit
    torque at the moving joint). Rates and torques jump at a corner, so it has a row for each side.
    """
    given = {"eta": eta, "eps": eps, "drag_ratio": drag_ratio, "aspect": aspect}
    inputs = {name: as_value(name, value) for name, value in given.items()}
    return _trace(as_gait(gait), as_choice("--pace", pace, PACES), steps, **inputs)


def _trace(
    gait: Gait, pace: str, steps: int | None, eta: float, eps: float, drag_ratio: float, aspect: float
) -> pd.DataFrame:
    if pace == "torque" and not moves_one_joint(gait._curve, aspect):
        raise InputError(
            f"--pace torque needs a gait that moves one joint at a time, and {gait.name} at aspect {aspect:g} "
            "moves both. Use --pace power or --pace gait."
        )
    if pace != "gait" and (eps == 0 or eta == 1):
        raise InputError(f"--pace {pace}: at eps 0 or eta 1 a stroke meets no drag and takes no time. Use --pace gait.")
    if pace == "power" and eta == 0:
        warnings.warn(
            "At eta 0 some joint motion meets no drag, so at constant power its rate has no bound.", stacklevel=3
        )
    enough = max(generous_steps(gait._curve, drag_ratio, aspect, eps), _FEWEST_STEPS)
    steps = enough if steps is None else as_count("--steps", steps, 1, MAX_STEPS)
    path = _path(gait, eps, aspect, steps)
    with np.errstate(all="ignore"):
        *velocity, power = motion_at(eta, drag_ratio, path.angles, path.rates)
        pose = _pose(path, tuple(velocity))
    if not np.isfinite([pose["x"][-1], power.max()]).all():
        raise InputError("The stroke overflows float64. Use a drag ratio and an aspect nearer 1.")

    paused, paused_in_all = np.zeros(len(power)), np.zeros(1)
    if pace == "gait":
        duration, paused, paused_in_all = _written_pace(gait, path)
    else:
        duration = np.sqrt(np.abs(power)) if pace == "power" else power / np.abs(path.rates).max(axis=0)
    angles, rates, taken = path.angles[:, path.shown], path.rates[:, path.shown], duration[path.shown]
    rates = np.divide(rates, taken, out=np.zeros_like(rates), where=taken > 0)
    torques = np.einsum("nij,jn->in", metric(eta, angles[0], angles[1], drag_ratio), rates)
    columns = {"time": path.integrate(duration), "phi1": angles[0], "phi2": angles[1]}
    columns |= {"phi1_rate": rates[0], "phi2_rate": rates[1], **pose, "torque1": torques[0], "torque2": torques[1]}
    table = pd.DataFrame(columns | {"power": (torques * rates).sum(axis=0)})
    table = _with_pauses(table, paused[path.shown], paused_in_all[0])
    table.attrs = {"gait": gait.name, "pace": pace, "steps": steps, "eta": eta, "eps": eps}
    table.attrs |= {"drag_ratio": drag_ratio, "aspect": aspect}
    return table
