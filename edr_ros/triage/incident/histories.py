"""What a journal holds about each casualty, gathered for a handover. Times are wall times."""
from __future__ import annotations

import itertools
import math
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace

from edr_ros.errors import InputError, unknown_name
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.triage.alarms import Alarm
from edr_ros.triage.assessment import Assessment
from edr_ros.triage.casualty import Casualty
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.entries import Alarmed, Assessed, Entry, Missed, Started, Summarised
from edr_ros.triage.incident.incident import Incident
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
    is_void: bool = False  # every observation was withdrawn, and there is no patch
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
        """Those whose colour came from an observation that was then withdrawn."""
        withdrawals_s = {each.observation.withdraws: each.time_s for each in self.observations}
        until_s = {each.time_s: withdrawals_s.get(name, math.inf) for each in self.observations
                   if (name := each.observation.observation_id) in self.withdrawn}
        found: list[Assessed] = []
        for _, run in itertools.groupby(self.changes, lambda each: each.assessment.colour):
            changes = list(run)
            found += [each for each in changes
                      if each.time_s < until_s.get(changes[0].time_s, -math.inf)]
        return found

    def last_rate(self, name: str) -> Measured | None:
        """The newest value of a rate of `Reading` that was not withheld."""
        for sampled in reversed(self.readings):
            if math.isfinite(per_minute := getattr(sampled.reading, name)):
                return Measured(per_minute, sampled.time_s)
        return None

    def add(self, entry: Logged, wall_s: Callable[[float], float]) -> None:
        """Take in the casualty's next entry."""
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
            if entry.reading:
                self._add_reading(entry.reading, wall_s(entry.reading_arrived_s or entry.time_s),
                                  time_s)

    def _add_alarm(self, alarm: Alarm, time_s: float, ended: bool) -> None:
        known = next((each for each in reversed(self.alarms)
                      if each.alarm.alarm_id == alarm.alarm_id and each.ended_s is None), None)
        if known is None:
            self.alarms.append(known := AlarmHistory(alarm, time_s))
        known.alarm, known.ended_s = alarm, time_s if ended else None

    def _add_reading(self, reading: Reading, arrived_s: float, recorded_s: float) -> None:
        if (arrived_s, reading.status) == self._last_reading:
            return  # every entry repeats the newest reading
        self._last_reading = (arrived_s, reading.status)
        # A silent patch's entry has the arrival of its last good reading, which was not withheld.
        has_rate = any(map(math.isfinite, (reading.breaths_per_minute, reading.beats_per_minute)))
        self.readings.append(Sampled(reading, arrived_s if has_rate else recorded_s))


@dataclass(frozen=True)
class Report:
    """An incident as it stood at its journal's last entry."""

    histories: list[History]  # most urgent first, and the discharged last
    identity: tuple[float, str] | None  # it stays the same as the journal grows; None while empty
    first_entry_s: float
    last_entry_s: float
    clock_was_set: bool = False


def gather(entries: Iterable[Entry | Summarised], casualty_ids: Collection[str] = ()) -> Report:
    """The report on the named casualties, or on all of them."""
    logged: list[Logged] = []
    starts: list[Started] = []

    def noted() -> Iterator[Entry | Summarised]:
        for entry in entries:
            if isinstance(entry, Logged):
                logged.append(entry)
            elif isinstance(entry, Started):
                starts.append(entry)
            yield entry

    incident = Incident(TriageSettings(), sys.maxsize)
    incident.restore(noted())
    casualties = {each.casualty_id: each for each in incident.casualties}
    _check_ids(casualty_ids, casualties)
    if not logged:
        return Report([], None, 0.0, 0.0)
    clock, wall_s = incident.clock, incident.clock.corrected()
    histories = {name: _history(casualties[name], clock.latest_s, wall_s)
                 for name in casualty_ids or casualties}
    for entry in logged:
        if entry.casualty_id in histories:
            histories[entry.casualty_id].add(entry, wall_s)
    if not starts:
        _show_as_recorded(histories.values())
    ordered = sorted(histories.values(),
                     key=lambda each: (each.state.discharged, rank(each.state), each.casualty_id))
    first = logged[0]
    return Report(ordered, (first.time_s, first.casualty_id), wall_s(first.time_s),
                  wall_s(clock.latest_s), any(each.offset_s for each in clock.settings))


def _history(casualty: Casualty, time_s: float, wall_s: Callable[[float], float]) -> History:
    offset_s = time_s - wall_s(time_s)
    state, notes = casualty.state(time_s, offset_s), casualty.standing.notes
    state = replace(state, colour_since_s=wall_s(state.colour_since_s + offset_s))
    # Breathing may only have been implied, as by a counted rate.
    sources = {name: notes.sources[name].event for name in notes.findings.checked()}
    findings = [Finding(name, wall_s(event.seen_s), event.observation.observer)
                for name, event in sources.items() if name in event.observation.findings.checked()]
    return History(state, casualty.withdrawn, findings, is_void=casualty.is_void)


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
