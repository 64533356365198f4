"""Turn the end of a climb into a result: keep the limits between the samples too, and measure it as users will."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from purcell_fast.design.ascent import Place, climb, mended, rounder, smaller
from purcell_fast.design.families import polygon_family
from purcell_fast.design.problem import SHARPEST, WIDEST_ANGLE, Problem
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.swimmers.bearing import ahead
from purcell_fast.swimmers.objectives import distance
from purcell_fast.swimmers.rows import block_of, compute_points
from purcell_fast.swimmers.totals import peak_angle
from purcell_fast.swimmers.tracing import trace_of

_DENSE_POINTS = 4096
_ROOM = 2e-4
# A stroke sits on a limit if it has less room than this.
_TOUCHING = 1e-3
# The patience and sharpness of each climb among smooth gaits, for an objective without kinks and for one with them.
_SMOOTH = ((1e-10, SHARPEST),)
_KINKED_SMOOTH = ((1e-3, 16), (1e-4, 256))
# The same among polygons, after the edges on the arc. Few edges find the corners, and more bend the rest.
_STAGES = ((8, 1e-5, SHARPEST), (16, 1e-5, SHARPEST))
_KINKED_STAGES = ((4, 1e-3, 16), (8, 1e-3, 128), (16, 3e-4, 1024))


class Summit(NamedTuple):
    place: Place
    stroke: Stroke
    value: float
    sign: int  # of the direction
    on_limit: tuple[str, ...]
    starts: int = 1


def _stroke(problem: Problem, place: Place) -> Stroke:
    return Stroke(place.family.gait(place.parameters), {**problem.values, "eta": place.eta})


def _nearly_collides(problem: Problem, stroke: Stroke) -> bool:
    """A servo's straight moves cut across a smooth path, so the path needs a little room."""
    block = block_of(problem.fluid, stroke.at(eps=1 + _ROOM).values)
    problem.fluid.collisions(stroke.gait, block)
    return bool(block["collides"][0])


def _sound(problem: Problem, place: Place) -> Place:
    """The climb saw only samples."""
    symmetry = place.family.symmetry
    t = place.family.knots if place.family.edges else symmetry.arc(_DENSE_POINTS)
    place = mended(place, rounder(place), lambda place: bool(symmetry.slack(t, place.path(t), margin=0).min() > 0))
    excess = peak_angle(_stroke(problem, place)) / (problem.max_angle * (1 - 1e-14))
    place = place._replace(parameters=place.parameters / max(excess, 1))
    return mended(place, smaller, lambda place: not _nearly_collides(problem, _stroke(problem, place)))


def _limits_met(problem: Problem, place: Place) -> tuple[str, ...]:
    family, (low, high) = place.family, problem.eta_limits
    room = {name: float(values.min()) for name, values in problem.room(family, place.point[None]).items()}
    met = {
        "max_angle" if problem.max_angle < WIDEST_ANGLE else "folded_joint": room["angle"] < _TOUCHING,
        "collision": room.get("collision", 1) < _TOUCHING,
        "single_loop": family.symmetry.is_pinched(place.path(family.knots) / problem.size),
        "eta": low < high and min(place.eta - low, high - place.eta) < 1e-6,
    }
    return tuple(name for name, is_met in met.items() if is_met)


def confirmed(problem: Problem, place: Place) -> Summit:
    on_limit, place = _limits_met(problem, place), _sound(problem, place)
    stroke = _stroke(problem, place)
    column = compute_points(stroke.with_steps(problem.fluid.smooth_steps(stroke, 8)), {})
    if problem.objective == "rotation":
        return Summit(place, stroke, abs(float(column["rotation"][0])), int(np.sign(column["rotation"][0])), on_limit)
    if problem.objective == "speed":
        value = trace_of(stroke, "gait", problem.robot).si["speed_m_s"]
    else:
        value = float((column["efficiency"] if problem.objective == "efficiency" else distance(column))[0])
    return Summit(place, stroke, value, -1 if ahead(stroke, column)[0] < 0 else 1, on_limit)


def best_of(*summits: Summit) -> Summit:
    """Of those that are equal within the climbs' accuracy, the first."""
    most = max(summit.value for summit in summits)
    return next(summit for summit in summits if summit.value >= most * (1 - 1e-9))


def _ignore(place: Place) -> None:
    pass


def cornered(problem: Problem, place: Place, report: Callable[[Place], object] = _ignore) -> Summit:
    """The best polygon near a place."""
    symmetry = place.family.symmetry
    for edges, patience, sharpness in _KINKED_STAGES if problem.has_kinks else _STAGES:
        place = climb(problem, place.within(polygon_family(symmetry, edges // symmetry.quarters)), patience, sharpness)
        report(place)
    return confirmed(problem, place)


def polishing_climbs(problem: Problem) -> int:
    """The most that `polished` reports."""
    return len(_KINKED_SMOOTH + _KINKED_STAGES if problem.has_kinks else _SMOOTH + _STAGES)


def polished(problem: Problem, place: Place, report: Callable[[Place], object] = _ignore) -> Summit:
    """Climb from a Fourier gait. Where a limit may make corners best, go on among polygons."""
    for patience, sharpness in _KINKED_SMOOTH if problem.has_kinks else _SMOOTH:
        place = climb(problem, place, patience, sharpness)
        report(place)
    smooth = confirmed(problem, place)
    if not problem.has_kinks and set(smooth.on_limit) <= {"eta"}:
        return smooth
    return best_of(smooth, cornered(problem, smooth.place, report))
