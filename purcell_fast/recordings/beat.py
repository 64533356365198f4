"""The beat of a recorded motion: how long it lasts, and roughly where in it each moment lies."""

from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Column, Floats
from purcell_fast.swimmers.body import Body

_MODES = 8
# The spectrum is summed over bands this wide on each side, in the logarithm, so that a drifting beat is still one peak.
_BAND = 0.15
# The width of the filter that leaves only the beat, likewise.
_FILTER = 0.35


def bending_modes(angles: Floats) -> Floats:
    """The longest cosines along the body in its links' angles. They hold the motion, and little of the noise."""
    links = angles.shape[1] + 1
    cosines = np.cos(np.pi * np.outer(np.arange(links) + 0.5, np.arange(1, min(links, _MODES + 1))) / links)
    return np.asarray(angles @ (Body.link_angles(np.eye(links - 1)) @ cosines * np.sqrt(2) / links))


class Spectrum(NamedTuple):
    """Of the bending modes, at even moments. Between those, long gaps are shortened."""

    moments: Floats
    interval: float
    frequencies: Floats
    amplitudes: Column  # complex, shape (modes, frequencies)

    @classmethod
    def of(cls, time: Floats, modes: Floats) -> "Spectrum":
        waits = np.diff(time)
        clock = np.append(0, np.cumsum(np.minimum(waits, 30 * np.quantile(waits, 0.9))))
        interval = max(float(np.median(waits)), clock[-1] / (4 * len(time)))
        even = np.arange(int(clock[-1] / interval + 1e-6) + 1) * interval
        signals = np.array([np.interp(even, clock, mode) for mode in modes.T])
        # The zeros keep the two ends apart, and show a short recording's peak finely.
        size = max(2 ** int(1.5 * len(even)).bit_length(), 2**14)
        amplitudes = np.fft.rfft(signals - signals.mean(axis=1, keepdims=True), size)
        return cls(np.interp(even, clock, time), interval, np.fft.rfftfreq(size, interval), amplitudes)

    def period(self) -> float:
        """That of the strongest band. Any motion has one, however unsteady."""
        power, bins = (np.abs(self.amplitudes) ** 2).sum(axis=0), len(self.frequencies)
        centres = np.geomspace(min(2 * bins / len(self.moments), bins - 1), bins - 1, 400)
        low, high = (np.clip(np.rint(centres * np.exp(side)), 1, bins).astype(int) for side in (-_BAND, _BAND))
        sums = np.append(0, np.cumsum(power))
        # Pauses and slow turns put power at low frequencies, which the weight discounts.
        band = int(np.argmax((sums[high] - sums[low]) * np.sqrt(centres)))
        return float(1 / self.frequencies[low[band] + power[low[band] : high[band] + 1].argmax()])

    def phase_and_strength(self, period: float) -> tuple[Floats, Floats]:
        """At each moment, the cycles gone by, which never fall, and the amplitude of the beat."""
        weights = np.append(0, np.exp(-0.5 * (np.log(self.frequencies[1:] * period) / _FILTER) ** 2))
        waves = np.fft.ifft(self.amplitudes * weights, 2 * len(weights) - 2)[:, : len(self.moments)]
        main = np.linalg.eigh(waves @ waves.conj().T).eigenvectors[:, -1].conj() @ waves
        return np.maximum.accumulate(np.unwrap(np.angle(main))) / (2 * np.pi), np.abs(main)
