"""What the words in a gait file mean: column names and units."""

import re
import unicodedata
from typing import NamedTuple

_DEGREES = r"deg(?:s|rees?)?|°|grad|o"
_RADIANS = r"rad(?:s|ians?)?"
_UNIT = rf"(?:[ _,/]*(?:in )?[(\[]? ?(?P<unit>{_DEGREES}|{_RADIANS})\.? ?[)\]]?|[ _]*[(\[](?P<other>[^/]*)[)\]])?"
# ö and á are φ and α in the Greek code page, read as the Western one; ? is what an export without them leaves.
_STEMS = ("phi", "φ", "varphi", "alpha", "α", "ö", "á", "?")
_LOOSE_STEMS = ("theta", "θ", "joint", "angle", "jointangle", "q", "servo")
_ANGLE = re.compile(rf"(?P<stem>[^\d(\[]+?)[ _-]*[(\[]?(?P<joint>[12])[)\]]?(?:\(t\))?{_UNIT}")
_WAVES = (
    re.compile(rf"(?:phi|φ|alpha|α)[ _]?(?P<joint>[12])[ _]?(?P<wave>cos|sin){_UNIT}"),
    re.compile(rf"(?P<wave>cos|sin)[ _]?(?:phi|φ|alpha|α)?[ _]?(?P<joint>[12]){_UNIT}"),
)
_TIME_UNITS = r"[mμun]?s|sec|secs|(?:milli|micro)?seconds|millis|micros|min"
_TIME = re.compile(
    rf"(?:(?:elapsed[ _]?)?(?:t|time|time[ _]?stamp|zeit|temps|tiempo)|elapsed|seconds|millis|micros|ms)"
    rf"(?:[ _/]*(?:[(\[].*[)\]]|{_TIME_UNITS}))?"
)
_HARMONIC = re.compile(r"harmonic|order|n|k")
_SAYS_DEGREES = re.compile(r"(?:\bin |\bunits? ?[:=]? ?|\bangles ?[:=] ?|[(\[])(?:deg(?:rees?)?\b|°)|^deg(?:rees?)?$")

_NOT_DEGREES = r"\brad(?:ians?)?\b|(?:deg(?:rees?)?|°) ?(?:[cf]\b|celsius|fahrenheit)"

ANGLES = ("phi1", "phi2")
WAVES = ("phi1_cos", "phi2_cos", "phi1_sin", "phi2_sin")


class Column(NamedTuple):
    role: str  # one of ANGLES or WAVES, "time" or "harmonic"
    unit: str | None = None  # "deg", "rad", or as written if it is neither
    loose: bool = False  # a name that counts only where no column has a proper one


def plain(text: str) -> str:
    """Fold case, subscripts, variant letters and LaTeX."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).casefold()
    return " ".join(re.sub(r"[$\\{}\"']", "", text).split())


def unit_of(text: str) -> str | None:
    word = plain(text).strip("()[] .")
    return "deg" if re.fullmatch(_DEGREES, word) else "rad" if re.fullmatch(_RADIANS, word) else None


def _unit_in(match: re.Match[str]) -> str | None:
    return unit_of(match["unit"]) if match["unit"] else match["other"] or None


def column_of(name: str) -> Column | None:
    # A capital T is as often a temperature.
    if name == "T":
        return Column("time", loose=True)
    name = plain(name[:100])
    for pattern in _WAVES:
        if match := pattern.fullmatch(name):
            return Column(f"phi{match['joint']}_{match['wave']}", _unit_in(match))
    if match := _ANGLE.fullmatch(name):
        stem = re.sub(r"[ _-]", "", match["stem"])
        if stem in _STEMS + _LOOSE_STEMS:
            return Column(f"phi{match['joint']}", _unit_in(match), stem in _LOOSE_STEMS)
    return Column("time") if _TIME.fullmatch(name) else Column("harmonic") if _HARMONIC.fullmatch(name) else None


def columns_of(names: list[str]) -> dict[int, Column]:
    """Return the columns that have a meaning, by their place."""
    columns = {place: column for place, name in enumerate(names) if (column := column_of(name))}
    if any(column.role in ANGLES and not column.loose for column in columns.values()):
        return {place: column for place, column in columns.items() if not column.loose or column.role == "time"}
    return columns


def names_a_gait(names: list[str]) -> bool:
    roles = {column.role for column in columns_of(names).values()}
    return roles >= set(ANGLES) or len(roles & set(WAVES)) > 1


def joints_mentioned(text: str) -> list[str]:
    return re.findall(r"(?:phi|φ|alpha|α)[ _]?([12])", plain(text))


def says_degrees(text: str) -> bool:
    """Whether a title or comment gives degrees as the unit."""
    return bool(_SAYS_DEGREES.search(plain(text))) and not re.search(_NOT_DEGREES, plain(text))
