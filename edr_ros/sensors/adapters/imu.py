"""Aligns an accelerometer's single samples with the sample count of a driver's ECG."""
from __future__ import annotations

from collections import deque
from dataclasses import replace

import numpy as np
from scipy import constants

from edr_ros.monitor.chunk import Acceleration, EcgChunk

RATE_HZ = 25.0  # the rate to which the acceleration is resampled
MAX_HELD = 20_000
MAX_GAP_S = 0.25
MAX_LAG_S = 2.0  # a stamp that is further than this from the arrival is on another clock


class ImuAligner:
    """Uses the stamps where they are on the node's clock, and otherwise the arrivals.

    Samples that come in a burst are spread evenly over the time since the last burst.
    """

    def __init__(self, upright_axis: str) -> None:
        self._upright_axis = upright_axis
        self._held: deque[tuple[float, float, float, float]] = deque(maxlen=MAX_HELD)
        self._last: np.ndarray | None = None

    def add(self, stamp_s: float, now_s: float, x: float, y: float, z: float) -> None:
        """Take a sample in metres a second squared."""
        self._held.append((stamp_s if abs(now_s - stamp_s) < MAX_LAG_S else now_s, x, y, z))

    def attached_to(self, chunk: EcgChunk) -> EcgChunk:
        """The chunk, with the acceleration that has arrived since the last chunk attached."""
        if not self._held:
            return chunk
        samples, last = np.array(self._held), self._last
        self._held.clear()
        self._last = samples[-1]
        if last is not None and 0 < samples[-1, 0] - last[0] < MAX_LAG_S + MAX_GAP_S:
            samples = np.vstack([last, samples])
        start_s, end_s = samples[[0, -1], 0] + chunk.first_sample / chunk.sample_rate_hz
        times_s = np.linspace(start_s, end_s, len(samples)) - chunk.time_s
        wanted_s = np.arange(np.ceil(times_s[0] * RATE_HZ), times_s[-1] * RATE_HZ) / RATE_HZ
        if not len(wanted_s):
            return chunk
        with np.errstate(all='ignore'):  # values that are not finite count as lost samples
            rows = np.array([np.interp(wanted_s, times_s, axis) for axis in samples.T[1:]]).T
            rows_g = (rows / constants.g).astype(np.float32)
        return replace(chunk, acceleration=(
            Acceleration(float(wanted_s[0]), RATE_HZ, rows_g, self._upright_axis),))
