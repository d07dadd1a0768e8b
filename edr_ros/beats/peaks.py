"""Places beats whose times are roughly known on their R peaks."""
from __future__ import annotations

import numpy as np

from edr_ros.dsp.samples import FloatArray, IntArray

REFRACTORY_S = 0.18  # no heart beats faster than 333 a minute
REACH_S = 0.06  # the R peak lies this near the middle of the QRS complex's energy
CLEAR_LEAN = 0.6  # a beat four times as high as deep, or the reverse, decides its own polarity
# Smooths the polarity, so that an R and an S of one size are not picked in turn.
POLARITY_MEMORY = 0.9


class PeakPlacer:
    """Picks the highest or the lowest sample of each beat, whichever this lead favours."""

    def __init__(self, sample_rate_hz: float) -> None:
        self._rate_hz = sample_rate_hz
        reach = round(REACH_S * sample_rate_hz)
        self._offsets = np.arange(-reach, reach + 1)
        self._last_peak = -np.inf
        self._polarity = 0.0

    def place(self, times_s: FloatArray, ecg: FloatArray, start: int) -> IntArray:
        """The sample index of each beat's R peak. `start` is the stream's index of ecg[0].

        A beat within the refractory period of the one before is dropped.
        """
        middles = np.rint(times_s * self._rate_hz).astype(np.int64)
        shapes = ecg.take(middles[:, None] + (self._offsets - start), mode='clip')
        level = (shapes[:, 0] + shapes[:, -1]) / 2
        peaks = []
        for first, rise, fall, highest, lowest in zip(
                (middles + self._offsets[0]).tolist(),
                (shapes.max(axis=1) - level).tolist(), (level - shapes.min(axis=1)).tolist(),
                shapes.argmax(axis=1).tolist(), shapes.argmin(axis=1).tolist(), strict=True):
            if rise + fall <= 0:  # a filter's ringing on a flat line
                continue
            lean = (rise - fall) / (rise + fall)
            self._polarity = POLARITY_MEMORY * self._polarity + (1 - POLARITY_MEMORY) * lean
            upright = lean > 0 if abs(lean) > CLEAR_LEAN else self._polarity >= 0
            peak = max(0, first + (highest if upright else lowest))
            if peak - self._last_peak >= REFRACTORY_S * self._rate_hz:
                peaks.append(peak)
                self._last_peak = peak
        return np.array(peaks, dtype=np.int64)
