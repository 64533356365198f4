"""Logs of a serial monitor: a time stamp before each line, and labels before the values."""

import re
import warnings
from collections import Counter
from typing import NamedTuple

from purcell_fast.errors import InputError
from purcell_fast.gaits.files import headers
from purcell_fast.gaits.files.cells import CLOCK, LOOKAHEAD, Line, fault, lines_of
from purcell_fast.gaits.files.choosing import Wanted, check_could_be_angles, listed, named_pair, pick_them, wanted_pair
from purcell_fast.gaits.files.layouts import warn_of_order
from purcell_fast.gaits.files.tables import Table

_LONGEST_LINE = 2000
_MOST_LABELS = 100
_TICKS = r"\d+(?:\.\d+)?"
_TIME = rf"{CLOCK}|\d\d:\d\d\.\d+|{_TICKS}"
# As the Arduino IDE and PlatformIO write it, as terminals and kernels do, and as the ESP32's logger does.
_STAMPS = (
    re.compile(rf"\s*(?P<time>{_TIME}) ?(?:m?s )?(?:-?>|→|: )\s*"),
    re.compile(rf"\s*[\[(]\s*(?P<time>{_TIME}) ?(?:m?s)?\s*[\])]:?(?![,;])\s*"),
    re.compile(r"[IWEDV] \((?P<time>\d+)\) [\w.-]+: "),
    re.compile(rf"\s*(?P<time>{CLOCK})(?: - +| +(?=[-+.\d]+(?:[,;] ?[-+.\d]+)+\s*$))"),
)
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_LEVEL = re.compile(r"^[\[<]?(?:INFO|DEBUG|DATA|LOG)\b[\]>:]?\s*")
_LEADING_TIME = re.compile(rf"\s*(?P<time>{_TIME})(?: ?m?s\b)?(?![\d.])")

_NAME = r"[^\W\d]\w{0,30}"
_UNIT = rf"{headers.RATE_UNITS}|{headers.DEGREES}|{headers.RADIANS}|{headers.STRANGE_UNITS}|[mμu]?s|m?v|ma|n.?m|rpm|%"
_VALUE = (
    rf"\"?(?P<value>{CLOCK}|"
    r"[-+−]?(?:(?:\d+(?:\.\d*|(?(numbered),\d+|\.))?|\.\d+)(?:e[-+]?\d+)?|(?:nan|inf|ovf|null)\b))"
    rf"(?: ?(?P<unit>(?:{_UNIT})(?![\w/])(?! ?[:=])|[^\W\d][\w/^]{{0,12}}(?= ?(?:[,;|]|$))))?"
)
_BRACKETS = r"(?: ?[(\[][^()\[\]]{1,12}[)\]])?"
_LABELLED = (
    re.compile(
        rf"(?<![^\W\d])(?P<label>{_NAME}(?:[ .]{_NAME}| \d\b){{0,3}}(?P<numbered>(?<=\d))?{_BRACKETS})"
        rf"\"?\s{{0,9}}[:=]\s{{0,20}}{_VALUE}",
        re.IGNORECASE,
    ),
    re.compile(rf"(?<![\w.])(?P<label>{_NAME}(?P<numbered>(?<=\d))?)\s{{1,9}}{_VALUE}", re.IGNORECASE),
)
_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d*)?(?:[eE][-+]?\d+)?")
_WRAPPED = re.compile(r"[(\[<]{1,2}([-+\d\s.,;eE]+)[)\]>]{1,2},?")
_TAG = re.compile(rf"\s*({_NAME}(?: {_NAME})?{_BRACKETS}) ?[:=]\s*[(\[]?(?=[-+.\d])(.*?)[)\]]?")


class _Reading(NamedTuple):
    label: str
    repeat: int  # how often the label stood before it in its line
    value: str
    unit: str


# The readings of one moment by their label and repeat, and the line on which they begin.
_Record = tuple[Line, dict[tuple[str, int], _Reading]]


def without_stamps(lines: list[Line]) -> list[Line]:
    """Move each line's time stamp out of its text."""
    head = [_COLOUR.sub("", line.text) for line in lines[:LOOKAHEAD] if not line.is_comment]
    counts = [sum(bool(pattern.match(text)) for text in head) for pattern in _STAMPS]
    if max(counts) < 3:
        return lines
    pattern, stripped = _STAMPS[counts.index(max(counts))], []
    for line in lines:
        text = _COLOUR.sub("", line.text)
        if line.is_comment or not (stamp := pattern.match(text)):
            stripped.append(line)
        else:
            rest = lines_of(_LEVEL.sub("", text[stamp.end() :]))
            stripped += [each._replace(number=line.number, stamp=stamp["time"]) for each in rest]
    return stripped


def without_brackets(lines: list[Line]) -> list[Line]:
    """Unwrap rows that were printed as (45, 45), [45, 45] or <45,45>."""
    matches = [_WRAPPED.fullmatch(line.text[:_LONGEST_LINE].strip()) for line in lines]
    if sum(map(bool, matches)) < 3:
        return lines
    return [line._replace(text=match[1]) if match else line for line, match in zip(lines, matches, strict=True)]


def without_tag(source: str, lines: list[Line]) -> list[Line]:
    """Turn lines such as `Angles (deg): 45, 45` into bare rows, below their label as a comment."""
    matches = [None if line.is_comment else _TAG.fullmatch(line.text[:_LONGEST_LINE].rstrip()) for line in lines]
    tags = Counter(match[1] for match in matches if match and len(_NUMBER.findall(match[2], 0, 200)) > 1)
    repeated = [tag for tag, count in tags.most_common(2) if count > 2]
    if not repeated or tags[repeated[0]] <= sum(bool(re.match(r"\s*[-+.]?\d", line.text)) for line in lines):
        return lines
    if len(repeated) > 1:
        raise InputError(f"{source}: it mixes lines of {listed(repeated)}. Keep only those that hold the angles.")
    # A broken line with this label stays, to be reported.
    rows = [
        line._replace(text=match[2])
        if match and match[1] == repeated[0]
        else line._replace(is_comment=line.is_comment or not re.match(rf"\s*{re.escape(repeated[0])} ?[:=]", line.text))
        for line, match in zip(lines, matches, strict=True)
    ]
    first = next(row for row in rows if not row.is_comment)
    check_could_be_angles(repeated, f"{source}, line {first.number}")
    return [Line(max(first.number - 1, 0), repeated[0], True), *rows]


def _readings(line: Line, pattern: re.Pattern[str]) -> tuple[Line, str, list[_Reading], int]:
    """Return the line with any leading time as its stamp, the words before its readings, those, and stray numbers."""
    text = _LEVEL.sub("", line.text[:_LONGEST_LINE])
    if not line.stamp and (time := _LEADING_TIME.match(text)):
        line, text = line._replace(stamp=time["time"]), _LEVEL.sub("", text[time.end() :].lstrip())
    seen: Counter[str] = Counter()
    readings, matches = [], list(pattern.finditer(text))
    for match in matches:
        readings.append(_Reading(match["label"], seen[match["label"]], match["value"], match["unit"] or ""))
        seen[match["label"]] += 1
    tag = " ".join(re.findall(_NAME, text[: matches[0].start()])) if matches else ""
    return line, tag, readings, len(_NUMBER.findall(pattern.sub(" ", text)))


def _labels_pattern(lines: list[Line]) -> re.Pattern[str] | None:
    """The form of the labels, if the file's numbers have them, rather than standing in a table."""
    head = [line for line in lines if not line.is_comment][:LOOKAHEAD]
    for pattern in _LABELLED:
        parsed = [_readings(line, pattern) for line in head]
        clean = [readings for _, _, readings, strays in parsed if not strays]
        counts = Counter(each.label for readings in clean for each in readings if not each.repeat)
        rows = sum(strays + (new.stamp != old.stamp) > 1 for old, (new, _, _, strays) in zip(head, parsed, strict=True))
        twice = sum(any(each.repeat for each in readings) for readings in clean)
        if max(twice, [0, 0, *sorted(counts.values())][-2]) > max(2, rows):
            return pattern
    return None


def _records(source: str, lines: list[Line], pattern: re.Pattern[str]) -> tuple[list[_Record], list[Line]]:
    """Gather the readings of each moment, which may stand on several lines. The other lines are notes."""
    parsed = [_readings(line, pattern) for line in lines if not line.is_comment]
    # Lines such as "cmd: a=1 b=2" and "meas: a=1 b=2" hold different things under the same labels.
    tags = Counter(tag for _, tag, readings, _ in parsed if len(readings) > 1).most_common(2)
    if len(tags) > 1:
        usual = tags[0][0] if tags[0][1] >= 2 * tags[1][1] else ""
        for _, tag, readings, _ in parsed:
            if tag and tag != usual:
                readings[:] = [each._replace(label=f"{tag} {each.label}") for each in readings]
    counts = Counter(each[:2] for _, _, readings, _ in parsed for each in readings)
    often = max(counts.values(), default=0) / 2
    records: list[_Record] = []
    notes = [line for line in lines if line.is_comment]
    for line, _, readings, strays in parsed:
        regular = {each[:2]: each for each in readings if counts[each[:2]] > often}
        if regular and strays:
            raise fault(source, line, f"{line.text.strip()!r:.60} holds a number with no label. Give each its own.")
        if not regular:
            notes.append(line)
        elif records and not regular.keys() & records[-1][1].keys():
            records[-1][1].update(regular)
        else:
            records.append((line, regular))
    return records, notes


def _choose(table: Table, wanted: Wanted) -> tuple[int, int]:
    if wanted:
        return wanted_pair(wanted, table.names, table.at_header)
    if pair := named_pair(table.columns, table.names, table.at_header):
        return pair
    rest = [place for place, column in enumerate(table.columns) if column.kind != "time"]
    names = [table.names[place] for place in rest]
    if len(rest) != 2 or [table.columns[place].joint for place in rest] == [2, 1]:
        raise InputError(f"{table.at_header}: cannot tell the angles among {listed(table.names)}. {pick_them()}")
    check_could_be_angles(names, table.at_header)
    warn_of_order(table.at_header, repr(listed(names)))
    return rest[0], rest[1]


def labelled_table(source: str, lines: list[Line], wanted: Wanted) -> Table | None:
    """Read lines such as `Angle1: 45 Angle2: 30`, if that is what the file holds."""
    if not (pattern := _labels_pattern(lines)):
        return None
    records, notes = _records(source, lines, pattern)
    # The fullest record gives the order, since the first may be cut short.
    fullest = max((found for _, found in records), key=len)
    keys = list({**fullest, **{k: 0 for _, found in records for k in found}})
    if len(keys) > _MOST_LABELS:
        raise InputError(f"{source}: more than {_MOST_LABELS} labels. Log the two angles, and perhaps the time.")
    rows = [(line, [found[key].value if key in found else "" for key in keys]) for line, found in records]
    table = Table(source, notes, rows, names=[label for label, _ in keys])
    units = [Counter(found[key].unit for _, found in records if key in found).most_common(1)[0][0] for key in keys]
    table.columns = list(map(headers.with_unit, map(headers.column_of, table.names), units))
    table.pair = first, second = _choose(table, wanted)
    if first > second and not wanted and keys[first][0] not in rows[0][0].text:
        cause = f"the log starts with {table.names[second]}, so its lines may pair up wrongly"
        raise fault(source, rows[0][0], f"{cause}. Remove the lines before the first {table.names[first]}.")
    labels = [re.compile(rf"\b{re.escape(table.names[place].split()[-1])}\W{{1,3}}\d") for place in table.pair]
    for note in [note for note in notes if not note.is_comment and all(each.search(note.text) for each in labels)][:1]:
        warnings.warn(f"{source}, line {note.number}: lines like {note.text.strip()!r:.40} are left out.", stacklevel=2)
    for end in (0, -1):
        line, cells = table.rows[end]
        if len(table.rows) > 3 and not all(cells[place] for place in table.pair):
            warnings.warn(f"{source}, line {line.number}: this point is cut short, and is left out.", stacklevel=2)
            del table.rows[end]
    return table
