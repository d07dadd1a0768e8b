"""The methods of Žňava et al.: a cubic spline through one value a beat.

The value is the beat interval (`hrv`), the height from S to R (`pav`) or the level of the R wave
(`bw`). The spline is band-passed, and its rate is that of the best-correlated sine. The final
algorithm is `bw` over 30 s, every 5 s, with a band that follows the previous rate.

Departures from the paper:

- It calls NeuroKit2 for the rate. `correlation_rate` is the same method as one matrix product,
  on a true time axis (NeuroKit2's is 2 % too long) and without smoothing before the mean.
- Its filter passes 6 to 60 breaths a minute, but NeuroKit2's sines end at 30, so as published it
  can never pass START's limit. `PUBLISHED_SINES` is that bank.
- The spline is sampled at 10 Hz, the rate that the correlation uses, before it is filtered.
- It names no R-peak detector. Ours is the package's default.
- Guarded, the adaptive band starts from the second opinion, and again after a withheld rate.
- Guarded, a search in part of the band narrows the filter, which keeps the harmonics out.
- An inverted lead is turned upright.
"""
from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from edr_ros.dsp.bands import Band, butterworth
from edr_ros.dsp.samples import FloatArray, IntArray
from edr_ros.monitor.breathing.estimator import Window
from edr_ros.monitor.breathing.papers.live import Measurement, Paper
from edr_ros.monitor.breathing.papers.qrs import MIN_BEATS, Complexes, delineate, spline_through
from edr_ros.monitor.breathing.papers.rates import correlation_rate

PUBLISHED_BAND = Band(0.1, 1.0)
PUBLISHED_SINES = Band(5 / 60, 30 / 60)
WAVEFORM_RATE_HZ = 10.0
WINDOW_S = 60.0
FINAL_WINDOW_S = 30.0
FINAL_STEP_S = 5.0
FINAL_HOP = 7  # samples between the correlation's windows
ADAPTIVE_BELOW_HZ = 0.16
ADAPTIVE_ABOVE_HZ = 0.2


@dataclass(frozen=True)
class Source:
    """How the ECG is filtered, and which value of each beat the spline passes through."""

    ecg_band: Band
    values: Callable[[Complexes], FloatArray]


SOURCES = {
    'hrv': Source(Band(1.0, 60.0), lambda beats: np.diff(beats.r) / beats.sample_rate_hz),
    'pav': Source(Band(1.0, 60.0), lambda beats: beats.ecg[beats.r] - beats.ecg[beats.s]),
    'bw': Source(Band(0.0, 60.0), lambda beats: beats.ecg[beats.r]),
}


def spline_waveform(ecg: FloatArray, sample_rate_hz: float, peaks: IntArray,
                    source: str) -> FloatArray:
    """The spline at `WAVEFORM_RATE_HZ`, or zeros when there are too few beats."""
    filtered = butterworth(ecg - np.median(ecg), sample_rate_hz, SOURCES[source].ecg_band)
    beats = delineate(filtered, sample_rate_hz, peaks)
    duration_s = len(ecg) / sample_rate_hz
    if len(beats.r) < MIN_BEATS:
        return np.zeros(round(duration_s * WAVEFORM_RATE_HZ))
    values = SOURCES[source].values(beats)
    return spline_through(beats.times_s[-len(values):], values, duration_s, WAVEFORM_RATE_HZ)


def adaptive_band(previous_per_minute: float) -> Band:
    """The final algorithm's filter, given its previous rate or NaN."""
    if math.isnan(previous_per_minute):
        return PUBLISHED_BAND
    previous_hz = previous_per_minute / 60
    return Band(max(PUBLISHED_BAND.low_hz, previous_hz - ADAPTIVE_BELOW_HZ),
                previous_hz + ADAPTIVE_ABOVE_HZ)


def measure(waveform: FloatArray, band: Band = PUBLISHED_BAND, sines: Band = PUBLISHED_SINES,
            hop: int = 1) -> Measurement:
    """Filter a waveform, derived or measured, and find its rate."""
    filtered = butterworth(waveform, WAVEFORM_RATE_HZ, band)
    return Measurement(correlation_rate(filtered, WAVEFORM_RATE_HZ, sines, hop), filtered,
                       WAVEFORM_RATE_HZ)


def _measure_first(source: str, window: Window, band: Band, _last: float) -> Measurement:
    return measure(spline_waveform(window.ecg, window.sample_rate_hz, window.beats, source),
                   *_filter_and_sines(PUBLISHED_BAND, band))


def _measure_final(window: Window, band: Band, last_per_minute: float) -> Measurement:
    waveform = spline_waveform(window.ecg, window.sample_rate_hz, window.beats, 'bw')
    return measure(waveform, *_filter_and_sines(adaptive_band(last_per_minute), band), FINAL_HOP)


def _filter_and_sines(usual_filter: Band, band: Band) -> tuple[Band, Band]:
    """A narrowed band becomes the filter, since a narrow bank of sines only gives its middle."""
    narrowed = band != PUBLISHED_SINES and PUBLISHED_SINES.holds(np.array(band)).all()
    return (band, PUBLISHED_SINES) if narrowed else (usual_filter, band)


PAPERS = {
    **{f'spline_{name}': Paper(WINDOW_S, PUBLISHED_SINES, partial(_measure_first, name))
       for name in SOURCES},
    'spline': Paper(FINAL_WINDOW_S, PUBLISHED_SINES, _measure_final),
}
