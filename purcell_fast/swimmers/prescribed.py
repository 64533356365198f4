"""The trace of a swimmer whose joints follow the gait exactly, at any pace."""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from purcell_fast.arrays import Column, Floats, Ints
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.curves import ROUNDING, Polygon
from purcell_fast.gaits.gait import Gait, curve_of, data_of
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.kernels.rk4 import Pose, rk4_step, whole_cycle
from purcell_fast.spans import FULL_CYCLE
from purcell_fast.swimmers.model import Fluid
from purcell_fast.swimmers.sampling import Nodes, members, place_nodes, step_pairs

# Enough for the heading's polynomials even when one step turns a joint many times round.
_HALVINGS = 10


class _Path(NamedTuple):
    """The stroke at RK4's nodes. Rates are for a step of length 1."""

    nodes: Nodes
    angles: Floats
    rates: Floats
    starts: Ints  # the first node of each step
    shown: Ints  # the nodes at which steps meet, both sides of a corner included

    def accumulate(self, steps: Column) -> Column:
        gains = np.zeros(len(self.nodes.t), steps.dtype)
        gains[self.starts + 2] = steps
        return np.cumsum(gains)[self.shown]

    def integrate(self, rate: Floats) -> Floats:
        return self.accumulate((rate[self.starts] + 4 * rate[self.starts + 1] + rate[self.starts + 2]) / 6)


def _path(stroke: Stroke) -> _Path:
    curve = stroke.curve
    pairs = step_pairs(curve, FULL_CYCLE, stroke.settings.steps or 0, exact=True)
    nodes = place_nodes(curve, FULL_CYCLE, pairs)
    _, within = members(4 * pairs + 1)
    angles, rates = curve.joint_motion(nodes.t, nodes.inside, nodes.dt, stroke.values["eps"], stroke.values["aspect"])
    meets = within % 2 == 0
    starts = np.flatnonzero(meets & (within < nodes.piece_nodes - 1))
    return _Path(nodes, angles, rates, starts, np.flatnonzero(meets))


def _pose(path: _Path, velocity: tuple[Floats, ...]) -> dict[str, Floats]:
    """Each step's motion in its own frame needs no other step's, so all are taken at once and then chained."""
    start, middle, end = (tuple(part[path.starts + node] for part in velocity) for node in range(3))
    step = rk4_step(Pose(*np.array([0.0, 0, 0, 1, 0])), start, middle, end, 1.0, _HALVINGS)
    x, y, turn = whole_cycle(step, 1.0, FULL_CYCLE)
    position = path.accumulate((x + 1j * y) * np.exp(1j * (np.cumsum(turn) - turn)))
    return {"x": position.real, "y": position.imag, "theta": path.accumulate(turn)}


def _written_pace(gait: Gait, path: _Path) -> tuple[Floats, Floats, Floats]:
    """Return the time that a step takes at each node, and the pause before it and at the very end."""
    curve, nodes = curve_of(gait), path.nodes
    if not isinstance(curve, Polygon) or "times" not in data_of(gait):
        return nodes.dt / curve.duration, np.zeros(len(nodes.t)), np.zeros(1)
    lengths, waits = np.diff(curve.point_parameters), np.diff(data_of(gait)["times"])
    moves = lengths > ROUNDING * lengths.sum()
    # The closing edge has no time of its own. It takes the usual interval, unless the last point is the first.
    waits = np.append(waits, np.median(waits[waits > 0]) if lengths[-1] > 1e-9 * lengths.sum() else lengths[-1])
    waits[-1] *= moves[-1]
    waits /= waits.sum()
    edge = np.searchsorted(curve.knots, nodes.inside) - 1
    paused = np.cumsum(waits * ~moves)
    return nodes.dt * (waits[moves] / np.diff(curve.knots))[edge], paused[moves][edge], paused[-1:]


def _with_pauses(table: pd.DataFrame, paused: Floats, in_all: float) -> pd.DataFrame:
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


def _check_pace(stroke: Stroke, pace: str, power: Floats) -> None:
    eta, aspect = stroke.values["eta"], stroke.values["aspect"]
    chosen, as_written = named("pace", pace), named("pace", "gait")
    if pace == "torque" and not stroke.curve.moves_one_joint(aspect):
        raise InputError(
            f"{chosen} needs a gait that moves one joint at a time, and {stroke.gait.name} at aspect {aspect:g} "
            f"moves both. Use {named('pace', 'power')} or {as_written}."
        )
    if pace != "gait" and not power.any():
        cause = "at eps 0, or with no side links (eta 1), a stroke meets no drag and takes no time"
        raise InputError(f"{chosen}: {cause}. Use {as_written}.")
    if pace == "power" and eta == 0:
        warnings.warn(
            "At eta 0 some joint motion meets no drag, so at constant power its rate has no bound.", stacklevel=3
        )


def follow(fluid: Fluid, stroke: Stroke, pace: str) -> pd.DataFrame:
    path = _path(stroke)
    with np.errstate(all="ignore"):
        *velocity, power = fluid.motion(stroke.values, path.angles, path.rates)
        pose = _pose(path, tuple(velocity))
    if not np.isfinite([pose["x"][-1], power.max()]).all():
        raise InputError("The stroke overflows float64. Use a drag ratio and an aspect nearer 1.")
    _check_pace(stroke, pace, power)

    paused, paused_in_all = np.zeros(len(power)), np.zeros(1)
    if pace == "gait":
        duration, paused, paused_in_all = _written_pace(stroke.gait, path)
    else:
        duration = np.sqrt(np.abs(power)) if pace == "power" else power / np.abs(path.rates).max(axis=0)
    angles, rates, taken = path.angles[:, path.shown], path.rates[:, path.shown], duration[path.shown]
    rates = np.divide(rates, taken, out=np.zeros_like(rates), where=taken > 0)
    torques = np.einsum("nij,jn->in", fluid.metric(stroke.values, *angles), rates)
    columns = {"time": path.integrate(duration), "phi1": angles[0], "phi2": angles[1]}
    columns |= {"phi1_rate": rates[0], "phi2_rate": rates[1], **pose, "torque1": torques[0], "torque2": torques[1]}
    table = pd.DataFrame(columns | {"power": (torques * rates).sum(axis=0)})
    return _with_pauses(table, paused[path.shown], paused_in_all[0])
