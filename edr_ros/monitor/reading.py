"""What a monitor reports."""
from __future__ import annotations

import math
from dataclasses import dataclass

from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.breathing.estimator import Range, Waveform
from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.motion.state import NO_MOTION, Motion
from edr_ros.monitor.status import Status

STEP_S = 5.0  # ECG between two readings
CALM_PER_MINUTE = (10.0, 26.0)
# A range may stand in for the rate that these withhold.
INEXACT = (Status.WARMING_UP, Status.NOISY, Status.NO_RHYTHM)
_ALARMING = (Status.AMBIGUOUS, Status.APNOEA, Status.NO_BEATS, Status.FIBRILLATION,
             Status.NO_HEARTBEAT, Status.UNREADABLE, Status.COMPRESSIONS)


@dataclass(frozen=True)
class Reading:
    """One casualty's vitals. A withheld rate is NaN, and `status` says why."""

    time_s: float = 0.0  # the end of the window, in seconds of ECG
    status: Status = Status.WARMING_UP
    breaths_per_minute: float = math.nan
    beats_per_minute: float = math.nan
    confidence: float = 0.0  # from 0 to 1
    candidates_per_minute: tuple[float, ...] = ()  # rates that the evidence cannot tell apart
    recent_breaths_per_minute: float = math.nan  # of the last few breaths: shows a change sooner
    heart_events: tuple[HeartEvent, ...] = ()  # that were seen, or went on, in the last 5 s
    rhythm_fading: bool = False  # a clear breathing rhythm may be vanishing; not yet `apnoea`
    motion: Motion = NO_MOTION  # what the accelerometer shows, where there is one
    as_published: bool = False  # by a paper's method with no guard: a calm rate proves nothing
    range_per_minute: Range | None = None  # holds the true rate nine times in ten, or more

    @property
    def inexact_per_minute(self) -> Range | None:
        """What is known in place of a withheld rate: the span of the candidates, or the range."""
        if self.status is Status.AMBIGUOUS and self.candidates_per_minute:
            return min(self.candidates_per_minute), max(self.candidates_per_minute)
        return self.range_per_minute if self.status in INEXACT else None

    @property
    def is_worrying(self) -> bool:
        """Whether it is near or beyond a triage limit, so that the next should not wait."""
        low, high = self.inexact_per_minute or (self.breaths_per_minute,) * 2
        return (self.status in _ALARMING or bool(self.heart_events) or self.rhythm_fading
                or low < CALM_PER_MINUTE[0] or high > CALM_PER_MINUTE[1])


def whole_range(bounds: Range) -> tuple[int, int]:
    """Rounded outwards, so that a range that passes a limit is never shown as within it."""
    return math.floor(bounds[0]), math.ceil(bounds[1])


def range_words(bounds: Range) -> str:
    """Such as '12 to 18'."""
    return '{} to {}'.format(*whole_range(bounds))


@dataclass(frozen=True)
class Trace:
    """The signals behind the newest reading, for display. Times are in seconds of ECG."""

    start_s: float
    sample_rate_hz: float
    millivolts: FloatArray  # NaN where lost
    beats_s: FloatArray
    breathing: Waveform | None
