"""The plane of joint angles: why a gait swims as it does."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from purcell_fast.arrays import Floats
from purcell_fast.figures import style
from purcell_fast.gaits.gait import Gait, GaitsLike, as_gaits, data_of
from purcell_fast.inputs.values import ValueLike, as_value
from purcell_fast.swimmers.choice import fluid_for
from purcell_fast.swimmers.geometry import Frame, curvature

_POINTS = 401


def path_of(gait: Gait) -> Floats:
    return data_of(gait)["points"] if "points" in data_of(gait) else gait.points(2048)


def plot_curvature(
    eta: ValueLike,
    gait: GaitsLike = None,
    eps: ValueLike = 1,
    drag_ratio: ValueLike = 2,
    *,
    frame: Frame = "mean",
    ax: Axes | None = None,
) -> Axes:
    """Draw the x-component of the connection's curvature, the colliding shapes, and any gaits scaled by `eps`.

    In the mean `frame` (see `curvature`) a clockwise gait moves forward by about the curvature that it encloses.
    Returns the Matplotlib axes.
    """
    eta, eps, drag_ratio = as_value("eta", eta), as_value("eps", eps), as_value("drag_ratio", drag_ratio)
    gaits = () if gait is None or gait in ([], ()) else as_gaits(gait)
    paths = {style.literal(shown.name): eps * path_of(shown) for shown in gaits}
    reach = max([np.pi - 1e-6, *(1.03 * np.abs(path).max() for path in paths.values())])
    angles = np.linspace(-reach, reach, _POINTS)
    forward = curvature(eta, angles, angles[:, None], drag_ratio, frame=frame)[..., 0]
    top = max(np.abs(forward).max(), 1e-12)

    axes = style.panels(ax, 1, 1, (5.2, 4.9))
    panel: Axes = axes[0, 0]
    mesh = panel.pcolormesh(angles, angles, forward, cmap=style.DIVERGING, vmin=-top, vmax=top, rasterized=True)
    panel.figure.colorbar(mesh, ax=panel, label=r"curvature along $x$ ($l$ / rad$^2$)", shrink=0.85)
    entries: style.Entries = {}
    for number, (name, path) in enumerate(paths.items()):
        panel.plot(*np.vstack([path, path[:1]]).T, color="white", linewidth=3)
        entries[name] = style.draw_loop(panel, path, linewidth=1.6, **style.line_style(number))
    if forward.min() < -1e-12 and forward.max() > 1e-12:
        panel.contour(angles, angles, forward, levels=[0], colors="0.3", linewidths=0.7)
        entries["zero curvature "] = Line2D([], [], color="0.3", linewidth=0.7)
    values = {"eta": eta, "drag_ratio": drag_ratio}
    hatched = style.hatch_collisions(panel, angles, angles, fluid_for(values).collides(values, angles, angles[:, None]))
    title = f"η = {eta:.4g}, {frame} frame" + (f", drag ratio {drag_ratio:.4g}" if drag_ratio != 2 else "")
    panel.set(xlabel=style.LABELS["phi1"], ylabel=style.LABELS["phi2"], aspect="equal", title=title)
    style.add_legend(axes, entries | hatched, own_figure=ax is None)
    return panel
