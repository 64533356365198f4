"""Fitting a drag ratio to a long recording, beside the same fit in NumPy, and how its time grows."""

import time
from functools import partial
from pathlib import Path

import numpy as np

import purcell_fast as pf
from benchmarks.peers.replay import fit_with_numpy
from benchmarks.problem import best_times, seconds
from benchmarks.report import table, time_text
from purcell_fast.arrays import Floats, Record
from purcell_fast.recordings.limits import MOST_BYTES
from purcell_fast.recordings.recording import motion_of
from purcell_fast.swimmers.body import Body

_FRAMES, _LINKS, _RATIO, _FRAMES_A_BEAT = 100_000, 48, 2.5, 25


def _centrelines(frames: int) -> tuple[Floats, Floats, Floats]:
    """x, y and time of a wave, with a noise of 0.1% of the length."""
    beats, body = np.arange(frames) / _FRAMES_A_BEAT, Body(np.full(_LINKS, 1 / _LINKS))
    angles = np.diff(0.8 * np.sin(2 * np.pi * (beats[:, None] + 1.5 * np.arange(_LINKS) / _LINKS)))
    path = pf.replay(pf.Recording.from_angles(angles[:101], beats[:101]), _RATIO, each_frame=True)
    place, theta = (path["x"] + 1j * path["y"]).to_numpy()[_FRAMES_A_BEAT:], path["theta"].to_numpy()[_FRAMES_A_BEAT:]
    cycle, phase = np.divmod(np.arange(frames), _FRAMES_A_BEAT)
    centres = place[phase] + cycle * (place[_FRAMES_A_BEAT] - place[0])
    points = centres[:, None] + np.exp(1j * theta[phase, None]) * body.points(angles)
    noise = np.random.default_rng(0).normal(0, 0.001, (2, *points.shape))
    return points.real + noise[0], points.imag + noise[1], beats


def _prepared(x: Floats, y: Floats, beats: Floats) -> pf.Recording:
    recording = pf.Recording.from_points(x, y, beats)
    assert len(motion_of(recording, {}).windows.firsts)
    return recording


def _refusal_seconds(path: Path) -> float:
    with path.open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    began = time.perf_counter()
    try:
        pf.Recording.read(path)
    except ValueError:
        return time.perf_counter() - began
    raise SystemExit("A file past the limit was read.")


def run(scratch: Path) -> Record:
    arrays = {count: _centrelines(count) for count in (_FRAMES // 10, _FRAMES)}
    short, long = (_prepared(*each) for each in arrays.values())
    jobs = {"pf.replay": partial(pf.replay, long), "NumPy": partial(fit_with_numpy, motion_of(long, {}))}
    ours, theirs = jobs["pf.replay"]()["drag_ratio"][0], jobs["NumPy"]().ratio
    if abs(ours / theirs - 1) > 1e-9 or abs(ours / _RATIO - 1) > 0.005:
        raise SystemExit(f"The fits give {ours} and {theirs} for {_RATIO}: the times would not count.")
    jobs["pf.replay, a tenth of the frames"] = partial(pf.replay, short)
    jobs["cleaning and cutting the points"] = partial(_prepared, *arrays[_FRAMES])
    jobs["the same, a tenth of the frames"] = partial(_prepared, *arrays[_FRAMES // 10])
    found = best_times(jobs, rounds=4, burst_seconds=0.3) | {"pf.mean_cycle": seconds(partial(pf.mean_cycle, long))}
    return found | {"refusing a file past the limit": _refusal_seconds(scratch / "huge.wcon")}


def as_text(found: Record) -> str:
    rows = ([name, time_text(took), f"{took / found['pf.replay']:.3g}"] for name, took in found.items())
    return f"Fitting {_FRAMES:,} frames of {_LINKS + 1} points.\n\n" + table(["job", "time", "× pf.replay"], rows)
