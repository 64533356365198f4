"""Draw one stroke."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from purcell_fast.errors import InputError
from purcell_fast.figures import labels, style
from purcell_fast.figures.kymograph import draw_kymograph
from purcell_fast.figures.sheet import Sheet
from purcell_fast.inputs.axes import AS_TYPED
from purcell_fast.swimmers.traces.columns import ANGLE, COMMAND, TORQUE, joints_in, named_like, si_columns
from purcell_fast.swimmers.traces.totals import is_unstable, model_of

_NEEDED = {"time", "phi1", "phi2", "x", "y", "theta", "torque1", "torque2"}
# More torques than this are too many to tell apart as lines.
_MOST_LINES = 4
_UNITS = {
    "gait": (r"time $t / T$", r"torque ($c_t l^3 / T$)"),
    "power": (r"time ($\sqrt{c_t l^3 / P_0}$)", r"torque ($\sqrt{c_t l^3 P_0}$)"),
    "torque": (r"time ($c_t l^3 / \tau_0$)", r"torque $\tau / \tau_0$"),
}


def title_of(trace: pd.DataFrame) -> str:
    """Also checks that this is a trace."""
    if not isinstance(trace, pd.DataFrame) or not set(trace) >= _NEEDED or "pace" not in trace.attrs or trace.empty:
        raise InputError("Expected the DataFrame that purcell_fast.trace returns, with its .attrs.")
    values = labels.unusual({name: trace.attrs[name] for name in AS_TYPED if name in trace.attrs})
    phrases = [labels.literal(trace.attrs["gait"]), *labels.stated(values), *labels.described(model_of(trace))]
    return ", ".join([*phrases, labels.UNSTABLE] if is_unstable(trace) else phrases)


def path_name(trace: pd.DataFrame) -> str:
    return f"path of the middle {'joint' if joints_in(trace.columns) % 2 else 'link'}"


def draw_joint_angles(sheet: Sheet, ax: Axes, trace: pd.DataFrame) -> style.Entries:
    """The path of two joints, with the commanded one if springs make them differ. More joints get a kymograph."""
    entries: style.Entries = {}
    angles = trace[named_like(ANGLE, trace.columns)].to_numpy()
    if angles.shape[1] > 2:
        shown, names = _in_units(trace)
        draw_kymograph(sheet, ax, shown["time"].to_numpy(), angles, names["time"], "joint angle (rad)")
        return entries
    if COMMAND.format(1) in trace and not model_of(trace).torque_joints:
        commands = trace[named_like(COMMAND, trace.columns)].to_numpy()
        entries["commanded"] = ax.plot(*commands.T, ":", color="0.45", linewidth=1.8)[0]
    ax.locator_params(nbins=5)
    real = style.draw_loop(ax, angles, {"color": "black"})
    ax.set(xlabel=labels.LABELS["phi1"], ylabel=labels.LABELS["phi2"])
    ax.set_aspect("equal", adjustable="datalim")
    return entries | {"real": real} if entries else {}


def _in_units(trace: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return the columns to draw and their labels: in SI if the trace has that, with a prefix that suits each."""
    torques, in_si = named_like(TORQUE, trace.columns), si_columns(joints_in(trace.columns))
    drawn = ["time", "x", "y", *torques]
    if not all(in_si[name] in trace for name in drawn):
        time, torque = _UNITS.get(trace.attrs["pace"], _UNITS["gait"])
        return trace, {"time": time, "x": "$x / l$", "y": "$y / l$", "torque": torque}
    shown = pd.DataFrame({name: trace[in_si[name]] for name in drawn})
    shown["limit"] = trace.attrs.get("robot", {}).get("max_torque") or np.nan
    names: dict[str, str] = {}
    for columns, unit in ((["time"], "s"), (["x", "y"], "m"), (torques, "N m")):
        size, prefixed = labels.prefixed(np.abs(shown[columns].to_numpy()).max(), unit)
        shown[[*columns, "limit"] if unit == "N m" else columns] /= size
        names |= {name: f"{name} ({prefixed})" for name in (["torque"] if unit == "N m" else columns)}
    return shown, names


def _draw_torques(sheet: Sheet, ax: Axes, trace: pd.DataFrame) -> style.Entries:
    entries: style.Entries = {}
    (shown, names), torques = _in_units(trace), named_like(TORQUE, trace.columns)
    limit = shown["limit"].iloc[0] if "limit" in shown else np.nan
    if len(torques) > _MOST_LINES:
        draw_kymograph(sheet, ax, shown["time"].to_numpy(), shown[torques].to_numpy(), names["time"], names["torque"])
        ax.set(title="joint torques" + ("" if np.isnan(limit) else f", limited to ±{limit:.4g}"))
        return entries
    ax.set(xlabel=names["time"], ylabel=names["torque"], title="joint torques")
    peak = np.abs(shown[torques].to_numpy()).max()
    for joint, name in enumerate(torques, start=1):
        (entries[f"joint {joint}"],) = ax.plot(shown["time"], shown[name], **style.line_style(joint))
    unit = peak / (np.abs(trace[torques].to_numpy()).max() or 1)
    for joint in (index + 1 for index in model_of(trace).torque_joints if COMMAND.format(1) in trace):
        command, colour = unit * trace[COMMAND.format(joint)], style.line_style(joint)["color"]
        (band,) = ax.plot(shown["time"], command, color=colour, linewidth=5, alpha=0.25, zorder=1)
        entries[f"commanded at joint {joint}"] = band
    # A limit far above the torques would only flatten them.
    if limit < 3 * peak:
        for side in (1, -1):
            entries["torque limit"] = ax.axhline(side * limit, color="0.4", linewidth=0.8, zorder=1)
    return entries


def plot_stroke(trace: pd.DataFrame, *, ax: style.PanelsLike | None = None) -> Any:
    """Draw the gait, the middle link's path and the joint torques of a `trace`. Takes and returns three axes.

    Many joints are shown in colour, over time and along the body. A sprung trace also shows what was commanded. A
    trace with SI columns is drawn in those.
    """
    title = title_of(trace)
    shown, names = _in_units(trace)
    sheet = Sheet(ax, 1, 3, (3.5 if joints_in(trace.columns) == 2 else 4, 3.3))
    shape, path, torques = sheet.axes[0]
    entries = draw_joint_angles(sheet, shape, trace)
    shape.set(title=labels.title(title.split(", ")))
    path.plot(shown["x"], shown["y"], color="black")
    for row, label, marker, fill in ((0, "start", "o", "black"), (-1, "end", "s", "white")):
        (entries[label],) = path.plot(*shown[["x", "y"]].iloc[row], marker, color="black", markerfacecolor=fill)
    path.set(xlabel=names["x"], ylabel=names["y"], title=path_name(trace))
    entries |= _draw_torques(sheet, torques, trace)
    path.set_aspect("equal", adjustable="datalim")
    path.locator_params(nbins=5)
    sheet.finish(entries)
    return sheet.axes[0] if ax is None else ax
