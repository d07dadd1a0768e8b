"""Makes sure that there is one post: a `triage_node` listens before it speaks, and after."""
from __future__ import annotations

import math
import secrets
import time
from collections.abc import Callable
from dataclasses import replace

from edr_ros import msg
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_below
from edr_ros.ros.triage_listener import count_senders
from edr_ros.triage.incident.about import About
from edr_ros.triage.incident.seniority import gives_way
from edr_ros.wire.incident_state import about_from

LISTEN_S = 1.5  # for discovery
MAX_LISTEN_S = 4.0  # while another publisher is found, and has not been heard yet
GONE_S = 2.5


class Rivals:
    """In a replay there is no other post, whatever the bag holds."""

    def __init__(self, node: BaseNode, age_s: float, term: int,
                 incident: Callable[[], About]) -> None:
        self.sender = secrets.token_hex(3)
        self.winner: About | None = None  # the post to give way to
        self._node, self._term, self._incident = node, term, incident
        self._started_s, self._age_s = time.monotonic(), age_s
        self.has_spoken = node.uses_sim_time
        self._first_s = self._last_s = -math.inf  # when a rival was heard
        if not node.uses_sim_time:
            open_below(node, node.create_subscription, msg.IncidentState, topics.TRIAGE,
                       topics.INCIDENT, self._hear, qos=topics.best_effort(topics.SHALLOW))

    @property
    def is_post(self) -> bool:
        """Whether it may speak."""
        if not (self.has_spoken or self.winner):
            self._listen()
        return self.has_spoken and not self.winner

    @property
    def has_older_rival(self) -> bool:
        """Whether a triage_node of an earlier release is running, which would never give way."""
        node = self._node
        publishers = node.get_publishers_info_by_topic(node.resolve_topic_name(topics.TRIAGE))
        return not node.uses_sim_time and sum(
            each.node_name == 'triage_node' for each in publishers
        ) > max(1, count_senders(node, topics.STATE))

    @property
    def was_under_way(self) -> bool:
        """Whether its incident was running, unlike one that was only started or is long idle."""
        return self.has_spoken or self._age_s > 0

    def about(self) -> About:
        """The incident, with this node's claim to it."""
        return replace(self._incident(), sender=self.sender, term=self._term,
                       age_s=self._age_s + time.monotonic() - self._started_s)

    def _listen(self) -> None:
        node, waited_s = self._node, time.monotonic() - self._started_s
        is_alone = count_senders(node) <= 1 or self._last_s > -math.inf
        if waited_s < (LISTEN_S if is_alone else MAX_LISTEN_S):
            return
        if self.has_older_rival and not self._age_s:
            self.winner = About()
        self.has_spoken = True

    def _hear(self, message: msg.IncidentState) -> None:
        if message.sender == self.sender:
            return
        now_s = time.monotonic()
        if now_s - self._last_s > GONE_S:
            self._first_s = now_s
        self._last_s, ours, theirs = now_s, self.about(), about_from(message)
        if not self.has_spoken and not self._age_s:
            ours = replace(ours, age_s=-math.inf)  # a new incident, against one that is running
        if gives_way(ours, theirs, now_s - self._first_s):
            self.winner = theirs
