"""A view's table: whole, or where that would not keep up with a slider, first as a draft and then in strips."""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from purcell_fast.arrays import Floats
from purcell_fast.explorer.choices.grids import COSTLY
from purcell_fast.explorer.choices.view import View
from purcell_fast.explorer.jobs import muted
from purcell_fast.gaits.gait import is_wave
from purcell_fast.gaits.wave import curve_like
from purcell_fast.inputs.sweep import Sweep
from purcell_fast.query.tables import columns_of
from purcell_fast.runner.frames import sweep
from purcell_fast.runner.tally import tally_rows
from purcell_fast.store.plan import Plan
from purcell_fast.swimmers.objectives import distance

# What keeps up with a slider: the step of sixteen links under local drag, and a gait of so many pieces.
_QUICK_STEP, _MANY_PIECES = 32, 100

# The steps of a draft, and the most that its error estimates may be, as a share of its longest distance.
_DRAFT_STEPS, _DRAFT_ERROR = 64, 0.02


class Draft(NamedTuple):
    """It gives the map's first colours, and never a number."""

    table: pd.DataFrame
    steps: int | None


def _is_slow(view: View) -> bool:
    return view.step_cost > _QUICK_STEP or len(curve_like(view.gait).knots) > _MANY_PIECES


def _is_costly(view: View) -> bool:
    return view.step_cost > COSTLY


def _table(view: View, across: Floats | str, eps: Floats | str, steps: int | None = None) -> pd.DataFrame:
    eta, waves = view.eta_and_waves(across)
    return sweep(eta, eps, view.gait, waves=waves, steps=steps, **view.keywords)


def whole_table(view: View) -> pd.DataFrame:
    return _table(view, view.across_values, view.eps_values)


def _piece(view: View, across: Floats, eps: Floats, steps: int | None = None) -> pd.DataFrame:
    # Its warnings would count only some of the rows. `joined` gives those of the whole table.
    with muted():
        return _table(view, across, eps, steps)


def _with_few_points(view: View) -> Draft:
    counts = (5, 7) if _is_costly(view) else (17, 31)
    across, eps = (np.linspace(a[0], a[-1], min(len(a), most)) for a, most in zip(view.axes(), counts, strict=True))
    return Draft(_piece(view, across, eps), None)


def _with_few_steps(view: View) -> Draft | None:
    table = _piece(view, *view.axes(), _DRAFT_STEPS)
    cells = columns_of(table, ["displacement", "drift", "displacement_error"])
    is_close = cells["displacement_error"].max() < _DRAFT_ERROR * distance(cells).max()
    return Draft(table, _DRAFT_STEPS) if is_close else None


def draft_of(view: View, column: str) -> Draft | None:
    """None where the whole table is as quick, or a draft might mislead. Few steps could hide a small rotation."""
    if _is_slow(view):
        return _with_few_points(view)
    is_quick = view.step_cost == 1 or is_wave(view.gait)
    return None if is_quick or column == "rotation" else _with_few_steps(view)


def strips(view: View) -> Iterator[tuple[pd.DataFrame, float]]:
    """A few columns of the map at a time, each with the share done, so that a slow one can be given up halfway."""
    (across, eps), width = view.axes(), 1 if _is_costly(view) else 8 if _is_slow(view) else 50
    for first in range(0, len(across), width):
        yield _piece(view, across[first : first + width], eps), min((first + width) / len(across), 1)


def joined(view: View, pieces: list[pd.DataFrame]) -> pd.DataFrame:
    plan = Plan(Sweep.of(view.gait, {view.across: view.across_values, "eps": view.eps_values, **view.keywords}))
    table = pd.concat(pieces).sort_values(list(plan.sweep.axes), ignore_index=True)
    # Queries take the gait and the settings from here, and the axes from the rows.
    table.attrs = pieces[0].attrs
    tally = tally_rows(plan, range(plan.rows), columns_of(table, plan.model.columns), with_best=False)
    tally.warn(None)
    for reason, rows in tally.gaps.items():
        warnings.warn(f"{rows:,} strokes have no result, and are grey on the map: {reason}.", stacklevel=1)
    return table
