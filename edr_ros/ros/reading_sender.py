"""A monitor's side of `breathing_rate`: it sends again whatever triage does not confirm."""
from __future__ import annotations

import math
import time
from pathlib import Path

from rclpy.serialization import deserialize_message, serialize_message

from edr_ros.monitor.streams.outbox import Outbox
from edr_ros.monitor.streams.spool import Spool
from edr_ros.monitor.vitals import Vitals
from edr_ros.msg import BreathingRate, BreathingRateDetail, Receipts
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_below, open_detail
from edr_ros.support.uptime import uptime, uptime_s
from edr_ros.wire.ecg import fill_breathing_rate_detail, fill_envelope

RESEND_PERIOD_S, SPOOL_PERIOD_S = 0.5, 1.0
CUT_OFF_S = 15.0  # readings that have had no receipt for this long have no triage


class ReadingSender:
    """Publishes each reading plain and with its detail, and resends unconfirmed ones."""

    def __init__(self, node: BaseNode, spool: Path | None = None) -> None:
        self.spool = Spool(spool) if spool else None
        self.outbox = self.spool.restored(uptime(), time.time()) if self.spool else Outbox()
        self._node, self._receipt_s = node, -math.inf
        self.sent = 0  # how many detail messages have been sent, counting the backlog
        self._plain = node.create_publisher(BreathingRate, topics.BREATHING_RATE,
                                            topics.reliable())
        self._details = open_detail(node, node.create_publisher, BreathingRateDetail,
                                    topics.BREATHING_RATE)
        self._backlog = open_below(node, node.create_publisher, BreathingRateDetail,
                                   topics.BREATHING_RATE, topics.BACKLOG)
        open_below(node, node.create_subscription, Receipts, topics.BREATHING_RATE,
                   topics.RECEIPTS, self._confirm, qos=topics.best_effort(topics.SHALLOW))
        node.every(SPOOL_PERIOD_S, self.keep)
        node.every(RESEND_PERIOD_S, self._resend)

    @property
    def has_listener(self) -> bool:
        """Whether anything subscribes to the details."""
        return bool(self._details and self._details.get_subscription_count())

    @property
    def finds_triage(self) -> bool:
        """Whether it has found a post, of any release."""
        return any(each.node_name == 'triage_node' for each in
                   self._node.get_subscriptions_info_by_topic(self._plain.topic_name))

    @property
    def is_cut_off(self) -> bool:
        """Whether its readings go unconfirmed."""
        now_s = uptime_s()
        oldest_s = next((made_s for _, made_s, _ in self.outbox.since(0)), now_s)
        return now_s - max(oldest_s, self._receipt_s) > CUT_OFF_S

    def keep(self, hurry: bool = False) -> None:
        """Bring the spool up to date, if there is one."""
        if self.spool:
            self.spool.keep(self.outbox, uptime(), time.time(), hurry)

    def send(self, vitals: Vitals, patches: int) -> BreathingRateDetail:
        """Publish a reading, and return it. `patches` is how many the monitor has."""
        detail = fill_breathing_rate_detail(BreathingRateDetail(), vitals)
        if self._details:
            envelope = self.outbox.add(serialize_message(detail), uptime_s(), patches)
            self._details.publish(fill_envelope(detail, envelope))
            self.sent += 1
        self._plain.publish(detail.reading)
        return detail

    def start_afresh(self) -> None:
        """Forget the readings from before a replay went back."""
        self.outbox = Outbox()

    def _confirm(self, message: Receipts) -> None:
        self._receipt_s = uptime_s()
        wanted = dict(zip(message.runs, message.wanted, strict=False))
        self.outbox.confirm(wanted.get(self.outbox.run, 0))
        self._resend()

    def _resend(self) -> None:
        if self._backlog and self._backlog.get_subscription_count():
            for envelope, data in self.outbox.due(uptime_s()):
                detail = deserialize_message(data, BreathingRateDetail)
                self._backlog.publish(fill_envelope(detail, envelope))
                self.sent += 1
