"""The slow part of the ECG once the beats are taken out.

Unlike a series with one value a beat, it has no aliases. It shows the breathing where that moves
the baseline, and the cadence of steps, whose beat against the heart would pass for breathing.
"""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edr_ros.breathing.estimator import Window
from edr_ros.dsp.network import Singles
from edr_ros.dsp.samples import BoolArray, FloatArray
from edr_ros.dsp.small import limited, median, ridge_solved

RATE_HZ = 25.0
BEFORE, AFTER = 7, 15  # samples of a beat's template, around its R peak
AFTER_LAST_S = 0.2  # later samples may hold a beat that has not been measured yet
SMOOTHING = np.array([1, 3, 3, 1]) / 8  # so that a beat between two samples can be interpolated
RIDGE = 0.05
TREND_LENGTH = 375  # samples; the mean over 15 s is slower than any breathing
LIMIT_DEVIATIONS = 5.0
PADDED = round(60 * RATE_HZ)  # so that a spectrum's index is its rate a minute
HIGHEST_PER_MINUTE = 560
SURROUND_PER_MINUTE = 25
FAINTEST = 1e-4  # of the beats' size


@dataclass(frozen=True)
class Between:
    """An even signal, as a share of the beats' size."""

    start_s: float
    values: Singles

    def lines(self, middles_s: FloatArray, spreads_s: FloatArray) -> Singles:
        """Log amplitudes, and how far they stand out. By those two, window and rate a minute."""
        times_s = self.start_s + np.arange(len(self.values)) / RATE_HZ
        distances = (times_s - middles_s[:, None]) / spreads_s[:, None]
        taper = np.minimum(times_s - times_s[0], times_s[-1] - times_s).clip(0, 1.5)
        windows = np.exp(-0.5 * np.minimum(distances * distances, 40)) * taper
        spectra = np.fft.rfft(windows * self.values, PADDED)[:, :HIGHEST_PER_MINUTE]
        sizes = np.log(2 * np.abs(spectra) / (windows.sum(axis=1)[:, None] + 1) + FAINTEST,
                       dtype=np.float32)
        sums = np.concatenate([np.zeros((len(sizes), 1), np.float32), sizes.cumsum(axis=1)],
                              axis=1)
        return np.array([sizes, sizes - (sums[:, _HIGH] - sums[:, _LOW]) * _PER_WIDTH])


def between_beats(window: Window, beats_s: FloatArray, usual: BoolArray, size: float) -> Between:
    """What is left after fitting one template to the usual beats, and another to the rest."""
    rate_hz = window.sample_rate_hz
    start_s = window.first_sample / rate_hz
    end_s = min(start_s + len(window.ecg) / rate_hz, beats_s[-1] + AFTER_LAST_S)
    count = int((end_s - start_s) * RATE_HZ)
    if count < 2 * (BEFORE + AFTER):
        return Between(start_s, np.zeros(2, np.float32))
    sums = ((window.ecg - window.ecg[0]) / size).cumsum()
    edges = np.interp(np.arange(count + 1) * (rate_hz / RATE_HZ), np.arange(1, len(sums) + 1),
                      sums)
    values = np.convolve(edges[1:] - edges[:-1], SMOOTHING * (RATE_HZ / rate_hz), 'valid')
    start_s += len(SMOOTHING) / 2 / RATE_HZ
    values = _without_trend(values)

    places = (beats_s - start_s) * RATE_HZ
    families = [places[usual], places[~usual]] if np.count_nonzero(~usual) > 2 else [places]
    basis = np.concatenate([*(_lagged(each, len(values)) for each in families),
                            np.ones((len(values), 1))], axis=1)
    rest = values - basis @ ridge_solved(basis.T @ basis, basis.T @ values, RIDGE)
    rest = limited(rest, LIMIT_DEVIATIONS * float(median(np.abs(rest))))
    return Between(start_s, rest.astype(np.float32))


def _without_trend(values: FloatArray) -> FloatArray:
    sums = np.concatenate([[0], values.cumsum()])
    places = np.arange(len(values))
    low = np.maximum(places - TREND_LENGTH // 2, 0)
    high = np.minimum(places + TREND_LENGTH // 2, len(values))
    return values - (sums[high] - sums[low]) / (high - low)


def _lagged(places: FloatArray, count: int) -> FloatArray:
    """A column for each sample of a template, which marks where that sample falls."""
    length = count + BEFORE + AFTER
    places = places[(places >= -AFTER) & (places < count + BEFORE - 1)] + AFTER
    whole = places.astype(np.int64)
    marks = (np.bincount(whole, 1 - (places - whole), length)
             + np.bincount(whole + 1, places - whole, length)).astype(np.float64)
    return np.ndarray((count, BEFORE + AFTER + 1), np.float64, marks, strides=marks.strides * 2)


_LOW = np.maximum(np.arange(HIGHEST_PER_MINUTE) - SURROUND_PER_MINUTE // 2, 0)
_HIGH = np.minimum(np.arange(HIGHEST_PER_MINUTE) + SURROUND_PER_MINUTE // 2 + 1,
                   HIGHEST_PER_MINUTE)
_PER_WIDTH = (1 / (_HIGH - _LOW)).astype(np.float32)
