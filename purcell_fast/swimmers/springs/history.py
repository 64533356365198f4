"""A sprung stroke's cycle through time."""

import numpy as np
import pandas as pd

from purcell_fast.arrays import Floats
from purcell_fast.kernels.resistance import joint_pair
from purcell_fast.kernels.springs.layout import FIRST_MOVE, PATH_ENERGY, PATH_ROWS
from purcell_fast.swimmers.springs.problem import Problem
from purcell_fast.swimmers.springs.solving import Solved

_OPPOSED = ("phi1", "phi2", "phi1_rate", "phi2_rate", "theta", "torque1", "torque2", "command1", "command2")


def _mesh_part(problem: Problem, solved: Solved) -> pd.DataFrame:
    """A row for the end of each step, and one for the start of each leg, where rates may jump."""
    timetable, method, values = problem.timetable, solved.method, problem.values
    steps = solved.plan.steps(timetable).split(2)
    opens = np.diff(steps.leg, prepend=-1) > 0
    step = np.repeat(np.arange(len(opens)), 1 + opens)
    at_end = np.diff(step, append=len(opens)) > 0
    leg, share, durations = steps.leg[step], steps.start[step] + at_end * steps.width[step], np.diff(timetable.times)

    def of_joints(modes: Floats) -> Floats:
        return np.array(joint_pair(modes[0], modes[1], values["eps"], values["aspect"]))

    commands, rates = map(of_joints, timetable.motion(leg, share))
    cycle, path = solved.scratch.cycle[0, :, 0], solved.scratch.path[0, :, 0].reshape(-1, PATH_ROWS)
    states = np.vstack([[*cycle[:FIRST_MOVE], 0, 0, 0], path[:, :PATH_ENERGY]])[step + at_end].T
    # The slope of each step's cubic, at its start or its end.
    weights = np.where(at_end[:, None], [1, 2, 3] @ method.cubic, method.cubic[0])
    moves = np.einsum("ns,nsj->jn", weights, cycle[FIRST_MOVE:].reshape(len(opens), -1, 2)[step])
    angles, sprung = commands.copy(), list(problem.sprung)
    angles[sprung], rates[sprung] = states[sprung], moves[sprung] / (steps.width[step] * durations[leg])

    torques = np.einsum("nij,jn->in", problem.fluid.metric(values, angles[0], angles[1]), rates)
    columns = {"time": timetable.times[leg] + share * durations[leg], "phi1": angles[0], "phi2": angles[1]}
    columns |= {"phi1_rate": rates[0], "phi2_rate": rates[1], "x": states[2], "y": states[3], "theta": states[4]}
    columns |= {"torque1": torques[0], "torque2": torques[1], "power": (torques * rates).sum(axis=0)}
    return pd.DataFrame(columns | {"command1": commands[0], "command2": commands[1]})


def history(problem: Problem, solved: Solved) -> pd.DataFrame:
    """Beside a trace's usual columns, `command1` and `command2` hold eps · s(t): an angle, or a torque."""
    first = _mesh_part(problem, solved)
    if not problem.timetable.is_mirrored:
        return first
    # The second half is the first, mirrored in the middle link.
    end = first.iloc[-1]
    place = end["x"] + 1j * end["y"] + np.exp(1j * end["theta"]) * (first["x"] - 1j * first["y"]).to_numpy()
    second = first.assign(**{name: -first[name] for name in _OPPOSED})
    second = second.assign(time=first["time"] + 0.5, x=place.real, y=place.imag, theta=second["theta"] + end["theta"])
    return pd.concat([first, second.iloc[1 if problem.timetable.curve.harmonic else 0 :]], ignore_index=True)
