"""Run a trace at the fastest pace that a robot's limits allow, or hold its own pace against them."""

import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.gait import Gait, data_of
from purcell_fast.swimmers.traces.columns import RATE, TOP_SPEED, TORQUE, named_like
from purcell_fast.swimmers.traces.limits import Limits, share_field

# A body that is typed with three digits may pass a limit by this much.
MOST_LIMIT_USE = 1.005


def without_times(gait: Gait) -> Gait:
    return Gait.polygon(data_of(gait)["points"], name=gait.name) if "times" in data_of(gait) else gait


def demands_in(table: pd.DataFrame, limits: Limits) -> dict[str, Floats]:
    """By limit, the most that it demands in each row of a trace."""
    columns = (named_like(RATE, table.columns), named_like(TORQUE, table.columns), [TOP_SPEED])
    found = limits.demands(*(table[names].to_numpy().T for names in columns))
    return {name: rows.max(axis=0) for name, rows in found.items()}


def _shares(demands: Mapping[str, Floats], time: pd.Series) -> dict[str, float]:
    tightest = np.argmax(list(demands.values()), axis=0)
    return {share_field(name): float(np.trapezoid(1.0 * (tightest == row), time)) for row, name in enumerate(demands)}


def at_the_limits(table: pd.DataFrame, limits: Limits) -> tuple[pd.DataFrame, dict[str, float]]:
    """Pace a trace anew, again over one unit of time. Return it, with its frequency and each limit's share of it."""
    demands = demands_in(table, limits)
    slowness, half_steps = np.max(list(demands.values()), axis=0), np.diff(table["time"]) / 2
    seconds = np.append(0, np.cumsum(half_steps * (slowness[:-1] + slowness[1:])))
    if not seconds[-1] > 0:
        cause = "A stroke that bends nothing, as at eps 0, eta 1 or with no waves, meets no limit and takes no time."
        raise InputError(f"{cause} Give {named('frequency')} instead.")
    faster = np.divide(seconds[-1], slowness, out=np.zeros_like(slowness), where=slowness > 0)
    paced = table.assign(time=seconds / seconds[-1], power=table["power"] * faster**2)
    in_step = [*named_like(RATE, table.columns), *named_like(TORQUE, table.columns), TOP_SPEED]
    paced[in_step] = table[in_step].mul(faster, axis=0)
    return paced, {"frequency_Hz": float(1 / seconds[-1]), **_shares(demands, paced["time"])}


def against_the_limits(table: pd.DataFrame, limits: Limits, seconds: float) -> dict[str, float]:
    """The same figures for a trace that lasts so many seconds, and its pace over the fastest allowed, at most."""
    demands = demands_in(table, limits)
    use = float(np.max(list(demands.values()))) / seconds
    return {"frequency_Hz": 1 / seconds, **_shares(demands, table["time"]), "limit_use": use}


def warn_of_overload(si: Mapping[str, float]) -> None:
    if (use := si.get("limit_use", 0)) > MOST_LIMIT_USE:
        warnings.warn(
            f"A file with a sample rate is played at its own times, and these are up to {use - 1:.1%} faster than the "
            "limits allow. Check the body, the fluid and any change to the rows, or optimise it again for this robot.",
            stacklevel=3,
        )
