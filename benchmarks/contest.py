"""Our kernel beside its peers, at equal worst-case accuracy and at equal steps."""

import bisect
from typing import Any

import purcell_fast as pf
from benchmarks.peers import one_at_a_time, with_jax, with_numpy
from benchmarks.peers.scheme import PLOTTED_STEPS
from benchmarks.problem import EPS, ETA, Answer, Contender, Job, answer_of, best_times, seconds, worst_error
from purcell_fast.inputs.sweep import Sweep
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.choice import model_for
from purcell_fast.swimmers.rows import compute_rows

KERNEL, SWEEP = "purcell-fast kernel", "pf.sweep, table included"
EQUAL_STEPS = 256
_PROMISED_ERROR = 1e-7


def kernel_job(steps: int | None, gait: Any = "square") -> Job:
    """Everything that `grid` computes: the choice of steps, all columns, error estimates and collisions."""
    sweep = Sweep.of(gait, {"eta": ETA, "eps": EPS, "steps": steps})
    model = model_for(sweep.axes, sweep.settings)
    block = Block(model.columns, sweep.rows)

    def job() -> Answer:
        compute_rows(model, sweep, range(sweep.rows), block)
        return answer_of(block.get)

    return job


def _sweep_job(steps: int | None) -> Job:
    return lambda: pf.sweep("0:1:200", "0:3:300", "square", steps=steps)


def _error(contender: Contender, setting: Any) -> float:
    answer = contender.job(setting)()
    return worst_error(answer_of(answer.get) if contender.name == SWEEP else answer, sampled=contender.scale > 1)


def _coarsest_setting(contender: Contender, allowed: float) -> Any:
    settings = contender.settings
    return settings[bisect.bisect(settings[:-1], False, key=lambda setting: _error(contender, setting) <= allowed)]


def run() -> dict[str, dict[str, Any]]:
    ours = [Contender(KERNEL, kernel_job, [None], PLOTTED_STEPS, True), Contender(SWEEP, _sweep_job, [None], [], True)]
    allowed = _error(ours[0], None)
    if not allowed <= _PROMISED_ERROR:
        raise SystemExit(f"Our kernel is off by {allowed:.1e}: its time would not count.")
    peers = [*with_numpy.contenders(), *with_jax.contenders(), *one_at_a_time.contenders()]
    everyone = {contender.name: contender for contender in [*ours, *peers]}
    # A setting that nothing else uses, so that this call has to compile.
    cold = {peer.name: peer.job(12 if peer.counts_steps else peer.settings[0]) for peer in peers}
    compiling = {name: max(seconds(job) - seconds(job), 0) for name, job in cold.items()}
    # The RK4 peers share one scheme, so one search serves them all. Each is checked below.
    steps = _coarsest_setting(everyone["plain Numba prange"], allowed)
    matched = {peer.name: steps if peer.counts_steps else _coarsest_setting(peer, allowed) for peer in peers}
    matched = {KERNEL: None, SWEEP: None} | matched

    main = [*matched.items(), *((name, EQUAL_STEPS) for name, c in everyone.items() if c.counts_steps)]
    main += [(KERNEL, steps) for steps in PLOTTED_STEPS if steps != EQUAL_STEPS]
    rest = [(name, setting) for name, c in everyone.items() for setting in c.plotted if (name, setting) not in main]
    errors = {(name, setting): _error(everyone[name], setting) for name, setting in main + rest}
    for name, setting in matched.items():
        if not errors[name, setting] <= allowed:
            raise SystemExit(f"{name} does not reach an error of {allowed:.1e}: its time would not count.")
    times = best_times({key: everyone[key[0]].job(key[1]) for key in rest}, rounds=1)
    times |= best_times({key: everyone[key[0]].job(key[1]) for key in main}, rounds=6)

    def measured(name: str, setting: Any) -> dict[str, Any]:
        return {
            "setting": setting,
            "error": errors[name, setting],
            "seconds": times[name, setting] * everyone[name].scale,
        }

    return {
        name: {
            "equal_accuracy": measured(name, matched[name]),
            "equal_steps": measured(name, EQUAL_STEPS) if contender.counts_steps else None,
            "curve": [measured(name, setting) for setting in contender.plotted],
            "compile_seconds": compiling.get(name),
        }
        for name, contender in everyone.items()
    }
