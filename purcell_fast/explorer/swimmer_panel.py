"""The swimmer in motion, its torques and its numbers."""

import html
from collections.abc import Callable

import numpy as np
from bokeh.document import Document
from bokeh.events import DocumentReady
from bokeh.models import BasicTicker, PrintfTickFormatter, SingleIntervalTicker
from bokeh.models.ui import UIElement
from bokeh.models.widgets import Div, Toggle

from purcell_fast.arrays import Record
from purcell_fast.explorer import parts
from purcell_fast.explorer.motion import FRAMES_A_CYCLE, Motion
from purcell_fast.explorer.notices import COMPUTING
from purcell_fast.explorer.parts import BLUE, GREEN, INK, ORANGE, clear, source, text_box, watch, words
from purcell_fast.inputs.values import as_value
from purcell_fast.swimmers.objectives import repels

# The pool's width over its height. The style sheet gives its box the same shape, so that lengths are true.
POOL_SHAPE = 2.6
_CYCLE_SECONDS = 2.4
_SMALLEST_TURN = 1e-7


def _numbers(row: Record) -> str:
    turn = row["rotation"] if abs(row["rotation"]) > _SMALLEST_TURN else 0
    distance = np.hypot(row["displacement"], row["drift"])
    distance = distance if distance > row["displacement_error"] + parts.SMALLEST_SCALE else 0
    efficiency = 100 * row["efficiency"] if distance else 0
    text = (
        f"Each cycle of “{html.escape(row['gait'][:60])}” moves it <b>{distance:.4g}</b> body lengths and turns it "
        f"<b>{np.degrees(turn):.3g}°</b>, at an efficiency of <b>{efficiency:.3g}%</b>."
    )
    if repels(row.get("multiplier", 0)):
        text += " <mark>A real swimmer would leave this unstable cycle.</mark>"
    return text + (" <mark>Its links collide, so no real swimmer can do this.</mark>" if row["collides"] else "")


class SwimmerPanel:
    def __init__(self, document: Document, status: Div, changed: Callable[[], None]) -> None:
        self._changed, self._quiet = changed, False
        self._eta, self._eps = text_box("eta", "", "1/3"), text_box("eps", "", "1")
        for box, prefix in ((self._eta, "η"), (self._eps, "ε")):
            box.update(prefix=prefix, margin=0)
            watch(box, "value", self._on_typing)
        self._pause = Toggle(name="pause", label="Pause", sizing_mode="stretch_width", margin=0)
        self._numbers = words("numbers")
        self.path = source("path", "time", "phi1", "phi2", "torque1", "torque2")
        self._frames = source("frames", "x0", "y0")
        # The browser fills these from the frames, many times a second, and the server need not hear of it.
        self.now = source("now", "time", "phi1", "phi2", "torque1", "torque2", syncable=False)
        body, trail = source("body", "x", "y", syncable=False), source("trail", "x", "y", syncable=False)
        joints = source("joints", "x", "y", "colour", "label", syncable=False)
        self._start = source("start", "x", "y")

        self._pool = pool = parts.panel("pool", "", "")
        pool.update(min_border_left=0, min_border_right=0, min_border_top=0, min_border_bottom=0, min_border=0)
        pool.update(background_fill_color="#eaf4fb", outline_line_color=None)
        pool.axis.visible = False
        for grid in pool.center:
            grid.update(visible=True, ticker=SingleIntervalTicker(interval=0.1), grid_line_color="#d2e5f2")
        pool.line("x", "y", source=self._start, line_color="#b4c6d4", line_width=5, line_cap="round", line_join="round")
        # Bokeh keeps a source up to date in the browser only if it belongs to a plot.
        pool.line("x0", "y0", source=self._frames, visible=False)
        # Overlays are drawn again without the rest of their plot.
        pool.line("x", "y", source=trail, line_color=GREEN, line_width=1.2, level="overlay")
        pool.line(
            "x", "y", source=body, line_color=INK, line_width=6, line_cap="round", line_join="round", level="overlay"
        )
        pool.scatter("x", "y", source=joints, size=11, color="colour", line_color="white", level="overlay")
        label: Record = {"text_color": "colour", "text_align": "center", "text_font_size": "14px", "y_offset": -9}
        pool.text("x", "y", "label", source=joints, level="overlay", **label)

        self._torques = torques = parts.panel("torques", "time (cycles)", "torque")
        torques.axis.ticker = BasicTicker(desired_num_ticks=4)
        torques.yaxis.formatter = PrintfTickFormatter(format="%g")
        torques.ygrid.visible = True
        for column, colour, dash in (("torque1", ORANGE, "solid"), ("torque2", BLUE, "dashed")):
            torques.line("time", column, source=self.path, line_color=colour, line_width=2, line_dash=dash)
            torques.scatter("time", column, source=self.now, size=9, color=colour, line_color="white", level="overlay")
        played = {"frames": self._frames, "now": self.now, "body": body, "trail": trail, "joints": joints}
        pace = {"pause": self._pause, "frames_a_second": FRAMES_A_CYCLE / _CYCLE_SECONDS, "colours": [ORANGE, BLUE]}
        document.js_on_event(DocumentReady, parts.script("play", **played, **pace, status=status, busy=COMPUTING))

    def roots(self) -> list[UIElement]:
        return [self._eta, self._eps, self._pause, self._numbers, self._pool, self._torques]

    def _on_typing(self) -> None:
        if not self._quiet:
            self._changed()

    def point(self) -> tuple[float, float]:
        return as_value("eta", self._eta.value), as_value("eps", self._eps.value)

    def move_to(self, eta: float, eps: float) -> None:
        """Without calling `changed`."""
        self._quiet = True
        try:
            self._eta.value, self._eps.value = f"{eta:.6g}", f"{eps:.6g}"
        finally:
            self._quiet = False

    def show(self, motion: Motion) -> None:
        x, y = (np.array([motion.frames[f"{axis}{end}"] for end in range(4)]) for axis in "xy")
        half = max(np.ptp(x) / POOL_SHAPE, np.ptp(y)) / 2 + 0.06
        middle_x, middle_y = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
        across = middle_x - POOL_SHAPE * half, middle_x + POOL_SHAPE * half
        parts.frame(self._pool, across, (middle_y - half, middle_y + half))
        top = 1.1 * float(np.abs([motion.path["torque1"], motion.path["torque2"]]).max()) or 1
        parts.frame(self._torques, (0, motion.path["time"][-1]), (-top, top))
        self._start.data = {"x": x[:, 0].copy(), "y": y[:, 0].copy()}
        self.path.data, self._frames.data, self._numbers.text = motion.path, motion.frames, _numbers(motion.row)

    def show_nothing(self) -> None:
        clear(self.path, self._frames, self._start)
        self._numbers.text = "This stroke has no result. Click elsewhere on the map."
