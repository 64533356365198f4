"""Vectorised NumPy, in tiles that stay in the cache."""

import numpy as np

from benchmarks.peers.scheme import PLOTTED_STEPS, STEP_COUNTS, Scheme
from benchmarks.problem import EPS, ETA, Answer, Contender, best_times


def _solve(steps: int, tiles: int, polynomials: bool) -> Answer:
    answers = []
    for eps in np.array_split(EPS, tiles):
        scheme = Scheme(np, ETA, eps, steps, polynomials)
        state = scheme.start()
        for node in range(1, 2 * scheme.steps, 2):
            state = scheme.step(state, scheme.nodes(node), scheme.nodes(node + 1))
        answers.append(scheme.finish(state))
    return tuple(np.concatenate(answers, axis=1))


def contenders() -> list[Contender]:
    forms = [(tiles, polynomials) for tiles in (1, 4, 8, 16) for polynomials in (True, False)]
    times = best_times({form: lambda form=form: _solve(32, *form) for form in forms}, rounds=2)
    best = min(times, key=times.get)
    return [Contender("NumPy", lambda steps: lambda: _solve(steps, *best), STEP_COUNTS, PLOTTED_STEPS, True)]
