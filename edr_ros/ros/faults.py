"""`triage/faults`: a recorder or a driver tells triage of its errors, for the commander's board.

Nothing is sent while all is well, so it costs the radio nothing. `/diagnostics` stays on a robot.
"""
from __future__ import annotations

import math
import socket
import time
from collections.abc import Sequence

from diagnostic_msgs.msg import DiagnosticStatus

from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_below
from edr_ros.support.bounded import keep_newest
from edr_ros.support.text import printable

REPEAT_S = 2.0
HELD_S = 10.0  # a fault that is not repeated for this long has ended
MAX_FAULTS, MAX_LENGTH = 20, 300


class FaultSender:
    """Repeats a node's errors while they last."""

    def __init__(self, node: BaseNode) -> None:
        self._publisher = open_below(node, node.create_publisher, DiagnosticStatus, topics.TRIAGE,
                                     topics.FAULTS, qos=topics.reliable(topics.SHALLOW))
        self._host, self._sent_s = socket.gethostname(), -math.inf

    def send(self, name: str, errors: Sequence[str]) -> None:
        """Publish them, if there are any and they are due."""
        if self._publisher and errors and time.monotonic() - self._sent_s >= REPEAT_S:
            self._sent_s = time.monotonic()
            self._publisher.publish(DiagnosticStatus(
                level=DiagnosticStatus.ERROR, name=name, hardware_id=self._host,
                message=printable('; '.join(errors))))


class FaultListener:
    """Triage's side."""

    def __init__(self, node: BaseNode) -> None:
        self._faults: dict[tuple[str, str], tuple[str, float]] = {}
        open_below(node, node.create_subscription, DiagnosticStatus, topics.TRIAGE, topics.FAULTS,
                   self._hear, qos=topics.reliable(topics.SHALLOW))

    def current(self) -> list[str]:
        """Each fault that lasts, with where it is."""
        return [f'{name} on {host}: {text}'[:MAX_LENGTH]
                for (host, name), (text, heard_s) in sorted(self._faults.items())
                if time.monotonic() - heard_s < HELD_S]

    def _hear(self, status: DiagnosticStatus) -> None:
        keep_newest(self._faults, (status.hardware_id, status.name),
                    (status.message, time.monotonic()), MAX_FAULTS)
