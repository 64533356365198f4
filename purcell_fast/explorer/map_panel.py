"""The map over eta and eps."""

from collections.abc import Callable

import numpy as np
from bokeh.events import Event, Tap
from bokeh.models import CustomJSHover, HoverTool
from bokeh.models.ui import UIElement
from bokeh.models.widgets import RadioButtonGroup

from purcell_fast.arrays import Record
from purcell_fast.explorer import parts
from purcell_fast.explorer.layers import Layers
from purcell_fast.explorer.parts import INK, PLACE, clear, source, watch, words
from purcell_fast.swimmers.block import FLAGS
from purcell_fast.swimmers.objectives import unstable

COLUMNS = ("displacement", "efficiency", "rotation")
_MEANINGS = {
    "displacement": "How far the swimmer gets in one cycle, in body lengths. Red is forward, and blue backward.",
    "efficiency": "The power to tow the straight swimmer at its mean speed, in percent of the power that it spends.",
    "rotation": "How far the swimmer turns in one cycle, in radians. Red is to its left, and blue to its right.",
}
_NO_TURN = "This gait never turns the swimmer. Drag one of its corners to make it lopsided."
_TURNING = " <mark>This gait swims in circles, so that depends on where it starts.</mark>"
_EPS_LABELS = {False: "amplitude ε (rad)", True: "amplitude ε (a torque)"}
# A click this near to an optimum, as a share of the map, means the optimum.
_SNAP = 0.02


def _meaning(layers: Layers) -> str:
    if layers.is_blank:
        return f"<mark>{_NO_TURN if layers.column == 'rotation' else 'No stroke here moves the swimmer.'}</mark>"
    return _MEANINGS[layers.column] + (_TURNING if layers.is_turning and layers.column != "rotation" else "")


class MapPanel:
    def __init__(self, column_changed: Callable[[], None], picked: Callable[[float, float], None]) -> None:
        self._picked, self._corner, self._spans = picked, np.zeros(2), np.ones(2)
        self._choice = RadioButtonGroup(name="column", labels=[name.capitalize() for name in COLUMNS], active=0)
        self._choice.update(sizing_mode="stretch_width", margin=0)
        watch(self._choice, "active", column_changed)
        self._meaning = words("meaning")
        self._image, self._collisions = source("image", "image", *PLACE), source("collisions", "xs", "ys")
        self._rows, self._contours = source("rows", "eta", *PLACE), source("contours", "xs", "ys")
        self._reversal, self._chosen = source("reversal", "eta", "eps"), source("chosen", "eta", "eps")
        self._optima = source("optima", "eta", "eps", "value", "marker", "size")
        self._unstable = source("unstable", "xs", "ys")
        self._scale, self._hatched = words("scale"), b""
        self._scale.sizing_mode = "stretch_both"

        self._plot = plot = parts.panel(
            "map", "link ratio η: the middle link's share of the length", _EPS_LABELS[False]
        )
        plot.image_rgba("image", *PLACE, source=self._image)
        rows = plot.image("eta", *PLACE, source=self._rows)
        rows.glyph.global_alpha = 0
        plot.multi_line("xs", "ys", source=self._contours, line_color=INK, line_alpha=0.4, line_width=0.8)
        parts.hatch(plot, self._collisions)
        parts.hatch(plot, self._unstable, ".")
        plot.scatter("eta", "eps", source=self._reversal, size=2.6, color=INK, line_color=None)
        plot.scatter("eta", "eps", source=self._optima, marker="marker", size="size", color="white", line_color=INK)
        for colour, width in (("white", 5), (INK, 2.5)):
            ring: Record = {"size": 20, "fill_color": None, "line_color": colour, "line_width": width}
            plot.scatter("eta", "eps", source=self._chosen, **ring)
        # Room for a mark on the upper edge.
        plot.update(min_border_top=15, min_border_right=15)
        # Overlays are drawn again without the axes.
        for renderer in plot.renderers:
            renderer.level = "overlay"
        self._hover = HoverTool(renderers=[rows], tooltips=[], point_policy="follow_mouse")
        plot.add_tools(self._hover)
        plot.on_event(Tap, self._on_tap)

    def roots(self) -> list[UIElement]:
        return [self._choice, self._meaning, self._plot, self._scale]

    @property
    def column(self) -> str:
        return COLUMNS[self._choice.active or 0]

    def _on_tap(self, event: Event) -> None:
        if not isinstance(event, Tap) or event.x is None or event.y is None or not self._image.data["image"]:
            return
        point = np.array([event.x, event.y])
        if ((point < self._corner) | (point > self._corner + self._spans)).any():
            return
        tops = np.column_stack([self._optima.data["eta"], self._optima.data["eps"]])
        gaps = np.hypot(*((tops - point) / self._spans).T)
        # A click is worth only so many digits.
        pixel = 10 ** np.floor(np.log10(self._spans) - 2.5)
        self._picked(*(tops[gaps.argmin()] if (gaps < _SNAP).any() else np.round(point / pixel) * pixel))

    def mark(self, eta: float, eps: float) -> None:
        if [*self._chosen.data["eta"], *self._chosen.data["eps"]] != [eta, eps]:
            self._chosen.data = {"eta": [eta], "eps": [eps]}

    def drop_details(self) -> None:
        clear(self._rows, self._contours, self._reversal, self._optima)

    def show(self, layers: Layers, by_torque: bool) -> None:
        """The image goes before the words and the hatching, as it is what a slider waits for."""
        eta, eps = (values[[0, -1]] for values in layers.grid)
        self._corner, self._spans = np.array([eta[0], eps[0]]), np.ptp([eta, eps], axis=1)
        # Overlays are not cut off at the frame, so it takes in the outer pixels whole.
        x, y, width, height = (layers.image[name][0] for name in PLACE)
        parts.frame(self._plot, (x, x + width), (y, y + height))
        self._image.data = layers.image
        self._plot.yaxis.axis_label = _EPS_LABELS[by_torque]
        self._meaning.text, self._scale.text = _meaning(layers), layers.scale()
        # Most sliders leave the colliding region as it is.
        if (region := b"".join(map(np.ndarray.tobytes, (*layers.grid, layers.cells["collides"])))) != self._hatched:
            self._hatched, self._collisions.data = region, parts.region_data(*layers.grid, layers.cells["collides"])
        if (repelling := unstable(layers.cells)).any():
            self._unstable.data = parts.region_data(*layers.grid, repelling)
        else:
            clear(self._unstable)

    def show_details(self, contours: Record, rows: Record) -> None:
        names = [name for name in rows if name not in PLACE]
        if list(self._hover.formatters) != [f"@{name}" for name in names]:
            number, flag = (
                CustomJSHover(args={"is_flag": kind}, code=parts.asset("cell.js")) for kind in (False, True)
            )
            self._hover.formatters = {f"@{name}": flag if name in FLAGS else number for name in names}
            self._hover.tooltips = [(name, f"@{name}{{custom}}") for name in names]
        self._contours.data, self._rows.data = contours, rows

    def show_reversal(self, points: Record) -> None:
        self._reversal.data = points

    def show_optima(self, marks: Record) -> None:
        self._optima.data = marks
