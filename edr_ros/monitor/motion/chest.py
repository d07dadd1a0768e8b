"""Counts breaths in the tilt of a still chest.

Breathing turns the sensor by a degree or so, which moves gravity across its axes, and hardly lifts
it. The axis is found anew each time, so the mounting angle does not matter. A vehicle also heaves.
"""
from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy import constants, signal

from edr_ros.dsp.bands import Band, butterworth
from edr_ros.dsp.samples import FloatArray
from edr_ros.dsp.small import detrended, principal_axes, quantiles
from edr_ros.monitor.motion.grid import RATE_HZ

SPAN_S, RECENT_S = 30.0, 10.0
RATES_PER_MINUTE = (3.5, 66.0)
NOISE_HZ = Band(2.0, 4.8)  # above all breathing
PANTING_HZ = 2.5  # a slow sway must not hide breathing that is too fast to count
ABOVE_NOISE = 3.0  # in RMS
TURN_SHARE = 0.35  # of the usual swing: a smaller one is no breath
MIN_SWING_G = 0.004
SLOW_PER_MINUTE, SLOW_SWING_G = 9.0, 0.02  # slow breaths are deep, and a body's sway is as slow
MAX_SWING_G = 0.45
MAX_UNEVEN_TIME, MAX_UNEVEN_SWING = 0.22, 0.35  # the mean change between breaths, as a logarithm
MIN_SHARE = 0.6  # of the movement in the band, that lies along one axis
HEAVE_SHARE, LIFT_M = 0.3, 0.005  # in RMS: of the whole movement, and how far a chest itself rises
OVERDUE_BREATHS = 1.3  # without a turn, after which a rhythm is history
_SPECTRUM = 1024
_FREQUENCIES_HZ = np.linspace(0, RATE_HZ / 2, _SPECTRUM // 2 + 1)
# Slow sway is stronger than its importance.
_WEIGHTS = Band(*np.divide(RATES_PER_MINUTE, 60)).holds(_FREQUENCIES_HZ) * _FREQUENCIES_HZ


@dataclass(frozen=True)
class ChestRhythm:
    """A clear rhythm of the chest, which goes on to the end of the window."""

    per_minute: float
    recent_per_minute: float
    swing_g: float
    axis: FloatArray  # of unit length and either sign
    heaves: bool  # it moves along gravity more than a chest does


def rhythm_in(means_g: FloatArray) -> ChestRhythm | None:
    """The breathing in some cells, if it is clear."""
    changes = detrended(means_g)
    band = _band(changes)
    banded = butterworth(changes.T, RATE_HZ, band).T
    variances, axes = principal_axes(banded.T @ banded / len(banded))
    wave, size_g = banded @ axes[:, 0], math.sqrt(max(0.0, variances[0]))
    if (variances[0] < MIN_SHARE * variances.sum()
            or size_g <= ABOVE_NOISE * _noise_g(changes @ axes[:, 0], band)):
        return None
    times_s, swings = _half_breaths(wave)
    end_s = len(wave) / RATE_HZ
    first = max(0, min(int(times_s.searchsorted(end_s - SPAN_S)), len(times_s) - 5))
    times_s, swings = times_s[first:], swings[first:]
    if len(times_s) < 4:
        return None
    breaths_s, swing_g = times_s[2:] - times_s[:-2], float(quantiles(swings, 0.5)[0])
    per_minute = 60 / breaths_s.mean()
    lately = times_s[2:] >= min(end_s - RECENT_S + breaths_s[-1], times_s[-1])
    least_g = SLOW_SWING_G if per_minute < SLOW_PER_MINUTE else MIN_SWING_G
    if (not RATES_PER_MINUTE[0] <= per_minute <= RATES_PER_MINUTE[1]
            or not least_g <= swing_g <= MAX_SWING_G
            or _unevenness(breaths_s) > MAX_UNEVEN_TIME or _unevenness(swings) > MAX_UNEVEN_SWING
            or end_s - times_s[-1] > OVERDUE_BREATHS * breaths_s[-2:].mean()
            or times_s[0] > max(0.0, end_s - SPAN_S) + 2 * breaths_s[0]
            or size_g < butterworth(changes.T, RATE_HZ,
                                    Band(band.high_hz, PANTING_HZ)).std(axis=1).max()):
        return None
    down = means_g.mean(axis=0)
    heave_g = (banded @ down).std() / np.linalg.norm(down)
    lift_g = LIFT_M * (2 * np.pi * per_minute / 60) ** 2 / constants.g
    return ChestRhythm(float(per_minute), float(60 / breaths_s[lately].mean()), swing_g,
                       axes[:, 0], bool(heave_g > HEAVE_SHARE * size_g + lift_g))


def swing_g(means_g: FloatArray) -> float:
    """How far the chest tilts in some cells, in any direction and at any breathing rate."""
    smooth = butterworth(detrended(means_g).T, RATE_HZ, Band(0, 0.8))
    return math.hypot(*(_span(axis, 0.03) for axis in smooth))


def _span(values: FloatArray, share: float) -> float:
    """From the lowest to the highest, without this share of the values at either end."""
    low, high = quantiles(values, share, 1 - share)
    return float(high - low)


def _band(changes: FloatArray) -> Band:
    """Around the strongest rhythm of the whole window, and that of its last seconds."""
    peaks_hz = []
    for part in (changes, changes[-round(1.2 * RECENT_S * RATE_HZ):]):
        tapered = (part - part.mean(axis=0)) * _taper('tukey', len(part))[:, None]
        power = (np.abs(np.fft.rfft(tapered, _SPECTRUM, axis=0)) ** 2).sum(axis=1)
        peaks_hz.append(_FREQUENCIES_HZ[(power * _WEIGHTS).argmax()])
    # In coarse steps, so that the filters are designed once.
    return Band(max(0.03, round(0.4 * min(peaks_hz), 2)), round(0.05 + 1.8 * max(peaks_hz), 1))


def _noise_g(values: FloatArray, band: Band) -> float:
    """The RMS that the sensor's own noise has in the band. The quartile skips harmonics."""
    taper = _taper('hann', len(values))
    sizes = np.abs(np.fft.rfft(values * taper))
    sizes = sizes[NOISE_HZ.holds(np.arange(float(len(sizes))) * (RATE_HZ / len(values)))]
    density = 2 * quantiles(sizes * sizes, 0.25)[0] / (RATE_HZ * (taper @ taper))
    return math.sqrt(density / -math.log(0.75) * (band.high_hz - band.low_hz))


@functools.lru_cache(maxsize=32)
def _taper(name: str, count: int) -> FloatArray:
    return signal.windows.tukey(count) if name == 'tukey' else signal.get_window(name, count)


def _half_breaths(wave: FloatArray) -> tuple[FloatArray, FloatArray]:
    """When the wave is half-way through each rise and each fall, and how large those are."""
    least = TURN_SHARE * _span(wave, 0.1)
    slopes = np.sign(np.diff(wave))
    candidates = [0, *(np.flatnonzero(slopes[1:] != slopes[:-1]) + 1).tolist(), len(wave) - 1]
    turns, direction, levels = [0], 0.0, wave.tolist()
    for place in candidates:
        change = levels[place] - levels[turns[-1]]
        if change * direction > 0:
            turns[-1] = place
        elif abs(change) >= least > 0:
            turns.append(place)
            direction = change
    starts, ends = np.array(turns[:-1], int), np.array(turns[1:], int)
    if not len(starts):
        return np.empty(0), np.empty(0)
    changes = wave[ends] - wave[starts]
    halves = np.arange(len(starts)).repeat(ends - starts)
    early = (wave[starts[0]:ends[-1]] - wave[starts][halves]) / changes[halves] < 0.5
    middles, swings = starts + np.bincount(halves, early), np.abs(changes)
    # The window cuts the first and the last short, which would misplace their middles.
    whole = swings >= 0.7 * quantiles(swings, 0.5)[0]
    whole[1:-1] = True
    return middles[whole] / RATE_HZ, swings[whole]


def _unevenness(values: FloatArray) -> float:
    lag = min(2, len(values) - 1)
    return float(np.abs(np.log(values[lag:] / values[:-lag])).mean())
