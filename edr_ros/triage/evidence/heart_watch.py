"""Rule 9: confirms a heart that is too slow, too fast or ventricular, in one monitor's readings.

START has no step for the heart's rate, but a heart like these fails its perfusion step.
"""
from __future__ import annotations

import math
from dataclasses import dataclass

from edr_ros.monitor.heart.event import RUN_PER_MINUTE, SLOW_PER_MINUTE, HeartEvent
from edr_ros.monitor.reading import STEP_S, Reading
from edr_ros.triage.causes import Cause
from edr_ros.triage.protocol import RULES, Protocol
from edr_ros.triage.settings import TriageSettings

# Readings with no word on the heart neither confirm nor clear, until there are this many in a row.
SUSPICION_READINGS = 6
REWORD_SHARE = 0.1  # a reason keeps its rate until that has moved by this much
_VENTRICULAR = {HeartEvent.VENTRICULAR_RUN, HeartEvent.FIBRILLATION}


@dataclass
class HeartWatch:
    """What the newest readings of the heart amount to, under one protocol's limits."""

    fault: Cause | None = None  # in the newest reading that showed the heart, however short
    beats_per_minute: float | None = None  # of that fault; a ventricular rhythm may have none
    confirmed: bool = False  # the newest reading shows the fault, and it has lasted
    slow_count: int = 0
    fast_count: int = 0  # a heart may pass to and fro between fast and ventricular
    ventricular_count: int = 0
    unheard_count: int = 0
    clear_total: int = 0  # of all readings with a rate within the limits

    def take(self, reading: Reading, protocol: Protocol, settings: TriageSettings) -> None:
        """Take in the next reading."""
        rate, was_confirmed, self.confirmed = reading.beats_per_minute, self.confirmed, False
        if not shows_the_heart(reading):
            self.unheard_count += 1
            if self.unheard_count >= SUSPICION_READINGS:
                self.forget_suspicion()
            return
        self.unheard_count = 0
        lowest, highest = settings.heart_limits(protocol)
        is_judged = settings.heart_rule or 'heart' in RULES[protocol].steps
        ventricular = settings.heart_rule and is_ventricular(reading)
        # A slow spell shows before the mean rate falls. It counts toward confirming a slow heart,
        # but only the rate raises the alarm.
        self.slow_count = (self.slow_count + 1) * is_slow_spell(reading, lowest)
        self.fast_count = (self.fast_count + 1) * (rate > highest or ventricular)
        self.ventricular_count = (self.ventricular_count + 1) * ventricular
        needed = max(1, math.ceil(settings.heart_red_after_s / STEP_S))
        if not is_judged or not (ventricular or rate < lowest or rate > highest):
            if math.isfinite(rate):
                self.fault, self.clear_total = None, self.clear_total + 1
            return
        if ventricular and not (
                rate > highest and self.ventricular_count < needed <= self.fast_count):
            fault, count = Cause.VENTRICULAR_TACHYCARDIA, self.ventricular_count
        elif rate > highest:
            fault, count = Cause.FAST_HEART, self.fast_count
        else:
            fault, count = Cause.SLOW_HEART, self.slow_count
        if not (was_confirmed and fault is self.fault and self.beats_per_minute
                and abs(rate / self.beats_per_minute - 1) < REWORD_SHARE):
            self.beats_per_minute = rate if math.isfinite(rate) else None
        self.fault, self.confirmed = fault, count >= needed

    def forget_suspicion(self) -> None:
        """Start counting anew, since earlier readings are too far back to confirm a fault."""
        self.slow_count = self.fast_count = self.ventricular_count = 0


def shows_the_heart(reading: Reading) -> bool:
    """Whether the reading has a heart rate or an event."""
    return math.isfinite(reading.beats_per_minute) or bool(reading.heart_events)


def is_ventricular(reading: Reading) -> bool:
    """Whether it has a ventricular run that is not just a few beats among slow ones."""
    return not (_VENTRICULAR.isdisjoint(reading.heart_events)
                or reading.beats_per_minute <= RUN_PER_MINUTE)


def is_slow_spell(reading: Reading, lowest_per_minute: float) -> bool:
    """Whether the reading has a spell of beats under the limit, however short."""
    return reading.beats_per_minute < lowest_per_minute or (
        HeartEvent.SLOW in reading.heart_events and lowest_per_minute >= SLOW_PER_MINUTE)
