"""The Q, R and S waves of each beat, and series with one value a beat."""
from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import interpolate

from edr_ros.dsp.samples import FloatArray, IntArray
from edr_ros.monitor.breathing.estimator import Window

R_REACH_S = 0.06  # detectors mark the R wave of a filtered ECG, up to this far from the true one
Q_S_REACH_S = 0.1  # the Q and the S wave lie within this of the R wave
INVERTED_RATIO = 2.0  # an upright lead's S wave is seldom this much larger than its R wave
MIN_BEATS = 4  # a cubic needs four points


@dataclass(frozen=True)
class Complexes:
    """An upright ECG and the sample indices of its waves, one of each for every beat."""

    ecg: FloatArray
    sample_rate_hz: float
    q: IntArray
    r: IntArray
    s: IntArray

    @property
    def times_s(self) -> FloatArray:
        """The time of each R wave."""
        return self.r / self.sample_rate_hz


def newest(window: Window, duration_s: float) -> Window:
    """The end of a window, with its beats."""
    skipped = round(max(0.0, len(window.ecg) - duration_s * window.sample_rate_hz))
    return replace(window, first_sample=window.first_sample + skipped, ecg=window.ecg[skipped:],
                   lost=window.lost[skipped:],
                   beats=window.beats[window.beats >= skipped] - skipped,
                   ppg=None if window.ppg is None else window.ppg[skipped:])


def around(values: FloatArray, places: IntArray, first: int, last: int) -> FloatArray:
    """One row for each place: the values from offset `first` to `last`, repeating the ends."""
    return np.take(values, places[:, None] + np.arange(first, last + 1), mode='clip')


def delineate(ecg: FloatArray, sample_rate_hz: float, beats: IntArray) -> Complexes:
    """Turn an inverted lead upright, and find each beat's waves. Cut-off beats are left out."""
    r_reach, reach = round(R_REACH_S * sample_rate_hz), round(Q_S_REACH_S * sample_rate_hz)
    beats = beats[(beats >= r_reach + reach) & (beats < len(ecg) - r_reach - reach)]
    if len(beats) and _is_inverted(around(ecg, beats, -reach, reach)):
        ecg = -ecg
    r = np.unique(beats - r_reach + np.argmax(around(ecg, beats, -r_reach, r_reach), axis=1))
    q = r - reach + np.argmin(around(ecg, r, -reach, -1), axis=1)
    s = r + 1 + np.argmin(around(ecg, r, 1, reach), axis=1)
    return Complexes(ecg, sample_rate_hz, q, r, s)


def even_times_s(duration_s: float, sample_rate_hz: float) -> FloatArray:
    """The times at which a beat series is resampled."""
    return np.arange(round(duration_s * sample_rate_hz)) / sample_rate_hz


def spline_through(times_s: FloatArray, values: FloatArray, duration_s: float,
                   sample_rate_hz: float) -> FloatArray:
    """A cubic spline through a beat series, level before its first beat and after its last."""
    curve = interpolate.CubicSpline(times_s, values - np.median(values))
    return curve(np.clip(even_times_s(duration_s, sample_rate_hz), times_s[0], times_s[-1]))


def _is_inverted(beats: FloatArray) -> bool:
    level = np.median(beats, axis=1)
    depth = np.median(level - np.min(beats, axis=1))
    height = np.median(np.max(beats, axis=1) - level)
    return bool(depth > INVERTED_RATIO * height)
