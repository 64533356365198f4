"""What the name of an array means in a recording."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from purcell_fast.files.contents import NUMBERS, Array, Table
from purcell_fast.files.spelling import plain

FRAME = r"frames?(?: (?:idx|index|id|n[or]?|num|number))?|slice|image"
ROW_NUMBER = rf"{FRAME}|index|idx|sample"
_NUMBER = "s?(?: (?:idx|index|id|n[or]?|num|number|name))?"
POINT = f"(?:point|node|body ?part|marker|keypoint|landmark|segment){_NUMBER}|pt|[ijks]|index|idx|id"
ANIMAL = f"(?:track|animal|individual|identity|particle|subject|swimmer|robot|worm|fish|larva|sperm|cell){_NUMBER}"
HEADING = r"(?:(?:pose|body|robot) )?(?:theta|θ|heading|yaw|psi|ψ|orientation)(?: (?:deg|rad)\w*| °)?"
_AXES = {"x": "x", "xs": "x", "y": "y", "ys": "y", "z": "z", "zs": "z"}
_AXES |= dict.fromkeys(("likelihood", "score", "confidence", "conf"), "likelihood")
_LENGTH_UNIT = re.compile(r"[\s_]*[(\[]([^\d()\[\]]+)[)\]]$|[\s_]([cmuμµn]?m|px|pixels?|microns?)$")
_WORD = re.compile(r"\d+|[^\W\d_]+")


class Coordinate(NamedTuple):
    axis: str  # "x", "y", "z" or "likelihood"
    owner: tuple[str, ...]  # the rest of its path, such as an animal and a body part


def _words(name: str) -> list[str]:
    return _WORD.findall(plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:100])))


def length_unit(array: Array) -> str:
    """As written beside its name or in it. Empty if there is none."""
    unit = _LENGTH_UNIT.search(array.name[:100])
    return array.unit.strip("()[] ") or (unit[1] or unit[2] if unit else "")


def coordinate_of(array: Array) -> Coordinate | None:
    """As in x, X{8}, x3, head_x, head.x (mm), or x under the heading head."""
    unit = _LENGTH_UNIT.search(array.name[:100])
    words = _words(array.name[: unit.start()] if unit else array.name)
    if len(axes := [word for word in words if word in _AXES]) != 1 or array.kind != NUMBERS:
        return None
    rest = " ".join(word for word in words if word not in _AXES)
    return Coordinate(_AXES[axes[0]], tuple(filter(None, (*array.path[:-1], rest))))


def coordinates_in(table: Table) -> dict[tuple[str, ...], dict[str, Array]]:
    """Each owner that has both x and y, with its arrays by axis."""
    owners: dict[tuple[str, ...], dict[str, Array]] = {}
    for array in table.arrays:
        if (each := coordinate_of(array)) and array.shape and all(array.shape):
            owners.setdefault(each.owner, {}).setdefault(each.axis, array)
    return {owner: axes for owner, axes in owners.items() if "x" in axes and "y" in axes}


def names_coordinates(cells: Sequence[str]) -> bool:
    axes = {each.axis for cell in cells[:1000] if (each := coordinate_of(Array((cell,), ())))}
    return {"x", "y"} <= axes and not re.match(r"[-+.\d]", cells[0])


def is_called(name: str, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, " ".join(_words(re.sub(r"[(\[].*[)\]]", "", name[:100])))))


def column_called(table: Table, pattern: str, rows: int) -> Array | None:
    return next((each for each in table.arrays if each.shape == (rows,) and is_called(each.name, pattern)), None)
