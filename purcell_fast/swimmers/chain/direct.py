"""Compute strokes of any body in any fluid, by solving for the motion at each node directly."""

import numpy as np

from purcell_fast.arrays import Bools, Floats
from purcell_fast.gaits.gait import Gait
from purcell_fast.swimmers import collisions
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.chain.solver import ChainSolver, Strokes
from purcell_fast.swimmers.chain.swings import Profiles, outline, widest_spread

# The entries of the arrays for one batch of shapes.
_BATCH_ENTRIES = 2**21


class DirectSolver(ChainSolver):
    def _at_nodes(self, strokes: Strokes, profiles: Profiles, known: Floats | None) -> Floats:
        """The back tip's vx, vy and ω, and the power, shape (strokes, nodes × 4)."""
        body, (angles, rates) = strokes.body, profiles.joint_motion(strokes.amplitudes)
        payload = np.expand_dims(body.payload, -1) if np.any(body.payload) else 0.0
        body = Body(body.lengths[:, None], payload, np.expand_dims(body.radius, -1))
        values = {name: np.expand_dims(each, -1) for name, each in strokes.values.items()}
        if known is None:
            velocity, torques = self.fluid.velocity_and_torques(body, values, angles, rates)
        else:
            velocity, torques = known[..., :3], known[..., 3:]
        # A link's front end moves against its back end at right angles to it, by its length times its rate of turning.
        swings = Body(body.lengths * (velocity[..., 2:] + Body.link_angles(rates))).points(angles)[..., 0]
        parts = velocity[..., 0] - swings.imag, velocity[..., 1] + swings.real, velocity[..., 2]
        return np.stack([*parts, (torques * rates).sum(axis=-1)], axis=-1).reshape(len(angles), -1)

    def integrate(self, strokes: Strokes, profiles: Profiles, known: Floats | None = None) -> dict[str, Floats]:
        """`known`, shape (strokes, nodes, 3 + joints), holds the velocity and the torques, if the caller has them."""
        count, links, _ = strokes.amplitudes.shape
        size, found = max(_BATCH_ENTRIES // (len(profiles.samples) * (links + 2) ** 2), 1), []
        for places in np.split(np.arange(count), range(size, count, size)):
            some = strokes.subset(places)
            rows, solved = some.rows(), self._at_nodes(some, profiles, None if known is None else known[places])
            found.append(self._call_kernel(np.hstack([rows, solved]), some.body, profiles, solved_from=rows.shape[1]))
        return {name: np.concatenate([each[name] for each in found]) for name in found[0]}

    def collide(self, gait: Gait, strokes: Strokes, span: int) -> Bools:
        shapes, body = outline(gait, span), strokes.body
        # Thick links meet only where the body turns by 120°, but a short end link folds onto the next from 90° on.
        is_short = body.lengths[..., [0, -1]].min(axis=-1) < 4 * body.radius
        least = np.broadcast_to(np.radians(np.where(is_short, 90, 120)) - 1e-9, len(strokes.amplitudes))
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
