"""Removes steady tones from the ECG: a rotor's or an engine's vibration, or a railway's hum.

Each beat samples a tone at another phase, so the beats seem to swell and shrink at the distance
between the tone and a harmonic of the heart rate. That looks just like breathing, even when the
tone is a hundredth of the beats' size.
"""
from __future__ import annotations

import numpy as np
from scipy import fft, ndimage

from edr_ros.dsp.bands import Band
from edr_ros.dsp.samples import FloatArray, IntArray

SPAN_S = 12.0  # long enough to tell a tone from a harmonic of the heart that is 0.15 Hz away
BAND = Band(3.3, 48.0)  # slower rhythms are steps or breathing, and the low-pass stops faster ones
MIN_BEATS = 6
QRS_REACH_S = 0.07  # breathing changes the QRS complex, so tones are sought outside it
BEFORE_BEAT_SHARE = 0.35  # of an interval, that belongs to the beat at its end
FAINTEST = 0.003  # of the beats' height
# A tone stands this far above the mean and above every other line around it. The lines that
# breathing makes come in pairs, and those of the heart in a row.
ABOVE_MEAN, ABOVE_OTHERS = 5.0, 1.8
LINE_HZ, SURROUND_HZ = 0.25, 2.5
MAX_TONES = 5
FOLLOW_S = 2.0  # a tone's size and phase may change over this long


def without_tones(ecg: FloatArray, beats: IntArray, sample_rate_hz: float,
                  height: float) -> FloatArray:
    """The ECG less each tone that stands out between these beats, which are indices into it."""
    if len(beats) < MIN_BEATS:
        return ecg
    rest, seen = _between_complexes(ecg, beats, sample_rate_hz)
    tones = _tones(rest, seen, sample_rate_hz, FAINTEST * height)
    if not tones:
        return ecg
    length = round(FOLLOW_S * sample_rate_hz)
    coverage = _smoothed(seen, length) + 1e-3
    for radians in tones:
        carrier = np.exp(1j * radians * np.arange(len(ecg)))
        mixed = rest * carrier.conj()
        phasor = (_smoothed(mixed.real, length) + 1j * _smoothed(mixed.imag, length)) / coverage
        # The divisor undoes the differences that the tone was measured in.
        ecg = ecg - 2 * (phasor * carrier / (1 - np.exp(-1j * radians))).real
    return ecg


def _between_complexes(ecg: FloatArray, beats: IntArray,
                       sample_rate_hz: float) -> tuple[FloatArray, FloatArray]:
    """The changes from sample to sample less the mean beat's, and a mask of where they count."""
    reach = round(QRS_REACH_S * sample_rate_hz)
    intervals = beats[1:] - beats[:-1]
    edges = np.concatenate([beats[:1], beats[1:] - (BEFORE_BEAT_SHARE * intervals).astype(int),
                            [min(len(ecg), beats[-1] + intervals.min() // 2)]])
    span = slice(edges[0] + 1, edges[-1])
    lags = (np.arange(edges[0], edges[-1]) - beats.repeat(edges[1:] - edges[:-1]))[1:]
    changes = ecg[span] - ecg[edges[0]:edges[-1] - 1]
    rest, seen = np.zeros((2, len(ecg)))
    seen[span] = np.abs(lags) > reach
    lags -= lags.min()
    mean_beat = np.bincount(lags, changes) / np.maximum(np.bincount(lags), 1)
    rest[span] = changes - mean_beat.take(lags)
    return rest * seen, seen


def _tones(rest: FloatArray, seen: FloatArray, sample_rate_hz: float,
           least: float) -> list[float]:
    """The frequency of each tone that is larger than `least`, in radians a sample."""
    length = fft.next_fast_len(len(rest) * 3 // 2, real=True)
    per_hz = length / sample_rate_hz
    line, surround = round(LINE_HZ * per_hz), round(SURROUND_HZ * per_hz)
    sizes = np.abs(np.fft.rfft(rest, length)[:round(BAND.high_hz * per_hz)])
    contrasts = sizes / (ndimage.uniform_filter1d(sizes, 2 * surround + 1) + 1e-6 * least)
    first = round(BAND.low_hz * per_hz)
    places = first + (contrasts[first:] > ABOVE_MEAN).nonzero()[0]
    found = []
    for place in places[np.argsort(-sizes[places])].tolist():
        around = sizes[place - surround:place + surround + 1].copy()
        is_peak = around.argmax() == surround
        around[surround - line:surround + line + 1] = 0
        radians = 2 * np.pi * place / length
        if (is_peak and sizes[place] > ABOVE_OTHERS * around.max()
                and sizes[place] > least * seen.sum() * np.sin(radians / 2)):
            found.append(radians)
    return found[:MAX_TONES]


def _smoothed(values: FloatArray, length: int) -> FloatArray:
    once = ndimage.uniform_filter1d(values, length, mode='constant')
    return ndimage.uniform_filter1d(once, length, mode='constant')
