"""Compute strokes of any body in any fluid, by solving for the motion at each node directly."""

from dataclasses import replace

import numpy as np

from purcell_fast.arrays import Bools, Column, Columns, Floats, Ints
from purcell_fast.gaits.gait import Gait
from purcell_fast.gaits.wave import curve_like
from purcell_fast.inputs.stroke import Settings, Stroke
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.chain.solver import ChainSolver, Strokes
from purcell_fast.swimmers.chain.swings import Profiles, outline, sampled, widest_spread
from purcell_fast.swimmers.fluids.fluid import Fluid
from purcell_fast.swimmers.fluids.rods import GeneralRods, Rods, announce, seconds_a_shape
from purcell_fast.swimmers.sampling import steps_taken
from purcell_fast.swimmers.solver import Limits

# For each harmonic. Every node costs a solve, so a stroke starts with few.
_FIRST_STEPS = 16
# Past this, a stroke keeps its error estimates.
_MOST_STEPS = 2**11
# Of the steps' error estimates, which are several times their errors. With given steps they are 15 times more again.
_TOLERANCE, _PLAIN_FACTOR = 3e-3, 15
# The entries of the arrays for one batch of shapes.
_BATCH_ENTRIES = 2**21

# What the solve of a shape leaves in a stroke of real rods, as a share of the result.
_SOLVE_ERROR = 3e-3
# A distance may pass through zero while its error does not. So errors also count against how far such a stroke could
# move: this share of its period times the spread of its links' angles, or of period² where the spread is not at hand.
_REACH = 0.04
# An end link is a stub below so many radii and this share of the longest. The period then errs so many times more.
_STUB_RADII, _STUB_SHARE, _STUB_FACTOR = 8, 0.25, 5
# Links whose angles differ by less leave each other room.
_CLOSE_SPREAD = np.radians(150)


def _scale(found: Columns, spread: Floats) -> Floats:
    return np.asarray(np.hypot(found["displacement"], found["drift"]) + _REACH * found["period"] * spread)


class DirectSolver(ChainSolver):
    trace_steps = 256

    def __init__(self, fluid: Fluid, settings: Settings) -> None:
        super().__init__(GeneralRods() if type(fluid) is Rods else fluid, settings)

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

    def _collisions(self, gait: Gait, strokes: Strokes, span: int) -> Bools:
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
            collides[place] = any(one.body.collides(angles[k::batches]).any() for k in range(min(batches, len(angles))))
        return np.asarray(collides)

    def _first_steps(self, gait: Gait) -> int:
        return self.settings.steps or _FIRST_STEPS * round(max(curve_like(gait).harmonic, 1))

    def excess(self, found: Columns) -> Floats:
        """The numbers of a stroke that collides mean nothing, so they are not worth more steps."""
        tolerance = _TOLERANCE * (_PLAIN_FACTOR if self.settings.steps else 1)
        of_motion = found["displacement_error"] / (tolerance * _scale(found, found["period"]) + 1e-15)
        ratios = np.maximum(of_motion, found["period_error"] / (tolerance * found["period"] + 1e-12))
        return np.where(found["collides"] | (found.get("steps", 0) >= _MOST_STEPS), 0, ratios)

    def step_cost(self, limits: Limits) -> int:
        # A step of local drag takes about a nanosecond.
        return int(1e9 * seconds_a_shape(self.settings.links(limits)))

    def most_steps(self, gait: Gait, limits: Limits) -> int:
        curve, given = curve_like(gait), self.settings.steps
        span = Body.like(limits, self.settings).span(curve)
        return steps_taken(curve, span, given or 2 * self._first_steps(gait), given is not None)

    def smooth_steps(self, stroke: Stroke, factor: int) -> int:
        if isinstance(self.fluid, Rods):
            # A trace follows, or a longer search. It solves two shapes a step for the pose, and one for the torques.
            announce(3 * self.trace_steps * float(seconds_a_shape(self.settings.links(stroke.values))))
        return super().smooth_steps(stroke, factor)

    def check_body(self, body: Body) -> None:
        self.fluid.check_body(body)

    def _refined(self, gait: Gait, strokes: Strokes, span: int) -> dict[str, Column]:
        found = super()._refined(gait, strokes, span)
        if isinstance(self.fluid, GeneralRods):
            self._add_solve_errors(gait, strokes, span, found)
        return found

    def _add_solve_errors(self, gait: Gait, strokes: Strokes, span: int, found: dict[str, Column]) -> None:
        lengths, spread = strokes.body.lengths, widest_spread(gait, strokes.values, outline(gait, span))
        stub = np.minimum(_STUB_RADII * strokes.body.radius, _STUB_SHARE * lengths.max(axis=-1))
        has_stub = lengths[..., [0, -1]].min(axis=-1) < stub
        found["displacement_error"] += _SOLVE_ERROR * _scale(found, spread)
        found["period_error"] += _SOLVE_ERROR * np.where(has_stub, _STUB_FACTOR, 1) * found["period"]
        # Where links may come close no share holds, and a rougher solve tells how much the result hangs on the gap.
        is_close = (spread >= _CLOSE_SPREAD) & ~found["collides"]
        for steps in np.unique(found["steps"][is_close]):
            some = np.flatnonzero(is_close & (found["steps"] == steps))
            profiles = sampled(gait, span, int(steps), self.settings.steps is not None)
            rough = replace(self, fluid=GeneralRods(is_rough=True)).integrate(strokes.subset(some), profiles)
            x, y, period = (rough[name] - found[name][some] for name in ("displacement", "drift", "period"))
            found["displacement_error"][some] += 2 * np.hypot(x, y)
            found["period_error"][some] += 2 * np.abs(period)

    def compute(self, gait: Gait, block: Block, rows: range, firsts: Ints | None = None) -> None:
        if not isinstance(self.fluid, Rods):
            return super().compute(gait, block, rows, firsts)
        part = slice(rows.start, rows.stop)
        links = block["links"][part] if "links" in block else np.array(self.settings.links({}))
        # The rows that follow in the block are yet to come, and are taken to be like these.
        shapes = (block.count - rows.start) * self.most_steps(gait, {"links": links})
        announce(shapes * float(np.mean(seconds_a_shape(links))))
        super().compute(gait, block, rows, firsts)
        block["drag_ratio"][part] = Rods.drag_ratio(block["slenderness"][part])

    def inaccurate(self, columns: Columns) -> Ints:
        """With rods, only few given steps are to blame. Near contact no steps help, and the error columns say so."""
        is_ample = isinstance(self.fluid, GeneralRods) and (self.settings.steps or _MOST_STEPS) > 4 * _FIRST_STEPS
        return np.zeros(0, np.int64) if is_ample else super().inaccurate(columns)
