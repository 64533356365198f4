"""Families of symmetric gaits that are linear in their parameters, so that many can be sampled at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from purcell_fast.engine.strokes import Sampled, Strokes
from purcell_fast.gaits.gait import CIRCLE, Gait
from purcell_fast.gaits.sampling import place_nodes, sample, step_pairs
from purcell_fast.kernels.launch import integrate_runs, limited_threads
from purcell_fast.kernels.layout import ASPECT, DRAG_RATIO, DW, EPS, ETA, LANES, QUARTER_FROM_U, RUN, SAMPLE_ROWS

_FEWEST_STEPS = 1024
_STEPS_A_HARMONIC = 128
# The search keeps clear of collisions by constraints, so the kernel is given a straight shape to check.
_NO_OUTLINE = np.zeros((2, LANES))


@dataclass
class Family:
    basis: np.ndarray  # shape (parameters, 4, nodes): what each adds to u, w and their rates, over a quarter
    scales: np.ndarray  # a modest change of each parameter
    gait: Callable[[np.ndarray], Gait]

    def outline(self, parameters: np.ndarray) -> np.ndarray:
        """Return (u, w) at the steps' ends, shape (2, points)."""
        return np.tensordot(parameters, self.basis[:, :2, ::2], 1)

    def integrate(self, parameters: np.ndarray, eta: np.ndarray, drag_ratio: float) -> Strokes:
        """Integrate one gait for each row of `parameters`, in one call of the kernel."""
        count, nodes = len(parameters), self.basis.shape[2]
        samples = np.zeros((count, SAMPLE_ROWS, nodes))
        samples[:, : DW + 1], samples[:, -1] = np.tensordot(parameters, self.basis, 1), nodes
        sampled = Sampled.join(list(samples))
        strokes = Strokes.empty(count)
        strokes.block[DRAG_RATIO], strokes.block[[ASPECT, EPS]], strokes.block[ETA] = drag_ratio, 1, eta
        order, runs = np.arange(count), np.zeros(count, RUN)
        runs["first"], runs["count"], runs["begin"], runs["end"] = (order, 1, sampled.bounds[:-1], sampled.bounds[1:])
        # Idle kernel threads would spin against those of SciPy's linear algebra.
        with limited_threads(1):
            integrate_runs(*strokes, order, runs, sampled.samples, _NO_OUTLINE, QUARTER_FROM_U, shared=False)
        return strokes


def _scaled(shape: Gait, eps: float) -> Gait:
    return Gait._of(f"best {shape.name}", {field: eps * array for field, array in shape._data.items()})


def multiples_of(shape: Gait) -> Family:
    """The square or the circle, with eps as the one parameter."""
    pairs = step_pairs(shape._curve, QUARTER_FROM_U, _FEWEST_STEPS, True)
    basis = sample(shape._curve, QUARTER_FROM_U, pairs)[None, : DW + 1]
    return Family(basis, np.array([0.2]), lambda parameters: _scaled(shape, parameters[0]))


def odd_orders(harmonics: int) -> np.ndarray:
    return np.arange(1, harmonics + 1, 2)


def fourier_family(harmonics: int) -> Family:
    """u = Σ aₙ cos nt and w = Σ bₙ sin nt over odd n: every Fourier gait with the built-in gaits' symmetry."""
    orders = odd_orders(harmonics)
    steps = max(_FEWEST_STEPS, _STEPS_A_HARMONIC * harmonics)
    nodes = place_nodes(CIRCLE._curve, QUARTER_FROM_U, step_pairs(CIRCLE._curve, QUARTER_FROM_U, steps, True))
    cos, sin, pace = (np.cos(np.outer(orders, nodes.t)), np.sin(np.outer(orders, nodes.t)), np.outer(orders, nodes.dt))
    zero = np.zeros_like(cos)
    basis = np.concatenate([np.stack([cos, zero, -pace * sin, zero], 1), np.stack([zero, sin, zero, pace * cos], 1)])

    def gait(parameters: np.ndarray) -> Gait:
        waves = np.zeros((2, orders[-1]))
        waves[:, ::2] = parameters.reshape(2, -1)
        return Gait.fourier(np.outer(waves[0], [1, 1]), np.outer(waves[1], [1, -1]), name="optimized")

    return Family(basis, np.tile(0.2 / orders, 2), gait)


def nearest_fourier(gait: Gait, harmonics: int) -> tuple[np.ndarray, float]:
    """Return the parameters of the nearest member of `fourier_family`, and the share of `gait` that it misses."""
    curve, orders, count = gait._curve, odd_orders(harmonics), 2048
    path = curve.position(np.linspace(0, curve.duration, count, endpoint=False))
    u, w = np.fft.rfft(path)[:, orders] * (2 / count)
    # The symmetry's axis may lie anywhere along the path.
    turns = np.exp(1j * np.outer(np.linspace(0, np.pi, count, endpoint=False), orders))
    options = np.hstack([(u * turns).real, -(w * turns).imag])
    best = options[np.square(options).sum(axis=1).argmax()]
    missed = 1 - best @ best / (2 * np.square(path).mean(axis=1).sum())
    return best * (-1 if best[0] < 0 else 1), float(np.sqrt(max(missed, 0)))
