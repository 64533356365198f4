"""The table of axes. Options, sweep-file keys, row order, metadata, queries and plot labels all derive from it."""

import math
import sys
from dataclasses import dataclass

from purcell_fast.measures import MAX_LINKS, PURE_NUMBER, RADIANS, Measure

# Limits, and how a message states them.
POSITIVE = (math.ulp(0), sys.float_info.max, "must be positive and finite")


@dataclass(frozen=True)
class Quantity:
    name: str
    low: float
    high: float
    rule: str
    is_angle: bool = False
    is_whole: bool = False
    has_si_form: bool = False  # whether a robot converts it from a value with a unit

    @property
    def measure(self) -> Measure:
        return RADIANS if self.is_angle else PURE_NUMBER


@dataclass(frozen=True, kw_only=True)
class AxisSpec(Quantity):
    help: str
    label: str  # beside a figure's axis, with the unit
    symbol: str  # in a figure's title
    usual: float  # where a plot holds it
    default: float | None = None  # without one, an axis is in use only where it is given
    required: bool = False  # whether every table has its column
    implied_by: tuple[str, ...] = ()  # inputs beside which it may be left out all the same
    replaces: str | None = None  # an axis that this one excludes, and whose column the model then fills
    selects: str | None = None  # what giving it adds to the paper's model
    by_ratio: bool = False  # whether its values matter by their ratios, as those that span decades do
    format: int = 1  # the first format of results that can hold it


# In the order of a table's columns. Rows run over the last axis fastest.
AXES = {
    spec.name: spec
    for spec in (
        AxisSpec(
            "drag_ratio",
            *POSITIVE,
            help="Drag across a link over drag along it.",
            label=r"drag ratio $c_n / c_t$",
            symbol="drag ratio",
            usual=2,
            default=2,
        ),
        AxisSpec(
            "aspect",
            *POSITIVE,
            help="Stretch of the gait along phi1 = -phi2.",
            label="aspect",
            symbol="aspect",
            usual=1,
            default=1,
        ),
        AxisSpec(
            "slenderness",
            *(20, 1e4, "must lie in [20, 10000]: the model is for slender rods"),
            help="Length over link radius. Selects real rods, which feel each other's flow.",
            label="slenderness $l / a$",
            symbol="slenderness",
            usual=100,
            replaces="drag_ratio",
            selects="links that feel each other's flow",
            by_ratio=True,
            format=2,
        ),
        AxisSpec(
            "stiffness",
            *(0, 1e6, "must lie in [0, 1e6]"),
            has_si_form=True,
            help="Selects springs at the joints: in units of c_t l^3 times the frequency, or for a robot as 5mN*m/rad.",
            label=r"stiffness $\kappa$ ($c_t l^3 f$)",
            symbol="κ",
            usual=0.1,
            selects="springs or torque drive",
            by_ratio=True,
            format=2,
        ),
        AxisSpec(
            "links",
            *(3, MAX_LINKS, f"must be a whole number from 3 to {MAX_LINKS}"),
            is_whole=True,
            help="How many links there are. They are equal unless eta or skew is given. By default 3.",
            label="links",
            symbol="links",
            usual=3,
            by_ratio=True,
            format=3,
        ),
        AxisSpec(
            "payload",
            *(0, 1000, "must lie in [0, 1000]"),
            has_si_form=True,
            help="A load at the front tip: its drag over the straight body's, or on a robot a sphere's radius, as 8mm.",
            label="payload (its drag over the body's)",
            symbol="payload",
            usual=0,
            by_ratio=True,
            format=3,
        ),
        AxisSpec(
            "skew",
            *(-1, 1, "must lie in [-1, 1]: it is (front - back) / (front + back) of the end links"),
            help="(front - back) / (front + back) of the two end links' lengths, from -1 to 1.",
            label="skew of the end links",
            symbol="skew",
            usual=0,
            format=3,
        ),
        AxisSpec(
            "waves",
            *(0, 20, "must lie in [0, 20]"),
            help="How many wavelengths of the gait wave lie on the body. By default 1.",
            label="wavelengths on the body",
            symbol="waves",
            usual=1,
            format=3,
        ),
        AxisSpec(
            "eps",
            *(0, 4 * math.pi, "must lie in [0, 4π] radians"),
            is_angle=True,
            help="The amplitude, in radians or as 60deg.",
            label=r"amplitude $\varepsilon$ (rad)",
            symbol="ε",
            usual=1,
            required=True,
        ),
        AxisSpec(
            "eta",
            *(0, 1, "must lie in [0, 1]: it is the middle link's share of the length"),
            help="The middle link's share of the length, from 0 to 1; of more links, that of all the inner ones.",
            label=r"link ratio $\eta$",
            symbol="η",
            usual=1 / 3,
            required=True,
            implied_by=("links", "link_lengths"),
        ),
    )
}
# In the order in which users name them, and in which plots choose them.
AS_TYPED = sorted(AXES, key=lambda name: (name != "eta", name != "waves", name != "eps"))
# The first format of results that can hold the links' own lengths.
LINK_LENGTHS_FORMAT = 3
