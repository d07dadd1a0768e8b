"""The ten beat features of the ten-features paper, each with its two rate estimators.

The ECG is low-passed at 35 Hz. One feature of each beat, resampled at 5 Hz, is the breathing
waveform. It is band-passed, and its rate is counted (`mason_rate`) or taken from an autoregressive
model of order 8 (`autoregressive_rate`).

Departures from the paper:

- Its equation 4 lacks a closing bracket. Our angle follows from equation 3 with each slope
  scaled by 0.4, which is 10 mm/mV over 25 mm/s.
- Its equation 9 has the denominator 1 - sum(1 - a_k z^-k). Equation 8 gives 1 + sum(a_k z^-k).
- It does not say how the Q and S waves are found, how the series is resampled, or which filters
  and model fit it uses. We take the lowest points within 0.1 s of the R wave, straight lines,
  Butterworth filters and Burg's method.
- Only poles within the band count, as in the RRest toolbox on which the paper builds.
- An inverted lead is turned upright.
"""
from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from edr_ros.dsp.bands import Band, butterworth
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.breathing.estimator import Window
from edr_ros.monitor.breathing.papers.features import FEATURES, low_passed
from edr_ros.monitor.breathing.papers.live import Measurement, Paper
from edr_ros.monitor.breathing.papers.qrs import MIN_BEATS, Complexes, delineate, even_times_s
from edr_ros.monitor.breathing.papers.rates import autoregressive_rate, mason_rate

PUBLISHED_BAND = Band(0.15, 0.4)
FILTER_ORDER = 4
WAVEFORM_RATE_HZ = 5.0
WINDOW_S = 32.0

RateEstimator = Callable[[FloatArray, float, Band], float]
RATE_ESTIMATORS: dict[str, RateEstimator] = {'mason': mason_rate, 'ar': autoregressive_rate}


def feature_waveform(beats: Complexes, feature: str) -> FloatArray:
    """The feature at `WAVEFORM_RATE_HZ`, or zeros when there are too few beats."""
    times_s = even_times_s(len(beats.ecg) / beats.sample_rate_hz, WAVEFORM_RATE_HZ)
    if len(beats.r) < MIN_BEATS:
        return np.zeros_like(times_s)
    values = FEATURES[feature](beats)
    return np.interp(times_s, beats.times_s[-len(values):], values - np.median(values))


def band_passed(waveform: FloatArray, band: Band = PUBLISHED_BAND) -> FloatArray:
    """A waveform made ready for a rate estimator."""
    return butterworth(waveform, WAVEFORM_RATE_HZ, band, FILTER_ORDER)


def _measure_window(feature: str, rate: RateEstimator, window: Window, band: Band,
                    _last: float) -> Measurement:
    ecg = low_passed(window.ecg, window.sample_rate_hz)
    beats = delineate(ecg, window.sample_rate_hz, window.beats)
    waveform = band_passed(feature_waveform(beats, feature), band)
    return Measurement(rate(waveform, WAVEFORM_RATE_HZ, band), waveform, WAVEFORM_RATE_HZ)


PAPERS = {name + suffix: Paper(WINDOW_S, PUBLISHED_BAND, partial(_measure_window, name, rate))
          for suffix, rate in (('', mason_rate), ('_ar', autoregressive_rate))
          for name in FEATURES}
