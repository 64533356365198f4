"""What the name of an array means, alone and under its headings."""

import re
import warnings
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from purcell_fast.errors import InputError
from purcell_fast.files.contents import Array, Table
from purcell_fast.files.spelling import RATE_UNITS, STRANGE_UNITS, TIME_UNITS, angle_unit, is_blank, is_unit, plain

# ? is what an export without Greek letters leaves of φ.
_SPELLINGS = {"φ": "phi", "varphi": "phi", "?": "phi", "α": "alpha", "θ": "theta", "ω": "omega", "w": "omega"}
_SPELLINGS |= {"angles": "angle", "角度": "angle", "각도": "angle"}
_SPELLINGS |= {"joints": "joint", "関節": "joint", "关节": "joint", "관절": "joint"}
# How surely a name means a joint's angle. Of several pairs in a file, the surest is taken.
PROPER, USUAL, LIKELY, UNCONVERTED = range(4)
_USUAL = re.compile(r"theta|joint|angle|angle joint|jointangle|q|servo")
STEMS = r"phi|alpha|theta|joint|(?:joint)?angles?|q|qpos|servo|ang|pos|positions?|th|psi|ψ|beta|β|hinge|winkel"
_FILLER = r"j|jointset|motor|value|val|angular|shape|of|field|states?"
_VERSION = re.compile(
    r"cmd|command(?:ed|s)?|ref(?:erence)?|target|tgt|des(?:ired)?|set|setpoint|sp|goal|planned|soll|ist"
    r"|meas(?:ured)?|act(?:ual)?|real|true|fb|feedback|enc(?:oder)?|sensor|present|raw|filt(?:ered)?|sim|est(?:imated)?"
)
_KNOWN = re.compile(f"cos|sin|{STEMS}|{_FILLER}|{_VERSION.pattern}")
_OTHER_QUANTITY = re.compile(
    r"omegas?|vel(?:s|ocity|ocities)?|rates?|speeds?|dt|acc(?:el(?:eration)?s?)?|jerk|torques?|tau|τ|trq|moments?"
    r"|efforts?|forces?|loads?|currents?|volt(?:s|age)?|power|temp(?:erature)?|err(?:ors?)?|std|nm|mnm|rpm|dps|hz"
    r"|(?:d{1,2}|d{1,2}ot)(?:phi|φ|alpha|α|theta|θ|q)|(?:phi|φ|alpha|α|theta|θ|q)?d{1,2}ot|qd{1,2}|qvel|qacc"
    r"|[\u0307\u0308′]"
)
_TOKEN = re.compile(r"\d+|[^\W\d_]+|[^\s_\-.,:/()\[\]]")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_TIME = re.compile(
    r"_*(?:(?:elapsed[ _]?)?(?:t|times?|time[ _]?stamps?|zeit|temps|tiempo|[時时][間间]|시간)|tout|elapsed|seconds"
    rf"|millis|micros|ms|x_value)(?:[ _/]*(?:[(\[].*[)\]]|{TIME_UNITS}))?"
)


class Meaning(NamedTuple):
    # "angle", "cos", "sin", "time", "harmonic", "unit", "other" for a quantity that is no angle, or "unknown"
    kind: str
    unit: str | None = None  # "deg", "rad", or as written if it is neither
    joint: int | None = None
    family: str = ""  # the name's words, which the columns of one pair share
    rank: int = PROPER
    under: tuple[str, ...] = ()  # the headings or structs that tell it from others of its name

    @property
    def is_a_version(self) -> bool:
        """Whether it is called commanded, measured or the like, so that the file may hold another."""
        return any(map(_VERSION.fullmatch, self.family.split()))

    @property
    def is_explicit(self) -> bool:
        """Whether it says angle, where joint1 says only which joint."""
        return self.unit in ("deg", "rad") or bool(re.search("phi|alpha|theta|angle", self.family))


def spaced(text: str) -> str:
    """Part the words of camelCase."""
    return re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)


def _with_unit(meaning: Meaning, text: str) -> Meaning:
    if meaning.unit or is_blank(text):
        return meaning
    unit = angle_unit(text) or text.strip("()[] ")
    if meaning.kind not in ("angle", "unknown") or unit in ("deg", "rad"):
        return meaning._replace(unit=unit)
    if re.search(RATE_UNITS, plain(unit)) or _OTHER_QUANTITY.fullmatch(re.sub(r"\W", "", plain(unit))):
        return meaning._replace(kind="other", unit=unit)
    return meaning._replace(unit=unit, rank=UNCONVERTED)


def _take_unit(name: str) -> tuple[list[str], str]:
    """Return a name's other words and numbers, and its unit."""
    unit = ""
    if rate := re.search(rf"(?<![a-z]){RATE_UNITS}", name):
        name, unit = name.replace(rate[0], " "), rate[0]
    for bracket in _BRACKETED.finditer(name):
        inside = bracket[1].strip().removeprefix("in ")
        if not (inside.isdecimal() or any(map(_KNOWN.fullmatch, _TOKEN.findall(inside)))):
            name, unit = name.replace(bracket[0], " "), unit or inside
    words: list[str] = []
    for word in _TOKEN.findall(name):
        is_strange = bool(words) and re.fullmatch(f"{STRANGE_UNITS}|us|μs|%", word)
        if is_strange or (angle_unit(word) and (words or word != "o")):
            unit = word if is_strange else unit or word
        elif word != "in":
            words += re.findall(r"cos|sin|.+?(?=cos$|sin$|$)", word) if re.search("phi|φ|alpha|α", word) else [word]
    return [_SPELLINGS.get(word, word) for word in words], unit


def _named(name: str) -> Meaning:
    tokens, unit = _take_unit(name.replace("(t)", ""))
    numbers = {token for token in tokens if token.isdecimal()}
    words = sorted(set(tokens) - numbers)
    joint = int(min(numbers)) if len(numbers) == 1 and int(min(numbers)) < 1000 else None
    family, kind = " ".join(words), "unknown"
    if any(map(_OTHER_QUANTITY.fullmatch, words)):
        kind = "other"
    elif joint is not None and (wave := re.fullmatch(r"(?:alpha |phi )?(cos|sin)(?: phi)?", family)):
        kind = wave[1]
    elif all(map(_KNOWN.fullmatch, words)) and not {"cos", "sin"} & set(words):
        kind = "angle" if any(re.fullmatch(STEMS, word) for word in words) else kind
    elif re.fullmatch(r"(?:angle |angular )?units?", family):
        kind = "unit"
    # Beside a name that we do not know, brackets may hold anything.
    unit = "" if kind == "unknown" and not is_unit(unit) else unit
    rank = PROPER if family in ("phi", "alpha") else USUAL if _USUAL.fullmatch(family) else LIKELY
    return _with_unit(Meaning(kind, None, joint, family, rank), unit)


@lru_cache(4096)
def meaning_of(name: str) -> Meaning:
    # A capital T is as often a temperature, so it counts only if it rises.
    if name == "T":
        return Meaning("time", rank=LIKELY)
    whole = plain(re.sub(r"(?<=\w)'(?!\w)", "′", name[:100]))
    if _TIME.fullmatch(whole) or whole in ("harmonic", "order", "n", "k"):
        return Meaning("time" if _TIME.fullmatch(whole) else "harmonic")
    meaning = _named(whole)
    return _named(plain(spaced(name[:100]))) if meaning.kind == "unknown" and spaced(name) != name else meaning


def names_another_quantity(heading: str) -> bool:
    """As "Joint torques" does. "Speed test 2" may head anything."""
    meaning = meaning_of(heading)
    words = (re.fullmatch(f"{_KNOWN.pattern}|{_OTHER_QUANTITY.pattern}|n|m|data", w) for w in meaning.family.split())
    return meaning.kind == "other" and all(words) and not re.search(r"\d(?![)\]])", heading)


def meaning_in(table: Table, array: Array) -> Meaning:
    """The array's own name counts first, and then what surrounds it, from the nearest heading to the sheet."""
    headings = list(array.path[-2::-1])
    meaning = _with_unit(meaning_of(array.name), array.unit)
    if meaning.kind not in ("angle", "unknown"):
        return meaning
    for heading in headings[:1]:
        joined = _with_unit(meaning_of(f"{heading} {array.name}"), array.unit)
        if joined.kind == "angle" and (meaning.kind != "angle" or meaning.joint is None or joined.is_a_version):
            meaning, headings = joined, headings[1:]
    around = headings if meaning.is_explicit else [*headings, table.sheet, table.title]
    if not meaning.unit and any(map(names_another_quantity, around)):
        return meaning._replace(kind="other")
    for heading in [*headings, table.sheet]:
        above = meaning_of(heading)
        # In "45 deg", the unit belongs to the number.
        if above.kind != "other" and (above.kind == "angle" or not above.family or heading.endswith((")", "]"))):
            meaning = meaning if re.search(r"\d[ _]?[a-z°]+\W*$", heading) else _with_unit(meaning, above.unit or "")
    has_namesake = not (table.lines and headings) or sum(each.name == array.name for each in table.arrays) > 1
    return meaning._replace(under=tuple(headings) if has_namesake else ())


def meanings_in(table: Table, arrays: Sequence[Array]) -> list[Meaning]:
    """In a log of ROS, columns such as name0, or one list of names, say which joint position0 belongs to."""
    naming = [each for each in arrays if re.search(r"(?i)names?\W*\d{0,3}\W*$", each.name) and each.cells]
    names = [name for each in naming for name in each.cells[0][:10_000].strip("[]()").split(",")]
    meanings = [meaning_in(table, array) for array in arrays]
    # With no third joint, the number in a name such as servo11 or cos45 is no joint's.
    if not any(each.joint == 3 and each.kind in ("angle", "cos", "sin") for each in meanings):
        for at, each in [(at, each) for at, each in enumerate(meanings) if (each.joint or 0) > 9]:
            meanings[at] = each._replace(joint=None, kind="unknown" if each.kind in ("cos", "sin") else each.kind)
    if len(names) < 2 or not any(each.kind == "angle" and each.joint == 0 for each in meanings):
        return meanings
    for column in (each for each in naming if len(set(each.cells)) > 1):
        raise InputError(f"{table.at()}: {column.name} changes from row to row. Give each joint its own column.")
    # The first number in which the names differ counts.
    numbers = [each for each in zip(*(re.findall(r"\d+", name) for name in names), strict=False) if len(set(each)) > 1]
    if not numbers:
        warnings.warn(f"{table.at()}: phi1 is read from {names[0]}. Check the order of the joints.", stacklevel=2)
    joints: dict[int | None, int] = dict(enumerate(map(int, numbers[0]))) if numbers else {}
    return [each._replace(joint=joints.get(each.joint, each.joint)) for each in meanings]
