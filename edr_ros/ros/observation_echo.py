"""Publishes again every observation that triage takes in, so that a bag cannot miss one.

A sender such as `edr observe` is gone before a recorder has found it. This publisher stays, and
keeps its messages for a recorder that starts late or again.
"""
from __future__ import annotations

import uuid
from dataclasses import replace

from edr_ros import msg
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_below
from edr_ros.triage.incident.entries import Observed, encode
from edr_ros.triage.incident.histories import seen_s
from edr_ros.wire.triage import fill_observation


class ObservationEcho:
    """Gives each observation an id, so a bag's reader counts it once, and the time it was seen."""

    def __init__(self, node: BaseNode) -> None:
        # Two publishers, so that a robot's stream of positions cannot push a finding out of the
        # history that is kept for late subscribers.
        self._findings, self._others = (
            open_below(node, node.create_publisher, msg.Observation, topics.OBSERVATIONS,
                       topics.ACCEPTED, qos=topics.kept()) for _ in range(2))

    def publish(self, entry: Observed) -> None:
        """Publish an observation that is new, or that was read back from the journal."""
        observation = entry.observation
        name = observation.observation_id or uuid.uuid5(uuid.NAMESPACE_OID,
                                                        ascii(encode(entry))).hex
        publisher = self._findings if observation.changes_state else self._others
        if publisher:
            publisher.publish(fill_observation(msg.Observation(), replace(
                observation, time_s=seen_s(entry), observation_id=name)))
