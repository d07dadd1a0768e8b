"""Tells a heart that has stopped from a patch that has come off.

Beats count as stopped only when the electrodes seem to be where they were. One that comes off
leaves a constant value, a jolt or new mains hum, and a still heart leaves none of these.
"""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.network import Singles
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.reading import STEP_S

JOLT_SWINGS = 4.0  # a leap of this many times the ECG's swing is an electrode that moved
LOWEST_HUM_HZ = 2.0  # a slow sample rate folds the mains down to almost any frequency
HUM_SHARE = 0.5  # of the power of the sample-to-sample changes, in one spectral line
HUM_CHANGE = 4.0  # in power; hum that was there with the beats says nothing of the electrodes
LINE_BINS = 5


@dataclass(frozen=True)
class _Contact:
    """A step in which the beats were plain."""

    changes: Singles  # from sample to sample
    low: float
    high: float


class ContactWatch:
    """Compares each step with the last that was full of beats."""

    def __init__(self) -> None:
        self._contact: _Contact | None = None
        # The newest step with beats may end with the patch coming off, so it waits for the next.
        self._newest: _Contact | None = None

    def interrupt(self, still_on: bool) -> None:
        """Take a step that has no signal."""
        self._newest = None
        if not still_on:
            self._contact = None

    def follow(self, ecg: FloatArray, plain: bool) -> None:
        """Take a step that has signal, and whether its beats are plain."""
        low, high = ecg.min(), ecg.max()
        if plain and self._newest is not None:
            self._contact = self._newest
        self._newest = None
        if before := self._contact:
            leap = max(high - before.high, before.low - low)
            if leap > JOLT_SWINGS * (before.high - before.low):
                self._contact = None
                return
        if plain:
            self._newest = _Contact((ecg[1:] - ecg[:-1]).astype(np.float32), low, high)

    def holds(self, ecg: FloatArray) -> bool:
        """Whether, in this newest step, the electrodes seem to be where they were."""
        return self._contact is not None and not _hums_anew(ecg, self._contact.changes)


def _hums_anew(ecg: FloatArray, changes_before: Singles) -> bool:
    """Whether one spectral line fills the ECG, and was much weaker or stronger before."""
    now, then = _power(np.diff(ecg), len(ecg)), _power(changes_before, len(ecg))
    peak = int(now.argmax())
    line = slice(max(0, peak - LINE_BINS // 2), peak + LINE_BINS // 2 + 1)
    if now[line].sum() <= HUM_SHARE * now.sum():
        return False
    # The beats themselves had power at that frequency, as they had all around it.
    around = np.median(then[max(0, peak - 5 * LINE_BINS):peak + 5 * LINE_BINS])
    hummed = then[line].max() > HUM_CHANGE ** 2 * around
    return not (hummed and 1 / HUM_CHANGE < now[line].sum() / then[line].sum() < HUM_CHANGE)


def _power(changes: FloatArray | Singles, length: int) -> FloatArray:
    power = np.abs(np.fft.rfft(changes * np.hanning(len(changes)), length)) ** 2
    return power[round(LOWEST_HUM_HZ * STEP_S):]
