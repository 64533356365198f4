"""Every local maximum of a result."""

from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from purcell_fast.errors import InputError, named
from purcell_fast.inputs.axes import AS_TYPED
from purcell_fast.inputs.values import as_choice
from purcell_fast.query.answers import MAXIMA, Doubts, as_frame, gathered, no_answer
from purcell_fast.query.cells import Cells, count, joined, sorted_by
from purcell_fast.query.maxima import Maxima
from purcell_fast.query.probe import probe_for
from purcell_fast.query.sources import PLANE, Source, TableLike, as_source
from purcell_fast.swimmers.objectives import Objective, ObjectivesLike, as_objectives

_MOST_SEARCHED = 3


def axis_name(source: Source, parameter: str, name: object) -> str:
    if (spelt := str(name).replace("-", "_")) in AS_TYPED and spelt not in source.axes:
        raise InputError(f"{named(parameter)} {name}: this result has no such axis. It has {', '.join(source.axes)}.")
    return as_choice(parameter, name, [key.replace("_", "-") for key in AS_TYPED if key in source.axes]).replace(
        "-", "_"
    )


def _as_over(source: Source, over: str | Iterable[str] | None) -> list[str]:
    if over is None:
        return list(PLANE)
    listed = over.split(",") if isinstance(over, str) else list(over) if isinstance(over, Iterable) else [over]
    names = list(dict.fromkeys(axis_name(source, "over", name) for name in listed))
    if not 1 <= len(names) <= _MOST_SEARCHED:
        raise InputError(f"{named('over')}: name one to three axes, not {len(names)}.")
    return names


def maxima_of(
    source: Source, gaits: Sequence[str], over: Sequence[str], objectives: Sequence[Objective]
) -> Iterator[tuple[str, Objective, Cells]]:
    searches = {gait: Maxima(source, gait, over, objectives) for gait in gaits}
    with source.meter("Searching", source.rows) as advance:
        found = {
            gait: search.on_grid(source.boxes(gait, over, search.columns), advance) for gait, search in searches.items()
        }
    with source.meter("Polishing", sum(count(cells) for each in found.values() for cells in each)) as advance:
        for gait, each in found.items():
            probe = probe_for(source, gait, joined(each)) if each else None
            for objective, cells in zip(objectives, each, strict=False):
                yield gait, objective, searches[gait].finished(cells, objective, probe, advance)


def optima_of(source: Source, objective: str | Iterable[str] | None, over: str | Iterable[str] | None) -> pd.DataFrame:
    objectives, searched, doubts = as_objectives(objective), _as_over(source, over), Doubts(source)
    frames = [no_answer(source, MAXIMA)]
    for gait in source.gaits:
        doubts.check_objectives(gait, objectives)
    for gait, aim, cells in maxima_of(source, list(source.gaits), searched, objectives):
        doubts.check_strokes(gait, cells)
        # The sort is stable, so the other axes keep rising, and values falling.
        cells = sorted_by(cells, cells["collides"], cells["on_edge"])
        frames.append(as_frame(source, gait, cells, MAXIMA, objective=aim.name))
    table = gathered(frames)
    table.attrs.update(over=searched, sweep=source.settings.record)
    return table


def optima(
    table_or_path: TableLike, objective: ObjectivesLike = None, *, over: str | Iterable[str] | None = None
) -> pd.DataFrame:
    """Return every local maximum, polished off the grid, for each gait and each combination of the other axes.

    `objective` is one or several of displacement, efficiency (these two by default), rotation, torque-speed and
    becker-speed. `over` names the one to three axes to maximise over, by default eta and eps. Within a gait and
    objective, the maxima that neither collide nor lie on an edge come first.
    """
    return optima_of(as_source(table_or_path), objective, over)
