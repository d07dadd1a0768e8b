"""A standby's copy of the incident: every observation, and its own robot's readings.

Observations have ids, and count in the order in which they were made. So the copy and the post can
give each other what they lack at any time, in any order, and as often as it takes.
"""
from __future__ import annotations

import contextlib
import itertools
import math
import uuid
from collections import Counter, deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from edr_ros.errors import InputError
from edr_ros.monitor.vitals import Vitals
from edr_ros.support.uptime import Uptime
from edr_ros.triage.alarms import REPLAY_SLACK_S, parse_alarm_id
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.about import LAUNCH_PREFIX, About
from edr_ros.triage.incident.catalogue import about_journal
from edr_ros.triage.incident.handover import as_overrides, inherited_reds, lacks_red, own_reds
from edr_ros.triage.incident.incident import Incident
from edr_ros.triage.incident.journal import Journal
from edr_ros.triage.incident.standby_notes import StandbyNotes, set_aside
from edr_ros.triage.observation import Colour, Observation
from edr_ros.triage.record import PROMPT, Arrival, is_stand_in
from edr_ros.triage.settings import TriageSettings

SKEW_SAMPLES, SKEW_S = 5, 1.0  # the quickest of some messages tells the post's clock
MAX_OFFERED = 50  # observations at a time
MAX_OFFERS = 5  # of one that a post once had, since it repeats only its newest thousands
ACKNOWLEDGED_IDS = 64
AWAY_S, CATCH_UP_S = 6.0, 12.0  # a post that was silent for the one gets the other for the backlog
NOTICE_S, MAX_NAMED = 1800.0, 8
REDS_S = 10.0  # how often an unchanged list of reds is dated anew, and so written


class Replica:
    """Each `wall_s` is the time on this machine's clock. The copy runs on the post's."""

    def __init__(self, settings: TriageSettings, max_casualties: int, path: Path | None,
                 uptime: Callable[[], Uptime] | None = None) -> None:
        self.acknowledged: deque[str] = deque(maxlen=ACKNOWLEDGED_IDS)
        self._settings, self._max_casualties = settings, max_casualties
        self._path, self._uptime = path, uptime
        self._skews_s: deque[float] = deque(maxlen=SKEW_SAMPLES)
        self._post, self._post_s = About(), -math.inf
        self._post_has: set[str] = set()
        self._unconfirmed: dict[str, float | None] = {}
        self._met_s, self._is_handed_over = math.inf, True  # since the post was last away
        self._orphans: dict[str, str] = {}  # the reds of the post before this one
        self._offers: Counter[str] = Counter()
        self._saved = StandbyNotes()
        self._open()

    def now_s(self, wall_s: float) -> float:
        """The time on the post's clock."""
        return wall_s + self.notes.skew_s

    def notice(self, wall_s: float) -> str:
        """What the commander should know of an incident that was set aside, if anything."""
        return self.notes.notice * (self.now_s(wall_s) < self.notes.notice_s)

    def follow(self, post: About, sent_s: float, wall_s: float) -> bool:
        """Take word from the post. Returns whether it is a new one, whose record must be heard."""
        is_new = (post.sender, post.incident_id) != (self._post.sender, self._post.incident_id)
        if is_new:
            self._skews_s.clear()
            self._post_has, self._offers = set(), Counter()
        if is_new or abs(sent_s - self._post_s) > AWAY_S:
            self._met_s, self._is_handed_over = sent_s, False
        self._post, self._post_s = post, sent_s
        self._skews_s.append(sent_s - wall_s)
        if self.incident.about.is_another(post):
            self._start_anew(post, wall_s)
        notes = self.notes
        if post.term != notes.term:
            self._orphans = inherited_reds(self.incident, notes, self.now_s(wall_s))
        if abs(max(self._skews_s) - notes.skew_s) > SKEW_S and (
                is_new or len(self._skews_s) == SKEW_SAMPLES):
            notes.skew_s = max(self._skews_s)
        if dict(post.reds) != notes.reds or (post.reds and abs(sent_s - notes.reds_s) > REDS_S):
            notes.reds, notes.reds_s = dict(post.reds), sent_s
        notes.term, notes.is_post, notes.gave_way = post.term, False, False
        if not self._is_handed_over and sent_s - self._met_s >= CATCH_UP_S and post.incident_id:
            self._hand_over_reds(post, wall_s)
        return is_new

    def hear(self, vitals: Vitals, wall_s: float, arrival: Arrival = PROMPT) -> None:
        """Take a reading of this robot's. Raises InputError."""
        self.incident.add_vitals(vitals, self.now_s(wall_s), arrival)

    def copy(self, observations: Iterable[Observation], wall_s: float) -> None:
        """Take observations that the post has accepted."""
        for each in sorted(observations, key=lambda each: (bool(each.silences), each.time_s)):
            self._post_has.add(each.observation_id)
            self._unconfirmed.pop(each.observation_id, None)
            if not is_stand_in(each):
                with contextlib.suppress(InputError):
                    self._add(self._with_own_alarms(each, wall_s), wall_s)

    def observe(self, observation: Observation, wall_s: float) -> None:
        """Take one straight from its sender. Raises InputError."""
        if not observation.observation_id:  # so that two standbys that hear it agree on one id
            made = (observation, observation.time_s or self.now_s(wall_s) // 60)
            observation = replace(observation,
                                  observation_id=uuid.uuid5(uuid.NAMESPACE_OID, ascii(made)).hex)
        if self._add(observation, wall_s):
            self._note_accepted()
            # A reboot may lose time, and the post's clock would then seem to have jumped ahead.
            self._unconfirmed[observation.observation_id] = (
                self._known.get(observation.observation_id, observation).time_s
                if self._post.incident_id else None)
        self._to_acknowledge[observation.observation_id] = None

    def store(self, steady_s: float) -> None:
        """Write what a restart needs, and then acknowledge the observations."""
        self.notes.unconfirmed = dict(self._unconfirmed)
        if self._path and self.notes != self._saved:
            with contextlib.suppress(OSError):  # the journal reports a full disk
                self.notes.save(self._path)
                self._saved = replace(self.notes)
        if self._to_acknowledge and self.incident.store(steady_s):
            self.acknowledged += (each for each in self._to_acknowledge
                                  if each not in self.acknowledged)
            self._to_acknowledge.clear()

    def lacking(self, is_complete: bool) -> list[Observation]:
        """Some that the post lacks, stamped on its clock.

        Until its record has had time to come and `is_complete`, only those that no post has taken.
        """
        self._note_accepted()
        names = list(itertools.islice((
            name for name in self._known if name not in self._post_has
            and not name.startswith(LAUNCH_PREFIX)
            and (name in self._unconfirmed or (is_complete and self._offers[name] < MAX_OFFERS))),
            MAX_OFFERED))
        self._offers.update(names)
        return [replace(each, time_s=self._unconfirmed.get(each.observation_id) or each.time_s)
                for each in map(self._known.__getitem__, names)]

    @property
    def unconfirmed(self) -> int:
        """How many observations no post has taken."""
        return len(self._unconfirmed)

    def local(self, states: Iterable[CasualtyState], name: str) -> list[CasualtyState]:
        """Of these, the states of its own casualties, marked as local.

        They are the reds, those whose sensor it hears, and those with a finding that no post has.
        Whoever only the post had red is left out, so that boards keep that red.
        """
        self._note_accepted()
        links = self.incident.casualties.links
        reported = {each for observation_id in self._unconfirmed
                    if (observation := self._known.get(observation_id))
                    for each in (observation.casualty_id,
                                 links.casualty_of(observation.casualty_id))}
        return [replace(each, local=True, acknowledged=(), assessment=replace(
            each.assessment, reason=f'LOCAL ({name}): {each.assessment.reason}'))
            for each in states if self._speaks_for(each, reported)]

    def _speaks_for(self, state: CasualtyState, reported: set[str]) -> bool:
        if state.assessment.colour is Colour.RED and not state.discharged:
            return True
        is_heard = state.reading and (not state.stale or state.reading_arrived_s > self._post_s)
        return bool(is_heard or state.casualty_id in reported) and not lacks_red(
            self.incident, self.notes, state)

    def promote(self) -> None:
        """Note that it is the post from now on. Raises OSError."""
        self.store(math.inf)
        self.notes.term, self.notes.is_post = self.notes.term + 1, True
        if self._path:
            self.notes.save(self._path)

    def close(self) -> None:
        """Store what is left, and release the journal."""
        self.incident.store()
        self.store(math.inf)
        if self._journal:
            self._journal.close()

    def _open(self) -> None:
        self._journal = Journal(self._path) if self._path else None
        settings = self._settings
        if self._path and (about := about_journal(self._path)).incident_id:
            settings = replace(settings, protocol=about.protocol)
        self.incident = Incident(settings, self._max_casualties, self._journal, self._uptime)
        self.notes = StandbyNotes.beside(self._path)
        self._saved, self._unconfirmed = replace(self.notes), dict(self.notes.unconfirmed)
        self._known: dict[str, Observation] = {}
        self._post_has, self._offers = set(), Counter()
        self._to_acknowledge: dict[str, None] = {}
        self._note_accepted()

    def _note_accepted(self) -> None:
        self._known.update((each.observation_id, each) for each in self.incident.take_accepted())

    def _add(self, observation: Observation, wall_s: float) -> bool:
        """Returns whether it was new."""
        self._note_accepted()
        if is_new := observation.observation_id not in self._known:
            self.incident.add_observation(observation, self.now_s(wall_s))
        return is_new

    def _with_own_alarms(self, observation: Observation, wall_s: float) -> Observation:
        """An alarm's id holds when triage heard of it, so the post's ids are not the copy's."""
        if not observation.silences or observation.casualty_id not in self.incident.casualties:
            return observation
        raised_s = dict(map(parse_alarm_id, observation.silences))
        state = self.incident.state(observation.casualty_id, self.now_s(wall_s))
        return replace(observation, silences=tuple(
            each.alarm_id for each in state.alarms if each.cause in raised_s and each.onset_s
            <= min(raised_s[each.cause], observation.time_s) + REPLAY_SLACK_S
        ) or observation.silences[:1])

    def _start_anew(self, post: About, wall_s: float) -> None:
        """The post has another incident. It gets the findings that no post has taken.

        From a post that has given way, that is all of them, and its reds. Those of an exercise or
        a closed incident stay behind, unless they are newer than this one.
        """
        self._note_accepted()
        ours, now_s, gave_way = self.incident.about, self.now_s(wall_s), self.notes.gave_way
        is_over, step_s = ours.is_over_with(post), self._skews_s[-1] - self.notes.skew_s
        waiting = [each for name, each in self._known.items()
                   if (gave_way or name in self._unconfirmed) and not each.incident]
        carried = [each for each in waiting if not is_over or each.time_s >= now_s - post.age_s]
        left = len(waiting) - len(carried)
        if gave_way and not is_over:
            carried += as_overrides(own_reds(self.incident, now_s, now_s), now_s, post.sender)
        reds = sorted({*self.notes.reds, *(
            each.casualty_id for each in self.incident.states(now_s)
            if each.assessment.colour is Colour.RED and not each.discharged)})
        self.close()
        where = f'. See {set_aside(self._path)}' if self._path else ''
        self._open()
        notes = self.notes
        notes.skew_s, notes.notice_s = self._skews_s[-1], now_s + step_s + NOTICE_S
        for each in carried:
            with contextlib.suppress(InputError):
                self.observe(replace(each, time_s=each.time_s + step_s), wall_s)
        if left:
            notes.notice = f'{left} findings from an earlier incident were not sent here{where}'
        elif reds and not (is_over or gave_way):
            notes.notice = (f'the open incident {ours.name} is NOT part of this one. It had '
                            f'{len(reds)} red: {", ".join(reds[:MAX_NAMED])}{where}')

    def _hand_over_reds(self, post: About, wall_s: float) -> None:
        """Once a post that was away has had time to catch up, give it the reds that it lacks."""
        now_s, incident = self.now_s(wall_s), self.incident
        reds, self._orphans = self._orphans | own_reds(incident, now_s, self._met_s), {}
        self._is_handed_over, listed = True, incident.casualties.links.casualty_of
        covered = {*(name for name, _ in post.reds), *(
            each.casualty_id for each in incident.states(now_s)
            if each.override_colour is Colour.RED or each.discharged)}
        lacking = {name: why for name, why in reds.items() if listed(name) not in covered}
        for each in as_overrides(lacking, now_s, (post.sender, round(self._met_s))):
            with contextlib.suppress(InputError):
                self.observe(each, wall_s)
