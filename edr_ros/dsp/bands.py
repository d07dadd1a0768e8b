"""Frequency bands, and the zero-phase filters and resampling that the papers' methods share."""
from __future__ import annotations

import functools
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import signal

from edr_ros.dsp.samples import BoolArray, FloatArray

HIGHEST_CUTOFF = 0.45  # of the sample rate: a filter needs room below the Nyquist frequency
KAISER_ATTENUATION_DB = 40.0
KAISER_TRANSITION_HZ = 4.0  # with the attenuation, this makes the filter about 0.56 s long


class Band(NamedTuple):
    """A range of frequencies. As a filter, a band that starts at zero is a low-pass."""

    low_hz: float
    high_hz: float

    def holds(self, frequencies_hz: FloatArray) -> BoolArray:
        """Which of the frequencies lie in the band."""
        return (frequencies_hz >= self.low_hz) & (frequencies_hz <= self.high_hz)

    def below(self, limit_hz: float) -> Band:
        """The band, ending no higher than the limit."""
        return Band(self.low_hz, min(self.high_hz, limit_hz))


def butterworth(values: FloatArray, sample_rate_hz: float, band: Band,
                order: int = 2) -> FloatArray:
    """The values, or each row of them, through a Butterworth filter, forwards and backwards."""
    # As SciPy's sosfiltfilt with even padding, which would work out the steady state at each call.
    sections, steady = _butterworth_sections(sample_rate_hz, band, order)
    count = values.shape[-1]
    padding = min(round(sample_rate_hz / (band.low_hz or band.high_hz)), count - 1)
    values = np.concatenate([values[..., padding:0:-1], values,
                             values[..., ::-1][..., 1:padding + 1]], axis=-1)
    steady = steady.reshape(len(sections), *[1] * (values.ndim - 1), 2)
    for _ in range(2):
        values = signal.sosfilt(sections, values, zi=steady * values[..., :1])[0][..., ::-1]
    return values[..., padding:padding + count]


def kaiser_band_pass(values: FloatArray, sample_rate_hz: float, band: Band) -> FloatArray:
    """The values through a Kaiser-window FIR band-pass, with its delay removed."""
    taps = _kaiser_taps(sample_rate_hz, band)
    padded = np.pad(values - np.median(values), len(taps) // 2, mode='edge')
    return np.convolve(padded, taps, mode='valid')


def resampled(values: FloatArray, from_hz: float, to_hz: float) -> FloatArray:
    """The values, or each row of them, at another sample rate and without aliasing."""
    ratio = Fraction(to_hz / from_hz).limit_denominator(1000)
    level = np.mean(values, axis=-1, keepdims=True)  # left in, an offset would cause a ripple
    return level + signal.resample_poly(values - level, ratio.numerator, ratio.denominator,
                                        axis=-1, padtype='edge')


@functools.lru_cache(maxsize=256)
def _butterworth_sections(sample_rate_hz: float, band: Band,
                          order: int) -> tuple[FloatArray, FloatArray]:
    """The filter, and its state after a long input of ones."""
    band = band.below(HIGHEST_CUTOFF * sample_rate_hz)
    edges_hz, kind = (band, 'bandpass') if band.low_hz else (band.high_hz, 'lowpass')
    sections = signal.butter(order, edges_hz, kind, fs=sample_rate_hz, output='sos')
    return sections, signal.sosfilt_zi(sections)


@functools.lru_cache(maxsize=32)
def _kaiser_taps(sample_rate_hz: float, band: Band) -> FloatArray:
    count, beta = signal.kaiserord(KAISER_ATTENUATION_DB,
                                   KAISER_TRANSITION_HZ / (sample_rate_hz / 2))
    odd_count = count // 2 * 2 + 1
    taps = signal.firwin(odd_count, band.below(HIGHEST_CUTOFF * sample_rate_hz),
                         window=('kaiser', beta), pass_zero=False, fs=sample_rate_hz)
    return taps - np.mean(taps)  # so that no offset leaks through
