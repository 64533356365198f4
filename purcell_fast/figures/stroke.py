"""Draw and animate one stroke."""

import os
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.animation import PillowWriter

from purcell_fast.arrays import Column
from purcell_fast.disk import check_output_file, replacing
from purcell_fast.errors import InputError
from purcell_fast.figures import style
from purcell_fast.inputs.values import as_count

_NEEDED = {"time", "phi1", "phi2", "x", "y", "theta", "torque1", "torque2"}
_FRAMES_A_CYCLE = 40
_FRAMES_A_SECOND = 20
_UNITS = {
    "gait": (r"time $t / T$", r"torque ($c_t l^3 / T$)"),
    "power": (r"time ($\sqrt{c_t l^3 / P_0}$)", r"torque ($\sqrt{c_t l^3 P_0}$)"),
    "torque": (r"time ($c_t l^3 / \tau_0$)", r"torque $\tau / \tau_0$"),
}


def _title(trace: pd.DataFrame) -> str:
    if not isinstance(trace, pd.DataFrame) or not set(trace) >= _NEEDED or "pace" not in trace.attrs or trace.empty:
        raise InputError("Expected the DataFrame that purcell_fast.trace returns, with its .attrs.")
    return f"{style.literal(trace.attrs['gait'])}, η = {trace.attrs['eta']:.4g}, ε = {trace.attrs['eps']:.4g}"


def link_ends(eta: float, phi1: float, phi2: float, centre: complex = 0, theta: float = 0) -> Column:
    """Return tip 1, joint 1, joint 2 and tip 2 as complex numbers."""
    half, side = eta / 2, (1 - eta) / 2
    ends = np.array([-half - side * np.exp(-1j * phi1), -half, half, half + side * np.exp(1j * phi2)])
    return np.asarray(centre + ends * np.exp(1j * theta))


def plot_stroke(trace: pd.DataFrame, *, ax: style.PanelsLike | None = None) -> Any:
    """Draw the gait, the middle link's path and the joint torques of a `trace`. Takes and returns three axes."""
    title = _title(trace)
    axes = style.panels(ax, 1, 3, (3.5, 3.1))[0]
    shape, path, torques = axes
    style.draw_loop(shape, trace[["phi1", "phi2"]].to_numpy(), color="black")
    shape.set(xlabel=style.LABELS["phi1"], ylabel=style.LABELS["phi2"], title=title)
    path.plot(trace["x"], trace["y"], color="black")
    for row, label, marker, fill in ((0, "start", "o", "black"), (-1, "end", "s", "white")):
        path.plot(*trace[["x", "y"]].iloc[row], marker, color="black", markerfacecolor=fill, label=label)
    path.set(xlabel=r"$x / l$", ylabel=r"$y / l$", title="path of the middle link")
    for joint in (1, 2):
        torques.plot(trace["time"], trace[f"torque{joint}"], label=f"joint {joint}", **style.line_style(joint - 1))
    time_label, torque_label = _UNITS[trace.attrs["pace"]]
    torques.set(xlabel=time_label, ylabel=torque_label, title="joint torques")
    for panel in (shape, path):
        panel.set_aspect("equal", adjustable="datalim")
    for panel in (path, torques):
        panel.margins(y=0.25)
        panel.legend(fontsize="small", ncols=2, loc="upper center")
    return axes if ax is None else ax


def animate_stroke(trace: pd.DataFrame, path: str | os.PathLike[str], *, cycles: int = 3) -> Path:
    """Write a GIF of the swimmer going through a `trace` several times, and return its path."""
    title, output, cycles = _title(trace), Path(path), as_count("cycles", cycles, 1, 20)
    check_output_file(output, "path", (".gif",))
    times = np.linspace(0, trace["time"].iloc[-1], _FRAMES_A_CYCLE + 1)
    phi1, phi2, x, y, theta = (np.interp(times, trace["time"], trace[n]) for n in ("phi1", "phi2", "x", "y", "theta"))
    frames, origin, heading = [], 0j, 0.0
    for _ in range(cycles):
        centres = origin + (x + 1j * y) * np.exp(1j * heading)
        frames += [
            link_ends(trace.attrs["eta"], *state) for state in zip(phi1, phi2, centres, heading + theta, strict=True)
        ][:-1]
        origin, heading = centres[-1], heading + theta[-1]
    ends = np.array(frames)
    trail = ends[:, 1:3].mean(axis=1)

    figure, ax = plt.subplots(figsize=(5.6, 4), layout="constrained")
    try:
        ax.set(
            xlim=(ends.real.min() - 0.08, ends.real.max() + 0.08), ylim=(ends.imag.min() - 0.08, ends.imag.max() + 0.08)
        )
        ax.set(xlabel=r"$x / l$", ylabel=r"$y / l$", title=title, aspect="equal")
        (track,) = ax.plot([], [], color="#D55E00", linewidth=0.8)
        (body,) = ax.plot([], [], "o-", color="black", linewidth=3, markevery=[1, 2], markerfacecolor="white")
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        writer = PillowWriter(fps=_FRAMES_A_SECOND)
        with replacing(output) as temporary, writer.saving(figure, temporary, dpi=80):
            for number, frame in enumerate(ends):
                body.set_data(frame.real, frame.imag)
                track.set_data(trail[: number + 1].real, trail[: number + 1].imag)
                writer.grab_frame()
    finally:
        plt.close(figure)
    return output
