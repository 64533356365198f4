"""Strokes that an optimiser tries, each with a gait and link lengths of its own.

For a gradient it tries one stroke for each parameter, all close to the first. The fluid need only be solved for the
first, and once more for each joint and length. That gives its slopes, which serve any number of parameters.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Columns, Floats, Values
from purcell_fast.inputs.stroke import Settings
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.chain.direct import DirectSolver
from purcell_fast.swimmers.chain.solver import ChainSolver
from purcell_fast.swimmers.chain.strokes import Strokes
from purcell_fast.swimmers.chain.swings import Profiles
from purcell_fast.swimmers.fluids.fluid import Fluid
from purcell_fast.swimmers.fluids.local import LocalDrag

# A matrix at each shape, such as a fluid's `metric`.
_Field = Callable[[Body, Values, Floats], Floats]

_DIFFERENCE = 1e-6
# Bounds the memory of those matrices.
_ENTRIES_AT_ONCE = 2**22


class Trials(NamedTuple):
    body_of: Callable[[Floats], Body]
    proportions: Floats  # what `body_of` takes: a row for each stroke
    values: Values  # which all strokes share
    close: bool

    def applied(self, field: _Field, angles: Floats, rates: Floats) -> Floats:
        """The field's matrices times the rates. Angles and rates have the shape (strokes, points, joints)."""
        count, points, joints = angles.shape
        places = np.concatenate([angles, self.proportions[:, None].repeat(points, axis=1)], axis=-1)

        def solved(places: Floats) -> Floats:
            return field(self.body_of(places[..., joints:]), self.values, places[..., :joints])

        def from_slopes(some: Floats) -> Floats:
            offsets = np.moveaxis(some - places[0], -1, 0)[varied]
            return np.asarray(probed[0] + np.einsum("krn,knij->rnij", offsets, slopes, optimize=joints > 2))

        if self.close:
            varied = np.flatnonzero((places != places[0]).any(axis=(0, 1)))
            probes = np.eye(places.shape[-1] + 1, places.shape[-1], -1)[np.append(0, varied + 1), None]
            probed = solved(places[0] + _DIFFERENCE * probes)
            slopes = (probed[1:] - probed[0]) / _DIFFERENCE
        matrices, size = from_slopes if self.close else solved, max(_ENTRIES_AT_ONCE // (points * joints**2), 1)
        pieces = (slice(first, first + size) for first in range(0, count, size))
        return np.concatenate([np.einsum("rnij,rnj->rni", matrices(places[some]), rates[some]) for some in pieces])

    def integrate(self, fluid: Fluid, amplitudes: Floats, profiles: Profiles) -> Columns:
        """As `ChainSolver.integrate`."""
        strokes = Strokes(self.body_of(self.proportions), self.values, amplitudes, np.arange(len(amplitudes)))
        if type(fluid) is LocalDrag:
            return ChainSolver(fluid, Settings()).integrate(strokes, profiles)

        def both(body: Body, values: Values, angles: Floats) -> Floats:
            return np.concatenate(fluid.connection_and_metric(body, values, angles), axis=-2)

        known = self.applied(both, *profiles.joint_motion(amplitudes))
        return DirectSolver(fluid, Settings()).integrate(strokes, profiles, known)
