"""The wavelet paper's method, from the ECG, the PPG or both. It needs no beats.

One minute of each signal goes through a Morlet wavelet transform. The scales within the band,
transformed back, are the breathing waveform. Its peaks give one rate and its spectrum another,
and the answer is the median of all the rates.

Departures from the paper:

- The signals are first resampled at 25 Hz. That loses nothing in the band, and saves time.
- It does not say how many scales it uses or how fine its spectrum is. We take ten scales an
  octave, and a grid of an eighth of a breath a minute.
- Its least distance between peaks, 2.1 s, caps the rate at 28.6 a minute. Here it moves in
  step with the top of the band.
"""
from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy import signal

from edr_ros.dsp.bands import Band, resampled
from edr_ros.dsp.morlet import morlet_transform
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.breathing.estimator import Window
from edr_ros.monitor.breathing.papers.live import Measurement, Paper
from edr_ros.monitor.breathing.papers.rates import rate_of_breaths, spectral_rate

PUBLISHED_BAND = Band(0.2, 0.4)
PUBLISHED_PEAK_DISTANCE_S = 2.1
WINDOW_S = 60.0
WAVEFORM_RATE_HZ = 25.0
SCALES_PER_OCTAVE = 10
SPECTRUM_PADDING = 8


def wavelet_waveform(values: FloatArray, sample_rate_hz: float, band: Band) -> FloatArray:
    """The part of a signal within the band, at `WAVEFORM_RATE_HZ`."""
    scale_count = 1 + round(SCALES_PER_OCTAVE * math.log2(band.high_hz / band.low_hz))
    coefficients = morlet_transform(resampled(values, sample_rate_hz, WAVEFORM_RATE_HZ),
                                    WAVEFORM_RATE_HZ, np.geomspace(*band, scale_count))
    return np.mean(coefficients.real, axis=0)  # over log-spaced scales, this is the inverse


def measure(signals: Sequence[FloatArray], sample_rate_hz: float,
            band: Band = PUBLISHED_BAND) -> Measurement:
    """The median rate of the signals, with the waveform of the first."""
    distance_s = PUBLISHED_PEAK_DISTANCE_S * PUBLISHED_BAND.high_hz / band.high_hz
    waveforms = [wavelet_waveform(values, sample_rate_hz, band) for values in signals]
    rates = []
    for waveform in waveforms:
        peaks, _ = signal.find_peaks(waveform, distance=distance_s * WAVEFORM_RATE_HZ)
        rates.append(rate_of_breaths(peaks / WAVEFORM_RATE_HZ))
        rates.append(spectral_rate(waveform, WAVEFORM_RATE_HZ, Band(0, math.inf),
                                   SPECTRUM_PADDING))
    found = [rate for rate in rates if not math.isnan(rate)]
    return Measurement(float(np.median(found)) if found else math.nan, waveforms[0],
                       WAVEFORM_RATE_HZ)


def _measure_window(window: Window, band: Band, _last: float) -> Measurement:
    signals = [window.ecg]
    if window.ppg is not None and np.ptp(window.ppg) > 0:
        signals.append(window.ppg)
    return measure(signals, window.sample_rate_hz, band)


PAPER = Paper(WINDOW_S, PUBLISHED_BAND, _measure_window)
