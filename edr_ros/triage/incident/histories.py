"""What a journal holds about each casualty, gathered for a handover. Nobody is triaged again."""
from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, fields

from edr_ros.errors import InputError, unknown_name
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.triage.assessment import Assessment
from edr_ros.triage.casualty import Casualty, CasualtyState
from edr_ros.triage.incident.entries import Assessed, Entry, Missed, Observed
from edr_ros.triage.notes import Notes
from edr_ros.triage.observation import Colour, Position
from edr_ros.triage.settings import TriageSettings
from edr_ros.triage.urgency import by_urgency

_NOT_TRIAGED = Assessment(Colour.UNKNOWN, True, True, 'the journal holds no triage')
_MAX_IDS_OFFERED = 20  # in the message about a misspelt id


@dataclass(frozen=True)
class Measured:
    """A rate, and when it was measured."""

    per_minute: float
    time_s: float


@dataclass(frozen=True)
class Sampled:
    """A reading that the journal kept, and when it arrived."""

    reading: Reading
    time_s: float


@dataclass(frozen=True)
class Finding:
    """A responder's answer to one step, and when it was seen."""

    name: str  # a field of Findings
    value: object
    time_s: float


@dataclass
class History:
    """One casualty's entries. Each list is in the order of the journal."""

    casualty_id: str
    observations: list[Observed] = field(default_factory=list)
    changes: list[Assessed] = field(default_factory=list)  # where the assessment changed
    readings: list[Sampled] = field(default_factory=list)
    missed: list[Missed] = field(default_factory=list)
    colour_since_s: float = 0.0

    def __post_init__(self) -> None:
        # Only its notes are used: they put late observations in order, as triage_node did.
        self._casualty = Casualty(self.casualty_id, TriageSettings())
        self._last_reading: tuple[float, Status] | None = None

    @property
    def assessment(self) -> Assessment:
        """The last triage that was recorded."""
        return self.changes[-1].assessment if self.changes else _NOT_TRIAGED

    @property
    def notes(self) -> Notes:
        """What responders last held to be true."""
        return self._casualty.timeline.notes

    @property
    def position(self) -> Position | None:
        """Where the casualty was last seen."""
        return self._casualty.timeline.position

    def last_rate(self, name: str) -> Measured | None:
        """The newest value of a rate of `Reading` that was not withheld."""
        for sampled in reversed(self.readings):
            if math.isfinite(per_minute := getattr(sampled.reading, name)):
                return Measured(per_minute, sampled.time_s)
        return None

    def findings(self) -> list[Finding]:
        """The findings that still stand."""
        standing = []
        for name in (each.name for each in fields(self.notes.findings)):
            if (value := getattr(self.notes.findings, name)) is not None:
                times_s = [seen_s(entry) for entry in self.observations
                           if getattr(entry.observation.findings, name) == value]
                if times_s:  # breathing may only have been implied, as by a counted rate
                    standing.append(Finding(name, value, max(times_s)))
        return standing

    def add(self, entry: Entry) -> None:
        """Take in the casualty's next entry."""
        if isinstance(entry, Observed):
            self.observations.append(entry)
            self._casualty.add_observation(entry.observation, entry.time_s)
            return
        if isinstance(entry, Missed):
            self.missed.append(entry)
            self._casualty.place_missed(entry.alarm)
            return
        self._casualty.restore_sensor(entry.memory, entry.reading_arrived_s, entry.time_s)
        if not self.changes or entry.assessment.colour is not self.assessment.colour:
            self.colour_since_s = entry.time_s
        self.colour_since_s = entry.memory.dated_back(entry.assessment.colour, self.colour_since_s)
        if not self.changes or entry.assessment != self.assessment:
            self.changes.append(entry)
        if entry.reading:
            self._add_reading(entry.reading, entry.reading_arrived_s or entry.time_s, entry.time_s)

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
    first_entry: Entry | None
    last_entry_s: float


def seen_s(entry: Observed) -> float:
    """When an observation was made. As in triage, zero or a later time means on arrival."""
    claimed_s = entry.observation.time_s
    return claimed_s if 0 < claimed_s < entry.time_s else entry.time_s


def gather(entries: Iterable[Entry], casualty_ids: Collection[str] = ()) -> Report:
    """The report on the named casualties, or on all of them."""
    histories: dict[str, History] = {}
    first_entry, last_entry_s = None, 0.0
    for entry in entries:
        first_entry, last_entry_s = first_entry or entry, entry.time_s
        if entry.casualty_id not in histories:
            histories[entry.casualty_id] = History(entry.casualty_id)
        if not casualty_ids or entry.casualty_id in casualty_ids:
            histories[entry.casualty_id].add(entry)
    for casualty_id in casualty_ids:
        if casualty_id in histories:
            continue
        if 0 < len(histories) <= _MAX_IDS_OFFERED:
            raise unknown_name('casualty', casualty_id, histories)
        raise InputError(f'the journal has no casualty {casualty_id!r}')

    states = by_urgency(CasualtyState(casualty_id, histories[casualty_id].assessment,
                                      histories[casualty_id].colour_since_s)
                        for casualty_id in set(casualty_ids) or histories)
    ordered = sorted((histories[state.casualty_id] for state in states),
                     key=lambda history: history.notes.discharged)
    return Report(ordered, first_entry, last_entry_s)
