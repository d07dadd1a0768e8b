"""The node behind `edr promote`."""
from __future__ import annotations

import os

from std_msgs.msg import String

from edr_ros import msg
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_below
from edr_ros.triage.incident.about import About
from edr_ros.wire.incident_state import about_from


class PromoterNode(BaseNode):
    """Answers each word of the `chosen` standby with the request, until a post is heard."""

    def __init__(self) -> None:
        super().__init__(f'edr_promote_{os.getpid()}', ())
        self.post: About | None = None
        self.standbys: set[str] = set()
        self.chosen = ''
        qos = topics.reliable(topics.SHALLOW)
        self._requests = open_below(self, self.create_publisher, String, topics.TRIAGE,
                                    topics.PROMOTE, qos=qos)
        for name in (topics.INCIDENT, topics.LOCAL_INCIDENT):
            open_below(self, self.create_subscription, msg.IncidentState, topics.TRIAGE, name,
                       self._hear, qos=qos)

    def _hear(self, message: msg.IncidentState) -> None:
        if not message.standby:
            self.post = about_from(message)
            return
        self.standbys.add(message.standby)
        if message.standby == self.chosen and self._requests:
            self._requests.publish(String(data=message.sender))
