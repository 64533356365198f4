"""WCON, the Tracker Commons' JSON for worms, as the arrays t, x, y and perhaps head under each animal's id.

x and y have a row for each time, padded with NaN. Their origins are added. Where the file says which end is the head,
the rows are turned so that it comes first.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError
from purcell_fast.files.contents import NUMBERS, TEXT, Array, Table

_Object = dict[str, object]
_MOST_VALUES = 30_000_000


class _Frame(NamedTuple):
    time: float
    x: Floats
    y: Floats
    has_head: bool


def _records(tree: object) -> list[_Object]:
    data = tree.get("data") if isinstance(tree, dict) else None
    return [each for each in (data if isinstance(data, list) else [data]) if isinstance(each, dict)]


def is_wcon(tree: object) -> bool:
    return any({"id", "t", "x", "y"} <= set(record) for record in _records(tree))


def _name(record: _Object) -> str:
    name = record.get("id", "")
    return (f"{name:.15g}" if isinstance(name, float) else str(name))[:100]


def _frames(where: str, record: _Object) -> list[_Frame]:
    if not {"t", "x", "y"} <= set(record):
        raise InputError(f"{where}: a record lacks t, x or y.")
    # Older files give a single time, and its points, without a list around them.
    is_single = not isinstance(record["t"], list)
    count = len(record["t"]) if isinstance(record["t"], list) else 1

    def for_each_time(key: str, default: object = None) -> list[object]:
        value = record.get(key, default)
        if not isinstance(value, list) or is_single or (count == 1 < len(value) and key in ("x", "y")):
            return [value] * count
        if len(value) != count:
            raise InputError(f"{where}: {key} has {len(value)} entries, and t has {count}. Give one for each time.")
        return value

    frames, columns = [], [*map(for_each_time, ("t", "x", "y", "head")), *(for_each_time(k, 0) for k in ("ox", "oy"))]
    for time, xs, ys, head, *origins in zip(*columns, strict=True):
        t, ox, oy = np.array([time, *origins], float)
        x, y, end = np.array(xs, float).ravel() + ox, np.array(ys, float).ravel() + oy, str(head)[:1].upper()
        if len(x) != len(y):
            raise InputError(f"{where}: at t = {t:g} there are {len(x)} values of x, and {len(y)} of y.")
        way = -1 if end == "R" else 1
        frames.append(_Frame(t, x[::way], y[::way], end in ("L", "R")))
    return frames


def _padded(where: str, rows: list[Floats]) -> Floats:
    if len(rows) * (width := max(map(len, rows))) > _MOST_VALUES:
        raise InputError(f"{where}: more than the limit of {_MOST_VALUES:,} points. Give a part of it.")
    matrix = np.full((len(rows), width), np.nan)
    for row, values in zip(matrix, rows, strict=True):
        row[: len(values)] = values
    return matrix


def _units(source: str, trees: Sequence[object]) -> dict[str, str]:
    given = [tree.get("units") if isinstance(tree, dict) else None for tree in trees]
    if not isinstance(given[0], dict) or not {"t", "x", "y"} <= set(given[0]) or given.count(given[0]) < len(given):
        raise InputError(f"{source}: WCON must give the units of t, x and y, and the same in all its parts.")
    units = {key: str(value)[:60] or "1" for key, value in given[0].items()}
    for origin in (key for key in ("ox", "oy") if units.get(key, units[key[1]]) != units[key[1]]):
        raise InputError(f"{source}: {origin} is in {units[origin]}, and {origin[1]} in {units[origin[1]]}. Use one.")
    return units


def wcon_table(source: str, trees: Sequence[object]) -> Table:
    """Each tree is the content of one file. An animal may span records and files."""
    table, units, animals = Table(source), _units(source, trees), defaultdict[str, list[_Frame]](list)
    for record in (record for tree in trees for record in _records(tree)):
        animals[_name(record)] += _frames(f"{source}, id {_name(record)}", record)
    for name, frames in ((name, frames) for name, frames in animals.items() if frames):
        frames.sort(key=lambda frame: (np.isnan(frame.time), frame.time))
        times, x, y, heads = zip(*frames, strict=True)
        found = {"t": np.array(times), "x": _padded(source, list(x)), "y": _padded(source, list(y))}
        table.arrays += [Array((name, key), each.shape, NUMBERS, each, unit=units[key]) for key, each in found.items()]
        table.arrays += [Array((name, "head"), (), TEXT, cells=["first"])] * any(heads)
    links = trees[0].get("files") if isinstance(trees[0], dict) and len(trees) == 1 else None
    if isinstance(links, dict) and (links.get("next") or links.get("prev")):
        table.warnings.append(f"{source}: this is one of several parts, and is read alone. To join them, zip them.")
    return table
