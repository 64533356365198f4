"""An optimum as its robot plays it: with times in seconds, perhaps at a servo's sample rate, and with its figures."""

import warnings
from dataclasses import replace

from purcell_fast.design.optima import Optimum, measured
from purcell_fast.design.problem import Problem
from purcell_fast.errors import named
from purcell_fast.gaits.gait import data_of
from purcell_fast.swimmers.robot import Robot, with_pace
from purcell_fast.swimmers.robot_inputs import SAME_FREQUENCY
from purcell_fast.swimmers.rows import compute_points
from purcell_fast.swimmers.traces.limits import NAMES, share_field
from purcell_fast.swimmers.traces.sample_rate import sampled
from purcell_fast.swimmers.traces.servo import timed
from purcell_fast.swimmers.traces.totals import circling
from purcell_fast.swimmers.traces.tracing import trace_of

# The share of the objective that a sample rate may cost without a warning.
_BEARABLE_LOSS = 0.2
# Few rows may keep well within all limits.
_NEARLY_MET = 0.9
# The stack level of a warning.
_CALLER = 6


def _at_sample_rate(
    problem: Problem, robot: Robot, optimum: Optimum, sample_rate: float
) -> tuple[Optimum, Robot, dict[str, float]]:
    """Return the sampled optimum, the robot at the frequency that whole rows give, and the figures of the sampling."""
    stroke = replace(optimum.stroke, gait=sampled(optimum.stroke, robot, sample_rate, problem.objective == "speed"))
    value, rows = measured(problem, stroke)[0], len(data_of(stroke.gait)["times"]) - 1
    cause = f"At {named('sample_rate', f'{sample_rate:g}')} a cycle has {rows} rows"
    if (loss := 1 - value / optimum.value) > _BEARABLE_LOSS:
        effect = f"which costs {loss:.0%} of the {problem.objective}. The gait was found for smooth motion"
        warnings.warn(f"{cause}, {effect}, and another may suit so few rows better.", stacklevel=_CALLER)
    if robot.frequency:
        if abs(sample_rate / rows / robot.frequency - 1) > SAME_FREQUENCY:
            effect = f"it runs at {sample_rate / rows:.4g} Hz, and not {robot.frequency:.4g}"
            warnings.warn(f"{cause}, so {effect}.", stacklevel=_CALLER)
        robot = with_pace(robot, frequency=sample_rate / rows)
    return optimum._replace(stroke=stroke, value=value), robot, {"sample_rate_Hz": sample_rate, "sampling_loss": loss}


def played(problem: Problem, robot: Robot, optimum: Optimum) -> tuple[Optimum, dict[str, float]]:
    sampling: dict[str, float] = {}
    if problem.sample_rate:
        optimum, robot, sampling = _at_sample_rate(problem, robot, optimum, problem.sample_rate)
    elif problem.objective == "speed":
        optimum = optimum._replace(stroke=replace(optimum.stroke, gait=timed(optimum.stroke, robot)))
    table, si = trace_of(optimum.stroke, "gait", robot)
    si |= sampling
    # The families of the other objectives cannot turn.
    if problem.objective == "rotation":
        si |= circling(table, compute_points(optimum.stroke.with_steps(table.attrs["steps"]), {}), robot)
    if problem.objective != "speed":
        return optimum, si
    if (lag := data_of(optimum.stroke.gait)["times"][-1] * si["frequency_Hz"] - 1) > SAME_FREQUENCY:
        cause = "Its rows are too few to follow the limits closely"
        warnings.warn(f"The gait's own times are {lag:.1%} slower than these figures. {cause}.", stacklevel=_CALLER - 1)
    met = tuple(name for name in NAMES if si.get(share_field(name)) and si.get("limit_use", 1) > _NEARLY_MET)
    return optimum._replace(value=si["speed_m_s"], on_limit=optimum.on_limit + met), si
