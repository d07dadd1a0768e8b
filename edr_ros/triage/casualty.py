"""One casualty's record, and the state that follows from it.

`state_of` is a pure function of the record. `Casualty` gives the same states, and only saves the
work of starting from the first event each time.
"""
from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from edr_ros.support.bounded import keep_newest
from edr_ros.triage.casualty_state import LAST_RATE_S, CasualtyState, state_in
from edr_ros.triage.concerns import Situation
from edr_ros.triage.evidence.summary import Summary
from edr_ros.triage.notes import Entered
from edr_ros.triage.protocol import Protocol
from edr_ros.triage.record import Heard, Observed, is_stand_in, stand_in_id, withdrawn_ids
from edr_ros.triage.settings import TriageSettings
from edr_ros.triage.standing import Standing, Step, order, protocol_of

ROUNDING_S = 0.001
MAX_POSITIONS = 256  # of those with nothing else; a robot may send many each second


class Casualty:
    """A record that is only appended to. Its readings are kept as their `summary`."""

    def __init__(self, casualty_id: str, settings: TriageSettings) -> None:
        self.casualty_id = casualty_id
        self.summary = Summary()
        self.withdrawn: set[str] = set()
        self._settings = settings
        self._count = 0
        self._observations: dict[str, Entered] = {}
        self._positions: dict[str, Entered] = {}
        self._first_s = math.inf
        self._position: Observed | None = None
        self._silences: list[Observed] = []
        self._evidence = self.summary.settled
        self._standing: Standing | None = None  # None when it must be worked out anew
        self._state: CasualtyState | None = None  # likewise; it holds between the next two times
        self._from_s = self._until_s = self._offset_s = 0.0

    @property
    def observations(self) -> list[Observed]:
        """All that is kept, withdrawn or not, in the order of arrival."""
        return [each.event for each in self._entered()]

    @property
    def protocol(self) -> Protocol:
        """The one that applies to them."""
        return protocol_of(self._counting())

    @property
    def standing(self) -> Standing:
        """Where they stand after the whole record."""
        if self._standing is None:
            self._evidence = self.summary.evidence(self._settings)
            self._standing = Standing.of(self._counting(), self._evidence, self._settings)
        return self._standing

    @property
    def is_void(self) -> bool:
        """Whether nothing is left of them, as when an id was mistyped and then withdrawn."""
        return bool(self.withdrawn) and not (self.summary.settled.feeds or self.summary.ahead or any(
            self._counts(each) and each.observation.reports for each in self.observations))

    def has_seen(self, observation_id: str) -> bool:
        """Whether an observation with this id is in the record."""
        return observation_id in self._observations or observation_id in self._positions

    def append(self, event: Observed | Heard) -> None:
        """Add an event that has arrived after all those so far. A repeat changes nothing."""
        self._state = None
        if isinstance(event, Heard):
            self._hear(event)
        elif not self.has_seen(event.observation.observation_id):
            self._observe(event)

    def use(self, settings: TriageSettings, summary: Summary | None = None) -> None:
        """Go on under these settings. A summary takes the place of all the readings so far."""
        self._settings, self.summary, self._standing = settings, summary or self.summary, None
        self._state = None

    def state(self, now_s: float, offset_s: float = 0.0) -> CasualtyState:
        """Their state at a time of the incident. Its own times are `offset_s` earlier."""
        if self._state is None or offset_s != self._offset_s or not (
                self._from_s <= now_s < self._until_s):
            self._state, self._offset_s = self._work_out_state(now_s, offset_s), offset_s
            self._from_s, self._until_s = now_s, self._next_change_s(now_s)
        if (last := self._state.last_rate) and now_s != self._from_s:
            return replace(self._state, last_rate=replace(
                last, age_s=now_s - self._evidence.last_rate_s))
        return self._state

    def _next_change_s(self, now_s: float) -> float:
        """Time alone only makes a reading stale, or the last rate too old to show."""
        evidence = self._evidence
        return min((each for each in (
            evidence.last_rate_s + LAST_RATE_S,
            *(feed.made_s + self._settings.stale_after_s for feed in evidence.feeds))
            if each >= now_s - ROUNDING_S), default=math.inf) - ROUNDING_S

    def _work_out_state(self, now_s: float, offset_s: float) -> CasualtyState:
        standing, evidence, settings = self.standing, self._evidence, self._settings
        shown = evidence.shown(standing.protocol, now_s, settings)
        situation = Situation(standing, evidence, shown, settings, now_s,
                              min(self._first_s, evidence.first_s, now_s), offset_s)
        position = self._position.observation.position if self._position else None
        state = state_in(situation, self.casualty_id, position, self._silences)
        if self.is_void:  # viewers of every release drop the discharged
            return replace(state, discharged=True, assessment=replace(
                state.assessment, reason='every observation was withdrawn'))
        return state

    def _observe(self, event: Observed) -> None:
        observation, entered = event.observation, Entered(self._count, event)
        self._count += 1
        if observation.is_only_a_position:
            keep_newest(self._positions, observation.observation_id, entered, MAX_POSITIONS)
        else:
            self._observations[observation.observation_id] = entered
        if (observation.withdraws or is_stand_in(observation)
                or self.has_seen(stand_in_id(observation.observation_id))):
            self._withdraw()
        elif self._counts(event):
            self._note(event)
            if observation.findings.child is not None:
                self._standing = None  # other limits may now apply to every episode
            elif observation.changes_state:
                self._advance([entered])

    def _withdraw(self) -> None:
        self.withdrawn = withdrawn_ids([each.event.observation
                                        for each in self._observations.values()])
        self._first_s, self._position, self._silences, self._standing = math.inf, None, [], None
        for event in filter(self._counts, self.observations):
            self._note(event)

    def _note(self, event: Observed) -> None:
        """Keep what does not bear on the colour."""
        self._first_s = min(self._first_s, event.seen_s)
        if event.observation.position and (self._position is None
                                           or event.seen_s >= self._position.seen_s):
            self._position = event
        if event.observation.silences:
            self._silences.append(event)

    def _hear(self, heard: Heard) -> None:
        evidence, was_waiting = self.summary.settled, bool(self.summary.ahead)
        episodes, calms = len(evidence.episodes), len(evidence.calms)
        self.summary.take(heard, self._settings)
        is_past = self._standing is not None and heard.made_s <= self._standing.reached[0]
        if was_waiting or self.summary.ahead or (is_past and evidence.episodes):
            self._standing = None  # it may change an episode that has already been judged
        else:
            self._advance([*evidence.episodes[episodes:], *evidence.calms[calms:]])

    def _advance(self, steps: list[Step]) -> None:
        for step in sorted(steps, key=order):
            if self._standing and order(step) >= self._standing.reached:
                self._standing.take(step)
            else:
                self._standing = None

    def _counting(self) -> list[Entered]:
        return [each for each in self._observations.values()
                if self._counts(each.event) and each.event.observation.changes_state]

    def _counts(self, event: Observed) -> bool:
        return event.observation.observation_id not in self.withdrawn

    def _entered(self) -> list[Entered]:
        return sorted([*self._observations.values(), *self._positions.values()],
                      key=lambda each: each.number)


def state_of(casualty_id: str, record: Iterable[Observed | Heard], settings: TriageSettings,
             now_s: float) -> CasualtyState:
    """The state that a whole record gives at a time of the incident."""
    casualty = Casualty(casualty_id, settings)
    for event in record:
        casualty.append(event)
    return casualty.state(now_s)
