"""The words on a figure."""

import math
from collections.abc import Mapping

from purcell_fast.inputs.axes import AXES
from purcell_fast.swimmers.drives.model import Model
from purcell_fast.text import printable

LABELS = {name: spec.label for name, spec in AXES.items()} | {
    "displacement": r"displacement $X / l$",
    "drift": r"drift $Y / l$",
    "rotation": "rotation (rad)",
    "period": r"period $T_p$ ($\sqrt{c_t l^3 / P_0}$)",
    "torque_period": r"period $T_\tau$ ($c_t l^3 / \tau_0$)",
    "efficiency": r"efficiency $\xi$ (%)",
    "displacement_error": r"error of displacement ($l$)",
    "period_error": "error of period",
    "collides": "links collide (1 is yes)",
    "torque-speed": r"speed ($\tau_0 / c_t l^2$)",
    "becker-speed": r"speed ($\tau_0 / c_t l_1^2$)",
    "phi1": r"joint angle $\phi_1$ (rad)",
    "phi2": r"joint angle $\phi_2$ (rad)",
}
SIGNED_DISTANCE = r"signed distance ($l$)"
UNSETTLED = "no cycle found"
UNSTABLE = "unstable cycle"
_PREFIXES = dict(zip(range(-24, 1, 3), [*"yzafpnµm", ""], strict=True))


def literal(text: object) -> str:
    """Users' text with its dollar signs escaped, so that Matplotlib does not read it as mathematics."""
    return printable(str(text)).replace("$", r"\$")


def label_of(column: str, model: Model) -> str:
    return {**LABELS, **model.labels}.get(column, literal(column))


def prefixed(largest: float, unit: str) -> tuple[float, str]:
    """The size and name of the SI unit, such as µm, in which `largest` lies between 1 and 1000."""
    power = min(max(3 * math.floor(math.log10(largest or 1) / 3), min(_PREFIXES)), 0)
    return 10.0**power, _PREFIXES[power] + unit


def stated(values: Mapping[str, float]) -> list[str]:
    return [
        f"{value:g} {AXES[name].symbol}" if AXES[name].is_whole else f"{AXES[name].symbol} = {value:.4g}"
        for name, value in values.items()
    ]


def described(model: Model) -> list[str]:
    """What no axis tells: listed lengths, as multiples of the shortest, and the drive."""
    if not (shares := model.settings.link_lengths):
        return model.description
    ratios = ":".join(f"{share / min(shares):.3g}" for share in shares)
    return [f"lengths {ratios}" if len(ratios) <= 26 else f"{len(shares)} links of listed lengths", *model.description]


def unusual(values: Mapping[str, float]) -> dict[str, float]:
    """Without the axes that stand at their defaults."""
    return {name: value for name, value in values.items() if value != AXES[name].default}


def title(phrases: list[str], width: int = 34) -> str:
    """Join phrases, in lines of about `width` characters."""
    lines = phrases[:1]
    for phrase in phrases[1:]:
        if len(lines[-1]) + len(phrase) + 2 > width:
            lines.append(phrase)
        else:
            lines[-1] += f", {phrase}"
    return ",\n".join(lines)
