"""Ways to read a rate, in breaths a minute, from a breathing waveform. NaN means none found."""
from __future__ import annotations

import math

import numpy as np
from scipy import fft, signal

from edr_ros.dsp.bands import Band
from edr_ros.dsp.samples import FloatArray

MASON_MIN_GAP_S = 0.5
AR_ORDER = 8
CORRELATION_WINDOW_S = 10.0
CORRELATION_STEP_HZ = 0.25 / 60


def power_spectrum(values: FloatArray, sample_rate_hz: float,
                   padding: int = 1) -> tuple[FloatArray, FloatArray]:
    """The frequencies in Hz, on a grid `padding` times finer, and the power of each row."""
    length = padding * values.shape[-1]
    power = np.abs(fft.rfft(values - np.mean(values, axis=-1, keepdims=True), length)) ** 2
    return fft.rfftfreq(length, 1 / sample_rate_hz), power


def spectral_rate(values: FloatArray, sample_rate_hz: float, band: Band,
                  padding: int = 1) -> float:
    """The highest point of the Fourier spectrum in the band."""
    return strongest_rate(*power_spectrum(values, sample_rate_hz, padding), band)


def strongest_rate(frequencies_hz: FloatArray, power: FloatArray, band: Band) -> float:
    """The rate at which a spectrum is highest within the band."""
    in_band = power * band.holds(frequencies_hz)
    return float(60 * frequencies_hz[np.argmax(in_band)]) if np.any(in_band > 0) else math.nan


def rate_of_breaths(times_s: FloatArray) -> float:
    """The mean rate between the first breath and the last."""
    if len(times_s) < 2:
        return math.nan
    return float(60 * (len(times_s) - 1) / (times_s[-1] - times_s[0]))


def mason_breaths_s(values: FloatArray, sample_rate_hz: float) -> FloatArray:
    """The times of the breaths, by the modified Mason algorithm.

    A peak must lie above the mean and a trough below it, each more than 0.5 s after the one
    before. Of several peaks with no trough between them, the first counts.
    """
    def spaced_peaks_s(centred: FloatArray) -> FloatArray:
        times_s = signal.find_peaks(centred, height=0)[0] / sample_rate_hz
        return times_s[np.diff(times_s, prepend=-np.inf) > MASON_MIN_GAP_S]

    centred = values - np.mean(values)
    peaks_s, troughs_s = spaced_peaks_s(centred), spaced_peaks_s(-centred)
    troughs_before = np.searchsorted(troughs_s, peaks_s)
    return peaks_s[np.diff(troughs_before, prepend=-1) > 0]


def mason_rate(values: FloatArray, sample_rate_hz: float, band: Band) -> float:
    """The rate of the breaths that `mason_breaths_s` finds. Counting does not use the band."""
    return rate_of_breaths(mason_breaths_s(values, sample_rate_hz))


def autoregressive_rate(values: FloatArray, sample_rate_hz: float, band: Band) -> float:
    """The frequency of the pole in the band that is nearest to the unit circle."""
    poles = np.roots(burg(values - np.mean(values), AR_ORDER))
    frequencies_hz = np.angle(poles) * sample_rate_hz / (2 * np.pi)
    return strongest_rate(frequencies_hz, np.abs(poles), band)


def burg(values: FloatArray, order: int) -> FloatArray:
    """The coefficients 1, a1, a2... of an autoregressive model, by Burg's method."""
    coefficients = np.ones(1)
    forward = backward = values
    for _ in range(order):
        forward, backward = forward[1:], backward[:-1]
        energy = forward @ forward + backward @ backward
        if energy == 0:
            break
        reflection = -2 * (forward @ backward) / energy
        forward, backward = forward + reflection * backward, backward + reflection * forward
        coefficients = np.append(coefficients, 0.0)
        coefficients = coefficients + reflection * coefficients[::-1]
    return coefficients


def correlation_rate(values: FloatArray, sample_rate_hz: float, band: Band, hop: int) -> float:
    """The mean, over 10 s windows `hop` samples apart, of the best-correlated sine's rate.

    Each window's first difference is compared with sines that all start at phase zero, as in
    NeuroKit2's cross-correlation method.
    """
    length = round(CORRELATION_WINDOW_S * sample_rate_hz) - 1
    changes = np.diff(values)
    if len(changes) < length or not np.any(changes):
        return math.nan
    frequencies_hz = np.arange(band.low_hz, band.high_hz + CORRELATION_STEP_HZ / 2,
                               CORRELATION_STEP_HZ)
    sines = np.sin(2 * np.pi * np.outer(np.arange(length) / sample_rate_hz, frequencies_hz))
    sines -= np.mean(sines, axis=0)
    sines /= np.linalg.norm(sines, axis=0)
    windows = np.lib.stride_tricks.sliding_window_view(changes, length)[::hop]
    return float(60 * np.mean(frequencies_hz[np.argmax(windows @ sines, axis=1)]))
