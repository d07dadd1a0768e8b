"""What a journal holds about each casualty, gathered for a handover. Times are wall times."""
from __future__ import annotations

import bisect
import functools
import itertools
import math
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from edr_ros.errors import InputError, unknown_name
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.triage.alarms import Alarm
from edr_ros.triage.assessment import Assessment
from edr_ros.triage.casualty import Casualty
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.causes import RESPONDER_REDS
from edr_ros.triage.incident.about import About
from edr_ros.triage.incident.entries import Alarmed, Assessed, Entry, Missed, Started, Summarised
from edr_ros.triage.incident.incident import Incident
from edr_ros.triage.incident.journal_reader import read_journal, read_readings
from edr_ros.triage.incident.misattribution import Mixup, merge_mixups, sensor_mixup
from edr_ros.triage.links import Links
from edr_ros.triage.record import Observed
from edr_ros.triage.settings import TriageSettings
from edr_ros.triage.urgency import rank

_MAX_IDS_OFFERED = 20  # in the message about a misspelt id

Logged = Observed | Assessed | Alarmed | Missed


@dataclass(frozen=True)
class Measured:
    """A rate, and when it was measured."""

    per_minute: float
    time_s: float


@dataclass(frozen=True)
class Sampled:
    """A reading that was logged, and when it arrived."""

    reading: Reading
    time_s: float
    number: int = 0  # among those that were logged under this id
    casualty_id: str = ''


@dataclass(frozen=True)
class Finding:
    """A responder's answer to one step, who gave it, and when it was seen."""

    name: str  # a field of Findings
    time_s: float
    observer: str


@dataclass
class AlarmHistory:
    """An alarm, as it was last logged, with when it first sounded and when it ended."""

    alarm: Alarm
    sounded_s: float
    ended_s: float | None = None
    casualty_id: str = ''  # under which it was raised
    is_mistaken: bool = False  # its cause was someone else's


@dataclass
class History:
    """One casualty's state and entries. Each list is in the order of the journal."""

    state: CasualtyState
    withdrawn: Collection[str] = ()  # the ids of observations
    findings: list[Finding] = field(default_factory=list)  # those that stand
    observations: list[Observed] = field(default_factory=list)
    changes: list[Assessed] = field(default_factory=list)  # where the assessment changed
    readings: list[Sampled] = field(default_factory=list)
    missed: list[Missed] = field(default_factory=list)
    alarms: list[AlarmHistory] = field(default_factory=list)
    disowned: list[Sampled] = field(default_factory=list)  # that turned out to be another's
    mixed_up: list[Assessed] = field(default_factory=list)  # the changes that rested on those
    _last_reading: tuple[float, Status] | None = None

    @property
    def casualty_id(self) -> str:
        """Whose it is."""
        return self.state.casualty_id

    @property
    def assessment(self) -> Assessment:
        """Their triage at the journal's last entry."""
        return self.state.assessment

    @property
    def standing_observations(self) -> list[Observed]:
        """Those that were not withdrawn, in the order in which they were made."""
        return sorted((each for each in self.observations
                       if each.observation.observation_id not in self.withdrawn),
                      key=lambda each: each.seen_s)

    @property
    def mistaken_changes(self) -> list[Assessed]:
        """Those that came from a withdrawn observation, or from what was someone else's."""
        withdrawals_s = {each.observation.withdraws: each.time_s for each in self.observations}
        until_s = {each.time_s: withdrawals_s.get(name, math.inf) for each in self.observations
                   if (name := each.observation.observation_id) in self.withdrawn}
        found = list(self.mixed_up)
        for _, run in itertools.groupby(self.changes, lambda each: each.assessment.colour):
            changes = list(run)
            found += [each for each in changes
                      if each.time_s < until_s.get(changes[0].time_s, -math.inf)]
        return found

    @property
    def own_alarms(self) -> list[AlarmHistory]:
        """Those that were really theirs."""
        return [each for each in self.alarms if not each.is_mistaken]

    def disown(self, mixup: Mixup, wall_s: Callable[[float], float]) -> None:
        """Mark what was shown during a mix-up, unless it still stood once that was put right."""
        start_s, end_s = wall_s(mixup.start_s), wall_s(mixup.end_s)
        settled = [each for each in self.changes if each.time_s <= end_s][-1:]
        self.mixed_up += [each for each in self.changes
                          if start_s <= each.time_s < end_s and each not in settled]
        for each in self.alarms:
            ended_s = each.ended_s or math.inf
            if start_s <= each.sounded_s < end_s and ended_s <= end_s:
                is_observed = each.alarm.cause in RESPONDER_REDS
                each.is_mistaken |= not is_observed if mixup.is_of_a_sensor else ended_s == end_s

    def last_rate(self, name: str) -> Measured | None:
        """The newest value of a rate of `Reading` that was not withheld."""
        for sampled in reversed(self.readings):
            if math.isfinite(per_minute := getattr(sampled.reading, name)):
                return Measured(per_minute, sampled.time_s)
        return None

    def add(self, entry: Logged, wall_s: Callable[[float], float], wearer: str = '') -> None:
        """Take in the next entry under the casualty's id. `wearer` is whose its reading is."""
        time_s = wall_s(entry.time_s)
        if isinstance(entry, Observed):
            self.observations.append(Observed(time_s, entry.observation, wall_s(entry.seen_s)))
        elif isinstance(entry, Missed):
            self.missed.append(replace(entry, time_s=time_s, onset_s=wall_s(entry.onset_s)))
        elif isinstance(entry, Alarmed):
            self._add_alarm(_on_the_wall(entry.alarm, wall_s), time_s, entry.ended)
        else:
            if not self.changes or entry.assessment != self.changes[-1].assessment:
                self.changes.append(replace(entry, time_s=time_s))
            if entry.reading and (sampled := self._sampled(
                    entry.reading, wall_s(entry.reading_arrived_s or entry.time_s), time_s)):
                is_theirs = wearer == (self.state.same_as or self.casualty_id)
                (self.readings if is_theirs else self.disowned).append(sampled)

    def take_over(self, merged: History) -> None:
        """Add the entries of an id that was merged into this one."""
        self.observations = sorted([*self.observations, *merged.observations], key=_time_s)
        self.changes = sorted([*self.changes, *merged.changes], key=_time_s)
        self.readings = sorted([*self.readings, *merged.readings], key=_time_s)
        self.missed = sorted([*self.missed, *merged.missed], key=_time_s)
        # An alarm that goes on through the merge is in both.
        own = {each.alarm.alarm_id: each for each in self.alarms}
        for each in merged.alarms:
            if same := own.get(each.alarm.alarm_id):
                same.sounded_s = min(same.sounded_s, each.sounded_s)
            else:
                self.alarms.append(each)
        self.alarms.sort(key=lambda each: each.sounded_s)

    def _add_alarm(self, alarm: Alarm, time_s: float, ended: bool) -> None:
        known = next((each for each in reversed(self.alarms)
                      if each.alarm.alarm_id == alarm.alarm_id and each.ended_s is None), None)
        if known is None:
            self.alarms.append(known := AlarmHistory(alarm, time_s, None, self.casualty_id))
        known.alarm, known.ended_s = alarm, time_s if ended else None

    def _sampled(self, reading: Reading, arrived_s: float, recorded_s: float) -> Sampled | None:
        if (arrived_s, reading.status) == self._last_reading:
            return None  # every entry repeats the newest reading
        self._last_reading = (arrived_s, reading.status)
        # A silent patch's entry has the arrival of its last good reading, which was not withheld.
        has_rate = any(map(math.isfinite, (reading.breaths_per_minute, reading.beats_per_minute)))
        return Sampled(reading, arrived_s if has_rate else recorded_s,
                       len(self.readings) + len(self.disowned), self.casualty_id)


def _time_s(entry: Observed | Assessed | Sampled | Missed) -> float:
    return entry.time_s


@dataclass(frozen=True)
class Report:
    """An incident as it stood at its journal's last entry."""

    histories: list[History]  # most urgent first, and the discharged last
    identity: tuple[float, str] | None  # it stays the same as the journal grows; None while empty
    first_entry_s: float
    last_entry_s: float
    clock_was_set: bool = False
    about: About = field(default_factory=About)
    unlisted: list[History] = field(default_factory=list)  # of the ids that are nobody's


def report_of(path: Path, casualty_ids: Collection[str] = (),
              on_damage: Callable[[str], None] | None = None) -> Report:
    """The report from a journal, on the named casualties or on all. Raises InputError."""
    entries = read_journal(path, on_damage, summarised=True)
    logged: list[Logged] = []
    starts: list[Started] = []

    def noted() -> Iterator[Entry | Summarised]:
        for entry in entries:
            if isinstance(entry, Logged):
                logged.append(entry)
            elif isinstance(entry, Started):
                starts.append(entry)
            yield entry

    incident = Incident(TriageSettings(), sys.maxsize,
                        readings=functools.partial(read_readings, path))
    incident.restore(noted())
    casualties, links = incident.casualties, incident.casualties.links
    _check_ids(casualty_ids, [each.casualty_id for each in casualties])
    clock, wall_s = incident.clock, incident.clock.corrected()
    about = incident.record.about(0.0)
    about = replace(about, closed_s=about.closed_s and wall_s(about.closed_s),
                    protocol=casualties.settings.protocol)
    if not (logged := [each for each in logged if each.casualty_id]):
        return Report([], None, 0.0, 0.0, about=about)
    histories = {each.casualty_id: _history(each, clock.latest_s, wall_s) for each in casualties}
    for history in histories.values():
        history.state = incident.record.frames.located(history.state)
    wearers: list[tuple[Logged, Sampled, str]] = []  # of the readings that were another's
    for entry in logged:
        wearer = ''
        if isinstance(entry, Assessed):  # a silent patch's entry names no sensor
            is_silent = entry.reading and entry.reading.status is Status.SIGNAL_LOST
            wearer = links.casualty_of(entry.casualty_id) if is_silent else links.wearer(
                entry.sensor_id or entry.casualty_id, entry.reading_arrived_s)
        history, count = histories[entry.casualty_id], len(histories[entry.casualty_id].disowned)
        history.add(entry, wall_s, wearer)
        if len(history.disowned) > count:
            wearers.append((entry, history.disowned[-1], wearer))
    _put_right(histories, logged, wearers, links, wall_s)
    for name in links.merged_ids:
        histories[links.casualty_of(name)].take_over(histories[name])
    if not starts:
        _show_as_recorded(histories.values())
    wanted = [histories[name] for name in dict.fromkeys(map(links.casualty_of, casualty_ids))
              ] or list(histories.values())
    wanted.sort(key=lambda each: (each.state.discharged, rank(each.state), each.casualty_id))
    first = logged[0]
    return Report([each for each in wanted if each.state.listed],
                  (first.time_s, first.casualty_id), wall_s(first.time_s), wall_s(clock.latest_s),
                  any(each.offset_s for each in clock.settings), about,
                  [each for each in wanted if not (each.state.listed or each.state.same_as)])


def _put_right(histories: dict[str, History], logged: list[Logged],
               wearers: list[tuple[Logged, Sampled, str]], links: Links,
               wall_s: Callable[[float], float]) -> None:
    """Give each reading to its true wearer, and mark what it and any wrong merge had caused."""
    events = [each for each in logged if isinstance(each, Observed)
              and (each.observation.links or each.observation.withdraws)]
    mixups = merge_mixups(events, links)
    for entry, sampled, wearer in wearers:
        mixups.append((entry.casualty_id, sensor_mixup(entry.time_s, events)))
        if wearer in histories:
            bisect.insort(histories[wearer].readings, sampled, key=_time_s)
    first_s: dict[tuple[str, float, bool], float] = {}
    for name, each in mixups:
        key = name, each.end_s, each.is_of_a_sensor
        first_s[key] = min(each.start_s, first_s.get(key, math.inf))
    for (name, end_s, is_of_a_sensor), start_s in first_s.items():
        if name in histories:
            histories[name].disown(Mixup(start_s, end_s, is_of_a_sensor), wall_s)


def _history(casualty: Casualty, time_s: float, wall_s: Callable[[float], float]) -> History:
    offset_s = time_s - wall_s(time_s)
    state, notes = casualty.state(time_s, offset_s), casualty.standing.notes
    state = replace(state, colour_since_s=wall_s(state.colour_since_s + offset_s))
    # Breathing may only have been implied, as by a counted rate.
    sources = {name: notes.sources[name].event for name in notes.findings.checked()}
    findings = [Finding(name, wall_s(event.seen_s), event.observation.observer)
                for name, event in sources.items() if name in event.observation.findings.checked()]
    return History(state, casualty.withdrawn, findings)


def _show_as_recorded(histories: Iterable[History]) -> None:
    """A journal of format 1 or 2 has no readings, so its last triage says more than its record."""
    for history in histories:
        if not history.changes:
            continue
        last = since = history.changes[-1]
        for change in reversed(history.changes):
            if change.assessment.colour is not last.assessment.colour:
                break
            since = change
        same = history.assessment.colour is last.assessment.colour
        history.state = replace(history.state, assessment=last.assessment, colour_since_s=min(
            since.time_s, history.state.colour_since_s if same and history.missed else math.inf))


def _on_the_wall(alarm: Alarm, wall_s: Callable[[float], float]) -> Alarm:
    return replace(alarm, onset_s=wall_s(alarm.onset_s),
                   silenced_s=alarm.silenced_s and wall_s(alarm.silenced_s))


def _check_ids(casualty_ids: Collection[str], known: Collection[str]) -> None:
    for casualty_id in casualty_ids:
        if casualty_id in known:
            continue
        if 0 < len(known) <= _MAX_IDS_OFFERED:
            raise unknown_name('casualty', casualty_id, known)
        raise InputError(f'the journal has no casualty {casualty_id!r}')
