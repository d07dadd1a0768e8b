"""One signal's true sample rate and its losses, from a sensor's stamps."""
from __future__ import annotations

from collections import deque

from edr_ros.sensors.bluetooth.make import Frame

MEASURED_S = 20.0  # the rate is measured over this much of the newest frames
KNOWN_S = 2.0  # after this long, stamps in whole milliseconds give the rate to 0.05 %
LOSS_FRAMES = 0.5  # a frame that is late by more than this share of a frame follows lost samples
MAX_GAP_S = 3600.0  # a longer jump is a clock that was set


class SampleRateEstimator:
    """Measures from the frames' stamps.

    Sensors neither number their samples nor keep to their nominal rates, but their clocks are
    good.
    """

    def __init__(self, nominal_hz: float, clock_period_ns: int) -> None:
        self._nominal_hz, self._period_ns = nominal_hz, clock_period_ns
        # The samples and the seconds between consecutive frames with no loss.
        self._pairs: deque[tuple[int, float]] = deque()
        self._samples, self.measured_s = 0, 0.0

    @property
    def is_known(self) -> bool:
        """Whether the rate has been measured."""
        return self.measured_s >= KNOWN_S

    @property
    def rate_hz(self) -> float:
        """The measured rate, or else the nominal one."""
        return self._samples / self.measured_s if self.is_known else self._nominal_hz

    def seconds_between(self, earlier: Frame, later: Frame) -> float:
        """From one stamp to the other, across a wrap of the clock. It may be negative."""
        half = self._period_ns // 2
        return ((later.stamp_ns - earlier.stamp_ns + half) % self._period_ns - half) / 1e9

    def lost_between(self, earlier: Frame, later: Frame) -> int | None:
        """How many samples are missing, or None if the clock has been reset."""
        seconds = self.seconds_between(earlier, later)
        lost = seconds * self.rate_hz - _samples_between(earlier, later)
        slack = LOSS_FRAMES * min(len(earlier.values), len(later.values))
        if not (0 < seconds <= MAX_GAP_S and lost > -slack):
            return None
        return round(lost) if lost > slack else 0

    def measure(self, earlier: Frame, later: Frame) -> None:
        """Update the rate from two frames that arrived one after the other."""
        if self.lost_between(earlier, later) == 0:
            self._pairs.append((_samples_between(earlier, later),
                                self.seconds_between(earlier, later)))
            self._count(*self._pairs[-1], 1)
            while self.measured_s > MEASURED_S:
                self._count(*self._pairs.popleft(), -1)

    def _count(self, samples: int, seconds: float, sign: int) -> None:
        self._samples += sign * samples
        self.measured_s += sign * seconds


def _samples_between(earlier: Frame, later: Frame) -> int:
    return len(earlier.values) - earlier.stamped + later.stamped
