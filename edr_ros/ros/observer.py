"""The node behind `edr observe`."""
from __future__ import annotations

import os
import time
from dataclasses import replace

from edr_ros.ros.base import BaseNode
from edr_ros.ros.observation_echo import follow_echo
from edr_ros.ros.observation_sender import ObservationSender
from edr_ros.ros.pose_listener import PoseListener
from edr_ros.ros.triage_listener import TriageListener
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.observation import Observation
from edr_ros.views.legend import case_twin
from edr_ros.views.observation_log import ObservationLog

RESEND_PERIOD_S = 0.25  # short, since a user is waiting and the first try is sent before discovery
PROMPT_S = 3.0  # for this long it goes without a stamp, so that this machine's clock cannot matter


class ObserverNode(BaseNode):
    """Sends one observation about a casualty, and follows what triage says of them."""

    def __init__(self, casualty_id: str, here: bool, history: bool) -> None:
        super().__init__(f'edr_observe_{os.getpid()}', ())
        self.state: CasualtyState | None = None
        self.twin: str | None = None  # a known id that differs only by case
        self.log = ObservationLog()
        self.logged_s = time.monotonic()  # when the newest of the incident's observations came
        self.poses = PoseListener(self) if here else None
        self.sender = ObservationSender(self)
        self._casualty_id = casualty_id
        self._made_s = 0.0
        self._triage_ahead_s: float | None = None  # of the steady clock
        TriageListener(self, self._hear)
        if history:
            follow_echo(self, self._hear_observation)
        self.every(RESEND_PERIOD_S, self._resend)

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
            seen_s = (self.now_s() - waited_s if self._triage_ahead_s is None
                      else self._made_s + self._triage_ahead_s)
            self.sender.pending = {name: replace(each, time_s=seen_s)
                                   for name, each in self.sender.pending.items()}
        self.sender.resend()

    def _hear(self, state: CasualtyState, sent_s: float) -> None:
        self._triage_ahead_s = sent_s - time.monotonic()
        if state.casualty_id == self._casualty_id:
            self.state = state
            self.sender.confirm(state.acknowledged)
        elif not state.discharged:
            self.twin = self.twin or case_twin(self._casualty_id, [state.casualty_id])

    def _hear_observation(self, observation: Observation) -> None:
        if not observation.is_only_a_position:  # of which there may be no end
            self.logged_s = time.monotonic()
        if observation.casualty_id == self._casualty_id:
            self.log.add(observation)
