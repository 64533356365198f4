"""Compute strokes of any body in any fluid, by solving for the motion at each node directly."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Bools, Columns, Floats, Ints
from purcell_fast.gaits.gait import Gait
from purcell_fast.swimmers import collisions
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.chain.periodic import MOST_INTERVALS, as_found, rule_of
from purcell_fast.swimmers.chain.solver import ChainSolver
from purcell_fast.swimmers.chain.strokes import Strokes
from purcell_fast.swimmers.chain.swings import Profiles, outline, wave_at, widest_spread

# The entries of the arrays for one batch of shapes.
_BATCH_ENTRIES = 2**21


class _Motion(NamedTuple):
    """Each array begins with the axes (strokes, nodes)."""

    body: Body
    angles: Floats
    rates: Floats
    velocity: Floats
    power: Floats


def _in_batches(strokes: Strokes, nodes: int, find: Callable[[Ints], Columns]) -> dict[str, Floats]:
    count, size = len(strokes.kinds), max(_BATCH_ENTRIES // (nodes * (strokes.body.joints + 3) ** 2), 1)
    found = [find(places) for places in np.split(np.arange(count), range(size, count, size))]
    return {name: np.concatenate([each[name] for each in found]) for name in found[0]}


class DirectSolver(ChainSolver):
    def _at_nodes(self, strokes: Strokes, profiles: Profiles, known: Floats | None = None) -> _Motion:
        body, (angles, rates) = strokes.body, profiles.joint_motion(strokes.amplitudes)
        payload = np.expand_dims(body.payload, -1) if np.any(body.payload) else 0.0
        body = Body(body.lengths[:, None], payload, np.expand_dims(body.radius, -1))
        values = {name: np.expand_dims(each, -1) for name, each in strokes.values.items()}
        if known is None:
            velocity, torques = self.fluid.velocity_and_torques(body, values, angles, rates)
        else:
            velocity, torques = known[..., :3], known[..., 3:]
        return _Motion(body, angles, rates, velocity, (torques * rates).sum(axis=-1))

    def integrate(self, strokes: Strokes, profiles: Profiles, known: Floats | None = None) -> dict[str, Floats]:
        """`known`, shape (strokes, nodes, 3 + joints), holds the velocity and the torques, if the caller has them."""

        def find(places: Ints) -> Columns:
            some = strokes.subset(places)
            body, angles, rates, velocity, power = self._at_nodes(
                some, profiles, None if known is None else known[places]
            )
            rows, tip = some.rows(), body.point_velocities(angles, rates, velocity)[..., 0]
            solved = np.stack([tip.real, tip.imag, velocity[..., 2], power], axis=-1).reshape(len(places), -1)
            return self._call_kernel(np.hstack([rows, solved]), some.body, profiles, solved_from=rows.shape[1])

        return _in_batches(strokes, len(profiles.samples), find)

    def by_periodic_rule(self, gait: Gait, strokes: Strokes, span: int, steps: int) -> dict[str, Floats]:
        """As `by_rk4`, for the wave. Here a step is one interval between nodes, so there are half as many of them."""
        if steps > 4 * MOST_INTERVALS:
            return self.by_rk4(gait, strokes, span, steps)
        rule = rule_of(steps // 4, span)

        def find(places: Ints) -> Columns:
            body, angles, rates, velocity, power = self._at_nodes(strokes.subset(places), wave_at(rule.phases, span))
            bend = np.vecdot(body.lengths[:, 0], Body.link_angles(angles[:, 0]))
            return as_found(rule.summed(*body.mean_frame_velocity(angles, rates, velocity), power, bend), span)

        return _in_batches(strokes, len(rule.phases), find)

    def collide(self, gait: Gait, strokes: Strokes, span: int) -> Bools:
        shapes, body = outline(gait, span), strokes.body
        # Thick links meet only where the body turns by 120°, but a short end link folds onto the next from 90° on.
        is_short = body.lengths[..., [0, -1]].min(axis=-1) < 4 * body.radius
        least = np.broadcast_to(np.radians(np.where(is_short, 90, 120)) - 1e-9, len(strokes.kinds))
        collides = widest_spread(gait, strokes.values, shapes) >= least
        for place in np.flatnonzero(collides):
            one = strokes.subset(np.array([place]))
            angles = shapes.joint_motion(one.amplitudes)[0][0]
            angles = angles[np.ptp(Body.link_angles(angles), axis=-1) >= least[place]]
            # Each batch is spread over the whole stroke, so the first one finds most collisions.
            batches = len(angles) * (body.joints + 1) ** 2 // 2**14 + 1
            collides[place] = any(
                collisions.collides(one.body, angles[k::batches]).any() for k in range(min(batches, len(angles)))
            )
        return np.asarray(collides)
