"""Lays the series out evenly in time, for the network that follows single breaths.

The weights depend on the scaling of these traces too: refit after any change.
"""
from __future__ import annotations

import numpy as np

from edr_ros.dsp.network import Singles
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.breathing.fusion import between
from edr_ros.monitor.breathing.fusion.counting import Breaths
from edr_ros.monitor.breathing.fusion.frames import AGES_S
from edr_ros.monitor.breathing.fusion.series import INTERVAL, Series, named
from edr_ros.monitor.breathing.fusion.tracker import Track

DURATION_S, RATE_HZ = 40, 4  # so that the breaths before a stop of 30 s are still in view
SERIES = ('interval', 'common 1', 'common 2', 'common 3', 'gain', 'width', 'area', 'shape 1',
          'slope 1', 't wave', 'baseline', 'noise')
TRACES = ('blend', *SERIES, 'between beats', 'trust', 'interval trust', 'residual',
          'beat interval', 'tracked rate', 'track probability')
GAP_INTERVALS = 1.5  # this far from every beat, nothing is known
BETWEEN_SMOOTHING = np.full(7, 1 / 7)


def traces_of(series: Series, track: Track, breaths: Breaths, end_s: float) -> Singles:
    """A row for each moment, oldest first, and a column for each of TRACES.

    A lead's polarity says nothing, so each series is turned to rise with the blend of them all.
    """
    weighted = series.values * series.weights
    blend, chosen = weighted @ breaths.in_phase(), weighted.take(_SERIES, axis=1)
    blend /= np.sqrt(blend @ blend / len(blend)) + 1e-6
    if blend @ chosen[:, 0] < 0:
        blend = -blend
    by_beat = np.concatenate([
        blend[:, None], chosen * np.copysign(1, blend @ chosen),
        np.array([series.trust, series.weights[:, INTERVAL],
                  0.5 * np.log(series.residuals + 0.005) + 1.5,
                  np.minimum(series.intervals_s, 2)]).T], axis=1)

    times_s = end_s + _TIMES_S
    places = np.interp(times_s, series.times_s, np.arange(len(blend)))
    before = places.astype(np.int64)
    earlier = by_beat.take(before, axis=0)
    even = earlier + (by_beat.take(before + 1, axis=0, mode='clip') - earlier) * (
        places - before)[:, None]
    distances_s = np.abs(series.times_s.take((places + 0.5).astype(np.int64)) - times_s)
    even *= (distances_s < GAP_INTERVALS * series.interval_s)[:, None]

    traces = np.empty((len(times_s), len(TRACES)), np.float32)
    traces[:, :_BETWEEN], traces[:, _BETWEEN + 1:-2] = even[:, :_BETWEEN], even[:, _BETWEEN:]
    level = _level(series.between, times_s)
    traces[:, _BETWEEN] = -level if level @ even[:, 0] < 0 else level
    traces[:, -2] = track.rates.take(_FRAMES) / 20 - 1
    traces[:, -1] = track.probabilities[_FRAMES, track.indices.take(_FRAMES)] * _TRACKED
    return traces


def _level(signal: between.Between, times_s: FloatArray) -> FloatArray:
    """The signal between the beats, with unit spread."""
    smooth = np.convolve(signal.values, BETWEEN_SMOOTHING, 'same')
    level = np.interp((times_s - signal.start_s) * between.RATE_HZ, np.arange(len(smooth)), smooth,
                      0, 0)
    return level / (np.sqrt(smooth @ smooth / len(smooth)) + 1e-4)


_TIMES_S = (np.arange(DURATION_S * RATE_HZ) + 0.5) / RATE_HZ - DURATION_S
_FRAMES = np.abs(_TIMES_S[:, None] + AGES_S).argmin(axis=1)
_TRACKED = AGES_S[0] + AGES_S[-1] > -_TIMES_S
_SERIES, _BETWEEN = named(*SERIES), TRACES.index('between beats')
