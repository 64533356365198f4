"""Our kernel beside its peers, at equal worst-case accuracy and at equal steps."""

import bisect
from typing import Any

import purcell_fast as pf
from benchmarks.peers import one_at_a_time, with_jax, with_numpy
from benchmarks.peers.scheme import PLOTTED_STEPS
from benchmarks.problem import (
    CIRCLE,
    EPS,
    ETA,
    SQUARE,
    TRIANGLE,
    Answer,
    Contender,
    Job,
    Problem,
    answer_of,
    best_times,
)
from purcell_fast.inputs.sweep import Sweep
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.drives import model_for
from purcell_fast.swimmers.rows import compute_rows

KERNEL, SWEEP = "purcell-fast kernel", "pf.sweep, table included"
EQUAL_STEPS = 256
_PROMISED_ERROR = 1e-7
# Rounds, and seconds in each. After a contender that uses one core, the others need some time to wake.
_TIMING = 5, 0.3


def kernel_job(steps: int | None, gait: Any = "square") -> Job:
    """Everything that `grid` computes: the choice of steps, all columns, error estimates and collisions."""
    sweep = Sweep.of(gait, {"eta": ETA, "eps": EPS, "steps": steps})
    model = model_for(sweep.axes, sweep.settings)
    block, solver = Block(model.columns, sweep.rows), model.solver(sweep.limits)

    def job() -> Answer:
        compute_rows(solver, sweep, range(sweep.rows), block)
        return answer_of(block.get)

    return job


def _sweep_job(problem: Problem, steps: int | None) -> Job:
    return lambda: pf.sweep("0:1:200", "0:3:300", problem.gait, steps=steps)


def _error(problem: Problem, contender: Contender, setting: Any) -> float:
    answer = contender.job(problem, setting)()
    return problem.worst_error(answer_of(answer.get) if contender.name == SWEEP else answer, contender.scale > 1)


def _matched_settings(problem: Problem, everyone: dict[str, Contender]) -> dict[str, Any]:
    """Each peer's coarsest setting that is no less accurate than our default."""
    allowed = _error(problem, everyone[KERNEL], None)
    if not allowed <= _PROMISED_ERROR:
        raise SystemExit(f"Our kernel is off by {allowed:.1e}: its time would not count.")

    def coarsest(contender: Contender) -> Any:
        found = bisect.bisect(contender.settings[:-1], False, key=lambda s: _error(problem, contender, s) <= allowed)
        return contender.settings[found]

    # The RK4 peers share one scheme, so one search serves them all. Each is checked below.
    steps = coarsest(everyone["plain Numba prange"])
    matched = {name: steps if len(c.settings) > 1 and c.counts_steps else coarsest(c) for name, c in everyone.items()}
    for name, setting in matched.items():
        if not _error(problem, everyone[name], setting) <= allowed * (1 + 1e-6):
            raise SystemExit(f"{name} does not reach an error of {allowed:.1e}: its time would not count.")
    return matched


def _measured(problem: Problem, everyone: dict[str, Contender], keys: list[Any], *timing: Any) -> dict[Any, Any]:
    errors = {(name, setting): _error(problem, everyone[name], setting) for name, setting in keys}
    times = best_times({key: everyone[key[0]].job(problem, key[1]) for key in keys}, *timing)
    return {
        key: {"setting": key[1], "error": errors[key], "seconds": times[key] * everyone[key[0]].scale} for key in keys
    }


def run() -> dict[str, Any]:
    """Return each contender's figures at equal accuracy, by gait, and its error against time for the square."""
    kernel = Contender(KERNEL, lambda problem, steps: kernel_job(steps, problem.gait), [None], PLOTTED_STEPS, True)
    peers = [*with_numpy.contenders(), *with_jax.contenders(), *one_at_a_time.contenders()]
    contenders = [kernel, Contender(SWEEP, _sweep_job, [None], []), *peers]
    found: dict[str, Any] = {"equal_accuracy": {}}
    for problem in (SQUARE, CIRCLE, TRIANGLE):
        everyone = {c.name: c for c in contenders if problem is SQUARE or not c.square_only}
        matched = _measured(problem, everyone, list(_matched_settings(problem, everyone).items()), *_TIMING)
        found["equal_accuracy"][problem.name] = {name: figures for (name, _), figures in matched.items()}
    everyone = {contender.name: contender for contender in contenders}
    points = _measured(SQUARE, everyone, [(c.name, setting) for c in contenders for setting in c.plotted], 2)
    found["curves"] = {c.name: [points[c.name, setting] for setting in c.plotted] for c in contenders if c.plotted}
    return found
