"""The plane of joint angles: why a gait swims as it does."""

import warnings

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError, named
from purcell_fast.figures import labels, scales, style
from purcell_fast.figures.sheet import Sheet
from purcell_fast.gaits.gait import Gait, GaitsLike, data_of
from purcell_fast.gaits.lookup import as_gaits
from purcell_fast.inputs.axes import AS_TYPED
from purcell_fast.inputs.ranges import as_axis
from purcell_fast.inputs.stroke import Settings, axes_in_use
from purcell_fast.inputs.values import AxisLike, ValueLike, as_value
from purcell_fast.swimmers import collisions
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids import fluid_for
from purcell_fast.swimmers.geometry import Frame, curvature

_POINTS_A_SIDE = 200
_MOST_AMPLITUDES = 20
_SMALLEST = 1e-12


def path_of(gait: Gait) -> Floats:
    return data_of(gait)["points"] if "points" in data_of(gait) else gait.points(2048)


def _paths(body: Body, gait: GaitsLike, eps: AxisLike) -> dict[str, Floats]:
    """Each gait at each amplitude, by its name in the legend."""
    gaits, amplitudes = () if gait is None or gait in ([], ()) else as_gaits(gait), as_axis("eps", eps)
    for each in gaits:
        body.check_fits(each)
    if len(amplitudes) > _MOST_AMPLITUDES:
        count = f"{len(amplitudes):,} amplitudes are too many to tell apart"
        raise InputError(f"{named('eps')}: {count}. Give at most {_MOST_AMPLITUDES}.")
    if not gaits and amplitudes.limits != (1, 1):
        warnings.warn(f"{named('eps')} has no gait to scale. Name one with {named('gait')}.", stacklevel=3)
    values = amplitudes.values()
    digits = next(count for count in range(4, 18) if len({f"{value:.{count}g}" for value in values}) == len(values))
    paths = {labels.literal(each.name): path_of(each) for each in gaits}
    return {f"{name}, ε = {value:.{digits}g}": value * path for name, path in paths.items() for value in values}


def _write_signs(ax: Axes, angles: Floats, forward: Floats) -> None:
    """In greyscale both ends of the colour scale are dark, so the signs are written on the line φ1 = −φ2."""
    along = np.where(np.abs(angles) < 2.5, np.nan_to_num(forward[::-1].diagonal()), 0)
    for sign, sizes in (("+", along), ("−", -along)):
        if sizes.max() > _SMALLEST:
            for angle in {angles[sizes.argmax()], -angles[sizes.argmax()]}:
                ax.text(angle, -angle, sign, ha="center", va="center", fontsize="large", path_effects=style.halo(2.5))


def plot_curvature(
    eta: ValueLike,
    gait: GaitsLike = None,
    eps: AxisLike = 1,
    drag_ratio: ValueLike | None = None,
    *,
    frame: Frame = "mean",
    slenderness: ValueLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the x-component of the connection's curvature, the colliding shapes, and any gaits at each `eps`.

    In the mean `frame` (see `curvature`) a clockwise gait moves forward by about the curvature that it encloses.
    Returns the Matplotlib axes.
    """
    given = axes_in_use({"eta": eta, "drag_ratio": drag_ratio, "slenderness": slenderness})
    values = {name: as_value(name, given[name]) for name in AS_TYPED if name in given and name != "aspect"}
    body, fluid = Body.of(values, Settings()), fluid_for(values)
    paths = _paths(body, gait, eps)
    reach = max([np.pi - 1e-6, *(1.03 * np.abs(path).max() for path in paths.values())])
    # Exact mirror images share a solve, which without a closed form is slow enough to want fewer points as well.
    half = _POINTS_A_SIDE // (1 if fluid.is_closed_form else 2)
    angles = np.arange(-half, half + 1) * (reach / half)
    # Flipping both joints leaves it the same, so half of the plane gives the rest.
    forward = curvature(phi1=angles, phi2=angles[: half + 1, None], frame=frame, **values)[..., 0]
    forward = np.vstack([forward, forward[-2::-1, ::-1]])
    collides = collisions.collides(body, np.stack(np.meshgrid(angles, angles), axis=-1))
    # Between thick links that nearly touch the curvature soars, and once they do it means nothing.
    if body.radius:
        forward[collides] = np.nan
    sizes = np.where(collides, 0, np.abs(forward))
    top, _, extend = scales.colour_range(forward, ~collides & (sizes <= np.percentile(sizes, 99)))
    top = max(top, _SMALLEST)

    sheet = Sheet(ax, 1, 1, (5.2, 4.9))
    panel: Axes = sheet.axes[0, 0]
    mesh = panel.pcolormesh(angles, angles, forward, cmap=style.DIVERGING, vmin=-top, vmax=top, rasterized=True)
    sheet.add_colour_bar(0, mesh, r"curvature along $x$ ($l$ / rad$^2$)", extend)
    entries: style.Entries = {}
    for number, (name, path) in enumerate(paths.items()):
        panel.plot(*np.vstack([path, path[:1]]).T, color="white", linewidth=3)
        entries[name] = style.draw_loop(panel, path, {"linewidth": 1.6, **style.line_style(number)})
    if np.nanmin(forward) < -_SMALLEST and np.nanmax(forward) > _SMALLEST:
        panel.contour(angles, angles, np.ma.masked_where(collides, forward), levels=[0], colors="0.3", linewidths=0.7)
        entries["zero curvature"] = Line2D([], [], color="0.3", linewidth=0.7)
        _write_signs(panel, angles, forward)
    entries |= style.hatch_collisions(panel, angles, angles, collides)
    title = labels.title([*labels.stated(labels.unusual(values)), f"{frame} frame"], 48)
    panel.set(xlabel=labels.LABELS["phi1"], ylabel=labels.LABELS["phi2"], aspect="equal", title=title)
    sheet.finish(entries)
    return panel
