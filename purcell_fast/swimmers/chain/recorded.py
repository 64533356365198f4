"""How a body moves while its joints follow recorded shapes: in the kernel for local drag, or in any fluid."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Advance, Column, Floats, Ints
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids.fluid import Fluid


class Shapes(NamedTuple):
    """Step i leads from frame i to the next."""

    angles: Floats  # shape (frames, joints)
    paces: Floats  # 1 / duration of each step, or 0 where it spans a gap

    def at(self, steps: Ints, share: float) -> tuple[Floats, Floats]:
        """The angles at this share of these steps, and their rates for a step of length 1."""
        from purcell_fast.kernels.chain.replay import cubic_weights

        frames = self.angles[np.clip(steps + np.arange(-1, 3)[:, None], 0, len(self.paces))]
        paces = np.pad(self.paces, 1)[steps + np.arange(3)[:, None]]
        weights = np.array(cubic_weights(paces[0], paces[1], paces[2], share))
        change, rates = np.einsum("wns,nsj->wsj", weights, np.diff(frames, axis=0))
        return frames[1] + change, rates


# Both take the arguments of `drives.recorded.window_poses`.
Replayer = Callable[[Fluid, Body, Floats, Shapes, Ints, Advance], Floats]


def in_local_drag(_: Fluid, body: Body, ratios: Floats, shapes: Shapes, window_of: Ints, advance: Advance) -> Floats:
    from purcell_fast.kernels.chain.launch import replay_windows

    return replay_windows(shapes.angles, shapes.paces, window_of, body.lengths, float(body.payload), ratios, advance)


def in_batches(steps: Ints, body: Body, advance: Advance) -> Iterator[Ints]:
    """Each is short enough for progress to show, in the slowest fluid."""
    size = max(2**16 // (body.joints + 3) ** 2, 4)
    for first in range(0, len(steps), size):
        yield (some := steps[first : first + size])
        advance(len(some))


def with_parameter(fluid: Fluid, body: Body, value: float) -> tuple[Body, dict[str, float]]:
    """The body and the values that the fluid takes, at this value of its axis."""
    values = {fluid.axis: value}
    return replace(body, radius=1 / values.get("slenderness", np.inf)), values


def _mean_velocity(
    fluid: Fluid, body: Body, value: float, angles: Floats, rates: Floats
) -> tuple[Floats, Floats, Floats]:
    of_body = fluid.velocity_and_torques(*with_parameter(fluid, body, value), angles, rates)[0]
    velocity, omega = body.mean_frame_velocity(angles, rates, of_body)
    return velocity.real, velocity.imag, omega


def chained(motions: Floats, firsts: Ints) -> tuple[Column, Floats]:
    """The place and heading after each of these motions, rows of x, y and θ. The chain starts anew at `firsts`."""

    def sums(values: Column) -> Column:
        total = np.cumsum(values)
        return np.asarray(total - np.repeat((total - values)[firsts], np.diff(firsts, append=len(values))))

    heading = sums(motions[:, 2])
    return sums((motions[:, 0] + 1j * motions[:, 1]) * np.exp(1j * (heading - motions[:, 2]))), heading


def in_any_fluid(fluid: Fluid, body: Body, values: Floats, shapes: Shapes, window_of: Ints, advance: Advance) -> Floats:
    from purcell_fast.kernels.chain.replay import GAUSS_NODES, after_step

    steps, motions = np.flatnonzero(window_of >= 0), []
    for some in in_batches(steps, body, advance):
        nodes, rest = [shapes.at(some, share) for share in GAUSS_NODES], np.zeros(len(some))
        velocities = ([_mean_velocity(fluid, body, value, *node) for node in nodes] for value in values)
        motions.append([after_step((rest, rest, rest), early, late) for early, late in velocities])
    firsts = np.flatnonzero(np.diff(window_of[steps], prepend=-1))
    ends = (chained(each.T, firsts) for each in np.concatenate(motions, axis=-1))
    poses = np.array([(place.real, place.imag, heading) for place, heading in ends])
    return poses[..., np.append(firsts[1:], len(steps)) - 1].T
