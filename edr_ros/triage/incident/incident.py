"""Every casualty of one incident, and what must be stored and published about them."""
from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from edr_ros.errors import InputError
from edr_ros.monitor.vitals import Vitals
from edr_ros.support.text import MAX_ID_LENGTH
from edr_ros.triage.arrival import PROMPT, Arrival, MissedAlarm
from edr_ros.triage.casualty import Casualty, CasualtyState
from edr_ros.triage.incident.entries import Assessed, Entry, Missed, Observed
from edr_ros.triage.incident.journal import Journal, JournalWriteError, read_journal
from edr_ros.triage.observation import Observation
from edr_ros.triage.protocol import Protocol, rate_breach
from edr_ros.triage.settings import TriageSettings

VITALS_ENTRY_S = 60.0  # how often unchanged triage is stored, for the vitals that come with it
RETRY_S = 1.0
MAX_DUE = 1000  # states at a time, so that no turn takes long; the others are due next
MAX_UNSTORED = 100_000  # entries in memory, beyond which the history of triage is thinned


@dataclass(eq=False)
class _Record:
    casualty: Casualty
    entry: Assessed | None = None  # the newest one
    published_s: float = -math.inf


class Incident:
    """Takes readings and observations, and says which states are due. The caller has the clock."""

    def __init__(self, settings: TriageSettings, max_casualties: int,
                 journal: Journal | None = None,
                 on_observed: Callable[[Observed], None] = lambda _entry: None) -> None:
        """`on_observed` is told of each observation that is taken in, or that the journal has."""
        self.journal_error = ''  # why entries are not being stored, when they are not
        self.damage: list[str] = []  # what could not be read back from the journal
        self._settings = settings
        self._max_casualties = max_casualties
        self._journal = journal
        self._on_observed = on_observed
        self._records: dict[str, _Record] = {}
        self._changed: dict[str, _Record] = {}
        self._unstored: list[Entry] = []
        self._retry_s = -math.inf
        self._round: deque[str] = deque()  # whose turn it is to be looked at again
        if journal is not None and journal.path.is_file():
            self.restore(read_journal(journal.path, self.damage.append))

    def __len__(self) -> int:
        return len(self._records)

    def restore(self, entries: Iterable[Entry]) -> None:
        """Take up an incident from its journal's entries."""
        for entry in entries:
            record = self._records.get(entry.casualty_id) or self._add(entry.casualty_id)
            casualty, before = record.casualty, record.entry
            if isinstance(entry, Observed):
                casualty.add_observation(entry.observation, entry.time_s)
                casualty.acknowledge(entry.observation.observation_id)
                self._on_observed(entry)
                continue
            if isinstance(entry, Missed):
                casualty.place_missed(entry.alarm)
                continue
            if entry.reading is not None:
                casualty.restore_sensor(entry.memory, entry.reading_arrived_s, entry.time_s)
            if before is None or before.assessment.colour is not entry.assessment.colour:
                casualty.set_colour_since(entry.assessment.colour, entry.time_s)
            record.entry = entry

    def add_vitals(self, vitals: Vitals, now_s: float,
                   arrival: Arrival = PROMPT) -> list[MissedAlarm]:
        """Take in a reading, and return any alarms that came late with it. Raises InputError."""
        record = self._admit(vitals.casualty_id)
        missed = record.casualty.add_vitals(vitals, now_s, arrival)
        self._unstored += [Missed(now_s, vitals.casualty_id, alarm) for alarm in missed]
        if self._assess(record, now_s) or arrival.current:
            self._changed[vitals.casualty_id] = record
        return missed

    def add_observation(self, observation: Observation, now_s: float) -> None:
        """Take in an observation, or raise an InputError that says why it is refused."""
        record = self._admit(observation.casualty_id)
        if not record.casualty.has_seen(observation):
            record.casualty.add_observation(observation, now_s)
            entry = Observed(now_s, observation.casualty_id, observation)
            self._unstored.append(entry)
            self._on_observed(entry)
            self._assess(record, now_s, always_store=True)
        elif not self._unstored:  # a repeat: its sender missed the acknowledgement
            record.casualty.acknowledge(observation.observation_id)
        self._changed[observation.casualty_id] = record

    def due(self, now_s: float, wall_s: float, repeat_s: float,
            look_at: int) -> list[CasualtyState]:
        """Store what is new, then return the states that have changed or are due to be repeated.

        Besides those with news, `look_at` casualties are looked at in turn, which finds those who
        have gone stale and spreads the repeats over time. Repeats follow `wall_s`, so that a
        viewer that joins a paused replay still gets every colour.
        """
        for _ in range(min(look_at, len(self._round))):
            self._round.rotate(-1)
            record = self._records[self._round[-1]]
            if self._assess(record, now_s) or wall_s - record.published_s >= repeat_s:
                self._changed[record.casualty.casualty_id] = record
        if self._unstored and wall_s >= self._retry_s and not self.store():
            self._retry_s = wall_s + RETRY_S
        states = []
        for casualty_id in list(itertools.islice(self._changed, MAX_DUE)):
            record = self._changed.pop(casualty_id)
            self._assess(record, now_s)
            record.published_s = wall_s
            states.append(record.casualty.state(now_s))
        return states

    def states(self, now_s: float) -> list[CasualtyState]:
        """Every casualty's state."""
        return [record.casualty.state(now_s) for record in self._records.values()]

    def store(self) -> bool:
        """Write the new entries, then acknowledge their observations. False if it failed."""
        try:
            if self._journal is not None and self._unstored:
                self._journal.append(self._unstored)
        except JournalWriteError as error:
            self.journal_error = str(error)
            if len(self._unstored) > MAX_UNSTORED:
                self._unstored = _thinned(self._unstored)
            return False
        self.journal_error = ''
        for entry in self._unstored:
            if isinstance(entry, Observed) and (record := self._records.get(entry.casualty_id)):
                record.casualty.acknowledge(entry.observation.observation_id)
                self._changed[entry.casualty_id] = record
        self._unstored.clear()
        return True

    def _assess(self, record: _Record, now_s: float, always_store: bool = False) -> bool:
        """Make a journal entry where one is due, and return whether the triage has changed."""
        casualty, before = record.casualty, record.entry
        state = casualty.state(now_s)
        entry = Assessed(now_s, state.casualty_id, state.assessment, state.reading,
                         casualty.feeds.memory, state.reading_arrived_s)
        changed = before is None or _essence(before) != _essence(entry)
        has_new_vitals = (before is not None and not state.stale
                          and state.reading_arrived_s - before.time_s >= VITALS_ENTRY_S)
        if changed or has_new_vitals or always_store:
            record.entry = entry
            self._unstored.append(entry)
        return changed

    def _admit(self, casualty_id: str) -> _Record:
        if record := self._records.get(casualty_id):
            return record
        if not 0 < len(casualty_id) <= MAX_ID_LENGTH:
            raise InputError(f'casualty_id must have from 1 to {MAX_ID_LENGTH} characters')
        if len(self._records) >= self._max_casualties:
            raise InputError(f'the incident already has max_casualties ({self._max_casualties})')
        return self._add(casualty_id)

    def _add(self, casualty_id: str) -> _Record:
        self._records[casualty_id] = record = _Record(Casualty(casualty_id, self._settings))
        self._round.append(casualty_id)
        return record


def _thinned(entries: list[Entry]) -> list[Entry]:
    """Of the triage, only what a restart needs: each onset, and the newest."""
    newest = {entry.casualty_id: entry for entry in entries if isinstance(entry, Assessed)}
    onsets = {(entry.casualty_id, entry.memory.onsets): entry for entry in reversed(entries)
              if isinstance(entry, Assessed)}
    needed = set(map(id, [*newest.values(), *onsets.values()]))
    return [entry for entry in entries if not isinstance(entry, Assessed) or id(entry) in needed]


def _essence(entry: Assessed) -> tuple[object, ...]:
    """All that a restart needs of an entry, and none of the numbers that change every reading."""
    memory = entry.memory
    return (entry.assessment, entry.reading is None, memory.rate_seen, memory.onsets,
            [[rate_breach(alarm.breaths_per_minute, protocol) for protocol in Protocol]
             for alarm in memory.alarms], memory.heart_alarms, memory.missed,
            entry.reading.heart_events if entry.reading else ())
