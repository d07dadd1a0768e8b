"""Rule 9: confirms a heart that is too slow, too fast or ventricular, in one monitor's readings.

START has no step for the heart's rate, but a heart like these fails its perfusion step.
"""
from __future__ import annotations

import math
from dataclasses import dataclass, replace

from edr_ros.monitor.heart.event import RUN_PER_MINUTE, SLOW_PER_MINUTE, HeartEvent
from edr_ros.monitor.reading import STEP_S, Reading
from edr_ros.triage.observation import Findings
from edr_ros.triage.settings import TriageSettings

# Readings with no word on the heart neither confirm nor clear, until there are this many in a row.
SUSPICION_READINGS = 6
REWORD_SHARE = 0.1  # a reason keeps its rate until that has moved by this much
_VENTRICULAR = {HeartEvent.VENTRICULAR_RUN, HeartEvent.FIBRILLATION}
_WORDS = {HeartEvent.SLOW: 'slow heart', HeartEvent.FAST: 'fast heart',
          HeartEvent.VENTRICULAR_RUN: 'possible ventricular tachycardia'}


@dataclass(frozen=True)
class HeartLimits:
    """The rule as it applies to one casualty."""

    on: bool
    slow_per_minute: float
    fast_per_minute: float
    walking: bool  # then a fast heart alone is not red
    readings: int  # in a row, for red

    @classmethod
    def of(cls, findings: Findings, settings: TriageSettings) -> HeartLimits:
        """The limits for someone with these findings."""
        slow, fast = ((settings.child_slow_heart_per_minute, settings.child_fast_heart_per_minute)
                      if findings.child else
                      (settings.slow_heart_per_minute, settings.fast_heart_per_minute))
        return cls(settings.heart_rule, slow, fast, bool(findings.walking),
                   max(1, math.ceil(settings.heart_red_after_s / STEP_S)))


@dataclass(frozen=True)
class HeartFault:
    """What is wrong with a heart."""

    kind: HeartEvent  # slow, fast or a ventricular run
    beats_per_minute: float | None  # a ventricular rhythm may have none

    @property
    def words(self) -> str:
        """Such as 'slow heart, 28 a minute'."""
        rate = '' if self.beats_per_minute is None else f', {self.beats_per_minute:.0f} a minute'
        return _WORDS[self.kind] + rate

    @property
    def severity(self) -> float:
        """Of two faults of one kind, the worse has the higher."""
        return (self.beats_per_minute or 0.0) * (-1 if self.kind is HeartEvent.SLOW else 1)

    def is_red(self, limits: HeartLimits) -> bool:
        """Whether it calls for red under these limits, once it has lasted."""
        if not limits.on or self.kind is HeartEvent.VENTRICULAR_RUN:
            return limits.on
        beyond = self.kind is _beyond(self.beats_per_minute or math.nan, limits)
        return beyond and not (self.kind is HeartEvent.FAST and limits.walking)


@dataclass(frozen=True)
class HeartWatch:
    """What the newest readings of the heart amount to."""

    fault: HeartFault | None = None  # in the newest reading, however short
    alarm: HeartFault | None = None  # the same, once it has lasted and calls for red
    slow_count: int = 0
    fast_count: int = 0  # a heart may pass to and fro between fast and ventricular
    ventricular_count: int = 0
    unheard_count: int = 0
    trouble: HeartEvent | None = None  # of the last alarm, until the heart is within limits again

    def with_reading(self, reading: Reading, limits: HeartLimits) -> HeartWatch:
        """The watch after one more reading."""
        if not limits.on:
            return HeartWatch()
        rate, events = reading.beats_per_minute, set(reading.heart_events)
        ventricular = bool(events & _VENTRICULAR) and not rate <= RUN_PER_MINUTE
        if math.isnan(rate) and not events:
            kept = self if self.unheard_count + 1 < SUSPICION_READINGS else HeartWatch()
            return replace(kept, fault=None, alarm=None, unheard_count=self.unheard_count + 1,
                           trouble=self.trouble)
        beyond = _beyond(rate, limits)
        # A slow spell shows before the mean rate falls. It counts toward confirming a slow heart,
        # but only the rate raises the alarm.
        slow = beyond is HeartEvent.SLOW or is_slow_spell(reading, limits)
        fast = beyond is HeartEvent.FAST or ventricular
        kind = HeartEvent.VENTRICULAR_RUN if ventricular else beyond
        counts = HeartWatch(slow_count=(self.slow_count + 1) * slow,
                            fast_count=(self.fast_count + 1) * fast,
                            ventricular_count=(self.ventricular_count + 1) * ventricular)
        if kind is None:
            return replace(counts, trouble=self.trouble if math.isnan(rate) else None)
        if ventricular and beyond is HeartEvent.FAST and (
                counts.ventricular_count < limits.readings <= counts.fast_count):
            kind = beyond
        fault = self._worded(HeartFault(kind, None if math.isnan(rate) else rate), limits)
        count = {HeartEvent.SLOW: counts.slow_count, HeartEvent.FAST: counts.fast_count,
                 HeartEvent.VENTRICULAR_RUN: counts.ventricular_count}[kind]
        alarm = fault if count >= limits.readings and fault.is_red(limits) else None
        return replace(counts, fault=fault, alarm=alarm, trouble=kind if alarm else self.trouble)

    def under(self, limits: HeartLimits) -> HeartWatch:
        """The watch with only what also holds under new limits."""
        fault = self.fault
        if fault is not None and fault.is_red(replace(limits, walking=False)):
            return replace(self, alarm=self.alarm if fault.is_red(limits) else None)
        return HeartWatch()

    def _worded(self, fault: HeartFault, limits: HeartLimits) -> HeartFault:
        """The last fault if it differs little, so that the reason does not change every 5 s."""
        last = self.fault
        if (last and last.kind is fault.kind and last.beats_per_minute and fault.beats_per_minute
                and abs(fault.beats_per_minute / last.beats_per_minute - 1) < REWORD_SHARE
                and (self.alarm is not None or limits.walking)):
            return last
        return fault


def is_slow_spell(reading: Reading, limits: HeartLimits) -> bool:
    """Whether the reading has a spell of beats under the limit, however short."""
    return reading.beats_per_minute < limits.slow_per_minute or (
        HeartEvent.SLOW in reading.heart_events and limits.slow_per_minute >= SLOW_PER_MINUTE)


def _beyond(beats_per_minute: float, limits: HeartLimits) -> HeartEvent | None:
    if beats_per_minute < limits.slow_per_minute:
        return HeartEvent.SLOW
    return HeartEvent.FAST if beats_per_minute > limits.fast_per_minute else None
