"""Rule 3: confirms a breathing rate or range beyond the limits, in one monitor's readings.

It counts readings and has no clock, so a replay at any speed gives the same colours.
"""
from __future__ import annotations

import math
from dataclasses import dataclass, field

from edr_ros.monitor.breathing.estimator import Range
from edr_ros.monitor.motion.state import Chest
from edr_ros.monitor.reading import STEP_S, Reading
from edr_ros.monitor.status import Status
from edr_ros.triage.causes import Cause
from edr_ros.triage.evidence.heart_watch import HeartWatch
from edr_ros.triage.protocol import RULES, Protocol, rate_breach
from edr_ros.triage.settings import TriageSettings

# Withheld readings neither confirm nor clear a suspect rate, until there are this many in a row.
SUSPICION_READINGS = 12
RECOVERY_READINGS = 3  # in a row and within limits, before the vitals are said to have recovered
LAPSES = (Status.NOISY, Status.NO_RHYTHM, Status.WARMING_UP)  # of a patch that is otherwise well
# Healthy people dip under the slow rate after a sigh. A dip counts once its readings fall short by
# this much in all: three readings at 7.5 a minute, or two at 6.
DIP_SHORTFALL = 7.5
# A rate with one of these is shown, but someone should look: the sensor may be in a vehicle.
DOUBTS_OF_THE_CHEST = {
    Chest.ALONE: 'only the accelerometer shows breathing: check it',
    Chest.STOPPED: 'the chest has stopped moving, though the ECG shows breathing: check it',
}


@dataclass
class Watch:
    """What the newest readings amount to, under one protocol's limits."""

    suspect: Cause | None = None  # of the newest rate beyond the limits
    beyond_count: int = 0
    confirmed: bool = False  # the newest reading has such a rate, and enough came before it
    per_minute: float = math.nan  # that rate, or the end of its range that is nearest the limits
    within: bool = False  # the newest reading's rate, or its whole range, is within the limits
    withheld_count: int = 0
    within_count: int = 0  # of readings in a row with both rates calm
    lapse_count: int | None = None  # of LAPSES and dips, and nothing else, since a calm rate
    shortfall: float = 0.0  # of those readings below the slow rate, summed, in breaths a minute
    clear_total: int = 0  # of all readings that were `within`
    heart: HeartWatch = field(default_factory=HeartWatch)

    def take(self, reading: Reading, protocol: Protocol, settings: TriageSettings) -> None:
        """Take in the next reading."""
        bounds = reading.inexact_per_minute
        if reading.status is Status.OK:
            bounds = (reading.breaths_per_minute,) * 2
        beyond = bounds and _nearest_if_beyond(bounds, protocol, settings)
        self.per_minute = beyond or math.nan
        self.within = bool(bounds and is_within(bounds, protocol, settings)
                           and not reading.as_published)
        measured = reading.status is Status.OK or self.within or bool(beyond)
        # The last few breaths show a change before the window's mean does. They count toward
        # confirming it, but only the mean raises the alarm.
        suspect = beyond or reading.recent_breaths_per_minute
        suspected = suspect > 0 and breach(suspect, protocol, settings)
        self.withheld_count = 0 if measured else self.withheld_count + 1
        if suspected:
            cause = cause_of_rate(suspect, protocol)
            self.beyond_count = 1 + (self.beyond_count if cause is self.suspect else 0)
            self.suspect = cause
        elif not 0 < self.withheld_count < SUSPICION_READINGS:
            self.beyond_count = 0
        self.confirmed = bool(beyond) and self.beyond_count >= settings.confirm_readings
        self.heart.take(reading, protocol, settings)

        believed = self.within and reading.motion.chest not in DOUBTS_OF_THE_CHEST
        shortfall = shortfall_of(reading, settings)
        calm = believed and not shortfall
        self.shortfall = 0.0 if calm else self.shortfall + shortfall
        self.clear_total += self.within
        self.within_count = self.within_count + 1 if calm and not self.heart.fault else 0
        if calm:
            self.lapse_count = 0
        elif (self.lapse_count is not None and (believed or reading.status in LAPSES)
              and self.shortfall < DIP_SHORTFALL and not (suspected or reading.rhythm_fading)):
            self.lapse_count += 1
        else:
            self.lapse_count = None

    def forget_calm(self) -> None:
        """After a silence, in which nobody knows what happened."""
        self.within_count, self.lapse_count = 0, None

    def is_short_lapse(self, settings: TriageSettings) -> bool:
        """Whether a calm rate has been withheld, or has dipped, too briefly to call anyone."""
        return 0 < (self.lapse_count or 0) * STEP_S < settings.withheld_for_s


def breach(breaths_per_minute: float, protocol: Protocol, settings: TriageSettings) -> str | None:
    """How a rate calls for red, under the protocol and the optional lower limit."""
    slow = settings.slow_is_red and breaths_per_minute < settings.slow_per_minute
    return (rate_breach(breaths_per_minute, protocol)
            or (f'below {settings.slow_per_minute:g}' if slow else None))


def is_within(bounds: Range, protocol: Protocol, settings: TriageSettings) -> bool:
    """Whether no rate in the range calls for red."""
    return not any(breach(each, protocol, settings) for each in bounds)


def shortfall_of(reading: Reading, settings: TriageSettings) -> float:
    """How far its rate, or the middle of its range, is below the slow rate; or zero."""
    low, high = reading.inexact_per_minute or (reading.breaths_per_minute,) * 2
    return max(0.0, settings.slow_per_minute - (low + high) / 2)


def _nearest_if_beyond(bounds: Range, protocol: Protocol,
                       settings: TriageSettings) -> float | None:
    """The end that is nearest the limit, if the whole range lies beyond one."""
    low, high = bounds
    cause = cause_of_rate(low, protocol)
    nearest = low if cause is Cause.FAST_BREATHING else high
    is_beyond = breach(nearest, protocol, settings) and cause_of_rate(nearest, protocol) is cause
    return nearest if is_beyond else None


def cause_of_rate(breaths_per_minute: float, protocol: Protocol = Protocol.START) -> Cause:
    """For a rate that is beyond one of the protocol's limits."""
    fast = breaths_per_minute > RULES[protocol].breaths_per_minute[1]
    return Cause.FAST_BREATHING if fast else Cause.SLOW_BREATHING
