"""Vectorised NumPy, in tiles that stay in the cache."""

import numpy as np

from benchmarks.peers.scheme import PLOTTED_STEPS, STEP_COUNTS, Scheme, nodes_at
from benchmarks.problem import EPS, ETA, SQUARE, Answer, Contender, Problem, best_times


def _solve(problem: Problem, steps: int, tiles: int, polynomials: bool) -> Answer:
    answers, steps = [], problem.steps_a_piece(steps)
    for eps in np.array_split(EPS, tiles):
        scheme = Scheme(np, problem, ETA, eps, polynomials)
        pose, period = scheme.origin, scheme.zero
        for piece in problem.pieces:
            joints = scheme.joints(piece, steps)
            state = pose, scheme.visit(nodes_at(joints, 0)), period
            for node in range(1, 2 * steps, 2):
                state = scheme.step(state, nodes_at(joints, node), nodes_at(joints, node + 1))
            pose, _, period = state
        answers.append(scheme.finish(pose, period))
    return tuple(np.concatenate(answers, axis=1))


def contenders() -> list[Contender]:
    forms = [(tiles, polynomials) for tiles in (1, 4, 8, 16) for polynomials in (True, False)]
    times = best_times({form: lambda form=form: _solve(SQUARE, 32, *form) for form in forms}, rounds=2)
    best = min(times, key=times.get)
    return [
        Contender(
            "NumPy", lambda problem, steps: lambda: _solve(problem, steps, *best), STEP_COUNTS, PLOTTED_STEPS, True
        )
    ]
