"""Find centrelines in a file: as arrays of x and y, as columns for each point, or as a row for each point."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Column, Floats, Ints
from purcell_fast.errors import InputError, named
from purcell_fast.files.contents import NUMBERS, Array, Table
from purcell_fast.files.paths import find, label, places_named, values_of
from purcell_fast.files.spelling import plain
from purcell_fast.gaits.files.choosing import Choice
from purcell_fast.gaits.options import abridged
from purcell_fast.recordings.files.animals import labels_of, pick
from purcell_fast.recordings.files.clock import clocks_beside
from purcell_fast.recordings.files.names import (
    FRAME,
    POINT,
    column_called,
    coordinate_of,
    coordinates_in,
    is_called,
    length_unit,
)
from purcell_fast.recordings.files.options import Asked
from purcell_fast.recordings.files.values import numbers_of
from purcell_fast.recordings.limits import FEWEST_POINTS, check_extent
from purcell_fast.recordings.samples import sample_of
from purcell_fast.recordings.tracks.mending import lengths_of, turns_of

_Axes = dict[str, Array]
_NO_PART = "centroid|cent(?:er|re)(?: of mass)?|com|mean|stage|origin"


class Found(NamedTuple):
    points: Column  # complex, shape (frames, points)
    x: Array  # one of the arrays, beside which the times are sought
    words: str
    track: str | None = None  # if it was picked here
    names: Sequence[str] = ()
    rows: Ints | None = None  # the one of each frame, if frames have several
    doubtful: int = 0


def _joined(table: Table, axes: _Axes, asked: Asked) -> tuple[Column, int]:
    """Return x + iy, with NaN for the doubtful points, and how many those are."""
    x, y = axes["x"], axes["y"]
    if x.shape != y.shape or len({length_unit(x), length_unit(y)} - {""}) > 1:
        raise InputError(f"{'.'.join(x.path)} and {'.'.join(y.path)} differ in their size or their unit.")
    points = numbers_of(table, x) + 1j * numbers_of(table, y)
    if "likelihood" not in axes or axes["likelihood"].shape != x.shape:
        return points, 0
    is_doubtful = (numbers_of(table, axes["likelihood"]) < asked.min_likelihood) & np.isfinite(points)
    return np.where(is_doubtful, np.nan, points), int(is_doubtful.sum())


def _roughness(points: Column) -> Floats:
    """How much the rows differ in length, and how sharply they turn. A body does little of either."""
    some = np.take(sample_of(points), np.flatnonzero(np.isfinite(points).any(axis=0))[:2000], axis=1)
    if len(some := some[np.isfinite(some).all(axis=1)]) < 2 or some.shape[1] < 3:
        return np.full(2, np.inf)
    return np.array([lengths_of(some).std() / lengths_of(some).mean(), np.abs(turns_of(some)).mean()])


def _has_frames_in_columns(table: Table, x: Array, points: Column, asked: Asked) -> bool:
    rows, columns = map(int, points.shape)
    if asked.points:
        if asked.points not in points.shape:
            raise InputError(f"{named('points', asked.points)}: the arrays have the size {rows}×{columns}.")
        return asked.points != columns
    for clock, _ in clocks_beside(Choice(table, [x])):
        # A square with a unit is WCON's, which has a frame in each row.
        if clock.shape in ((rows,), (columns,)) and (rows != columns or x.unit):
            return clock.shape != (rows,)
    # Frames mostly outnumber points, so the other reading must look more like a body in both ways.
    usual, other = (points.T, points) if rows < columns else (points, points.T)
    return (rows < columns) != bool(len(usual) <= 2000 and (_roughness(other) < _roughness(usual)).all())


def _from_matrices(table: Table, axes: _Axes, asked: Asked, words: str, track: str | None = None) -> Found:
    points, doubtful = _joined(table, axes, asked)
    is_flat = _has_frames_in_columns(table, axes["x"], points, asked)
    words += f", with a frame in each {'column' if is_flat else 'row'}" + "; z is not used" * ("z" in axes)
    return Found(points.T if is_flat else points, axes["x"], words, track, doubtful=doubtful)


def _from_block(table: Table, array: Array, asked: Asked) -> Found:
    """One array of three dimensions, of which one holds x and y."""
    both = np.moveaxis(values_of(table, array), array.shape.index(2), 0)
    axes = {axis: array._replace(shape=values.shape, values=values) for axis, values in zip("xy", both, strict=True)}
    return _from_matrices(table, axes, asked, ".".join(array.path))


def _is_block(array: Array) -> bool:
    return array.kind == NUMBERS and len(array.shape) == 3 and array.shape.count(2) == 1


def _in_order(names: list[str]) -> list[str]:
    """Names that differ only in a number go by that, so that p10 follows p9. A centroid beside them is left out."""
    form = Counter(re.sub(r"\d+", "#", name) for name in names).most_common(1)[0][0]
    if form.count("#") != 1 or any(
        not is_called(name, _NO_PART) for name in names if re.sub(r"\d+", "#", name) != form
    ):
        return names
    return sorted(
        (name for name in names if re.sub(r"\d+", "#", name) == form), key=lambda name: int(re.sub(r"\D", "", name))
    )


def _chosen_parts(names: list[str], wanted: Sequence[str]) -> list[str] | None:
    """None if the user's names are not those of body parts at all."""
    spelt = [Array((re.sub(r"[\W_]+", "", plain(name)),), ()) for name in names]
    places = [places_named(re.sub(r"[\W_]+", "", plain(item)), spelt) for item in wanted]
    if wanted and not any(places):
        return None
    for item in (item for item, found in zip(wanted, places, strict=True) if not found):
        raise InputError(f"It has no body part {item}. They are {', '.join(names[:60])}.")
    if len({found[0] for found in places}) < len(wanted):
        raise InputError(f"{named('columns')} names a body part twice.")
    return [names[found[0]] for found in places] or _in_order(names)


def _from_columns(table: Table, owners: dict[tuple[str, ...], _Axes], asked: Asked, track: str | None) -> Found | None:
    animals: dict[str, dict[str, _Axes]] = {}
    for owner, axes in owners.items():
        if owner and len(axes["x"].shape) == 1:
            animals.setdefault(".".join(owner[:-1]), {})[owner[-1]] = axes
    if not (animals := {name: parts for name, parts in animals.items() if len(parts) >= FEWEST_POINTS}):
        return None
    name = pick(animals, track) if any(animals) else ""
    if (names := _chosen_parts(list(parts := animals[name]), asked.columns)) is None:
        return None
    if len({parts[each]["x"].shape for each in names}) > 1:
        raise InputError("Its points do not all have the same number of frames.")
    for array in () if asked.columns else table.arrays:
        if (each := coordinate_of(array)) and each.axis in "xy" and each.owner not in owners and len(array.shape) == 1:
            warnings.warn(f"{table.at()}: {array.name} has no partner among x and y, and is not used.", stacklevel=2)
    columns, doubtful = zip(*(_joined(table, parts[each], asked) for each in names), strict=True)
    words = f"x and y of {abridged(names)}" + "; z is not used" * ("z" in parts[names[0]])
    return Found(np.column_stack(columns), parts[names[0]]["x"], words, name or None, names, doubtful=sum(doubtful))


def _from_rows(table: Table, axes: _Axes, asked: Asked, parts: Sequence[str]) -> Found | None:
    """None unless frames have several rows."""
    count = axes["x"].shape[0]
    clocks = (clock for clock, _ in clocks_beside(Choice(table, [axes["x"]])) if clock.shape == (count,))
    if (key := column_called(table, FRAME, count) or next(clocks, None)) is None or key.values is None:
        return None
    _, firsts, frame, sizes = np.unique(
        numbers_of(table, key), return_index=True, return_inverse=True, return_counts=True
    )
    if np.median(sizes) < FEWEST_POINTS or len(firsts) < 2:
        return None
    # Without labels, a point is known by its place among its frame's rows.
    place, names = np.argsort(np.argsort(frame, kind="stable")) - (np.cumsum(sizes) - sizes)[frame], []
    numbering = column_called(table, POINT, count)
    labels: list[str] = labels_of(table, numbering).tolist() if numbering else []
    if len(labels) == count and len(distinct := list(dict.fromkeys(labels))) <= 2 * sizes.max():
        if (chosen := _chosen_parts(distinct, parts)) is None:
            return None
        names, order = chosen, {name: at for at, name in enumerate(chosen)}
        place = np.array([order.get(name, -1) for name in labels])
    elif parts:
        return None
    check_extent(len(firsts), int(place.max()) + 1, "points")
    (values, doubtful), is_kept = _joined(table, axes, asked), (place >= 0) & np.isfinite(key.values)
    if len(np.unique((frame * (place.max() + 1) + place)[is_kept])) < is_kept.sum():
        raise InputError("A point stands twice in one frame. If those are several animals, call their column track.")
    points = np.full((len(firsts), place.max() + 1), np.nan, complex)
    points[frame[is_kept], place[is_kept]] = values[is_kept]
    words = f"{axes['x'].name} and {axes['y'].name}, with a row for each point" + "; z is not used" * ("z" in axes)
    return Found(points, axes["x"], words, None, names, firsts, doubtful)


def _asked_for(table: Table, asked: Asked) -> Found | None:
    """One array or two, by their paths."""
    arrays = [found[0] for item in asked.columns if len(found := find(table, item.rpartition("!")[2])) == 1]
    if len(arrays) != len(asked.columns) or any(each.kind != NUMBERS for each in arrays):
        return None
    if len(arrays) == 1:
        return _from_block(table, arrays[0], asked) if _is_block(arrays[0]) else None
    words = " and ".join(label(table, each) for each in arrays)
    axes = dict(zip("xy", arrays, strict=True))
    if all(each.is_matrix for each in arrays):
        return _from_matrices(table, axes, asked, words)
    return _from_rows(table, axes, asked, ()) if len(arrays[0].shape) == 1 else None


def find_points(table: Table, asked: Asked, track: str | None) -> Found | None:
    """`track` is the one that is still to be picked."""
    if 0 < len(asked.columns) <= 2:
        return _asked_for(table, asked)
    owners = coordinates_in(table)
    pairs = {".".join(owner): axes for owner, axes in owners.items() if len(axes["x"].shape) == 2}
    if pairs and not asked.columns:
        name = pick(pairs, track) if any(pairs) else ""
        return _from_matrices(table, axes := pairs[name], asked, f"{axes['x'].name} and {axes['y'].name}", name or None)
    if found := _from_columns(table, owners, asked, track):
        return found
    if len(blocks := list(filter(_is_block, table.arrays))) == 1 and not asked.columns:
        return _from_block(table, blocks[0], asked)
    vectors = [axes for axes in owners.values() if len(axes["x"].shape) == 1]
    return _from_rows(table, vectors[0], asked, asked.columns) if len(vectors) == 1 else None
