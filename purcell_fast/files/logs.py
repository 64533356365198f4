"""Logs of a serial monitor: a time stamp before each line, and labels before the values."""

import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from purcell_fast.errors import InputError
from purcell_fast.files.cells import CLOCK, STRAY, Line, lines_of, sample_of
from purcell_fast.files.contents import Array, Table
from purcell_fast.files.extent import BAD_BYTE, leave_out
from purcell_fast.files.spelling import DEGREES, RADIANS, RATE_UNITS, STRANGE_UNITS

_LONGEST_LINE = 20_000
_MOST_LABELS = 1000
_TICKS = r"\d+(?:\.\d+)?"
_TIME = rf"{CLOCK}|\d\d:\d\d\.\d+|{_TICKS}"
# As the Arduino IDE and PlatformIO write it, and as terminals, kernels, ROS and the ESP32's logger do.
_STAMPS = (
    re.compile(rf"\s*(?P<time>{_TIME}) ?(?:m?s )?(?:-?>|→|: )\s*"),
    re.compile(rf"\s*[\[(]\s*(?P<time>{_TIME}) ?(?:m?s)?\s*[\])]:?(?![,;])\s*"),
    re.compile(rf"\[ ?[A-Z]+\] \[(?P<time>{_TICKS})[^\]]*\](?: \[[\w./]+\])?: "),
    re.compile(r"[IWEDV] \((?P<time>\d+)\) [\w.-]+: "),
    re.compile(rf"\s*(?P<time>{CLOCK})(?: - +| +(?=[-+.\d]+(?:[,;] ?[-+.\d]+)+\s*$))"),
)
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_LEVEL = re.compile(r"^[\[<]?(?:INFO|DEBUG|DATA|LOG)\b[\]>:]?\s*")
_LEADING_TIME = re.compile(rf"\s*(?P<time>{_TIME})(?: ?m?s\b)?(?![\d.])")

_NAME = r"[^\W\d]\w{0,30}"
_UNIT = rf"{RATE_UNITS}|{DEGREES}|{RADIANS}|{STRANGE_UNITS}|[mμu]?s|m?v|ma|n.?m|rpm|%"
_VALUE = (
    rf"\"?(?P<value>{CLOCK}|"
    r"[-+−]?(?:(?:\d+(?:\.\d*|(?(numbered),\d+|\.))?|\.\d+)(?:e[-+]?\d+)?|(?:nan|inf|ovf|null)\b))"
    rf"(?: ?(?P<unit>(?:{_UNIT})(?![\w/])(?! ?[:=])|[^\W\d][\w/^]{{0,12}}(?= ?(?:[,;|]|$))))?"
)
_BRACKETS = r"(?: ?[(\[][^()\[\]]{1,12}[)\]])?"
_LABELLED = (
    re.compile(
        rf"(?<![^\W\d])(?P<label>{_NAME}(?:[ .]{_NAME}| \d\b| \d{{2,3}}(?= ?[:=(\[])){{0,3}}"
        rf"(?P<numbered>(?<=\d))?{_BRACKETS})\"?\s{{0,9}}[:=]\s{{0,20}}{_VALUE}",
        re.IGNORECASE,
    ),
    re.compile(rf"(?<![\w.])(?P<label>{_NAME}(?P<numbered>(?<=\d))?)\s{{1,9}}{_VALUE}", re.IGNORECASE),
)
_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d*)?(?:[eE][-+]?\d+)?")
_OPENING = rf"(?P<tag>{_NAME}(?: {_NAME})?{_BRACKETS}) ?[:=]\s*[(\[]?|[(\[<]{{1,2}} *"
_WRAPPED = re.compile(rf"(?:{_OPENING})(?P<row>[-+.\d].*?)(?:[)\]>]{{1,2}},?)?")
# A value's label, and how often that stood before it in its line.
_Key = tuple[str, int]


class _Readings(NamedTuple):
    line: Line
    tag: str  # the words before the first label
    values: dict[_Key, tuple[str, str]]  # each with its unit
    strays: int  # how many numbers have no label


def without_stamps(lines: list[Line]) -> list[Line]:
    """Move each line's time stamp out of its text."""
    sample = [_COLOUR.sub("", line.text) for line in sample_of(lines)]
    counts = {pattern: sum(bool(pattern.match(text)) for text in sample) for pattern in _STAMPS}
    pattern, stripped = max(counts, key=counts.__getitem__), []
    for line in lines:
        if counts[pattern] > 2 and not line.is_comment and (stamp := pattern.match(_COLOUR.sub("", line.text))):
            rest = lines_of(_LEVEL.sub("", stamp.string[stamp.end() :]))
            stripped += [each._replace(number=line.number, stamp=stamp["time"]) for each in rest]
        else:
            stripped.append(line)
    return stripped


def unwrapped(table: Table, lines: list[Line]) -> list[Line]:
    """Turn rows printed as (45, 45), <45,45> or `Angles (deg): 45, 45` into bare ones. Such a tag is their title."""
    matches = [None if line.is_comment else _WRAPPED.fullmatch(line.text[:_LONGEST_LINE].strip()) for line in lines]
    tags = Counter(each["tag"] or "" for each in matches if each and len(_NUMBER.findall(each["row"], 0, 200)) > 1)
    repeated = [tag for tag, count in tags.most_common(2) if count > 2]
    if not repeated or tags[repeated[0]] <= sum(bool(re.match(r"\s*[-+.]?\d", line.text)) for line in lines):
        return lines
    if len(repeated) > 1:
        raise InputError(f"{table.source}: it mixes lines of {', '.join(repeated)}. Keep only those that you need.")
    table.title = repeated[0]
    table.notes.append(Line(0, table.title))
    # A broken line with this tag stays, to be reported.
    is_tagged = re.compile(rf"\s*{re.escape(table.title)} ?[:=]" if table.title else "").match
    return [
        line._replace(text=match["row"])
        if match and (match["tag"] or "") == table.title
        else line._replace(is_comment=line.is_comment or not is_tagged(line.text))
        for line, match in zip(lines, matches, strict=True)
    ]


def _readings(line: Line, pattern: re.Pattern[str]) -> _Readings:
    text = _LEVEL.sub("", line.text[:_LONGEST_LINE])
    if not line.stamp and (time := _LEADING_TIME.match(text)):
        line, text = line._replace(stamp=time["time"]), _LEVEL.sub("", text[time.end() :].lstrip())
    values: dict[_Key, tuple[str, str]] = {}
    repeats = Counter[str]()
    for match in (matches := list(islice(pattern.finditer(text), _MOST_LABELS + 1))):
        values[match["label"], repeats[match["label"]]] = match["value"], match["unit"] or ""
        repeats[match["label"]] += 1
    tag = " ".join(re.findall(_NAME, text[: matches[0].start()])) if matches else ""
    return _Readings(line, tag, values, len(_NUMBER.findall(pattern.sub(" ", text))))


def labels_pattern(lines: list[Line]) -> re.Pattern[str] | None:
    """The form of the labels, if the file's numbers have them, rather than standing in a table."""
    for pattern in _LABELLED:
        parsed = [(line, _readings(line, pattern)) for line in sample_of(lines)]
        counts = sorted(Counter(key for _, each in parsed if not each.strays for key in each.values).values())
        rows = sum(each.strays + (each.line.stamp != line.stamp) > 1 for line, each in parsed)
        if len(counts) > 1 and counts[-2] > max(2, rows):
            return pattern
    return None


def fill_from_log(table: Table, lines: list[Line], pattern: re.Pattern[str]) -> None:
    """Read lines such as `Angle1: 45 Angle2: 30`. The readings of one moment may stand on several lines."""
    parsed = [_readings(line, pattern) for line in lines if not line.is_comment]
    # Lines such as "cmd: a=1 b=2" and "meas: a=1 b=2" hold different things under the same labels.
    tags = Counter(each.tag for each in parsed if len(each.values) > 1).most_common(2)
    usual = tags[0][0] if len(tags) > 1 and tags[0][1] >= 2 * tags[1][1] else ""
    for at, each in enumerate(parsed):
        if len(tags) > 1 and each.tag not in ("", usual):
            parsed[at] = each._replace(values={(f"{each.tag} {key[0]}", key[1]): v for key, v in each.values.items()})
    counts = Counter(key for each in parsed for key in each.values)
    often, odd = max(counts.values()) / 2, Counter(char for line in lines for char in set(STRAY.findall(line.text)))
    table.notes, records = [line for line in lines if line.is_comment], list[dict[_Key, tuple[str, str]]]()
    for line, _, values, strays in parsed:
        regular = {key: value for key, value in values.items() if counts[key] > often}
        if (regular or (strays and records)) and any(odd[char] <= often / 2 for char in STRAY.findall(line.text)):
            leave_out(table, line, BAD_BYTE)
        elif regular and strays:
            raise InputError(f"{table.at(line)}: {line} holds a number with no label. Give each its own.")
        elif not regular:
            table.notes.append(line)
            if sum(counts[label.split()[-1], 0] > often for label, _ in values) > 1:
                table.warnings.append(f"{table.at(line)}: lines like {line} are left out.")
        elif records and not regular.keys() & records[-1].keys():
            records[-1].update(regular)
        else:
            records.append(regular)
            table.lines.append(line)
    # The fullest record gives the order, since the first may be cut short.
    keys = list(dict.fromkeys(key for record in sorted(records, key=len, reverse=True) for key in record))
    if not 1 < len(keys) <= _MOST_LABELS:
        raise InputError(f"{table.source}: a log needs 2 to {_MOST_LABELS} labels that return in every record.")
    (first, _), (second, _) = keys[:2]
    # A log that starts within a record has the lowest of its numbered labels on a later line.
    kin = [label for label, _ in keys if re.sub(r"\d+", "", label) == re.sub(r"\d+", "", first)]
    pair = [first, second] if first[:-1] == second[:-1] else [first]
    lowest = min(kin if len(kin) > 2 else pair, key=lambda label: (len(label), label))
    if lowest != first and not re.search(rf"{re.escape(lowest)}(?!\d)", table.lines[0].text):
        raise InputError(f"{table.at()}: the log starts with {first}, so its lines may pair up wrongly. Remove that.")
    for end in (0, -1):
        if len(records) > 3 and len(records[end]) < len(records[len(records) // 2]):
            leave_out(table, table.lines.pop(end), "is cut short")
            del records[end]
    for key in keys:
        cells, units = zip(*(record.get(key, ("", "")) for record in records), strict=True)
        table.arrays.append(Array.of_cells(key[:1], cells, Counter(units).most_common(1)[0][0]))
