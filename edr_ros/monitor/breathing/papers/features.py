"""The ten features of the ten-features paper: each is one number for every beat."""
from __future__ import annotations

from collections.abc import Callable

import numpy as np

from edr_ros.dsp.bands import Band, butterworth
from edr_ros.dsp.samples import FloatArray, IntArray
from edr_ros.monitor.breathing.papers.qrs import Complexes

ECG_BAND = Band(0.0, 35.0)
ECG_FILTER_ORDER = 4
PAPER_SCALE = 0.4  # turns a slope in mV/s into the slope on standard ECG paper


def low_passed(ecg: FloatArray, sample_rate_hz: float) -> FloatArray:
    """The paper's preprocessing."""
    return butterworth(ecg - np.median(ecg), sample_rate_hz, ECG_BAND, ECG_FILTER_ORDER)


def _area(beats: Complexes) -> FloatArray:
    """The area between the QRS complex and the line from Q to S."""
    chord = (beats.ecg[beats.q] + beats.ecg[beats.s]) / 2 * (beats.s - beats.q)
    return (_integral(beats.ecg, beats.q, beats.s) - chord) / beats.sample_rate_hz


def _upslope(beats: Complexes) -> FloatArray:
    steps = np.diff(beats.ecg) * beats.sample_rate_hz
    return np.array([steps[q:r].max() for q, r in zip(beats.q, beats.r, strict=True)])


def _downslope(beats: Complexes) -> FloatArray:
    steps = np.diff(beats.ecg) * beats.sample_rate_hz
    return np.array([steps[r:s].min() for r, s in zip(beats.r, beats.s, strict=True)])


def _angle(beats: Complexes) -> FloatArray:
    """The angle between the steepest rise and the steepest fall of the R wave."""
    up, down = PAPER_SCALE * _upslope(beats), PAPER_SCALE * _downslope(beats)
    return np.arctan2(np.abs(up - down), np.abs(1 + up * down))


def _mean_level(beats: Complexes) -> FloatArray:
    """The mean of the ECG from each Q wave to the next."""
    lengths = np.maximum(np.diff(beats.q), 1)
    return _integral(beats.ecg, beats.q[:-1], beats.q[1:]) / lengths


def _integral(values: FloatArray, starts: IntArray, ends: IntArray) -> FloatArray:
    """The trapezoidal integral over each span, in samples."""
    running = np.cumsum(values) - values / 2
    return running[ends] - running[starts]


# A feature that spans two beats has no value for the first beat.
FEATURES: dict[str, Callable[[Complexes], FloatArray]] = {
    'am_area': _area,
    'am_qr': lambda beats: beats.ecg[beats.r] - beats.ecg[beats.q],
    'am_r': lambda beats: beats.ecg[beats.r],
    'am_q': lambda beats: beats.ecg[beats.q],
    'sm_angle': _angle,
    'sm_qr': _upslope,
    'sm_rs': _downslope,
    'fm_qs': lambda beats: (beats.s - beats.q) / beats.sample_rate_hz,
    'fm_rr': lambda beats: np.diff(beats.r) / beats.sample_rate_hz,
    'bm_qrs': _mean_level,
}
