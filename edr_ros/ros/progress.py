"""Tells `replay_node` how far a node has got."""
from __future__ import annotations

import math
import time
from collections.abc import Callable

from edr_ros.msg import Progress
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_optional

PERIOD_S = 0.01  # the replay waits for each report, so this bounds its speed
REPEAT_S = 0.25


class ProgressReporter:
    """For nodes under `use_sim_time`. `counts` gives what was heard and sent, or None if busy."""

    def __init__(self, node: BaseNode, is_monitor: bool,
                 counts: Callable[[], tuple[int, int] | None]) -> None:
        self._node, self._is_monitor, self._counts = node, is_monitor, counts
        self._told: tuple[object, ...] = ()
        self._told_s = -math.inf
        self._publisher = open_optional(node, node.create_publisher, Progress, topics.PROGRESS,
                                        qos=topics.reliable(topics.SHALLOW))
        if self._publisher:
            node.every(PERIOD_S, self._report)

    def _report(self) -> None:
        if not self._publisher.get_subscription_count() or (counts := self._counts()) is None:
            return
        now = self._node.get_clock().now()
        news = (*counts, now.nanoseconds)
        if news != self._told or time.monotonic() - self._told_s >= REPEAT_S:
            self._told, self._told_s = news, time.monotonic()
            message = Progress(is_monitor=self._is_monitor, heard=counts[0], sent=counts[1])
            message.header.stamp = now.to_msg()
            message.header.frame_id = self._node.get_fully_qualified_name()
            self._publisher.publish(message)
