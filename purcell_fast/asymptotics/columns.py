"""The paper's approximations beside a table's computed values."""

import warnings

import numpy as np
import pandas as pd

from purcell_fast.arrays import Floats
from purcell_fast.asymptotics.expansion import coefficients
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.curves import Curve
from purcell_fast.gaits.gait import Gait, curve_of
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.stroke import Settings
from purcell_fast.query.recognition import Unrecognised, recognise
from purcell_fast.query.sources import TableLike
from purcell_fast.query.tables import columns_of, gaits_of, inputs_of, with_inputs_as_columns
from purcell_fast.store.loading import load
from purcell_fast.swimmers.body import Body

_ETAS_AT_ONCE = 256
_ORDERS = {"displacement": (2, 4), "period": (1, 3), "torque_period": (1,), "efficiency": (2, 4)}
_TRUNCATIONS = [(name, order) for name, orders in _ORDERS.items() for order in orders]
_ADDED = (*(f"{name}_o{order}" for name, order in _TRUNCATIONS), "efficiency_o43", "efficiency_o41")


def _approximations(curve: Curve, drag_ratio: float, aspect: float, eps: Floats, eta: Floats) -> Floats:
    etas, place = np.unique(eta, return_inverse=True)
    blocks = np.array_split(etas, len(etas) // _ETAS_AT_ONCE + 1)
    found = [coefficients(curve, block, drag_ratio, aspect, 4) for block in blocks]

    def truncated(name: str, order: int) -> Floats:
        terms = np.hstack([block[name][: order + 1] for block in found])
        return np.asarray(np.polynomial.polynomial.polyval(eps, terms[:, place], tensor=False), float)

    distance = np.hypot(truncated("displacement", 4), truncated("drift", 4))
    periods = (truncated("period", order) for order in (3, 1))
    speeds = [np.divide(distance, period, out=np.zeros_like(eps), where=period != 0) for period in periods]
    return np.array([*(truncated(*truncation) for truncation in _TRUNCATIONS), *np.square(speeds)])


def _own(table: pd.DataFrame, name: str, gait: Gait | None) -> Gait | None:
    """Return None, with a warning, if the table's results are not of this gait. It may also hold inputs alone."""
    if gait and "displacement" not in table:
        return gait
    unused = [axis for axis, spec in AXES.items() if spec.selects and axis in table]
    try:
        return recognise(table.drop(columns=unused), name, gait).gait
    except Unrecognised as cause:
        warnings.warn(f"No approximations for {name}: {cause}.", stacklevel=3)
        return None


def add_approximations(table_or_path: TableLike) -> pd.DataFrame:
    """Return the table with the small-amplitude approximations as further columns.

    A name gives the highest power of eps kept: displacement_o2 and _o4, period_o1 and _o3, torque_period_o1,
    efficiency_o2 and _o4, and the quotients efficiency_o43 and _o41. The coefficients are derived, so they
    hold for every gait, drag ratio and aspect, but only for local drag with joints that follow the gait.
    """
    table = table_or_path if isinstance(table_or_path, pd.DataFrame) else load(table_or_path)
    flat = with_inputs_as_columns(table).reset_index(drop=True)
    for axis, spec in AXES.items():
        if spec.selects and (flat[axis].notna().any() if axis in flat else axis in flat.attrs.get("sweep", {})):
            raise InputError(
                f"The approximations hold only for local drag with joints that follow the gait, and this table has "
                f"{spec.selects}. Sweep again without {named(axis)}."
            )
    cells = columns_of(flat, inputs_of(flat))
    settings = Settings.of({"link_lengths": flat.attrs.get("sweep", {}).get("link_lengths")})
    Body.like(cells, settings).require_purcells("The series")
    gaits = {name: _own(flat, name, gait) for name, gait in gaits_of(flat).items()}
    added = np.full((len(_ADDED), len(flat)), np.nan)
    for _, group in flat.groupby(["gait", "drag_ratio", "aspect"], observed=True):
        rows, (name, drag_ratio, aspect) = group.index, group[["gait", "drag_ratio", "aspect"]].iloc[0]
        if gait := gaits[name]:
            added[:, rows] = _approximations(curve_of(gait), drag_ratio, aspect, cells["eps"][rows], cells["eta"][rows])
    return table.assign(**dict(zip(_ADDED, added, strict=True)))
