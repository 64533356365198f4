"""Joints that follow the gait exactly, at any pace. Their trace needs only G and W, so any body and fluid has one."""

import warnings
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Column, Floats, Ints, Values
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.curves import Polygon
from purcell_fast.gaits.gait import Gait, curve_of, data_of
from purcell_fast.gaits.wave import curve_like
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.spans import FULL_CYCLE, QUARTER_FROM_U
from purcell_fast.swimmers.body import Body, inner_share
from purcell_fast.swimmers.choice import prescribed_solver
from purcell_fast.swimmers.drives.model import Model
from purcell_fast.swimmers.sampling import Nodes, members, place_nodes, step_pairs
from purcell_fast.swimmers.solver import History, Solver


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


def _pose(path: _Path, velocity: Floats) -> tuple[Column, Floats]:
    """Return x + iy and θ by classical RK4.

    A step's motion in its own frame needs no other step's, so all are taken at once and then chained.
    """
    nodes = path.starts + np.arange(3)[:, None]
    (start, middle, end), omega = (velocity[:, 0] + 1j * velocity[:, 1])[nodes], velocity[nodes, 2]
    stages = middle * np.exp(0.5j * omega[0]), middle * np.exp(0.5j * omega[1]), end * np.exp(1j * omega[1])
    moves, turns = (start + 2 * stages[0] + 2 * stages[1] + stages[2]) / 6, (omega[0] + 4 * omega[1] + omega[2]) / 6
    return path.accumulate(moves * np.exp(1j * (np.cumsum(turns) - turns))), path.accumulate(turns)


def _written_pace(gait: Gait, nodes: Nodes) -> tuple[Floats, Floats, float]:
    """Return the time that a step takes at each node, the time paused before the node, and that paused in all."""
    curve = curve_of(gait)
    if not isinstance(curve, Polygon) or "times" not in data_of(gait):
        return nodes.dt / curve.duration, np.zeros(len(nodes.t)), 0
    waits = curve.edge_times(data_of(gait)["times"])
    waits /= waits.sum()
    edge, paused = np.searchsorted(curve.knots, nodes.inside) - 1, np.cumsum(waits * ~curve.moves)
    return nodes.dt * (waits[curve.moves] / np.diff(curve.knots))[edge], paused[curve.moves][edge], paused[-1]


def _with_pauses(history: History, paused: Floats, in_all: float) -> History:
    """Add a row at rest at each end of a pause. `paused` is the time paused before each row."""
    time, count = history.time + paused, len(paused)
    lengths = np.diff(paused, prepend=0, append=in_all)
    before = np.flatnonzero(lengths > 0)
    beside = np.minimum(before, count - 1)
    ends = time[beside] + np.where(before == count, lengths[before], 0)
    time = np.insert(time, before.repeat(2), np.column_stack([ends - lengths[before], ends]).ravel())
    rows = np.insert(np.arange(count), before.repeat(2), beside.repeat(2))
    rates = np.insert(history.rates, before.repeat(2), 0, axis=0)
    return History(time, history.angles[rows], rates, history.place[rows], history.theta[rows])


def _check_pace(stroke: Stroke, pace: str, power: Floats) -> None:
    eta, aspect = inner_share(stroke.values, stroke.settings), stroke.values["aspect"]
    chosen, as_written = named("pace", pace), named("pace", "gait")
    if pace == "torque" and not stroke.curve.moves_one_joint(aspect):
        raise InputError(
            f"{chosen} needs a gait that moves one joint at a time, and {stroke.gait.name} at aspect {aspect:g} "
            f"moves {'both' if stroke.curve.joints == 2 else 'several'}. Use {named('pace', 'power')} or {as_written}."
        )
    if pace != "gait" and not power.any():
        cause = "a stroke that bends nothing, as at eps 0, eta 1 or with no waves, meets no drag and takes no time"
        raise InputError(f"{chosen}: {cause}. Use {as_written}.")
    if pace == "power" and eta == 0:
        warnings.warn(
            "At eta 0 some joint motion meets no drag, so at constant power its rate has no bound.", stacklevel=3
        )


class Prescribed(Model):
    follows_gait = True

    def solver(self, values: Values) -> Solver:
        return prescribed_solver(self.fluid, self.settings, values)

    def history(self, stroke: Stroke, pace: str) -> History:
        with np.errstate(all="ignore"):
            path, body = _path(stroke), Body.of(stroke.values, stroke.settings)
            velocity, torques = self.fluid.velocity_and_torques(body, stroke.values, path.angles, path.rates)
            (place, theta), power = _pose(path, velocity), (torques * path.rates).sum(axis=1)
        if not np.isfinite([place[-1], power.max()]).all():
            raise InputError("The stroke overflows float64. Use a drag ratio and an aspect nearer 1.")
        _check_pace(stroke, pace, power)

        paused, paused_in_all = np.zeros(len(power)), 0.0
        if pace == "gait":
            duration, paused, paused_in_all = _written_pace(stroke.path, path.nodes)
        else:
            duration = np.sqrt(np.abs(power)) if pace == "power" else power / np.abs(path.rates).max(axis=1)
        rates, taken = path.rates[path.shown], duration[path.shown, None]
        rates = np.divide(rates, taken, out=np.zeros_like(rates), where=taken > 0)
        moving = History(path.integrate(duration), path.angles[path.shown], rates, place, theta)
        return _with_pauses(moving, paused[path.shown], paused_in_all)

    def blank_columns(self, stroke: Stroke) -> set[str]:
        curve = curve_like(stroke.gait)
        span, one_joint = Body.like(stroke.values, stroke.settings).span(curve), curve.one_joint_aspect
        blank = {"rotation": span != FULL_CYCLE, "drift": span == QUARTER_FROM_U, "torque_period": one_joint is None}
        return {name for name, is_blank in blank.items() if is_blank}

    def without_torque_period(self, gait: Gait, aspects: Floats) -> str | None:
        others = aspects[~curve_like(gait).moves_one_joint(aspects)]
        if not len(others):
            return None
        return f"{gait.name} at aspect {others.min():g}: it needs a gait that moves one joint at a time"
