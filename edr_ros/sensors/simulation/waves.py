"""Waveform building blocks for simulated ECG, in scenarios and in the examples for fitting."""
from __future__ import annotations

import math

import numpy as np
from scipy import signal

from edr_ros.dsp.samples import FloatArray, IntArray


def bell(distances: FloatArray) -> FloatArray:
    """A Gaussian of height one, at distances from its middle in standard deviations."""
    return np.exp(-0.5 * distances ** 2)


def laid_out(shapes: FloatArray, places: IntArray, count: int) -> FloatArray:
    """A signal of `count` samples, with each value of `shapes` added at its index in `places`."""
    inside = (places >= 0) & (places < count)
    return np.bincount(places[inside], shapes[inside], count).astype(np.float64)


class BandNoise:
    """An endless stream of noise in one band, with an RMS of about one."""

    def __init__(self, low_hz: float, high_hz: float, rate_hz: float,
                 random: np.random.Generator) -> None:
        self._sos = signal.butter(2, [low_hz, high_hz], 'bandpass', fs=rate_hz, output='sos')
        self._state = np.zeros((len(self._sos), 2))
        self._scale = math.sqrt(rate_hz / 2 / (high_hz - low_hz))
        self._random = random

    def take(self, count: int) -> FloatArray:
        """The next samples."""
        noise, self._state = signal.sosfilt(self._sos, self._random.standard_normal(count),
                                            zi=self._state)
        return noise * self._scale
