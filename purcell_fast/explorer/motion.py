"""One stroke, computed for the page: its frames, its numbers, and the curvature under its path."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
import pandas as pd

from purcell_fast.arrays import Floats, Record
from purcell_fast.explorer.parts import DIVERGING, SMALLEST_SCALE, coloured, image_data, region_data
from purcell_fast.explorer.view import Scene
from purcell_fast.figures.body import link_ends
from purcell_fast.runner.frames import evaluate
from purcell_fast.swimmers.choice import fluid_for
from purcell_fast.swimmers.geometry import curvature
from purcell_fast.swimmers.tracing import trace

FRAMES_A_CYCLE = 60
_CYCLES = 5
_MOST_ROWS = 1500
_ANGLES = 91
_STATE = ("phi1", "phi2", "x", "y", "theta", "torque1", "torque2")


def _frames(path: pd.DataFrame, eta: float) -> Record:
    """Several cycles, each starting from the pose in which the last one ended."""
    times = np.linspace(0, path["time"].iloc[-1], FRAMES_A_CYCLE + 1)
    cycle = {"time": times} | {name: np.interp(times, path["time"], path[name]) for name in _STATE}
    states = zip(cycle["phi1"], cycle["phi2"], cycle["x"] + 1j * cycle["y"], cycle["theta"], strict=True)
    first = np.array([link_ends(eta, *state) for state in states])[:-1]
    cycles = [first]
    while len(cycles) < _CYCLES:
        cycles.append(cycle["x"][-1] + 1j * cycle["y"][-1] + cycles[-1] * np.exp(1j * cycle["theta"][-1]))
    ends = np.vstack(cycles)
    frames = {name: np.tile(cycle[name][:-1], _CYCLES) for name in ("time", "phi1", "phi2", "torque1", "torque2")}
    return frames | {
        f"{axis}{n}": part[:, n].copy() for axis, part in (("x", ends.real), ("y", ends.imag)) for n in range(4)
    }


@dataclass(frozen=True)
class Motion:
    row: Record
    path: Record
    frames: Record

    @classmethod
    def of(cls, scene: Scene) -> Self:
        view = scene.view
        path = trace(scene.eta, scene.eps, view.gait, **view.physics)
        row = evaluate(scene.eta, scene.eps, view.gait, **view.physics).iloc[0]
        kept = np.unique(np.linspace(0, len(path) - 1, _MOST_ROWS).round().astype(int))
        lines = {name: path[name].to_numpy(np.float32)[kept] for name in ("time", "phi1", "phi2", "torque1", "torque2")}
        return cls({str(name): value for name, value in row.items()}, lines, _frames(path, scene.eta))

    @property
    def reach(self) -> float:
        return float(np.abs([self.path["phi1"], self.path["phi2"]]).max())


@dataclass(frozen=True)
class Backdrop:
    """The curvature over the plane of joint angles, and the shapes that collide."""

    image: Record
    collisions: Record


@lru_cache(maxsize=8)
def _backdrop(
    eta: float, drag_ratio: float | None, slenderness: float | None, component: int, reach: float
) -> Backdrop:
    angles: Floats = np.linspace(-reach, reach, _ANGLES)
    given = {"eta": eta, "drag_ratio": drag_ratio, "slenderness": slenderness}
    values = {name: value for name, value in given.items() if value is not None}
    field = curvature(eta, angles, angles[:, None], drag_ratio, slenderness=slenderness)
    collides = fluid_for(values).collides(values, angles, angles[:, None])
    top = max(np.abs(field[..., component]).max(where=~collides, initial=0), 1e4 * SMALLEST_SCALE)
    # Short of the palette's ends, so that the gait stands out.
    pixels = coloured(0.5 + 0.4 * field[..., component] / top, DIVERGING)
    return Backdrop(image_data(angles, angles, image=pixels), region_data(angles, angles, collides))


def backdrop_of(scene: Scene, reach: float) -> Backdrop:
    physics, component = scene.view.physics, 2 if scene.column == "rotation" else 0
    return _backdrop(scene.eta, physics.get("drag_ratio"), physics.get("slenderness"), component, reach)
