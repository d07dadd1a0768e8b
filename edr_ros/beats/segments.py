"""Cuts a stream into segments, for detectors that judge one segment at a time."""
from __future__ import annotations

import abc

import numpy as np

from edr_ros.dsp.samples import FloatArray, IntArray

REFRACTORY_S = 0.2  # the heart cannot beat again sooner


class SegmentDetector(abc.ABC):
    """A `Detector` that sees each segment with a margin of signal on both sides.

    The margins let filters settle. The stream's first and last samples are repeated to fill them.
    """

    def __init__(self, sample_rate_hz: float, segment_s: float, margin_s: float) -> None:
        self._sample_rate_hz = sample_rate_hz
        self._segment = round(segment_s * sample_rate_hz)
        self._margin = round(margin_s * sample_rate_hz)
        self._refractory = round(REFRACTORY_S * sample_rate_hz)
        self._start = 0  # the place of the next segment in the stream
        self._samples = np.empty(0)  # from one margin before that

    def push(self, millivolts: FloatArray) -> IntArray:
        """Take finite samples, and return the peaks that are now final."""
        if len(millivolts) and not len(self._samples):
            self._samples = np.full(self._margin, millivolts[0])
        self._samples = np.concatenate([self._samples, millivolts])
        padded_length = self._segment + 2 * self._margin
        peaks: list[int] = []
        while len(self._samples) >= padded_length:
            found = self._judge(self._samples[:padded_length])
            peaks += found
            advance = self._advance(found)
            self._start += advance
            self._samples = self._samples[advance:]
        self._samples = self._samples.copy()  # a view would keep the whole push in memory
        return np.array(peaks, dtype=np.int64)

    def finish(self) -> IntArray:
        """End the stream, and return the peaks that were waiting for later samples."""
        if not len(self._samples):
            return np.empty(0, np.int64)
        end = self._start + len(self._samples) - self._margin
        peaks = self.push(np.full(self._segment + self._margin, self._samples[-1]))
        return peaks[peaks < end]

    @abc.abstractmethod
    def _judge(self, padded: FloatArray) -> list[int]:
        """The new peaks, as places in the stream. `padded[self._margin]` is at `self._start`."""

    def _advance(self, found: list[int]) -> int:
        """How far on the next segment starts."""
        return self._segment
