"""The paper's figures, in its order."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Arc

from purcell_fast.arrays import Floats
from purcell_fast.asymptotics import closed_forms
from purcell_fast.figures import style
from purcell_fast.figures.labels import LABELS
from purcell_fast.figures.shape_plane import path_of
from purcell_fast.figures.sheet import Sheet
from purcell_fast.gaits.gait import CIRCLE, SQUARE
from purcell_fast.runner.frames import sweep
from purcell_fast.swimmers.body import Body

_AMPLITUDES = np.linspace(0, np.pi, 315)
_RATIOS = np.linspace(0, 1, 301)
_PANEL = (3.4, 2.7)
_THIRD = r"$\eta = 1/3$"
# Each order keeps its line style from figure to figure.
_STYLE_OF = {"1": 1, "2": 1, "3": 2, "4": 2, "4/3": 3, "4/1": 3}


def _swimmer() -> style.Panels:
    axes = style.panels(None, 1, 1, (4.6, 2.6))
    ax, phi1, phi2, theta = axes[0, 0], 0.95, 0.65, 0.25
    ends = np.exp(1j * theta) * Body(np.full(3, 1 / 3)).points(np.array([phi1, phi2]))
    ax.plot(ends.real, ends.imag, "o-", color="black", linewidth=3.5, markevery=[1, 2], markerfacecolor="white")

    def write(text: str, at: complex) -> None:
        ax.text(at.real, at.imag, text, ha="center", va="center", fontsize="large")

    def angle(text: str, vertex: complex, reference: float, to: float, radius: float) -> None:
        guide = vertex + np.array([0, 1.6 * radius * np.exp(1j * reference)])
        ax.plot(guide.real, guide.imag, "--", color="0.4", linewidth=0.8, zorder=1)
        low, high = np.degrees(sorted([reference, to]))
        ax.add_patch(Arc((vertex.real, vertex.imag), 2 * radius, 2 * radius, theta1=low, theta2=high))
        write(text, vertex + (radius + 0.04) * np.exp(0.5j * (reference + to)))

    angle(r"$\phi_1$", ends[1], np.pi + theta, np.pi + theta - phi1, 0.12)
    angle(r"$\phi_2$", ends[2], theta, theta + phi2, 0.16)
    angle(r"$\theta$", 0j, 0, theta, 0.21)
    ax.plot(0, 0, "o", color="black", markersize=7)
    write("$(x, y)$", -0.05j)
    for text, start, stop in zip(("$l_1$", r"$l_0 = \eta l$", "$l_2$"), ends[:-1], ends[1:], strict=True):
        write(text, (start + stop) / 2 + 0.055j * (stop - start) / abs(stop - start))
    ax.set(xlabel="$x / l$", ylabel="$y / l$", aspect="equal", xlim=(-0.48, 0.48), ylim=(-0.14, 0.36))
    return axes


def _gaits() -> style.Panels:
    axes = style.panels(None, 1, 2, (2.9, 3.0))
    for ax, letter, gait in zip(axes[0], "ab", (SQUARE, CIRCLE), strict=True):
        style.draw_loop(ax, path_of(gait), {"color": "black"}, np.arange(4) / 4 + 0.13)
        ax.set(xlabel=r"$\phi_1 / \varepsilon$", ylabel=r"$\phi_2 / \varepsilon$", title=f"({letter}) {gait.name}")
        ax.set(aspect="equal", xlim=(-1.3, 1.3), ylim=(-1.3, 1.3), xticks=[-1, 0, 1], yticks=[-1, 0, 1])
        ax.grid(color="0.9")
    return axes


class _Panel(NamedTuple):
    title: str
    gait: str
    eta: Floats | float
    eps: Floats | float
    orders: list[str]
    limits: tuple[float, float] | None = None


def _name_of(order: str) -> str:
    """The paper's order "4/3" is no power: it is X² / T², with the two series cut at different orders."""
    top, *bottom = (r"$\varepsilon$" if power == "1" else rf"$\varepsilon^{power}$" for power in order.split("/"))
    return f"$X^2 / T_p^2$, with $X$ to {top} and $T_p$ to {bottom[0]}" if bottom else f"series to {top}"


def _compare(ax: Axes, letter: str, column: str, panel: _Panel) -> style.Entries:
    title, gait, eta, eps, orders, limits = panel
    along = "eta" if np.ndim(eta) else "eps"
    table, scale = sweep(eta, eps, gait), 100 if column == "efficiency" else 1
    entries: style.Entries = {"numerical": ax.plot(table[along], scale * table[column], **style.line_style(0))[0]}
    for order in orders:
        values = getattr(closed_forms, column)(eta, eps, gait, order)
        (entries[_name_of(order)],) = ax.plot(table[along], scale * values, **style.line_style(_STYLE_OF[order]))
    ax.axhline(0, color="0.6", linewidth=0.6, zorder=1)
    ax.set(xlabel=LABELS[along], ylabel=LABELS[column], title=f"({letter}) {title}", ylim=limits)
    ax.margins(x=0)
    ax.grid(color="0.92")
    return entries


def _pair(column: str, *panels: _Panel) -> style.Panels:
    sheet = Sheet(None, 1, 2, _PANEL)
    entries: style.Entries = {}
    for ax, letter, panel in zip(sheet.axes[0], "ab", panels, strict=True):
        entries |= _compare(ax, letter, column, panel)
    sheet.finish(entries)
    return sheet.axes


def _against_amplitude(gait: str, orders: list[str], limits: tuple[float, float] | None = None) -> _Panel:
    return _Panel(f"{gait}, {_THIRD}", gait, 1 / 3, _AMPLITUDES, orders, limits)


def _against_ratio(gait: str, eps: float, written: str, orders: list[str]) -> _Panel:
    return _Panel(rf"{gait}, $\varepsilon = {written}$", gait, _RATIOS, eps, orders)


def _efficiency(gait: str, orders: list[str], limits: tuple[float, float] | None) -> style.Panels:
    return _pair("efficiency", _against_amplitude(gait, orders, limits), _against_ratio(gait, 1, "1", orders))


# File name → caption, and the function that draws it.
FIGURES: dict[str, tuple[str, Callable[[], style.Panels]]] = {
    "figure1-swimmer": ("The swimmer. Both joint angles are positive here.", _swimmer),
    "figure2-gaits": ("The two gaits. Each starts at the dot.", _gaits),
    "figure3-displacement-eps": (
        "Displacement against amplitude.",
        lambda: _pair("displacement", *(_against_amplitude(g, ["2", "4"], (-0.3, 0.3)) for g in ("square", "circle"))),
    ),
    "figure4-displacement-eta": (
        "Displacement against link ratio.",
        lambda: _pair("displacement", *(_against_ratio("square", np.pi / n, rf"\pi/{n}", ["2", "4"]) for n in (4, 2))),
    ),
    "figure5-period": (
        "Period at constant power against amplitude.",
        lambda: _pair("period", _against_amplitude("square", ["1", "3"]), _against_amplitude("circle", ["1"])),
    ),
    "figure6-efficiency-square": (
        "Efficiency of the square.",
        lambda: _efficiency("square", ["2", "4", "4/3"], (-0.3, 2)),
    ),
    "figure7-efficiency-circle": ("Efficiency of the circle.", lambda: _efficiency("circle", ["2", "4/1"], (-0.1, 2))),
}
