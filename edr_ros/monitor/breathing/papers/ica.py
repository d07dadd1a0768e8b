"""The ICA paper's method: breathing as an independent component of the beats' shapes.

A third of a second around each R peak is one row of a matrix. PCA reduces it to ten whitened
components, and FastICA unmixes them. The one whose spectrum looks most like breathing is resampled
at 8 Hz and band-passed, and each minute's rate is the peak of its Fourier spectrum.

Departures from the paper:

- It chooses the component "whose frequencies lie between reasonable respiration rates", and gives
  no rule. We take the one with the largest share of its power at a single rate from 4 to 60 a
  minute, averaged over the minutes; between equals, the larger one. The paper's filter ends at
  30, but its table has a child who breathes at 35 measured well, so its choice cannot have.
- It gives no filter design or interpolation. Ours are a Butterworth filter and a cubic spline.
- It unmixes eight minutes at once. Live, there is only the last minute.
"""
from __future__ import annotations

import math
import warnings
from dataclasses import dataclass

import numpy as np
from scipy import signal

from edr_ros.dsp.bands import Band, butterworth
from edr_ros.dsp.samples import FloatArray, IntArray
from edr_ros.monitor.breathing.estimator import Window
from edr_ros.monitor.breathing.papers.live import WIDE_BAND, Measurement, Paper
from edr_ros.monitor.breathing.papers.qrs import around, delineate, spline_through
from edr_ros.monitor.breathing.papers.rates import spectral_rate
from edr_ros.support.optional import require

PUBLISHED_BAND = Band(0.0666, 0.5)
WINDOW_S = 60.0
WAVEFORM_RATE_HZ = 8.0
BEAT_S = 100 / 300  # the paper's 100 samples at 300 Hz
COMPONENTS = 10
NEGLIGIBLE = 1e-9  # of the ECG's range: a principal component this small is rounding error
SIZE_EXPONENT = 0.1  # only breaks ties, as between the breathing and its faint harmonic
SEED = 0
LIVE_ITERATIONS = 50  # a minute's few beats seldom converge, and more rounds only cost time


@dataclass(frozen=True)
class Component:
    """The breathing component: one value a beat."""

    times_s: FloatArray
    values: FloatArray

    @property
    def beat_rate_hz(self) -> float:
        """The mean heart rate, which is the component's sample rate."""
        return float((len(self.times_s) - 1) / (self.times_s[-1] - self.times_s[0]))


def breathing_component(ecg: FloatArray, sample_rate_hz: float, peaks: IntArray,
                        iterations: int = 200) -> Component | None:
    """Steps 2 to 5 of the paper. None when the beats are too few, or all alike."""
    peaks = delineate(ecg, sample_rate_hz, peaks).r
    if len(peaks) <= COMPONENTS:
        return None
    half = round(BEAT_S / 2 * sample_rate_hz)
    beats = around(ecg, peaks, -half, half - 1)
    beats -= np.mean(beats, axis=0)
    scores, sizes, _ = np.linalg.svd(beats, full_matrices=False)
    kept = min(COMPONENTS, int(np.sum(sizes > NEGLIGIBLE * np.ptp(ecg))))
    if not kept:
        return None
    sources = _unmixed(scores[:, :kept] * math.sqrt(len(peaks)), iterations)
    components = [Component(peaks / sample_rate_hz, source) for source in sources.T]
    weights = np.linalg.norm(sources.T @ beats, axis=1) ** SIZE_EXPONENT
    return components[int(np.argmax(weights * _sharpness(sources.T, components[0].beat_rate_hz)))]


def post_processed(component: Component, duration_s: float,
                   band: Band = PUBLISHED_BAND) -> FloatArray:
    """The component at `WAVEFORM_RATE_HZ`, band-passed."""
    waveform = spline_through(component.times_s, component.values, duration_s, WAVEFORM_RATE_HZ)
    return butterworth(waveform, WAVEFORM_RATE_HZ, band)


def time_domain_rate(component: Component) -> float:
    """The paper's comparison: the mean of the rates between all neighbouring local maxima."""
    peaks_s = component.times_s[signal.find_peaks(component.values)[0]]
    return float(np.mean(60 / np.diff(peaks_s))) if len(peaks_s) > 1 else math.nan


def _fast_ica_class() -> type:
    return require('sklearn.decomposition', 'scikit-learn', 'the ica method').FastICA


def _unmixed(whitened: FloatArray, iterations: int) -> FloatArray:
    unmixer = _fast_ica_class()(whiten=False, max_iter=iterations, random_state=SEED)
    with warnings.catch_warnings():
        # Components that are only Gaussian noise never settle, and do not matter.
        warnings.filterwarnings('ignore', message='FastICA did not converge')
        return unmixer.fit_transform(whitened)


def _sharpness(sources: FloatArray, beat_rate_hz: float) -> FloatArray:
    """For each row, the share of a minute's power that is at its strongest breathing rate."""
    length = min(round(WINDOW_S * beat_rate_hz), sources.shape[1])
    frequencies_hz, _, power = signal.spectrogram(sources, beat_rate_hz, 'hann', length,
                                                  length // 2)
    strongest = np.max(power * WIDE_BAND.holds(frequencies_hz)[:, None], axis=1)
    return np.mean(strongest / np.maximum(np.sum(power, axis=1), np.finfo(float).tiny), axis=1)


def _measure_window(window: Window, band: Band, _last: float) -> Measurement | None:
    component = breathing_component(window.ecg, window.sample_rate_hz, window.beats,
                                    LIVE_ITERATIONS)
    if component is None:
        return None
    waveform = post_processed(component, len(window.ecg) / window.sample_rate_hz, band)
    return Measurement(spectral_rate(waveform, WAVEFORM_RATE_HZ, band), waveform, WAVEFORM_RATE_HZ)


PAPER = Paper(WINDOW_S, PUBLISHED_BAND, _measure_window, _fast_ica_class)
