"""Triage's side of `triage`: each state in every form that someone listens to."""
from __future__ import annotations

import math
import time
from collections.abc import Sequence

from edr_ros import msg
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_below, open_detail
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.about import About
from edr_ros.wire.incident_state import fill_incident_state
from edr_ros.wire.triage import fill_triage, fill_triage_detail
from edr_ros.wire.triage_state import fill_triage_state

ABOUT_S = 1.0


class TriageSender:
    """The fullest form is opened first, so that no listener takes this for an earlier release."""

    def __init__(self, node: BaseNode, sender: str) -> None:
        self._sender = sender
        self._whole = open_below(node, node.create_publisher, msg.TriageState, topics.TRIAGE,
                                 topics.STATE)
        self._incident = open_below(node, node.create_publisher, msg.IncidentState, topics.TRIAGE,
                                    topics.INCIDENT, qos=topics.reliable(topics.SHALLOW))
        self._about: About | None = None
        self._about_wall_s = -math.inf
        self._details = open_detail(node, node.create_publisher, msg.TriageDetail, topics.TRIAGE)
        self._plain = node.create_publisher(msg.Triage, topics.TRIAGE, topics.reliable())

    def send_about(self, about: About, now_s: float) -> None:
        """Publish the incident itself, if it has changed or is due to be repeated."""
        wall_s = time.monotonic()
        if self._incident and (about != self._about or wall_s - self._about_wall_s >= ABOUT_S):
            self._about, self._about_wall_s = about, wall_s
            self._incident.publish(fill_incident_state(msg.IncidentState(), about, now_s,
                                                       msg.Robot, msg.Field))

    def send(self, states: Sequence[CasualtyState], now_s: float) -> None:
        """Publish these states."""
        whole, detailed = (bool(states and each and each.get_subscription_count())
                           for each in (self._whole, self._details))
        for state in states:
            if whole:
                message = fill_triage_state(msg.TriageState(), state, now_s, msg.Alarm, msg.Field,
                                            self._sender)
                self._whole.publish(message)
                detail = message.detail
            elif detailed:
                detail = fill_triage_detail(msg.TriageDetail(), state, now_s)
            if detailed:
                self._details.publish(detail)
            self._plain.publish(detail.triage if whole or detailed
                                else fill_triage(msg.Triage(), state, now_s))
