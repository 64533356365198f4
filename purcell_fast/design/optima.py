"""Turn the end of a climb into a result: keep the limits between the samples too, and measure it as users will."""

from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Advance, Floats
from purcell_fast.design.ascent import Candidate, climb, repaired, rounder, smaller
from purcell_fast.design.families import polygon_family
from purcell_fast.design.problem import HIGHEST_NORM_ORDER, WIDEST_ANGLE, Problem
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.direction import ahead
from purcell_fast.swimmers.drives import model_for
from purcell_fast.swimmers.objectives import distance
from purcell_fast.swimmers.rows import block_of, compute_points
from purcell_fast.swimmers.traces.totals import peak_angle
from purcell_fast.swimmers.traces.tracing import trace_of

_DENSE_POINTS = 4096
_ROOM = 2e-4
# A stroke sits on a limit if it has less room than this.
_TOUCHING = 1e-3
# The tolerance and the norm's order in each climb among smooth gaits, for an objective without kinks, and with them.
_SMOOTH = ((1e-10, HIGHEST_NORM_ORDER),)
_KINKED_SMOOTH = ((1e-3, 16), (1e-4, 256))
# The same among polygons, after the edges on the arc. Few edges find the corners, and more bend the rest.
_STAGES = ((8, 1e-5, HIGHEST_NORM_ORDER), (16, 1e-5, HIGHEST_NORM_ORDER))
_KINKED_STAGES = ((4, 1e-3, 16), (8, 1e-3, 128), (16, 3e-4, 1024))
# A stage is left out if its edges times the joints are more than this. SLSQP's work grows with the cube of that.
_MOST_CORNER_ANGLES = 160


class Optimum(NamedTuple):
    candidate: Candidate
    stroke: Stroke
    value: float
    sign: int  # of the direction
    on_limit: tuple[str, ...]
    starts: int = 1

    @property
    def lengths(self) -> Floats:
        return Body.of(self.stroke.values, self.stroke.settings).lengths


def _stroke(problem: Problem, candidate: Candidate) -> Stroke:
    return Stroke(candidate.family.gait(candidate.parameters), *problem.lengths.inputs(candidate.proportions))


def _nearly_collides(stroke: Stroke) -> bool:
    """A servo's straight moves cut across a smooth path, so the path needs a little room."""
    model = model_for(stroke.values, stroke.settings)
    block = block_of(model, stroke.at(eps=1 + _ROOM).values)
    model.solver(stroke.values).collisions(stroke.gait, block)
    return bool(block["collides"][0])


def _feasible_between_samples(problem: Problem, candidate: Candidate) -> Candidate:
    """The climb saw only samples."""
    symmetry = candidate.family.symmetry
    t = candidate.family.knots if candidate.family.edges else symmetry.arc(_DENSE_POINTS)
    if problem.joints == 2:
        candidate = repaired(
            candidate,
            rounder(candidate),
            lambda candidate: bool(symmetry.loop_constraints(t, candidate.path(t), margin=0).min() > 0),
        )
    excess = peak_angle(_stroke(problem, candidate)) / (problem.max_angle * (1 - 1e-14))
    candidate = candidate._replace(parameters=candidate.parameters / max(excess, 1))
    return repaired(candidate, smaller, lambda candidate: not _nearly_collides(_stroke(problem, candidate)))


def _limits_met(problem: Problem, candidate: Candidate) -> tuple[str, ...]:
    family = candidate.family
    rooms = problem.constraints(family, candidate.point[None])
    constraints = {name: float(values.min()) for name, values in rooms.items()}
    met = {
        "max_angle" if problem.max_angle < WIDEST_ANGLE else "folded_joint": constraints["angle"] < _TOUCHING,
        "collision": constraints.get("collision", 1) < _TOUCHING,
        "single_loop": problem.joints == 2 and family.symmetry.is_pinched(candidate.path(family.knots) / problem.size),
        problem.lengths.name: problem.lengths.is_on_limit(candidate.proportions),
    }
    return tuple(name for name, is_met in met.items() if is_met)


def measured(problem: Problem, stroke: Stroke) -> tuple[float, int]:
    """The objective's value, and the sign of the direction."""
    steps = model_for(stroke.values, stroke.settings).solver(stroke.values).smooth_steps(stroke, 8)
    column = compute_points(stroke.with_steps(steps), {})
    if problem.objective == "rotation":
        turn = float(column["rotation"][0])
        return abs(turn), int(np.sign(turn))
    if problem.objective == "speed":
        value = trace_of(stroke, "gait", problem.robot).si["speed_m_s"]
    else:
        value = float((column["efficiency"] if problem.objective == "efficiency" else distance(column))[0])
    return value, -1 if ahead(stroke, column)[0] < 0 else 1


def confirmed(problem: Problem, candidate: Candidate) -> Optimum:
    on_limit, candidate = _limits_met(problem, candidate), _feasible_between_samples(problem, candidate)
    stroke = _stroke(problem, candidate)
    return Optimum(candidate, stroke, *measured(problem, stroke), on_limit)


def best_of(*optima: Optimum) -> Optimum:
    """Of those that are equal within the climbs' accuracy, the first."""
    most = max(optimum.value for optimum in optima)
    return next(optimum for optimum in optima if optimum.value >= most * (1 - 1e-9))


def _stages(problem: Problem) -> list[tuple[int, float, int]]:
    stages = _KINKED_STAGES if problem.has_kinks else _STAGES
    return [stage for stage in stages if stage[0] * problem.joints <= _MOST_CORNER_ANGLES]


def best_polygon(problem: Problem, candidate: Candidate, advance: Advance = lambda _: None) -> Optimum:
    """The best polygon near a candidate. `advance` counts the climbs."""
    symmetry = candidate.family.symmetry
    for edges, tolerance, norm_order in _stages(problem):
        start = candidate.within(polygon_family(symmetry, problem.joints, edges // symmetry.quarters))
        candidate = climb(problem, start, tolerance, norm_order, advance)
        advance(1)
    return confirmed(problem, candidate)


def polishing_climbs(problem: Problem) -> int:
    """The most that `polished` counts."""
    return len(_KINKED_SMOOTH if problem.has_kinks else _SMOOTH) + len(_stages(problem))


def polished(problem: Problem, candidate: Candidate, advance: Advance = lambda _: None) -> Optimum:
    """Climb from a Fourier gait. Where a limit may make corners best, go on among polygons."""
    for tolerance, norm_order in _KINKED_SMOOTH if problem.has_kinks else _SMOOTH:
        candidate = climb(problem, candidate, tolerance, norm_order, advance)
        advance(1)
    smooth = confirmed(problem, candidate)
    if not _stages(problem) or (not problem.has_kinks and set(smooth.on_limit) <= {problem.lengths.name}):
        return smooth
    return best_of(smooth, best_polygon(problem, smooth.candidate, advance))
