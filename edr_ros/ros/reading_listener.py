"""Triage's side of `breathing_rate`: takes each reading once, and sends receipts for them."""
from __future__ import annotations

import math
import time
from collections.abc import Callable

from edr_ros.monitor.vitals import Vitals
from edr_ros.msg import BreathingRate, BreathingRateDetail, Receipts
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_below, open_detail
from edr_ros.support.uptime import uptime_s
from edr_ros.triage.incident.copies import Copies
from edr_ros.triage.incident.inbox import Inbox
from edr_ros.triage.record import PROMPT, Arrival
from edr_ros.wire.ecg import detailed_vitals_from, envelope_from, vitals_from

RECEIPT_PERIOD_S = 3.0
ACTIVE_S = 10.0  # a monitor that has been heard within this time gets a receipt


class ReadingListener:
    """Calls `follow_rewind` before it takes a message, and `take` for each reading."""

    def __init__(self, node: BaseNode, fresh_s: float, follow_rewind: Callable[[], object],
                 take: Callable[[Vitals, Arrival], None]) -> None:
        self.heard = 0  # how many detail messages have arrived, counting the backlog
        self._node, self._fresh_s = node, fresh_s
        self._follow_rewind, self._take = follow_rewind, take
        self._receipt_s = -math.inf
        self.start_afresh()
        open_detail(node, node.create_subscription, BreathingRateDetail, topics.BREATHING_RATE,
                    self._hear_detail)
        open_below(node, node.create_subscription, BreathingRateDetail, topics.BREATHING_RATE,
                   topics.BACKLOG, self._hear_backlog)
        self._receipts = open_below(node, node.create_publisher, Receipts, topics.BREATHING_RATE,
                                    topics.RECEIPTS, qos=topics.reliable(topics.SHALLOW))
        self.subscription = node.create_subscription(BreathingRate, topics.BREATHING_RATE,
                                                     self._hear_plain, topics.reliable())

    @property
    def lost(self) -> int:
        """The readings that will never come."""
        return self._inbox.lost

    @property
    def awaited(self) -> int:
        """The readings from a gap that are still to come."""
        return self._inbox.awaited(uptime_s() - ACTIVE_S)

    @property
    def restarts(self) -> list[str]:
        """A sentence for each monitor whose readings from a gap have not outlived its restart."""
        return [f'the monitor {source} has restarted, with no readings from a gap of {gap_s:.0f} '
                's: any alarm from then is lost, so check its casualties'
                for source, gap_s in self._inbox.restarts(uptime_s())]

    def is_inherited(self, arrival: Arrival) -> bool:
        """Whether the reading's monitor was already running for some other incident."""
        return self._inbox.is_inherited(arrival.run)

    def start_afresh(self) -> None:
        """Forget every monitor."""
        self._copies = Copies()
        self._inbox = Inbox(self._fresh_s, times_transit=not self._node.uses_sim_time)

    def take_overdue(self) -> None:
        """Take the plain readings whose details have not come."""
        for vitals in self._copies.overdue(time.monotonic()):
            self._take(vitals, PROMPT)

    def confirm(self, store: Callable[[], bool]) -> None:
        """Send the receipts if they are due, and if `store` says that every reading is on disk."""
        now_s = uptime_s()
        if self._receipts and now_s - self._receipt_s >= RECEIPT_PERIOD_S and (
                wanted := self._inbox.receipts(now_s - ACTIVE_S)) and store():
            self._receipt_s = now_s
            self._receipts.publish(Receipts(runs=list(wanted), wanted=list(wanted.values())))

    def _hear_plain(self, message: BreathingRate) -> None:
        self._follow_rewind()
        vitals = vitals_from(message)
        if not self._node.predates_rewind(vitals.time_s):
            for each in self._copies.plain(vitals, time.monotonic()):
                self._take(each, PROMPT)

    def _hear_backlog(self, message: BreathingRateDetail) -> None:
        # Send a receipt at once: the monitor waits for one before it sends more backlog.
        self._receipt_s = -math.inf
        self._hear_detail(message)

    def _hear_detail(self, message: BreathingRateDetail) -> None:
        self._follow_rewind()
        self.heard += 1
        vitals, envelope = detailed_vitals_from(message), envelope_from(message)
        if self._node.predates_rewind(vitals.time_s):
            return
        if envelope is None:
            found = [(each, PROMPT) for each in self._copies.detailed(vitals, time.monotonic())]
        else:
            shown = self._copies.numbered(vitals, time.monotonic())
            found = self._inbox.take(envelope, vitals, uptime_s(), shown)
        for each, arrival in found:
            self._take(each, arrival)
