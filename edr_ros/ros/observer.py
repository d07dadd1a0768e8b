"""The node behind `edr observe`."""
from __future__ import annotations

import os
import time
from collections import defaultdict
from dataclasses import replace

from edr_ros.ros.base import BaseNode
from edr_ros.ros.observation_echo import follow_echo
from edr_ros.ros.observation_sender import ObservationSender
from edr_ros.ros.pose_listener import PoseListener
from edr_ros.ros.triage_listener import TriageListener
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.about import About
from edr_ros.triage.observation import Observation
from edr_ros.views.legend import twin_of
from edr_ros.views.observation_log import LogLine, ObservationLog, lines_of
from edr_ros.views.roster import Roster

RESEND_PERIOD_S = 0.25  # short, since a user is waiting and the first try is sent before discovery
PROMPT_S = 3.0  # for this long it goes without a stamp, so that this machine's clock cannot matter


class ObserverNode(BaseNode):
    """Sends one observation about a casualty, and follows what triage says of them."""

    def __init__(self, casualty_id: str, here: bool, history: bool) -> None:
        super().__init__(f'edr_observe_{os.getpid()}', ())
        self.roster = Roster()
        self._logs: dict[str, ObservationLog] = defaultdict(ObservationLog)
        self.logged_s = time.monotonic()  # when the newest of the incident's observations came
        self.poses = PoseListener(self) if here else None
        self.sender = ObservationSender(self)
        self.casualty_id = casualty_id
        self._made_s = 0.0
        TriageListener(self, self._hear, self._hear_about)
        if history:
            follow_echo(self, self._hear_observation)
        self.every(RESEND_PERIOD_S, self._resend)

    @property
    def state(self) -> CasualtyState | None:
        """Theirs, under whichever id they are listed."""
        return self.roster.state(self.roster.listed_id(self.twin or self.casualty_id))

    @property
    def twin(self) -> str | None:
        """While the id is unknown, a known one that differs only in case, spaces or accents."""
        if self.roster.state(self.casualty_id):
            return None
        return twin_of(self.casualty_id, [each.state.casualty_id
                                           for each in self.roster.listings(time.monotonic())])

    @property
    def lines(self) -> list[LogLine]:
        """Their observations, the newest first."""
        state = self.state
        return lines_of(self._logs, state.casualty_id if state else self.casualty_id, state)

    @property
    def confirmed(self) -> bool:
        """Whether all that was sent is stored."""
        return not self.sender.pending

    def send(self, observation: Observation) -> str:
        """Send it, as made now, until it is acknowledged. Returns its id."""
        self._made_s = time.monotonic()
        return self.sender.send(observation)

    def _resend(self) -> None:
        if (waited_s := time.monotonic() - self._made_s) > PROMPT_S:
            seen_s = self.roster.now_s(self._made_s) or self.now_s() - waited_s
            self.sender.pending = {name: replace(each, time_s=seen_s)
                                   for name, each in self.sender.pending.items()}
        self.sender.resend()

    def _hear(self, state: CasualtyState, sent_s: float) -> None:
        self.roster.hear(state, sent_s, time.monotonic())
        if self.sender.pending.keys() & {*state.acknowledged}:
            self.casualty_id = state.casualty_id  # for a sensor's id, its wearer
        self.sender.confirm(state.acknowledged)

    def _hear_about(self, about: About, sent_s: float) -> None:
        self.roster.hear_about(about, sent_s, time.monotonic())
        self.sender.confirm(about.acknowledged)

    def _hear_observation(self, observation: Observation) -> None:
        if not observation.is_only_a_position:  # of which there may be no end
            self.logged_s = time.monotonic()
        self._logs[observation.casualty_id].add(observation)
