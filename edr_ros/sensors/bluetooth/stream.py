"""Turns one sensor's frames into chunks, with a sample count and the measured sample rate."""
from __future__ import annotations

from collections import deque
from dataclasses import replace

import numpy as np

from edr_ros.monitor.chunk import Acceleration, EcgChunk
from edr_ros.sensors.bluetooth.make import Frame, Make, Signal
from edr_ros.sensors.bluetooth.sample_rate import SampleRateEstimator

CHUNK_S = 0.2  # shorter frames are joined
# A monitor restarts its analysis when the sample rate changes. So the published rate is kept until
# it is off by this share, which is 0.3 breaths a minute at START's limit.
MAX_DRIFT = 0.01
MAX_HELD_FRAMES = 256
# Acceleration stamped further than this from the ECG is from across a clock reset.
MAX_APART_S = 10.0


class SensorStream:
    """Outlives each link, so that the sample count shows how long the sensor was away."""

    def __init__(self, make: type[Make], casualty_id: str, serial: str) -> None:
        self.rate_hz = 0.0  # as published; zero until it is measured
        self.lost_s, self.clock_resets = 0.0, 0
        self._make, self._casualty_id, self._serial = make, casualty_id, serial
        self._estimators = {each: SampleRateEstimator(make.rates_hz[each], make.clock_period_ns)
                            for each in Signal}
        self._newest: dict[Signal, Frame] = {}
        self._held = {each: deque[Frame](maxlen=MAX_HELD_FRAMES) for each in Signal}
        # The newest ECG frame that has been given sample numbers.
        self._counted: Frame | None = None
        self._next_sample = 0
        # ECG not yet sent in a chunk, which ends just before `_next_sample`.
        self._gathered: list[np.ndarray] = []
        self._linked = False  # the newest ECG came over the present link

    def add(self, frame: Frame) -> list[EcgChunk]:
        """The chunks that a frame completes. Their times count from the frame's last sample."""
        before, self._newest[frame.signal] = self._newest.get(frame.signal), frame
        if before:
            if before.stamp_ns == frame.stamp_ns and np.array_equal(before.values, frame.values):
                return []
            self._estimators[frame.signal].measure(before, frame)
        held, chunks = self._held[frame.signal], []
        held.append(frame)
        while frame.signal is Signal.ECG and self._estimators[Signal.ECG].is_known and held:
            chunks += self._count(held.popleft())
        return [replace(each, time_s=(each.first_sample - self._next_sample) / self.rate_hz)
                for each in chunks]

    def interrupt(self) -> None:
        """The link has ended. Drop unsent samples, which would look new after a reconnection."""
        self._gathered, self._linked = [], False
        for held in self._held.values():
            held.clear()

    def _count(self, frame: Frame) -> list[EcgChunk]:
        estimator, chunks = self._estimators[Signal.ECG], []
        lost = self._counted and estimator.lost_between(self._counted, frame)
        if lost is None or abs(self.rate_hz / estimator.rate_hz - 1) > MAX_DRIFT:
            self.clock_resets += lost is None and self._counted is not None
            self._next_sample, self._gathered = 0, []
            self.rate_hz = float(np.float32(round(estimator.rate_hz, 1)))
        elif lost:
            chunks = self._closed()
            self._next_sample += lost
            self.lost_s += self._linked * lost / self.rate_hz
        self._counted, self._linked = frame, True
        self._gathered.append(frame.values)
        self._next_sample += len(frame.values)
        is_full = sum(map(len, self._gathered)) >= CHUNK_S * self.rate_hz
        return chunks + (self._closed() if is_full else [])

    def _closed(self) -> list[EcgChunk]:
        if not (self._gathered and self._counted):
            return []
        millivolts, self._gathered = np.concatenate(self._gathered).astype(np.float32), []
        return [EcgChunk(self._casualty_id, 0.0, self._next_sample - len(millivolts), self.rate_hz,
                         millivolts, patch_id=self._serial,
                         acceleration=self._acceleration(self._counted))]

    def _acceleration(self, counted: Frame) -> tuple[Acceleration, ...]:
        """The held acceleration, aligned with the ECG's count through the stamp of `counted`."""
        estimator, held = self._estimators[Signal.ACCELERATION], self._held[Signal.ACCELERATION]
        if not estimator.is_known:
            return ()
        runs: list[list[Frame]] = []
        while held:
            frame = held.popleft()
            if runs and estimator.lost_between(runs[-1][-1], frame) == 0:
                runs[-1].append(frame)
            elif abs(estimator.seconds_between(counted, frame)) < MAX_APART_S:
                runs.append([frame])
        # From the sensor's seconds to those of the count at the published rate.
        stretch = self._estimators[Signal.ECG].rate_hz / self.rate_hz
        counted_s = (self._next_sample - len(counted.values) + counted.stamped) / self.rate_hz
        with np.errstate(over='ignore'):
            return tuple(Acceleration(
                counted_s + stretch * (estimator.seconds_between(counted, run[0])
                                       - run[0].stamped / estimator.rate_hz),
                estimator.rate_hz / stretch,
                np.concatenate([each.values for each in run]).astype(np.float32),
                self._make.upright_axis) for run in runs)
