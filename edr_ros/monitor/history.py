"""The newest stretch of one casualty's signal, from which each window is cut."""
from __future__ import annotations

import numpy as np

from edr_ros.dsp.gaps import bridged
from edr_ros.dsp.samples import FloatArray, IntArray
from edr_ros.monitor.breathing.estimator import Window
from edr_ros.monitor.steps import Step

MIN_PPG_SHARE = 0.7  # of a window, for its PPG to be worth passing on


class SampleHistory:
    """The last `window_s` of samples and beats, with the lost samples bridged."""

    def __init__(self, sample_rate_hz: float, window_s: float) -> None:
        self._rate_hz = sample_rate_hz
        self._size = round(window_s * sample_rate_hz)
        self.ecg = np.empty(0)
        self.lost = np.empty(0, bool)
        self.beats = np.empty(0, np.int64)  # places in the stream
        self.end = 0
        self._ppg: np.ndarray | None = None
        self._usable_from = 0
        self._has_level = False

    @property
    def start(self) -> int:
        """The place in the stream of the oldest sample."""
        return self.end - len(self.ecg)

    def add(self, step: Step) -> FloatArray:
        """Take a step, and return its ECG bridged."""
        lost = np.isnan(step.ecg)
        ecg = bridged(step.ecg, self.ecg[-1] if self._has_level else None)
        if not self._has_level and not lost.all():
            self._has_level = True
            self._usable_from = self.end + int(lost.argmin())
        if step.ppg is not None or self._ppg is not None:
            old = np.full(len(self.ecg), np.nan) if self._ppg is None else self._ppg
            new = np.full(len(ecg), np.nan) if step.ppg is None else step.ppg
            self._ppg = self._extended(old, new).astype(np.float32)
        self.ecg, self.lost = self._extended(self.ecg, ecg), self._extended(self.lost, lost)
        self.end += len(ecg)
        return ecg

    def add_beats(self, peaks: IntArray) -> None:
        """Take a detector's peaks, but none that is too old or lies on a lost sample."""
        beats = np.concatenate([self.beats, peaks])
        beats = beats[beats.searchsorted(self.start):]
        self.beats = beats[~self.lost[beats - self.start]]

    def restart_window(self) -> None:
        """Keep all that has come so far out of later windows."""
        self._usable_from = self.end

    def window(self) -> Window:
        """The signal since the last `restart_window`."""
        first = max(self._usable_from, self.start)
        usable = slice(first - self.start, None)
        ppg = None
        if self._ppg is not None and np.isfinite(self._ppg[usable]).mean() >= MIN_PPG_SHARE:
            ppg = bridged(self._ppg[usable].astype(np.float64))
        return Window(self._rate_hz, first, self.ecg[usable], self.lost[usable],
                      self.beats[self.beats.searchsorted(first):] - first, ppg)

    def _extended(self, old: np.ndarray, new: np.ndarray) -> np.ndarray:
        return np.concatenate([old[max(0, len(old) + len(new) - self._size):], new])
