"""Sprung strokes of one gait, and what the straight swimmer's linear equations foretell of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Bools, Column, Floats, Ints
from purcell_fast.gaits.timetable import Timetable
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids.fluid import Fluid

# Beyond this many turns of a joint, a cycle is not sought. Links collide after half a turn.
_MOST_TURNS = 10
_SAMPLES = 1024
LINKS = ("back", "eta", "front")


class _Wave(NamedTuple):
    """A gait's two commands s1 and s2, in a few numbers."""

    mean: Floats
    spread: Floats  # 2 × 2: the amplitude of α s1 + β s2, taken as a sine, is the length of spread @ (α, β)
    frequency: float  # in radians a cycle: how much integrating over time shrinks them


@lru_cache(maxsize=16)
def _wave(timetable: Timetable) -> _Wave:
    # Times that are even along the way, too, keep a brief excursion from slipping between the samples.
    way = np.interp(np.linspace(0, timetable.curve.duration, _SAMPLES + 1), timetable.parameters, timetable.times)
    times = np.union1d(np.linspace(0, 1, _SAMPLES + 1), way)
    weights, commands = np.diff(times), timetable.position((times[1:] + times[:-1]) / 2).T
    mean = commands @ weights
    swings = commands - mean[:, None]
    sums = np.cumsum(swings * weights, axis=1)
    sums -= (sums @ weights)[:, None]
    # A wave of no wavelengths stands still, and any frequency will do for it.
    integrated = (sums**2 @ weights).sum()
    frequency = np.sqrt((swings**2 @ weights).sum() / integrated) if integrated else 2 * np.pi
    spread = np.asarray(np.linalg.qr((swings * np.sqrt(2 * weights)).T).R, float)
    return _Wave(mean * (not timetable.is_mirrored), spread, float(frequency))


@dataclass(frozen=True)
class SprungStrokes:
    timetable: Timetable
    fluid: Fluid
    sprung: range  # the sprung joints, counted from 0
    by_torque: bool
    values: Mapping[str, Floats]  # by the names of the kernel's inputs, one value for each stroke

    @cached_property
    def is_purcells(self) -> bool:
        return np.array_equal(self.values["back"], self.values["front"]) and not self.values["payload"].any()

    @cached_property
    def lengths(self) -> Floats:
        return np.stack([self.values[name] for name in LINKS], axis=-1)

    @cached_property
    def bodies(self) -> tuple[Ints, Ints]:
        """One stroke of each distinct body in its fluid, and which of those each stroke has."""
        place: Column = self.values["eta"]
        for name in (self.fluid.axis, *(() if self.is_purcells else ("back", "front", "payload"))):
            _, firsts, place = np.unique(place + 1j * self.values[name], return_index=True, return_inverse=True)
        return firsts, place

    @cached_property
    def _modes(self) -> tuple[Floats, Floats]:
        """The straight swimmer's drag on each way in which the sprung joints move, and the angle of those ways.

        Two joints move along W's eigenvectors. These are u and w, turned by an angle that is 0 on Purcell's body.
        """
        (firsts, place), axis = self.bodies, self.fluid.axis
        values, payload = {axis: self.values[axis][firsts]}, 0.0 if self.is_purcells else self.values["payload"][firsts]
        body = Body(self.lengths[firsts], payload, 1 / values.get("slenderness", np.inf))
        (first, mutual), (_, second) = self.fluid.metric(body, values, np.zeros(2)).transpose(1, 2, 0)
        mean, uneven, sign = (first + second) / 2, (first - second) / 2, np.copysign(1, mutual)
        apart = sign * np.hypot(uneven, mutual)
        drags = [mean + apart, mean - apart] if len(self.sprung) == 2 else [(first, second)[self.sprung[0]]]
        return np.maximum(drags, 0)[:, place], np.arctan2(sign * uneven, np.abs(mutual))[place] / 2

    @property
    def drags(self) -> Floats:
        return self._modes[0]

    @cached_property
    def _response(self) -> tuple[Floats, Floats]:
        """Return the amplitude of the joints' motion, and about the widest angle of either."""
        wave = _wave(self.timetable)
        eps, aspect, stiffness = (self.values[name] for name in ("eps", "aspect", "stiffness"))
        with np.errstate(all="ignore"):
            even, odd = eps / 2, eps / 2 * aspect
            if len(self.sprung) == 2:
                u, w = np.array([even, even]), np.array([odd, -odd])
                cos, sin = np.cos(self._modes[1]), np.sin(self._modes[1])
                driven, followed = np.array([cos * u + sin * w, cos * w - sin * u]), np.zeros((2, 1))
            else:
                joints = np.array([[even + odd, even - odd], [even - odd, even + odd]])
                driven, followed = joints[[self.sprung[0]]], joints[1 - self.sprung[0]]
            gain = 1 if self.by_torque else stiffness
            torques, means = gain * np.linalg.norm(wave.spread @ driven, axis=1), gain * np.abs(wave.mean @ driven)
            swings = np.where(torques > 0, torques / np.hypot(stiffness, wave.frequency * self.drags), 0)
            following = np.linalg.norm(wave.spread @ followed, axis=0)
            widest = (swings + np.where(means > 0, means / stiffness, 0)).max(axis=0)
            return np.sqrt(len(swings) * (swings**2).sum(axis=0) + following**2), np.maximum(widest, following)

    @property
    def travel(self) -> Floats:
        """About how far the joints move in all."""
        amplitude = float(np.linalg.norm(_wave(self.timetable).spread))
        return self._response[0] * (self.timetable.curve.length / amplitude if amplitude else 0)

    @property
    def layers(self) -> Floats:
        """The shortest and the longest time in which a spring catches up (its boundary layer), shape (2, strokes)."""
        stiffness = self.values["stiffness"]
        with np.errstate(all="ignore"):
            drags = np.array([self.drags.min(axis=0), self.drags.max(axis=0)])
            return np.where(stiffness > 0, drags / stiffness, np.inf)

    @cached_property
    def unsolvable(self) -> dict[str, Bools]:
        """The strokes whose cycle is not sought, by the reason. None has two."""
        slack, (back, middle, front) = self.values["stiffness"] == 0, self.lengths.T == 0
        # A joint meets no drag if all the body lies on one side of it. Nor does a middle link of no length between two.
        free = [back | (middle & front), front | (middle & back)]
        unresisted = back | middle | front if len(self.sprung) == 2 else free[self.sprung[0]]
        no_drag = slack & (unresisted | (self.drags.min(axis=0) == 0))
        adrift = slack & ~no_drag & (not self.timetable.is_mirrored)
        wound = ~(self._response[1] <= 2 * np.pi * _MOST_TURNS) & ~no_drag & ~adrift
        return {
            "a link of no length meets no drag, so with no spring nothing resists the torque": no_drag,
            "with no spring, only a gait that mirrors itself after half a cycle has a definite cycle": adrift,
            f"the drive could wind a joint {_MOST_TURNS} turns or more; lower eps": wound,
        }
