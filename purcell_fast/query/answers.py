"""Shape what queries find into DataFrames."""

import warnings
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from purcell_fast.arrays import Floats, Ints
from purcell_fast.query.sources import MOTION, Cells, Plane, Source
from purcell_fast.swimmers.objectives import Objective, direction_of

MAXIMA = ["objective", "direction", "eta", "eps", "value", "collides", "on_edge", "polished"]
_TYPES = dict.fromkeys(("gait", "objective", "direction", "turns"), str) | dict.fromkeys(MAXIMA[-3:], bool)


def no_answer(source: Source, columns: Sequence[str]) -> pd.DataFrame:
    """An answer's first piece, which gives it its columns even if no row follows."""
    return pd.DataFrame({name: pd.Series(dtype=_TYPES.get(name, float)) for name in ("gait", *source.held, *columns)})


def as_frame(plane: Plane, cells: Cells, columns: Sequence[str], **constants: object) -> pd.DataFrame:
    fields = {**cells, **constants}
    if "direction" in columns:
        fields["direction"] = direction_of(cells["displacement"])
    return pd.DataFrame({"gait": plane.name, **plane.held} | {name: fields[name] for name in columns})


def gathered(pieces: Iterable[pd.DataFrame]) -> pd.DataFrame:
    empty, *rest = pieces
    return pd.concat([piece for piece in rest if len(piece)] or [empty], ignore_index=True)


def columns_for(objectives: Sequence[Objective]) -> list[str]:
    return list(dict.fromkeys([*MOTION, *(name for objective in objectives for name in objective.needs)]))


def planes_with_objectives(source: Source, objectives: Sequence[Objective]) -> Iterator[tuple[Plane, list[Objective]]]:
    """Pair each plane with the objectives that it has."""
    warned = set()
    for plane in source.planes(columns_for(objectives)):
        if plane.stroke is None or plane.stroke.curve.moves_one_joint(plane.held["aspect"]):
            yield plane, list(objectives)
            continue
        lacking = [objective.name for objective in objectives if "torque_period" in objective.needs]
        if lacking and plane.name not in warned:
            warned.add(plane.name)
            what = f"No {' or '.join(lacking)} for {plane.name} at aspect {plane.held['aspect']:g}"
            warnings.warn(f"{what}: it needs a gait that moves one joint at a time.", stacklevel=2)
        if kept := [objective for objective in objectives if objective.name not in lacking]:
            yield plane, kept


def usable_first(cells: Cells, *leading: Floats) -> Ints:
    """Order by `leading`, then collision-free before colliding, inner before on the edge, and falling value."""
    return np.lexsort((-cells["value"], cells["on_edge"], cells["collides"], *leading))
