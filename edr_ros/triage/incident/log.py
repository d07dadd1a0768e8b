"""Notes in the journal what triage has shown of a casualty, for the reports."""
from __future__ import annotations

import math
from dataclasses import replace

from edr_ros.monitor.reading import Reading
from edr_ros.triage.alarms import Alarm
from edr_ros.triage.casualties import Casualties
from edr_ros.triage.casualty import Casualty
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.causes import described
from edr_ros.triage.evidence.course import SPELL_WORDS
from edr_ros.triage.evidence.feed import is_vanishing
from edr_ros.triage.incident.entries import Alarmed, Assessed, Entry, Missed
from edr_ros.triage.record import Heard

VITALS_ENTRY_S = 60.0  # how often unchanged triage is logged, for the vitals that come with it


class CasualtyLog:
    """Remembers what was last logged."""

    def __init__(self) -> None:
        self._state: CasualtyState | None = None
        self._shown: tuple[object, ...] = ()
        self._logged_s = -math.inf
        self._alarms: dict[str, Alarm] = {}

    def restore(self, entry: Alarmed) -> None:
        """Take up an entry from the journal, so that no alarm is logged twice."""
        self._alarms[entry.alarm.alarm_id] = entry.alarm
        if entry.ended:
            del self._alarms[entry.alarm.alarm_id]

    def follow(self, state: CasualtyState, time_s: float, offset_s: float,
               always: bool = False) -> tuple[bool, list[Entry]]:
        """Whether what is shown has changed, and the entries that are due."""
        if state is self._state and not always:
            return False, []
        self._state = state
        entries = self._follow_alarms(state, time_s, offset_s) if (
            state.alarms or self._alarms) else []
        if not state.listed:
            changed, self._shown = self._shown != (state.assessment.reason,), (
                state.assessment.reason,)
            return changed or bool(entries), entries
        shown = (state.assessment, state.discharged, state.reading and state.reading.heart_events)
        changed, self._shown = shown != self._shown, shown
        made_s = state.reading_arrived_s + offset_s
        if changed or always or (state.reading and not state.stale
                                 and made_s - self._logged_s >= VITALS_ENTRY_S):
            self._logged_s = time_s
            return changed or bool(entries), [
                Assessed(time_s, state.casualty_id, state.assessment, state.reading, made_s,
                         state.sensor_id * (state.sensor_id != state.casualty_id)), *entries]
        return bool(entries), entries

    def _follow_alarms(self, state: CasualtyState, time_s: float, offset_s: float) -> list[Entry]:
        before, self._alarms = self._alarms, {
            each.alarm_id: replace(each, onset_s=each.onset_s + offset_s,
                                   silenced_s=each.silenced_s and each.silenced_s + offset_s)
            if offset_s else each for each in state.alarms}
        return [*(Alarmed(time_s, state.casualty_id, alarm, ended=True)
                  for name, alarm in before.items() if name not in self._alarms),
                *(Alarmed(time_s, state.casualty_id, alarm) for name, alarm in self._alarms.items()
                  if name not in before
                  or (alarm.silenced_s is None) != (before[name].silenced_s is None))]


def hear_late(casualties: Casualties, heard: Heard) -> tuple[Casualty | None, list[Missed]]:
    """Add a reading that is too old to show. Returns whose it is, and what it is first to tell."""
    if not (name := casualties.links.wearer(heard.casualty_id, heard.made_s)):
        return casualties.hear(heard), []
    casualty = casualties[name]
    evidence = casualty.summary.settled
    feed, known = evidence.feed(heard), len(evidence.episodes)
    is_new = not (heard.arrival.shown or (feed and feed.has_taken(heard)))
    earlier, reading = feed.reading if feed else Reading(), heard.reading
    casualties.hear(heard)
    if not is_new:
        return casualty, []
    applies, feed = casualty.judge(), evidence.feed(heard)
    words = list(dict.fromkeys(
        described(each.cause, each.per_minute) for each in evidence.episodes[known:]
        if each.late and applies(each)))
    if not (feed and any(applies(evidence.episodes[each]) for each in feed.going_on)):
        words += [text for event, text in SPELL_WORDS.items()
                  if event in reading.heart_events and event not in earlier.heart_events]
        if is_vanishing(reading) and not is_vanishing(earlier):
            words.append('a fading breathing rhythm')
    return casualty, [Missed(heard.time_s, name, heard.made_s, each) for each in words]
