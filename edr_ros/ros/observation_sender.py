"""Sends observations until `triage_node` says that it has stored them.

Reliable QoS alone is not enough: DDS forgets a subscriber during a long radio gap, and knows
nothing of a node that crashed between receiving and storing.
"""
from __future__ import annotations

import uuid
from collections.abc import Iterable
from dataclasses import replace

from rclpy.node import Node

from edr_ros import msg
from edr_ros.ros import topics
from edr_ros.triage.observation import Observation
from edr_ros.wire.triage import fill_observation

RESEND_PERIOD_S = 1.0


class ObservationSender:
    """Its owner calls `resend` periodically, and `confirm` for each `Triage` message."""

    def __init__(self, node: Node) -> None:
        self.pending: dict[str, Observation] = {}
        self._publisher = node.create_publisher(msg.Observation, topics.OBSERVATIONS,
                                                topics.reliable())

    @property
    def has_listener(self) -> bool:
        """Whether anything subscribes to observations."""
        return bool(self._publisher.get_subscription_count())

    def send(self, observation: Observation) -> str:
        """Publish an observation, and return its id."""
        if not observation.observation_id:
            observation = replace(observation, observation_id=uuid.uuid4().hex)
        self.pending[observation.observation_id] = observation
        self._publish(observation)
        return observation.observation_id

    def resend(self) -> None:
        """Publish again whatever has not been acknowledged."""
        if self.has_listener:
            for observation in list(self.pending.values()):
                self._publish(observation)

    def confirm(self, acknowledged: Iterable[str]) -> None:
        """Stop sending the observations with these ids."""
        for observation_id in acknowledged:
            self.pending.pop(observation_id, None)

    def close(self, node: Node) -> None:
        """Remove the publisher from a node that lives on."""
        node.destroy_publisher(self._publisher)

    def _publish(self, observation: Observation) -> None:
        self._publisher.publish(fill_observation(msg.Observation(), observation))
