"""Alarms: each is one danger to one casualty, and sounds until someone silences it."""
from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from edr_ros.triage.causes import PATCH_REDS, Cause
from edr_ros.triage.record import Observed

# In a replay the patch's alarms come at slightly other times than those that a silence names.
REPLAY_SLACK_S = 3.0
_ROUNDING_S = 0.001
# A finding raises the lesser cause with the graver, so that getting better raises no new alarm.
_GRAVER: dict[str, str] = {Cause.PERFUSION: Cause.NO_PULSE, Cause.AIRWAY: Cause.NOT_BREATHING,
                           Cause.MIND: Cause.UNRESPONSIVE}


@dataclass(frozen=True)
class Alarm:
    """A danger that has not ended."""

    cause: str  # a Cause, or a name from a later release
    words: str
    onset_s: float
    raised_s: float  # when triage first knew, on the incident's clock
    silenced_s: float | None = None
    silenced_by: str = ''

    @property
    def alarm_id(self) -> str:
        """It stays the same through restarts and steps of the wall clock."""
        return f'{self.cause}@{self.raised_s:.3f}'


def parse_alarm_id(alarm_id: str) -> tuple[str, float]:
    """An alarm's cause and when it was raised. The time is NaN for text that is no alarm's id."""
    cause, _, time_s = alarm_id.rpartition('@')
    try:
        return cause, float(time_s)
    except ValueError:
        return cause, math.nan


class OpenAlarms:
    """Follows the dangers through a record. A cause that returns after a recovery has two."""

    def __init__(self) -> None:
        self._by_cause: dict[Cause, list[Alarm]] = {}

    def follow(self, dangers: Mapping[Cause, str], time_s: float, heard_s: float) -> None:
        """Raise an alarm for each of these dangers that has none, and end all the others."""
        self._by_cause = {
            cause: self._by_cause.get(cause) or [Alarm(cause, words, time_s, heard_s)]
            for cause, words in dangers.items()}

    def recur(self, alarm: Alarm, is_new: bool) -> None:
        """Note that a cause with an alarm has shown itself again, as a new danger or the same."""
        if not (known := self._by_cause.get(Cause(alarm.cause))):
            return
        if is_new:
            known[:] = [max(known, key=_raised_s), alarm]
        else:
            self.heard(Cause(alarm.cause), alarm.raised_s)

    def heard(self, cause: Cause, heard_s: float) -> None:
        """Note more word of the same danger. If its beginning was heard late, this came first."""
        known = self._by_cause[cause]
        if heard_s < known[-1].raised_s:
            known[-1] = replace(known[-1], raised_s=heard_s)

    def newest(self) -> list[Alarm]:
        """Of each cause, the one that was raised last. To silence it silences the others."""
        return [max(reversed(known), key=_raised_s) for known in self._by_cause.values()]


def _raised_s(alarm: Alarm) -> float:
    return alarm.raised_s


def without_implied(alarms: Sequence[Alarm]) -> list[Alarm]:
    """One finding shows as one alarm: a lesser cause that came with its graver one is left out."""
    raised = {(each.cause, each.raised_s) for each in alarms}
    return [each for each in alarms if (_GRAVER.get(each.cause), each.raised_s) not in raised]


def with_silences(alarms: Iterable[Alarm], silences: Iterable[Observed]) -> tuple[Alarm, ...]:
    """The alarms, each with its first silence. A silence covers none that was raised after it."""
    named = [(*parse_alarm_id(alarm_id), event)
             for event in silences for alarm_id in event.observation.silences]
    found = []
    for alarm in alarms:
        slack_s = REPLAY_SLACK_S if alarm.cause in PATCH_REDS else _ROUNDING_S
        event = next((event for cause, raised_s, event in named
                      if cause in (alarm.cause, _GRAVER.get(alarm.cause))
                      and alarm.raised_s <= min(raised_s + slack_s, event.time_s)), None)
        found.append(alarm if event is None else replace(
            alarm, silenced_s=event.seen_s, silenced_by=event.observation.observer))
    return tuple(found)
