"""Find the best gait."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np

from purcell_fast.design.lengths import lengths_for
from purcell_fast.design.one_thread import one_thread
from purcell_fast.design.optima import Optimum
from purcell_fast.design.playing import played
from purcell_fast.design.problem import WIDEST_ANGLE, Problem
from purcell_fast.design.searches import Search
from purcell_fast.design.starts import checked_waves, given_start
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.gait import Gait, GaitLike, is_wave
from purcell_fast.gaits.lookup import as_gait
from purcell_fast.gaits.reversal import backward
from purcell_fast.inputs.axes import Quantity
from purcell_fast.inputs.bodies import Given
from purcell_fast.inputs.units import FREQUENCY, in_si
from purcell_fast.inputs.values import AxisLike, ValueLike, as_choice, as_count, as_value
from purcell_fast.swimmers.body import inner_share
from purcell_fast.swimmers.objectives import warn_of_circles
from purcell_fast.swimmers.robot import Robot, any_limit, as_robot, check_has_pace
from purcell_fast.swimmers.robot_inputs import in_model_units
from purcell_fast.swimmers.traces.totals import warn_of_inertia

Goal = Literal["displacement", "efficiency", "rotation", "speed"]
Reach = Literal["local", "global"]
Heading = Literal["forward", "reverse", "any"]
MAX_HARMONICS = 31
# The Fourier coefficients of all joints. A gradient's memory grows with the square of their number.
_MOST_COEFFICIENTS = 1600

_MAX_ANGLE = Quantity("max_angle", 1e-3, np.pi, "must lie in [0.001, π] radians", is_angle=True)
_SIGNS = {"forward": 1, "reverse": -1, "any": None}


@dataclass(frozen=True)
class GaitOptimum:
    """The stroke is `gait` at eps = 1. A gain of 0.02 is 2% over the best such stroke within the same limits.

    A gain is NaN where there is no such rival: the square and the circle move two joints, and nothing plain turns.
    """

    gait: Gait
    eta: float
    value: float
    converged: bool
    objective: str
    direction: str  # "forward" or "reverse"; for rotation, "left" (anticlockwise) or "right"
    gain_over_square: float
    gain_over_circle: float
    on_limit: tuple[str, ...] = ()
    symmetry: str = ""
    starts: int = 1  # how many climbs ended here
    si: Mapping[str, float] = field(default_factory=dict, hash=False)  # a robot's speed, frequency, peaks and so on
    others: tuple["GaitOptimum", ...] = field(default=(), repr=False)  # a global search's lesser optima, best first
    gain_over_wave: float = math.nan
    link_lengths: tuple[float, ...] = ()  # each link's share of the length, from back to front


def _problem(objective: str, given: Given, robot: Robot | None) -> Problem:
    objective = as_choice("objective", objective, get_args(Goal))
    robot, sizes = as_robot(robot), f"{named('length')}, {named('radius')}, {named('viscosity')}"
    if objective == "speed" and not (robot and robot.limits):
        body = "" if robot else f", and describe the robot: {sizes}"
        instead = f" in place of {named('frequency')}" if robot and robot.frequency else ""
        raise InputError(
            f"{named('objective', 'speed')} has no answer without a limit on power, torque or rate: any gait swims "
            f"twice as fast at twice the pace. Give {any_limit()}{instead}{body}."
        )
    max_angle, rate = given["max_angle"], given["sample_rate"]
    if robot:
        check_has_pace(robot)
    elif rate is not None:
        cause = f"rows a second need a pace. Describe the robot: {sizes}, and {named('frequency')} or its limits"
        raise InputError(f"{named('sample_rate')}: {cause}.")
    lengths = lengths_for(in_model_units(given, robot))
    if abs((ratio := lengths.values.get("drag_ratio", 2)) - 1) < 1e-6 or not 1e-6 <= ratio <= 1e6:
        cause = "give one from 1e-6 to 1e6, but not 1, at which nothing swims."
        raise InputError(f"{named('drag_ratio')} {given['drag_ratio']}: {cause}")
    widest = WIDEST_ANGLE if max_angle is None else min(as_value(_MAX_ANGLE, max_angle), WIDEST_ANGLE)
    return Problem(objective, lengths, widest, robot, None if rate is None else in_si("sample_rate", rate, FREQUENCY))


def _check_many_links(problem: Problem, harmonics: int, everywhere: bool) -> None:
    """Only in the plane of two joint angles can a single loop be told from one that goes round twice."""
    body = f"is for three links, and not for {problem.joints + 1}"
    if problem.objective in ("displacement", "rotation"):
        raise InputError(
            f"{named('objective', problem.objective)} {body}: a gait that loops twice in a cycle doubles it, and with "
            "more than two joints no rule tells one loop from two. Choose efficiency or speed, which gain nothing so."
        )
    if everywhere:
        raise InputError(
            f"{named('search', 'global')} {body}: its starts are loops in the plane of two joint angles. "
            f"To look for other optima, try some values of {named('waves')}, or give a {named('start')}."
        )
    if harmonics > (most := _MOST_COEFFICIENTS // problem.joints // 2 * 2):
        cause = f"{problem.joints + 1} links would have too many unknowns"
        raise InputError(f"{named('harmonics')} {harmonics}: {cause}. Give at most {most}.")


def _gains(search: Search, optimum: Optimum) -> list[float]:
    """Neither the square nor the circle turns. Against a reverse stroke, their own reverse strokes compete too."""
    if search.problem.objective == "rotation" or search.problem.joints > 2:
        return [math.nan, math.nan]
    rivals = [[shape.best(sign) for sign in {shape.small_sign, optimum.sign}] for shape in search.shapes]
    return [optimum.value / max(rival.value for rival in each if rival) - 1 for each in rivals]


def _result(search: Search, optimum: Optimum, sense: int) -> GaitOptimum:
    problem, si = search.problem, dict[str, float]()
    if sense < 0:
        gait = optimum.stroke.gait
        optimum = optimum._replace(stroke=replace(optimum.stroke, gait=backward(gait, gait.name)))
    if problem.robot:
        optimum, si = played(problem, problem.robot, optimum)
    stroke = optimum.stroke
    names = ("left", "right") if problem.objective == "rotation" else ("forward", "reverse")
    (square, circle), eta = _gains(search, optimum), float(inner_share(stroke.values, stroke.settings))
    return GaitOptimum(
        *(stroke.gait, eta, optimum.value, optimum.candidate.converged, problem.objective),
        direction=names[sense * optimum.sign < 0],
        gain_over_square=square,
        gain_over_circle=circle,
        on_limit=optimum.on_limit,
        symmetry=optimum.candidate.family.symmetry.name,
        starts=optimum.starts,
        si=si,
        gain_over_wave=optimum.value / search.wave.value - 1 if search.has_wave else math.nan,
        link_lengths=tuple(optimum.lengths.tolist()),
    )


def optimize_gait(
    objective: Goal,
    eta: ValueLike | None = None,
    harmonics: int = 7,
    *,
    drag_ratio: ValueLike | None = None,
    max_angle: ValueLike | None = None,
    start: GaitLike | None = None,
    slenderness: ValueLike | None = None,
    search: Reach = "local",
    direction: Heading = "any",
    robot: Robot | None = None,
    progress: bool = False,
    links: ValueLike | None = None,
    skew: ValueLike | None = None,
    payload: ValueLike | None = None,
    link_lengths: AxisLike | None = None,
    waves: ValueLike | None = None,
    sample_rate: ValueLike | None = None,
) -> GaitOptimum:
    """Maximise "displacement", "efficiency", "rotation" or a robot's "speed", over loops whose links never collide.

    The body is given as in `sweep`, and `link_lengths` may also be "free", which optimises each of them. `eta` is free
    if none of `eta`, `links` and `link_lengths` is given.

    `harmonics` is the highest harmonic; where corners do better, the gait is a polygon. `max_angle` bounds every joint
    along the whole stroke. The "local" search climbs from the best circle, or from `start` as written, to the nearest
    maximum. The "global" one climbs from many seeded starts, and lists the lesser optima in the result's `others`; it
    proves nothing. `direction` is that in which a clockwise loop swims.

    More than three links have only "efficiency" and "speed", and the local search. That climbs from the best wave,
    which is sought near `waves` if that is given. The gait is then run so that it swims in `direction`.

    "speed" is in m/s, and needs a `robot` with limits. Its gait has times in seconds. With a `sample_rate`, the gait
    of any objective has so many rows a second and keeps the limits between them, and all figures are those of the rows.
    """
    body = {"eta": eta, "links": links, "skew": skew, "payload": payload, "link_lengths": link_lengths}
    given = {"drag_ratio": drag_ratio, "slenderness": slenderness, "max_angle": max_angle, "sample_rate": sample_rate}
    problem = _problem(objective, body | given, robot)
    harmonics = as_count("harmonics", harmonics, 1, MAX_HARMONICS)
    everywhere = as_choice("search", search, get_args(Reach)) == "global"
    sign = _SIGNS[as_choice("direction", direction, get_args(Heading))]
    if sign and problem.objective == "rotation":
        cause = "a turning swimmer goes round in circles. Leave it out; run backward, a gait turns the other way."
        raise InputError(f"{named('direction', direction)} does not apply to rotation: {cause}")
    if is_long := problem.joints > 2:
        _check_many_links(problem, harmonics, everywhere)
    gait = None if start is None else as_gait(start, links=problem.joints + 1)
    has_wave = is_long or waves is not None or (gait is not None and is_wave(gait))
    if has_wave and problem.objective == "rotation":
        option = named("start", "wave") if waves is None else named("waves")
        raise InputError(f"{option} does not apply to rotation: a wave does not turn the swimmer. Leave it out.")
    first, sense = (None, 1) if gait is None or is_wave(gait) else given_start(problem, gait, harmonics)
    sense = 1 if everywhere or sign else sense
    # More than two joints have no clockwise, so the direction only says which way to run the gait.
    wanted, sign = (sign, None) if is_long else (None, sign)
    chosen = Search(problem, harmonics, sign, progress, checked_waves(problem, waves), has_wave)
    with one_thread():
        found = chosen.everywhere(first) if everywhere else chosen.nearby(first)
        optima = [_result(chosen, optimum, wanted * optimum.sign if wanted else sense) for optimum in found]
    if not optima:
        tried = "" if everywhere else f"Try {named('search', 'global')}, or leave it out. "
        raise InputError(
            f"{named('direction', direction)}: no clockwise loop within these limits was found to swim that way. "
            f"{tried}Any gait swims the other way when it is run backward."
        )
    best, *others = optima
    if "turn_radius" in best.si:
        warn_of_circles(best.gait.name, best.value)
    warn_of_inertia(best.si.get("reynolds", 0))
    return replace(best, others=tuple(others))
