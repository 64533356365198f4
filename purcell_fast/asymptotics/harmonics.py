"""The series in eps of a stroke on springs or driven by torques, by harmonic balance.

The joints' angles are φ = Σ epsⁿ φₙ(t). With W₀ the straight swimmer's W, a sprung joint obeys at each power

    W₀ φ̇ₙ + stiffness · φₙ = (the drive, if n is 1) − (the terms in epsⁿ of (W(φ) − W₀) φ̇).

The right side holds only lower powers, so each harmonic of φₙ follows from two linear equations. W is even in φ,
so only odd powers appear, and a gait with H harmonics gives φₙ no more than n H.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from purcell_fast.arrays import Floats
from purcell_fast.asymptotics.quadrature import gauss, in_all, so_far
from purcell_fast.asymptotics.truncated import NO_POWER, Series, efficiency_series
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.curves import stretched
from purcell_fast.gaits.gait import data_of
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.kernels.resistance import Links, body_motion, joint_terms, link_terms
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.choice import sprung_solver
from purcell_fast.swimmers.fluids.local import LocalDrag
from purcell_fast.swimmers.springs.linear import SprungStrokes

# Element [n, joint, k] is the c in epsⁿ Re(c e^(2πikt)).
Spectra: TypeAlias = NDArray[np.complex128]

# On a panel that spans one period of the highest harmonic, this many Gauss nodes integrate to rounding.
_NODES = 16
# A harmonic below this share of its power's largest is rounding.
_ROUNDING = 1e-13


def _waves(spectra: Spectra, count: int, offsets: Floats) -> list[Series]:
    """Each joint's series at the times (j + offset) / count, as terms of shape (count, offsets)."""
    turns = np.exp(2j * np.pi / count * np.arange(spectra.shape[2])[:, None] * offsets)
    return [
        Series(count * np.fft.ifft(term[:, None] * turns, count, axis=0).real if term.any() else 0 for term in joint)
        for joint in spectra.swapaxes(0, 1)
    ]


class _Motion:
    """The joints' series at evenly spread times, and what the fluid makes of them."""

    def __init__(self, links: Links[Floats], spectra: Spectra, count: int, offsets: Floats) -> None:
        self.order = len(spectra) - 1
        self.links = Links(*(Series.monomial(term, 0, self.order) for term in links))
        self.rates = _waves(2j * np.pi * np.arange(spectra.shape[2]) * spectra, count, offsets)
        self.trig = [part for angle in _waves(spectra, count, offsets) for part in angle.cos_sin(1.0)]

    def at(self, rates: Sequence[Series]) -> tuple[Series, ...]:
        """vx, vy, ω and the power."""
        (cos1, sin1, cos2, sin2), (rate1, rate2) = self.trig, rates
        *velocity, effort = body_motion(self.links, joint_terms(cos1, sin1, cos2, sin2, rate1, rate2))
        return *velocity, effort * self.links.swing

    def metric(self) -> list[list[Series]]:
        zero, one = (Series.monomial(rate, 0, self.order) for rate in (0.0, 1.0))
        first, second, both = (self.at(rates)[3] for rates in ((one, zero), (zero, one), (one, one)))
        mixed = (both - first - second) * 0.5
        return [[first, mixed], [mixed, second]]


def _commands(stroke: Stroke, mirrored: bool) -> Spectra:
    data = data_of(stroke.gait)
    waves = data["cos"] - 1j * data["sin"]
    commands = stretched(waves[: np.flatnonzero(waves.any(axis=1))[-1] + 1], stroke.values["aspect"]).T.astype(complex)
    commands[:, ::2] *= not mirrored
    return commands


def _balance(stroke: Stroke, linear: SprungStrokes, links: Links[Floats], order: int) -> Spectra:
    stiffness, mirrored, sprung = stroke.values["stiffness"], linear.timetable.is_mirrored, list(linear.sprung)
    commands = _commands(stroke, mirrored)
    highest = commands.shape[1] - 1
    spectra = np.zeros((order + 1, 2, order * highest + 1), complex)
    straight = linear.fluid.metric(Body.of(stroke.values, stroke.settings), stroke.values, np.zeros(2))
    drags = 2j * np.pi * np.arange(spectra.shape[2])[:, None, None] * straight
    equations = (drags + stiffness * np.eye(2))[:, sprung][:, :, sprung]

    def solve(power: int, torques: Spectra) -> None:
        # A mirrored cycle has only odd harmonics, and so needs no spring to fix its mean.
        wanted = np.arange(mirrored, power * highest + 1, 1 + mirrored)
        found = np.linalg.solve(equations[wanted], torques[sprung].T[wanted, :, None])
        spectra[power][np.ix_(np.array(sprung), wanted)] = found[..., 0].T

    spectra[1, :, : highest + 1] = commands
    drive = (1 if linear.by_torque else stiffness) * spectra[1]
    spectra[1, sprung] = 0
    solve(1, drive - np.einsum("kij,jk->ik", drags, spectra[1]))
    for power in range(3, order + 1, 2):
        count = 2 * power * highest + 2
        motion = _Motion(links, spectra[: power + 1, :, : power * highest + 1], count, np.zeros(1))
        torques = [(row[0] * motion.rates[0] + row[1] * motion.rates[1]).terms[power] for row in motion.metric()]
        found = np.fft.rfft([(torque + np.zeros((count, 1)))[:, 0] for torque in torques]) * (-2 / count)
        found[:, 0] /= 2
        solve(power, found)
    return spectra


def _travel(links: Links[Floats], spectra: Spectra, mirrored: bool) -> dict[str, Series]:
    panels = spectra.shape[2]
    motion = _Motion(links, spectra, panels, gauss(_NODES)[0])
    vx, vy, omega, power = (part * (1 / panels) for part in motion.at(motion.rates))
    cos, sin = omega.map(so_far).cos_sin(1.0)
    x, y, theta, mean = (part.map(in_all) for part in (cos * vx - sin * vy, sin * vx + cos * vy, omega, power))
    # A closed path cancels these terms, and a mirrored one every turn; they would be left as rounding.
    y.terms[1] = theta.terms[1] = 0
    scale = links.swing * links.arm * np.sum(np.abs(2 * np.pi * np.arange(panels) * spectra[1]) ** 2)
    mean.terms[2] += np.zeros(())
    period = mean.shifted(-2).sqrt(NO_POWER * scale).shifted(1)
    found = {"displacement": x, "drift": y, "rotation": theta * (not mirrored), "mean_power": mean, "period": period}
    return found | {"efficiency": efficiency_series(x, y, period)}


def _harmonic_columns(spectra: Spectra) -> dict[str, Floats]:
    sizes = np.abs(spectra)
    clear = sizes > _ROUNDING * sizes.max(axis=(1, 2), keepdims=True)
    # Rounding must not decide between the phases π and −π.
    phases = np.arctan2(np.where(np.abs(spectra.imag) > _ROUNDING * sizes, spectra.imag, 0), spectra.real)
    return {
        f"phi{joint + 1}_{name}_{harmonic}": np.where(clear, part, 0)[:, joint, harmonic]
        for harmonic in np.flatnonzero(clear.any(axis=(0, 1)))
        for joint in range(2)
        for name, part in (("amplitude", sizes), ("phase", phases))
    }


def sprung_series(stroke: Stroke, order: int) -> pd.DataFrame:
    """Return the coefficients by power of eps: those of the stroke's results, then of each joint's harmonics."""
    if "cos" not in data_of(stroke.gait):
        raise InputError(
            f"With springs or torque drive, the series needs a gait of harmonics, and {stroke.gait.name} is a polygon. "
            f"Give {named('gait')} the circle, flap, or a file of Fourier coefficients."
        )
    linear = sprung_solver(LocalDrag(), stroke.settings).strokes(stroke.at(eps=0))
    for reason, chosen in linear.unsolvable.items():
        if chosen[0]:
            raise InputError(f"This stroke has no series: {reason}.")
    links = link_terms(np.array(stroke.values["eta"]), np.array(stroke.values["drag_ratio"]))
    # The period's term in epsⁿ needs the power's next one.
    spectra = _balance(stroke, linear, links, order + 1)
    results = _travel(links, spectra, linear.timetable.is_mirrored)
    columns = {name: np.array(part.terms[: order + 1], float) + 0.0 for name, part in results.items()}
    return pd.DataFrame(columns | _harmonic_columns(spectra[: order + 1]))
