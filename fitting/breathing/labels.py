"""Breaths to fit on: the annotators' where there are any, and otherwise model-labelled."""
from __future__ import annotations

import numpy as np
from scipy import ndimage, signal

from edr_ros.dsp.bands import Band, butterworth, resampled
from edr_ros.dsp.gaps import bridged
from edr_ros.dsp.samples import FloatArray
from fitting.example import Breathing

RATE_HZ = 10.0
BELT_BAND, IMPEDANCE_BAND = Band(0.06, 0.8), Band(0.07, 1.2)
FASTEST_PER_MINUTE = 52.0  # a faster ripple in the impedance is often the heart's
ECHO = 0.45  # the least correlation of a breath with one of its neighbours
NOISE_SHARE = 0.4  # of seven breaths in a row, that are odd
LONGEST_S = 14.0  # a longer wait may be a stop or a sensor's fault, and nobody has said which


def agreed(first_s: FloatArray, second_s: FloatArray) -> Breathing:
    """The second labeller's breaths, in doubt wherever the two differ by over a breath in 30 s."""
    seconds = np.arange(15.0, second_s[-1] - 15)
    counts = [np.interp(seconds + 15, marks, np.arange(len(marks)))
              - np.interp(seconds - 15, marks, np.arange(len(marks)))
              for marks in (first_s, second_s)]
    marks_s = second_s[np.diff(second_s, prepend=-1) > 0.6]  # some breaths are marked twice
    return _counted(marks_s, seconds[np.abs(counts[0] - counts[1]) > 1.3])


def from_belt(belt: FloatArray, sample_rate_hz: float) -> Breathing:
    """The belt's peaks, however uneven."""
    _, peaks, marginal = _peaks(belt, sample_rate_hz, BELT_BAND)
    return _counted(peaks / RATE_HZ, _within(peaks, np.diff(peaks) > LONGEST_S * RATE_HZ),
                    marginal / RATE_HZ)


def from_restless_signal(values: FloatArray, sample_rate_hz: float) -> Breathing | None:
    """Like `from_belt`, for impedance or a belt on someone who moves, where a peak may be noise.

    A breath is marginal unless it is about as long as those around it, and its shape correlates
    with that of a neighbour. Where most breaths are like that, the signal is taken for noise.
    """
    wave, peaks, marginal = _peaks(values, sample_rate_hz, IMPEDANCE_BAND)
    if len(peaks) < 10:
        return None
    lengths = np.diff(peaks)
    usual = ndimage.median_filter(lengths, 9, mode='mirror')
    shapes = np.interp(np.linspace(peaks[:-1], peaks[1:], 16).T, np.arange(len(wave)), wave)
    shapes -= shapes.mean(axis=1, keepdims=True)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True)
    echoes = (shapes[1:] * shapes[:-1]).sum(axis=1)
    odd = ((np.abs(np.log(lengths / usual)) > 0.5)
           | (np.maximum(np.append(echoes, 0), np.append(0, echoes)) < ECHO))
    noise = ((ndimage.uniform_filter1d(odd * 1.0, 7) > NOISE_SHARE)
             | (lengths > LONGEST_S * RATE_HZ) | (usual < 60 * RATE_HZ / FASTEST_PER_MINUTE))
    middles = (peaks[:-1] + lengths / 2)[odd]
    return _counted(peaks / RATE_HZ, _within(peaks, noise),
                    np.sort(np.concatenate([marginal, middles])) / RATE_HZ)


def from_rates(per_minute: FloatArray) -> Breathing:
    """A strap's own rate for each second. It lags, so it is in doubt wherever it is not steady."""
    rates = np.nan_to_num(per_minute)
    swing = ndimage.maximum_filter1d(rates, 21) - ndimage.minimum_filter1d(rates, 21)
    seconds = np.arange(float(len(rates)))
    return Breathing(seconds, rates.cumsum() / 60, seconds[(swing > 3) | (rates < 1)])


def _peaks(values: FloatArray, sample_rate_hz: float,
           band: Band) -> tuple[FloatArray, np.ndarray, np.ndarray]:
    """The wave at `RATE_HZ`, its clear peaks, and its marginal ones."""
    wave = butterworth(resampled(bridged(values), sample_rate_hz, RATE_HZ), RATE_HZ, band, order=3)
    peaks, found = signal.find_peaks(wave, prominence=1e-9, wlen=round(15 * RATE_HZ))
    sizes = found['prominences']
    nearby = np.abs(peaks - peaks[:, None]) < 30 * RATE_HZ
    usual = np.array([np.percentile(sizes[row], 75) for row in nearby])
    marginal = (sizes > 0.18 * usual) & (sizes < 0.36 * usual)
    return wave, peaks[sizes > 0.27 * usual], peaks[marginal]


def _within(peaks: np.ndarray, chosen: np.ndarray) -> FloatArray:
    """Times all through the chosen intervals between the peaks."""
    return np.concatenate([[], *map(np.arange, peaks[:-1][chosen], peaks[1:][chosen])]) / RATE_HZ


def _counted(marks_s: FloatArray, doubtful_s: FloatArray,
             marginal_s: FloatArray | None = None) -> Breathing:
    return Breathing(marks_s, np.arange(len(marks_s), dtype=np.float64), doubtful_s,
                     np.empty(0) if marginal_s is None else marginal_s)
