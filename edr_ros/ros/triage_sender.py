"""Triage's side of `triage`: each state in every form that someone listens to."""
from __future__ import annotations

from collections.abc import Sequence

from edr_ros import msg
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_below, open_detail
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.wire.triage import fill_triage, fill_triage_detail
from edr_ros.wire.triage_state import fill_triage_state


class TriageSender:
    """The fullest form is opened first, so that no listener takes this for an earlier release."""

    def __init__(self, node: BaseNode) -> None:
        self._whole = open_below(node, node.create_publisher, msg.TriageState, topics.TRIAGE,
                                 topics.STATE)
        self._details = open_detail(node, node.create_publisher, msg.TriageDetail, topics.TRIAGE)
        self._plain = node.create_publisher(msg.Triage, topics.TRIAGE, topics.reliable())

    def send(self, states: Sequence[CasualtyState], now_s: float) -> None:
        """Publish these states."""
        whole, detailed = (bool(states and each and each.get_subscription_count())
                           for each in (self._whole, self._details))
        for state in states:
            if whole:
                message = fill_triage_state(msg.TriageState(), state, now_s, msg.Alarm, msg.Field)
                self._whole.publish(message)
                detail = message.detail
            elif detailed:
                detail = fill_triage_detail(msg.TriageDetail(), state, now_s)
            if detailed:
                self._details.publish(detail)
            self._plain.publish(detail.triage if whole or detailed
                                else fill_triage(msg.Triage(), state, now_s))
