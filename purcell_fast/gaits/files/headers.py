"""What the name of a column or a variable means."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

ANGLES = ("phi1", "phi2")
WAVES = ("phi1_cos", "phi2_cos", "phi1_sin", "phi2_sin")

DEGREES = r"deg(?:s|rees?)?|°|grad|grados?|gradi|graus|degrés?"
RADIANS = r"rad(?:s|ians?|iant[ie]?|ianes)?"
# Measures of an angle that we do not convert.
STRANGE_UNITS = (
    r"(?:[mcuμ]|milli|centi|micro)(?:rad(?:s|ians?)?|deg(?:s|rees?)?)|rev(?:s|olutions?)?|turns?|rotations|cycles"
    r"|ticks?|counts?|steps|pulses|gons?|gradians?|arc ?(?:min|sec)\w*|pwm|percent|pi|π"
)
RATE_UNITS = rf"(?:{DEGREES}|{RADIANS}|rev)(?: ?[/_*·] ?|[ _]per[ _]| )(?:m?s|sec(?:ond)?|min)(?![a-z])[-−^*\d]*"
TIME_UNITS = r"[mμun]?s|sec|secs|(?:milli|micro)?seconds|millis|micros|min"

# ö and á are φ and α in the Greek code page, read as the Western one; ? is what an export without them leaves.
_SPELLINGS = {"φ": "phi", "varphi": "phi", "ö": "phi", "?": "phi", "α": "alpha", "á": "alpha", "θ": "theta"}
_SPELLINGS |= {"ω": "omega", "w": "omega", "angles": "angle", "joints": "joint"}
# How surely a name means a joint's angle. Of several pairs in a file, the surest is taken.
PROPER, USUAL, LIKELY, UNCONVERTED = range(4)
_USUAL = re.compile(r"theta|joint|angle|angle joint|jointangle|q|servo")
_STEM = re.compile(
    r"phi|alpha|theta|joint|(?:joint)?angles?|q|qpos|servo|ang|pos|position|th|psi|ψ|beta|β|hinge|winkel"
)
_FILLER = re.compile(r"j|jointset|motor|value|val|angular|shape|of")
_VERSION = re.compile(
    r"cmd|command(?:ed|s)?|ref(?:erence)?|target|tgt|des(?:ired)?|set|setpoint|sp|goal|planned|soll|ist"
    r"|meas(?:ured)?|act(?:ual)?|real|true|fb|feedback|enc(?:oder)?|sensor|present|raw|filt(?:ered)?|sim|est(?:imated)?"
)
_OTHER_QUANTITY = re.compile(
    r"omegas?|vel(?:s|ocity|ocities)?|rates?|speeds?|dt|acc(?:el(?:eration)?s?)?|jerk|torques?|tau|τ|trq|moments?|effort"
    r"|forces?|load|currents?|volt(?:s|age)?|power|temp(?:erature)?|err(?:or)?|std|nm|mnm|rpm|dps|hz"
    r"|(?:d{1,2}|d{1,2}ot)(?:phi|φ|alpha|α|theta|θ|q)|(?:phi|φ|alpha|α|theta|θ|q)?d{1,2}ot|qd{1,2}|qvel|qacc"
    r"|[\u0307\u0308′]"
)
_TOKEN = re.compile(r"\d+|[^\W\d_]+|[^\s_\-.,:/()\[\]]")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_TIME = re.compile(
    rf"(?:(?:elapsed[ _]?)?(?:t|time|time[ _]?stamp|zeit|temps|tiempo)|tout|elapsed|seconds|millis|micros|ms)"
    rf"(?:[ _/]*(?:[(\[].*[)\]]|{TIME_UNITS}))?"
)
_HARMONIC = re.compile(r"harmonic|order|n|k")


class Column(NamedTuple):
    # "angle", "cos", "sin", "time", "harmonic", "unit", "other" for a quantity that is no angle, or "unknown"
    kind: str
    unit: str | None = None  # "deg", "rad", or as written if it is neither
    joint: int | None = None
    family: str = ""  # the name's words, which the columns of one pair share
    rank: int = PROPER

    @property
    def is_a_version(self) -> bool:
        """Whether it is called commanded, measured or the like, so that the file may hold another."""
        return any(map(_VERSION.fullmatch, self.family.split()))


def plain(text: str) -> str:
    """Fold case, subscripts, variant letters and LaTeX."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).casefold()
    return " ".join(re.sub(r"[$\\{}\"']", "", text).split())


def spaced(text: str) -> str:
    """Part the words of camelCase."""
    return re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)


def unit_of(text: str) -> str | None:
    word = plain(text[:40]).strip("()[] .")
    return "deg" if re.fullmatch(f"{DEGREES}|o", word) else "rad" if re.fullmatch(RADIANS, word) else None


def is_blank_unit(text: str) -> bool:
    return not text.strip("-–—−_=:./()[] ") or plain(text[:40]).strip("()[]") in ("1", "n/a", "na", "none")


def with_unit(column: Column, text: str) -> Column:
    """Give a column the unit that stands apart from its name, as in a row of units."""
    if column.unit or is_blank_unit(text):
        return column
    unit = unit_of(text) or text.strip("()[] ")
    if column.kind not in ("angle", "unknown") or unit in ("deg", "rad"):
        return column._replace(unit=unit)
    if re.search(RATE_UNITS, plain(unit)) or _OTHER_QUANTITY.fullmatch(re.sub(r"\W", "", plain(unit))):
        return column._replace(kind="other", unit=unit)
    return column._replace(unit=unit, rank=UNCONVERTED)


def _is_known(word: str) -> bool:
    return word in ("cos", "sin") or any(kind.fullmatch(word) for kind in (_STEM, _FILLER, _VERSION))


def _take_unit(name: str) -> tuple[list[str], str]:
    """Return a name's other words and numbers, and its unit."""
    unit = ""
    if rate := re.search(rf"(?<![a-z]){RATE_UNITS}", name):
        name, unit = name.replace(rate[0], " "), rate[0]
    for bracket in _BRACKETED.finditer(name):
        inside = bracket[1].strip().removeprefix("in ")
        if not (inside.isdecimal() or any(map(_is_known, _TOKEN.findall(inside)))):
            name, unit = name.replace(bracket[0], " "), unit or inside
    words: list[str] = []
    for word in _TOKEN.findall(name):
        is_strange = bool(words) and re.fullmatch(f"{STRANGE_UNITS}|us|μs|%", word)
        if is_strange or (unit_of(word) and (words or word != "o")):
            unit = word if is_strange else unit or word
        elif word != "in":
            words += re.findall(r"cos|sin|.+?(?=cos$|sin$|$)", word) if re.search("phi|φ|alpha|α", word) else [word]
    return [_SPELLINGS.get(word, word) for word in words], unit


def _named(name: str) -> Column:
    tokens, unit = _take_unit(name.replace("(t)", ""))
    numbers = {token for token in tokens if token.isdecimal()}
    words = sorted(set(tokens) - numbers)
    joint = int(min(numbers)) if len(numbers) == 1 and int(min(numbers)) < 10 else None
    family, kind = " ".join(words), "unknown"
    if any(map(_OTHER_QUANTITY.fullmatch, words)):
        kind = "other"
    elif joint is not None and (wave := re.fullmatch(r"(?:alpha |phi )?(cos|sin)(?: phi)?", family)):
        kind = wave[1]
    elif any(map(_STEM.fullmatch, words)) and all(map(_is_known, words)) and not {"cos", "sin"} & set(words):
        kind = "angle"
    elif re.fullmatch(r"(?:angle |angular )?units?", family):
        kind = "unit"
    # Beside a name that we do not know, brackets may hold anything.
    if kind == "unknown" and not (unit_of(unit) or re.fullmatch(f"{STRANGE_UNITS}|{RATE_UNITS}|n.?m", unit)):
        unit = ""
    rank = PROPER if family in ("phi", "alpha") else USUAL if _USUAL.fullmatch(family) else LIKELY
    return with_unit(Column(kind, None, joint, family, rank), unit)


@lru_cache(1024)
def column_of(name: str) -> Column:
    # A capital T is as often a temperature, so it counts only if it rises.
    if name == "T":
        return Column("time", rank=LIKELY)
    whole = plain(name[:100])
    if _TIME.fullmatch(whole) or _HARMONIC.fullmatch(whole):
        return Column("time" if _TIME.fullmatch(whole) else "harmonic")
    column = _named(whole)
    return _named(plain(spaced(name[:100]))) if column.kind == "unknown" and spaced(name) != name else column


def joints_mentioned(text: str) -> list[str]:
    return re.findall(r"(?:phi|φ|alpha|α)[ _]?([12])", plain(text))
