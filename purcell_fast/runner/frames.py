"""Result tables as pandas DataFrames, computed on a grid or at scattered points."""

import math
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from purcell_fast.arrays import Record, Values
from purcell_fast.context import limited_threads
from purcell_fast.gaits.gait import GaitLike, GaitsLike, to_record
from purcell_fast.gaits.lookup import as_gaits
from purcell_fast.inputs.bodies import gait_for, with_waves
from purcell_fast.inputs.stroke import DriveName, Settings, SpringsLike, Stroke, axes_in_use
from purcell_fast.inputs.sweep import Sweep, fold
from purcell_fast.inputs.values import AxisLike, as_threads, as_values, broadcast_shape
from purcell_fast.runner.tally import Tally, tally_rows
from purcell_fast.store import parts
from purcell_fast.store.plan import Plan
from purcell_fast.store.resources import check_memory
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.drives import model_for
from purcell_fast.swimmers.drives.model import Model
from purcell_fast.swimmers.rows import compute_points, compute_rows


@lru_cache(maxsize=16)
def _gait_type(names: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(list(names))


def _frame(model: Model, block: Block, description: Record) -> pd.DataFrame:
    names = tuple(gait["name"] for gait in description["gaits"])
    codes = np.arange(len(names), dtype=np.min_scalar_type(-len(names) - 1)).repeat(block.count // len(names))
    gait = pd.Categorical.from_codes(codes, dtype=_gait_type(names), validate=False)
    frame = pd.DataFrame({"gait": gait, **block}, copy=False)
    frame.attrs.update(parts.provenance(description, model.axes))
    return frame


def sweep(
    eta: AxisLike | None = None,
    eps: AxisLike | None = None,
    gait: GaitsLike = None,
    drag_ratio: AxisLike | None = None,
    aspect: AxisLike = 1,
    steps: int | None = None,
    *,
    threads: int | None = None,
    slenderness: AxisLike | None = None,
    stiffness: AxisLike | None = None,
    springs: SpringsLike | None = None,
    drive: DriveName | None = None,
    links: AxisLike | None = None,
    skew: AxisLike | None = None,
    payload: AxisLike | None = None,
    link_lengths: AxisLike | None = None,
    waves: AxisLike | None = None,
) -> pd.DataFrame:
    """Compute one stroke for every combination of the axes.

    An axis is text such as "0:1:200", a number or an array. `gait` is one gait or a list, by default the square
    and the circle. `steps` is the number of RK4 steps a cycle, by default enough for about 1e-7.

    The fluid is local drag, with a `drag_ratio` of 2 by default, or real rods if `slenderness` is given. The joints
    follow the gait, unless they have springs of some `stiffness` or `drive` is "torque". `springs` then says which
    joints: "both" (the default), 1 or 2.

    The body has three links, or as many as `links` says. The inner ones share `eta`; without it all are equal. `skew`
    lengthens the front link at the cost of the back one, and `link_lengths` lists every length instead. `payload` is
    the drag of a load at the front tip. On more than three links the gait is by default "wave", with `waves`
    wavelengths on the body.
    """
    axes = {"eta": eta, "eps": eps, "drag_ratio": drag_ratio, "aspect": aspect, "slenderness": slenderness}
    body = {"links": links, "skew": skew, "payload": payload, "link_lengths": link_lengths, "waves": waves}
    given = {**axes, **body, "stiffness": stiffness, "steps": steps, "springs": springs, "drive": drive}
    plan = Plan(Sweep.of(gait, given))
    check_memory(plan.rows, len(plan.model.columns), "Use write_sweep, which streams to disk.")
    block = Block(plan.model.columns, plan.rows)
    with limited_threads(as_threads(threads)):
        for rows in map(plan.chunk, range(plan.chunks)):
            compute_rows(plan.solver, plan.sweep, rows, block, rows.start)
    tally_rows(plan, range(plan.rows), block, with_best=False).warn(plan.sweep.settings.steps)
    return _frame(plan.model, block, plan.sweep.record)


def table_of(stroke: Stroke, varied: Values) -> pd.DataFrame:
    model, (gait,) = model_for({**stroke.values, **varied}, stroke.settings), as_gaits(stroke.gait)
    check_memory(math.prod(broadcast_shape(varied)), len(model.columns), "Evaluate fewer points at a time.")
    block, tally = compute_points(stroke, varied), Tally()
    tally.count_inaccurate(model.solver({**stroke.values, **varied}), block)
    tally.warn(stroke.settings.steps)
    return _frame(model, block, {"gaits": [fold(to_record(gait))], **stroke.settings.record})


def evaluate(
    eta: ArrayLike | None = None,
    eps: ArrayLike | None = None,
    gait: GaitLike | None = None,
    drag_ratio: ArrayLike | None = None,
    aspect: ArrayLike = 1,
    steps: int | None = None,
    *,
    threads: int | None = None,
    slenderness: ArrayLike | None = None,
    stiffness: ArrayLike | None = None,
    springs: SpringsLike | None = None,
    drive: DriveName | None = None,
    links: ArrayLike | None = None,
    skew: ArrayLike | None = None,
    payload: ArrayLike | None = None,
    link_lengths: AxisLike | None = None,
    waves: ArrayLike | None = None,
) -> pd.DataFrame:
    """Compute scattered strokes. The inputs broadcast against each other, and rows follow in C order."""
    axes = {"eta": eta, "eps": eps, "drag_ratio": drag_ratio, "aspect": aspect, "slenderness": slenderness}
    body = {"links": links, "skew": skew, "payload": payload, "link_lengths": link_lengths, "waves": waves}
    given = {**axes, **body, "stiffness": stiffness, "steps": steps, "springs": springs, "drive": drive}
    chosen, settings = gait_for(gait, given), Settings.of(given)
    values = {name: as_values(name, value) for name, value in axes_in_use(with_waves(given, [chosen])).items()}
    settings.check(values)
    broadcast_shape(values)
    settings.question_waves(values)
    with limited_threads(as_threads(threads)):
        return table_of(Stroke(chosen, {}, settings), values)
