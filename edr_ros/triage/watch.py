"""Follows one monitor's readings of one patch, and confirms those that call for red.

It counts readings and has no clock, so a replay at any speed gives the same colours.
"""
from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.motion.state import Chest
from edr_ros.monitor.reading import STEP_S, Reading
from edr_ros.monitor.status import Status
from edr_ros.triage.heart_watch import HeartLimits, HeartWatch
from edr_ros.triage.protocol import Protocol, rate_breach
from edr_ros.triage.settings import TriageSettings

# Withheld readings neither confirm nor clear a suspect rate, until there are this many in a row.
SUSPICION_READINGS = 12
RECOVERY_READINGS = 3  # in a row and within limits, before the vitals are said to have recovered
# A heart bears out apnoea when its rate has moved by this share since the last breathing rate.
HEART_REACTS_SHARE = 0.25
LAPSES = (Status.NOISY, Status.NO_RHYTHM, Status.WARMING_UP)  # of a patch that is otherwise well

EMERGENCIES = {
    Status.APNOEA: 'breathing rhythm vanished: check airway and breathing',
    Status.NO_BEATS: 'heartbeats stopped: check the pulse and the patch',
    Status.FIBRILLATION: 'possible ventricular fibrillation: check the pulse',
}
# A rate with one of these is shown, but someone should look: the sensor may be in a vehicle.
DOUBTS_OF_THE_CHEST = {
    Chest.ALONE: 'only the accelerometer shows breathing: check it',
    Chest.STOPPED: 'the chest has stopped moving, though the ECG shows breathing: check it',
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
    apnoea_count: int = 0  # of readings with a vanishing rhythm, since the last rate
    lapse_count: int | None = None  # of LAPSES, and nothing else, since a calm rate
    breathing_beats_per_minute: float = math.nan  # the heart rate with the last breathing rate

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

    heart = watch.heart.with_reading(reading, limits)
    apnoea = 0 if measured else watch.apnoea_count + is_vanishing(reading)

    alarm = None
    if reading.status is Status.APNOEA:
        if (apnoea * STEP_S >= settings.apnoea_red_after_s or _heart_reacts(watch, reading)
                or reading.motion.chest is Chest.STOPPED):
            alarm = Alarm(reading.status)
    elif reading.status in EMERGENCIES:
        alarm = Alarm(reading.status)
    elif rate_beyond and beyond >= settings.confirm_readings:
        alarm = Alarm(Status.OK, rate)
    normal = (measured and not rate_beyond and rate >= settings.slow_per_minute
              and reading.motion.chest not in DOUBTS_OF_THE_CHEST and not reading.as_published)
    trouble = alarm.status if alarm else None if normal else watch.trouble
    lapses = 0 if normal else None
    if reading.status in LAPSES and watch.lapse_count is not None and not (limit or apnoea):
        lapses = watch.lapse_count + 1
    within = normal and not (heart.fault or heart.trouble)
    return Watch(alarm, suspect if limit else watch.suspect_per_minute, beyond,
                 watch.within_count + 1 if within else 0, withheld, trouble, heart, apnoea, lapses,
                 reading.beats_per_minute if measured else watch.breathing_beats_per_minute)


def is_vanishing(reading: Reading) -> bool:
    """Whether the breathing rhythm has gone or is going. Only the first can make anyone red."""
    return reading.status is Status.APNOEA or reading.rhythm_fading


def is_short_lapse(watch: Watch, settings: TriageSettings) -> bool:
    """Whether a calm rate has been withheld for too short a time to call anyone."""
    return 0 < (watch.lapse_count or 0) * STEP_S < settings.withheld_for_s


def _heart_reacts(watch: Watch, reading: Reading) -> bool:
    before, now = watch.breathing_beats_per_minute, reading.beats_per_minute
    return (abs(now - before) >= HEART_REACTS_SHARE * before
            or HeartEvent.PAUSE in reading.heart_events)


def under_new_protocol(watch: Watch, protocol: Protocol, settings: TriageSettings) -> Watch:
    """The watch with only what also holds under the new limits."""
    alarm = watch.alarm if watch.alarm and holds(watch.alarm, protocol, settings) else None
    suspect = breach(watch.suspect_per_minute, protocol, settings)
    return replace(watch, alarm=alarm, within_count=0, lapse_count=None,
                   beyond_count=watch.beyond_count if suspect else 0)
