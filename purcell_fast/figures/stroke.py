"""Draw one stroke."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from purcell_fast.errors import InputError
from purcell_fast.figures import labels, style
from purcell_fast.figures.sheet import Sheet
from purcell_fast.inputs.axes import AS_TYPED
from purcell_fast.inputs.stroke import Settings

_NEEDED = {"time", "phi1", "phi2", "x", "y", "theta", "torque1", "torque2"}
_UNITS = {
    "gait": (r"time $t / T$", r"torque ($c_t l^3 / T$)"),
    "power": (r"time ($\sqrt{c_t l^3 / P_0}$)", r"torque ($\sqrt{c_t l^3 P_0}$)"),
    "torque": (r"time ($c_t l^3 / \tau_0$)", r"torque $\tau / \tau_0$"),
}
_SI_COLUMNS = {"time": "time_s", "x": "x_m", "y": "y_m", "torque1": "torque1_N_m", "torque2": "torque2_N_m"}


def title_of(trace: pd.DataFrame) -> str:
    """Also checks that this is a trace."""
    if not isinstance(trace, pd.DataFrame) or not set(trace) >= _NEEDED or "pace" not in trace.attrs or trace.empty:
        raise InputError("Expected the DataFrame that purcell_fast.trace returns, with its .attrs.")
    values = labels.unusual({name: trace.attrs[name] for name in AS_TYPED if name in trace.attrs})
    return ", ".join([labels.literal(trace.attrs["gait"]), *labels.stated(values), *labels.joints(_settings(trace))])


def _settings(trace: pd.DataFrame) -> Settings:
    return Settings(None, trace.attrs.get("springs"), trace.attrs.get("drive"))


def draw_joint_angles(ax: Axes, trace: pd.DataFrame) -> style.Entries:
    """The path in the plane of joint angles, with the commanded one if springs make them differ."""
    entries: style.Entries = {}
    if _settings(trace).drive == "angle" and {"command1", "command2"} <= set(trace):
        (entries["commanded"],) = ax.plot(trace["command1"], trace["command2"], ":", color="0.45", linewidth=1.8)
    real = style.draw_loop(ax, trace[["phi1", "phi2"]].to_numpy(), {"color": "black"})
    ax.set(xlabel=labels.LABELS["phi1"], ylabel=labels.LABELS["phi2"])
    return entries | {"real": real} if entries else {}


def _in_units(trace: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return the columns to draw and their labels: in SI if the trace has that, with a prefix that suits each."""
    if not set(_SI_COLUMNS.values()) <= set(trace):
        time, torque = _UNITS.get(trace.attrs["pace"], _UNITS["gait"])
        return trace, {"time": time, "x": "$x / l$", "y": "$y / l$", "torque1": torque}
    shown = pd.DataFrame({name: trace[column] for name, column in _SI_COLUMNS.items()})
    shown["limit"] = trace.attrs.get("robot", {}).get("max_torque") or np.nan
    names: dict[str, str] = {}
    for columns, unit in ((["time"], "s"), (["x", "y"], "m"), (["torque1", "torque2"], "N m")):
        size, prefixed = labels.prefixed(np.abs(shown[columns].to_numpy()).max(), unit)
        shown[[*columns, "limit"] if unit == "N m" else columns] /= size
        names |= {name: f"{name.rstrip('12')} ({prefixed})" for name in columns}
    return shown, names


def _draw_torques(ax: Axes, trace: pd.DataFrame, shown: pd.DataFrame) -> style.Entries:
    entries: style.Entries = {}
    settings, both = _settings(trace), ["torque1", "torque2"]
    peak = np.abs(shown[both].to_numpy()).max()
    for joint in (1, 2):
        name = f"torque{joint}"
        (entries[f"joint {joint}"],) = ax.plot(shown["time"], shown[name], **style.line_style(joint))
    if settings.drive == "torque" and {"command1", "command2"} <= set(trace):
        unit = peak / (np.abs(trace[both].to_numpy()).max() or 1)
        for joint_name in "12" if settings.springs == "both" else str(settings.springs):
            command = unit * trace[f"command{joint_name}"]
            colour = style.line_style(int(joint_name))["color"]
            (band,) = ax.plot(shown["time"], command, color=colour, linewidth=5, alpha=0.25, zorder=1)
            entries[f"commanded at joint {joint_name}"] = band
    # A limit far above the torques would only flatten them.
    if "limit" in shown and (limit := shown["limit"].iloc[0]) < 3 * peak:
        for side in (1, -1):
            entries["torque limit"] = ax.axhline(side * limit, color="0.4", linewidth=0.8, zorder=1)
    return entries


def plot_stroke(trace: pd.DataFrame, *, ax: style.PanelsLike | None = None) -> Any:
    """Draw the gait, the middle link's path and the joint torques of a `trace`. Takes and returns three axes.

    A sprung trace also shows what was commanded. A trace with SI columns is drawn in those.
    """
    title = title_of(trace)
    shown, names = _in_units(trace)
    sheet = Sheet(ax, 1, 3, (3.5, 3.3))
    shape, path, torques = sheet.axes[0]
    entries = draw_joint_angles(shape, trace)
    shape.set(title=labels.title(title.split(", ")))
    path.plot(shown["x"], shown["y"], color="black")
    for row, label, marker, fill in ((0, "start", "o", "black"), (-1, "end", "s", "white")):
        (entries[label],) = path.plot(*shown[["x", "y"]].iloc[row], marker, color="black", markerfacecolor=fill)
    path.set(xlabel=names["x"], ylabel=names["y"], title="path of the middle link")
    entries |= _draw_torques(torques, trace, shown)
    torques.set(xlabel=names["time"], ylabel=names["torque1"], title="joint torques")
    for panel in (shape, path):
        panel.set_aspect("equal", adjustable="datalim")
        panel.locator_params(nbins=5)
    sheet.finish(entries)
    return sheet.axes[0] if ax is None else ax
