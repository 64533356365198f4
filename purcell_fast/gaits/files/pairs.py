"""Which columns are the joint angles by their names. Where that is not certain, the user must say."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise

from purcell_fast.errors import InputError
from purcell_fast.files.cells import value_in
from purcell_fast.gaits.files.names import LIKELY, PROPER, UNCONVERTED, Meaning, meaning_of
from purcell_fast.gaits.options import abridged, other_body, pick_them


def families(meanings: Sequence[Meaning], kind: str = "angle") -> list[list[int]]:
    """The places of columns that differ only in their joint's number, in its order, where there is a pair."""
    groups: dict[object, list[int]] = defaultdict(list)
    for place, each in enumerate(meanings):
        if each.kind == kind and each.joint is not None:
            groups[each.family, each.rank, each.under].append(place)

    def is_pair(places: list[int]) -> bool:
        joints = {meanings[place].joint for place in places}
        return joints >= {1, 2} or joints == {0, 1}

    found = list(filter(is_pair, groups.values()))
    # Two angles that are merely spelt differently, such as phi1 and alpha2.
    rest = [place for places in groups.values() for place in places]
    if not found and is_pair(rest) and not any(meanings[place].is_a_version for place in rest):
        found = [rest] if len({meanings[place].under for place in rest}) == 1 else []
    ordered = [sorted(places, key=lambda place: meanings[place].joint or 0) for places in found]
    return sorted(ordered, key=lambda places: (len(meanings[places[0]].under), meanings[places[0]].rank))


def holds_waves(meanings: Sequence[Meaning]) -> bool:
    return sum(each.kind in ("cos", "sin") for each in meanings) > 1


def names_a_gait(names: Sequence[str]) -> bool:
    """A row of a log may name the joints too, but it begins with a number."""
    meanings = [meaning_of(name) for name in names[:1000] if re.search(r"[^\d\s.,eE+-]", name)]
    return bool(families(meanings) or holds_waves(meanings)) and not value_in(names[0])


def named_joints(meanings: Sequence[Meaning], label: Callable[[int], str], where: str, joints: int) -> list[int]:
    """There must be one family at least."""

    def shown(places: list[int]) -> str:
        return abridged([label(place) for place in places])

    def pick(places: list[int]) -> str:
        """Of too many columns, any may be the pose, so none are suggested."""
        return pick_them(joints, [label(place) for place in places] if len(places) == joints else ())

    def may_be_acceleration(places: list[int]) -> bool:
        """alpha is a joint's angle in geometric mechanics, and follows omega in most textbooks."""
        return meanings[places[0]].family == "alpha" and not meanings[places[0]].unit

    angles, unknown = families(meanings), families(meanings, "unknown")
    omegas = [places[0] for places in families(meanings, "other") if meanings[places[0]].family == "omega"]
    early = [places for places in angles if not (may_be_acceleration(places) and omegas and places[0] > omegas[0])]
    best, *others = early or angles
    first, remedy = meanings[best[0]], pick(best)
    if not early:
        raise InputError(f"{where}: after omega, {shown(best)} may be accelerations. {remedy}")
    near = [(places, other) for places in others if len((other := meanings[places[0]]).under) == len(first.under)]
    rivals = [places for places, other in near if other.rank == first.rank]
    rivals += unknown if first.is_a_version else []
    if may_be_acceleration(best):
        usable = [places for places, other in near if other.rank < UNCONVERTED and "alpha" not in other.family]
        rivals += [places for places in usable if len(places) == len(best)] + (unknown if omegas else [])
    if rivals:
        raise InputError(f"{where}: the angles may be {shown(best)} or {shown(rivals[0])}. {remedy}")
    for before, place in pairwise(best):
        if meanings[before].joint == (joint := meanings[place].joint):
            raise InputError(f"{where}: columns {shown([before, place])} both stand for phi{joint}. {pick([])}")
        if meanings[before].joint != (joint or 0) - 1:
            raise InputError(f"{where}: the joints' numbers have a gap between {shown([before, place])}. {remedy}")
    loose = {place: each for place, each in enumerate(meanings) if not any(place in places for places in angles)}
    # One more joint may be spelt differently.
    following = ("angle", joints + 1, first.under)
    more = [at for at, each in loose.items() if (each.kind, each.joint, each.under) == following]
    if len(chain := best + more[: len(best) == joints]) != joints:
        cause = f"{shown(chain)} are {len(chain)} joints, but {other_body(joints, len(best) * (chain == best))}"
        raise InputError(f"{where}: {cause}. {remedy}")
    # Such as hip (deg) and knee (deg), beside a pair that may be torques.
    unpaired = [place for place, each in loose.items() if each.kind in ("angle", "unknown") and each.is_explicit]
    for places in others + unknown + ([unpaired] if len(unpaired) == joints and not first.is_explicit else []):
        other = meanings[places[0]]
        is_as_likely = other.kind == "angle" and other.rank <= LIKELY and first.rank > PROPER
        if other.is_a_version or is_as_likely or places is unpaired:
            remedy = pick(places)
            warnings.warn(f"{where}: {shown(best)} are read as the angles, not {shown(places)}. {remedy}", stacklevel=2)
            break
    return best
