"""What the page shows, as the arguments of the library's calls."""

import hashlib
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypedDict, cast

import numpy as np
import pandas as pd

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError, named
from purcell_fast.explorer.jobs import muted
from purcell_fast.gaits.gait import BUILT_IN, Gait, curve_of, to_record
from purcell_fast.inputs.ranges import as_axis
from purcell_fast.inputs.stroke import DriveName, Springs, Stroke
from purcell_fast.inputs.sweep import Sweep
from purcell_fast.query.tables import columns_of
from purcell_fast.runner.frames import sweep
from purcell_fast.runner.tally import tally_rows
from purcell_fast.store.plan import Plan
from purcell_fast.swimmers.drives import recorded_model
from purcell_fast.swimmers.drives.model import Model

MOST_VALUES = 600
_COARSE = (17, 31)
_STRIP = 8
# A gait of more pieces takes so many steps that even local drag cannot keep up with a slider.
_MANY_PIECES = 100


class Physics(TypedDict, total=False):
    """The keywords that `sweep`, `evaluate` and `trace` share."""

    aspect: float
    drag_ratio: float
    slenderness: float
    stiffness: float
    springs: Springs
    drive: DriveName


class FluidInputs(TypedDict, total=False):
    drag_ratio: float
    slenderness: float


def digest(*parts: object) -> str:
    """Part of a file's name. Browsers rename a second download of one name, and a command would read the first."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:6]


def _map_axis(name: str, text: str) -> Floats:
    axis = as_axis(name, text)
    if 2 <= len(axis) <= MOST_VALUES:
        values = axis.values()
        steps = np.diff(values)
        if steps[0] > 0 and np.allclose(steps, steps[0], rtol=1e-6, atol=0):
            return values
    need = f"a map needs 2 to {MOST_VALUES} values that rise in even steps"
    raise InputError(f"{named(name)} {text:.60}: {need}. Write start:stop:count, such as 0:1:200.")


@dataclass(frozen=True)
class View:
    """One gait over eta and eps, which are axes as a user types them."""

    gait: Gait
    eta: str
    eps: str
    physics: Physics

    def check(self) -> None:
        self.stroke(*(axis[-1] for axis in self.axes()))

    def stroke(self, eta: float, eps: float) -> Stroke:
        return Stroke.of(self.gait, {"eta": eta, "eps": eps, **self.physics})

    def axes(self) -> tuple[Floats, Floats]:
        return _map_axis("eta", self.eta), _map_axis("eps", self.eps)

    @property
    def model(self) -> Model:
        return recorded_model(dict(self.physics))

    @property
    def fluid(self) -> FluidInputs:
        return cast(FluidInputs, {name: value for name, value in self.physics.items() if name == self.model.fluid.axis})

    @property
    def by_torque(self) -> bool:
        return bool(self.model.torque_joints)

    @property
    def is_slow(self) -> bool:
        return self.model.solver({}).step_cost({}) > 1 or len(curve_of(self.gait).knots) > _MANY_PIECES

    @property
    def gait_is_built_in(self) -> bool:
        return self.gait in BUILT_IN.values()

    @property
    def gait_file(self) -> str:
        """The name under which the gait is downloaded, which no shell or command reads as anything else."""
        plain = re.sub(r"[^A-Za-z0-9]+", "-", self.gait.name)[:30].strip("-") or "gait"
        return f"{plain}-{digest(to_record(self.gait))}.csv"

    @property
    def stem(self) -> str:
        return f"map-{digest(self.gait_file, self.eta, self.eps, self.physics)}"

    def table(self) -> pd.DataFrame:
        return sweep(self.eta, self.eps, self.gait, **self.physics)

    def _piece(self, eta: Floats, eps: Floats) -> pd.DataFrame:
        # Its warnings would count only some of the rows. `joined` gives those of the whole table.
        with muted():
            return sweep(eta, eps, self.gait, **self.physics)

    def coarse_table(self) -> pd.DataFrame:
        eta, eps = (np.linspace(a[0], a[-1], min(len(a), most)) for a, most in zip(self.axes(), _COARSE, strict=True))
        return self._piece(eta, eps)

    def strips(self) -> Iterator[tuple[pd.DataFrame, float]]:
        """The table a few etas at a time, each with the share done, so that a slow one can be given up halfway."""
        eta, eps = self.axes()
        for first in range(0, len(eta), _STRIP):
            yield self._piece(eta[first : first + _STRIP], eps), min((first + _STRIP) / len(eta), 1)

    def joined(self, strips: list[pd.DataFrame]) -> pd.DataFrame:
        table = pd.concat(strips).sort_values(["eps", "eta"], ignore_index=True)
        # Queries take the gait and the settings from here, and the axes from the rows.
        table.attrs = strips[0].attrs
        plan = Plan(Sweep.of(self.gait, {"eta": self.eta, "eps": self.eps, **self.physics}))
        tally = tally_rows(plan, range(plan.rows), columns_of(table, plan.model.columns), with_best=False)
        tally.warn(None)
        for reason, rows in tally.gaps.items():
            warnings.warn(f"{rows:,} strokes have no result, and are grey on the map: {reason}.", stacklevel=1)
        return table


@dataclass(frozen=True)
class Scene:
    """A view, the column that its map shows, and the stroke that is played."""

    view: View
    column: str
    eta: float
    eps: float
