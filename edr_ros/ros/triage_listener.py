"""A viewer's side of `triage`, whose states travel in three forms, each fuller than the last."""
from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.serialization import deserialize_message
from rclpy.subscription import Subscription

from edr_ros.errors import InputError
from edr_ros.msg import IncidentState, Triage, TriageDetail, TriageState
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_below, open_detail
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.about import About
from edr_ros.views.sender_choice import SenderChoice
from edr_ros.wire.incident_state import about_from
from edr_ros.wire.stamps import seconds_from
from edr_ros.wire.triage import detailed_state_from, state_from
from edr_ros.wire.triage_state import sender_of, whole_state_from

REPEATED_WITHIN_S = 5.0  # longer than the longest period at which triage repeats a state
CHECK_PERIOD_S = 1.0
_PLAIN, _DETAILED, _WHOLE = range(3)


def count_senders(node: Node, below: str = '') -> int:
    """How many nodes publish `triage`, or a topic below it."""
    topic = node.resolve_topic_name(topics.TRIAGE)
    return int(node.count_publishers(f'{topic}/{below}' if below else topic))


def is_triage_older(node: Node) -> bool:
    """Whether triage is running, and is of release 0.2.0 or earlier.

    A newer one opens `triage/state` first, so its plain topic is never found alone.
    """
    return count_senders(node) > 0 == count_senders(node, topics.STATE)


class TriageListener:
    """Passes on each casualty's state once, in the fullest form in which it comes."""

    def __init__(self, node: BaseNode, take: Callable[[CasualtyState, float], None],
                 take_about: Callable[[About, float], None] | None = None) -> None:
        self._node, self._take = node, take
        self._forms: dict[str, tuple[int, float]] = {}  # each casualty's fullest, and when it came
        self._fuller_s = self._awaited_s = -math.inf
        self._plain_is_spare = False
        self._details: Any = None  # False where a security policy forbids it
        self._whole = open_below(node, node.create_subscription, TriageState, topics.TRIAGE,
                                 topics.STATE, self._hear_whole)
        self.subscription: Subscription = node.create_subscription(
            Triage, topics.TRIAGE, self._hear_plain, topics.reliable(), raw=True)
        self._take_about, self._choice = take_about, SenderChoice()
        for name, hear in ((topics.INCIDENT, self._hear_about),
                           (topics.LOCAL_INCIDENT, self._hear_local_about)):
            open_below(node, node.create_subscription, IncidentState, topics.TRIAGE, name, hear,
                       qos=topics.reliable(topics.SHALLOW))
        open_below(node, node.create_subscription, TriageState, topics.TRIAGE, topics.LOCAL_STATE,
                   self._hear_local)
        node.every(CHECK_PERIOD_S, self._check_senders)

    def _check_senders(self) -> None:
        """Take `triage/detail` only from a sender with nothing fuller, which spares the radio."""
        node = self._node
        whole = count_senders(node, topics.STATE) if self._whole else 0
        detailed = count_senders(node, topics.DETAIL)
        self._plain_is_spare = (time.monotonic() - self._fuller_s < REPEATED_WITHIN_S
                                and count_senders(node) <= max(whole, detailed))
        if detailed > whole and self._details is None:
            self._details = open_detail(node, node.create_subscription, TriageDetail,
                                        topics.TRIAGE, self._hear_detail) or False
        elif self._details and 0 < detailed <= whole:
            node.destroy_subscription(self._details)
            self._details = None

    def _hear_whole(self, message: TriageState) -> None:
        if self._choice.takes_post(sender_of(message), time.monotonic()):
            self._pass_on(_WHOLE, message.detail.triage, lambda: whole_state_from(message))

    def _hear_about(self, message: IncidentState) -> None:
        if self._choice.takes_post(message.sender, time.monotonic()) and self._take_about:
            self._take_about(about_from(message), seconds_from(message.header.stamp))

    def _hear_local_about(self, message: IncidentState) -> None:
        about = self._choice.local_about(about_from(message), time.monotonic())
        if about and self._take_about:
            self._take_about(about, seconds_from(message.header.stamp))

    def _hear_local(self, message: TriageState) -> None:
        try:
            state = whole_state_from(message)
            if self._choice.takes_local(sender_of(message), state, time.monotonic()):
                self._take(state, seconds_from(message.detail.triage.header.stamp))
        except InputError as error:
            self._node.refuse('a triage message', message.detail.triage.casualty_id, error)

    def _hear_detail(self, message: TriageDetail) -> None:
        self._pass_on(_DETAILED, message.triage, lambda: detailed_state_from(message))

    def _hear_plain(self, data: Any) -> None:
        if not (self._plain_is_spare or self._awaits_whole()):
            message = deserialize_message(data, Triage)
            self._pass_on(_PLAIN, message, lambda: state_from(message))

    def _awaits_whole(self) -> bool:
        """A plain copy cannot say that an alarm was silenced, so it waits for the whole."""
        node, wall_s = self._node, time.monotonic()
        if not (self._whole and 0 < count_senders(node, topics.STATE) >= count_senders(node)):
            return False
        if self._awaited_s <= self._fuller_s:
            self._awaited_s = wall_s
        return wall_s - self._awaited_s < REPEATED_WITHIN_S

    def _pass_on(self, form: int, message: Triage, read: Callable[[], CasualtyState]) -> None:
        wall_s = time.monotonic()
        fullest, heard_s = self._forms.get(message.casualty_id, (_PLAIN, wall_s))
        if form < fullest and wall_s - heard_s <= REPEATED_WITHIN_S:
            return
        if form != _WHOLE:
            self._choice.note_older_post(wall_s)
        try:
            if not message.casualty_id:
                raise InputError('casualty_id is empty')
            if not self._choice.awaits_catch_up(state := read(), wall_s):
                self._take(state, seconds_from(message.header.stamp))
        except InputError as error:
            self._node.refuse('a triage message', message.casualty_id, error)
            return
        if form != _PLAIN:
            self._forms[message.casualty_id], self._fuller_s = (form, wall_s), wall_s
