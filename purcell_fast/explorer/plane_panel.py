"""The plane of joint angles, in which the gait is drawn."""

from collections.abc import Callable

import numpy as np
from bokeh.events import Event, MouseEnter, Pan, PanEnd, PanStart, Tap
from bokeh.models import ColumnDataSource, PointDrawTool
from bokeh.models.ui import UIElement

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError
from purcell_fast.explorer import parts
from purcell_fast.explorer.corners import with_corner
from purcell_fast.explorer.motion import Backdrop
from purcell_fast.explorer.parts import GREEN, INK, button, source, watch

# Turns the corners as they stand into new ones, or raises InputError.
Edit = Callable[[Floats], Floats]

# A finger this near to a corner, as a share of the plane's width, means that corner.
_GRIP = 0.05
_LEAST_REACH = np.pi - 1e-6


def reach_for(largest_angle: float) -> float:
    """How far the plane extends: to a half turn, or in steps beyond it."""
    return float(_LEAST_REACH if largest_angle <= np.pi else np.ceil(2.1 * largest_angle) / 2)


class PlanePanel:
    """`path` is the stroke that the joints really make, and `now` the place on it that is being played."""

    def __init__(self, path: ColumnDataSource, now: ColumnDataSource, edited: Callable[[Edit, bool], None]) -> None:
        self._edited, self._reach, self._known = edited, _LEAST_REACH, np.zeros((0, 2))
        self._corners = source("corners", "phi1", "phi2")
        self._image, self._collisions = source("curvature", "image", *parts.PLACE), source("contact", "xs", "ys")
        self._shown: Backdrop | None = None
        self._remove = button("remove", "Remove corner", lambda: edited(self._without_selected, False))
        self._reverse = button("reverse", "Reverse gait", lambda: edited(lambda c: np.roll(c[::-1], 1, axis=0), False))

        self._plot = plot = parts.panel("plane", "joint angle φ₁ (rad)", "joint angle φ₂ (rad)")
        parts.frame(plot, (-self._reach, self._reach), (-self._reach, self._reach))
        plot.image_rgba("image", *parts.PLACE, source=self._image)
        parts.hatch(plot, self._collisions)
        for colour, width in (("white", 4), (INK, 2)):
            plot.line("phi1", "phi2", source=path, line_color=colour, line_width=width)
        outline = plot.patch("phi1", "phi2", source=self._corners, fill_color=None, line_color=INK, line_dash="dotted")
        handles = plot.scatter("phi1", "phi2", source=self._corners, size=11, color="white", line_color=INK)
        handles.update(nonselection_glyph=None, selection_glyph=handles.glyph.clone(fill_color="#F0E442", size=15))
        outline.update(nonselection_glyph=None, selection_glyph=None)
        plot.scatter("phi1", "phi2", source=now, size=9, color=GREEN, line_color="white", level="overlay")
        # The tool keeps a finger from scrolling the page, and gives Backspace its meaning. Its own dragging would
        # tell the server only at the end, and its new corners would go last instead of into the nearest edge.
        tool = PointDrawTool(add=False, drag=False)
        tool.update(renderers=[handles])
        plot.add_tools(tool)
        plot.toolbar.active_drag = tool
        drag = parts.script("drag", corners=self._corners, plot=plot, grip=_GRIP)
        for event in (PanStart, Pan, PanEnd):
            plot.js_on_event(event, drag)
        plot.js_on_event(MouseEnter, parts.script("hold"))
        plot.on_event(Tap, self._on_tap)
        watch(self._corners, "data", self._on_drag)

    def roots(self) -> list[UIElement]:
        return [self._plot, self._remove, self._reverse]

    @property
    def corners(self) -> Floats:
        return np.column_stack([self._corners.data["phi1"], self._corners.data["phi2"]]).astype(float)

    def _on_drag(self) -> None:
        # Bokeh also reports the changes that `place` makes.
        if not np.array_equal(self.corners, self._known):
            self._known = self.corners
            self._edited(lambda corners: corners, True)

    def _on_tap(self, event: Event) -> None:
        if not isinstance(event, Tap) or event.x is None or event.y is None:
            return
        point = np.array([event.x, event.y])
        gaps = np.hypot(*(self.corners - point).T)
        if gaps.min() < 2 * self._reach * _GRIP:
            self._corners.selected.indices = [int(gaps.argmin())]
        elif np.abs(point).max() <= self._reach:
            self._edited(lambda corners: with_corner(corners, point), False)

    def _without_selected(self, corners: Floats) -> Floats:
        if not len(self._corners.selected.indices):
            raise InputError("Click the corner to remove first. It turns yellow.")
        return np.delete(corners, list(self._corners.selected.indices), axis=0)

    def place(self, corners: Floats) -> None:
        if corners.shape == self.corners.shape and np.allclose(corners, self.corners, rtol=0, atol=1e-9):
            return
        self._known, self._corners.selected.indices = corners, []
        self._corners.data = {"phi1": corners[:, 0].tolist(), "phi2": corners[:, 1].tolist()}

    def show(self, backdrop: Backdrop, reach: float) -> None:
        if backdrop is not self._shown:
            self._shown, self._reach = backdrop, reach
            parts.frame(self._plot, (-reach, reach), (-reach, reach))
            self._collisions.data, self._image.data = backdrop.collisions, backdrop.image
