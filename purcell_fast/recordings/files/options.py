"""What the user says about a recording's file."""

import math
from collections.abc import Mapping

from purcell_fast.arrays import Bools, Floats
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.options import listed_texts
from purcell_fast.inputs.axes import Quantity
from purcell_fast.inputs.units import FREQUENCY, in_si
from purcell_fast.inputs.values import as_count, as_value
from purcell_fast.measures import SECONDS
from purcell_fast.quantities import magnitude
from purcell_fast.recordings.limits import FEWEST_POINTS, MOST_SAMPLES
from purcell_fast.recordings.tracks.track import Head

_LIKELIHOOD = Quantity("min_likelihood", 0, 1, "must lie in [0, 1]")


def _seconds(name: str, given: object, default: float) -> float:
    plain = magnitude(given.removesuffix("s") if isinstance(given, str) else given, SECONDS, named(name))
    return default if given is None else as_value(Quantity(name, -1e30, 1e30, "must be a finite time"), plain)


class Asked:
    def __init__(
        self,
        fps: object,
        track: object,
        head: Head | None,
        span: tuple[object, object],
        columns: object,
        links: object,
        of_angles: Mapping[str, object],
        of_points: Mapping[str, object],
    ) -> None:
        self.fps = None if fps is None else in_si("fps", fps, FREQUENCY)
        self.track, self.head = None if track is None else str(track).strip(), head
        self.begin, self.end = _seconds("begin", span[0], -math.inf), _seconds("end", span[1], math.inf)
        self.columns = listed_texts("columns", columns)
        self.links = None if links is None else int(as_value("links", links))
        self.of_angles, self.of_points = of_angles, of_points
        points, least = of_points["points"], of_points["min_likelihood"]
        self.points = None if points is None else as_count("points", points, FEWEST_POINTS, MOST_SAMPLES)
        self.min_likelihood = 0.5 if least is None else as_value(_LIKELIHOOD, least)

    def part_of(self, time: Floats) -> Bools:
        """The frames between `begin` and `end`. One without a time stays, to be counted as missing."""
        inside = (time >= self.begin) & (time <= self.end)
        if (known := time[time == time]).size and not inside.any():
            span = f"The recording runs from {known.min():.10g} to {known.max():.10g} s"
            raise InputError(f"No frame lies between {named('begin')} and {named('end')}. {span}.")
        return ~((time < self.begin) | (time > self.end))


def refuse_idle(options: Mapping[str, object], holds: str) -> None:
    for name in (name for name, value in options.items() if value is not None):
        raise InputError(f"{named(name)} has no meaning for {holds}. Leave it out.")
