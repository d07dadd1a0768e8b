"""One casualty's record, and the state that follows from it.

The state is a pure function of the record. `Casualty` only saves the work of starting from the
first event each time.
"""
from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.triage.attention import Attention
from edr_ros.triage.care import Care, care_in
from edr_ros.triage.casualty_state import LAST_RATE_S, CasualtyState, state_in
from edr_ros.triage.concerns import Situation
from edr_ros.triage.evidence.episode import Episode
from edr_ros.triage.evidence.feed import is_beating
from edr_ros.triage.evidence.summary import Summary
from edr_ros.triage.id_record import IdRecord
from edr_ros.triage.notes import Entered
from edr_ros.triage.observation import Colour
from edr_ros.triage.record import Heard, Observed
from edr_ros.triage.settings import TriageSettings
from edr_ros.triage.standing import Standing, Step, order

ROUNDING_S = 0.001
# A sensor's own id is nobody if the sensor is given to a casualty this soon after it is put on.
GIVING_S = 300.0


@dataclass(frozen=True)
class Identity:
    """What the incident's links say of one id."""

    same_as: str = ''
    sensors: tuple[str, ...] = ()  # that they wear now
    given_to: str = ''  # who has the sensor whose id this is, where that is someone else
    given_s: float = math.inf  # when it was first theirs no longer
    is_spare: bool = False
    first_given_to: str = ''


class Casualty:
    """The observations of their ids, and the `summary` of the readings that are theirs."""

    def __init__(self, casualty_id: str, settings: TriageSettings) -> None:
        self.casualty_id = casualty_id
        self.record = IdRecord()  # of their own id
        self.merged: Mapping[str, IdRecord] = {}
        self.identity = Identity()
        self.summary = Summary()
        self._settings = settings
        self._first_s = math.inf
        self._position: Observed | None = None
        self._reports: list[Observed] = []  # that count, but for the bare positions
        self._silences: list[Observed] = []
        self._care = Care()
        self._evidence = self.summary.settled
        self._standing: Standing | None = None  # None when it must be worked out anew
        self._state: CasualtyState | None = None  # likewise; it holds between the next two times
        self._from_s = self._until_s = self._offset_s = 0.0

    @property
    def withdrawn(self) -> set[str]:
        """The ids of their observations that were withdrawn."""
        return self.record.withdrawn.union(*(each.withdrawn for each in self.merged.values()))

    @property
    def standing(self) -> Standing:
        """Where they stand after the whole record."""
        if self._standing is None:
            self._evidence = self.summary.evidence(self._settings)
            self._standing = Standing.of(
                [each for each in self._counting() if each.event.observation.changes_state],
                self._evidence, self._settings)
        return self._standing

    def judge(self) -> Callable[[Episode], bool]:
        """Tells whether an episode is beyond their limits, without working out their standing."""
        return (self._standing or Standing(self._counting(), self._settings)).applies

    def observe(self, entered: Entered) -> None:
        """Take in an observation that was just added to one of their records."""
        observation, self._state = entered.event.observation, None
        self._note(entered.event)
        if not observation.is_only_a_position:
            self._work_out_care()
        if observation.findings.tells_age:
            self._standing = None  # other limits may now apply to every episode
        elif observation.changes_state:
            self._advance([entered])

    def hear(self, heard: Heard) -> None:
        """Take in a reading that is theirs, and has arrived after all those so far."""
        evidence, was_waiting, self._state = self.summary.settled, bool(self.summary.ahead), None
        episodes, calms = len(evidence.episodes), len(evidence.calms)
        self.fold(heard, self.summary)
        is_past = self._standing is not None and heard.made_s <= self._standing.reached[0]
        if was_waiting or self.summary.ahead or (is_past and evidence.episodes):
            self._standing = None  # it may change an episode that has already been judged
        else:
            self._advance([*evidence.episodes[episodes:], *evidence.calms[calms:]])

    def fold(self, heard: Heard, summary: Summary) -> None:
        """Add a reading to a summary of theirs. A spare sensor is off until it shows a heart."""
        reading = heard.reading
        if self.identity.is_spare and not (
                summary.settled.had_beats or is_beating(reading)
                or reading.status in (Status.FIBRILLATION, Status.COMPRESSIONS)):
            heard = replace(heard, reading=Reading(reading.time_s, Status.LEAD_OFF))
        summary.take(heard, self._settings)

    def review(self, settings: TriageSettings) -> None:
        """Work all out anew, after a change of their records, identity, summary or settings."""
        self._settings, self._standing, self._state = settings, None, None
        self._first_s, self._position, self._reports, self._silences = math.inf, None, [], []
        for entered in self._counting():
            self._note(entered.event)
        self._work_out_care()

    def state(self, now_s: float, offset_s: float = 0.0) -> CasualtyState:
        """Their state at a time of the incident. Its own times are `offset_s` earlier."""
        if self._state is None or offset_s != self._offset_s or not (
                self._from_s <= now_s < self._until_s):
            self._state, self._offset_s = self._work_out_state(now_s, offset_s), offset_s
        if (last := self._state.last_rate) and now_s != self._from_s:
            return replace(self._state, last_rate=replace(
                last, age_s=now_s - self._evidence.last_rate_s))
        return self._state

    def _work_out_state(self, now_s: float, offset_s: float) -> CasualtyState:
        standing, evidence, settings = self.standing, self._evidence, self._settings
        sensors = self.identity.sensors
        situation = Situation(
            standing, evidence, evidence.shown(standing.limits, now_s, settings, sensors),
            settings, now_s, min(self._first_s, evidence.first_s, now_s), offset_s, sensors,
            self._disagreement_s())
        self._from_s, self._until_s = now_s, self._next_change_s(situation)
        state = state_in(situation, self.casualty_id, self._position, self._silences, self._care)
        if why := self._why_nobody(state):
            return replace(state, discharged=True, listed=False, same_as=self.identity.same_as,
                           alarms=(), assessment=replace(state.assessment, reason=why))
        if self.identity.given_to and not any(each.observation.reports for each in self._reports):
            return replace(state, assessment=replace(state.assessment, reason=(
                f'{state.assessment.reason}; this sensor went to '
                f'{self.identity.first_given_to}: merge them if that is the same person')))
        return state

    def _disagreement_s(self) -> float | None:
        """When a merge hid a red behind a black or a departure, if nobody has looked since."""
        standing = self.standing
        is_black = standing.colour is Colour.BLACK
        if not (self.merged and (is_black or (standing.discharge
                                              and standing.colour is Colour.RED))):
            return None
        merged_s = max((each.time_s for each in self._reports if each.observation.same_as),
                       default=-math.inf)
        if any(each.observation.changes_state and each.seen_s > merged_s
               for each in self._reports):
            return None
        apart = [Standing.of([each for each in record.counting
                              if each.event.observation.changes_state],
                             Summary().evidence(self._settings), self._settings)
                 for record in (self.record, *self.merged.values())]
        hides = (any(each.colour is Colour.RED for each in apart) if is_black
                 else any(each.discharge and each.colour is not Colour.RED for each in apart)
                 and (standing.reds or any(each.colour is Colour.RED for each in apart)))
        return merged_s if hides else None

    def _next_change_s(self, situation: Situation) -> float:
        """When time alone makes a reading stale, a claim lapse or a recheck overdue."""
        evidence, claim = self._evidence, self._care.claim
        return min((each for each in (
            evidence.last_rate_s + LAST_RATE_S, situation.recheck_s or math.inf,
            claim.until_s if claim else math.inf,
            *(feed.made_s + self._settings.stale_after_s for feed in evidence.feeds))
            if each >= situation.now_s - ROUNDING_S), default=math.inf) - ROUNDING_S

    def _why_nobody(self, state: CasualtyState) -> str:
        """Why this id stands for no casualty. It is empty when it does stand for one."""
        identity, evidence = self.identity, self._evidence
        if identity.same_as:
            return f'merged into {identity.same_as}'
        is_grave = state.assessment.attention is Attention.URGENT
        if self._position or self.standing.colour is Colour.RED or is_grave or any(
                each.observation.reports for each in self._reports):
            return ''
        if math.isfinite(identity.given_s) and not identity.sensors:
            was_worn = identity.given_s - evidence.first_beats_s > GIVING_S
            return '' if was_worn else f'a sensor, now on {identity.given_to or "nobody"}'
        if identity.is_spare:
            return '' if evidence.had_beats else 'a spare sensor'
        return '' if evidence.feeds else 'every observation was withdrawn'

    def _note(self, event: Observed) -> None:
        """Keep what does not bear on the colour."""
        self._first_s = min(self._first_s, event.seen_s)
        if event.observation.position and (self._position is None
                                           or event.seen_s >= self._position.seen_s):
            self._position = event
        if not event.observation.is_only_a_position:
            self._reports.append(event)
        if event.observation.silences:
            self._silences.append(event)

    def _work_out_care(self) -> None:
        self._care = replace(care_in(self._reports, self._settings.claim_s),
                             sensors=self.identity.sensors, merged_ids=tuple(self.merged))

    def _advance(self, steps: list[Step]) -> None:
        for step in sorted(steps, key=order):
            if self._standing and order(step) >= self._standing.reached:
                self._standing.take(step)
            else:
                self._standing = None

    def _counting(self) -> list[Entered]:
        records = [] if self.identity.same_as else [self.record, *self.merged.values()]
        return sorted((each for record in records for each in record.counting),
                      key=lambda each: each.number)
