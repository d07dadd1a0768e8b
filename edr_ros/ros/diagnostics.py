"""Publishes `/diagnostics` as REP 107 describes."""
from __future__ import annotations

import functools
import socket
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.faults import FaultSender
from edr_ros.ros.parameters import Parameter
from edr_ros.support.text import printable

PERIOD = Parameter('diagnostics_period_s', 1.0, 'Time between diagnostics.', (0.1, 60))


@dataclass
class Health:
    """One component's state. Its level is the worst that was noted."""

    name: str
    values: Mapping[str, object]
    summary: str = 'OK'
    hardware_id: str = ''
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)  # warnings that are published but not logged


class Diagnostics:
    """Publishes a node's health periodically.

    The problems in `own` are logged as well. `parts` is called only while someone subscribes.
    With `tells_triage`, the errors in `own` also reach the commander.
    """

    def __init__(self, node: BaseNode, own: Callable[[], Health],
                 parts: Callable[[], Iterable[Health]] = tuple,
                 tells_triage: bool = False) -> None:
        self._faults = FaultSender(node) if tells_triage else None
        self._node = node
        self._own = own
        self._parts = parts
        self._host = socket.gethostname()
        self._prefix = node.get_fully_qualified_name().lstrip('/').replace('/', ' ')
        self._publisher = node.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, 10)
        node.every(node.params.diagnostics_period_s, self.publish)

    def publish(self) -> None:
        """Report now."""
        own = self._own()
        for problem in own.errors + own.warnings:
            self._node.complain(problem)
        if self._faults:
            self._faults.send(own.name, own.errors)
        if self._publisher.get_subscription_count():
            message = DiagnosticArray(status=list(map(self._status, (own, *self._parts()))))
            message.header.stamp = self._node.get_clock().now().to_msg()
            self._publisher.publish(message)

    def _status(self, health: Health) -> DiagnosticStatus:
        problems = health.errors + health.warnings + health.notices
        level = (DiagnosticStatus.ERROR if health.errors
                 else DiagnosticStatus.WARN if problems else DiagnosticStatus.OK)
        # Viewers make a tree of the names at their slashes.
        name = printable(health.name).replace('/', '\N{DIVISION SLASH}')
        return DiagnosticStatus(
            level=level, name=f'{self._prefix}: {name}',
            message=printable('; '.join(problems) or health.summary),
            hardware_id=printable(health.hardware_id) or self._host,
            values=[_pair(key, f'{value:.1f}' if isinstance(value, float) else str(value))
                    for key, value in health.values.items()])


@functools.lru_cache(maxsize=1024)
def _pair(key: str, value: str) -> KeyValue:
    """A cached KeyValue: most patches report the same values, and messages are slow to build."""
    return KeyValue(key=key, value=value)


class RecentIncrease:
    """Tells whether a count has risen lately, so that a brief fault stays visible for a while."""

    HOLD_S = 10.0

    def __init__(self) -> None:
        self._count = 0
        self._until_s = 0.0

    def rose(self, count: int, now_s: float) -> bool:
        """Whether the count has risen in the last `HOLD_S`."""
        if count > self._count:
            self._until_s = now_s + self.HOLD_S
        self._count = count
        return now_s < self._until_s
