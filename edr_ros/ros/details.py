"""Opens the `detail` topics, which extend a released message with data it has no field for.

Each is named below its plain topic, as in `triage/detail`, so that it follows any remapping of
that one.
"""
from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message
from rclpy.subscription import Subscription

from edr_ros.errors import InputError
from edr_ros.msg import Triage, TriageDetail
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.triage.casualty import CasualtyState
from edr_ros.wire.stamps import seconds_from
from edr_ros.wire.triage import detailed_state_from, state_from

DETAILED_FOR_S = 5.0  # longer than the longest period at which triage repeats a state
CHECK_PERIOD_S = 1.0


def open_detail(node: Node, create: Callable[..., Any], message_type: Any, plain_topic: str,
                *callback: Callable[[Any], None]) -> Any:
    """Open the optional topic `PLAIN_TOPIC/detail`."""
    return open_below(node, create, message_type, plain_topic, topics.DETAIL, *callback)


def open_below(node: Node, create: Callable[..., Any], message_type: Any, plain_topic: str,
               name: str, *callback: Callable[[Any], None], qos: QoSProfile | None = None) -> Any:
    """Open the optional topic `PLAIN_TOPIC/NAME`."""
    topic = f'{node.resolve_topic_name(plain_topic)}/{name}'
    return open_optional(node, create, message_type, topic, *callback, qos=qos)


def open_optional(node: Node, create: Callable[..., Any], message_type: Any, topic: str,
                  *callback: Callable[[Any], None], qos: QoSProfile | None = None) -> Any:
    """A publisher or a subscription, or None if an older security policy forbids it."""
    try:
        return create(message_type, topic, *callback, qos or topics.reliable())
    except RuntimeError as error:
        node.get_logger().warning(f'going on without {topic}, which the security policy may not '
                                  f'allow: {error}')
        return None


class TriageListener:
    """Passes on each casualty's state once: from `TriageDetail`, or else from plain `Triage`."""

    def __init__(self, node: BaseNode, take: Callable[[CasualtyState, float], None]) -> None:
        self._node, self._take = node, take
        self._detailed_s: dict[str, float] = {}
        self._newest_detail_s, self._all_detailed = -math.inf, False
        node.every(CHECK_PERIOD_S, self._check_publishers)
        open_detail(node, node.create_subscription, TriageDetail, topics.TRIAGE, self._hear_detail)
        self.subscription: Subscription = node.create_subscription(
            Triage, topics.TRIAGE, self._hear_plain, topics.reliable(), raw=True)

    def _check_publishers(self) -> None:
        """While every sender also sends details, the plain copies need not even be decoded."""
        count, topic = self._node.count_publishers, self.subscription.topic_name
        self._all_detailed = (time.monotonic() - self._newest_detail_s < DETAILED_FOR_S
                              and count(topic) <= count(topics.detail_of(topic)))

    def _hear_detail(self, message: TriageDetail) -> None:
        if self._pass_on(message.triage, lambda: detailed_state_from(message)):
            self._detailed_s[message.triage.casualty_id] = self._newest_detail_s = time.monotonic()

    def _hear_plain(self, data: Any) -> None:
        if self._all_detailed:
            return
        message = deserialize_message(data, Triage)
        detailed_s = self._detailed_s.get(message.casualty_id)
        if detailed_s is None or time.monotonic() - detailed_s > DETAILED_FOR_S:
            self._pass_on(message, lambda: state_from(message))

    def _pass_on(self, message: Triage, read: Callable[[], CasualtyState]) -> bool:
        try:
            if not message.casualty_id:
                raise InputError('casualty_id is empty')
            self._take(read(), seconds_from(message.header.stamp))
        except InputError as error:
            self._node.refuse('a triage message', message.casualty_id, error)
            return False
        return True
