"""The sliders and menus that choose a view."""

from collections.abc import Callable
from typing import get_args

from bokeh.models import CustomJSTickFormatter
from bokeh.models.layouts import Column
from bokeh.models.widgets import Select, Slider, TextInput

from purcell_fast.explorer.parts import Choice, hint, menu, stack, text_box, watch
from purcell_fast.explorer.view import Physics, View
from purcell_fast.gaits.gait import BUILT_IN, Gait
from purcell_fast.inputs.stroke import Springs
from purcell_fast.inputs.values import as_choice

# The axes of eta and eps, by what eps is. Beyond those for torques the joints wind up, which is slow to compute.
_GRIDS = {"angle": ("0:1:200", "0:3:300"), "torque": ("0.1:0.8:71", "0:0.2:81"), "free": ("0.2:0.6:41", "0:0.03:61")}
_FLUIDS = [("local", "local drag, as in the paper"), ("rods", "real rods, which feel each other")]
_JOINTS = [
    ("exact", "follow the gait exactly"),
    ("angle", "are driven through springs"),
    ("torque", "get torques, against springs"),
    ("free", "get torques, with no springs"),
]
_SPRINGS = [
    ("both", "both joints"),
    ("1", "joint 1; joint 2 follows the gait"),
    ("2", "joint 2; joint 1 follows the gait"),
]


def _slider(name: str, title: str, start: float, end: float, step: float, value: float) -> Slider:
    return Slider(name=name, title=title, start=start, end=end, step=step, value=value, sizing_mode="stretch_width")


def _decades(name: str, title: str, start: float, end: float, value: float) -> Slider:
    """A slider over the powers of ten, which shows and means two digits."""
    slider = _slider(name, title, start, end, 0.05, value)
    slider.format = CustomJSTickFormatter(code="return String(Number((10 ** tick).toPrecision(2)))")
    return slider


def _power_of_ten(slider: Slider) -> float:
    return float(f"{10**slider.value:.2g}")


class Controls:
    """`changed` is called after the user changes any of them."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self._changed, self._gaits = changed, {name: BUILT_IN[name] for name in ("square", "circle", "flap")}
        self._gait = menu("gait", "Gait", [(name, name) for name in self._gaits])
        self._aspect = _slider("aspect", "Aspect", 0.1, 3, 0.05, 1)
        self._fluid = menu("fluid", "Drag", _FLUIDS)
        self._drag_ratio = _slider("drag_ratio", "Drag ratio", 0.5, 4, 0.05, 2)
        self._slenderness = _decades("slenderness", "Slenderness", 1.3, 4, 2)
        self._joints = menu("joints", "The joints", _JOINTS)
        self._springs = menu("springs", "This holds for", _SPRINGS)
        self._stiffness = _decades("stiffness", "Stiffness κ", -3, 1, -1)
        self._eta, self._eps = map(text_box, ("eta_axis", "eps_axis"), ("η values", "ε values"), _GRIDS["angle"])
        self._local = stack(self._drag_ratio, hint("Drag across a link over drag along it. At 1 nothing swims."))
        self._rods = stack(self._slenderness, hint("The swimmer's length over its links' radius."))
        self._sprung = stack(self._stiffness, hint("A soft spring lets the joint lag behind the gait."))
        self._grids, self._kind, self._quiet = dict(_GRIDS), "angle", False
        self._widgets: list[Select | Slider | TextInput] = [
            *(self._gait, self._aspect, self._fluid, self._drag_ratio, self._slenderness),
            *(self._joints, self._springs, self._stiffness, self._eta, self._eps),
        ]
        for widget in self._widgets:
            watch(widget, "value", self._on_change)
        self._show_what_applies()

    def roots(self) -> list[Column]:
        aspect = hint("Stretches the gait along φ₁ = −φ₂, where the swimmer is an S.")
        grid = hint("Each is start:stop:count.")
        return [
            stack(self._gait, self._aspect, aspect, name="gait_controls"),
            stack(self._fluid, self._local, self._rods, name="fluid_controls"),
            stack(self._joints, self._springs, self._sprung, name="joint_controls"),
            stack(self._eta, self._eps, grid, name="grid_controls"),
        ]

    def _show_what_applies(self) -> None:
        self._rods.visible = self._fluid.value == "rods"
        self._local.visible = not self._rods.visible
        self._springs.visible = self._joints.value != "exact"
        self._sprung.visible = self._joints.value in ("angle", "torque")

    def _on_change(self) -> None:
        if self._quiet:
            return
        self._show_what_applies()
        kind = next((kind for kind in _GRIDS if kind == self._joints.value), "angle")
        if kind != self._kind:
            self._grids[self._kind], self._kind = (self._eta.value, self._eps.value), kind
            for box, axis in zip((self._eta, self._eps), self._grids[kind], strict=True):
                self._set(box, axis)
        self._changed()

    def _set(self, widget: Select | Slider | TextInput, value: str | float) -> None:
        self._quiet = True
        try:
            widget.update(value=value)
        finally:
            self._quiet = False

    def offer(self, slot: str, gait: Gait, as_written: bool = False) -> None:
        """Put a gait in the menu, in place of the last one of this slot, and choose it, without calling `changed`."""
        self._gaits[slot] = gait
        choices: list[Choice] = [(key, f"{each.name:.60}") for key, each in self._gaits.items()]
        self._gait.update(options=choices)
        self._set(self._gait, slot)
        if as_written:
            self._set(self._aspect, 1)

    def view(self) -> View:
        # Rounded, since a slider's steps add up to values such as 1.1500000000000001.
        physics: Physics = {"aspect": round(self._aspect.value, 6)}
        if self._fluid.value == "rods":
            physics["slenderness"] = _power_of_ten(self._slenderness)
        else:
            physics["drag_ratio"] = round(self._drag_ratio.value, 6)
        if self._joints.value != "exact":
            physics["stiffness"] = _power_of_ten(self._stiffness) if self._sprung.visible else 0
            physics["springs"] = as_choice("springs", self._springs.value, get_args(Springs))
            physics["drive"] = "angle" if self._joints.value == "angle" else "torque"
        gait = self._gaits[as_choice("gait", self._gait.value, tuple(self._gaits))]
        view = View(gait, self._eta.value.strip(), self._eps.value.strip(), physics)
        view.check()
        return view
