"""Families of symmetric gaits that are linear in their parameters, so that many can be sampled at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from purcell_fast.arrays import Floats, Ints
from purcell_fast.gaits.gait import CIRCLE, Gait, curve_of, scaled
from purcell_fast.spans import QUARTER_FROM_U
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.model import Fluid, Values
from purcell_fast.swimmers.rows import block_of
from purcell_fast.swimmers.sampling import place_nodes, sample, step_pairs
from purcell_fast.threads import limited_threads

_FEWEST_STEPS = 1024
_STEPS_A_HARMONIC = 128


@dataclass
class Family:
    basis: Floats  # shape (parameters, 4, nodes): what each adds to u, w and their rates, over a quarter
    scales: Floats  # a modest change of each parameter
    gait: Callable[[Floats], Gait]

    def outline(self, parameters: Floats) -> Floats:
        """Return (u, w) at the steps' ends, shape (2, points)."""
        return np.tensordot(parameters, self.basis[:, :2, ::2], 1)

    def integrate(self, fluid: Fluid, parameters: Floats, values: Values) -> Block:
        """Integrate one gait for each row of `parameters`, in one call of the kernel."""
        block = block_of(fluid, values)
        # Idle kernel threads would spin against those of SciPy's linear algebra.
        with limited_threads(1):
            fluid.compute_sampled(np.tensordot(parameters, self.basis, 1), QUARTER_FROM_U, block)
        return block


def multiples_of(shape: Gait) -> Family:
    """The square or the circle, with eps as the one parameter."""
    pairs = step_pairs(curve_of(shape), QUARTER_FROM_U, _FEWEST_STEPS, True)
    basis = sample(curve_of(shape), QUARTER_FROM_U, pairs)[None, :4]
    return Family(basis, np.array([0.2]), lambda parameters: scaled(shape, parameters[0], f"best {shape.name}"))


def odd_orders(harmonics: int) -> Ints:
    return np.arange(1, harmonics + 1, 2)


def fourier_family(harmonics: int) -> Family:
    """u = Σ aₙ cos nt and w = Σ bₙ sin nt over odd n: every Fourier gait with the built-in gaits' symmetry."""
    orders = odd_orders(harmonics)
    steps = max(_FEWEST_STEPS, _STEPS_A_HARMONIC * harmonics)
    nodes = place_nodes(curve_of(CIRCLE), QUARTER_FROM_U, step_pairs(curve_of(CIRCLE), QUARTER_FROM_U, steps, True))
    cos, sin, pace = (np.cos(np.outer(orders, nodes.t)), np.sin(np.outer(orders, nodes.t)), np.outer(orders, nodes.dt))
    zero = np.zeros_like(cos)
    basis = np.concatenate([np.stack([cos, zero, -pace * sin, zero], 1), np.stack([zero, sin, zero, pace * cos], 1)])

    def gait(parameters: Floats) -> Gait:
        waves = np.zeros((2, orders[-1]))
        waves[:, ::2] = parameters.reshape(2, -1)
        return Gait.fourier(np.outer(waves[0], [1, 1]), np.outer(waves[1], [1, -1]), name="optimized")

    return Family(basis, np.tile(0.2 / orders, 2), gait)


def nearest_fourier(gait: Gait, harmonics: int) -> tuple[Floats, float]:
    """Return the parameters of the nearest member of `fourier_family`, and the share of `gait` that it misses."""
    curve, orders, count = curve_of(gait), odd_orders(harmonics), 2048
    path = curve.position(np.linspace(0, curve.duration, count, endpoint=False))
    u, w = np.fft.rfft(path)[:, orders] * (2 / count)
    # The symmetry's axis may lie anywhere along the path.
    turns = np.exp(1j * np.outer(np.linspace(0, np.pi, count, endpoint=False), orders))
    options = np.hstack([(u * turns).real, -(w * turns).imag])
    best = options[np.square(options).sum(axis=1).argmax()]
    missed = 1 - best @ best / (2 * np.square(path).mean(axis=1).sum())
    return best * (-1 if best[0] < 0 else 1), float(np.sqrt(max(missed, 0)))
