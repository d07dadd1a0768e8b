"""The protocol that every breathing method follows."""
from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

from edr_ros.dsp.samples import BoolArray, FloatArray, IntArray
from edr_ros.monitor.status import Status

TOLERANCE_PER_MINUTE = 3.0  # a rate nearer than this to the truth counts as right
PUBLISHED_SUFFIX = '_published'  # after a paper's method: exactly as published, with no guard

Range = tuple[float, float]  # the lowest and the highest rate


def is_as_published(method: str) -> bool:
    """Whether the method of that name has no guard."""
    return method.endswith(PUBLISHED_SUFFIX)


@dataclass(frozen=True)
class Window:
    """The newest stretch of one casualty's signal: `window_s` long, or less at the start."""

    sample_rate_hz: float
    first_sample: int  # the place of ecg[0] in the stream
    ecg: FloatArray  # finite: lost samples are bridged
    lost: BoolArray  # which samples were bridged
    beats: IntArray  # R peaks, as indices into ecg
    ppg: FloatArray | None = None  # finite and aligned with ecg, when the patch sends it

    @property
    def end_s(self) -> float:
        """When it ends, in seconds since the stream began."""
        return (self.first_sample + len(self.ecg)) / self.sample_rate_hz


@dataclass(frozen=True)
class Stillness:
    """The probabilities that there is no breathing. Each includes the next."""

    no_breaths: float = 0.0  # for 10 s or more, whether or not any were seen before
    paused: float = 0.0  # for 10 s or more, after breaths that were seen
    stopped: float = 0.0  # for 20 s or more, likewise


@dataclass(frozen=True)
class Estimate:
    """A method's answer for one window. The rate is NaN unless the status is OK."""

    status: Status
    breaths_per_minute: float = math.nan
    confidence: float = 0.0
    candidates_per_minute: tuple[float, ...] = ()  # rates that the evidence cannot tell apart
    recent_breaths_per_minute: float = math.nan  # of the last few breaths, if the method has it
    range_per_minute: Range | None = None  # holds the true rate nine times in ten, or more
    stillness: Stillness = Stillness()


@dataclass(frozen=True)
class Waveform:
    """An evenly sampled breathing signal, in arbitrary units and of either sign."""

    start_s: float  # in seconds since the stream began
    sample_rate_hz: float
    values: FloatArray


class Estimator(Protocol):
    """One casualty's breathing estimator, made from a sample rate. It may keep state."""

    window_s: float

    def update(self, window: Window) -> Estimate:
        """Estimate the rate. Windows come in order; those with unusable signal may be skipped."""

    def waveform(self) -> Waveform | None:
        """The breathing signal of the last window, where the method has one."""
