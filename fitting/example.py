"""A stretch of ECG with what is known to be true of it."""
from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from edr_ros.dsp.samples import FloatArray

SIMULATED = 'simulated'


@dataclass(frozen=True)
class Breathing:
    """A cumulative, fractional count of breaths over time. It stays level in apnoea."""

    times_s: FloatArray
    counts: FloatArray
    doubtful_s: FloatArray = field(default_factory=lambda: np.empty(0))  # labels unsure here
    # Movements that may or may not be breaths. Each leaves the count unsure by half a breath.
    marginal_s: FloatArray = field(default_factory=lambda: np.empty(0))

    def count(self, times_s: FloatArray) -> FloatArray:
        """The count at each time."""
        return np.interp(times_s, self.times_s, self.counts)

    def rate(self, start_s: float, end_s: float) -> float:
        """Breaths a minute over the span, or NaN where the labels are absent or doubtful."""
        doubts = self.doubtful_s.searchsorted([start_s, end_s])
        if start_s < self.times_s[0] or end_s > self.times_s[-1] or doubts[0] != doubts[1]:
            return np.nan
        first, last = self.count(np.array([start_s, end_s]))
        return 60 * (last - first) / (end_s - start_s)

    def marginal(self, start_s: float, end_s: float) -> int:
        """How many marginal breaths the span holds."""
        first, last = self.marginal_s.searchsorted([start_s, end_s])
        return int(last - first)

    def retimed(self, start_s: float, speed: float) -> Breathing:
        """The same on a clock that starts later and runs faster."""
        return Breathing((self.times_s - start_s) / speed, self.counts,
                         (self.doubtful_s - start_s) / speed, (self.marginal_s - start_s) / speed)


@dataclass(frozen=True)
class Example:
    """One lead. Labels that it lacks are None."""

    subject: str
    ecg: FloatArray
    sample_rate_hz: float
    beats_s: FloatArray | None = None
    breathing: Breathing | None = None

    @property
    def duration_s(self) -> float:
        """The length of the ECG."""
        return len(self.ecg) / self.sample_rate_hz

    def fastest_speed(self, beats_per_minute: float) -> float:
        """The speed of play at which its quicker beats would reach that rate."""
        assert self.beats_s is not None
        return float(np.percentile(np.diff(self.beats_s), 30) * beats_per_minute / 60)

    def excerpt(self, random: np.random.Generator, duration_s: float, speed: float) -> Example:
        """A random part, played faster, that lasts at most this long."""
        count = min(len(self.ecg), round(duration_s * speed * self.sample_rate_hz))
        first = int(random.integers(len(self.ecg) - count + 1))
        start_s = first / self.sample_rate_hz
        return replace(
            self, ecg=self.ecg[first:first + count], sample_rate_hz=self.sample_rate_hz * speed,
            beats_s=None if self.beats_s is None else (self.beats_s - start_s) / speed,
            breathing=self.breathing and self.breathing.retimed(start_s, speed))


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    """A number whose order of magnitude is uniform."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def wander(random: np.random.Generator, times_s: FloatArray, scale_s: float) -> FloatArray:
    """A smooth random curve of unit standard deviation, with periods from about 6 `scale_s` up."""
    if len(times_s) > 20 * (times_s[-1] - times_s[0]) / scale_s + 20:  # far finer than the curve
        coarse_s = np.arange(times_s[0], times_s[-1] + scale_s, scale_s / 8)
        return np.interp(times_s, coarse_s, wander(random, coarse_s, scale_s))
    radians_per_s = random.normal(0, 1 / scale_s, (10, 1))
    phases = random.uniform(0, 2 * np.pi, (10, 1))
    return np.cos(radians_per_s * times_s + phases).sum(axis=0) / np.sqrt(5)
