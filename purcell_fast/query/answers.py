"""Shape what queries find into DataFrames."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from purcell_fast.engine.objectives import Objective, direction_of
from purcell_fast.engine.strokes import moves_one_joint
from purcell_fast.query.sources import MOTION, PLANE_KEYS, Cells, Plane, Source

MAXIMA = [*PLANE_KEYS, "objective", "direction", "eta", "eps", "value", "collides", "on_edge", "polished"]
_TYPES = dict.fromkeys(("gait", "objective", "direction", "turns"), str) | dict.fromkeys(MAXIMA[-3:], bool)


def as_frame(plane: Plane, cells: Cells, columns: Sequence[str], **constants: Any) -> pd.DataFrame:
    fields = cells | plane.key | constants
    if "direction" in columns:
        fields["direction"] = direction_of(cells["displacement"])
    return pd.DataFrame({name: fields[name] for name in columns})


def gathered(frames: Iterable[pd.DataFrame], columns: Sequence[str]) -> pd.DataFrame:
    filled = [frame for frame in frames if len(frame)]
    if filled:
        return pd.concat(filled, ignore_index=True)
    return pd.DataFrame({name: pd.Series(dtype=_TYPES.get(name, float)) for name in columns})


def columns_for(objectives: Sequence[Objective]) -> list[str]:
    return list(dict.fromkeys([*MOTION, *(name for objective in objectives for name in objective.needs)]))


def planes_with_objectives(source: Source, objectives: Sequence[Objective]) -> Iterator[tuple[Plane, list[Objective]]]:
    """Pair each plane with the objectives that it has."""
    warned = set()
    for plane in source.planes(columns_for(objectives)):
        if plane.gait is None or moves_one_joint(plane.gait._curve, plane.aspect):
            yield plane, list(objectives)
            continue
        lacking = [objective.name for objective in objectives if "torque_period" in objective.needs]
        if lacking and plane.name not in warned:
            warned.add(plane.name)
            what = f"No {' or '.join(lacking)} for {plane.name} at aspect {plane.aspect:g}"
            warnings.warn(f"{what}: it needs a gait that moves one joint at a time.", stacklevel=2)
        if kept := [objective for objective in objectives if objective.name not in lacking]:
            yield plane, kept


def usable_first(cells: Cells, *leading: np.ndarray) -> np.ndarray:
    """Order by `leading`, then collision-free before colliding, inner before on the edge, and falling value."""
    return np.lexsort((-cells["value"], cells["on_edge"], cells["collides"], *leading))
