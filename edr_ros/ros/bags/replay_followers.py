"""The monitors and the triage node that follow a replay, and whether they have caught up."""
from __future__ import annotations

from edr_ros.msg import Progress
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.wire.stamps import seconds_from

SAME_TIME_S = 1e-5  # a float holds today's date only to a microsecond


class Followers:
    """Compares what was sent with the nodes' progress reports.

    Its owner must count the messages that it publishes in `ecg_sent` and `triage_sent`.
    """

    def __init__(self, node: BaseNode, monitors: int) -> None:
        self.ecg_sent = self.triage_sent = 0
        self._monitor_count = monitors
        self._reports: dict[str, Progress] = {}
        # For each node, how many messages we have stopped waiting for.
        self._owed: dict[str, int] = {}
        node.create_subscription(Progress, topics.PROGRESS, self._hear, topics.reliable())

    @property
    def absent(self) -> list[str]:
        """The nodes that have not reported yet."""
        kinds = [report.is_monitor for report in self._reports.values()]
        return (['monitor_node'] * (kinds.count(True) < self._monitor_count)
                + ['triage_node'] * (False not in kinds))

    def behind(self, clock_s: float | None = None) -> dict[str, int]:
        """The nodes that lag in messages or in `clock_s`, each with its pending count."""
        readings = sum(report.sent for report in self._reports.values())
        found = {}
        for name, report in self._reports.items():
            due = self.ecg_sent if report.is_monitor else self.triage_sent + readings
            lacking = due - report.heard - self._owed.get(name, 0)
            if lacking > 0 or (clock_s is not None
                               and abs(seconds_from(report.header.stamp) - clock_s) > SAME_TIME_S):
                found[name] = max(0, lacking)
        return found

    def give_up(self) -> None:
        """Stop waiting for the messages that have not been taken, so that the rest can play."""
        for name, lacking in self.behind().items():
            self._owed[name] = self._owed.get(name, 0) + lacking

    def _hear(self, message: Progress) -> None:
        self._reports[message.header.frame_id] = message
