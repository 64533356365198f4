"""One stroke, computed for the page: its frames, its numbers, and the curvature under its path."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self, Unpack, cast

import numpy as np
import pandas as pd

from purcell_fast.arrays import Floats, Record, Values
from purcell_fast.explorer.parts import DIVERGING, SMALLEST_SCALE, coloured, image_data, region_data
from purcell_fast.explorer.view import FluidInputs, Scene
from purcell_fast.inputs.stroke import Settings
from purcell_fast.runner.frames import evaluate
from purcell_fast.swimmers import collisions
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.geometry import curvature
from purcell_fast.swimmers.traces.totals import body_of, frames_of, link_ends
from purcell_fast.swimmers.traces.tracing import trace

FRAMES_A_CYCLE = 60
_CYCLES = 5
_MOST_ROWS = 1500
_ANGLES = 91
_LINES = ("time", "phi1", "phi2", "torque1", "torque2")


def _frames(path: pd.DataFrame) -> Record:
    frames = frames_of(path, FRAMES_A_CYCLE, _CYCLES)
    ends = link_ends(frames, body_of(path))
    parts = {"x": ends.real.T, "y": ends.imag.T}
    places = {f"{axis}{n}": end.copy() for axis, part in parts.items() for n, end in enumerate(part)}
    return {name: frames[name].to_numpy() for name in _LINES} | places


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
        lines = {name: path[name].to_numpy(np.float32)[kept] for name in _LINES}
        return cls({str(name): value for name, value in row.items()}, lines, _frames(path))

    @property
    def reach(self) -> float:
        return float(np.abs([self.path["phi1"], self.path["phi2"]]).max())


@dataclass(frozen=True)
class Backdrop:
    """The curvature over the plane of joint angles, and the shapes that collide."""

    image: Record
    collisions: Record


@lru_cache(maxsize=8)
def _backdrop(eta: float, component: int, reach: float, **fluid: Unpack[FluidInputs]) -> Backdrop:
    angles: Floats = np.linspace(-reach, reach, _ANGLES)
    field = curvature(eta, angles, angles[:, None], **fluid)
    body = Body.of(cast(Values, {"eta": eta, **fluid}), Settings())
    collides = collisions.collides(body, np.stack(np.meshgrid(angles, angles), axis=-1))
    top = max(np.abs(field[..., component]).max(where=~collides, initial=0), 1e4 * SMALLEST_SCALE)
    # Short of the palette's ends, so that the gait stands out.
    pixels = coloured(0.5 + 0.4 * field[..., component] / top, DIVERGING)
    return Backdrop(image_data(angles, angles, image=pixels), region_data(angles, angles, collides))


def backdrop_of(scene: Scene, reach: float) -> Backdrop:
    return _backdrop(scene.eta, 2 if scene.column == "rotation" else 0, reach, **scene.view.fluid)
