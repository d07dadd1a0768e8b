"""Every casualty of one incident, and what must be stored and published about them."""
from __future__ import annotations

import itertools
import math
import uuid
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from edr_ros.errors import InputError
from edr_ros.monitor.vitals import Vitals
from edr_ros.support.text import MAX_ID_LENGTH
from edr_ros.support.uptime import Uptime
from edr_ros.triage.casualties import Casualties, Readings
from edr_ros.triage.casualty import Casualty
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.about import ACKNOWLEDGED_IDS, About, IncidentRecord
from edr_ros.triage.incident.addressing import addressed, twin_merge
from edr_ros.triage.incident.entries import Alarmed, Entry, Missed, Started, Summarised
from edr_ros.triage.incident.journal import Journal
from edr_ros.triage.incident.journal_reader import read_journal
from edr_ros.triage.incident.log import CasualtyLog, hear_late
from edr_ros.triage.incident.unstored import Unstored
from edr_ros.triage.incident_clock import ClockSet, IncidentClock
from edr_ros.triage.observation import Colour, Observation, upgraded
from edr_ros.triage.record import PROMPT, Arrival, Heard, Observed
from edr_ros.triage.settings import TriageSettings

READINGS_WAIT_S = 3.0  # readings that change nothing are stored together, which spares the disk
SUMMARY_READINGS = 60  # a restart folds at most this many of a sensor's readings again
UNDER_WAY_S = 3600.0  # an incident that was idle for longer is not senior to one that is running
MAX_DUE = 1000  # states at a time, so that no turn takes long; the others are due next


@dataclass(eq=False)
class _Case:
    """A casualty, and what has been stored and sent about them."""

    casualty: Casualty
    log: CasualtyLog = field(default_factory=CasualtyLog)
    acknowledged: deque[str] = field(default_factory=lambda: deque(maxlen=ACKNOWLEDGED_IDS))
    unsummarised: int = 0  # readings under their id since their summary was stored
    published_s: float = -math.inf


class Incident:
    """Takes readings and observations, and says which states are due.

    Each `now_s` is the time on the wall clock, which the caller reads. A live incident is told how
    it was `launched`. A replay is not, since all that triage entered by itself is in its bag.
    """

    def __init__(self, settings: TriageSettings, max_casualties: int,
                 journal: Journal | None = None, uptime: Callable[[], Uptime] | None = None,
                 launched: About | None = None, readings: Readings | None = None) -> None:
        self.damage: list[str] = []  # what could not be read back from the journal
        self.clock = IncidentClock(uptime, self._note_clock)
        self.began_s = math.inf  # on the incident's clock
        self._unstored = Unstored(journal)
        self.casualties = Casualties(settings, readings or self._unstored.readings)
        self.record = IncidentRecord(launched)
        self._is_live, self._max_casualties = launched is not None, max_casualties
        self._cases: dict[str, _Case] = {}
        self._changed: dict[str, _Case] = {}
        self._to_summarise: set[str] = set()
        self._unstored_ids: dict[tuple[str, str], bool] = {}  # with whether the sender gave it
        self._accepted: list[Observed] = []
        self._has_news = False  # among the unstored entries, beside plain readings
        self._started = False
        self._round: deque[str] = deque()  # whose turn it is to be looked at again
        if journal is not None and journal.path.is_file():
            self.restore(read_journal(journal.path, self.damage.append,
                                      summarised=True, log=False))
            self.casualties.use(settings)
            self._follow_links()

    def __len__(self) -> int:
        return len(self.casualties)

    @property
    def journal_error(self) -> str:
        """Why entries are not being stored, when they are not."""
        return self._unstored.error

    @property
    def about(self) -> About:
        """The incident itself."""
        return replace(self.record.about(self.clock.offset_s),
                       protocol=self.casualties.settings.protocol)

    @property
    def is_used_though_closed(self) -> bool:
        """Whether anyone has been assessed since it was closed."""
        closed_s = self.record.about(0.0).closed_s
        return closed_s is not None and any(each.standing.checked_s > closed_s
                                            for each in self.casualties)

    def restore(self, entries: Iterable[Entry | Summarised]) -> None:
        """Take up an incident from its journal, and go on under the settings that it last had."""
        casualties, summarised = self.casualties, set()
        for entry in entries:
            if isinstance(entry, Summarised):
                casualties.take_summary(entry.casualty_id, entry.summary, entry.carried)
                summarised.update([entry.casualty_id] * (not entry.carried))
                continue
            self._restore(entry)
            self.began_s = min(self.began_s, entry.time_s)
            self.clock.latest_s = max(self.clock.latest_s, entry.time_s)
        # Summaries are stored with each link that changes them, so those need no folding anew.
        casualties.unfolded -= summarised
        self._follow_links()
        self._changed.clear()
        self._accept_all_again()

    def add_vitals(self, vitals: Vitals, now_s: float, arrival: Arrival = PROMPT) -> list[Missed]:
        """Take in a reading, and return any alarms that came late with it. Raises InputError."""
        time_s = self._admit(vitals.casualty_id, now_s, is_sensor=True)
        if arrival.age_s:
            arrival = replace(arrival, age_s=self.clock.age_s(arrival.age_s, time_s))
        heard = Heard(time_s, vitals.casualty_id, vitals.reading, vitals.patch_id, vitals.source,
                      arrival)
        self._unstored.entries.append(heard)
        missed: list[Missed] = []
        if arrival.current:
            casualty = self.casualties.hear(heard)
        else:  # many come at once, and `due` looks at them
            casualty, missed = hear_late(self.casualties, heard)
            self._unstored.entries += missed
        self._follow_links()
        self._count_reading(vitals.casualty_id)
        if casualty:
            case = self._changed[casualty.casualty_id] = self._cases[casualty.casualty_id]
            if arrival.current:
                self._look_at(case, time_s)
        return missed

    def add_observation(self, observation: Observation, now_s: float) -> None:
        """Take in an observation, or raise an InputError that says why it is refused."""
        if observation.incident:
            time_s = self._time_s(now_s)
        else:
            time_s = self._admit(observation.casualty_id, now_s,
                                 is_merge=bool(observation.same_as))
            observation = addressed(observation, self.casualties, time_s,
                                    self.clock.seen_s(observation.time_s, time_s))
        self._enter(observation, time_s)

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
        if not (self._cases or self._started):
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
        if self._has_news or steady_s - self._unstored.stored_s >= READINGS_WAIT_S:
            self.store(steady_s)
        for case in due:
            case.published_s = steady_s
            del self._changed[case.casualty.casualty_id]
        return self._states(due, time_s)

    def states(self, now_s: float) -> list[CasualtyState]:
        """Every casualty's state."""
        return self._states(self._cases.values(), self.clock.now_s(now_s))

    def state(self, casualty_id: str, now_s: float) -> CasualtyState:
        """That of one, who must be known."""
        return self._states([self._case(casualty_id)], self._time_s(now_s))[0]

    def patch_red(self, state: CasualtyState) -> str:
        """Why the patch holds this casualty red, or nothing if it does not."""
        if state.discharged or state.assessment.colour is not Colour.RED:
            return ''
        return ', '.join(cause.words for cause in self.casualties[state.casualty_id].standing.reds)

    def seniority_s(self, now_s: float) -> float:
        """For how long it has run, if it was under way until lately."""
        clock = self.clock
        is_under_way = now_s + clock.offset_s - clock.latest_s < UNDER_WAY_S
        return max(0.0, clock.latest_s - self.began_s) if is_under_way else 0.0

    def store(self, steady_s: float = math.inf) -> bool:
        """Write the new entries, then acknowledge their observations. False if any are left."""
        if not self._unstored.entries:
            return True
        if not self._unstored.store(steady_s, self._summaries):
            return False
        for (casualty_id, name), given in self._unstored_ids.items():
            if given:
                self._acknowledge(casualty_id, name)
        for name in self._to_summarise:
            self._cases[name].unsummarised = 0
        self._unstored_ids, self._to_summarise, self._has_news = {}, set(), False
        return True

    def _summaries(self) -> list[Summarised]:
        """Those of linked ids are stored together, since one's readings are in another's."""
        self._to_summarise = set(self._cases) if self._unstored.has_shed else set().union(
            *map(self.casualties.group, self._to_summarise))
        return [Summarised(name, self.casualties[name].summary) for name in self._to_summarise]

    def _enter(self, observation: Observation, time_s: float) -> None:
        casualty_id, name = observation.casualty_id, observation.observation_id or uuid.uuid4().hex
        if name in (self.casualties[casualty_id].record if casualty_id else self.record):
            if (casualty_id, name) not in self._unstored_ids:
                self._acknowledge(casualty_id, name)  # its sender missed the acknowledgement
            return
        event = Observed(time_s, upgraded(replace(observation, observation_id=name)),
                         self.clock.seen_s(observation.time_s, time_s))
        self._unstored.entries.append(event)
        self._unstored_ids[casualty_id, name] = bool(observation.observation_id)
        self._accepted.append(event)
        self._has_news = True
        if not casualty_id:
            self.record.add(event)
            if observation.incident and not self._is_live:
                self.casualties.follow_incident(observation.incident.protocol)
                self._follow_links()
            self._changed |= self._cases
            return
        casualty = self.casualties.observe(event)
        changed = self._follow_links()
        case = self._changed[casualty.casualty_id] = self._cases[casualty.casualty_id]
        self._look_at(case, time_s, always_log=observation.changes_state)
        for each in changed:
            self._look_at(each, time_s)

    def _follow_links(self) -> list[_Case]:
        """Fold anew what a link has moved, and return those who are new or whom it has changed."""
        casualties = self.casualties
        if casualties.unfolded:
            try:
                self._to_summarise |= casualties.refold()
            except InputError as error:
                casualties.unfolded.clear()
                self.damage.append(f'earlier readings stay with their first casualty: {error}')
        changed = [self._case(name) for name in casualties.changed]
        self._changed.update(zip(casualties.changed, changed, strict=True))
        casualties.changed.clear()
        return changed

    def _time_s(self, now_s: float) -> float:
        time_s = self.clock.now_s(now_s)
        if not self._started:  # only now, so that a launch in which nothing happens stores nothing
            self._started, self.began_s = True, min(self.began_s, time_s)
            if not self._unstored.entries:  # each start has a clock entry, which begins its format
                self._unstored.entries.append(self.clock.settings[-1])
            self._unstored.entries.append(Started(time_s, self.casualties.settings))
            if launch := self.record.launch_observation():
                self._enter(launch, time_s)
        return time_s

    def _states(self, cases: Iterable[_Case], time_s: float) -> list[CasualtyState]:
        found, exercise = [], self.record.about(self.clock.offset_s).exercise
        for case in cases:
            state = self.record.frames.located(case.casualty.state(time_s, self.clock.offset_s))
            found.append(replace(state, acknowledged=tuple(case.acknowledged), exercise=exercise)
                         if case.acknowledged or exercise else state)
        return found

    def _look_at(self, case: _Case, time_s: float, always_log: bool = False) -> bool:
        """Log what has changed in what is shown, and return whether anything has."""
        offset_s = self.clock.offset_s
        changed, entries = case.log.follow(case.casualty.state(time_s, offset_s), time_s, offset_s,
                                           always_log)
        self._unstored.entries += entries
        self._has_news |= changed
        return changed

    def _restore(self, entry: Entry) -> None:
        if isinstance(entry, ClockSet):
            self.clock.restore(entry)
        elif isinstance(entry, Started):
            self.casualties.use(entry.settings)
        elif isinstance(entry, Heard):
            self.casualties.hear(entry)
            self._count_reading(entry.casualty_id)
        elif isinstance(entry, Observed):
            name = entry.observation.observation_id
            if not entry.casualty_id:
                self.record.add(entry)
            elif name not in self.casualties[entry.casualty_id].record:
                self.casualties.observe(entry)
            self._acknowledge(entry.casualty_id, name)
        elif isinstance(entry, Alarmed):
            self._case(entry.casualty_id).log.restore(entry)
        else:
            self._case(entry.casualty_id)

    def _count_reading(self, sensor_id: str) -> None:
        case = self._case(sensor_id)
        case.unsummarised += 1
        if case.unsummarised >= SUMMARY_READINGS:
            self._to_summarise.add(sensor_id)

    def _note_clock(self, setting: ClockSet) -> None:
        self._unstored.entries.append(setting)
        self._has_news = True
        if setting.offset_s != [ClockSet(0.0, 0.0), *self.clock.settings][-2].offset_s:
            self._accept_all_again()

    def _accept_all_again(self) -> None:
        entered = sorted((each for one in self.casualties for each in one.record.entered),
                         key=lambda each: each.number)
        self._accepted = [*self.record.events, *(each.event for each in entered)]

    def _admit(self, casualty_id: str, now_s: float, is_sensor: bool = False,
               is_merge: bool = False) -> float:
        """Make room for an id if it is new, and return the time."""
        if casualty_id in self.casualties:
            return self._time_s(now_s)
        if not 0 < len(casualty_id) <= MAX_ID_LENGTH:
            raise InputError(f'casualty_id must have from 1 to {MAX_ID_LENGTH} characters')
        if len(self.casualties) >= self._max_casualties:
            raise InputError(f'the incident already has max_casualties ({self._max_casualties})')
        time_s = self._time_s(now_s)
        if self._is_live and not is_merge and (
                merge := twin_merge(casualty_id, is_sensor, self.casualties, time_s)):
            self._enter(merge, time_s)
        return time_s

    def _case(self, casualty_id: str) -> _Case:
        if (case := self._cases.get(casualty_id)) is None:
            case = self._cases[casualty_id] = _Case(self.casualties[casualty_id])
            self._round.append(casualty_id)
        return case

    def _acknowledge(self, casualty_id: str, observation_id: str) -> None:
        acknowledged = self.record.acknowledged
        if casualty_id:
            self._changed[casualty_id] = case = self._case(casualty_id)
            acknowledged = case.acknowledged
        if observation_id not in acknowledged:
            acknowledged.append(observation_id)
