"""The slow part of the ECG once the beats are taken out.

Unlike a series with one value a beat, it has no aliases. It shows the breathing where that moves
the baseline, and the cadence of steps, whose beat against the heart would pass for breathing.
"""
from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.network import Singles
from edr_ros.dsp.samples import BoolArray, FloatArray, IntArray
from edr_ros.dsp.small import TINY, interpolated, limited, median, ridge_solved
from edr_ros.monitor.breathing.estimator import Window

RATE_HZ = 25.0
BEFORE, AFTER = 7, 15  # samples of a beat's template, around its R peak
AFTER_LAST_S = 0.2  # later samples may hold a beat that has not been measured yet
SMOOTHING = np.array([1, 3, 3, 1]) / 8  # so that a beat between two samples can be interpolated
RIDGE = 0.05
TREND_LENGTH = 375  # samples; the mean over 15 s is slower than any breathing
LIMIT_DEVIATIONS = 5.0
TAPER_S = 1.5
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
        times_s, taper = _taper(len(self.values))
        middles_s, spreads_s = np.array([middles_s - self.start_s, spreads_s], np.float32)
        distances = (times_s - middles_s[:, None]) / spreads_s[:, None]
        windows = np.exp(-0.5 * np.minimum(distances * distances, 40)) * taper
        spectra = np.fft.rfft(windows * self.values, PADDED)[:, :HIGHEST_PER_MINUTE]
        sizes = np.log(np.abs(spectra) * (2 / (windows.sum(axis=1)[:, None] + 1)) + FAINTEST)
        return np.array([sizes, _less_mean(sizes, SURROUND_PER_MINUTE // 2,
                                           SURROUND_PER_MINUTE // 2 + 1)], np.float32)

    def shares(self, *rates_per_minute: float) -> list[float]:
        """The share of the variance that a steady wave within one a minute of each explains."""
        values = self.values - self.values.mean()
        powers = np.abs(np.fft.rfft(values, PADDED)) ** 2
        whole = len(values) * float(values @ values) / 2 + TINY
        places = (min(max(1, round(rate)), HIGHEST_PER_MINUTE) for rate in rates_per_minute)
        return [float(powers[place - 1:place + 2].max()) / whole for place in places]


def between_beats(window: Window, beats_s: FloatArray, usual: BoolArray, size: float) -> Between:
    """What is left after fitting one template to the usual beats, and another to the rest."""
    rate_hz = window.sample_rate_hz
    start_s = window.first_sample / rate_hz
    end_s = min(start_s + len(window.ecg) / rate_hz, beats_s[-1] + AFTER_LAST_S)
    count = int((end_s - start_s) * RATE_HZ)
    if count < 2 * (BEFORE + AFTER):
        return Between(start_s, np.zeros(2, np.float32))
    sums = (window.ecg - window.ecg[0]).cumsum()
    edges = interpolated(sums, np.arange(count + 1) * (rate_hz / RATE_HZ) - 1)
    values = np.convolve(edges[1:] - edges[:-1], SMOOTHING * (RATE_HZ / rate_hz / size), 'valid')
    start_s += len(SMOOTHING) / 2 / RATE_HZ
    values = _less_mean(values, TREND_LENGTH // 2, TREND_LENGTH // 2)

    places = (beats_s - start_s) * RATE_HZ
    families = [places[usual], places[~usual]] if np.count_nonzero(~usual) > 2 else [places]
    basis = np.concatenate([*(_lagged(each, len(values)) for each in families),
                            np.ones((1, len(values)))])
    rest = values - ridge_solved(basis @ basis.T, basis @ values, RIDGE) @ basis
    rest = limited(rest, LIMIT_DEVIATIONS * float(median(np.abs(rest))))
    return Between(start_s, rest.astype(np.float32))


def _less_mean(values: np.ndarray, before: int, after: int) -> FloatArray:
    """The values, or each row of them, less their moving mean."""
    count = values.shape[-1]
    sums = np.zeros((*values.shape[:-1], count + 1))
    values.cumsum(axis=-1, out=sums[..., 1:])
    low, high, per_width = _spans(count, before, after)
    return values - (sums.take(high, axis=-1) - sums.take(low, axis=-1)) * per_width


@functools.lru_cache(maxsize=64)
def _spans(count: int, before: int, after: int) -> tuple[IntArray, IntArray, FloatArray]:
    """Where a moving mean starts and ends at each place, and one over its width."""
    places = np.arange(count)
    low, high = np.maximum(places - before, 0), np.minimum(places + after, count)
    return low, high, 1 / (high - low)


@functools.lru_cache(maxsize=64)
def _taper(count: int) -> tuple[Singles, Singles]:
    """The times of so many samples, and a weight that falls to zero at both ends."""
    times_s = (np.arange(count) / RATE_HZ).astype(np.float32)
    return times_s, np.minimum(times_s, times_s[::-1]).clip(0, TAPER_S)


def _lagged(places: FloatArray, count: int) -> FloatArray:
    """A row for each sample of a template, which marks where that sample falls."""
    length = count + BEFORE + AFTER
    places = places[(places >= -AFTER) & (places < count + BEFORE - 1)] + AFTER
    whole = places.astype(np.int64)
    marks = (np.bincount(whole, 1 - (places - whole), length)
             + np.bincount(whole + 1, places - whole, length)).astype(np.float64)
    return np.ndarray((BEFORE + AFTER + 1, count), np.float64, marks, strides=marks.strides * 2)
