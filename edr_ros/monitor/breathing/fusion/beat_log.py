"""Measures each beat once: its time to a fraction of a sample, its shape, and what precedes it."""
from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from edr_ros.dsp.samples import FloatArray
from edr_ros.dsp.small import TINY, median
from edr_ros.monitor.breathing.estimator import Window
from edr_ros.monitor.breathing.fusion import tones

HISTORY_S = 45.0  # the 30 s that a reading covers, and context for its oldest part
LOW_PASS_HZ, LOW_PASS_S = 40.0, 0.16  # a filter this long has stopped by the mains frequency
SHAPE_STEP_S = 0.008
SHAPE_S = np.arange(-12, 13) * SHAPE_STEP_S  # where the QRS complex is sampled
SEARCH_STEPS = 6  # the detector's peak may be another wave of the complex, this many steps off
SEARCH_S = np.arange(-12 - SEARCH_STEPS, 13 + SEARCH_STEPS) * SHAPE_STEP_S
SEARCH_INDICES = np.arange(2 * SEARCH_STEPS + 1)[:, None] + np.arange(len(SHAPE_S) - 1)
NEWTON_DAMPING = 0.7  # central differences understate a sharp bend, so a full step overshoots
TEMPLATE_BEATS = 24  # so that a new shape takes over within a dozen beats
T_WAVE_S = np.array([0.12, 0.19, 0.26, 0.34])  # after the R peak: the edges of three parts
SPIKE_S = np.array([-0.12, 0.06])  # where a pacemaker's spike would reach the QRS complex
SLOT_EDGES = np.array([-0.82, -0.58, -0.36, -0.14])  # three, in shares of the interval before
LONGEST_INTERVAL_S = 2.0  # that the slots are spread over

# The columns of the table. Muscle noise is the mean size of the ECG's second difference.
# The spike is the mean size of what the low-pass removes.
TIME, INTACT, SPIKE = 0, 1, 2
T_LEVELS, SLOT_LEVELS, SLOT_NOISE, SHAPE = slice(3, 6), slice(6, 9), slice(9, 12), slice(12, None)


@dataclass(frozen=True)
class Beats:
    """The recent beats, one to a row, and the shape that most of them have."""

    table: FloatArray
    template: FloatArray


class BeatLog:
    """Keeps the measurements of one casualty's recent beats."""

    def __init__(self) -> None:
        self._table = np.empty((0, SHAPE.start + len(SHAPE_S)))
        self._template: FloatArray | None = None
        self._last_peak = -1

    def update(self, window: Window) -> Beats | None:
        """Measure the window's new beats. None until there are any."""
        rate_hz = window.sample_rate_hz
        self._table = self._table[self._table[:, TIME].searchsorted(window.end_s - HISTORY_S):]
        earliest = max(self._last_peak - window.first_sample, SEARCH_S[-1] * rate_hz)
        first, last = window.beats.searchsorted(
            [earliest, len(window.ecg) - T_WAVE_S[-1] * rate_hz], 'right')
        if last > first:
            self._table = np.concatenate([self._table, self._measured(window, first, last)])
            self._template = typical(self._table[-TEMPLATE_BEATS:, SHAPE])
            self._last_peak = window.first_sample + int(window.beats[last - 1])
        if self._template is None or not len(self._table):
            return None
        return Beats(self._table, self._template)

    def _measured(self, window: Window, first: int, last: int) -> FloatArray:
        rate_hz = window.sample_rate_hz
        start = max(0, int(window.beats[first] - LONGEST_INTERVAL_S * rate_hz))
        ecg = _without_tones(window, start)
        centred = ecg - ecg[0]
        spline = np.convolve(centred, _taps(rate_hz), 'same') + ecg[0]
        places = (window.beats[first:last] - start).astype(np.float64)
        template = self._template if len(self._table) >= 3 else None
        places = _aligned(spline, places, rate_hz, template)

        before = window.beats[first - 1] - start if first else places[0] - rate_hz
        intervals = places - np.concatenate([[before], places[:-1]])
        intervals = np.minimum(intervals, LONGEST_INTERVAL_S * rate_hz)
        slots = places[:, None] + intervals[:, None] * SLOT_EDGES
        t_wave = places[:, None] + T_WAVE_S * rate_hz
        levels = _means(spline, np.concatenate([slots, t_wave], axis=1))
        lost = window.lost[start:].nonzero()[0]
        reach = SHAPE_S[-1] * rate_hz
        intact = lost.searchsorted(places - reach) == lost.searchsorted(places + reach)
        bends = np.abs(np.convolve(centred, _BEND_TAPS, 'same'))
        return np.concatenate([
            ((window.first_sample + start + places) / rate_hz)[:, None],
            intact[:, None],
            _means(np.abs(ecg - spline), places[:, None] + SPIKE_S * rate_hz),
            levels[:, len(SLOT_EDGES):],
            levels[:, :len(SLOT_EDGES) - 1],
            _means(bends, slots),
            _sampled(spline, places, SHAPE_S * rate_hz),
        ], axis=1)


def _without_tones(window: Window, start: int) -> FloatArray:
    """The window's ECG from that sample on. Tones are sought in a longer stretch."""
    first = max(0, min(start, len(window.ecg) - round(tones.SPAN_S * window.sample_rate_hz)))
    ecg, beats = window.ecg[first:], window.beats[window.beats.searchsorted(first):] - first
    height = abs(float(median(ecg[beats])) - ecg.sum() / len(ecg))
    return tones.without_tones(ecg, beats, window.sample_rate_hz, height + TINY)[start - first:]


def typical(shapes: FloatArray) -> FloatArray:
    """The mean of the largest group of like shapes, which leaves ectopic and noisy beats out."""
    slopes = shapes[:, 1:] - shapes[:, :-1]
    products = slopes @ slopes.T
    energies = products.diagonal() + TINY
    likeness = np.maximum(2 * products / (energies + energies[:, None]), 0) ** 8 + TINY
    weights = likeness[likeness.sum(axis=1).argmax()]
    template = weights @ shapes / weights.sum()
    return template - template[0]


def _aligned(spline: FloatArray, places: FloatArray, rate_hz: float,
             template: FloatArray | None) -> FloatArray:
    """Where each beat's slopes best match the template's: by search, then by Newton's step."""
    wide = np.interp(places[:, None] + SEARCH_S * rate_hz, np.arange(float(len(spline))), spline)
    if template is None:
        template = typical(wide[:, SEARCH_STEPS:-SEARCH_STEPS])
    slope = template[1:] - template[:-1]
    matches = (wide[:, 1:] - wide[:, :-1])[:, SEARCH_INDICES] @ slope
    best = matches[:, 1:-1].argmax(axis=1) + 1
    left, peak, right = matches[np.arange(len(places)), best + _NEIGHBOURS]
    tilt = right - left
    between = 0.5 * tilt / np.maximum(2 * peak - left - right, np.abs(tilt) + TINY)
    places = places + (best - SEARCH_STEPS + between) * (SHAPE_STEP_S * rate_hz)

    shapes = _sampled(spline, places, SHAPE_S * rate_hz)
    slopes = shapes[:, 1:] - shapes[:, :-1]
    bend = (slope[2:] - slope[:-2]) / 2
    gains = np.maximum(slopes @ slope / (slope @ slope + TINY), 0.1)
    steps = (slopes[:, 1:-1] / gains[:, None] - slope[1:-1]) @ bend / (bend @ bend + TINY)
    return places - NEWTON_DAMPING * np.tanh(steps) * (SHAPE_STEP_S * rate_hz)


def _sampled(spline: FloatArray, places: FloatArray, offsets: FloatArray) -> FloatArray:
    wanted = places[:, None] + offsets
    return ndimage.map_coordinates(spline, wanted[None], np.empty(wanted.shape), prefilter=False,
                                   mode='nearest')


def _means(values: FloatArray, edges: FloatArray) -> FloatArray:
    """The mean of the values between each two edges of each row."""
    sums = np.interp(edges, np.arange(0.5, len(values)), values.cumsum())
    return (sums[:, 1:] - sums[:, :-1]) / (edges[:, 1:] - edges[:, :-1] + TINY)


@functools.lru_cache(maxsize=64)
def _taps(rate_hz: float) -> FloatArray:
    """One filter that low-passes the ECG and turns it into a cubic spline's coefficients."""
    taps = np.ones(1)
    if rate_hz > 2.2 * LOW_PASS_HZ:
        taps = signal.firwin(round(LOW_PASS_S * rate_hz / 2) * 2 + 1, LOW_PASS_HZ, fs=rate_hz)
    taps = ndimage.spline_filter1d(np.pad(taps, 5))
    return taps / taps.sum()


_NEIGHBOURS = np.array([[-1], [0], [1]])
_BEND_TAPS = np.array([1.0, -2.0, 1.0])
