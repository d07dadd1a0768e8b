"""How a reading reached triage, and the alarms of readings that came too late to show."""
from __future__ import annotations

import time
from dataclasses import dataclass

from edr_ros.monitor.status import Status
from edr_ros.triage.heart_watch import HeartFault
from edr_ros.triage.watch import Alarm

_EMERGENCY_WORDS = {Status.APNOEA: 'no breathing rhythm', Status.NO_BEATS: 'no heartbeats',
                    Status.FIBRILLATION: 'fibrillation'}


@dataclass(frozen=True)
class Arrival:
    """By default, a reading has come at once and in its turn."""

    age_s: float = 0.0
    current: bool = True  # it may be shown; otherwise only its alarms count
    ahead: bool = False  # of older readings that are still to come, after which it comes again
    shown: bool = False  # it has been taken in as current before


PROMPT = Arrival()


@dataclass(frozen=True)
class MissedAlarm:
    """What triage would have said at the time, had it heard the readings."""

    time_s: float
    words: str
    holds_red: bool  # unlike a short spell, or an alarm from before a reassessment

    @property
    def dated(self) -> str:
        """Such as 'fibrillation at 14:03:22 CET'."""
        return f'{self.words} at {time.strftime("%H:%M:%S %Z", time.localtime(self.time_s))}'


def words_for(alarm: Alarm | HeartFault) -> str:
    """An alarm's cause, in few words."""
    if isinstance(alarm, HeartFault):
        return alarm.words
    return _EMERGENCY_WORDS.get(alarm.status,
                                f'breathing at {alarm.breaths_per_minute:.0f} a minute')
