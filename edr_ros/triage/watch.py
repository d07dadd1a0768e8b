"""Follows one monitor's readings of one patch, and confirms those that call for red.

It counts readings and has no clock, so a replay at any speed gives the same colours.
"""
from __future__ import annotations

from dataclasses import dataclass, field, replace

from edr_ros.monitor.reading import STEP_S, Reading
from edr_ros.status import Status
from edr_ros.triage.heart_watch import HeartLimits, HeartWatch
from edr_ros.triage.protocol import Protocol, rate_breach
from edr_ros.triage.settings import TriageSettings

# Withheld readings neither confirm nor clear a suspect rate, until there are this many in a row.
SUSPICION_READINGS = 12
RECOVERY_READINGS = 3  # in a row and within limits, before the vitals are said to have recovered

EMERGENCIES = {
    Status.APNOEA: 'breathing rhythm vanished: check airway and breathing',
    Status.NO_BEATS: 'heartbeats stopped: check the pulse and the patch',
    Status.FIBRILLATION: 'possible ventricular fibrillation: check the pulse',
}


@dataclass(frozen=True)
class Alarm:
    """Why the sensor calls for red."""

    status: Status  # OK for a confirmed rate, or one of EMERGENCIES
    breaths_per_minute: float = 0.0


@dataclass(frozen=True)
class Watch:
    """What the newest readings amount to."""

    alarm: Alarm | None = None  # raised or borne out by the newest reading
    suspect_per_minute: float = 0.0  # the newest rate beyond the limits
    beyond_count: int = 0
    within_count: int = 0  # of readings with neither rate beyond its limits, nor slow breathing
    withheld_count: int = 0
    trouble: Status | None = None  # of the last alarm, until a rate is normal again
    heart: HeartWatch = field(default_factory=HeartWatch)

    @property
    def alarming(self) -> bool:
        """Whether the newest reading raises or bears out any cause for red."""
        return bool(self.alarm or self.heart.alarm)

    @property
    def recovered(self) -> bool:
        """Whether the newest readings have all been within limits."""
        return self.within_count >= RECOVERY_READINGS


def breach(breaths_per_minute: float, protocol: Protocol, settings: TriageSettings) -> str | None:
    """How a rate calls for red, under the protocol and the optional lower limit."""
    slow = settings.slow_is_red and breaths_per_minute < settings.slow_per_minute
    return (rate_breach(breaths_per_minute, protocol)
            or (f'below {settings.slow_per_minute:g}' if slow else None))


def holds(alarm: Alarm, protocol: Protocol, settings: TriageSettings) -> bool:
    """Whether the alarm's cause calls for red under this protocol."""
    return (alarm.status in EMERGENCIES
            or breach(alarm.breaths_per_minute, protocol, settings) is not None)


def may_relax(watch: Watch, settings: TriageSettings) -> bool:
    """Whether the rate has been within limits for long enough to end a red by itself."""
    return 0 < settings.relax_after_s <= watch.within_count * STEP_S


def with_reading(watch: Watch, reading: Reading, protocol: Protocol, limits: HeartLimits,
                 settings: TriageSettings) -> Watch:
    """The watch after one more reading."""
    measured = reading.status is Status.OK
    rate, recent = reading.breaths_per_minute, reading.recent_breaths_per_minute
    rate_beyond = measured and breach(rate, protocol, settings)
    # The last few breaths show a change before the window's mean does. They count toward
    # confirming it, but only the mean raises the alarm.
    suspect = rate if rate_beyond else recent
    limit = breach(suspect, protocol, settings) if suspect > 0 else None
    same_limit = limit == breach(watch.suspect_per_minute, protocol, settings)
    withheld = 0 if measured else watch.withheld_count + 1
    if limit:
        beyond = 1 + (watch.beyond_count if same_limit else 0)
    else:
        beyond = watch.beyond_count if 0 < withheld < SUSPICION_READINGS else 0

    alarm = None
    if reading.status in EMERGENCIES:
        alarm = Alarm(reading.status)
    elif rate_beyond and beyond >= settings.confirm_readings:
        alarm = Alarm(Status.OK, rate)
    normal = measured and not rate_beyond and rate >= settings.slow_per_minute
    trouble = alarm.status if alarm else None if normal else watch.trouble
    heart = watch.heart.with_reading(reading, limits)
    within = normal and not (heart.fault or heart.trouble)
    return Watch(alarm, suspect if limit else watch.suspect_per_minute, beyond,
                 watch.within_count + 1 if within else 0, withheld, trouble, heart)


def under_new_protocol(watch: Watch, protocol: Protocol, settings: TriageSettings) -> Watch:
    """The watch with only what also holds under the new limits."""
    alarm = watch.alarm if watch.alarm and holds(watch.alarm, protocol, settings) else None
    suspect = breach(watch.suspect_per_minute, protocol, settings)
    return replace(watch, alarm=alarm, within_count=0,
                   beyond_count=watch.beyond_count if suspect else 0)
