"""Which two of a file's columns are the joint angles. Where that is not certain, the user must say."""

import numbers
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from purcell_fast.errors import InputError, named
from purcell_fast.gaits.files.headers import LIKELY, PROPER, UNCONVERTED, Column, column_of, plain

# What the user asked for: names, or positions from 1. Empty if nothing.
Wanted = tuple[str | int, ...]
Pair = tuple[int, int]


def option(parameter: str, value: object) -> str:
    """Spell an option of the reader. In Python, only Gait.read takes it."""
    spelt = named(parameter, value)
    return f"Gait.read(path, {spelt})" if spelt == f"{parameter}={value!r}" else spelt


def pick_them(example: Iterable[object] = "AB", by: str = "by name or by position from 1") -> str:
    return f"Pick the two angles, {by}, with {option('columns', ','.join(map(str, example)))}."


def listed(names: Sequence[str]) -> str:
    shown = [f"{name:.30}" for name in names if name]
    return ", ".join(shown[:12]) + (", ..." if len(shown) > 12 else "") or "nothing"


def _one_wanted(item: object) -> str | int | None:
    if isinstance(item, str):
        return int(item) if re.fullmatch(r"\s*[-+]?\d{1,9}\s*", item) else item.strip() or None
    return int(item) if isinstance(item, numbers.Integral) and not isinstance(item, bool) else None


def as_wanted(columns: object) -> Wanted:
    """One name alone passes here, since it may be a matrix's."""
    if columns is None:
        return ()
    items = re.split(r",(?![^()]*\))", columns[:1000]) if isinstance(columns, str) else columns
    given = list(map(_one_wanted, items)) if isinstance(items, Iterable) and not isinstance(items, set | bytes) else []
    wanted = tuple(item for item in given if item is not None)
    shown = f"{named('columns')} {columns!s:.60}"
    if len(wanted) != len(given) or not (len(wanted) == 2 or (len(wanted) == 1 and isinstance(wanted[0], str))):
        raise InputError(f"{shown}: give two names or positions, as in q1,q2 or 2,3. This swimmer has two joints.")
    if any(isinstance(item, int) and item < 1 for item in wanted):
        raise InputError(f"{shown}: positions count from 1.")
    return wanted


def places_named(wanted: str, names: Sequence[str]) -> list[int]:
    """Match a name exactly, or else in any case, or else without its unit."""

    def short(name: str) -> str:
        return re.sub(r"[ _]*(?:[(\[]\D*[)\]]|[_ /](?:deg|rad)\w*)$", "", plain(name[:100]))

    exact = [place for place, name in enumerate(names) if name == wanted]
    folded = exact or [place for place, name in enumerate(names) if plain(name[:100]) == plain(wanted)]
    return folded or [place for place, name in enumerate(names) if short(name) == plain(wanted)]


def wanted_pair(wanted: Wanted, names: Sequence[str], where: str) -> Pair:
    if len(wanted) != 2:
        raise InputError(f"{where}: {named('columns')} {wanted[0]} names one column, but a gait has two. {pick_them()}")
    pair = []
    for item in wanted:
        places = places_named(item, names) if isinstance(item, str) else [item - 1][: item <= len(names)]
        if len(places) > 1:
            raise InputError(f"{where}: {len(places)} columns are named {item}. {pick_them(by='by position from 1')}")
        if not places:
            held = f"Its {len(names)} columns " + (f"are {listed(names)}" if any(names) else "have no names")
            raise InputError(f"{where}: there is no column {item}. {held}. {pick_them()}")
        pair += places
    if pair[0] == pair[1]:
        raise InputError(f"{where}: {named('columns')} names one column twice. Give one for each joint.")
    return pair[0], pair[1]


def _families(columns: Sequence[Column], kinds: Sequence[str]) -> list[list[int]]:
    """The places of columns that differ only in their joint's number, in its order, where there is a pair."""
    groups: dict[tuple[str, int], list[int]] = defaultdict(list)
    for place, column in enumerate(columns):
        if column.kind in kinds and column.joint is not None:
            groups[column.family, column.rank].append(place)

    def is_pair(places: list[int]) -> bool:
        joints = {columns[place].joint for place in places}
        return joints >= {1, 2} or joints == {0, 1}

    families = list(filter(is_pair, groups.values()))
    # Two angles that are merely spelt differently, such as phi1 and alpha2.
    rest = [place for places in groups.values() for place in places]
    if not families and is_pair(rest) and not any(columns[place].is_a_version for place in rest):
        families = [rest]
    return [sorted(places, key=lambda place: columns[place].joint or 0) for places in families]


def holds_waves(columns: Sequence[Column]) -> bool:
    return sum(column.kind in ("cos", "sin") for column in columns) > 1


def names_a_gait(names: Sequence[str], wanted: Wanted = ()) -> bool:
    if asked := [item for item in wanted if isinstance(item, str)]:
        return all(places_named(item, names) for item in asked)
    # Rows of numbers are many, and need no closer look.
    columns = [column_of(name) for name in names if re.search(r"[^\d\s.,eE+-]", name)]
    return bool(_families(columns, ["angle"])) or holds_waves(columns)


def check_two_joints(columns: Sequence[Column], names: Sequence[str], places: Sequence[int], where: str) -> None:
    for before, place in pairwise(places):
        if columns[before].joint == columns[place].joint:
            both = f"columns {before + 1} and {place + 1} both stand for phi{columns[place].joint}"
            raise InputError(f"{where}: {both}. {pick_them()}")
    if len(places) > 2:
        chain = [names[place] for place in places]
        raise InputError(
            f"{where}: {listed(chain)} are the angles of {len(chain)} joints, but this swimmer has two joints. "
            f"To use two of them all the same, read it with {option('columns', ','.join(chain[:2]))}."
        )


def _may_be_acceleration(columns: Sequence[Column], places: list[int]) -> bool:
    """alpha is a joint's angle in geometric mechanics, and its acceleration in most textbooks."""
    return columns[places[0]].family == "alpha" and not columns[places[0]].unit


def _rivals(columns: Sequence[Column], best: list[int], others: list[list[int]]) -> list[list[int]]:
    """The other pairs that may just as well be the angles."""
    first = columns[best[0]]
    rivals = [places for places in others if columns[places[0]].rank == first.rank]
    unknown = _families(columns, ["unknown"])
    if _may_be_acceleration(columns, best):
        pairs = [places for places in others if len(places) == len(best) and columns[places[0]].rank < UNCONVERTED]
        rivals += [places for places in pairs if "alpha" not in columns[places[0]].family]
        rivals += unknown if any(column.family == "omega" for column in columns) else []
    return rivals + (unknown if first.is_a_version else [])


def named_pair(columns: Sequence[Column], names: Sequence[str], where: str) -> Pair | None:
    """The two columns whose names say that they are the angles, if any do."""

    def shown(places: list[int]) -> str:
        return listed([names[place] for place in places])

    families = sorted(_families(columns, ["angle"]), key=lambda places: columns[places[0]].rank)
    firsts = (places[0] for places in _families(columns, ["other"]))
    omega = min((first for first in firsts if columns[first].family == "omega"), default=len(columns))
    # In the textbooks' order: angle, omega, alpha.
    late = [places for places in families if _may_be_acceleration(columns, places) and places[0] > omega]
    if late and late == families:
        example = [names[place] for place in late[0][:2]]
        raise InputError(f"{where}: after omega, {shown(late[0])} may be accelerations. {pick_them(example)}")
    if not families:
        return None
    best, *others = (places for places in families if places not in late)
    if rivals := _rivals(columns, best, others):
        cause = f"the angles may be {shown(best)} or {shown(rivals[0])}"
        raise InputError(f"{where}: {cause}. {pick_them(names[place] for place in best[:2])}")
    paired = {place for places in families for place in places}
    strays = [place for place, column in enumerate(columns) if column.kind == "angle" and place not in paired]
    check_two_joints(columns, names, best + [place for place in strays if columns[place].joint == 3][:1], where)
    for places in others + _families(columns, ["unknown"]):
        other = columns[places[0]]
        is_as_likely = other.kind == "angle" and other.rank <= LIKELY and columns[best[0]].rank > PROPER
        if other.is_a_version or is_as_likely:
            remedy = pick_them(names[place] for place in places[:2])
            warnings.warn(f"{where}: {shown(best)} are read as the angles, not {shown(places)}. {remedy}", stacklevel=2)
            break
    return best[0], best[1]


def check_could_be_angles(names: Sequence[str], where: str) -> None:
    """For columns that are taken only because there are no others."""
    for name in names:
        if column_of(name).kind == "other":
            raise InputError(f"{where}: {name!r:.40} names a quantity that is no angle. {pick_them()}")


def time_places(columns: Sequence[Column], pair: Pair) -> list[int]:
    """The columns that may be time, the surest first."""
    places = [place for place, column in enumerate(columns) if column.kind == "time" and place not in pair]
    return sorted(places, key=lambda place: columns[place].rank)
