"""Every casualty of one incident, and what must be stored and published about them."""
from __future__ import annotations

import itertools
import math
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

from edr_ros.errors import InputError
from edr_ros.monitor.vitals import Vitals
from edr_ros.support.text import MAX_ID_LENGTH
from edr_ros.support.uptime import Uptime
from edr_ros.triage.casualty import Casualty
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.entries import Alarmed, Entry, Missed, Started, Summarised
from edr_ros.triage.incident.journal import Journal, JournalWriteError
from edr_ros.triage.incident.journal_reader import read_journal
from edr_ros.triage.incident.log import CasualtyLog, append_late
from edr_ros.triage.incident_clock import ClockSet, IncidentClock
from edr_ros.triage.observation import Observation, upgraded
from edr_ros.triage.record import PROMPT, Arrival, Heard, Observed
from edr_ros.triage.settings import TriageSettings

ACKNOWLEDGED_IDS = 16
READINGS_WAIT_S = 3.0  # readings that change nothing are stored together, which spares the disk
SUMMARY_READINGS = 60  # a restart folds at most this many of a casualty's readings again
RETRY_S = 1.0
MAX_DUE = 1000  # states at a time, so that no turn takes long; the others are due next
MAX_UNSTORED = 100_000  # entries in memory, beyond which readings are kept only as summaries


@dataclass(eq=False)
class _Case:
    """A casualty, and what has been stored and sent about them."""

    casualty: Casualty
    log: CasualtyLog
    acknowledged: deque[str] = field(default_factory=lambda: deque(maxlen=ACKNOWLEDGED_IDS))
    unsummarised: int = 0  # readings since their summary was stored
    published_s: float = -math.inf


class Incident:
    """Takes readings and observations, and says which states are due.

    Each `now_s` is the time on the wall clock, which the caller reads.
    """

    def __init__(self, settings: TriageSettings, max_casualties: int,
                 journal: Journal | None = None,
                 uptime: Callable[[], Uptime] | None = None) -> None:
        self.journal_error = ''  # why entries are not being stored, when they are not
        self.damage: list[str] = []  # what could not be read back from the journal
        self.clock = IncidentClock(uptime, self._note_clock)
        self.settings = settings
        self._max_casualties = max_casualties
        self._journal = journal
        self._cases: dict[str, _Case] = {}
        self._changed: dict[str, _Case] = {}
        self._to_summarise: dict[str, _Case] = {}
        self._unstored: list[Entry] = []
        self._unstored_ids: dict[tuple[str, str], bool] = {}  # with whether the sender gave it
        self._accepted: list[Observed] = []
        self._has_news = False  # among the unstored entries, beside plain readings
        self._started = False
        self._stored_s = self._retry_s = -math.inf
        self._round: deque[str] = deque()  # whose turn it is to be looked at again
        if journal is not None and journal.path.is_file():
            self.restore(read_journal(journal.path, self.damage.append,
                                      summarised=True, log=False))
            self._use(settings)

    def __len__(self) -> int:
        return len(self._cases)

    @property
    def casualties(self) -> Iterator[Casualty]:
        """Everyone."""
        return (case.casualty for case in self._cases.values())

    def restore(self, entries: Iterable[Entry | Summarised]) -> None:
        """Take up an incident from its journal, and go on under the settings that it last had."""
        for entry in entries:
            if isinstance(entry, ClockSet):
                self.clock.restore(entry)
            elif isinstance(entry, Started):
                self._use(entry.settings)
            else:
                self._restore(self._cases.get(entry.casualty_id) or self._add(entry.casualty_id),
                              entry)
            self.clock.latest_s = max(self.clock.latest_s, getattr(entry, 'time_s', -math.inf))
        self._accept_all_again()

    def add_vitals(self, vitals: Vitals, now_s: float, arrival: Arrival = PROMPT) -> list[Missed]:
        """Take in a reading, and return any alarms that came late with it. Raises InputError."""
        case, time_s = self._admit(vitals.casualty_id), self._time_s(now_s)
        if arrival.age_s:
            arrival = replace(arrival, age_s=self.clock.age_s(arrival.age_s, time_s))
        heard = Heard(time_s, vitals.casualty_id, vitals.reading, vitals.patch_id, vitals.source,
                      arrival)
        self._unstored.append(heard)
        self._count_reading(case)
        self._changed[vitals.casualty_id] = case
        if arrival.current:
            case.casualty.append(heard)
            self._look_at(case, time_s)
            return []
        missed = append_late(case.casualty, heard)  # many come at once, and `due` looks at them
        self._unstored += missed
        return missed

    def add_observation(self, observation: Observation, now_s: float) -> None:
        """Take in an observation, or raise an InputError that says why it is refused."""
        case, time_s = self._admit(observation.casualty_id), self._time_s(now_s)
        name = observation.observation_id or uuid.uuid4().hex
        if not case.casualty.has_seen(name):
            event = Observed(time_s, upgraded(replace(observation, observation_id=name)),
                             self.clock.seen_s(observation.time_s, time_s))
            case.casualty.append(event)
            self._unstored.append(event)
            self._unstored_ids[observation.casualty_id, name] = bool(observation.observation_id)
            self._accepted.append(event)
            self._has_news = True
            self._look_at(case, time_s, always_log=observation.changes_state)
        elif (observation.casualty_id, name) not in self._unstored_ids:
            _acknowledge(case, name)  # a repeat: its sender missed the acknowledgement
        self._changed[observation.casualty_id] = case

    def take_accepted(self) -> list[Observation]:
        """Those that were taken in since the last call, each stamped with when it was seen.

        After a restart or a step of the wall clock, it gives them all again.
        """
        accepted, self._accepted = self._accepted, []
        return [replace(each.observation, time_s=each.seen_s - self.clock.offset_s)
                for each in accepted]

    def due(self, now_s: float, steady_s: float, repeat_s: float,
            look_at: int) -> list[CasualtyState]:
        """Store what is new, then return the states that have changed or are due to be repeated.

        Besides those with news, `look_at` casualties are looked at in turn, which finds those who
        have gone stale and spreads the repeats over time. Repeats follow `steady_s`, so that a
        viewer that joins a paused replay still gets every colour.
        """
        if not self._cases:
            return []
        time_s = self._time_s(now_s)
        for _ in range(min(look_at, len(self._round))):
            self._round.rotate(-1)
            case = self._cases[self._round[-1]]
            if self._look_at(case, time_s) or steady_s - case.published_s >= repeat_s:
                self._changed[case.casualty.casualty_id] = case
        due = [self._changed[name] for name in itertools.islice(self._changed, MAX_DUE)]
        for case in due:
            self._look_at(case, time_s)
        if self._has_news or steady_s - self._stored_s >= READINGS_WAIT_S:
            self.store(steady_s)
        for case in due:
            case.published_s = steady_s
            del self._changed[case.casualty.casualty_id]
        return [self._state(case, time_s) for case in due]

    def states(self, now_s: float) -> list[CasualtyState]:
        """Every casualty's state."""
        time_s = self.clock.now_s(now_s)
        return [self._state(case, time_s) for case in self._cases.values()]

    def store(self, steady_s: float = math.inf) -> bool:
        """Write the new entries, then acknowledge their observations. False if any are left.

        After a failure it does not try again until `steady_s` has gone on a little.
        """
        if not self._unstored:
            return True
        if steady_s < self._retry_s:
            return False
        try:
            if self._journal is not None:
                self._journal.append(self._unstored, [
                    Summarised(name, case.casualty.summary)
                    for name, case in self._to_summarise.items()])
        except JournalWriteError as error:
            self.journal_error = str(error)
            self._retry_s = steady_s + RETRY_S if math.isfinite(steady_s) else -math.inf
            self._shed_readings()
            return False
        for (casualty_id, name), given in self._unstored_ids.items():
            if given:
                _acknowledge(self._cases[casualty_id], name)
                self._changed[casualty_id] = self._cases[casualty_id]
        for case in self._to_summarise.values():
            case.unsummarised = 0
        self._unstored, self._unstored_ids, self._to_summarise = [], {}, {}
        self.journal_error, self._has_news = '', False
        self._stored_s = steady_s if math.isfinite(steady_s) else -math.inf
        return True

    def _time_s(self, now_s: float) -> float:
        time_s = self.clock.now_s(now_s)
        if not self._started:  # only now, so that a launch in which nothing happens stores nothing
            self._started = True
            if not self._unstored:  # each start has a clock entry, with which its format begins
                self._unstored.append(self.clock.settings[-1])
            self._unstored.append(Started(time_s, self.settings))
        return time_s

    def _state(self, case: _Case, time_s: float) -> CasualtyState:
        state = case.casualty.state(time_s, self.clock.offset_s)
        acknowledged = tuple(case.acknowledged)
        return replace(state, acknowledged=acknowledged) if acknowledged else state

    def _look_at(self, case: _Case, time_s: float, always_log: bool = False) -> bool:
        """Log what has changed in what is shown, and return whether anything has."""
        offset_s = self.clock.offset_s
        changed, entries = case.log.follow(case.casualty.state(time_s, offset_s), time_s, offset_s,
                                           always_log)
        self._unstored += entries
        self._has_news |= changed
        return changed

    def _restore(self, case: _Case, entry: Entry | Summarised) -> None:
        if isinstance(entry, Summarised):
            case.casualty.use(self.settings, entry.summary)
        elif isinstance(entry, Heard):
            case.casualty.append(entry)
            self._count_reading(case)
        elif isinstance(entry, Observed):
            case.casualty.append(entry)
            _acknowledge(case, entry.observation.observation_id)
        elif isinstance(entry, Alarmed):
            case.log.restore(entry)

    def _count_reading(self, case: _Case) -> None:
        case.unsummarised += 1
        if case.unsummarised >= SUMMARY_READINGS:
            self._to_summarise[case.casualty.casualty_id] = case

    def _shed_readings(self) -> None:
        """While the disk fails for long, keep readings only in their summaries."""
        if len(self._unstored) > MAX_UNSTORED:
            self._unstored = [each for each in self._unstored if not isinstance(each, Heard)]
            self._to_summarise = dict(self._cases)

    def _note_clock(self, setting: ClockSet) -> None:
        self._unstored.append(setting)
        self._has_news = True
        if setting.offset_s != [ClockSet(0.0, 0.0), *self.clock.settings][-2].offset_s:
            self._accept_all_again()

    def _accept_all_again(self) -> None:
        self._accepted = sorted((event for each in self.casualties for event in each.observations),
                                key=lambda event: event.time_s)

    def _use(self, settings: TriageSettings) -> None:
        self.settings = settings
        for casualty in self.casualties:
            casualty.use(settings)

    def _admit(self, casualty_id: str) -> _Case:
        if case := self._cases.get(casualty_id):
            return case
        if not 0 < len(casualty_id) <= MAX_ID_LENGTH:
            raise InputError(f'casualty_id must have from 1 to {MAX_ID_LENGTH} characters')
        if len(self._cases) >= self._max_casualties:
            raise InputError(f'the incident already has max_casualties ({self._max_casualties})')
        return self._add(casualty_id)

    def _add(self, casualty_id: str) -> _Case:
        self._cases[casualty_id] = case = _Case(Casualty(casualty_id, self.settings),
                                                CasualtyLog())
        self._round.append(casualty_id)
        return case


def _acknowledge(case: _Case, observation_id: str) -> None:
    if observation_id not in case.acknowledged:
        case.acknowledged.append(observation_id)
