"""How people spell names and units."""

import re
import unicodedata

DEGREES = r"deg(?:s|rees?)?|°|grad|grados?|gradi|graus|degrés?|град(?:ус[ыов]*)?|(?<![^\W\d])[度도]"
RADIANS = r"rad(?:s|ians?|iant[ie]?|ianes)?|рад|弧度|ラジアン|라디안"
# Other measures of an angle.
STRANGE_UNITS = (
    r"(?:[mcuμ]|milli|centi|micro)(?:rad(?:s|ians?)?|deg(?:s|rees?)?)|rev(?:s|olutions?)?|turns?|rotations|cycles"
    r"|ticks?|counts?|steps|pulses|gons?|gradians?|arc ?(?:min|sec)\w*|pwm|percent|pi|π"
)
RATE_UNITS = rf"(?:{DEGREES}|{RADIANS}|rev)(?: ?[/_*·] ?|[ _]per[ _]| )(?:m?s|sec(?:ond)?|min|秒)(?![a-z])[-−^*\d]*"
TIME_UNITS = r"[mμun]?s|sec|secs|(?:milli|micro)?seconds|millis|micros|min"
_UNIT = re.compile(rf"[(\[].*[)\]]|{TIME_UNITS}|{STRANGE_UNITS}|{RATE_UNITS}|m?n.?m|[cm]m|mv|volts?|ma|rpm|units?")


def plain(text: str) -> str:
    """Fold case, subscripts, variant letters and LaTeX."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).casefold()
    return " ".join(re.sub(r"[$\\{}\"']", "", text).split())


def angle_unit(text: str) -> str | None:
    word = plain(text[:40]).strip("()[] .")
    return "deg" if re.fullmatch(f"{DEGREES}|o", word) else "rad" if re.fullmatch(RADIANS, word) else None


def is_blank(text: str) -> bool:
    return not text.strip("-–—−_=:./()[] ") or plain(text[:40]).strip("()[]") in ("1", "n/a", "na", "none")


def is_unit(text: str) -> bool:
    return bool(angle_unit(text) or _UNIT.fullmatch(plain(text[:40])))
