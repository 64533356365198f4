"""Find the best gait."""

import warnings
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.design.ascent import WIDEST_ANGLE, Problem, Summit
from purcell_fast.design.families import fourier_family, multiples_of, nearest_fourier
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.gait import CIRCLE, SQUARE, Gait, GaitLike, as_gait, curve_of
from purcell_fast.inputs.axes import Quantity
from purcell_fast.inputs.stroke import Given, axes_in_use
from purcell_fast.inputs.values import ValueLike, as_choice, as_count, as_value

Goal = Literal["displacement", "efficiency"]
MAX_HARMONICS = 31

_MAX_ANGLE = Quantity("max_angle", 1e-3, np.pi, "must lie in [0.001, π] radians", is_angle=True)
_NOTABLE_CHANGE = 0.2
_LARGE_EPS = 2.9


@dataclass(frozen=True)
class GaitOptimum:
    """The stroke is `gait` at eps = 1. A gain of 0.02 is 2% over the best such stroke within the same limits."""

    gait: Gait
    eta: float
    value: float
    converged: bool
    objective: str
    direction: str
    gain_over_square: float
    gain_over_circle: float


def _problem(given: Given) -> Problem:
    eta, drag_ratio, max_angle = given["eta"], given["drag_ratio"], given["max_angle"]
    others = {name: value for name, value in axes_in_use({**given, "eps": 1}).items() if name != "eta"}
    problem = Problem(
        as_choice("objective", given["objective"], get_args(Goal)),
        None if eta is None else as_value("eta", eta),
        {name: as_value(name, value) for name, value in others.items()},
        WIDEST_ANGLE if max_angle is None else min(as_value(_MAX_ANGLE, max_angle), WIDEST_ANGLE),
    )
    if problem.eta is not None and not 1e-4 <= problem.eta <= 0.999:
        cause = "with a link all but missing, nothing swims. Give one from 1e-4 to 0.999."
        raise InputError(f"{named('eta')} {eta}: {cause}")
    if abs(problem.values["drag_ratio"] - 1) < 1e-6 or not 1e-6 <= problem.values["drag_ratio"] <= 1e6:
        cause = "give one from 1e-6 to 1e6, but not 1, at which nothing swims."
        raise InputError(f"{named('drag_ratio')} {drag_ratio}: {cause}")
    return problem


def _starting_parameters(start: Gait, harmonics: int) -> Floats:
    parameters, missed = nearest_fourier(start, harmonics)
    if min(np.abs(half).max() for half in parameters.reshape(2, -1)) < 1e-6 * curve_of(start).size:
        cause = "its symmetric part encloses no area. Start from a loop about (0, 0)."
        raise InputError(f"{named('start')} {start.name}: {cause}")
    if missed > _NOTABLE_CHANGE:
        warnings.warn(
            f"The search is over symmetric gaits, so it starts from the one nearest to {start.name}, which differs "
            f"from it by {missed:.0%}.",
            stacklevel=3,
        )
    return parameters


def optimize_gait(
    objective: Goal,
    eta: ValueLike | None = None,
    harmonics: int = 7,
    *,
    drag_ratio: ValueLike = 2,
    max_angle: ValueLike | None = None,
    start: GaitLike | None = None,
) -> GaitOptimum:
    """Maximise "displacement" or "efficiency" over symmetric Fourier gaits whose links never collide.

    `eta` is free unless given. `harmonics` is the highest harmonic. `max_angle` bounds both joints along the
    whole stroke. The search climbs from the best circle, or from `start` as written, to the nearest maximum.
    """
    problem = _problem(locals())
    harmonics = as_count("harmonics", harmonics, 1, MAX_HARMONICS)
    parameters = None if start is None else _starting_parameters(as_gait(start), harmonics)
    family = fourier_family(harmonics)
    square, circle = (problem.climb(multiples_of(shape), np.ones(1)) for shape in (SQUARE, CIRCLE))

    def climb_from(known: Summit) -> Summit:
        return problem.climb(family, nearest_fourier(known.gait, harmonics)[0], known.eta)

    best = climb_from(circle) if parameters is None else problem.climb(family, parameters)
    if start is None and max_angle is not None and best.value < square.value:
        # Under a tight bound the best stroke runs along it, and a few harmonics cannot turn its corners.
        best = max(best, climb_from(square), square, key=lambda summit: summit.value)
    if best.displacement * square.displacement < 0:
        # On the reverse branch, large squares and circles compete too.
        square, circle = (
            max(known, problem.climb(multiples_of(shape), np.array([_LARGE_EPS]), best.eta), key=lambda s: s.value)
            for known, shape in ((square, SQUARE), (circle, CIRCLE))
        )
    direction = "reverse" if best.displacement < 0 else "forward"
    gains = (best.value / known.value - 1 for known in (square, circle))
    return GaitOptimum(best.gait, best.eta, best.value, best.converged, problem.objective, direction, *gains)
