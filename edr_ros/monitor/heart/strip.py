"""Brings ECG of any sample rate to the one rate at which the rhythm is read."""
from __future__ import annotations

import functools
import math

import numpy as np
from scipy import signal

from edr_ros.dsp.samples import BoolArray, FloatArray

RATE_HZ = 125.0
LOW_PASS_HZ, LOW_PASS_S = 35.0, 0.12  # a filter this long has stopped by the mains frequency
SMOOTH, ROUGH, LOST = range(3)  # the rows of a strip


class StripMaker:
    """A filter and resampler whose output does not depend on how the input is cut.

    What the filter removes is kept as a size, since hum, muscle noise and a pacemaker's spikes say
    much about what the rest of the signal is.
    """

    def __init__(self, sample_rate_hz: float) -> None:
        self._stride = sample_rate_hz / RATE_HZ
        self._taps = _low_pass(sample_rate_hz)
        self._delay = len(self._taps) // 2
        self._box = np.full(math.ceil(self._stride), 1 / math.ceil(self._stride))
        self._kept = len(self._taps) + len(self._box)
        self._ecg: FloatArray | None = None
        self._lost = np.zeros(self._kept, bool)
        self._offset = 0.0
        self._taken = 0
        self.made = 0  # columns so far; each lies at its place over `RATE_HZ`, with no delay

    def push(self, millivolts: FloatArray, lost: BoolArray) -> FloatArray:
        """The strip's next columns, from finite samples and which of them were bridged."""
        if self._ecg is None:
            self._offset, self._ecg = millivolts[0], np.zeros(self._kept)
        ecg = np.concatenate([self._ecg, millivolts - self._offset])
        lost = np.concatenate([self._lost, lost])
        self._ecg, self._lost = ecg[-self._kept:].copy(), lost[-self._kept:].copy()
        self._taken += len(millivolts)

        smooth = np.convolve(ecg, self._taps, 'valid')
        middle = slice(self._delay, self._delay + len(smooth))
        rough = np.convolve(np.abs(ecg[middle] - smooth), self._box)[:len(smooth)]
        last = self._taken - self._delay - 1
        end = max(self.made, math.ceil(last / self._stride))
        wanted = np.arange(self.made, end) * self._stride - (last + 1 - len(smooth))
        self.made = end
        before = wanted.astype(np.int64)
        share = wanted - before
        return np.array([smooth[before] * (1 - share) + smooth[before + 1] * share,
                         rough[before + 1], lost[middle][before]])


@functools.lru_cache(maxsize=64)
def _low_pass(sample_rate_hz: float) -> FloatArray:
    if sample_rate_hz < 2.3 * LOW_PASS_HZ:
        return np.ones(1)
    return signal.firwin(round(LOW_PASS_S * sample_rate_hz / 2) * 2 + 1, LOW_PASS_HZ,
                         fs=sample_rate_hz)
