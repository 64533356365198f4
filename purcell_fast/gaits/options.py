"""What the user says about a gait file, and how a message asks for it."""

import math
import numbers
import re
from collections.abc import Iterable, Sequence
from contextvars import ContextVar

from purcell_fast.errors import InputError, named
from purcell_fast.files.cells import value_in
from purcell_fast.measures import MAX_LINKS, RADIANS, Measure
from purcell_fast.quantities import magnitude

_RADIANS_IN = {"": 1.0, "rad": 1.0, "mrad": 1e-3, "deg": math.pi / 180, "°": math.pi / 180, "rev": 2 * math.pi}
_UNIT = re.compile(r"([-+]?)(.*?) ?(m?rad|deg|°|rev|)(?:ians?|rees?)?(/\d+)?")
_A_READING = Measure("a plain number", "", "90, in the file's own unit")
_EXPECTED = {
    "columns": "{} names or positions, as in q1,q2 or 2,3; positions count from 1",
    "zero": "what a straight joint reads, as a plain number in the file's own unit, or mean",
    "unit": "the angle that one unit of the file is, such as 0.088deg or 1rev/4096",
}
reader: ContextVar[str] = ContextVar("reader", default="Gait.read")


def option(parameter: str, value: object) -> str:
    """Spell an option of the reader. In Python, only the reader itself takes it."""
    spelt = named(parameter, value)
    return f"{reader.get()}(path, {spelt})" if spelt == f"{parameter}={value!r}" else spelt


def in_words(joints: int) -> str:
    return "two" if joints == 2 else str(joints)


def abridged(items: Sequence[str], separator: str = ", ") -> str:
    return separator.join(items if len(items) <= 12 else [*items[:3], "...", items[-1]])


def pick_them(joints: int, example: Sequence[str] = ()) -> str:
    columns = abridged(example or ["A", "B", "..."][:joints], ",")
    return f"Pick the {in_words(joints)} angles, by name or by position from 1, with {option('columns', columns)}."


def other_body(joints: int, found: int) -> str:
    """`found` is the number of joints that a file may hold, or 0 if no body would fit it."""
    remedy = f". For {found} joints, give {option('links', found + 1)}, or as many link lengths"
    return f"this swimmer has {in_words(joints)} joints{remedy * (2 <= found < MAX_LINKS)}"


def say_zero_and_unit() -> str:
    zero, unit = option("zero", "mean"), named("unit", "0.088deg")
    return f"Say what a straight joint reads, as a number or {zero}, and if need be what one unit is, as in {unit}."


def say_which_unit() -> str:
    return f"For degrees, read the file with {option('degrees', True)}; for radians, with {named('degrees', False)}."


def _wrong(parameter: str, given: object, joints: int = 2, more: str = "") -> InputError:
    return InputError(f"{named(parameter)} {given!s:.60}: give {_EXPECTED[parameter].format(in_words(joints))}.{more}")


def _joints(links: object) -> int:
    # True and False are below the range.
    if not isinstance(links, numbers.Real) or links not in range(3, MAX_LINKS + 1):
        raise InputError(f"{named('links')} {links!r:.60}: give a whole number from 3 to {MAX_LINKS}.")
    return int(float(links)) - 1


def listed_texts(parameter: str, given: object, joints: int = 2) -> list[str]:
    """Any number of texts or numbers, as text."""
    listed: list[object] = [] if given is None else [given]
    if isinstance(given, str):
        # A comma between brackets or quotes belongs to a path.
        listed = re.findall(r"(?:^|,)((?:\([^()]*\)|'[^']*'!|[^,])*)", f" {given}")
    elif (
        isinstance(given, Iterable) and not isinstance(given, set | bytes | dict) and getattr(given, "ndim", None) != 0
    ):
        listed = list(given) or [None]
    items = [str(each).strip() for each in listed if isinstance(each, str | numbers.Real)]
    if len(items) != len(listed) or {"", "True", "False"} & set(items):
        raise _wrong(parameter, given, joints)
    return items


def _items(parameter: str, given: object, joints: int) -> list[str]:
    """None, one, or one for each joint."""
    if len(items := listed_texts(parameter, given, joints)) not in (0, 1, joints):
        raise _wrong(parameter, given, joints, f" These are {len(items)} values, but {other_body(joints, len(items))}.")
    return items


def _zero(item: str) -> float | None:
    value = value_in(item)
    if item.lower() != "mean" and (not value or re.search("(?i)deg|rad|°", item)):
        raise _wrong("zero", item)
    return value[0] if value else None


def _unit(item: str) -> float:
    sign, factor, unit, divisor = match.groups("") if (match := _UNIT.fullmatch(item.lower())) else [""] * 4
    number, inner_unit = value_in(f"{sign}{factor or 1}{divisor}") or (0.0, "")
    if not 1e-30 < abs(number) < 1e30 or not (factor or unit) or inner_unit == "deg":
        raise _wrong("unit", item)
    return number * _RADIANS_IN[unit]


class Reading:
    def __init__(
        self,
        degrees: bool | None = None,
        columns: object = None,
        zero: object = None,
        unit: object = None,
        links: object = None,
    ):
        joints = 2 if links is None else _joints(links)
        self.degrees, self.joints = degrees, joints
        # Paths, or positions from 1. One path alone passes, since it may be a matrix's.
        self.columns = [item.removeprefix("+") for item in _items("columns", columns, joints)]
        if any(re.fullmatch(r"-\d+|0+" if len(self.columns) > 1 else r"-?\d+", item) for item in self.columns):
            raise _wrong("columns", columns, joints)
        zeros = _items("zero", magnitude(zero, _A_READING, named("zero")), joints)
        # For each joint, or empty. None stands for a joint's mean.
        self.zero = [_zero(item) for item in (zeros * joints)[:joints]]
        units = _items("unit", plain := magnitude(unit, RADIANS, named("unit")), joints)
        # In radians, for each joint, or empty.
        self.unit = [_unit(item) for item in (units * joints)[:joints]]
        self.is_unit_bare = plain is unit and not all(re.search("(?i)rad|deg|°|rev|pi|π", item) for item in units)

    def zeros(self, means: Iterable[float]) -> list[float]:
        return [mean if at is None else at for at, mean in zip(self.zero or [0] * self.joints, means, strict=True)]
