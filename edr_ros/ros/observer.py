"""The node behind `edr observe`."""
from __future__ import annotations

import os
from dataclasses import replace

from edr_ros.errors import InputError
from edr_ros.msg import Triage
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.observation_sender import ObservationSender
from edr_ros.ros.pose_listener import PoseListener
from edr_ros.triage.casualty import CasualtyState
from edr_ros.triage.observation import Observation
from edr_ros.views.legend import case_twin
from edr_ros.wire.triage import state_from

RESEND_PERIOD_S = 0.25  # short, since a user is waiting and the first try is sent before discovery


class ObserverNode(BaseNode):
    """Sends one observation about a casualty, and follows what triage says of them."""

    def __init__(self, casualty_id: str, here: bool) -> None:
        super().__init__(f'edr_observe_{os.getpid()}', ())
        self.state: CasualtyState | None = None
        self.twin: str | None = None  # a known id that differs only by case
        self.poses = PoseListener(self) if here else None
        self._casualty_id = casualty_id
        self._sender = ObservationSender(self)
        self.create_subscription(Triage, topics.TRIAGE, self._hear, topics.reliable())
        self.every(RESEND_PERIOD_S, self._sender.resend)

    @property
    def confirmed(self) -> bool:
        """Whether all that was sent is stored."""
        return not self._sender.pending

    def send(self, observation: Observation) -> None:
        """Stamp the observation with the present time, and send it until it is acknowledged."""
        self._sender.send(replace(observation, time_s=self.now_s()))

    def _hear(self, message: Triage) -> None:
        if message.casualty_id != self._casualty_id:
            if not message.discharged:
                self.twin = self.twin or case_twin(self._casualty_id, [message.casualty_id])
            return
        try:
            self.state = state_from(message)
        except InputError as error:
            self.refuse('a triage message', message.casualty_id, error)
            return
        self._sender.confirm(message.acknowledged)
