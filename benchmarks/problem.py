"""The job that every contender does, how its answers are judged, and how it is timed."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

import purcell_fast as pf

ETA, EPS = np.linspace(0, 1, 200), np.linspace(0, 3, 300)
STROKES = len(ETA) * len(EPS)
DRAG_RATIO = 2.0
_CONVERGED_STEPS = 8192

# Displacement and period, each of shape (eps, eta); NaN where a contender did only a sample.
Answer = tuple[np.ndarray, np.ndarray]
Job = Callable[[], Any]


@dataclass
class Contender:
    name: str
    # From a setting (steps a cycle, or a tolerance) to a job that returns an Answer.
    job: Callable[[Any], Job]
    settings: list[Any]  # from coarse to fine
    plotted: list[Any]
    counts_steps: bool = False
    scale: float = 1.0  # what a sample's time is multiplied by


def answer_of(table: Any) -> Answer:
    return tuple(np.reshape(table(name), (len(EPS), len(ETA))) for name in ("displacement", "period"))


@cache
def _reference() -> Answer:
    return answer_of(pf.sweep(ETA, EPS, "square", steps=_CONVERGED_STEPS).get)


def worst_error(answer: Answer, sampled: bool = False) -> float:
    """Only a sample may leave strokes out; any other NaN counts as infinitely wrong."""
    errors = np.abs(np.array(answer) - _reference())
    return float(np.nanmax(errors) if sampled else np.nan_to_num(errors, nan=np.inf).max())


def seconds(job: Job) -> float:
    began = time.perf_counter()
    job()
    return time.perf_counter() - began


def best_times(jobs: Mapping[Any, Job], rounds: int, burst_seconds: float = 0.05) -> dict[Any, float]:
    """Take turns, so that a slow spell of the machine falls on all alike, and keep each job's best."""
    best = dict.fromkeys(jobs, np.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            spent = 0.0
            while spent < burst_seconds:
                took = seconds(job)
                best[name], spent = min(best[name], took), spent + took
    return best
