"""What the page's panels are made of."""

from collections.abc import Callable, Sequence
from functools import cache
from importlib.resources import files

import numpy as np
from bokeh.model import Model
from bokeh.models import ColumnDataSource, CustomJS, Range1d, layouts
from bokeh.models.ui import UIElement
from bokeh.models.widgets import Button, Div, Select, TextInput
from bokeh.palettes import RdBu11, YlGn9, interp_palette
from bokeh.plotting import figure
from contourpy import FillType, contour_generator

from purcell_fast.arrays import Bools, Column, Floats, Record

# A menu's value and its label.
Choice = tuple[str, str]

INK, ORANGE, BLUE, GREEN = "#1c2733", "#D55E00", "#0072B2", "#009E73"
_NO_RESULT = "#8d949c"
DIVERGING = interp_palette(RdBu11, 255)
RISING = interp_palette(YlGn9[::-1], 255)
# Values below this are rounding, and must not be stretched over a colour scale.
SMALLEST_SCALE = 1e-12
# The columns that say where an image lies.
PLACE = ("x", "y", "dw", "dh")
# The room for axes, in pixels. It is the same across and up, so that a square panel has a square frame.
_AXIS_ROOM, _RIM = 50, 8


@cache
def asset(name: str) -> str:
    return (files("purcell_fast.explorer") / "assets" / name).read_text(encoding="utf-8")


def script(name: str, **models: object) -> CustomJS:
    return CustomJS(args=models, code=asset(f"{name}.js"))


def watch(model: Model, attribute: str, changed: Callable[[], None]) -> None:
    model.on_change(attribute, lambda attr, old, new: changed())


def words(name: str | None = None, text: str = "") -> Div:
    """A block of HTML. Without `disable_math`, dollar signs in a gait's name would be read as mathematics."""
    return Div(
        name=name,
        text=text,
        disable_math=True,
        sizing_mode="stretch_width",
        margin=0,
        stylesheets=[asset("widgets.css")],
    )


def hint(text: str) -> Div:
    block = words(text=f"<small>{text}</small>")
    block.margin = (0, 5, 2, 5)
    return block


def menu(name: str, title: str, choices: Sequence[Choice]) -> Select:
    made = Select(name=name, title=title, value=choices[0][0], sizing_mode="stretch_width")
    made.update(options=list(choices))
    return made


def text_box(name: str, title: str, value: str = "") -> TextInput:
    return TextInput(name=name, title=title, value=value, sizing_mode="stretch_width")


def button(name: str, label: str, pressed: Callable[[], None] | CustomJS) -> Button:
    made = Button(name=name, label=label, sizing_mode="stretch_width", margin=0)
    if isinstance(pressed, CustomJS):
        made.js_on_event("button_click", pressed)
    else:
        made.on_event("button_click", pressed)
    return made


def stack(*children: UIElement, name: str | None = None) -> layouts.Column:
    return layouts.Column(children=list(children), name=name, sizing_mode="stretch_width")


def source(name: str, *columns: str, syncable: bool = True) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, name=name, syncable=syncable)


def clear(*sources: ColumnDataSource) -> None:
    for each in sources:
        if each.length:
            each.data = {column: [] for column in each.column_names}


def panel(name: str, x_label: str, y_label: str) -> figure:
    """A plot that fills its place in the page. Its ranges are the server's to set."""
    plot = figure(name=name, tools=[], toolbar_location=None, x_range=Range1d(), y_range=Range1d())
    plot.update(sizing_mode="stretch_both", outline_line_color="#9aa5b1")
    plot.update(min_border_left=_AXIS_ROOM, min_border_bottom=_AXIS_ROOM, min_border_top=_RIM, min_border_right=_RIM)
    plot.xaxis.axis_label, plot.yaxis.axis_label = x_label, y_label
    for axis in (*plot.below, *plot.left):
        axis.update(axis_label_text_font_style="normal", axis_label_standoff=2, minor_tick_line_color=None)
    plot.grid.visible = False
    return plot


def frame(plot: figure, x: tuple[float, float], y: tuple[float, float]) -> None:
    plot.x_range.update(start=float(x[0]), end=float(x[1]))
    plot.y_range.update(start=float(y[0]), end=float(y[1]))


def image_data(x: Floats, y: Floats, **layers: Column) -> Record:
    """Images whose pixels are centred on the grid's points."""
    dx, dy = x[1] - x[0], y[1] - y[0]
    place = x[0] - dx / 2, y[0] - dy / 2, dx * len(x), dy * len(y)
    columns = layers | dict(zip(PLACE, map(float, place), strict=True))
    return {name: [value] for name, value in columns.items()}


def coloured(shares: Floats, palette: Sequence[str]) -> Column:
    """Pixels for values from 0 to 1 along a palette. NumPy makes them several times as fast as the browser does."""
    colours = np.frombuffer(bytes.fromhex("".join(f"{each[1:7]}ff" for each in (*palette, _NO_RESULT))), np.uint32)
    places = np.rint(np.clip(shares, 0, 1) * (len(palette) - 1))
    return colours[np.nan_to_num(places, nan=len(palette)).astype(np.intp)]


def region_data(x: Floats, y: Floats, inside: Bools) -> Record:
    """The outline of a region, with its holes, as `multi_polygons` takes it."""
    tracer = contour_generator(x, y, inside.astype(float), fill_type=FillType.OuterOffset)
    outlines = zip(*tracer.filled(0.5, 2), strict=True)
    shapes = [np.split(np.asarray(points, np.float32), np.asarray(starts)[1:-1]) for points, starts in outlines]
    return {key: [[[ring[:, i].copy() for ring in shape]] for shape in shapes] for i, key in enumerate(("xs", "ys"))}


def hatch(plot: figure, region: ColumnDataSource, pattern: str = "/") -> None:
    lines: Record = {"line_color": "#404040", "line_width": 0.7, "hatch_color": "#404040", "hatch_weight": 0.6}
    # Bokeh's dots are so bold that they would hide the map.
    lines |= {"hatch_scale": 7, "hatch_alpha": 0.4} if pattern == "." else {}
    plot.multi_polygons("xs", "ys", source=region, fill_color="white", fill_alpha=0.45, hatch_pattern=pattern, **lines)
