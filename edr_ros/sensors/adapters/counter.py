"""Numbers the samples of a driver that has no sample count, by their times of arrival."""
from __future__ import annotations

from collections import deque

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.chunk import EcgChunk

# A wait this much longer than a message lasts is a silence. Bluetooth bursts come closer together
# than this.
SILENCE_S = 2.0
CATCH_UP_S = 1.0  # after a silence, how long to wait for a backlog before samples count as lost
RATE_WINDOW_S, MIN_RATE_WINDOW_S = 30.0, 10.0
RATE_TOLERANCE = 0.05  # 1.5 breaths a minute at START's limit


class SampleCounter:
    """Gathers samples into chunks, skips the count over lost ones, and measures the true rate."""

    def __init__(self, casualty_id: str, sample_rate_hz: float) -> None:
        self.sample_rate_hz = sample_rate_hz
        self.lost_s = 0.0
        self._casualty_id = casualty_id
        self._next_sample = 0
        self._held: list[FloatArray] = []
        self._ready: list[EcgChunk] = []
        self._arrived_s: float | None = None
        self._silence: tuple[float, float] | None = None  # from and to, while a backlog may come
        self._total = 0
        self._arrivals: deque[tuple[float, int]] = deque()  # time, and samples up to then

    def add(self, millivolts: FloatArray, now_s: float) -> None:
        """Take the samples of one message."""
        if not len(millivolts):
            return
        usual_s = SILENCE_S + len(millivolts) / self.sample_rate_hz
        if self._arrived_s is not None and now_s - self._arrived_s > usual_s:
            self._close_chunk(self._arrived_s)
            self._silence = (self._arrived_s, now_s)
        self._arrived_s = now_s
        self._total += len(millivolts)
        self._held.append(millivolts)

    def take(self, now_s: float) -> list[EcgChunk]:
        """The chunks that are ready to publish."""
        if self._arrived_s is not None and not (
                self._silence and now_s - self._silence[1] < CATCH_UP_S):
            self._close_chunk(self._arrived_s)
        ready, self._ready = self._ready, []
        return ready

    @property
    def observed_rate_hz(self) -> float | None:
        """The rate at which samples have been arriving, or None until it is known."""
        if not self._arrivals or self._arrivals[-1][0] - self._arrivals[0][0] < MIN_RATE_WINDOW_S:
            return None
        times_s, counts = (np.array(self._arrivals) - self._arrivals[0]).T
        return float(np.polyfit(times_s, counts, 1)[0])

    @property
    def rate_disagrees(self) -> bool:
        """Whether the observed rate is far enough from the configured one to matter."""
        observed = self.observed_rate_hz
        return observed is not None and abs(observed / self.sample_rate_hz - 1) > RATE_TOLERANCE

    def _close_chunk(self, end_s: float) -> None:
        if not self._held:
            return
        with np.errstate(over='ignore'):
            millivolts = np.concatenate(self._held).astype(np.float32)
        duration_s = len(millivolts) / self.sample_rate_hz
        if self._silence:
            missing_s = end_s - self._silence[0] - duration_s
            if missing_s > CATCH_UP_S:
                self._next_sample += round(missing_s * self.sample_rate_hz)
                self.lost_s += missing_s
                # Restart the measurement, so that a loss is not read as a lower rate.
                self._arrivals.clear()
        self._arrivals.append((end_s, self._total))
        while end_s - self._arrivals[0][0] > RATE_WINDOW_S:
            self._arrivals.popleft()
        self._ready.append(EcgChunk(self._casualty_id, end_s - duration_s, self._next_sample,
                                    self.sample_rate_hz, millivolts))
        self._next_sample += len(millivolts)
        self._held, self._silence = [], None
